"""A firm's day as the solver's `Problem`, in dollars: every fee that the ledger would charge is in it."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from math import inf

import numpy as np

from draysim.agents.planning.gate_estimates import GateEstimates
from draysim.agents.planning.margins import cantelli_minutes, hoeffding_minutes
from draysim.agents.planning.worklist import urgency_usd
from draysim.environment.cargo.jobs import LIVE
from draysim.environment.cargo.orders import Order
from draysim.environment.day.tariffs import haul_usd
from draysim.environment.day.tours import Task
from draysim.environment.day.traffic import usual_pace
from draysim.environment.day.world import Day
from draysim.environment.parties import Role, Truck
from draysim.environment.routing.arcs import NO_LIMIT, Destination, Origin, Terms, price_arcs, price_returns
from draysim.environment.routing.itinerary import BOBTAIL, Site
from draysim.environment.scenario import Scenario
from draysim.environment.terminal.appointments import AppointmentBook
from draysim.solver import Arcs, Fleet, Job, Limit, Period, Problem

_WAIT_ALLOWED_MINUTES = 120.0
"""A job is worth doing today even if its truck must wait this long for a slot: an assumption."""


@dataclass(frozen=True)
class Resume:
    """Where a truck on the road will be free, and with what."""

    origin: Origin
    carrying: Order | None
    minute: float


@dataclass(frozen=True)
class Crew:
    """Trucks that are alike today: one of the solver's fleets."""

    trucks: tuple[Truck, ...]
    earliest: float
    latest: float = inf
    resume: Resume | None = None

    @property
    def name(self) -> str:
        return self.trucks[0].name

    @property
    def paid_by_the_move(self) -> bool:
        return self.trucks[0].role is Role.OWNER_OPERATOR


def margin_minutes(settings: Scenario) -> float:
    planning = settings.planning
    if planning.margin == "cantelli":
        return cantelli_minutes(settings.warehouses.packing_deviation_minutes, planning.risk)
    return (
        hoeffding_minutes(planning.subtask_bounds_minutes, planning.risk)
        if planning.margin == "hoeffding"
        else 0.0
    )


def service_minutes(task: Task, settings: Scenario) -> float:
    warehouses = settings.warehouses
    if task.service_minutes is not None:
        return task.service_minutes
    if task.job in LIVE:
        return 2 * warehouses.mount_minutes + warehouses.packing_minutes + margin_minutes(settings)
    return warehouses.mount_minutes


def formulate(
    day: Day, firm: str, estimates: GateEstimates, tasks: Sequence[Task], crews: Sequence[Crew]
) -> Problem:
    """A truck on the road becomes a job that only it can do, first and at once, named for the truck."""
    port, settings = day.port, day.settings
    resumed = [(number, crew.resume) for number, crew in enumerate(crews) if crew.resume]
    limits, destinations, terms = _limits_and_terms(day, firm, estimates, tasks)
    origins = [Origin(task.place, task.leaves_with) for task in tasks] + [
        resume.origin for _, resume in resumed
    ]
    destinations += [Destination(resume.origin.place, BOBTAIL) for _, resume in resumed]
    homes = [crew.trucks[0].home for crew in crews]

    onward = price_arcs(origins + [Origin(home, BOBTAIL) for home in homes], destinations, terms)
    transfer, out = _rows(onward, slice(len(origins))), _rows(onward, slice(len(origins), None))
    back = price_returns(origins, homes, terms)

    usd_per_minute = settings.firms.truck_usd_per_hour / 60
    hired = np.array([crew.paid_by_the_move for crew in crews])
    weights = usd_per_minute * np.where(hired, settings.owner_operators.time_weight, 1.0)
    pay = [haul_usd(task, port) * settings.owner_operators.pay_share for task in tasks] + [0.0] * len(resumed)
    job_costs = np.outer(hired, pay)
    periods = _periods(day, firm, estimates)

    # Leaving a job saves nothing, as it must be done some day. So its penalty is the most that it could
    # cost on its own, and its urgency on top: when not all can be done, the least urgent wait.
    service = np.array([service_minutes(task, settings) for task in tasks] + [0.0] * len(resumed))
    assert out.cost is not None
    alone = (
        weights[:, None] * (out.minutes + service + back.minutes + _WAIT_ALLOWED_MINUTES)
        + job_costs
        + out.cost
    )
    dearest = alone.max(axis=0) + 2 * max(period.fee + period.call_cost for period in periods)

    transfer.minutes[:, len(tasks) :] = out.minutes[:, len(tasks) :] = inf
    for job, (number, _) in enumerate(resumed, start=len(tasks)):
        out.minutes[number] = inf
        out.minutes[number, job] = 0.0

    jobs = [
        Job(
            task.order.container,
            task.earliest,
            task.latest,
            minutes,
            penalty=usd + urgency_usd(task.order, port),
        )
        for task, minutes, usd in zip(tasks, service.tolist(), dearest.tolist(), strict=False)
    ]
    jobs += [Job(crews[number].name, resume.minute, resume.minute, 0.0) for number, resume in resumed]
    shift = settings.firms.shift_hours * 60
    fleets = [
        Fleet(crew.name, len(crew.trucks), weight, crew.earliest, crew.latest, shift)
        for crew, weight in zip(crews, weights.tolist(), strict=True)
    ]
    name = f"{firm}, day {port.day}"
    return Problem(tuple(jobs), tuple(fleets), transfer, out, back, periods, limits, job_costs, name)


