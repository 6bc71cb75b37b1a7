"""The cargo as a user's table of dated orders gives it. What a row leaves open is drawn as usual."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import timedelta
from itertools import count, pairwise

from draysim.environment.cargo.carriers import Service, Services
from draysim.environment.cargo.demand import Arrivals, Demand, Shipping, Vessel, heavier_share
from draysim.environment.cargo.orders import Order, Status, chassis_kind
from draysim.environment.geography import Geography
from draysim.environment.inputs.cells import listed
from draysim.environment.inputs.orders.load_list import OrderRow, OrderTable
from draysim.environment.parties import Firm
from draysim.environment.random_streams import RandomStreams
from draysim.environment.routing.facilities import Facility
from draysim.environment.scenario import Scenario
from draysim.environment.week import MINUTES_A_DAY

_LONG_GAP_DAYS = 30


class DatedDemand(Demand):
    """Takes each day's orders from the user's table. Day 1 is the Monday of the first order's week."""

    def __init__(
        self,
        scenario: Scenario,
        streams: RandomStreams,
        geography: Geography,
        firm_sizes: Mapping[str, float],
        table: OrderTable,
        shipping: Shipping,
    ) -> None:
        firms = [Firm(name, 0, size) for name, size in firm_sizes.items()]
        super().__init__(scenario, streams, geography.customers, geography.customer_weights, firms, shipping)
        self._drawn = sum(row.site is None for row in table.orders)
        self.customer_weights = self._drawn * geography.customer_weights / geography.customer_weights.sum()
        self._table, self._geography = table, geography
        self._names = unique_ids(table)
        dates = [row.available.date for row in table.orders if row.available.date]
        self._monday = min(dates) - timedelta(min(dates).weekday()) if dates else None
        self._by_day: defaultdict[int, list[int]] = defaultdict(list)
        for k, row in enumerate(table.orders):
            self._by_day[self._day_of(row)].append(k)
            if (place := self._place(row)) is not None:
                self.customer_weights[place - geography.customers[0]] += 1

        rows = table.orders
        first, last = min(self._by_day), max(self._by_day)
        working_days = max(1, sum(map(self._week.is_working, range(first, last + 1))))
        self._mean_orders = len(rows) / working_days
        self._import_share = sum(row.is_import for row in rows) / len(rows)
        kinds = Counter(chassis_kind(row.size_ft, row.reefer) for row in rows)
        self.kind_shares = {kind: orders / len(rows) for kind, orders in sorted(kinds.items())}
        self._usual_services, self.services = self.services, _services_used(table, self.services)
        self.notes = list(self._notes()) if table.dated else []

    def usual_day(self, settings: Scenario) -> tuple[float, float]:
        return self._mean_orders, self._import_share

    def arrivals(self, day: int, settings: Scenario) -> Arrivals:
        """A day's orders and vessels. Imports are repeated or left out, as `import_factor` asks."""
        heavier = heavier_share(self._import_share, settings)
        due = self._vessels_due(day, settings)
        arrivals = Arrivals([], [Vessel(terminal, day, orders * heavier) for _, terminal, orders in due])
        for k in self._by_day.get(day, ()):
            row, name = self._table.orders[k], self._names[k]
            factor = settings.conditions.import_factor if row.is_import else 1.0
            for copy in range(int(factor + self._streams.uniform("surge", name))):
                arrivals.orders.append(self.order(row, f"{name} +{copy}" if copy else name, day, settings))
        return arrivals

    def order(self, row: OrderRow, name: str, day: int, settings: Scenario) -> Order:
        """A row as an order that is free to move on `day`."""
        (draws,) = self._draw_exactly(1, "order", name)
        service = self._usual_services.draw(draws.carrier, row.terminal, row.carrier)
        status = Status.ON_VESSEL if row.is_import else Status.BOOKED
        order = self._order(name, status, day, draws, service, settings)
        order = replace(
            order, customer=self._place(row) or order.customer, size_ft=row.size_ft, reefer=row.reefer
        )
        order.firm, order.names_firm = row.firm or order.firm, bool(row.firm)
        order.live = order.live if row.live is None else row.live
        if row.empty_site is not None:
            order.empty_site = row.empty_site if isinstance(row.empty_site, Facility) else None
        hours, date = settings.warehouses, row.available.date
        order.window = row.window.on(row.window.date, hours.opens_hour * 60, hours.closes_hour * 60)
        order.service_minutes = row.service_minutes
        days_left = (row.deadline.date - date).days if row.deadline.date and date else None
        wanted = day + max(0, (row.window.date - date).days if row.window.date and date else 0)
        ready_day = self._week.after(wanted, 0)
        order.release_days = self._week.between(day, ready_day) if wanted > day else 0
        if row.is_import:
            order.ashore_day, order.free_days = day, days_left
        else:
            usual = self._week.after(wanted, settings.tariffs.export_lead_days)
            order.ready_day, order.due_day = ready_day, usual if days_left is None else day + days_left
        return order

    def _place(self, row: OrderRow) -> int | None:
        places = self._geography.order_sites if row.own_site else self._geography.customers
        return None if row.site is None else int(places[row.site])

    def _day_of(self, row: OrderRow) -> int:
        date = row.available.date
        return (date - self._monday).days + 1 if date and self._monday else 1

    def _notes(self) -> Iterator[str]:
        table, days = self._table, sorted(self._by_day)
        yield (
            f"{table.place}: {len(table.orders):,} orders on days {days[0]} to {days[-1]:,}, where day 1 is "
            f"Monday {self._monday}. They stand in for demand.orders_per_day and the shares of cargo."
        )
        if self._drawn:
            yield f"{table.place}: orders that name no customer, and get one drawn: {self._drawn:,}."
        else:
            yield f"{table.place}: every order says where it goes, so the customers' weights are not used."
        if len(self._calls_per_week) > 1 and (drawn := sum(row.terminal is None for row in table.orders)):
            yield f"{table.place}: orders that name no terminal, and get one of their carrier's: {drawn:,}."
        for is_read_in_part, note in _READ_IN_PART:
            if rows := [
                k for k, row in zip(table.row_numbers, table.orders, strict=True) if is_read_in_part(row)
            ]:
                yield f"{table.place}: {note}: {listed(rows)}."
        if gaps := [(a, b) for a, b in pairwise(days) if b - a > _LONG_GAP_DAYS]:
            row = table.row_numbers[self._by_day[gaps[0][0]][0]]
            yield f"{table.place}: no order follows row {row} for {gaps[0][1] - gaps[0][0]:,} days."


