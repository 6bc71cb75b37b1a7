"""What must hold at the end of every day, whatever the scenario.

Each check counts a thing in two independent ways, so that a fault in the model shows as a difference.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import isclose
from typing import Any

from draysim.agents.stakeholder import Stakeholder
from draysim.environment.cargo.orders import Status
from draysim.environment.parties import HAULIERS, SUPPLIERS
from draysim.environment.routing.itinerary import Load
from draysim.environment.week import MINUTES_A_DAY
from draysim.experiments.runs.model import PortModel

_SLACK = 1e-6


class Audit:
    """Call `faults` after every step of the model, from its first."""

    def __init__(self, model: PortModel) -> None:
        self._model, self._port = model, model.port
        self._ordered = self._completed = 0
        self._balances: defaultdict[str, float] = defaultdict(float)
        self._rested_at: dict[tuple[str, int], float] = {}
        self._worked: defaultdict[tuple[str, int], dict[int, float]] = defaultdict(dict)
        self._standing = {stock: stock.standing for stock in self._port.supply.stocks}

    def faults(self) -> list[str]:
        checks = (
            self._containers,
            self._terminals,
            self._chassis,
            self._stocks,
            self._slots,
            self._trucks,
            self._drivers,
            self._money,
        )
        return [f"day {self._port.day}: {fault}" for check in checks for fault in check()]

    def _today(self, table: str) -> list[dict[str, Any]]:
        return self._port.records.tables()[table].rows(self._port.day)

    def _containers(self) -> Iterator[str]:
        port, (daily,) = self._port, self._today("daily")
        orders = list(port.open_orders())
        self._ordered += round(daily["orders_arrived"] * port.sample.share)
        self._completed += len(self._today("containers"))
        if self._ordered != self._completed + len(orders):
            yield f"of {self._ordered} orders, {self._completed} are completed and {len(orders)} open"
        stocks = {
            Status.AT_DROP_YARD: port.drop_yard.parked.values(),
            Status.ON_TRUCK: (),
        }
        for status, stock in stocks.items():
            if Counter(stock) != Counter(order for order in orders if order.status is status):
                yield f"the containers counted {status} are not those whose orders say so"
        if any(order.done_day is not None for order in orders):
            yield "a completed order is still open"
        carried = defaultdict(list)
        for trip in self._today("trips"):
            if trip["container"]:
                carried[trip["container"]].append(trip)
        for container, trips in carried.items():
            for before, after in pairwise(trips):
                if after["departed"] < before["arrived"] - _SLACK or after["origin"] != before["destination"]:
                    yield f"container {container} is in two places"

    def _terminals(self) -> Iterator[str]:
        port, (daily,) = self._port, self._today("daily")
        for terminal, row in zip(port.terminals.values(), self._today("terminals"), strict=True):
            orders, yard = [o for o in port.open_orders() if o.terminal == terminal.site], terminal.yard
            for status, stock in (
                (Status.ON_VESSEL, yard.offshore),
                (Status.AT_TERMINAL, yard.imports.values()),
            ):
                if Counter(stock) != Counter(order for order in orders if order.status is status):
                    yield f"{terminal.name} counts other containers {status} than the orders do"
            if (exchanged := port.sample.whole(self._exchanged_at(terminal.place))) != row["gate_moves"]:
                yield f"trucks exchanged {exchanged} containers at {terminal.name}, not {row['gate_moves']}"
            if min(yard.exports, yard.empties) < 0 or (row["visits"] and not row["open"]):
                yield f"{terminal.name} has less than nothing in its yard, or was visited while shut"
        moves = sum(visit["moves"] * visit["weight"] for visit in self._today("visits"))
        # Each terminal's count for the whole port is rounded.
        if abs(moves - daily["gate_moves"]) > len(port.terminals) * (port.sample.weight % 1 > 0) / 2 + _SLACK:
            yield "the terminals' gate moves do not add up to the port's"
        last_stop = {trip["container"]: trip["destination"] for trip in self._today("trips")}
        for order in port.turnover.completed:
            site = order.returned_to if order.is_import else order.terminal
            if site and last_stop.get(order.container) != port.places[site]:
                yield f"container {order.container} was not driven to {port.name_of(site)}, which took it in"

    def _exchanged_at(self, terminal: int) -> int:
        """From what each truck pulled on its way in and on its way out."""
        count = 0
        brought: dict[str, str | None] = {}
        for trip in self._today("trips"):
            if trip["origin"] == terminal:
                count += len(({brought[trip["truck"]]} ^ {trip["container"]}) - {None})
            brought[trip["truck"]] = trip["container"]
        return count

    def _chassis(self) -> Iterator[str]:
        port, (daily,) = self._port, self._today("daily")
        counts = [daily[f"chassis_{state}"] for state in ("available", "in_use", "in_repair")]
        if min(counts) < 0 or sum(counts) != daily["chassis_total"]:
            yield f"chassis available, in use and in repair are {counts}, of {daily['chassis_total']}"
        pools = port.supply.pools
        found = [(c, pool) for pool in pools for c in (*pool.idle(), *pool.in_use.values(), *pool.shop)]
        if len({chassis.number for chassis, _ in found}) != len(found):
            yield "a chassis is in two places"
        if any(chassis.pool is not pool for chassis, pool in found):
            yield "a chassis is in a pool that does not own it"
        parked = [(order.chassis, order) for order in port.open_orders() if order.chassis]
        if Counter(chassis for chassis, _ in parked) != Counter(
            c for pool in pools for c in pool.in_use.values()
        ):
            yield "the chassis in use are not those that stand under containers"
        for chassis, order in parked:
            if chassis.kind != order.kind or chassis.pool not in port.supply.open_to(order):
                yield f"container {order.container} stands on a chassis that may not carry it"

    def _stocks(self) -> Iterator[str]:
        port, before = self._port, self._standing
        self._standing = {stock: stock.standing for stock in port.supply.stocks}
        left_there: Counter[int] = Counter()
        for trip in self._today("trips"):
            left_there[trip["destination"]] += trip["load"] != Load.BOBTAIL
            left_there[trip["origin"]] -= trip["load"] != Load.BOBTAIL
        for stock, row in zip(port.supply.stocks, self._today("stocks"), strict=True):
            by_truck = row["returned"] + row["brought_in"] - row["taken"] - row["sent_out"]
            left_there[stock.place] -= by_truck
            if row["available"] + row["in_repair"] != before.get(stock, 0) + by_truck + row["added"]:
                yield f"the chassis that stand do not follow from yesterday's: {row}"
            if stock.in_repair != sum(chassis.stock is stock for chassis in stock.pool.shop):
                yield f"the chassis in repair are not those in the shop: {row}"
        for terminal in port.terminals.values():
            if extra := left_there[terminal.place]:
                yield f"trucks left {extra} more chassis at {terminal.name} than its stocks got"

    def _slots(self) -> Iterator[str]:
        slots = Counter((slot["terminal"], slot["start"]) for slot in self._today("appointments"))
        for period in self._today("periods"):
            booked = slots[period["terminal"], period["start"]]
            if booked != period["booked"] or booked > self._port.sample.part(period["quota"] or 0, draw=0):
                yield f"{booked} appointments in {period}"

    def _trucks(self) -> Iterator[str]:
        spells = defaultdict(list)
        for trip in self._today("trips"):
            spells[trip["truck"]].append(
                (trip["departed"], trip["arrived"], trip["origin"], trip["destination"])
            )
        places = {terminal.name: terminal.place for terminal in self._port.terminals.values()}
        for visit in self._today("visits"):
            terminal = places[visit["terminal"]]
            spells[visit["truck"]].append((visit["arrived"], visit["left"], terminal, terminal))
        for job in self._today("jobs"):
            if job["started"] is not None:
                spells[job["truck"]].append((job["started"], job["ended"], job["place"], job["place"]))
        for truck, day in spells.items():
            day.sort(key=lambda spell: spell[:2])
            for (_, ends, _, there), (begins, _, here, _) in pairwise(day):
                if begins < ends - _SLACK or here != there:
                    yield f"truck {truck} is in two places at minute {begins:.1f}"
        shifts = defaultdict(list)
        for tour in self._today("tours"):
            shifts[tour["truck"]].append((tour["left"] - _SLACK, tour["returned"] + _SLACK))
        for truck, day in spells.items():
            if not all(any(left <= s[0] and s[1] <= back for left, back in shifts[truck]) for s in day):
                yield f"truck {truck} worked outside its tours"
        for truck, times in shifts.items():
            if any(left < back - 3 * _SLACK for (_, back), (left, _) in pairwise(sorted(times))):
                yield f"truck {truck} made two tours at once"

    def _drivers(self) -> Iterator[str]:
        hours, midnight = self._port.settings_today.firms, (self._port.day - 1) * MINUTES_A_DAY
        for tour in self._today("tours"):
            truck, driver = tour["truck"], (tour["truck"], tour["shift"])
            if tour["returned"] - tour["left"] > hours.duty_hours * 60 + _SLACK:
                yield f"truck {truck} was out for {tour['returned'] - tour['left']:.0f} minutes"
            # Other trucks change drivers.
            if tour["role"] in HAULIERS and midnight + tour["left"] < self._rested_at.get(driver, 0) - _SLACK:
                yield f"truck {truck} left before its driver had rested"
            week = self._worked[driver] = {
                d: m for d, m in self._worked[driver].items() if d > tour["day"] - 7
            }
            week[tour["day"]] = tour["returned"] - tour["left"]
            if tour["role"] in HAULIERS and sum(week.values()) > hours.weekly_hours * 60 + _SLACK:
                yield f"truck {truck}'s driver was out for {sum(week.values()) / 60:.1f} hours in seven days"
            self._rested_at[driver] = midnight + tour["returned"] + hours.rest_hours * 60

    def _money(self) -> Iterator[str]:
        net: defaultdict[str, float] = defaultdict(float)
        for payment in self._today("ledger"):
            if not payment["usd"] > 0:
                yield f"a payment is not positive: {payment}"
            net[payment["payer"]] -= payment["usd"]
            net[payment["payee"]] += payment["usd"]
        for party, usd in net.items():
            self._balances[party] += usd
        accounts = {row["agent"]: row["revenue_usd"] - row["cost_usd"] for row in self._today("stakeholders")}
        for party in (net.keys() | accounts.keys()) - {SUPPLIERS}:
            if not isclose(net[party], accounts.get(party, 0.0), abs_tol=1e-4):
                yield f"{party}'s account for the day differs from the ledger"
        for agent in self._model.agents.select(agent_type=Stakeholder):
            if not isclose(agent.balance_usd, self._balances[agent.name] * agent._scale, abs_tol=1e-3):
                yield f"{agent.name}'s balance differs from its ledger rows"
