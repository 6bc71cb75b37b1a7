"""From a dispatcher's request to tours, by way of a port in which theirs is the only firm."""

from dataclasses import dataclass, replace

from draysim.agents.firm.planning.deferrals import terminal_moves
from draysim.agents.firm.planning.dispatcher import Dispatcher
from draysim.agents.firm.planning.formulation import Crew
from draysim.agents.firm.planning.gate_estimates import Experience
from draysim.agents.model import BasePortModel
from draysim.agents.rules import Rules
from draysim.environment.day.tours import Task, Tour
from draysim.environment.day.world import Day
from draysim.environment.errors import InputError
from draysim.environment.parties import Role
from draysim.environment.port import Port
from draysim.environment.scenario import Scenario
from draysim.environment.trucks import Truck
from draysim.experiments.dispatching.bounds import bounds_of
from draysim.experiments.dispatching.gate_times import GateTimes
from draysim.experiments.dispatching.jobs import assumptions, tasks_of
from draysim.experiments.dispatching.request import Brief, DispatchRequest, read_brief
from draysim.experiments.dispatching.timetable import Halt
from draysim.experiments.limits import check_seed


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


def plan_day(request: DispatchRequest, scenario: Scenario) -> DayPlan:
    """The firm has all of the scenario's slots and chassis to itself."""
    brief = read_brief(request, scenario)
    model = BasePortModel(
        Port(scenario.replace({"port.sample": 1}), check_seed(request.seed), brief.tables), Rules()
    )
    port = model.port
    port.start_day()
    if not port.is_open:
        raise InputError("the scenario shuts every gate on its first day. Set gate_closed to false.")
    day, experience = model._post_quotas_and_stocks(), Experience()
    for site in port.terminals:
        experience.gates[site].delay_minutes = request.gate_wait_minutes
    dispatcher, tasks = Dispatcher(day, brief.firm.name, experience), tasks_of(brief, port)
    closes = port.settings_today.warehouses.closes_hour * 60
    bounds = [
        bounds_of(row, task, brief.date, closes) for row, task in zip(brief.orders.orders, tasks, strict=True)
    ]
    for k, task in enumerate(tasks):
        if shut := [site for site, _ in terminal_moves(task.order, port) if not port.terminals[site].is_open]:
            bounds[k] = replace(bounds[k], barred=f"the gate of {port.name_of(shut[0])} is shut")
    tours, reasons = GateTimes(dispatcher, tasks, bounds, request.gate_wait_minutes).search(
        _crews(dispatcher, brief)
    )

    trucks = []
    for role, label in ((Role.FIRM, "truck"), (Role.OWNER_OPERATOR, "owner-operator")):
        own = [timed for timed in tours if timed.proposal.tour.truck.role is role]
        for number, timed in enumerate(sorted(own, key=lambda timed: timed.proposal.tour.leaves), 1):
            trucks.append(TruckDay(f"{label} {number}", timed.proposal.tour, timed.halts))
    left = {
        name: bound.explain(reasons[name])
        for task, bound in zip(tasks, bounds, strict=True)
        if (name := task.order.container) in reasons
    }
    # The port's other notes are about the making of cargo and of customers, which a plan does not need.
    notes = (*brief.orders.notes, *port.geography.notes, *brief.notes, *assumptions(brief, port))
    return DayPlan(brief, day, tuple(tasks), tuple(trucks), left, notes)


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
