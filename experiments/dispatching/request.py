"""What a dispatcher asks for, and the firm, trucks and rows of orders that this comes to."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path

from draysim.environment.errors import InputError, suggest
from draysim.environment.inputs.firms import FirmRow, FirmTable
from draysim.environment.inputs.locations import NO_SITES, Sites, misplaced
from draysim.environment.inputs.names import Names
from draysim.environment.inputs.orders.load_list import OrderTable
from draysim.environment.inputs.table import Faults
from draysim.environment.own_tables import OwnTables, read_own_tables
from draysim.environment.routing.itinerary import PICKUPS
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.places import Point
from draysim.environment.terminal.settings import port_degrees
from draysim.environment.week import MINUTES_A_DAY

MAX_JOBS = 1000
_UNNAMED_FIRM = "your firm"


@dataclass(frozen=True)
class DispatchRequest:
    """What is None is taken from the orders or from the scenario's table of firms."""

    orders: Path
    firm: str | None = None
    date: dt.date | None = None
    depot: Point | None = None
    trucks: int | None = None
    owner_operators: int | None = None
    gate_wait_minutes: float = 0.0
    seed: int = 1


@dataclass(frozen=True)
class Brief:
    firm: FirmRow
    date: dt.date | None
    orders: OrderTable
    """The firm's own that may move by that date."""
    depot: Sites
    notes: tuple[str, ...]

    @property
    def tables(self) -> OwnTables:
        return OwnTables(FirmTable((self.firm,), self.depot, ()), self.orders)


def read_brief(request: DispatchRequest, scenario: Scenario) -> Brief:
    own = read_own_tables(scenario, days_jobs=request.orders)
    assert own.orders is not None
    name = _firm_name(request, own.firms, own.orders)
    notes: list[str] = []
    orders, date = _todays(own.orders, name, request.date, notes)
    _check_order_of_jobs(orders, date)

    firm, depot = FirmRow(name, len(orders.orders), 0, None), NO_SITES
    if own.firms:
        k, depots = [row.name for row in own.firms.firms].index(name), own.firms.depots
        firm = replace(own.firms.firms[k], share=None)
        depot = Sites(depots.place, (depots.row_numbers[k],), ("depot",), (depots.locations[k],))
    elif request.trucks is None:
        notes.append("The plan uses as many trucks as it needs. Say how many there are with --trucks.")
    if request.trucks is not None:
        firm = replace(firm, trucks=request.trucks)
    if request.owner_operators is not None:
        firm = replace(firm, owner_operators=request.owner_operators)
    if not firm.trucks + firm.owner_operators:
        raise InputError("the firm has no truck. Raise --trucks or --owner-operators.")
    if request.depot:
        if cause := misplaced(request.depot, port_degrees(scenario)):
            raise InputError(f"--depot: {cause}")
        depot = Sites("--depot", (), ("depot",), (request.depot,))
    elif not depot:
        notes.append("The depot is a made-up place near the terminal. Give yours with --depot.")
    return Brief(firm, date, orders, depot, tuple(notes))


def _firm_name(request: DispatchRequest, firms: FirmTable | None, orders: OrderTable) -> str:
    named = list(dict.fromkeys(row.firm for row in orders.orders if row.firm))
    known = [firm.name for firm in firms.firms] if firms else named
    if request.firm is None:
        if len(choices := named or known or [_UNNAMED_FIRM]) > 1:
            raise InputError(f"there are several firms. Name one with --firm: {', '.join(choices[:20])}.")
        return choices[0]
    if not known:
        return request.firm or _UNNAMED_FIRM
    if len(found := Names(known, "").matches(request.firm)) != 1:
        raise InputError(f"--firm: there is no firm '{request.firm}'. {suggest(request.firm, known)}")
    return known[found[0]]


def _todays(
    table: OrderTable, firm: str, date: dt.date | None, notes: list[str]
) -> tuple[OrderTable, dt.date | None]:
    own = [k for k, row in enumerate(table.orders) if row.firm in (None, firm)]
    if others := len(table.orders) - len(own):
        notes.append(f"Orders of other firms, which are not planned: {others:,}.")
    dates = {day for k in own if (day := table.orders[k].available.date)}
    windows = {day for k in own if (day := table.orders[k].window.date)}
    deadlines = {day for k in own if (day := table.orders[k].deadline.date)}
    if date is None and len(dates) > 1:
        raise InputError(
            f"{table.place} has orders from {min(dates)} to {max(dates)}. Name the day to plan with --date."
        )
    if date is None and not dates and (named := windows | deadlines):
        notes.append(
            f"The day is taken to be the first of a window or deadline, {min(named)}. Name it with --date."
        )
    date = date or min(dates or windows | deadlines, default=None)
    ready = [k for k in own if date is None or (table.orders[k].available.date or date) <= date]
    if later := len(own) - len(ready):
        notes.append(f"Orders dated after {date}, which are not planned: {later:,}.")
    if not ready:
        raise InputError(
            f"{table.place} has no order for {firm}{f' by {date}' if later else ''}. Check --firm and --date."
        )
    if len(ready) > MAX_JOBS:
        raise InputError(
            f"{table.place} has {len(ready):,} jobs for the day; the limit is {MAX_JOBS:,}. Divide them."
        )
    rows = tuple(replace(table.orders[k], firm=firm) for k in ready)
    return replace(table, orders=rows, row_numbers=tuple(table.row_numbers[k] for k in ready)), date


def _check_order_of_jobs(table: OrderTable, date: dt.date | None) -> None:
    """The search knows of no order among jobs, so only their windows can put a delivery before its pickup."""
    faults, delivered_by = Faults(table.place, table.row_numbers), defaultdict(list)
    windows = [row.window.on(date, 0, inf) or (0, inf) for row in table.orders]
    for row, (_, latest) in zip(table.orders, windows, strict=True):
        if row.job not in PICKUPS:
            delivered_by[row.id, row.is_import].append(latest + (row.service_minutes or 0))
    for k, row in enumerate(table.orders):
        ends = delivered_by[row.id, row.is_import]
        if row.job in PICKUPS and ends and windows[k][0] <= max(ends) and windows[k][0] < MINUTES_A_DAY:
            faults.add(
                k,
                "",
                f"picks up '{row.id}', which is also delivered today. "
                "Give the pickup a window that opens after the delivery is sure to be done.",
            )
    faults.check()
