"""A day's plan as a Gantt chart: one bar for each truck."""

from math import inf
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MultipleLocator

from draysim.experiments.dispatching.planning import DayPlan, TruckDay
from draysim.experiments.dispatching.sheets import headline
from draysim.experiments.dispatching.timetable import Halt
from draysim.experiments.output.formatting import clock
from draysim.experiments.output.palette import BLACK, GREEN, LOAD_COLOURS, SKY, VERMILION

_STAYS = {"customer": GREEN, "terminal": VERMILION, "yard or depot": SKY}
_DRIVE_HEIGHT, _STAY_HEIGHT = 0.14, 0.36
_STREET_TURN: dict[str, Any] = {"marker": "D", "color": BLACK, "markersize": 5, "linestyle": "none"}
_LONGEST_LABEL = 14
_LETTERS_ACROSS = 160
_TALLEST_INCHES = 200


def gantt(plan: DayPlan) -> Figure:
    rows = max(1, len(plan.trucks))
    figure = Figure(figsize=(13, min(1.9 + 0.7 * rows, _TALLEST_INCHES)), layout="constrained")
    axes = figure.subplots()
    axes.axvspan(*plan.day.port.gate_minutes, color="0.95", zorder=0)
    for row, truck in enumerate(plan.trucks):
        axes.hlines(
            row, truck.tour.leaves, truck.tour.returns, color=BLACK, linewidth=1, linestyle=":", zorder=1
        )
        for halt in truck.halts:
            _draw(axes, plan, row, halt)
    axes.set_yticks(range(len(plan.trucks)), [truck.name for truck in plan.trucks])
    axes.set_ylim(rows - 0.45, -0.6)
    axes.xaxis.set_major_locator(MultipleLocator(60))
    axes.xaxis.set_major_formatter(lambda minute, _: clock(minute))
    axes.grid(axis="x", color="0.85", linewidth=0.6)
    axes.set_axisbelow(True)
    axes.use_sticky_edges = False
    axes.margins(x=0.02)
    first, last = axes.get_xlim()
    for row, truck in enumerate(plan.trucks):
        _label_jobs(axes, row, truck, (last - first) / _LETTERS_ACROSS)
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.set_title(headline(plan), loc="left", parse_math=False)
    legend = [
        *(
            Line2D([], [], color=colour, linewidth=5, label=f"driving, {load}")
            for load, colour in LOAD_COLOURS.items()
        ),
        *(Patch(color=colour, label=f"at {place}") for place, colour in _STAYS.items()),
        Line2D([], [], color=BLACK, linewidth=1, linestyle=":", label="waiting"),
        Line2D([], [], color=BLACK, linewidth=1, marker="|", label="appointment period"),
        Line2D([], [], **_STREET_TURN, label="street turn"),
        Patch(color="0.92", label="gate open"),
    ]
    figure.legend(handles=legend, loc="outside lower center", ncols=6, frameon=False, fontsize=9)
    return figure


def _draw(axes: Axes, plan: DayPlan, row: int, halt: Halt) -> None:
    axes.barh(
        row,
        halt.arrives - halt.sets_off,
        _DRIVE_HEIGHT,
        halt.sets_off,
        color=LOAD_COLOURS[halt.load],
        zorder=2,
    )
    place = "customer" if halt.task else "yard or depot" if halt.period is None else "terminal"
    enters = halt.starts - (plan.day.settings.warehouses.gate_minutes if halt.task else 0)
    axes.barh(row, halt.leaves - enters, _STAY_HEIGHT, enters, color=_STAYS[place], zorder=2)
    if appointment := halt.appointment(plan.day):
        axes.plot(appointment[0], [row + 0.28] * 2, color=BLACK, linewidth=1, marker="|")
    if halt.period is not None and len(plan.day.gates) > 1:
        name = plan.day.port.geography.names[halt.place][:_LONGEST_LABEL]
        style: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 7, "color": "white"}
        axes.text((enters + halt.leaves) / 2, row, name, parse_math=False, **style)
    if halt.turned_from:
        axes.plot((halt.sets_off + halt.arrives) / 2, row, **_STREET_TURN, zorder=3)


def _label_jobs(axes: Axes, row: int, truck: TruckDay, letter_minutes: float) -> None:
    """Each label goes over its job, on the lower of two lines where there is room."""
    taken_until = [-inf, -inf]
    for halt in truck.halts:
        if halt.task:
            name = halt.task.order.container
            label = name if len(name) <= _LONGEST_LABEL else f"\u2026{name[1 - _LONGEST_LABEL :]}"
            width = (len(label) + 1) * letter_minutes
            left = (halt.starts + halt.leaves - width) / 2
            line = 0 if taken_until[0] <= max(left, taken_until[1]) else 1
            taken_until[line] = max(left, taken_until[line]) + width
            middle = taken_until[line] - width / 2
            axes.text(middle, row - 0.22 - 0.19 * line, label, ha="center", fontsize=8, parse_math=False)