def _rows(arcs: Arcs, rows: slice) -> Arcs:
    arrays = {field.name: getattr(arcs, field.name) for field in fields(arcs) if field.init}
    return Arcs(**{name: array[rows] for name, array in arrays.items() if array is not None})


def _limits_and_terms(
    day: Day, firm: str, estimates: GateEstimates, tasks: Sequence[Task]
) -> tuple[tuple[Limit, ...], list[Destination], Terms]:
    port, settings, book = day.port, day.settings, day.book
    stocks = list(dict.fromkeys((task.pool, task.order.kind) for task in tasks))
    limits = [Limit(f"{pool.owner} {kind} chassis", max(0, pool.offer[kind])) for pool, kind in stocks]
    index = {stock: number for number, stock in enumerate(stocks)}
    entry = settings.warehouses.gate_minutes
    destinations = [
        Destination(task.place, task.need, entry, index[task.pool, task.order.kind], task.pool.rate_usd)
        for task in tasks
    ]
    empty_return_limit = NO_LIMIT
    if book.empty_returns_left < inf:
        empty_return_limit = len(limits)
        limits.append(Limit("empty returns", int(book.empty_returns_left)))
    terms = Terms(
        roads=day.traffic.roads_at(day.clock.now),
        places=port.places | {Site.FIRM_YARD: port.firms[firm].yard},
        handling=day.handling,
        pace=usual_pace(settings),
        terminal_delay_minutes=estimates.delay_minutes,
        slot_moves=book.slot_moves,
        empty_return_limit=empty_return_limit,
    )
    return tuple(limits), destinations, terms


def slots_open_to(firm: str, book: AppointmentBook) -> list[int] | None:
    free = book.free_slots(firm)
    return None if free is None else [slots + book.spares[firm][period] for period, slots in enumerate(free)]


def _periods(day: Day, firm: str, estimates: GateEstimates) -> tuple[Period, ...]:
    """The mean delay is in the arcs. What a period adds to it, and the risk of a no-show, are costs."""
    book, settings = day.book, day.settings
    slots = slots_open_to(firm, book)
    extras = [estimates.extra_minutes(start, end) for start, end in book.periods]
    no_show_usd = 0.0 if slots is None else estimates.late_share * settings.terminal.fees.no_show_usd
    return tuple(
        Period(
            start,
            end,
            quota=None if slots is None else slots[period],
            fee=book.fees_usd[period] + no_show_usd,
            call_cost=(extras[period] - min(extras)) * settings.firms.truck_usd_per_hour / 60,
        )
        for period, (start, end) in enumerate(book.periods)
    )
