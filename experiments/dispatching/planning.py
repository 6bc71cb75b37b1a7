"""From a dispatcher's request to tours, by way of a port in which theirs is the only firm."""

from dataclasses import dataclass

from draysim.agents.model import BasePortModel
from draysim.agents.planning.dispatcher import Dispatcher
from draysim.agents.planning.formulation import Crew
from draysim.agents.planning.gate_estimates import GateEstimates
from draysim.agents.rules import Rules
from draysim.environment.day.tours import Task, Tour
from draysim.environment.day.world import Day
from draysim.environment.errors import InputError
from draysim.environment.parties import Role, Truck
from draysim.environment.port import Port
from draysim.environment.scenario import Scenario
from draysim.experiments.dispatching.jobs import assumptions, tasks_of
from draysim.experiments.dispatching.request import Brief, Request, read_brief
from draysim.experiments.dispatching.timetable import Halt, halts
from draysim.experiments.limits import check_seed

_EFFORT = 20.0
"""Against a simulated firm's search. This one runs once, and real trucks follow it."""


@dataclass(frozen=True)
class TruckDay:
    name: str
    tour: Tour
    halts: tuple[Halt, ...]

    @property
    def subcontracted(self) -> bool:
        return self.tour.truck.role is Role.OWNER_OPERATOR


@dataclass(frozen=True)
class DayPlan:
    brief: Brief
    day: Day
    tasks: tuple[Task, ...]
    """One for each of the brief's rows."""
    trucks: tuple[TruckDay, ...]
    left: dict[str, str]
    """Why each order that waits does so, by its name."""
    notes: tuple[str, ...]


def plan_day(request: Request, scenario: Scenario) -> DayPlan:
    """The firm has all of the scenario's slots and chassis to itself."""
    brief = read_brief(request, scenario)
    model = BasePortModel(Port(scenario, check_seed(request.seed), brief.tables), Rules())
    port = model.port
    port.start_day()
    if not port.is_open:
        raise InputError("the scenario shuts the gate on its first day. Set conditions.gate_closed to false.")
    for provider in model.providers:
        provider.post_stock()
    day = Day(port, model.terminal.post_quotas())
    estimates = GateEstimates()
    estimates.delay_minutes = request.gate_wait_minutes
    dispatcher, tasks = Dispatcher(day, brief.firm.name, estimates), tasks_of(brief, port)
    proposals = dispatcher.search(tasks, _crews(dispatcher, brief), effort=_EFFORT)
    ((_, plan),) = dispatcher.searches

    trucks = []
    for role, label in ((Role.FIRM, "truck"), (Role.OWNER_OPERATOR, "owner-operator")):
        tours = [
            (p.tour, route)
            for p, route in zip(proposals, plan.routes, strict=True)
            if p.tour.truck.role is role
        ]
        for number, (tour, route) in enumerate(sorted(tours, key=lambda pair: pair[0].leaves), 1):
            stops = tuple(halts(day, tour, route, request.gate_wait_minutes))
            trucks.append(TruckDay(f"{label} {number}", tour, stops))
    # The port's other notes are about the making of cargo and of customers, which a plan does not need.
    notes = (*brief.orders.notes, *brief.notes, *assumptions(brief, port))
    return DayPlan(brief, day, tuple(tasks), tuple(trucks), dict(plan.unserved), notes)


def _crews(dispatcher: Dispatcher, brief: Brief) -> list[Crew]:
    """Owner-operators start from the depot too, since their homes are not known."""
    firm, crews = brief.firm, []
    depot = dispatcher.day.port.firms[firm.name].yard
    for role, count in ((Role.FIRM, firm.trucks), (Role.OWNER_OPERATOR, firm.owner_operators)):
        trucks = [
            Truck(f"{role}/{k}", depot, firm.name, role) for k in range(min(count, len(brief.orders.orders)))
        ]
        if trucks:
            crews.append(Crew(tuple(trucks), dispatcher.crews(trucks[:1])[0].earliest))
    return crews
