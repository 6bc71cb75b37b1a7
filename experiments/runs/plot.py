"""One run, day by day, on one page."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import turning_days
from draysim.experiments.output.palette import BLUE, CHASSIS_COLOURS, GREEN, GREY, ORANGE, VERMILION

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


def plot_run(daily: pd.DataFrame, scenario: Scenario, seed: int, warmup_days: int) -> Figure:
    figure = Figure(figsize=(13, 7.5), layout="constrained")
    figure.suptitle(f"{scenario.name}, seed {seed} (warm-up shaded)", parse_math=False)
    *panels, chassis = figure.subplots(2, 3, sharex=True).flat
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
    return figure


def _finish(axes: Axes, title: str, unit: str, scenario: Scenario, days: int, warmup_days: int) -> None:
    axes.axvspan(0.5, warmup_days + 0.5, color=GREY, alpha=0.15, linewidth=0)
    for day in turning_days(scenario):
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
