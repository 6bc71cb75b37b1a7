"""The four built-in quota policies."""

from collections.abc import Mapping
from math import ceil, floor

from draysim.agents.rules import QuotaPolicy
from draysim.agents.views.terminals import GateView

_CUT, _RISE = 0.10, 0.05
"""The adaptive policy's steps in one day: assumptions."""

_LEAST, _MOST = 0.5, 1.25
"""Its bounds, as multiples of the capacity policy's quota: assumptions."""


def no_quota(_: GateView) -> None:
    return None


def fixed_quota(gate: GateView) -> list[int]:
    slots = gate.scenario.terminal.quota.per_period
    return list(slots) if isinstance(slots, tuple) else [slots] * len(gate.periods)


def capacity_quota(gate: GateView) -> list[int]:
    return [ceil(slots * gate.scenario.terminal.quota.utilisation) for slots in gate.capacity]


def adaptive_quota(gate: GateView) -> list[int]:
    """Cut a period in which trucks waited too long. Add to one that was nearly full, if the yard allows."""
    rules, usual = gate.scenario.terminal.quota, capacity_quota(gate)
    if gate.last_quotas is None:
        return usual
    yard_has_room = gate.yard_fill <= rules.target_yard_fill
    quotas = []
    for base, last, booked, wait in zip(
        usual, gate.last_quotas, gate.last_booked, gate.last_wait_minutes, strict=True
    ):
        quota = last
        if wait > rules.target_wait_minutes:
            quota -= ceil(_CUT * last)
        elif yard_has_room and booked >= (1 - _CUT) * last:
            quota += ceil(_RISE * last)
        quotas.append(min(max(quota, ceil(_LEAST * base)), floor(base * (_MOST if yard_has_room else 1))))
    return quotas


QUOTA_POLICIES: Mapping[str, QuotaPolicy] = {
    "none": no_quota,
    "fixed": fixed_quota,
    "capacity": capacity_quota,
    "adaptive": adaptive_quota,
}
