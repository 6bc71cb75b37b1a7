"""The work that a port's cargo makes on a usual day, if no truck ever waits.

How many gate visits and truck hours an order takes depends on the job that follows it. So a sample
of each firm's jobs is chained at least driving, with time windows left out: an assignment problem.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, pairwise
from math import ceil

import numpy as np
from scipy.optimize import linear_sum_assignment

from draysim.agents.firm.planning.allowance import ChassisAllowance
from draysim.agents.firm.planning.formulation import service_minutes
from draysim.agents.firm.planning.worklist import choose_tasks
from draysim.environment.cargo.orders import Order, Status
from draysim.environment.chassis.pools import Chassis
from draysim.environment.day.tours import Task, task_for
from draysim.environment.day.world import usual_pace
from draysim.environment.port import Port
from draysim.environment.routing.arcs import Destination, Origin, RoutingTerms, price_arcs
from draysim.environment.routing.catalogue import Catalogue
from draysim.environment.routing.facilities import Facility
from draysim.environment.routing.itinerary import BOBTAIL, Action, Load, itinerary, loads_along

_SAMPLE_ORDERS = 1500
"""For each terminal."""

_SAMPLE_WEEKS = 60
_MOST_CHAINED_ORDERS = 100
_VISITS = "visits"

_Total = str | tuple[Facility, str]


@dataclass(frozen=True)
class Workload:
    """All on one working day."""

    orders: float
    imports: float
    dropped: float = 0.0
    """Orders whose container is left with the customer."""
    release_days: float = 0.0
    """An import's mean wait for its release."""
    truck_minutes: float = 0.0
    chassis_km: float = 0.0
    at_terminals: dict[tuple[Facility, str], float] = field(default_factory=dict)
    """Each terminal's visits, and its actions of each kind."""

    def visits(self, terminal: Facility) -> float:
        return self.at_terminals.get((terminal, _VISITS), 0.0)

    def actions(self, terminal: Facility, *actions: Action) -> float:
        return sum(self.at_terminals.get((terminal, action), 0.0) for action in actions)


def workload(port: Port) -> Workload:
    """`port` must be at its start."""
    settings = port.settings_today
    usual, import_share = port.demand.usual_day(settings)
    imports = usual * import_share * settings.conditions.import_factor
    work = Workload(imports + usual * (1 - import_share), imports)
    sample = _sample(port, imports / work.orders) if work.orders else []
    if not sample:
        return work
    totals: Counter[_Total] = Counter()
    for firm, tasks in _days_of_jobs(port, sample, work.orders):
        totals.update(_chain(port, firm, tasks))
    scale = work.orders / len(sample)
    releases = [order.release_days for order in sample if order.is_import]
    return replace(
        work,
        dropped=scale * sum(not order.live for order in sample),
        release_days=sum(releases) / max(1, len(releases)),
        truck_minutes=scale * totals["minutes"],
        chassis_km=scale * totals["km"],
        at_terminals={name: scale * total for name, total in totals.items() if isinstance(name, tuple)},
    )


def _sample(port: Port, import_share: float) -> list[Order]:
    """Orders of the first weeks, evenly mixed, with each direction and terminal in exactly its share."""
    terminals = port.demand.services.terminals()
    wanted = {
        (is_import, terminal): round(_SAMPLE_ORDERS * len(terminals) * way_share * share)
        for is_import, way_share in ((True, import_share), (False, 1 - import_share))
        for terminal, share in terminals.items()
    }
    found: dict[tuple[bool, Facility], list[Order]] = {sort: [] for sort in wanted}
    for day in range(1, 7 * _SAMPLE_WEEKS + 1):
        for order in port.demand.arrivals(day, port.settings_today).orders:
            found[order.is_import, order.terminal].append(order)
        if all(len(found[sort]) >= size for sort, size in wanted.items()):
            break
    part = min((len(found[sort]) / size for sort, size in wanted.items() if size and found[sort]), default=0)
    kept = [orders[: round(wanted[sort] * min(1, part))] for sort, orders in found.items()]
    ranked = [((k + 0.5) / len(orders), order) for orders in kept for k, order in enumerate(orders)]
    return [order for _, order in sorted(ranked, key=lambda pair: pair[0])]


def _days_of_jobs(port: Port, sample: Sequence[Order], daily: float) -> Iterator[tuple[str, list[Task]]]:
    """A day's deliveries, with the pickups that another day's left behind."""
    by_firm = defaultdict(list)
    for order in sample:
        port.berths.divert(order)
        order.status = Status.AT_TERMINAL if order.is_import else Status.BOOKED
        by_firm[order.firm].append(order)
    mornings = count(1)
    for firm, orders in by_firm.items():
        size = max(1, min(round(daily * port.firms[firm].share), _MOST_CHAINED_ORDERS, len(orders) // 2))
        chassis = ChassisAllowance(port, firm)
        days = [choose_tasks(orders[k : k + size], port, chassis) for k in range(0, len(orders), size)]
        for earlier, today in pairwise([days[-1], *days]):
            left = [_left_with_customer(task, port) for task in earlier if not task.order.live]
            port.empty_returns = port.announce_empty_returns(next(mornings))
            yield (
                firm,
                [*(task_for(t.order, t.stock, port) for t in today), *choose_tasks(left, port, chassis)],
            )


def _left_with_customer(task: Task, port: Port) -> Order:
    stays = port.settings_today.chassis.stays_with_container
    chassis = Chassis(0, task.order.kind, task.stock, np.inf) if stays else None
    return replace(task.order, status=Status.AT_CUSTOMER, delivered_day=0, chassis=chassis)


def _chain(port: Port, firm: str, tasks: Sequence[Task]) -> dict[_Total, float]:
    """Totals of the cheapest chains through the jobs, in as few shifts as their minutes fill."""
    settings, yard, roads = port.settings_today, port.firms[firm].yard, port.geography.roads
    places = port.places_of(firm)
    entry = settings.warehouses.gate_minutes
    origins = [*(Origin(task.place, task.leaves_with) for task in tasks), Origin(yard, BOBTAIL)]
    ends = [*(Destination(task.place, task.need, entry) for task in tasks), Destination(yard, BOBTAIL)]
    terms = RoutingTerms(roads, places, Catalogue(port.handling), usual_pace(port))
    minutes = price_arcs(origins, ends, (), terms).transfer.minutes
    np.fill_diagonal(minutes, np.inf)
    service = sum(service_minutes(task, settings) for task in tasks)

    tours = 1
    while True:
        nodes = np.array([*range(len(tasks)), *[len(tasks)] * tours])
        before, after = (nodes[k] for k in linear_sum_assignment(minutes[np.ix_(nodes, nodes)]))
        total = float(minutes[before, after].sum()) + service
        needed = min(len(tasks), ceil(total / (60 * settings.firms.shift_hours)))
        if needed <= tours:
            break
        tours = needed

    totals: defaultdict[_Total, float] = defaultdict(float, {"minutes": total})
    for origin, end in ((origins[a], ends[b]) for a, b in zip(before, after, strict=True)):
        stops = itinerary(origin.held, end.need)
        path = [origin.place, *(places[stop.site] for stop in stops), end.place]
        for load, leg in zip(loads_along(origin.held, end.need), pairwise(path), strict=True):
            totals["km"] += 0.0 if load is Load.BOBTAIL else roads.leg(*leg)[1]
        for stop in stops:
            if stop.site.is_terminal:
                for name in (_VISITS, *stop.actions):
                    totals[stop.site, name] += 1
    return totals
