"""A day's plan as tables that a dispatcher can work from."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from draysim.environment.day.tours import Task
from draysim.experiments.dispatching.planning import DayPlan
from draysim.experiments.dispatching.timetable import Halt
from draysim.experiments.output.formatting import clock
from draysim.experiments.output.spreadsheets import write_csv, write_xlsx

FORMAT = "draysim-dispatch/1"


def headline(plan: DayPlan) -> str:
    halts = [halt for truck in plan.trucks for halt in truck.halts]
    hours = sum(truck.tour.returns - truck.tour.leaves for truck in plan.trucks) / 60
    name = ", ".join(str(part) for part in (plan.brief.firm.name, plan.brief.date) if part)
    return (
        f"{name}: {len(plan.tasks) - len(plan.left)} of {len(plan.tasks)} jobs on {len(plan.trucks)} "
        f"truck{'s' * (len(plan.trucks) != 1)}, {hours:,.1f} h, {sum(halt.km for halt in halts):,.0f} km"
    )


def sheets(plan: DayPlan) -> dict[str, pd.DataFrame]:
    tables = {
        "Stops": (_stops, "truck, arrive, start, leave, place, work, appointment, km, pulling"),
        "Appointments": (_appointments, "period, order, move, carrier, truck, at the gate, terminal"),
        "Street turns": (_street_turns, "empty of, from, reused for, at, truck"),
        "Subcontracted": (_subcontracted, "order, job, customer, truck, pay usd"),
        "Left": (_left, "order, row, job, customer, reason"),
    }
    frames = {
        title: pd.DataFrame(list(rows(plan)), columns=columns.split(", "))
        for title, (rows, columns) in tables.items()
    }
    if len(plan.day.gates) == 1:
        del frames["Appointments"]["terminal"]
    return frames


def write_plan(plan: DayPlan, path: Path) -> None:
    """A workbook has a sheet for each table. A CSV file has the stops, and then the orders that are left."""
    tables = sheets(plan)
    if path.suffix.lower() == ".xlsx":
        about = pd.DataFrame({"about": [headline(plan), *plan.notes, f"Format: {FORMAT}"]})
        write_xlsx(tables | {"About": about}, path)
        return
    stops = tables["Stops"]
    left = [
        {"truck": "left", "place": row.customer, "work": f"{row.job} {row.order}: {row.reason}"}
        for row in tables["Left"].itertuples()
    ]
    write_csv(pd.DataFrame([*stops.to_dict("records"), *left], columns=stops.columns), path)


def _words(name: str) -> str:
    return name.replace("_", " ").replace("-", " ")


def _place(plan: DayPlan, place: int) -> str:
    port = plan.day.port
    return "depot" if place == port.firms[plan.brief.firm.name].yard else port.geography.names[place]


def _job(plan: DayPlan, task: Task) -> tuple[str, str]:
    return _words(task.job), _place(plan, task.place)


def _period(plan: DayPlan, halt: Halt) -> str:
    """The appointment period, if the stop needs one."""
    appointment = halt.appointment(plan.day)
    return "-".join(map(clock, appointment[0])) if appointment else ""


def _work(halt: Halt) -> str:
    if halt.task:
        turn = f", with the empty of {halt.turned_from.order.container}" if halt.turned_from else ""
        return f"{_words(halt.task.job)} {halt.task.order.container}{turn}"
    if not halt.errand:
        return "end"
    boxes = {move.action: f" {move.container}" for move in halt.moves}
    return ", ".join(_words(action) + boxes.get(action, "") for action in halt.errand.stop.actions)


def _stops(plan: DayPlan) -> Iterator[tuple[object, ...]]:
    for truck in plan.trucks:
        yield truck.name, "", "", clock(truck.tour.leaves), "depot", "start", "", 0.0, ""
        for halt in truck.halts:
            times = (clock(halt.starts), clock(halt.leaves)) if halt.task or halt.errand else ("", "")
            what = _place(plan, halt.place), _work(halt), _period(plan, halt)
            yield truck.name, clock(halt.arrives), *times, *what, round(halt.km, 1), str(halt.load)


def _appointments(plan: DayPlan) -> list[tuple[object, ...]]:
    rows = plan.brief.orders.orders
    carriers = {task.order.container: row.carrier or "" for task, row in zip(plan.tasks, rows, strict=True)}
    booked = [
        (
            _period(plan, halt),
            move.container,
            _words(move.action),
            carriers[move.container],
            truck.name,
            clock(halt.starts),
            _place(plan, halt.place),
        )
        for truck in plan.trucks
        for halt in truck.halts
        if (appointment := halt.appointment(plan.day))
        for move in appointment[1]
    ]
    return [*sorted(booked, key=lambda row: (row[-1], row[0], row[-2]))]


def _street_turns(plan: DayPlan) -> Iterator[tuple[object, ...]]:
    for truck in plan.trucks:
        for halt in truck.halts:
            if halt.task and halt.turned_from:
                ends = [(t.order.container, _place(plan, t.place)) for t in (halt.turned_from, halt.task)]
                yield *ends[0], *ends[1], truck.name


def _subcontracted(plan: DayPlan) -> Iterator[tuple[object, ...]]:
    share = plan.day.settings.owner_operators.pay_share
    for truck in plan.trucks:
        for task in (assignment.task for assignment in truck.tour.assignments if truck.subcontracted):
            pay = round(share * task.tariff_usd, 2)
            yield task.order.container, *_job(plan, task), truck.name, pay


def _left(plan: DayPlan) -> Iterator[tuple[object, ...]]:
    for task, row in zip(plan.tasks, plan.brief.orders.row_numbers, strict=True):
        if reason := plan.left.get(task.order.container):
            yield task.order.container, row, *_job(plan, task), reason
