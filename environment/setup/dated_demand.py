"""The cargo as a user's table of dated orders gives it. What a row leaves open is drawn as usual."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from datetime import timedelta
from itertools import count, pairwise

import numpy as np

from draysim.environment.cargo.demand import Arrivals, Demand
from draysim.environment.cargo.orders import Order, Status, chassis_kind
from draysim.environment.geography import Geography
from draysim.environment.parties import Firm
from draysim.environment.random_streams import RandomStreams
from draysim.environment.scenario import Scenario
from draysim.environment.tables.orders import OrderRow, OrderTable

_LONG_GAP_DAYS = 30


class DatedDemand(Demand):
    """Day 1 is the Monday of the first order's week."""

    def __init__(
        self,
        scenario: Scenario,
        streams: RandomStreams,
        geography: Geography,
        firm_sizes: Mapping[str, float],
        table: OrderTable,
    ) -> None:
        firms = [Firm(name, 0, size) for name, size in firm_sizes.items()]
        super().__init__(scenario, streams, geography.customers, np.ones(len(geography.customers)), firms)
        self.customer_weights = np.zeros(len(geography.customers))
        self._table, self._geography = table, geography
        self._names = unique_ids(table)
        dates = [row.date for row in table.orders if row.date]
        self._monday = min(dates) - timedelta(min(dates).weekday()) if dates else None
        self._by_day: defaultdict[int, list[int]] = defaultdict(list)
        for k, row in enumerate(table.orders):
            self._by_day[self._day_of(row)].append(k)
            self.customer_weights[self._place(row) - geography.customers[0]] += 1

        rows = table.orders
        first, last = min(self._by_day), max(self._by_day)
        working_days = max(1, sum(map(self._week.is_working, range(first, last + 1))))
        self._mean_orders = len(rows) / working_days
        self._import_share = sum(row.is_import for row in rows) / len(rows)
        kinds = Counter(chassis_kind(row.size_ft, row.reefer) for row in rows)
        self.kind_shares = {kind: orders / len(rows) for kind, orders in sorted(kinds.items())}
        if named := Counter(row.carrier for row in table.orders if row.carrier):
            self.carriers = sorted(named)
            each = (len(table.orders) - named.total()) / len(named)
            self.carrier_shares = {name: (named[name] + each) / len(table.orders) for name in self.carriers}
        self.notes = list(self._notes()) if table.dated else []

    def usual_day(self, settings: Scenario) -> tuple[float, float]:
        return self._mean_orders, self._import_share

    def arrivals(self, day: int, settings: Scenario) -> Arrivals:
        """A surge repeats imports, or leaves some out, so that there are `import_factor` times as many."""
        demand, arrivals = settings.demand, Arrivals([], [])
        weekly = self._mean_orders * demand.working_days_per_week
        slots = weekly * max(self._import_share, 1 - self._import_share) / demand.vessel_calls_per_week
        for _ in self._vessels_due(day, settings):
            arrivals.backhaul.append((day, round(slots * settings.terminal.backhaul_ratio)))
        for k in self._by_day.get(day, ()):
            row, name = self._table.orders[k], self._names[k]
            factor = settings.conditions.import_factor if row.is_import else 1.0
            for copy in range(int(factor + self._streams.uniform("surge", name))):
                arrivals.orders.append(self.order(row, f"{name} +{copy}" if copy else name, day, settings))
        return arrivals

    def order(self, row: OrderRow, name: str, day: int, settings: Scenario) -> Order:
        """A row as an order that is free to move on `day`."""
        (draws,) = self._draw_exactly(1, "order", name)
        order = self._order(name, Status.ON_VESSEL if row.is_import else Status.BOOKED, day, draws, settings)
        order.customer, order.size_ft, order.reefer = self._place(row), row.size_ft, row.reefer
        order.firm, order.carrier = row.firm or order.firm, row.carrier or order.carrier
        order.live = order.live if row.live is None else row.live
        order.empty_site = order.empty_site if row.empty_site is None else row.empty_site
        order.release_days, order.service_minutes = 0, row.service_minutes
        order.window = row.window(settings.warehouses.opens_hour * 60, settings.warehouses.closes_hour * 60)
        days_left = (row.deadline - row.date).days if row.deadline and row.date else None
        if row.is_import:
            order.ashore_day, order.free_days = day, days_left
        else:
            usual = self._week.after(day, settings.tariffs.export_lead_days)
            order.ready_day = self._week.after(day, 0)
            order.due_day = usual if days_left is None else day + days_left
        return order

    def _place(self, row: OrderRow) -> int:
        places = self._geography.order_sites if row.own_site else self._geography.customers
        return int(places[row.site])

    def _day_of(self, row: OrderRow) -> int:
        return (row.date - self._monday).days + 1 if row.date and self._monday else 1

    def _notes(self) -> Iterator[str]:
        table, days = self._table, sorted(self._by_day)
        yield (
            f"{table.place}: {len(table.orders):,} orders on days {days[0]} to {days[-1]:,}, where day 1 is "
            f"Monday {self._monday}. They stand in for demand.orders_per_day and the shares of cargo."
        )
        if gaps := [(a, b) for a, b in pairwise(days) if b - a > _LONG_GAP_DAYS]:
            row = table.row_numbers[self._by_day[gaps[0][0]][0]]
            yield f"{table.place}: no order follows row {row} for {gaps[0][1] - gaps[0][0]:,} days."


def unique_ids(table: OrderTable) -> list[str]:
    """A container may call again, and an order's name must be its own: the second is 'MSKU123 (2)'."""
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
