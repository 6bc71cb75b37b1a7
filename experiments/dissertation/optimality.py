"""The search against exact optimisation, by size (Tables 3.3, 3.4 and 4.11 to 4.13)."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from math import nan
from time import process_time

import numpy as np
import pandas as pd

from draysim.environment.random_streams import RandomStreams
from draysim.experiments.dissertation.contrasts import means
from draysim.experiments.dissertation.days import DayDemand, SampleDay, formulate
from draysim.experiments.dissertation.design import (
    Alternative,
    Chart,
    DayClass,
    Experiment,
    Options,
    Row,
    StudySection,
)
from draysim.experiments.dissertation.layouts import Layout
from draysim.experiments.dissertation.planning import search
from draysim.solver import DISSERTATION, Plan, solve, solve_exact, warm_up

PROOF_SECONDS = 5.0
_SAME_PERCENT = 1e-5
_STEPS_PER_NODE = 25
"""Section 4.4.5."""


def against_exact(
    sizes: tuple[int, ...],
    demand: Callable[[int], DayDemand],
    layout: Layout,
    moves_per_job: int,
    options: Options,
    period_minutes: float | None = None,
) -> Experiment:
    """One day of each size, as in the dissertation."""
    classes = [DayClass({"jobs": jobs}, demand(jobs)) for jobs in options.sizes(*sizes)]
    alone = [Alternative({}, layout)]
    return Experiment("search", classes, alone, 1, moves_per_job, _race, period_minutes, exact=True)


def _race(experiment: Experiment, day: SampleDay, streams: RandomStreams) -> list[Row]:
    warm_up(exact=True)
    problem = formulate(day, experiment.alternatives[0].layout)
    plain = partial(solve, problem, seed=streams.seed("search"), settings=DISSERTATION)
    moves = _STEPS_PER_NODE * (len(problem.jobs) + len(problem.fleets)) * DISSERTATION.neighbourhood
    wider = replace(DISSERTATION, neighbourhood=2 * DISSERTATION.neighbourhood)
    plans: dict[str, Plan] = {}
    methods: dict[str, Callable[[], Plan]] = {
        "start": partial(plain, iterations=0),
        "plain": partial(plain, iterations=moves),
        "plain, wider": partial(plain, iterations=2 * moves, settings=wider),
        "plain, longer": partial(plain, iterations=2 * moves),
        "DraySim": partial(search, problem, experiment.moves_per_job, streams),
        "exact": lambda: solve_exact(problem, seconds=PROOF_SECONDS, start=plans["DraySim"]),
    }
    seconds = {}
    for method, run in methods.items():
        began = process_time()
        plans[method] = run()
        seconds[method] = process_time() - began

    exact = plans["exact"]
    bound = nan if exact.unserved or not exact.lower_bound else exact.lower_bound
    return [
        {
            "method": method,
            "cost": plan.cost,
            "left_jobs": len(plan.unserved),
            "lower_bound": bound,
            "proven": exact.proven,
            "gap_percent": nan if plan.unserved else 100 * (plan.cost / bound - 1),
            "cpu_seconds": seconds[method],
        }
        for method, plan in plans.items()
    ]


def optimality_sections(
    rows: pd.DataFrame, published_gaps: Mapping[int, float], tables: str
) -> list[StudySection]:
    gaps = rows.pivot(index="jobs", columns="method", values="gap_percent")
    exact = rows[rows["method"] == "exact"].set_index("jobs")
    by_size = exact[["lower_bound", "proven", "cpu_seconds"]].assign(
        **{f"{method}_gap_percent": gaps[method] for method in ("start", "plain", "DraySim")},
        published_gap_percent=pd.Series(published_gaps),
    )
    proven = rows[rows["proven"] & (rows["method"] != "exact")]
    grouped = proven.assign(optimal=proven["gap_percent"] < _SAME_PERCENT).groupby("method", sort=False)
    by_method = grouped.agg(
        optimal_days=("optimal", "sum"),
        days_with_jobs_left=("left_jobs", np.count_nonzero),
        worst_gap_percent=("gap_percent", "max"),
        most_cpu_seconds=("cpu_seconds", "max"),
    )
    return [
        StudySection(
            "search-by-size",
            f"Search against exact, by size ({tables})",
            "Each gap is the percent by which a plan exceeds the lower bound, which is the optimum where it "
            f"is proven. Exact mode has {PROOF_SECONDS:g} seconds, so what it proves depends on the machine; "
            "the CPU seconds are its own. `start` is the first plan, `plain` the dissertation's search, and "
            "`DraySim` the search that the other sections use. A plan that leaves a job has no gap. The "
            "published gaps are those against a proven optimum.",
            by_size.reset_index(),
            Chart("percent above the lower bound", x="jobs"),
        ),
        StudySection(
            "search-by-method",
            "The same, over the days with a proven optimum",
            "`wider` doubles the neighbourhood and `longer` the steps, as in Table 4.13.",
            means(proven, "gap_percent", ["method"]).join(by_method, on="method"),
        ),
    ]
