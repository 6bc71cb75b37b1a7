"""The port: how it is built from a scenario, and its state from day to day."""

from collections import Counter, deque
from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from draysim.environment.cargo.carriers import carrier_notes, check_names_differ, services_of
from draysim.environment.cargo.dated_demand import DatedDemand
from draysim.environment.cargo.demand import Demand, Shipping
from draysim.environment.cargo.empties import EmptyStocks
from draysim.environment.cargo.haulage import Haulage, opening_contracts
from draysim.environment.cargo.orders import Order, Status
from draysim.environment.chassis.models import lessors_of
from draysim.environment.chassis.supply import ChassisSites, Supply
from draysim.environment.emissions import load_emissions
from draysim.environment.errors import InputError
from draysim.environment.geography import Geography, build_geography
from draysim.environment.own_tables import OwnTables, read_own_tables
from draysim.environment.parties import SUPPLIERS, Firm
from draysim.environment.random_streams import RandomStreams
from draysim.environment.records.ledger import Item, Ledger
from draysim.environment.records.store import Records
from draysim.environment.routing.facilities import (
    FIRM_YARD,
    FIRST_TERMINAL,
    Facility,
    terminal_sites,
)
from draysim.environment.routing.itinerary import Action
from draysim.environment.sample import Sample, sample_notes, sample_of
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.named_terminals import NamedTerminal, check_known
from draysim.environment.scenario.quick_start import HASTY_DAYS, with_haste
from draysim.environment.scenario.scenario import days_of_change, on_day
from draysim.environment.scenario.yards import Handling
from draysim.environment.shares import apportion_to_all
from draysim.environment.terminal.crowd import Calls, recent_calls
from draysim.environment.terminal.empty_returns import EmptyReturns
from draysim.environment.terminal.settings import (
    centred_sites,
    held_keys,
    terminal_entries,
    terminal_notes,
    terminal_settings,
    terminal_table,
)
from draysim.environment.terminal.terminal import Berths, DropYard, Terminal
from draysim.environment.week import MINUTES_A_DAY, Week

_HOMES = 200
"""The number of places at which owner-operators live."""


class OrdersToday(NamedTuple):
    """The orders that reached each stage today, for the daily record."""

    arrived: list[Order]
    left_terminal: list[Order]
    delivered: list[Order]
    completed: list[Order]
    redirected: list[Order]
    """Imports whose empty had to go to another terminal."""
    diverted: list[Order]
    """Those that went to other ports, and so are not among the arrived."""

    @property
    def loaded_moves(self) -> list[Order]:
        """Those whose loaded container passed a terminal's gate."""
        return self.left_terminal + [order for order in self.completed if not order.is_import]


