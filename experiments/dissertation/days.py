"""One firm's day as the dissertation draws it, and as the solver's problem in a layout."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np

from draysim.environment.errors import InputError
from draysim.environment.geography.roads import StraightRoads
from draysim.environment.routing.arcs import Destination, Origin, RoutingTerms, price_arcs
from draysim.environment.routing.catalogue import Catalogue
from draysim.environment.routing.facilities import (
    FIRST_TERMINAL,
    ONE_OF_EACH,
)
from draysim.environment.routing.itinerary import LIVE, Box, Frame, JobType, Rig, rigs
from draysim.experiments.dissertation.layouts import KMH, MOUNT_MINUTES, Layout, Point
from draysim.solver import Arcs, Fleet, Job, Period, Problem

GATE_OPEN_MINUTES = 600


@dataclass(frozen=True)
class DayOrder:
    """A job at a customer, which must start within its window."""

    job: JobType
    point: Point
    earliest: float
    latest: float
    packing_minutes: float
    size: str
    carrier: str


@dataclass(frozen=True)
class SampleDay:
    orders: tuple[DayOrder, ...]
    quotas: tuple[int, ...] = ()
    """Slots in each period. With no periods the terminal takes no appointments and never closes."""
    period_minutes: float = 60.0


@dataclass(frozen=True)
class DayDemand:
    """A class of days."""

    jobs: int
    mix: Mapping[JobType, float]
    square_minutes: float
    small_share: float = 0.0
    """Of containers that are 20 feet long."""
    window_minutes: float = 240.0


def live_mix(import_share: float) -> dict[JobType, float]:
    return {JobType.LIVE_IMPORT: import_share, JobType.LIVE_EXPORT: 1 - import_share}


def chapter_3_demand(jobs: int, window_minutes: float = 240.0) -> DayDemand:
    return DayDemand(jobs, live_mix(0.5), square_minutes=180, window_minutes=window_minutes)


def chapter_4_demand(jobs: int, import_share: float = 0.6, small_share: float = 0.25) -> DayDemand:
    return DayDemand(jobs, live_mix(import_share), square_minutes=120, small_share=small_share)


OWNER_OPERATOR_WEIGHT = 5.0
"""Equation 4.1."""

_EXPORT_CLOCK_MINUTES = 10_000.0
"""Margins on both sides narrow the periods for exports alone, so these book on a clock of their own."""


class Map:
    """The places of one day, numbered: the sites, then the bases, then the customers."""

    def __init__(self, orders: Sequence[DayOrder], layout: Layout) -> None:
        sites = [layout.sites.get(site, layout.bases[0].point) for site in ONE_OF_EACH]
        points = [*sites, *(base.point for base in layout.bases), *(order.point for order in orders)]
        self.roads = StraightRoads(np.array(points, dtype=float) * KMH / 60, KMH, circuity=1.0)
        self.bases = range(len(sites), len(sites) + len(layout.bases))
        self.customers = range(self.bases.stop, len(points))


def rigs_of(order: DayOrder, layout: Layout) -> tuple[Rig, Rig]:
    """What a truck brings to the order, and what it leaves with."""
    inbound = order.job in (JobType.LIVE_IMPORT, JobType.DELIVER_LOADED)
    site = layout.imports if inbound else layout.exports
    carrier = order.carrier if layout.carriers_own_chassis else None
    return rigs(
        order.job,
        chassis=None if layout.chassis is None else Frame(order.size, layout.chassis, carrier),
        loaded=Box(True, site),
        empty=Box(False, layout.empties, match=order.size),
        lifted_off=True,
    )


def homes_of(layout: Layout, base: int) -> list[int]:
    """The bases at which a truck from this one may end its day."""
    if layout.bases[base].owner_operators:
        return [base]
    return [k for k, other in enumerate(layout.bases) if not other.owner_operators]


def formulate(day: SampleDay, layout: Layout) -> Problem:
    """Jobs and fleets are named by their index among the day's orders and the layout's bases."""
    places = Map(day.orders, layout)
    handling = dict.fromkeys(ONE_OF_EACH, layout.yards) | {FIRST_TERMINAL: layout.terminal}
    terms = RoutingTerms(places.roads, {site: site.kind for site in ONE_OF_EACH}, Catalogue(handling))
    origins, destinations, jobs = [], [], []
    for k, (order, place) in enumerate(zip(day.orders, places.customers, strict=True)):
        need, held = rigs_of(order, layout)
        destinations.append(Destination(place, need, layout.customer_gate_minutes))
        origins.append(Origin(place, held))
        to_terminal, _ = places.roads.leg(place, FIRST_TERMINAL.kind)
        offset = _gate_offset(order, layout, to_terminal) if day.quotas else None
        jobs.append(Job(str(k), order.earliest, order.latest, _service_minutes(order, layout), offset))

    fleets = [
        Fleet(
            str(k),
            ceil(base.trucks_per_job * len(jobs)),
            OWNER_OPERATOR_WEIGHT if base.owner_operators else 1.0,
        )
        for k, base in enumerate(layout.bases)
    ]
    transfer, out, back = (arcs.minutes for arcs in price_arcs(origins, destinations, places.bases, terms))
    return Problem(
        tuple(jobs),
        tuple(fleets),
        # The margin delays the next job (6.14, 6.15), but not the way home (6.1).
        transfer=Arcs(transfer + layout.margin_minutes),
        out=Arcs(out),
        back=Arcs(np.array([back[homes_of(layout, k)].min(axis=0) for k in range(len(fleets))])),
        periods=_periods(day, layout),
    )


def check_periods_hold(margin_minutes: float, period_minutes: float) -> None:
    """Refuse a margin on both sides of an export's arrival that no period can hold."""
    if 2 * margin_minutes > period_minutes:
        raise InputError(
            f"--both-sides: a margin of {margin_minutes:.1f} minutes on both sides of an export's arrival "
            f"cannot fit in a period of {period_minutes:g} minutes, so no export could be booked. Give "
            f"--period-minutes {ceil(2 * margin_minutes)} or more, or keep to the late side alone."
        )


