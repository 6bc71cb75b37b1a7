"""Chapter 4: chassis supply models, and where the yards stand."""

from dataclasses import replace
from itertools import product

import pandas as pd

from draysim.environment.emissions import POLLUTANTS
from draysim.environment.routing.facilities import (
    CHASSIS_YARD,
    EMPTY_DEPOT,
    FIRM_YARD,
    FIRST_TERMINAL,
)
from draysim.experiments.dissertation import published
from draysim.experiments.dissertation.contrasts import MINUTES, beside, changes, means, ranking
from draysim.experiments.dissertation.days import chapter_4_demand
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
from draysim.experiments.dissertation.layouts import CHAPTER_4, TruckBase
from draysim.experiments.dissertation.optimality import against_exact, optimality_sections
from draysim.experiments.dissertation.planning import plan_each

_MODELS = {
    "ocean carrier": replace(CHAPTER_4, carriers_own_chassis=True),
    "pool": CHAPTER_4,
    "motor carrier": replace(CHAPTER_4, chassis=FIRM_YARD),
    "rental": replace(CHAPTER_4, chassis=CHASSIS_YARD),
}
SUPPLY = [
    Alternative({"empties": where, "model": model}, replace(layout, empties=site))
    for where, site in (("inside", FIRST_TERMINAL), ("outside", EMPTY_DEPOT))
    for model, layout in _MODELS.items()
]

_SIZES = (*range(2, 16), 20, 30, 35, 40, 45, 50, 55, 60, 70, 80, 90, 100, 120, 150)
WITH_OWNER_OPERATORS = replace(
    CHAPTER_4,
    bases=(TruckBase((40, 30), 0.15), TruckBase((80, 30), 0.15), TruckBase((60, 60), owner_operators=True)),
)
"""Figure 4.5. The fleets are an assumption: too few company trucks to do without owner-operators."""

_DEPOTS = {"A": CHAPTER_4.bases[0].point, "B": (60, 60)}
_YARDS = {"A": CHAPTER_4.sites[CHASSIS_YARD], "B": (78, 24), "C": (90, 0)}
"""B and C are equally far from the terminal, and B is nearer the depot (section 4.5.6)."""

_CHANGE = "change in operation time, %"
_GROUP = ["empties", "jobs"]


def _experiments(options: Options) -> list[Experiment]:
    moves, sizes = options.moves(250), options.sizes(60, 100)
    classes = [
        DayClass(
            {"jobs": jobs, "import_percent": imports, "small_percent": small},
            chapter_4_demand(jobs, imports / 100, small / 100),
        )
        for jobs, imports, small in product(sizes, (70, 60, 40), (20, 25, 40))
    ]
    base_ratios = [DayClass({"jobs": jobs}, chapter_4_demand(jobs)) for jobs in sizes]
    depots = [
        Alternative({"depot": name, **labels}, layout.with_depot(point))
        for (name, point), (labels, layout) in product(_DEPOTS.items(), SUPPLY)
    ]
    yards = [
        Alternative({"yard": name, **labels}, layout.with_site(CHASSIS_YARD, point))
        for (name, point), (labels, layout) in product(_YARDS.items(), SUPPLY)
        if labels["model"] == "rental"
    ]
    return [
        against_exact(_SIZES, chapter_4_demand, WITH_OWNER_OPERATORS, moves, options),
        Experiment("classes", classes, SUPPLY, options.days(3), moves, plan_each),
        Experiment("cross-check", base_ratios[:1], SUPPLY, options.days(24), moves, plan_each),
        Experiment("depots", base_ratios, depots, options.days(8), moves, plan_each),
        Experiment("yards", base_ratios, yards, options.days(8), moves, plan_each),
    ]


def _from_model(rows: pd.DataFrame, model: str, by: list[str], measure: str = MINUTES) -> pd.DataFrame:
    return changes(rows, {"model": model}, by, within=["empties"], measure=measure)


