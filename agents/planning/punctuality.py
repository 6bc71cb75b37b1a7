"""How much earlier than its slots a firm sends its trucks, from how late it has seen them run."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from draysim.agents.planning.gate_estimates import GateEstimates, lost_trip_usd
from draysim.environment.day.world import Gate
from draysim.environment.geography.plane import Floats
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
    Each arrival that the firm has seen is played again under each lead: arrays are [period, lead, arrival].
    """
    terminal, book, fees = gate.terminal.settings, gate.book, gate.terminal.settings.fees
    if not book.periods:
        return []
    leads = (_LEAD_MINUTES if settings.adaptation.learn_lateness else _LEAD_MINUTES[:1])[:, None]
    start, end = np.array(book.periods).T[..., None, None]
    late, queue, weights = _arrivals_like(start, end, estimates.arrivals)
    (opens, closes), grace, by_slot = (
        terminal.gate_minutes,
        terminal.quota.grace_minutes,
        book.quotas is not None,
    )
    admitted_from = np.maximum(opens, start - grace) if by_slot else opens

    aim = np.maximum(opens, start - leads), np.maximum(opens, end - leads)
    reached = aim[1] + late
    idle = np.maximum(0.0, admitted_from - np.maximum(reached, opens))
    # An earlier hour may have a longer queue. A shorter one is no reason for a lead: it can book that hour.
    extra = estimates.extra_minutes(*aim)
    extra = np.maximum(0.0, extra - extra[:, :1])
    entered = np.maximum(reached, admitted_from) + queue + extra
    missed = by_slot & (entered > end + grace + 1e-6)
    shut_out = (entered if by_slot else reached) > book.last_entry_minute + 1e-6
    in_peak = (fees.peak_minutes[0] <= entered) & (entered < fees.peak_minutes[1])

    trip_usd = lost_trip_usd(settings)
    lost_trips = np.where(shut_out, 1.0, missed * estimates.scarcity)
    move_usd = (missed * fees.no_show_usd + lost_trips * trip_usd + in_peak * fees.peak_usd) @ weights
    waiting_usd = (idle + extra) @ weights / 60 * settings.firms.truck_usd_per_hour
    cheapest = (move_usd + (waiting_usd + leads / (closes - opens) * trip_usd)).argmin(axis=1)[:, 0]
    chosen = np.arange(len(cheapest)), cheapest
    columns = leads[cheapest, 0], move_usd[chosen][:, 0], idle[chosen][:, -len(_ON_PLAN) :].mean(axis=1)
    return list(map(Lead, *(column.tolist() for column in columns)))


def _arrivals_like(start: Floats, end: Floats, seen: Sequence[Arrival]) -> tuple[Floats, Floats, Floats]:
    """For each period: minutes late, minutes in the queue, and a column of weights that add up to 1.

    The last arrivals are `_ON_PLAN`.
    """
    starts, late, queue = np.array(seen).reshape(-1, len(Arrival._fields)).T
    weights = np.exp(-0.5 * ((starts - start) / _ALIKE_MINUTES) ** 2)
    on_plan = _ON_PLAN * (end - start)
    late = np.concatenate([np.broadcast_to(late, weights.shape), on_plan], axis=-1)
    weights = np.concatenate([weights, np.full(on_plan.shape, 1 / len(_ON_PLAN))], axis=-1)
    return (
        late,
        np.append(queue, 0 * _ON_PLAN),
        (weights / weights.sum(axis=-1, keepdims=True)).swapaxes(1, 2),
    )
