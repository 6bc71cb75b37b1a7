"""A firm's day as the solver's `Problem`, in dollars: every fee that the ledger would charge is in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf
from statistics import fmean
from typing import NamedTuple

import numpy as np

from draysim.agents.firm.planning.allowance import ChassisAllowance
from draysim.agents.firm.planning.gate_estimates import Experience, lost_trip_usd
from draysim.agents.firm.planning.margins import margin_minutes
from draysim.agents.firm.planning.periods import periods_by_gate
from draysim.agents.firm.planning.punctuality import Lead
from draysim.agents.firm.planning.urgency import urgency_usd
from draysim.agents.firm.planning.windows import longest_service_minutes, within_yard_hours
from draysim.environment.cargo.orders import Order
from draysim.environment.day.tours import Task
from draysim.environment.day.world import Day
from draysim.environment.parties import Role
from draysim.environment.routing.arcs import Destination, GateTerms, Origin, RoutingTerms, price_arcs
from draysim.environment.routing.facilities import Facility
from draysim.environment.routing.itinerary import BOBTAIL, LIVE, PICKUPS
from draysim.environment.routing.kernel import NO_LIMIT
from draysim.environment.scenario import Scenario
from draysim.environment.trucks import Truck
from draysim.solver import Fleet, Job, Limit, Problem
from draysim.solver.problem import unchecked_problem

_POINTLESS_USD = 1e6
"""More than any job's penalty, so that no plan pays it."""


class Beliefs(NamedTuple):
    """What a firm plans on today."""

    experience: Experience
    leads: Mapping[Facility, Sequence[Lead]]
    chassis: ChassisAllowance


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
        return self.trucks[0].name + (", second shift" if self.trucks[0].shift == 2 else "")

    @property
    def paid_by_the_move(self) -> bool:
        return self.trucks[0].role is Role.OWNER_OPERATOR


def service_minutes(task: Task, settings: Scenario, *, with_margin: bool = True) -> float:
    warehouses = settings.warehouses
    if task.service_minutes is not None:
        return task.service_minutes
    if task.job in LIVE:
        return (
            2 * warehouses.mount_minutes + warehouses.packing_minutes + with_margin * margin_minutes(settings)
        )
    return warehouses.mount_minutes


def formulate(day: Day, firm: str, beliefs: Beliefs, tasks: Sequence[Task], crews: Sequence[Crew]) -> Problem:
    """A truck on the road becomes a job that only it can do, first and at once, named for the truck."""
    port, settings = day.port, day.settings
    resumed = [(number, crew.resume) for number, crew in enumerate(crews) if crew.resume]
    limits, destinations, terms = _limits_and_terms(day, firm, beliefs, tasks)
    origins = [Origin(task.place, task.leaves_with, _parking_usd(task, settings)) for task in tasks] + [
        resume.origin for _, resume in resumed
    ]
    destinations += [Destination(resume.origin.place, BOBTAIL) for _, resume in resumed]
    transfer, out, back = price_arcs(origins, destinations, [crew.trucks[0].home for crew in crews], terms)

    fleets = tuple(_fleet(day, crew, beliefs.experience) for crew in crews)
    gates = periods_by_gate(day, firm, beliefs.leads)
    periods = list(gates.values())
    all_periods = tuple(period for of_gate in periods for period in of_gate)
    pay = [task.tariff_usd * port.haulage.pay_share(firm) for task in tasks] + [0.0] * len(resumed)
    job_costs = np.outer([crew.paid_by_the_move for crew in crews], pay)

    service = [service_minutes(task, settings) for task in tasks]
    if margin_minutes(settings):  # It is waived where no truck could do the job with it.
        for job in np.flatnonzero(
            service > longest_service_minutes(tasks, fleets, out, back, periods)
        ).tolist():
            service[job] = service_minutes(tasks[job], settings, with_margin=False)

    # Leaving a job saves nothing, as it must be done some day. So its penalty is the most that it could
    # cost on its own, and its urgency on top: when not all can be done, the least urgent wait.
    extras = [task.pool.rate_usd + (task.job in LIVE) * _parking_usd(task, settings) for task in tasks]
    minutes = (
        out.minutes + (service + [0.0] * len(resumed)) + back.minutes + settings.planning.planned_wait_minutes
    )
    alone = (
        np.array([[fleet.weight] for fleet in fleets]) * minutes + job_costs + (extras + [0.0] * len(resumed))
    )
    dearest = alone.max(axis=0) + 2 * max(
        (period.fee + period.call_cost for period in all_periods), default=0.0
    )

    transfer.minutes[:, len(tasks) :] = out.minutes[:, len(tasks) :] = inf
    for job, (number, _) in enumerate(resumed, start=len(tasks)):
        out.minutes[number] = inf
        out.minutes[number, job] = 0.0

    jobs = []
    for task, at_customer, usd in zip(tasks, service, dearest.tolist(), strict=False):
        earliest, latest = within_yard_hours(task, at_customer, terms, settings)
        penalty = usd + urgency_usd(task.order, port)
        jobs.append(Job(task.order.container, earliest, latest, at_customer, penalty=penalty))
    jobs += [Job(crews[number].name, resume.minute, resume.minute, 0.0) for number, resume in resumed]
    name = f"{firm}, day {port.day}"
    return unchecked_problem(
        tuple(jobs), fleets, transfer, out, back, all_periods, limits, job_costs, name, tuple(gates)
    )


