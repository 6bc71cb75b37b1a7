"""Group screening: which few of many assumptions are worth weighing one by one.

In each round the keys are dealt into groups, and SALib's fractional factorial design moves a whole group
at once, from one end of their ranges to the other. The keys of the weightiest groups go on to the next round.
The design is of resolution IV, so that no effect of two groups together passes for that of a third.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from math import ceil

import numpy as np
from SALib.analyze import ff as analysis
from SALib.sample import ff as design
from scipy.stats import median_abs_deviation

from draysim.experiments.decisions.runner import ExperimentRunner
from draysim.experiments.decisions.sensitivity.assumptions import Assumption
from draysim.experiments.decisions.sensitivity.contest import Contest
from draysim.experiments.decisions.sensitivity.plan import Screening
from draysim.experiments.stats.intervals import Floats

_OUTLIER = 4
"""Median absolute deviations. The lead of a jammed port is held to that, or one such run would decide all."""


@dataclass(frozen=True)
class ScreenedOut:
    assumption: Assumption
    round: int
    group_effect: float
    """The size of its group's, in the metric's unit."""


def screen(
    runner: ExperimentRunner, contest: Contest, assumptions: Sequence[Assumption], plan: Screening
) -> tuple[list[Assumption], list[ScreenedOut]]:
    """The survivors; and the others, the last to go first."""
    rng = np.random.default_rng(contest.setup.seed)
    left, dropped = list(assumptions), list[ScreenedOut]()
    for number in range(1, plan.rounds + 1):
        dealt = [left[place] for place in rng.permutation(len(left))]
        groups = [dealt[first :: plan.groups] for first in range(min(plan.groups, len(dealt)))]
        effects = np.abs(_effects(runner, contest, groups, rng, replication=number))
        ranked = [
            ScreenedOut(each, number, float(effects[group]))
            for group in np.argsort(-effects, kind="stable")
            for each in groups[group]
        ]
        kept = plan.survivors if number == plan.rounds else ceil(plan.keys * plan.share_kept**number)
        left, dropped = [each.assumption for each in ranked[:kept]], ranked[kept:] + dropped
    return left, dropped


def _effects(
    runner: ExperimentRunner,
    contest: Contest,
    groups: Sequence[Sequence[Assumption]],
    rng: np.random.Generator,
    replication: int,
) -> Floats:
    """Which end is a key's first is left to chance, so that the effects in a group seldom cancel twice."""
    problem = {
        "num_vars": len(groups),
        "names": [*map(str, range(len(groups)))],
        "bounds": [[0, 1]] * len(groups),
    }
    levels = design.sample(problem)
    first_ends = {each.key: int(rng.integers(2)) for group in groups for each in group}
    points = [
        {
            each.key: each.ends[first_ends[each.key] ^ int(level)]
            for group, level in zip(groups, row, strict=False)
            for each in group
        }
        for row in levels
    ]
    is_possible = np.array([contest.is_possible(point) for point in points])
    found = contest.duels(runner, [(point, replication) for point in compress(points, is_possible)]).lead
    middle = np.median(found) if len(found) else 0.0
    leads = np.full(len(points), middle)
    leads[is_possible] = found
    if spread := _OUTLIER * median_abs_deviation(leads, scale="normal"):
        leads = leads.clip(middle - spread, middle + spread)
    return np.asarray(2 * analysis.analyze(problem, levels, leads)["ME"][: len(groups)])
