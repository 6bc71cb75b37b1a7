"""How often schedules hold when they are driven with random packing times (section 6.4.3 and Table 6.8)."""

from collections.abc import Callable
from dataclasses import replace
from math import sqrt
from typing import NamedTuple, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from draysim.agents.firm.planning.margins import cantelli_minutes, hoeffding_minutes
from draysim.environment.cargo.orders import packing_minutes
from draysim.environment.random_streams import RandomStreams
from draysim.environment.routing.itinerary import JobType
from draysim.environment.scenario.cargo import Distribution
from draysim.experiments.dissertation import published
from draysim.experiments.dissertation.contrasts import beside, changes, means
from draysim.experiments.dissertation.days import SampleDay, formulate
from draysim.experiments.dissertation.design import Chart, Experiment, Row, StudySection
from draysim.experiments.dissertation.layouts import Layout
from draysim.experiments.dissertation.planning import minutes_per_job, search
from draysim.solver import Plan

_ROUNDING_MINUTES = 1e-6


class Replay(NamedTuple):
    constraints_met: NDArray[np.bool_]
    """[constraint, draw]: equations 6.4, 6.5, 6.10 and on both sides 6.11, for a job begun as planned."""
    jobs_on_time: NDArray[np.bool_]
    """[job, draw]: it began within its window and was not late for its slot, with delays handed on."""


def replay(day: SampleDay, layout: Layout, plan: Plan, overrun_minutes: NDArray[np.float64]) -> Replay:
    """`overrun_minutes[job, draw]` is real packing less planned. A truck that is early waits."""
    bare = formulate(day, replace(layout, margin_minutes=0, both_sides=False))
    met, on_time = [], []
    for route in plan.routes:
        delay = np.zeros(overrun_minutes.shape[1])
        for visit, following in zip(route.visits, [*route.visits[1:], None], strict=True):
            k = int(visit.job)
            job, overrun = bare.jobs[k], overrun_minutes[k]
            assert visit.period is not None and job.gate_offset is not None
            period = bare.periods[visit.period % len(bare.periods)]
            at_gate = np.full_like(delay, visit.start + job.gate_offset)
            if day.orders[k].job is JobType.LIVE_EXPORT:
                at_gate += overrun
                met.append(at_gate - period.end)
                if layout.both_sides:
                    met.append(period.start - at_gate)
            on_time.append(delay + np.maximum(visit.start - job.latest, at_gate - period.end))
            if following:
                ready = visit.start + job.service + bare.transfer.minutes[k, int(following.job)] + overrun
                met.append(ready - following.start)
                delay = np.maximum(0, delay + ready - following.start)
    return Replay(np.array(met) <= _ROUNDING_MINUTES, np.array(on_time) <= _ROUNDING_MINUTES)


DRAWS = 200

# Table 6.6, problem 1, version 3: eight subtasks of 5 to 10 minutes.
_LEAST, _MOST = 5, 10
_MEANS = np.array([6, 7, 6, 7, 7, 6, 7, 6])
MEAN_MINUTES = float(_MEANS.sum())
DEVIATION_MINUTES = sqrt(((_MEANS - _LEAST) * (_MOST - _MEANS)).sum())
"""The dissertation gives none. This is the most that the subtasks' means and bounds allow."""

MARGINS = {"no margin": 0.0} | {
    f"{name} {risk:.0%}": minutes
    for risk in (0.1, 0.05)
    for name, minutes in (
        ("Hoeffding", hoeffding_minutes([(_LEAST, _MOST)] * len(_MEANS), risk)),
        ("Cantelli", cantelli_minutes(DEVIATION_MINUTES, risk)),
    )
}

_AT_BOUNDS, _WRONG_MEAN = "subtasks at their bounds", "subtasks uniform (mean 60)"


