"""A day's plan as a Gantt chart: one bar for each truck."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MultipleLocator

from draysim.experiments.dispatching.planning import DayPlan
from draysim.experiments.dispatching.sheets import clock, headline
from draysim.experiments.dispatching.timetable import Halt
from draysim.experiments.palette import BLACK, GREEN, LOAD_COLOURS, SKY, VERMILION

_STAYS = {"customer": GREEN, "terminal": VERMILION, "other yard": SKY}
_DRIVE_HEIGHT, _STAY_HEIGHT = 0.14, 0.36
_LONGEST_LABEL = 14
_TALLEST_INCHES = 200


def gantt(plan: DayPlan) -> Figure:
    rows = max(1, len(plan.trucks))
    figure = Figure(figsize=(13, min(1.9 + 0.62 * rows, _TALLEST_INCHES)), layout="constrained")
    axes = figure.subplots()
    book = plan.day.book
    axes.axvspan(book.periods[0][0], book.periods[-1][1], color="0.95", zorder=0)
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
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.set_title(headline(plan), loc="left", parse_math=False)
    legend = [
        *(
            Line2D([], [], color=colour, linewidth=5, label=f"driving, {load}")
            for load, colour in LOAD_COLOURS.items()
        ),
        *(Patch(color=colour, label=f"at the {place}") for place, colour in _STAYS.items()),
        Line2D([], [], color=BLACK, linewidth=1, linestyle=":", label="waiting"),
        Line2D([], [], color=BLACK, linewidth=1, marker="|", label="appointment period"),
        Patch(color="0.92", label="gate open"),
    ]
    figure.legend(handles=legend, loc="outside lower center", ncols=5, frameon=False, fontsize=9)
    return figure


def _draw(axes: Axes, plan: DayPlan, row: int, halt: Halt) -> None:
    book = plan.day.book
    axes.barh(
        row,
        halt.arrives - halt.sets_off,
        _DRIVE_HEIGHT,
        halt.sets_off,
        color=LOAD_COLOURS[halt.load],
        zorder=2,
    )
    place = "customer" if halt.task else "other yard" if halt.period is None else "terminal"
    axes.barh(row, halt.leaves - halt.starts, _STAY_HEIGHT, halt.starts, color=_STAYS[place], zorder=2)
    if halt.period is not None and any(move.action in book.slot_moves for move in halt.moves):
        axes.plot(book.periods[halt.period], [row + 0.28] * 2, color=BLACK, linewidth=1, marker="|")
    if halt.task:
        name = halt.task.order.container
        label = name if len(name) <= _LONGEST_LABEL else f"\u2026{name[1 - _LONGEST_LABEL :]}"
        label += " (street turn)" * bool(halt.turned_from)
        # Two jobs at one customer follow closely, so the label of the second starts where its job does.
        close = halt.km == 0
        at = halt.starts if close else halt.leaves
        axes.text(at, row - 0.21, label, ha="left" if close else "right", fontsize=8, parse_math=False)
