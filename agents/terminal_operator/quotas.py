"""A terminal's quotas: what it sees each morning, and the four built-in policies.

It has its yard's inventory and its own gate's records, and carriers send it their manifests, bookings and
free time. It does not know when a customer has packed or emptied a container, or what a firm has planned.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from math import ceil, floor

from draysim.environment.cargo.orders import Order, Status
from draysim.environment.port import Port
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.terminal import TerminalSettings
from draysim.environment.terminal.terminal import Terminal


@dataclass(frozen=True)
class GateView:
    """What a terminal operator knows on the morning of an open day. Each tuple is by period.

    The imports, exports and empties are counts of this terminal's own containers, after today's vessels have
    discharged. One is due if its deadline is the next working day or sooner, or has passed.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        settings: This terminal's own, with the keys of `[terminal]`, as in `settings.quota.grace_minutes`.
        periods: Start and end of those that need an appointment, in minutes from midnight.
        capacity: Slots that lanes and cranes could serve, allowing for no-shows and moves that need no slot.
            The gate's last period includes its grace time, for which the gate works on.
        yard_fill: The share of the yard's room that is taken.
        last_quotas: Of the last open day. None if it had no appointments, or other periods.
        last_booked: Slots booked on that day.
        last_wait_minutes: That day's mean wait for a lane and a crane.
        terminal: Its name. The rule is asked for each terminal that is open.
        imports_inbound: Announced on vessels, and to come ashore on a later day.
        imports_offshore: Those that should be ashore by now, but the yard is full or vessels are held.
        imports_in_yard: Ashore, and not yet picked up.
        imports_ready: Those in the yard that are released, so that a truck could pick them up today.
        imports_left: Those of them that were released before today, and so have been left waiting.
        imports_due: Those in the yard, released or not, whose last free day is due.
        exports_booked: Booked on its vessels, and not yet through its gate.
        exports_due: Those of them whose cut-off is due.
        empties_out: Imports that have left, and whose empty is not back. The carrier may send it elsewhere.
        empties_due: Those of them whose return date is due.
    """

    day: int
    scenario: Scenario
    settings: TerminalSettings
    periods: tuple[tuple[float, float], ...]
    capacity: tuple[float, ...]
    yard_fill: float
    last_quotas: tuple[int, ...] | None
    last_booked: tuple[int, ...]
    last_wait_minutes: tuple[float, ...]
    terminal: str
    imports_inbound: int
    imports_offshore: int
    imports_in_yard: int
    imports_ready: int
    imports_left: int
    imports_due: int
    exports_booked: int
    exports_due: int
    empties_out: int
    empties_due: int


_CARGO = [
    field.name for field in fields(GateView) if field.name.startswith(("imports", "exports", "empties"))
]


def waiting_cargo(port: Port, terminal: Terminal) -> dict[str, int]:
    """Containers, by the name of the field of `GateView` in which they count."""
    soon = port.week.after(port.day, 1)
    orders = (order for order in port.open_orders() if order.terminal == terminal.site)
    counts = Counter(field for order in orders for field in _counted_in(order, port.day, soon))
    return {field: port.sample.whole(counts[field]) for field in _CARGO}


def _counted_in(order: Order, today: int, soon: int) -> list[str]:
    is_due = order.due_day + order.waived_days <= soon
    if not order.is_import:
        return ["exports_booked"] + ["exports_due"] * is_due
    if order.status is Status.ON_VESSEL:
        return ["imports_offshore" if order.is_offshore(today) else "imports_inbound"]
    if order.status is Status.AT_TERMINAL:
        released = ["imports_ready"] * (order.ready_day <= today) + ["imports_left"] * (
            order.ready_day < today
        )
        return ["imports_in_yard", *released] + ["imports_due"] * is_due
    return ["empties_out"] + ["empties_due"] * is_due


def no_quota(_: GateView) -> None:
    return None


def fixed_quota(gate: GateView) -> list[int]:
    slots = gate.settings.quota.per_period
    return list(slots) if isinstance(slots, tuple) else [slots] * len(gate.periods)


def capacity_quota(gate: GateView) -> list[int]:
    """Offer a share of what the gate can serve, and more while cargo is left waiting.

    The extra slots rise from none in the first period to most in the last, since a queue that forms late in
    the day holds up the fewest trucks.
    """
    quota, count = gate.settings.quota, len(gate.periods)
    extra = quota.slots_per_waiting_container * left_waiting(gate)
    weights = list(range(count)) if count > 1 else [1]
    return [
        ceil(slots * quota.utilisation + extra * weight / sum(weights))
        for slots, weight in zip(gate.capacity, weights, strict=True)
    ]


def adaptive_quota(gate: GateView) -> list[int]:
    """Cut a period in which trucks waited too long, and add to one that was nearly full.

    While cargo is backing up or the yard is full, no period has less than under the capacity policy.
    """
    rules, usual = gate.settings.quota, capacity_quota(gate)
    if gate.last_quotas is None:
        return usual
    is_behind = left_waiting(gate) > rules.target_backlog_share * rules.utilisation * sum(gate.capacity)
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


def left_waiting(gate: GateView) -> int:
    """The containers that need a slot and should have moved by now, as far as the terminal can tell."""
    empties = gate.empties_due if gate.settings.quota.empties_need_slot else 0
    return gate.imports_left + gate.imports_offshore + gate.exports_due + empties


QUOTA_POLICIES: Mapping[str, Callable[[GateView], Sequence[int] | None]] = {
    "none": no_quota,
    "fixed": fixed_quota,
    "capacity": capacity_quota,
    "adaptive": adaptive_quota,
}
