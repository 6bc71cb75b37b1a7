"""The state of the world from day to day, and the ways in which a container changes hands."""

from functools import partial
from typing import NamedTuple

from draysim.environment.cargo.demand import Demand
from draysim.environment.cargo.orders import Order, Status
from draysim.environment.chassis.pools import Chassis
from draysim.environment.chassis.supply import Supply
from draysim.environment.emissions import load_emissions
from draysim.environment.geography import build_geography
from draysim.environment.parties import SUPPLIERS
from draysim.environment.random_streams import RandomStreams
from draysim.environment.records import rows
from draysim.environment.records.ledger import Item, Ledger
from draysim.environment.records.store import Records
from draysim.environment.routing.itinerary import Site
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.handling import Handling
from draysim.environment.scenario.scenario import on_day, turning_days
from draysim.environment.setup.dated_demand import DatedDemand
from draysim.environment.setup.own_tables import OwnTables, read_own_tables
from draysim.environment.setup.reach import reach_notes
from draysim.environment.setup.roster import firm_sizes, roster
from draysim.environment.terminal.yard import DropYard, Yard
from draysim.environment.week import Week

_HOMES = 200
"""Places at which owner-operators live."""

_HOLD_SPREAD = 0.6
"""Relative deviation of the time for which a customer holds a container: an assumption."""


class Turnover(NamedTuple):
    """Today's orders, for the daily record."""

    arrived: list[Order]
    left_terminal: list[Order]
    delivered: list[Order]
    completed: list[Order]