def _time_sections(rows: pd.DataFrame, checked: pd.DataFrame) -> list[StudySection]:
    return [
        StudySection(
            "supply-models",
            "Operation time (Figure 4.7)",
            "Change from the ocean-carrier model, over all nine mixes of cargo.",
            beside(
                _from_model(rows, "ocean carrier", [*_GROUP, "model"]), published=published.FROM_OCEAN_CARRIER
            ),
            Chart(_CHANGE, panel="empties"),
        ),
        StudySection(
            "cross-check",
            "Against the cross-check",
            "The same change at 60 jobs, 60% imports and 25% 20-foot containers, beside a separate "
            "implementation of Tables 4.5 to 4.8 that was solved to lower bounds on other days.",
            beside(
                _from_model(checked, "ocean carrier", ["empties", "model"]),
                cross_check=published.CROSS_CHECK_4,
            ),
        ),
        StudySection(
            "empty-depot",
            "Moving the empty depot off the terminal",
            "Change from empties inside.",
            beside(
                changes(rows, {"empties": "inside"}, ["jobs", "model"], within=["model"]),
                published=published.EMPTIES_MOVED_OUT,
            ),
            Chart(_CHANGE, panel="jobs"),
        ),
    ]


def _road_sections(rows: pd.DataFrame) -> list[StudySection]:
    two = rows[rows["model"].isin(["pool", "rental"])]
    exhaust = pd.concat(
        _from_model(two.assign(pollutant=pollutant), "pool", [*_GROUP, "pollutant"], f"{pollutant}_kg")
        for pollutant in POLLUTANTS
    )
    rankings = pd.concat(
        ranking(rows.assign(measure=measure), "model", ["measure", "empties"], measure)
        for measure in (MINUTES, "empty_trips_percent", "empty_km_percent", "co2_kg", "nox_kg")
    )
    return [
        StudySection(
            "empty-share",
            "Empty movements (Figure 4.10)",
            "The percent of drives that carry no loaded container.",
            means(rows, "empty_trips_percent", ["empties", "model"]),
            Chart("empty movements, % of drives", panel="empties"),
        ),
        StudySection(
            "empty-share-change",
            "Empty movements, from the rental to the pool",
            "The relative change in that share. The dissertation does not say whether its own is in points.",
            beside(
                _from_model(two, "rental", _GROUP, "empty_trips_percent"),
                published=published.EMPTY_TRIPS_RENTAL_TO_POOL,
            ),
        ),
        StudySection(
            "emissions",
            "Exhaust on the road, from the pool to the rental (Figure 4.11)",
            "All driving is at an assumed 60 km/h, and only CO2 has a load factor, so the other four move "
            "with distance alone. Their curves are fits to New York State's, not MEET's own.",
            beside(exhaust, published=published.EXHAUST_POOL_TO_RENTAL),
            Chart("change in mass emitted, %", panel="empties"),
        ),
        StudySection(
            "rankings",
            "The models in order",
            f"The dissertation has one order for time, empty share and exhaust: {published.CHASSIS_RANKING}.",
            rankings,
        ),
    ]


def _sections(tables: Tables) -> list[StudySection]:
    depots = tables["depots"]
    return [
        *optimality_sections(tables["search"], published.GAPS_4, "Tables 4.11 and 4.12"),
        *_time_sections(tables["classes"], tables["cross-check"]),
        *_road_sections(tables["classes"]),
        StudySection(
            "depot-location",
            "The depot's place (Figure 4.8)",
            "A is 30 minutes from the terminal; B is the middle of the square.",
            means(depots, MINUTES, ["empties", "depot", "model"]),
            Chart("operation time, minutes a job", panel="empties"),
        ),
        StudySection(
            "depot-rankings",
            "The models in order, at each depot",
            "The dissertation finds the same order at both.",
            ranking(depots, "model", ["empties", "depot"]),
        ),
        StudySection(
            "yard-location",
            "The rental yard's place (Figure 4.9)",
            "Change from A, 10 minutes from the terminal. B and C are an assumed 30 minutes from it, and 19 "
            "and 42 from the depot.",
            beside(
                changes(tables["yards"], {"yard": "A"}, [*_GROUP, "yard"], within=["empties"]),
                published=published.YARD_MOVED,
            ),
            Chart(_CHANGE, panel="empties"),
        ),
    ]


STUDY = DissertationStudy(
    "Chassis supply (chapter 4)",
    "Live imports and exports on a square of 120 minutes, without appointments. `pool` stands for the co-op, "
    "the terminal's pool and a rental pool on the terminal, which route alike; `rental` is off the terminal. "
    "Assumed: the terminal at (60, 0), a depot with trucks enough at (60, 30), the chassis yard at (66, 8), "
    "the empty depot at (70, 5) with 30 minutes for each container, and no queue off the terminal.",
    _experiments,
    _sections,
)