def _service_minutes(order: DayOrder, layout: Layout) -> float:
    if order.job not in LIVE:
        return MOUNT_MINUTES
    packing = order.packing_minutes if layout.packing_minutes is None else layout.packing_minutes
    return MOUNT_MINUTES + packing + MOUNT_MINUTES


def _gate_offset(order: DayOrder, layout: Layout, to_terminal_minutes: float) -> float:
    """From the start at the customer to the appointment, which falls just after the gate queue.

    Equations 3.7 and 3.8 tie the two rigidly: unlike the port's trucks, these cannot wait in between.
    """
    if order.job is JobType.LIVE_IMPORT:
        return -(layout.terminal.pick_loaded_minutes + to_terminal_minutes)
    expected = _service_minutes(order, layout) + to_terminal_minutes + layout.terminal.gate_minutes
    return expected + layout.margin_minutes + (_EXPORT_CLOCK_MINUTES if layout.both_sides else 0)


def _periods(day: SampleDay, layout: Layout) -> tuple[Period, ...]:
    length = day.period_minutes
    quotas = layout.quotas or day.quotas
    periods = [Period(k * length, (k + 1) * length, quota) for k, quota in enumerate(quotas)]
    if not layout.both_sides:
        return tuple(periods)
    check_periods_hold(layout.margin_minutes, length)
    # One quota cannot span two clocks, so imports and exports get half each.
    halves = list(zip(periods, quotas, strict=True))
    later, narrower = _EXPORT_CLOCK_MINUTES, 2 * layout.margin_minutes
    return (
        *(Period(period.start, period.end, quota - quota // 2) for period, quota in halves),
        *(
            Period(period.start + later + narrower, period.end + later, quota // 2)
            for period, quota in halves
        ),
    )