class Port:
    def __init__(self, scenario: Scenario, seed: int, own: OwnTables | None = None) -> None:
        """`own` stands in for the tables of firms and orders that the scenario names."""
        self.scenario = scenario
        """Of the whole run: the opening settings, with the changes and shocks to come."""
        self.settings_today = on_day(scenario, 1)
        """The scenario with those that are in force today."""
        self.day = 0
        self.seed, self.streams = seed, RandomStreams(seed)
        self.week = Week(scenario.demand.working_days_per_week)
        self.emissions = load_emissions(scenario.emissions.file, scenario.tables)
        self.ledger, self.records = Ledger(), Records()
        self.yard, self.drop_yard = Yard(), DropYard()
        self.turnover = Turnover([], [], [], [])
        self.sites_visited: set[Site] = set()
        """Today."""
        self.depot_surplus = 0
        """Empties that the depot has taken in this week, less those that it has given out."""

        own = own or read_own_tables(scenario)
        sizes = firm_sizes(scenario, own)
        self._draw_map = partial(
            build_geography,
            scenario.customers,
            sites=scenario.sites,
            tables=scenario.tables,
            bases=_HOMES + len(sizes),
            depots=own.depots,
            order_sites=own.order_sites,
        )
        self.geography = geography = self._draw_map(self.settings_today.roads)
        self.homes, yards = geography.bases[:_HOMES].tolist(), geography.bases[_HOMES:]
        firms = roster(scenario, own, yards.tolist())
        self.firms = {firm.name: firm for firm in firms}
        self.orders: dict[str, dict[str, Order]] = {name: {} for name in self.firms}
        """Each firm's open orders, by container."""
        self.places = {
            Site.TERMINAL: geography.terminal,
            Site.CHASSIS_YARD: geography.chassis_yard,
            Site.EMPTY_DEPOT: geography.empty_depot,
            Site.DROP_YARD: geography.drop_yard,
        }

        self.notes = [*geography.notes, *geography.demand_notes, *own.notes]
        """What the user should know about the inputs."""
        self.demand = (
            DatedDemand(scenario, self.streams, geography, sizes, own.orders)
            if own.orders
            else Demand(scenario, self.streams, geography.customers, geography.customer_weights, firms)
        )
        self.notes += self.demand.notes
        if not own.orders or own.orders.dated:
            self.notes += reach_notes(geography, yards, self.demand.customer_weights, self.settings_today)
        self.supply = Supply(
            self.settings_today.chassis,
            self.streams,
            self.places,
            firms,
            self.demand.carrier_shares,
            self.demand.kind_shares,
        )
        self.follow(scenario)

    def follow(self, scenario: Scenario) -> None:
        """From tomorrow, take the settings from this scenario's timeline."""
        days = {self.day + 1, *turning_days(scenario)}
        for day in days:
            if road := on_day(scenario, day).conditions.closed_road:
                self.geography.roads.without(road)  # Refuses an unknown name now, not on that day.
        self.scenario, self._turning_days = scenario, days

    @property
    def is_open(self) -> bool:
        """The terminal's gate."""
        settings = self.settings_today
        gate_week = Week(settings.terminal.days_per_week or self.week.working_days)
        return gate_week.is_working(self.day) and not settings.conditions.gate_closed

    @property
    def is_day_off(self) -> bool:
        """For customers and for most drivers, whatever the gate does."""
        return not self.week.is_working(self.day)

    @property
    def is_usual_day(self) -> bool:
        """Gate and customers both work. Agents judge their needs by such days."""
        return self.is_open and not self.is_day_off

    def is_open_at_night(self, customer: int) -> bool:
        return self.streams.uniform("open at night", customer) < self.settings_today.night.warehouse_share

    def night_minutes(self, start: float, end: float) -> float:
        """The part of a time today for which a driver is paid more."""
        return end - start if self.is_day_off else self.settings_today.night.minutes_within(start, end)

    @property
    def handling(self) -> dict[Site, Handling]:
        return dict.fromkeys(Site, self.settings_today.yards.handling) | {
            Site.TERMINAL: self.settings_today.terminal.handling
        }

    @property
    def yard_room(self) -> float:
        terminal = self.settings_today.terminal
        parked = sum(p.available + len(p.shop) for p in self.supply.pools if p.site is Site.TERMINAL)
        return terminal.yard_capacity - self.yard.containers - parked * terminal.chassis_space

    @property
    def yard_fill(self) -> float:
        return 1 - self.yard_room / self.settings_today.terminal.yard_capacity

    @property
    def rehandle_minutes(self) -> float:
        return self.settings_today.terminal.rehandle_minutes_at(self.yard_fill)

    def start_day(self) -> None:
        self.day += 1
        if self.day in self._turning_days:
            roads, self.settings_today = self.settings_today.roads, on_day(self.scenario, self.day)
            if self.settings_today.roads != roads:
                self.geography = self._draw_map(self.settings_today.roads)
        self.ledger.start_day()
        self.turnover = Turnover([], [], [], [])
        self.sites_visited.clear()
        self.drop_yard.promised.clear()
        chassis = self.settings_today.chassis
        for owner, towed in self.supply.start_day(
            chassis, self.day, working=self.week.is_working(self.day)
        ).items():
            self.ledger.charge(owner, SUPPLIERS, Item.CHASSIS_TOWING, towed * chassis.reposition_usd)

    def receive_cargo(self) -> None:
        """Shippers book exports, and vessels load and discharge."""
        settings = self.settings_today
        arrivals = self.demand.arrivals(self.day, settings)
        self.yard.vessels.extend(arrivals.backhaul)
        for order in arrivals.orders:
            self.orders[order.firm][order.container] = order
            self.turnover.arrived.append(order)
            if order.is_import:
                self.yard.offshore.append(order)
        self.yard.load_vessels(self.day, held=settings.conditions.vessels_held)
        if settings.conditions.vessels_held:
            return
        for order in self.yard.discharge(self.day, self.yard_room):
            order.status, order.ashore_day = Status.AT_TERMINAL, self.day
            order.ready_day = self.week.after(self.day, order.release_days)
            order.due_day = self.week.after(self.day, settings.tariffs.free_days)
            if order.free_days is not None:
                order.due_day = self.day + order.free_days

    def hand_out(self, order: Order, site: Site | None = None) -> Chassis | None:
        """An order's container goes on a truck. Returns the chassis on which it was parked, if any."""
        if order.status is Status.AT_TERMINAL:
            del self.yard.imports[order.container]
            order.due_day = self.week.after(self.day, self.settings_today.tariffs.empty_free_days)
            order.waived_days = 0
            self.turnover.left_terminal.append(order)
        elif order.status is Status.AT_DROP_YARD:
            del self.drop_yard.parked[order.container]
        elif site is Site.TERMINAL:
            # Carriers bring in more empties if the yard has none, as the dissertation assumes.
            self.yard.empties = max(0, self.yard.empties - 1)
        self.depot_surplus -= site is Site.EMPTY_DEPOT
        chassis, order.chassis = order.chassis, None
        order.status, order.out_day, order.blocked = Status.ON_TRUCK, order.out_day or self.day, False
        return chassis

    def take_in(self, order: Order, site: Site, chassis: Chassis | None) -> None:
        """A truck leaves an order's container at a facility: for good, or parked on `chassis`."""
        if site is Site.FIRM_YARD:
            order.status, order.chassis = Status.AT_FIRM_YARD, chassis
            order.ready_day = self.week.after(self.day, 1)
        elif site is Site.DROP_YARD:
            order.status, order.chassis = Status.AT_DROP_YARD, chassis
            self.drop_yard.promised.discard(order.container)
            self.drop_yard.parked[order.container] = order
        else:
            if site is Site.TERMINAL:
                self.yard.empties += order.is_import
                self.yard.exports += not order.is_import
            self.depot_surplus += site is Site.EMPTY_DEPOT
            self.complete(order, Status.RETURNED if order.is_import else Status.SHIPPED)

    def deliver(self, order: Order) -> None:
        order.delivered_day, order.out_of_reach = self.day, False
        self.turnover.delivered.append(order)

    def leave_with_customer(self, order: Order, chassis: Chassis | None) -> None:
        mean = self.settings_today.warehouses.hold_days * self.settings_today.conditions.hold_factor
        days = mean * self.streams.factor(_HOLD_SPREAD, "hold", order.container)
        whole_days = max(1, int(days + self.streams.uniform("hold rounding", order.container)))
        order.status, order.chassis = Status.AT_CUSTOMER, chassis
        order.ready_day = self.week.after(self.day, whole_days)

    def complete(self, order: Order, status: Status) -> None:
        order.status, order.done_day = status, self.day
        del self.orders[order.firm][order.container]
        self.turnover.completed.append(order)

    def open_containers(self) -> list[rows.ContainerRow]:
        return [container_row(order) for orders in self.orders.values() for order in orders.values()]


def container_row(order: Order) -> rows.ContainerRow:
    ashore = order.is_import and order.status is not Status.ON_VESSEL
    return rows.ContainerRow(
        order.container,
        "import" if order.is_import else "export",
        order.firm,
        order.carrier,
        order.customer,
        order.size_ft,
        order.reefer,
        order.live,
        order.ordered_day,
        order.ashore_day if ashore else None,
        order.out_day,
        order.delivered_day,
        order.done_day,
        order.status,
    )