def _parking_usd(task: Task, settings: Scenario) -> float:
    """Of taking the job's empty to the firm's yard, where a terminal wants a dual transaction and gets none.

    It must be fetched again, which is about half a trip. To pick one up only for that would be pointless.
    """
    box = task.leaves_with.box
    if box is None or not box.only_with or box.site not in dict(box.only_with):
        return 0.0
    return _POINTLESS_USD if task.job in PICKUPS else lost_trip_usd(settings) / 2


def _fleet(day: Day, crew: Crew, experience: Experience) -> Fleet:
    settings = day.settings
    usd_per_hour = crew.trucks[0].type.costs(settings, Role.FIRM).usd_per_hour
    if crew.paid_by_the_move:
        usd_per_hour *= settings.owner_operators.time_weight
        usd_per_hour += experience.waiting_pay_usd_per_hour
    if crew.trucks[0].shift == 2 or day.port.is_day_off:
        usd_per_hour += settings.night.wage_usd_per_hour
    shift_minutes = crew.trucks[0].shift_minutes(day.port.day, settings.firms)
    return Fleet(crew.name, len(crew.trucks), usd_per_hour / 60, crew.earliest, crew.latest, shift_minutes)


def _limits_and_terms(
    day: Day, firm: str, beliefs: Beliefs, tasks: Sequence[Task]
) -> tuple[tuple[Limit, ...], list[Destination], RoutingTerms]:
    port, stocks = day.port, dict.fromkeys((task.stock, task.order.kind) for task in tasks)
    limits = []
    for stock, kind in stocks:
        is_alone = len(stock.pool.stocks) == 1 and port.supply.by_owner[stock.pool.owner] is stock.pool
        where = "" if is_alone else f" at {port.name_of(stock.site)}"
        limits.append(
            Limit(f"{stock.pool.owner} {kind} chassis{where}", max(0, beliefs.chassis.left(stock, kind)))
        )
    index = {stock: number for number, stock in enumerate(stocks)}
    entry = day.settings.warehouses.gate_minutes
    destinations = []
    for task in tasks:
        usd = task.pool.rate_usd + beliefs.chassis.risk_usd(task.stock, task.order)
        destinations.append(
            Destination(task.place, task.need, entry, index[task.stock, task.order.kind], usd)
        )

    gates = {}
    for site, book in day.books.items():
        empty_return_limit = NO_LIMIT
        if book.empty_returns_left < inf:
            empty_return_limit = len(limits)
            where = f" at {port.name_of(site)}" if len(day.books) > 1 else ""
            limits.append(Limit(f"empty returns{where}", int(book.empty_returns_left)))
        wait_minutes = fmean([lead.wait_minutes for lead in beliefs.leads[site]] or [0.0])
        delay_minutes = beliefs.experience.gates[site].delay_minutes + wait_minutes
        gates[site] = GateTerms(delay_minutes, empty_return_limit)
    roads = day.traffic.roads_at(day.clock.now)
    return (
        tuple(limits),
        destinations,
        RoutingTerms(roads, port.places_of(firm), day.catalogue, day.usual_pace, gates),
    )
