"""Chapter 3: appointment quotas, the gate queue and the depot's place."""

from dataclasses import replace

import pandas as pd

from draysim.experiments.dissertation import published
from draysim.experiments.dissertation.contrasts import MINUTES, beside, changes, means
from draysim.experiments.dissertation.days import chapter_3_demand
from draysim.experiments.dissertation.design import (
    Alternative,
    Chart,
    DayClass,
    DissertationStudy,
    Experiment,
    Options,
    StudySection,
    Tables,
)
from draysim.experiments.dissertation.layouts import CHAPTER_3
from draysim.experiments.dissertation.optimality import against_exact, optimality_sections
from draysim.experiments.dissertation.planning import plan_each, plan_together

_SIZES = (*range(2, 16), 20, 25, 30, 35, 40, 45, 60, 80, 100, 120, 150, 180, 200)
_PERIODS, _BASE_QUOTA = 10, 10
_ADDED = ((1, 0), (2, 0), (-1, 0), (-2, 0), (1, 1), (2, 2), (-1, -1), (-2, -2))
"""Slots added to each of two periods, in the order of Table 3.5."""

_PUBLISHED_PAIR, _EARLY_PAIR = (6, 10), (2, 3)
"""The dissertation varies two periods that were full on its days. On this map the early ones fill."""

_LEVELS = (8, 9, 10, 12, 15, 20, 60)
_DEPOTS = {"A": (90, 90), "B": (60, 0), "C": (120, 0)}
"""B and C are equally near the terminal, and C is 20 minutes nearer the empty depot (section 3.6)."""

_CHANGE = "change in operation time, %"


def _variations(pair: tuple[int, int]) -> dict[str, tuple[int, ...]]:
    """The quotas of each variation, by a name such as `periods 6 and 10: +1`."""
    variations = {}
    for slots in _ADDED:
        added = {period: more for period, more in zip(pair, slots, strict=True) if more}
        name = f"period{'s' * (len(added) > 1)} {' and '.join(map(str, added))}: {slots[0]:+}"
        variations[name] = tuple(_BASE_QUOTA + added.get(period, 0) for period in range(1, _PERIODS + 1))
    return variations


def _experiments(options: Options) -> list[Experiment]:
    moves = options.moves(500)

    def experiment(
        name: str, sizes: tuple[int, ...], alternatives: list[Alternative], days: int
    ) -> Experiment:
        classes = [DayClass({"jobs": jobs}, chapter_3_demand(jobs)) for jobs in options.sizes(*sizes)]
        return Experiment(name, classes, alternatives, options.days(days), moves, plan_together, 60)

    quotas = {"base": (_BASE_QUOTA,) * _PERIODS} | _variations(_PUBLISHED_PAIR) | _variations(_EARLY_PAIR)
    variations = [
        Alternative({"variation": name}, replace(CHAPTER_3, quotas=q)) for name, q in quotas.items()
    ]
    levels = [Alternative({"quota": q}, replace(CHAPTER_3, quotas=(q,) * _PERIODS)) for q in _LEVELS]
    queues = [
        Alternative(
            {"slots": slots, "queue_minutes": minutes}, replace(CHAPTER_3.with_queue(minutes), quotas=q)
        )
        for slots, q in (("as drawn", ()), ("unlimited", (max(_SIZES),) * _PERIODS))
        for minutes in (20, 2)
    ]
    depots = [Alternative({"depot": name}, CHAPTER_3.with_depot(point)) for name, point in _DEPOTS.items()]
    return [
        against_exact(_SIZES, chapter_3_demand, CHAPTER_3, moves, options, period_minutes=60),
        experiment("quotas", (50, 60, 70), variations, days=6),
        experiment("quota-levels", (60,), levels, days=8),
        experiment("queues", (50, 100, 150, 200), queues, days=5),
        replace(experiment("depots", (100,), depots, days=8), examine=plan_each),
    ]