class Port:
    """The terminals, cargo, chassis and firms of one run, with its ledger and records."""

    def __init__(self, scenario: Scenario, seed: int, own: OwnTables | None = None) -> None:
        """Build the port. If `own` is given, it replaces the scenario's tables of firms and orders."""
        self.scenario = scenario
        """The scenario of the whole run: its opening settings, with the changes and shocks to come."""
        self.settings_today = on_day(scenario, 1)
        """The scenario with today's changes and shocks applied."""
        self.day = 0
        self.seed, self.streams = seed, RandomStreams(seed)
        self.week = Week(scenario.demand.working_days_per_week)
        self.emissions = load_emissions(scenario.emissions.file, scenario.tables)
        self.ledger = Ledger()
        self.drop_yard = DropYard()
        self.turnover = OrdersToday([], [], [], [], [], [])
        self.sites_visited: set[Facility] = set()
        """The facilities that a truck has entered today."""
        self._night_draws: dict[int, float] = {}
        self._recent_calls: dict[Hashable, deque[Calls]] = {}
        self.empties = EmptyStocks()
        self.diverted_share = 0.0
        """The share of the cargo on offer that shippers send to other ports."""

        own = own or read_own_tables(scenario)
        self._terminal_table = terminal_table(scenario)
        self._names = list(terminal_settings(scenario, self._terminal_table))
        terminals = self._terminals_under(self.settings_today)
        sizes = _firm_sizes(scenario, own)
        self.sample = sample = sample_of(scenario, len(sizes), len(terminals))
        """The part of the port that is simulated. Its state, ledger and records are of that part."""
        self.records = Records(sample.weight)
        self._draw_map = partial(
            build_geography,
            scenario.customers,
            sites=centred_sites(scenario, terminals),
            tables=scenario.tables,
            bases=_HOMES + len(sizes),
            terminals=tuple((name, terminal.site) for name, terminal in terminals.items()),
            depots=own.depots,
            order_sites=own.order_sites,
        )
        self.geography = geography = self._draw_map(self.settings_today.roads)
        self.homes, yards = geography.bases[:_HOMES].tolist(), geography.bases[_HOMES:]
        yard_km = geography.roads.between(yards[:, None], np.array([geography.facilities[FIRST_TERMINAL]]))[1]
        firms = sample.choose_firms(
            _opening_firms(scenario, own, yards.tolist()),
            yard_km.ravel().tolist(),
            scenario.firms.overhead_usd_per_order,
        )
        self.firms = {firm.name: firm for firm in firms}
        self.orders: dict[str, dict[str, Order]] = {name: {} for name in self.firms}
        """Each firm's open orders, by container."""
        self.places = geography.facilities
        self.terminals = {
            site: Terminal(name, site, self.places[site], settings)
            for site, (name, settings) in zip(terminal_sites(len(terminals)), terminals.items(), strict=True)
        }

        calls = [
            each.vessel_calls_per_week or scenario.demand.vessel_calls_per_week for each in terminals.values()
        ]
        shipping = Shipping(*services_of(scenario, terminals, own.orders.orders if own.orders else ()), calls)
        check_names_differ(terminals, self.firms, shipping.carriers)
        self.demand = (
            DatedDemand(scenario, self.streams, geography, sizes, own.orders, shipping)
            if own.orders
            else Demand(
                scenario,
                self.streams,
                geography.customers,
                geography.customer_weights,
                firms,
                shipping,
                sample,
            )
        )
        self.notes = [*geography.notes, *geography.demand_notes, *own.notes, *self.demand.notes]
        """What the user should know about the inputs."""
        self.notes += [
            *sample_notes(scenario, sample, len(terminals)),
            *terminal_notes(terminals, self._terminal_table),
            *carrier_notes(terminals, shipping.carriers),
        ]
        if not own.orders or own.orders.dated:
            weights, first = self.demand.customer_weights, self.terminals[FIRST_TERMINAL].settings
            self.notes += _reach_notes(geography, yards, weights, self.settings_today, first.handling)

        sizes = sizes if own.orders else {firm.name: firm.share for firm in firms}
        # Where prices are fixed, every firm serves every customer.
        by_contract = sample if self.settings_today.market.is_competitive else Sample(*[sample.of_firms] * 2)
        contracts = opening_contracts(geography, self.demand, sizes, self.streams, by_contract)
        if not own.orders:
            self.demand.keep_to(contracts)
        self.haulage = Haulage(contracts, firms, self.settings_today, self.streams)
        self.berths = Berths(self.terminals, self.demand.services, self.streams)
        self._open_gates(day=1)
        self._nearest = geography.facilities_by_drive()
        self.supply = Supply(
            self.settings_today.chassis,
            self.streams,
            self._chassis_sites(),
            self.firms,
            self.demand.kind_shares,
            sample,
        )
        self.empty_returns = self.announce_empty_returns(day=1)
        self.follow(scenario)

    def follow(self, scenario: Scenario) -> None:
        """From tomorrow, take the settings from this scenario's timeline."""
        days = {self.day + 1, *days_of_change(scenario)}
        for day in days:  # An unknown name is refused now, not on that day.
            settings = on_day(scenario, day)
            self._terminals_under(settings)
            held_keys(settings, day, self._names)
            if road := settings.conditions.closed_road:
                self.geography.roads.without(road)
        self.scenario, self._turning_days = scenario, days | {*HASTY_DAYS, HASTY_DAYS.stop}

    def _terminals_under(self, settings: Scenario) -> dict[str, NamedTerminal]:
        for name in terminal_entries(settings, self._terminal_table):
            check_known(name, self._names)
        return terminal_settings(settings, self._terminal_table)

    @property
    def is_open(self) -> bool:
        """Whether any terminal's gate is open today."""
        return any(terminal.is_open for terminal in self.terminals.values())

    @property
    def gate_minutes(self) -> tuple[float, float]:
        """When the first gate opens and the last one closes, on a day on which all open."""
        opens, closes = zip(
            *(terminal.settings.gate_minutes for terminal in self.terminals.values()), strict=True
        )
        return min(opens), max(closes)

    @property
    def is_day_off(self) -> bool:
        """Whether customers and most drivers are off today, whatever the gates do."""
        return not self.week.is_working(self.day)

    @property
    def is_usual_day(self) -> bool:
        """Whether a gate and the customers both work today. Agents judge their needs by such days."""
        return self.is_open and not self.is_day_off

    def is_open_at_night(self, customer: int) -> bool:
        if customer not in self._night_draws:
            self._night_draws[customer] = self.streams.uniform("open at night", customer)
        return self._night_draws[customer] < self.settings_today.night.warehouse_share

    def night_minutes(self, start: float, end: float) -> float:
        """The minutes between two times today for which a driver gets night pay."""
        return end - start if self.is_day_off else self.settings_today.night.minutes_within(start, end)

    @property
    def handling(self) -> dict[Facility, Handling]:
        in_yards = dict.fromkeys((*self.places, FIRM_YARD), self.settings_today.yards.handling)
        return in_yards | {site: terminal.settings.handling for site, terminal in self.terminals.items()}

    def places_of(self, firm: str) -> dict[Facility, int]:
        return {**self.places, FIRM_YARD: self.firms[firm].yard}

    def name_of(self, site: Facility) -> str:
        return "own yard" if site == FIRM_YARD else self.geography.names[self.places[site]]

    def open_orders(self) -> Iterator[Order]:
        return chain.from_iterable(orders.values() for orders in self.orders.values())

    def haul_km(self, order: Order) -> float:
        return self.geography.roads.legs[self.places[order.terminal], order.customer][1]

    def yard_room(self, terminal: Terminal) -> float:
        """The free room in its whole yard, in containers."""
        weight = self.sample.weight
        parked, _ = terminal.settings.chassis_room(self.supply.standing_at(terminal.site) * weight)
        return terminal.settings.yard_capacity - terminal.yard.containers * weight - parked

    @property
    def drop_yard_capacity(self) -> int:
        """The sample's part of it."""
        return self.sample.part(self.settings_today.yards.drop_yard_capacity)

    def calls_on_like_days(self, site: Facility) -> deque[Calls]:
        """The sample's latest calls at a facility, on working days or on days off, as today is."""
        return self._recent_calls.setdefault((site, self.is_day_off), recent_calls(self.sample.weight))

    def yard_fill(self, *terminals: Terminal) -> float:
        """The share of the room in these terminals' yards, taken together, that is in use."""
        return 1 - sum(map(self.yard_room, terminals)) / sum(
            each.settings.yard_capacity for each in terminals
        )

    def rehandle_minutes(self, terminal: Terminal) -> float:
        return terminal.settings.rehandle_minutes_at(self.yard_fill(terminal))

    def start_day(self) -> None:
        """Move on to the next day, apply its settings, open the gates, and bring the chassis up to date."""
        self.day += 1
        if self.day in self._turning_days:
            roads = self.settings_today.roads
            self.settings_today = with_haste(on_day(self.scenario, self.day), self.day)
            if self.settings_today.roads != roads:
                self.geography = self._draw_map(self.settings_today.roads)
            settings = self._terminals_under(self.settings_today)
            held = held_keys(self.settings_today, self.day, self._names)
            for terminal in self.terminals.values():
                terminal.apply_settings(settings[terminal.name], held[terminal.name])
        self.ledger.start_day()
        self.haulage.start_day(self.settings_today)
        self.turnover = OrdersToday([], [], [], [], [], [])
        self.sites_visited.clear()
        self.drop_yard.promised.clear()
        self._open_gates(self.day)
        chassis, shut = self.settings_today.chassis, {s for s, t in self.terminals.items() if not t.is_open}
        adapts = self.settings_today.adaptation.chassis_fleets
        towed = self.supply.start_day(
            chassis, self._chassis_sites(), shut, self.day, working=not self.is_day_off, adapts=adapts
        )
        for owner, count in towed.items():
            self.ledger.charge(owner, SUPPLIERS, Item.CHASSIS_TOWING, count * chassis.reposition_usd)

    def _open_gates(self, day: int) -> None:
        self.berths.follow_closures(self.open_orders())
        for terminal in self.terminals.values():
            terminal.set_gate(day, self.settings_today)

    def _chassis_sites(self) -> ChassisSites:
        services = self.berths.services
        return ChassisSites(
            places=self.places,
            nearest=self._nearest,
            names={site: terminal.name for site, terminal in self.terminals.items()},
            terminal_shares=services.terminals(),
            carriers={
                name: (share, services.terminals(name)) for name, share in self.demand.carrier_shares.items()
            },
            shared_depot=self.settings_today.port.shares("chassis"),
            lessors=lessors_of(self.settings_today.chassis),
        )

    def loyalty(self, order: Order) -> float:
        """The share of all cargo that would go to another port before this order did."""
        return self.streams.uniform("other port", order.container)

    def receive_cargo(self) -> None:
        """Shippers book exports, vessels load and discharge, and carriers say where they take empties."""
        settings = self.settings_today
        arrivals = self.demand.arrivals(self.day, settings)
        for order in arrivals.orders:
            if self.diverted_share and self.loyalty(order) < self.diverted_share:
                self.turnover.diverted.append(order)
                continue
            self.berths.expect(order)
            self.haulage.place(order, self.haul_km(order), self.firms)
            order.named_pool = self.supply.named_for(order)
            self.orders[order.firm][order.container] = order
            self.turnover.arrived.append(order)
        self.berths.load_vessels(arrivals.vessels, self.day, held=settings.conditions.vessels_held)
        for terminal in () if settings.conditions.vessels_held else self.terminals.values():
            for order in terminal.yard.discharge(self.day, self.yard_room(terminal) * self.sample.share):
                order.status, order.ashore_day = Status.AT_TERMINAL, self.day
                order.ready_day = self.week.after(self.day, order.release_days)
                order.due_day = self.week.after(self.day, settings.tariffs.free_days)
                if order.free_days is not None:
                    order.due_day = self.day + order.free_days
        self.empty_returns = self.announce_empty_returns(self.day)

    def announce_empty_returns(self, day: int) -> EmptyReturns:
        """Have each carrier name the terminals that take its empties on that day."""
        settings = self.settings_today
        expected = self.demand.usual_returns(settings)
        shares, (orders, import_share) = self.berths.services.terminals(), self.demand.usual_day(settings)
        room, depot_share = {}, settings.yards.empties_off_terminal_share
        for site, terminal in self.terminals.items():
            weekly = orders * self.week.working_days * shares.get(site, 0.0)
            to_clear = terminal.empties_cleared(weekly, import_share, depot_share)
            room[terminal] = min(
                self.yard_room(terminal), to_clear - terminal.yard.empties * self.sample.weight
            )
        return EmptyReturns(settings.port, self.berths.services, room, expected, self.streams, self.week, day)


