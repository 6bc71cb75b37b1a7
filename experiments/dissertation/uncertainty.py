"""Chapter 6: safety margins on packing time."""

from dataclasses import replace
from itertools import product

from draysim.agents.firm.planning.margins import cantelli_minutes, hoeffding_minutes
from draysim.experiments.dissertation import published, reliability
from draysim.experiments.dissertation.contrasts import beside, changes
from draysim.experiments.dissertation.days import chapter_3_demand, check_periods_hold
from draysim.experiments.dissertation.design import (
    Alternative,
    Chart,
    DayClass,
    DissertationStudy,
    Experiment,
    Options,
    Row,
    StudySection,
    Tables,
)
from draysim.experiments.dissertation.layouts import CHAPTER_3
from draysim.experiments.dissertation.planning import plan_each, plan_together

_RISKS = (0.1, 0.05, 0.025)
_MODELS = {
    "Cantelli": cantelli_minutes(15.87, 0.05),
    "Hoeffding 5 to 60": hoeffding_minutes([(5, 60)], 0.05),
    "Hoeffding 5 to 70": hoeffding_minutes([(5, 70)], 0.05),
    "no margin": 0.0,
}
"""Section 6.4.1, at a mean of 32.5 minutes."""

_SHORT, _LONG = (5, 10), (10, 20)
_MEAN_MINUTES = {1: 52, 2: 46}
SUBTASKS = {
    (1, 1): [_LONG] * 4,
    (1, 2): [_SHORT] * 4 + [_LONG] * 2,
    (1, 3): [_SHORT] * 8,  # As printed, its bounds do not add up to their total. These do.
    (2, 1): [(20, 30), _LONG, _LONG],
    (2, 2): [(15, 20), _SHORT, _LONG, _LONG],
    (2, 3): [_SHORT, (15, 20), _SHORT, _SHORT, _LONG],
}
"""Table 6.6, by problem and version."""


def _experiments(options: Options) -> list[Experiment]:
    def planned(labels: Row, mean: float, margin: float) -> Alternative:
        layout = replace(
            CHAPTER_3, packing_minutes=mean, margin_minutes=margin, both_sides=options.both_sides
        )
        return Alternative({**labels, "margin_minutes": margin}, layout)

    def sized(*sizes: int) -> list[DayClass]:
        return [DayClass({"jobs": jobs}, chapter_3_demand(jobs)) for jobs in options.sizes(*sizes)]

    models = [planned({"model": name}, 32.5, margin) for name, margin in _MODELS.items()]
    cantelli = [
        planned(
            {"risk": risk, "mean_minutes": mean, "deviation_minutes": sd}, mean, cantelli_minutes(sd, risk)
        )
        for risk, mean, sd in product(_RISKS, (30, 40, 50), (1, 5, 10))
    ]
    hoeffding = [
        planned({"problem": p, "version": v, "risk": risk}, _MEAN_MINUTES[p], hoeffding_minutes(bounds, risk))
        for ((p, v), bounds), risk in product(SUBTASKS.items(), _RISKS)
    ]
    plans = [planned({"plan": name}, reliability.MEAN_MINUTES, m) for name, m in reliability.MARGINS.items()]
    windows = [
        DayClass({"jobs": jobs, "window_minutes": window}, chapter_3_demand(jobs, window))
        for jobs, window in product(options.sizes(25, 50), (120, 150, 180))
    ]
    if options.both_sides:
        widest = max(layout.margin_minutes for _, layout in (*models, *cantelli, *hoeffding, *plans))
        check_periods_hold(widest, options.period_minutes)
    return [
        Experiment(
            name,
            classes,
            alternatives,
            options.days(days),
            options.moves(1000),
            examine,
            options.period_minutes,
        )
        for name, classes, alternatives, days, examine in (
            ("models", sized(6, 8, 15, 20, 30, 40, 50, 75, 100), models, 3, plan_together),
            ("cantelli", sized(4, 8, 40, 100), cantelli, 5, plan_each),
            ("hoeffding", sized(4, 8, 40, 100), hoeffding, 5, plan_each),
            ("replays", windows, plans, 5, reliability.plan_and_replay),
        )
    ]


def _effect(
    tables: Tables, name: str, factor: str, first: float, others: list[str], title: str
) -> StudySection:
    word = factor.removesuffix("_minutes")
    return StudySection(
        f"{name}-by-{word}",
        title,
        f"Change from {word} {first:g}, over all sizes and the other factors.",
        changes(tables[name], {factor: first}, [factor], within=others),
    )


def _sections(tables: Tables) -> list[StudySection]:
    mean, deviation = "mean_minutes", "deviation_minutes"
    return [
        StudySection(
            "models",
            "Cantelli against Hoeffding (Table 6.4)",
            "Change from Cantelli's margin at a risk of 5%, over all sizes. The margins, in minutes: "
            + "; ".join(f"{name}, {margin:.1f}" for name, margin in _MODELS.items() if margin)
            + ". The published figure is the mean of the eight rows without a misprint.",
            beside(
                changes(tables["models"], {"model": "Cantelli"}, ["model"]), published=published.FROM_CANTELLI
            ),
            Chart("change in planned operation time, %"),
        ),
        StudySection(
            "cantelli",
            "Margins from the mean and deviation (Figure 6.2)",
            "Change from the least of the 27 settings: a mean of 30, a deviation of 1 and a risk of 0.1.",
            changes(
                tables["cantelli"],
                {"risk": 0.1, mean: 30, deviation: 1},
                [deviation, "risk", mean],
                with_baseline=True,
            ),
            Chart("change in planned operation time, %", panel=deviation, x=mean),
        ),
        _effect(tables, "cantelli", mean, 30, ["risk", deviation], "The effect of the mean"),
        _effect(tables, "cantelli", deviation, 1, ["risk", mean], "The effect of the deviation"),
        _effect(tables, "cantelli", "risk", 0.1, [mean, deviation], "The effect of the risk, with Cantelli"),
        StudySection(
            "hoeffding",
            "Margins from the bounds of subtasks (Figure 6.3)",
            "Change from version 3, which has the most subtasks, at a risk of 0.1.",
            changes(
                tables["hoeffding"],
                {"version": 3, "risk": 0.1},
                ["problem", "risk", "version"],
                within=["problem"],
                with_baseline=True,
            ),
            Chart("change in planned operation time, %", panel="problem", x="version"),
        ),
        _effect(tables, "hoeffding", "version", 1, ["problem", "risk"], "The effect of more subtasks"),
        _effect(
            tables, "hoeffding", "risk", 0.1, ["problem", "version"], "The effect of the risk, with Hoeffding"
        ),
        *reliability.reliability_sections(tables["replays"]),
    ]


STUDY = DissertationStudy(
    "Uncertain packing (chapter 6)",
    "The days and the map of the appointments study, planned on a mean packing time and a margin. The "
    "margin holds back the next job, and must fit before the end of an export's period.",
    _experiments,
    _sections,
)