def _services_used(table: OrderTable, usual: Services) -> Services:
    """The port's services, with the shares of cargo that the table's orders give them."""
    shares: dict[Service, float] = dict.fromkeys(usual.shares, 0.0)
    for named, orders in Counter((row.terminal, row.carrier) for row in table.orders).items():
        for service, part in usual.among(*named).items():
            shares[service] += part * orders / len(table.orders)
    return Services(shares)


def _has_time_of_day(row: OrderRow) -> bool:
    return bool(row.available.minute or row.deadline.minute)


def _has_window_of_days(row: OrderRow) -> bool:
    window, date = row.window, row.available.date
    is_early = bool(window.date and date and window.date < date)
    return is_early or (window.to_minute or 0) - (window.from_minute or 0) > MINUTES_A_DAY


_READ_IN_PART = (
    (_has_time_of_day, "a run uses the day of an availability or a deadline, and not the time of day"),
    (
        _has_window_of_days,
        "of a window that is before its order's date, or lasts days, a run uses only the hours",
    ),
)


def unique_ids(table: OrderTable) -> list[str]:
    """A unique name for each order. A container may call again, and is then 'MSKU123 (2)'."""
    taken = {row.id for row in table.orders}
    numbers: dict[str, Iterator[int]] = {}
    names = []
    for row in table.orders:
        if row.id in numbers:
            names.append(next(name for n in numbers[row.id] if (name := f"{row.id} ({n})") not in taken))
        else:
            numbers[row.id] = count(2)
            names.append(row.id)
    return names