def draw_packing(jobs: int, rng: np.random.Generator) -> dict[str, NDArray[np.float64]]:
    """Minutes by [job, draw], under each distribution."""
    subtasks, quantiles = rng.random((jobs, DRAWS, len(_MEANS))), rng.random((jobs, DRAWS))
    is_long = subtasks < (_MEANS - _LEAST) / (_MOST - _LEAST)
    of_port: Callable[..., NDArray[np.float64]] = np.vectorize(packing_minutes)
    return {
        _AT_BOUNDS: np.where(is_long, _MOST, _LEAST).sum(axis=2, dtype=float),
        **{
            name: of_port(name, MEAN_MINUTES, DEVIATION_MINUTES, quantiles) for name in get_args(Distribution)
        },
        _WRONG_MEAN: (_LEAST + (_MOST - _LEAST) * subtasks).sum(axis=2),
    }


def plan_and_replay(experiment: Experiment, day: SampleDay, streams: RandomStreams) -> list[Row]:
    """Every plan meets the same packing times."""
    packing = draw_packing(len(day.orders), streams.stream("packing"))
    rows = []
    for labels, layout in experiment.alternatives:
        plan = search(formulate(day, layout), experiment.moves_per_job, streams)
        for distribution, minutes in packing.items():
            met, on_time = replay(day, layout, plan, minutes - MEAN_MINUTES)
            rows.append(
                {
                    **labels,
                    "packing": distribution,
                    "minutes_per_job": minutes_per_job(plan, day),
                    "unserved": len(plan.unserved),
                    "constraints_met_percent": 100 * met.mean(),
                    "weakest_constraint_percent": 100 * met.mean(axis=1).min(),
                    "jobs_on_time_percent": 100 * on_time.mean(),
                    "whole_days_percent": 100 * on_time.all(axis=0).mean(),
                }
            )
    return rows


def _met(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    table = means(rows, "constraints_met_percent", by)
    return table.assign(low=table["low"].clip(lower=0), high=table["high"].clip(upper=100))


def reliability_sections(rows: pd.DataFrame) -> list[StudySection]:
    rows = rows[rows["unserved"] == 0]
    fitting = rows[rows["packing"] == _AT_BOUNDS]
    shares = ["weakest_constraint_percent", "jobs_on_time_percent", "whole_days_percent"]
    by_packing = _met(rows, ["packing", "plan"])
    others = rows.groupby(["packing", "plan"])[shares].mean()
    return [
        StudySection(
            "feasibility",
            "How often schedules hold (Table 6.8)",
            f"Each plan meets {DRAWS} draws of packing times. The dissertation does not define its "
            "percentage. This one is of chance constraints met: the next job can start as planned, or an "
            f"export reaches the gate in its period. Each of eight subtasks takes {_LEAST} or {_MOST} "
            "minutes, with the means of Table 6.6. That is the widest spread that fits, a deviation of "
            f"{DEVIATION_MINUTES:.2f} minutes, and Cantelli's margin is planned on it.",
            beside(
                _met(fitting, ["jobs", "window_minutes", "plan"]),
                published=published.FEASIBLE,
            ),
            Chart("chance constraints met, %", panel="jobs"),
        ),
        StudySection(
            "feasibility-by-packing",
            "Under other distributions, and by other measures",
            "The port's five distributions have the mean and deviation that were planned for, so "
            "Cantelli's promise covers them. Hoeffding's covers only the subtasks at their bounds. Uniform "
            "subtasks fit neither, having the wrong mean. A job is on time if it starts within its window "
            "and is not late for its slot, with delays handed on along the tour. A whole day holds if every "
            "job is on time.",
            by_packing.join(others, on=["packing", "plan"]),
        ),
        StudySection(
            "price-of-margins",
            "What those margins cost",
            "Change in planned operation time from the plan without a margin.",
            changes(fitting, {"plan": "no margin"}, ["plan"]).assign(
                margin_minutes=lambda t: t["plan"].map(MARGINS)
            ),
        ),
    ]
