"""How much earlier than its slots a firm sends its trucks, from how late it has seen them run."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from draysim.agents.planning.gate_estimates import GateEstimates, lost_trip_usd
from draysim.environment.day.world import Gate
from draysim.environment.scenario import Scenario
from draysim.environment.terminal.appointments import Arrival

_LEAD_MINUTES = np.arange(0.0, 181.0, 15.0)
"""What it chooses from."""

_ALIKE_MINUTES = 60.0
"""An arrival counts for periods about this close to its own, which tells rush hours apart: an assumption."""

_ON_PLAN = np.array([-0.875, -0.625, -0.375, -0.125])
"""With nothing else to go on, it expects trucks on time: at these parts of a period before its end."""


class Lead(NamedTuple):
    """For the calls of one period."""

    minutes: float
    move_usd: float
    """What a loaded move can then expect in peak fees, no-show fees and lost trips."""
    wait_minutes: float
    """How long a truck that keeps to the plan then stands outside, before the gate will take it."""


def choose_leads(gate: Gate, settings: Scenario, estimates: GateEstimates) -> list[Lead]:
    """For each period, the lead that costs least.

    A longer one misses fewer slots. But trucks stand idle or join a longer queue, and their day is shorter.
    """
    seen = np.array(estimates.arrivals).reshape(-1, len(Arrival._fields))
    leads = _LEAD_MINUTES if settings.adaptation.learn_lateness else _LEAD_MINUTES[:1]
    return [
        _cheapest(leads, period, seen, gate, settings, estimates) for period in range(len(gate.book.periods))
    ]


def _cheapest(
    leads: NDArray[np.float64],
    period: int,
    seen: NDArray[np.float64],
    gate: Gate,
    settings: Scenario,
    estimates: GateEstimates,
) -> Lead:
    """Each arrival that it has seen is played again under each lead: arrays are [lead, arrival]."""
    terminal, book = gate.terminal.settings, gate.book
    start, end = book.periods[period]
    (opens, closes), fees = terminal.gate_minutes, terminal.fees
    late, queue, weights = _arrivals_like(book.periods[period], seen)
    by_slot = book.quotas is not None
    grace = terminal.quota.grace_minutes
    admitted_from = max(opens, start - grace) if by_slot else opens

    reached = np.maximum(opens, end - leads[:, None]) + late
    idle = np.maximum(0.0, admitted_from - np.maximum(reached, opens))
    # An earlier hour may have a longer queue. A shorter one is no reason for a lead: it can book that hour.
    extra = np.array([estimates.extra_minutes(max(opens, start - m), max(opens, end - m)) for m in leads])
    extra = np.maximum(0.0, extra - extra[0])[:, None]
    entered = np.maximum(reached, admitted_from) + queue + extra
    missed = by_slot & (entered > end + grace + 1e-6)
    shut_out = (entered if by_slot else reached) > book.last_entry_minute + 1e-6
    in_peak = (fees.peak_minutes[0] <= entered) & (entered < fees.peak_minutes[1])

    trip_usd = lost_trip_usd(settings)
    lost_trips = np.where(shut_out, 1.0, missed * estimates.scarcity)
    move_usd = (missed * fees.no_show_usd + lost_trips * trip_usd + in_peak * fees.peak_usd) @ weights
    time_usd = (idle + extra) @ weights / 60 * settings.firms.truck_usd_per_hour + leads / (
        closes - opens
    ) * trip_usd
    best = int(np.argmin(move_usd + time_usd))
    return Lead(float(leads[best]), float(move_usd[best]), float(idle[best, -len(_ON_PLAN) :].mean()))


def _arrivals_like(period: Sequence[float], seen: NDArray[np.float64]) -> tuple[NDArray[np.float64], ...]:
    """Minutes late, minutes in the queue, and weights that add up to 1. The last ones are `_ON_PLAN`."""
    (start, end), (starts, late, queue) = period, seen.T
    weights = np.exp(-0.5 * ((starts - start) / _ALIKE_MINUTES) ** 2)
    weights = np.append(weights, np.full(len(_ON_PLAN), 1 / len(_ON_PLAN)))
    return np.append(late, _ON_PLAN * (end - start)), np.append(queue, 0 * _ON_PLAN), weights / weights.sum()
