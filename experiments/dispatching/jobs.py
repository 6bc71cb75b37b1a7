"""A dispatcher's rows as the port's tasks. Unlike a simulation, a plan leaves nothing to chance."""

from collections.abc import Iterator
from math import inf

from draysim.agents.firm.planning.allowance import ChassisAllowance
from draysim.agents.firm.planning.worklist import choose_tasks
from draysim.environment.cargo.dated_demand import DatedDemand, unique_ids
from draysim.environment.cargo.orders import Order, Status
from draysim.environment.chassis.pools import Chassis
from draysim.environment.day.tours import Task, task_for
from draysim.environment.inputs.dates import Moment
from draysim.environment.inputs.orders.load_list import OrderRow
from draysim.environment.inputs.table import Faults
from draysim.environment.port import Port
from draysim.environment.routing.facilities import Facility
from draysim.environment.routing.itinerary import PICKUPS
from draysim.experiments.dispatching.request import Brief

_NO_DEADLINE_DAYS = 365


def tasks_of(brief: Brief, port: Port) -> list[Task]:
    """One for each row, in order."""
    _check_terminals(brief, port)
    hours, rows = port.settings_today.warehouses, brief.orders.orders
    usual = hours.opens_hour * 60, hours.closes_hour * 60
    orders = [
        _order(row, name, brief, port) for row, name in zip(rows, unique_ids(brief.orders), strict=True)
    ]
    tasks = []
    for task, row in zip(
        choose_tasks(orders, port, ChassisAllowance(port, brief.firm.name)), rows, strict=True
    ):
        if not row.is_import and (task.order.due_day <= port.day or row.deadline.minute):
            task = task_for(task.order, task.stock, port)  # With its cut-off at hand, not to the drop yard.
        earliest, latest = (max(minute, 0) for minute in row.window.on(brief.date, *usual) or usual)
        tasks.append(task._replace(earliest=earliest, latest=latest, service_minutes=row.service_minutes))
    return tasks


def _check_terminals(brief: Brief, port: Port) -> None:
    """No real truck is sent to a terminal that was drawn by lot, or to one that has closed."""
    faults, services = Faults(brief.orders.place, brief.orders.row_numbers), port.berths.services
    for k, row in enumerate(brief.orders.orders):
        if row.terminal is None and len(services.terminals(row.carrier)) > 1:
            names = ", ".join(port.name_of(site) for site in services.terminals(row.carrier))
            faults.add(k, "", f"names no terminal. Give one in a column 'terminal': {names}.")
        for column, site in (("terminal", row.terminal), ("empty at", row.empty_site)):
            if isinstance(site, Facility) and site.is_terminal and port.terminals[site].settings.closed:
                faults.add(
                    k, column, f"names '{port.name_of(site)}', which has closed. Name another terminal."
                )
    faults.check()


def _order(row: OrderRow, name: str, brief: Brief, port: Port) -> Order:
    settings, today = port.settings_today, port.day
    assert isinstance(port.demand, DatedDemand)
    order = port.demand.order(row, name, today, settings)
    order.terminal = row.terminal or next(iter(port.berths.services.terminals(row.carrier)))
    order.live = _closes_today(row, brief) if row.live is None else row.live
    order.empty_site = row.empty_site if isinstance(row.empty_site, Facility) else order.terminal
    known_box = row.carrier is not None or settings.demand.share_empties
    order.reusable = known_box and settings.demand.street_turn_share > 0
    since, due = row.available.date, row.deadline.date
    order.ready_day = today - ((brief.date - since).days if brief.date and since else 0)
    order.due_day = today + ((due - brief.date).days if brief.date and due else _NO_DEADLINE_DAYS)
    order.status = Status.AT_TERMINAL if row.is_import else Status.BOOKED
    if row.job in PICKUPS:
        order.status, order.delivered_day = Status.AT_CUSTOMER, 0
        if settings.chassis.stays_with_container:
            order.chassis = Chassis(0, order.kind, port.supply.open_to(order)[0].near(order.terminal)[0], inf)
    return order


def _closes_today(row: OrderRow, brief: Brief) -> bool:
    return not row.is_import and row.deadline != Moment() and row.deadline.date in (None, brief.date)


def assumptions(brief: Brief, port: Port) -> Iterator[str]:
    """What was taken for the cells that the rows leave open."""
    rows = brief.orders.orders
    if count := sum(row.live is None and not _closes_today(row, brief) for row in rows):
        yield f"Orders that do not say 'live' or 'drop', and are dropped: {count:,}."
    closing = [row for row in rows if _closes_today(row, brief)]
    if count := sum(row.live is None for row in closing):
        yield f"Exports that do not say 'live' or 'drop', and are packed live for today's cut-off: {count:,}."
    collected = {row.id for row in closing if row.job in PICKUPS}
    if stranded := [row.id for row in closing if row.live is False and row.id not in collected]:
        yield (
            f"Exports that only get their empty, and miss today's cut-off: {', '.join(stranded[:10])}"
            f"{' and more' * (len(stranded) > 10)}. Make each live, or add its job 'pick up loaded'."
        )
    if not port.settings_today.demand.share_empties and (count := sum(row.carrier is None for row in rows)):
        yield f"Orders with no ocean carrier, whose empties therefore make no street turn: {count:,}."
    if count := sum(row.is_import and row.deadline.minute is not None for row in rows):
        yield f"Imports whose deadline's time of day is not used, since fees run by the day: {count:,}."
    if all(row.empty_site is None for row in rows):
        other = ", or name another terminal" if len(port.terminals) > 1 else ""
        yield f"Empties come from and go to the order's terminal. A column 'empty at' can say 'depot'{other}."