def _firm_sizes(scenario: Scenario, own: OwnTables) -> dict[str, float]:
    """The size of each firm, by name, in proportion to its part of the orders that name no firm.

    The firms are those of the user's table, or else those that the orders name, or else generated ones.
    """
    if own.firms:
        return {
            firm.name: firm.trucks + firm.owner_operators if firm.share is None else firm.share
            for firm in own.firms.firms
        }
    if named := _named_orders(own):
        return dict(named)
    return {f"firm-{rank}": rank**-scenario.firms.size_skew for rank in range(1, scenario.firms.count + 1)}


def _opening_firms(scenario: Scenario, own: OwnTables, yards: Sequence[int]) -> list[Firm]:
    """The firms with which the port starts, each at its yard."""
    sizes = _firm_sizes(scenario, own)
    total = sum(sizes.values())
    shares = [size / total for size in sizes.values()]
    if own.orders and (named := _named_orders(own)):
        orders = len(own.orders.orders)
        unnamed = orders - named.total()
        shares = [(named[name] + unnamed * share) / orders for name, share in zip(sizes, shares, strict=True)]
    if own.firms:
        means = [(row.trucks, row.owner_operators, row.overhead_usd_per_order) for row in own.firms.firms]
    else:
        counts = scenario.firms.trucks, scenario.owner_operators.count
        trucks, owner_operators = (apportion_to_all(count, shares) for count in counts)
        means = [(*fleets, None) for fleets in zip(trucks, owner_operators, strict=True)]
    return [
        Firm(name, yard, share, *own_means)
        for name, yard, share, own_means in zip(sizes, yards, shares, means, strict=True)
    ]