def _quota_sections(rows: pd.DataFrame, levels: pd.DataFrame) -> list[StudySection]:
    printed = {
        (jobs, name): 100 * (value / base - 1)
        for jobs, (base, *minutes) in published.QUOTA_MINUTES.items()
        for name, value in zip(_variations(_PUBLISHED_PAIR), minutes, strict=True)
    }
    varied = changes(rows, {"variation": "base"}, ["jobs", "variation"])
    pooled = changes(rows, {"variation": "base"}, ["variation"])
    spread = [
        changes(rows[rows["variation"].isin((one, two))], {"variation": two}, ["variation"]).assign(
            against=two
        )
        for first, second in (_PUBLISHED_PAIR, _EARLY_PAIR)
        for one, two in (
            (f"period {first}: {sign}2", f"periods {first} and {second}: {sign}1") for sign in "+-"
        )
    ]
    base = rows[rows["variation"] == "base"]
    full = pd.concat(
        base.assign(period=period, full_percent=100.0 * (base[f"booked_{period}"] == _BASE_QUOTA))
        for period in range(1, _PERIODS + 1)
    )
    return [
        StudySection(
            "quota-variations",
            "Quota variations (Table 3.5, Figure 3.9)",
            f"Change from {_BASE_QUOTA} slots in every period, when some get more or fewer. The "
            "dissertation varies the sixth and tenth. The second and third are an addition.",
            beside(varied, published=printed),
            Chart(_CHANGE, panel="jobs"),
        ),
        StudySection(
            "quota-variations-pooled", "The same, over all sizes", "Change from the base quotas.", pooled
        ),
        StudySection(
            "quota-spread",
            "Two slots in one period, against one in each of two",
            "The dissertation finds that two in one period matter more, whether added or taken away.",
            pd.concat(spread),
        ),
        StudySection(
            "full-periods",
            "Which periods fill",
            "The percent of days on which each period is full at the base quotas. The dissertation varies "
            "the sixth and tenth because they were full on its three days.",
            full.groupby("period", as_index=False)[["full_percent"]].mean(),
        ),
        StudySection(
            "quota-levels",
            "The same quota in every period",
            f"Change from a quota of {_LEVELS[-1]}, which cannot bind on 60 jobs. Not in the dissertation.",
            changes(levels, {"quota": _LEVELS[-1]}, ["quota"]),
            Chart(_CHANGE, x="quota"),
        ),
    ]


def _sections(tables: Tables) -> list[StudySection]:
    queues = tables["queues"]
    return [
        *optimality_sections(tables["search"], published.GAPS_3, "Tables 3.3 and 3.4"),
        *_quota_sections(tables["quotas"], tables["quota-levels"]),
        StudySection(
            "gate-queue",
            "A gate queue of 2 minutes against 20 (Table 3.6)",
            "Change from the longer queue. From these depots a truck can use the first period only if the "
            "queue is under 6 minutes, so a short queue also brings more slots. The days are planned again "
            "with unlimited slots to show the queue's own effect.",
            beside(
                changes(queues, {"queue_minutes": 20}, ["slots", "jobs"], within=["slots"]),
                published={("as drawn", jobs): change for jobs, change in published.SHORTER_QUEUE.items()},
            ),
            Chart(_CHANGE, panel="slots"),
        ),
        StudySection(
            "operation-time",
            "Operation time at those queues",
            "Table 3.6 has 173 to 193 minutes a job. The lost map sets this level, and so every percentage.",
            means(queues, MINUTES, ["slots", "queue_minutes"]),
        ),
        StudySection(
            "depot-location",
            "The depot's place (Figure 3.10)",
            "Change from a depot at A, in the middle of the square. B and C are 30 minutes from the "
            "terminal, and C is 20 minutes nearer the empty depot.",
            beside(changes(tables["depots"], {"depot": "A"}, ["depot"]), published=published.DEPOT_MOVED),
            Chart(_CHANGE),
        ),
    ]


STUDY = DissertationStudy(
    "Appointments (chapter 3)",
    "Live imports and exports in equal numbers, on a square of 180 minutes, with ten periods of an hour. "
    "Assumed: the terminal at (90, 0), the empty depot at (100, 0), depots at (60, 45) and (120, 45) with "
    "trucks enough, and a turn time of 30 minutes.",
    _experiments,
    _sections,
)
