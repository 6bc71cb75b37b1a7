"""How much earlier than its slots a firm sends its trucks, from how late it has seen them run."""

from math import ceil, exp, inf
from typing import NamedTuple

import numpy as np

from draysim.agents.firm.planning.gate_estimates import GateEstimates, lost_trip_usd
from draysim.environment.day.world import Gate
from draysim.environment.scenario import Scenario
from draysim.solver.kernel.jit import Floats, entry_point, inlined

_LEAD_MINUTES = np.arange(0.0, 181.0, 15.0)
"""What it chooses from."""


_ON_PLAN = (-0.875, -0.625, -0.375, -0.125)
"""With nothing else to go on, it expects trucks on time: at these parts of a period before its end."""


class Lead(NamedTuple):
    """For the calls of one period."""

    minutes: float
    start: float
    end: float
    """Between which minutes it then plans those calls: never before the gate opens."""
    extra_minutes: float
    """How much longer than usual it expects a visit to take at that hour."""
    move_usd: float
    """What a loaded move can then expect in peak fees, no-show fees and lost trips."""
    wait_minutes: float
    """How long a truck that keeps to the plan then stands outside, before the gate will take it."""


class _Stakes(NamedTuple):
    """A gate's rules, and what breaking them costs."""

    checks_at_lane: bool
    """A truck must be through the queue in time, and not only in it."""
    opens: float
    last_entry_minute: float
    peak_minutes: tuple[float, float]
    peak_usd: float
    miss_usd: float
    """A missed slot's fee, and the trip that is lost if no other can be had."""
    no_show_usd: float
    trip_usd: float
    waiting_usd_per_minute: float
    lead_usd_per_minute: float
    """For the shorter day."""
    similar_minutes: float
    """An arrival counts for periods about this close to its own, which tells rush hours apart."""


def choose_leads(gate: Gate, settings: Scenario, estimates: GateEstimates) -> list[Lead]:
    """For each period, the lead that costs least.

    A longer one misses fewer slots. But trucks stand idle or join a longer queue, and their day is shorter.
    Each arrival that the firm has seen is played again under each lead.
    """
    terminal, book, fees = gate.terminal.settings, gate.book, gate.terminal.settings.fees
    if not book.periods:
        return []
    (opens, closes), trip_usd = terminal.gate_minutes, lost_trip_usd(settings)
    stakes = _Stakes(
        checks_at_lane=book.quotas is not None and terminal.quota.on_time_at == "lane",
        opens=float(opens),
        last_entry_minute=float(book.last_entry_minute),
        peak_minutes=(float(fees.peak_minutes[0]), float(fees.peak_minutes[1])),
        peak_usd=float(fees.peak_usd),
        miss_usd=fees.no_show_usd + estimates.scarcity * trip_usd,
        no_show_usd=float(fees.no_show_usd),
        trip_usd=trip_usd,
        waiting_usd_per_minute=settings.firms.truck_usd_per_hour / 60,
        lead_usd_per_minute=trip_usd / (closes - opens),
        similar_minutes=float(settings.adaptation.similar_arrival_minutes),
    )
    leads = _LEAD_MINUTES if settings.adaptation.learn_lateness else _LEAD_MINUTES[:1]
    periods = np.array([(*period, *book.admission(k)) for k, period in enumerate(book.periods)], float)
    by_hour = estimates.extra_minutes(ceil(closes / 60) + 1)
    seen, chosen = estimates.arrivals, np.zeros((len(periods), len(Lead._fields)))
    _cheapest_leads(stakes, periods, leads, by_hour, seen, np.zeros(len(seen)), chosen)
    return list(map(Lead._make, chosen.tolist()))


def warm_leads() -> None:
    """Compile the choice, or load it from the cache."""
    row, table = np.zeros(0), np.zeros((0, 0))
    stakes = _Stakes(False, 0.0, 0.0, (0.0, 0.0), 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0)
    _cheapest_leads(stakes, table, row, row, table, row, table)


@inlined
def _play(
    stakes: _Stakes, soonest: float, latest: float, reached: float, queue: float
) -> tuple[float, float]:
    """Of a truck that is admitted between two minutes: what its move costs, and its minutes outside."""
    admitted_from = max(stakes.opens, soonest)
    entered = max(reached, admitted_from) + queue
    checked = entered if stakes.checks_at_lane else reached
    missed = checked > latest + 1e-6
    usd = missed * stakes.miss_usd
    if checked > stakes.last_entry_minute + 1e-6:
        usd = missed * stakes.no_show_usd + stakes.trip_usd
    usd += (stakes.peak_minutes[0] <= entered < stakes.peak_minutes[1]) * stakes.peak_usd
    return usd, max(0.0, admitted_from - max(reached, stakes.opens))


@entry_point
def _cheapest_leads(
    stakes: _Stakes,
    periods: Floats,
    leads: Floats,
    by_hour: Floats,
    seen: Floats,
    weights: Floats,
    chosen: Floats,
) -> None:
    """Write each period's `Lead` to `chosen`. `by_hour` has the extra minutes of a visit.

    `periods` has the start, the end and the admission of each, and `seen` has the arrivals. All of `_ON_PLAN`
    together weigh as much as one arrival in the very same period.
    """
    for period in range(len(periods)):
        (start, end, soonest, latest), total_weight, least_usd = periods[period], 1.0, inf
        for k in range(len(seen)):
            weights[k] = exp(-0.5 * ((seen[k, 0] - start) / stakes.similar_minutes) ** 2)
            total_weight += weights[k]
        for lead in leads:
            first, aim = max(stakes.opens, start - lead), max(stakes.opens, end - lead)
            extra = by_hour[int((first + aim) / 2 // 60)]
            # A shorter queue in an earlier hour is no reason for a lead: it can book that hour.
            longer = max(0.0, extra - by_hour[int((start + end) / 2 // 60)])
            usd = lead * stakes.lead_usd_per_minute + longer * stakes.waiting_usd_per_minute
            if usd >= least_usd:
                continue
            move_usd = on_plan_wait = 0.0
            for part in _ON_PLAN:
                cost, wait = _play(stakes, soonest, latest, aim + part * (end - start), longer)
                move_usd, on_plan_wait = move_usd + cost / len(_ON_PLAN), on_plan_wait + wait / len(_ON_PLAN)
            waits = on_plan_wait
            for k in range(len(seen)):
                _, late, queue = seen[k]
                cost, wait = _play(stakes, soonest, latest, aim + late, queue + longer)
                move_usd, waits = move_usd + weights[k] * cost, waits + weights[k] * wait
            usd += (move_usd + waits * stakes.waiting_usd_per_minute) / total_weight
            if usd < least_usd:
                least_usd, best = usd, Lead(lead, first, aim, extra, move_usd / total_weight, on_plan_wait)
                for field, value in enumerate(best):
                    chosen[period, field] = value