def _named_orders(own: OwnTables) -> Counter[str]:
    return Counter(order.firm for order in own.orders.orders if order.firm) if own.orders else Counter()


def _reach_notes(
    geography: Geography,
    yards: NDArray[np.int64],
    orders: NDArray[np.float64],
    scenario: Scenario,
    handling: Handling,
) -> Iterator[str]:
    """Note the customers that are too far for a shift, and refuse a port whose customers are all a day away.

    `orders` is in proportion to each customer's orders.
    Terminals lie close together, so the first terminal's `handling` and place stand for all.
    """
    minutes, used = _live_import_minutes(geography, yards, scenario, handling), orders > 0
    if (minutes[used] > MINUTES_A_DAY).all():
        raise InputError(
            f"none of the {used.sum():,} customer sites can be served within a day. "
            "Check the customers' coordinates and sites.terminal."
        )
    if (far := used & (minutes > scenario.firms.shift_hours * 60)).any():
        yield (
            f"{far.sum():,} of {used.sum():,} customer sites, with {orders[far].sum() / orders.sum():.1%} of "
            f"the orders, are too far for a live job within a shift of {scenario.firms.shift_hours:g} h. "
            f"The farthest is {geography.names[geography.customers[np.argmax(minutes * used)]]}. "
            "A job that no truck can do waits, and counts in the backlog and the costs."
        )


def _live_import_minutes(
    geography: Geography, yards: NDArray[np.int64], scenario: Scenario, handling: Handling
) -> NDArray[np.float64]:
    """The minutes of a live import to each customer, from the farthest firm's yard, by day with no queue."""
    pace = 12 / sum(scenario.roads.speed_by_hour[6:18])

    def round_trip(places: NDArray[np.int64]) -> NDArray[np.float64]:
        terminal = np.array([geography.facilities[FIRST_TERMINAL]])
        there, back = geography.roads.between(terminal, places), geography.roads.between(places, terminal)
        return (there[0] + back[0]) * pace

    warehouses = scenario.warehouses
    pick = handling.visit_minutes((Action.PICK_CHASSIS, Action.PICK_LOADED))
    drop = handling.visit_minutes((Action.DROP_EMPTY, Action.DROP_CHASSIS))
    unpack = warehouses.gate_minutes + 2 * warehouses.mount_minutes + warehouses.packing_minutes
    return np.asarray(round_trip(yards).max() + pick + round_trip(geography.customers) + unpack + drop)
