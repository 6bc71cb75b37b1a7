"""Group screening: which few of many assumptions are worth weighing one by one.

In each round the keys are dealt into new groups, and SALib's fractional factorial design moves a whole group
at once, from one side of the ranges to the other. It is of resolution IV, so that no effect of two groups
together passes for that of a third. A key that matters shows in each group that it joins, so the rounds
together tell it from its companions. The keys that have shown least are set aside as the rounds go on.
"""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from SALib.analyze import ff as analysis
from SALib.sample import ff as design
from scipy.stats import median_abs_deviation

from draysim.experiments.decisions.runner import ExperimentRunner
from draysim.experiments.decisions.sensitivity.contest import Assumption, Contest, Values
from draysim.experiments.decisions.sensitivity.plan import Screening
from draysim.experiments.stats.intervals import Floats

_OUTLIER = 2
"""Robust standard deviations. The lead of a jammed port is held to that, or one such run would decide all."""
_FEW_KEYS, _LEAST_REACH = 12, 0.51
"""So many keys can all be at an end of their ranges. More would jam the port, and so go part of the way:
at least just over half, or a whole number that is one step from its ends would stay where it is.
"""
_RIDGE = 1
"""The variance of the noise in a group's effect, over that of a typical key's effect: an assumption."""


class ScreenedOut(NamedTuple):
    assumption: Assumption
    round: int


def screen(
    runner: ExperimentRunner, contest: Contest, assumptions: Sequence[Assumption], plan: Screening
) -> tuple[list[Assumption], list[ScreenedOut]]:
    """The survivors; and the others, the last to go first."""
    rng = np.random.default_rng(contest.setup.seed)
    left, dropped = np.arange(len(assumptions)), list[ScreenedOut]()
    memberships, effects = np.empty((0, len(assumptions))), np.empty(0)
    for number in range(1, plan.rounds + 1):
        groups = _dealt(left, plan.groups, len(assumptions), rng)
        memberships = np.vstack([memberships, groups])
        effects = np.append(effects, _effects(runner, contest, assumptions, groups, replication=number))
        weights = np.abs(_effects_of_keys(memberships, effects))
        left, out = np.split(left[np.argsort(-weights[left], kind="stable")], [plan.kept_after(number)])
        dropped[:0] = [ScreenedOut(assumptions[key], number) for key in out.tolist()]
    return [assumptions[key] for key in left.tolist()], dropped


def _dealt(left: NDArray[np.int64], groups: int, keys: int, rng: np.random.Generator) -> Floats:
    """[group, key]: how far the key goes with the group. 1 is its high end, -1 its low, and 0 no member."""
    memberships = np.zeros((min(groups, len(left)), keys))
    reach = np.clip(np.sqrt(_FEW_KEYS / len(left)), _LEAST_REACH, 1)
    memberships[np.arange(len(left)) % groups, rng.permutation(left)] = rng.choice([-reach, reach], len(left))
    return memberships


def _effects(
    runner: ExperimentRunner,
    contest: Contest,
    assumptions: Sequence[Assumption],
    groups: Floats,
    replication: int,
) -> Floats:
    problem = {
        "num_vars": len(groups),
        "names": [*map(str, range(len(groups)))],
        "bounds": [[-1, 1]] * len(groups),
    }
    levels = design.sample(problem)
    points: list[Values] = [
        {each.key: each.at((1 + side) / 2) for each, side in zip(assumptions, sides, strict=True) if side}
        for sides in (levels[:, : len(groups)] @ groups).tolist()
    ]
    is_possible = np.array([contest.is_possible(point) for point in points])
    found = contest.duels(runner, [(point, replication) for point in compress(points, is_possible)])
    middle = np.median(found.sized) if len(found.sized) else 0.0
    leads = np.full(len(points), middle)
    leads[is_possible] = np.where(np.isnan(found.lead), np.where(found.wins, np.inf, -np.inf), found.lead)
    sized = leads[np.isfinite(leads)] if len(found.sized) else np.zeros(1)
    spread = _OUTLIER * median_abs_deviation(sized, scale="normal") or np.ptp(sized) or 1.0
    leads = leads.clip(middle - spread, middle + spread)
    return np.asarray(analysis.analyze(problem, levels, leads)["ME"][: len(groups)])


def _effects_of_keys(memberships: Floats, effects: Floats) -> Floats:
    """By ridge regression, since there are fewer groups than keys. Only their order is used."""
    overlaps = memberships @ memberships.T
    return np.asarray(memberships.T @ np.linalg.solve(overlaps + _RIDGE * np.eye(len(effects)), effects))
