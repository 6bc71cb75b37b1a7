"""The four built-in quota policies."""

from collections.abc import Mapping
from math import ceil, floor

from draysim.agents.rules import QuotaPolicy
from draysim.agents.views.terminals import GateView


def no_quota(_: GateView) -> None:
    return None


def fixed_quota(gate: GateView) -> list[int]:
    slots = gate.scenario.terminal.quota.per_period
    return list(slots) if isinstance(slots, tuple) else [slots] * len(gate.periods)


def capacity_quota(gate: GateView) -> list[int]:
    """Offer a share of what the gate can serve, and more while cargo is left waiting.

    The extra slots rise from none in the first period to most in the last, since a queue that forms late in
    the day holds up the fewest trucks.
    """
    quota, count = gate.scenario.terminal.quota, len(gate.periods)
    extra = quota.slots_per_waiting_container * _left_waiting(gate)
    weights = list(range(count)) if count > 1 else [1]
    return [
        ceil(slots * quota.utilisation + extra * weight / sum(weights))
        for slots, weight in zip(gate.capacity, weights, strict=True)
    ]


def adaptive_quota(gate: GateView) -> list[int]:
    """Cut a period in which trucks waited too long, and add to one that was nearly full.

    While cargo is backing up or the yard is full, no period has less than under the capacity policy.
    """
    rules, usual = gate.scenario.terminal.quota, capacity_quota(gate)
    if gate.last_quotas is None:
        return usual
    is_behind = _left_waiting(gate) > rules.target_backlog_share * rules.utilisation * sum(gate.capacity)
    least_share = 1 if is_behind or gate.yard_fill > rules.target_yard_fill else rules.adaptive_least_share
    quotas = []
    for base, last, booked, wait in zip(
        usual, gate.last_quotas, gate.last_booked, gate.last_wait_minutes, strict=True
    ):
        quota = last
        if wait > rules.target_wait_minutes:
            quota -= ceil(rules.adaptive_cut_share * last)
        elif booked >= (1 - rules.adaptive_cut_share) * last:
            quota += ceil(rules.adaptive_rise_share * last)
        quotas.append(min(max(quota, ceil(least_share * base)), floor(rules.adaptive_most_factor * base)))
    return quotas


def _left_waiting(gate: GateView) -> int:
    """The containers that need a slot and should have moved by now, as far as the terminal can tell."""
    empties = gate.empties_due if gate.scenario.terminal.quota.empties_need_slot else 0
    return gate.imports_left + gate.imports_offshore + gate.exports_due + empties


QUOTA_POLICIES: Mapping[str, QuotaPolicy] = {
    "none": no_quota,
    "fixed": fixed_quota,
    "capacity": capacity_quota,
    "adaptive": adaptive_quota,
}
