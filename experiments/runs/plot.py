"""One run, day by day, on one page."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import days_of_change
from draysim.experiments.output.palette import (
    BLUE,
    CHASSIS_COLOURS,
    GREEN,
    GREY,
    ORANGE,
    SERIES_COLOURS,
    VERMILION,
)
from draysim.experiments.runs.differences import port_name

_PANELS = (
    (
        "Gate",
        "per open day",
        {"gate_moves": "moves", "slots_booked": "slots booked", "slots_offered": "slots offered"},
    ),
    ("Turn time", "minutes", {"visit_minutes": "whole turn", "queue_minutes": "gate queue"}),
    (
        "Work waiting",
        "jobs or containers",
        {
            "backlog": "backlog",
            "imports_in_yard": "imports in the yard",
            "chassis_refused": "for want of a chassis",
        },
    ),
    (
        "Dwell",
        "days",
        {"terminal_dwell_days": "imports in the terminal", "street_dwell_days": "on the street"},
    ),
    (
        "Trucks",
        "trucks",
        {
            "trucks_working": "working",
            "owner_operators": "owner-operators",
            "company_trucks": "company trucks",
        },
    ),
)
_TERMINAL_PANELS = (
    ("Gate moves by terminal", "per open day", "gate_moves", 1),
    ("Turn time by terminal", "minutes", "visit_minutes", 1),
    ("Yard fill by terminal", "% of room", "yard_fill", 100),
)
_DASHES = ("-", "--", ":", "-.")


def plot_run(
    daily: pd.DataFrame,
    scenario: Scenario,
    seed: int,
    warmup_days: int,
    terminals: pd.DataFrame,
) -> Figure:
    """A table of several `terminals` adds a row of panels."""
    each = [days for _, days in terminals.groupby("terminal", sort=False)]
    rows = 3 if len(each) > 1 else 2
    figure = Figure(figsize=(13, 3.75 * rows), layout="constrained")
    figure.suptitle(f"{port_name(scenario)}, seed {seed} (warm-up shaded)", parse_math=False)
    grid = figure.subplots(rows, 3, sharex=True)
    *panels, chassis = grid[:2].flat
    open_days = daily[daily["open"]]
    for axes, (title, unit, lines) in zip(panels, _PANELS, strict=True):
        for (column, label), colour in zip(lines.items(), (BLUE, ORANGE, GREEN, VERMILION), strict=False):
            values = open_days[column].astype(float)
            if values.notna().any():
                axes.plot(
                    open_days["day"],
                    values,
                    label=label,
                    color=colour,
                    marker="." if len(daily) < 61 else "",
                )
        _finish(axes, title, unit, scenario, len(daily), warmup_days)

    states = [daily[f"chassis_{state}"] for state in CHASSIS_COLOURS]
    labels = [state.replace("_", " ") for state in CHASSIS_COLOURS]
    chassis.stackplot(daily["day"], *states, labels=labels, colors=list(CHASSIS_COLOURS.values()))
    _finish(chassis, "Chassis at night", "chassis", scenario, len(daily), warmup_days)
    if len(each) > 1:
        for axes, (title, unit, column, factor) in zip(grid[2], _TERMINAL_PANELS, strict=True):
            drawn = [_terminal_line(axes, k, days, factor * days[column]) for k, days in enumerate(each)]
            _finish(axes, title, unit, scenario, len(daily), warmup_days)
        names = [days["terminal"].iloc[0] for days in each]
        columns = min(7, 130 // (6 + max(map(len, names))))
        legend = figure.legend(
            drawn, [""] * len(names), loc="outside lower center", ncols=columns, frameon=False
        )
        # Set afterwards, since matplotlib may leave out a label that starts with an underscore.
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set(text=name, parse_math=False)
    return figure


def _terminal_line(axes: Axes, number: int, days: pd.DataFrame, values: "pd.Series[float]") -> Line2D:
    lap, colour = divmod(number, len(SERIES_COLOURS))
    return axes.plot(
        days["day"][days["open"]],
        values[days["open"]].astype(float),
        color=SERIES_COLOURS[colour],
        linestyle=_DASHES[lap % len(_DASHES)],
        marker="." if len(days) < 61 else "",
    )[0]


def _finish(axes: Axes, title: str, unit: str, scenario: Scenario, days: int, warmup_days: int) -> None:
    axes.axvspan(0.5, warmup_days + 0.5, color=GREY, alpha=0.15, linewidth=0)
    for day in days_of_change(scenario):
        if day <= days:
            axes.axvline(day - 0.5, color=GREY, linestyle=":")
    axes.set(
        title=title,
        xlabel="day",
        ylabel=unit,
        xlim=(0.5, days + 0.5),
        ylim=(0, 1.25 * axes.get_ylim()[1]),
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.spines[["top", "right"]].set_visible(False)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", ncols=2, fontsize="small", frameon=False)
