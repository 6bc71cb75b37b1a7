"""Chapter 5: a drop yard, and the chassis and the empties on or off the terminal."""

from dataclasses import replace
from itertools import product

from draysim.environment.routing.facilities import (
    CHASSIS_YARD,
    DROP_YARD,
    EMPTY_DEPOT,
    FIRST_TERMINAL,
)
from draysim.environment.routing.itinerary import JobType
from draysim.experiments.dissertation import published
from draysim.experiments.dissertation.contrasts import MINUTES, beside, changes, means, ranking
from draysim.experiments.dissertation.days import DayDemand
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
from draysim.experiments.dissertation.layouts import CHAPTER_5
from draysim.experiments.dissertation.planning import plan_each

LAYOUTS = [
    Alternative(
        {"drop_yard": drop_yard, "chassis": chassis, "empties": empties},
        replace(
            CHAPTER_5,
            imports=FIRST_TERMINAL if drop_yard == "none" else DROP_YARD,
            exports=DROP_YARD if drop_yard == "both" else FIRST_TERMINAL,
            chassis=FIRST_TERMINAL if chassis == "inside" else CHASSIS_YARD,
            empties=FIRST_TERMINAL if empties == "inside" else EMPTY_DEPOT,
        ),
    )
    for drop_yard, chassis, empties in product(("none", "imports", "both"), *[("inside", "outside")] * 2)
]

_JOBS = (JobType.DELIVER_EMPTY, JobType.DELIVER_LOADED, JobType.PICK_UP_EMPTY, JobType.PICK_UP_LOADED)
_MIXES = ("25:25:25:25", "15:35:35:15")
_LAYOUT = ["drop_yard", "chassis", "empties"]
_ALL_INSIDE = LAYOUTS[0].labels


def chapter_5_demand(jobs: int, mix: str = _MIXES[0]) -> DayDemand:
    shares = dict(zip(_JOBS, map(float, mix.split(":")), strict=True))
    return DayDemand(jobs, shares, square_minutes=120, small_share=0.25)


def _experiments(options: Options) -> list[Experiment]:
    classes = [
        DayClass({"jobs": jobs, "mix": mix}, chapter_5_demand(jobs, mix))
        for jobs, mix in product(options.sizes(60, 100), _MIXES)
    ]
    return [Experiment("layouts", classes, LAYOUTS, options.days(8), options.moves(600), plan_each)]


def _sections(tables: Tables) -> list[StudySection]:
    rows = tables["layouts"]
    short = {"inside": "in", "outside": "out"}
    rows = rows.assign(yards=rows["chassis"].map(short) + "/" + rows["empties"].map(short))
    checked = rows[rows["jobs"] == 60]
    return [
        StudySection(
            "change-by-layout",
            "Change from everything on the terminal (Table 5.8)",
            "Over both sizes and both mixes. `both` is a drop yard for imports and exports.",
            beside(changes(rows, _ALL_INSIDE, _LAYOUT), published=published.FROM_ALL_INSIDE),
            Chart("change in operation time, %"),
        ),
        StudySection(
            "cross-check",
            "Against the cross-check",
            "The same change at 60 jobs, beside a separate implementation of Tables 5.1 to 5.3 that was "
            "solved to lower bounds on other days. Its mix is not recorded, so both are pooled here.",
            beside(changes(checked, _ALL_INSIDE, _LAYOUT), cross_check=published.CROSS_CHECK_5),
        ),
        StudySection(
            "drop-yard-rankings",
            "The drop yards in order (Tables 5.5 and 5.6)",
            "By operation time.",
            beside(
                ranking(rows, "drop_yard", ["mix", "chassis", "empties"]),
                published=published.DROP_YARD_RANKING,
            ),
        ),
        StudySection(
            "yard-rankings",
            "Where the chassis and the empties do best (Table 5.7)",
            "`in/out` has the chassis inside the terminal and the empties outside.",
            beside(ranking(rows, "yards", ["drop_yard"]), published_best=published.BEST_YARDS),
        ),
        StudySection(
            "operation-time",
            "Operation time (Figure 5.5)",
            "Over both sizes.",
            means(rows, MINUTES, ["mix", *_LAYOUT]),
            Chart("operation time, minutes a job", panel="mix"),
        ),
    ]


STUDY = DissertationStudy(
    "Second-tier facilities (chapter 5)",
    "Drop-and-pick jobs on a square of 120 minutes, with the times of Table 5.4. A mix is the percent of "
    "empty deliveries, loaded deliveries, empty pickups and loaded pickups. As in the dissertation, the "
    "shuttle between the terminal and the drop yard is not counted. Assumed: the terminal at (60, 0), a "
    "depot with trucks enough at (60, 30), the chassis yard at (66, 8), the empty depot at (70, 5) and the "
    "drop yard at (54, 8).",
    _experiments,
    _sections,
)
