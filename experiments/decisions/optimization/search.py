"""The search in three stages: many policies on one seed, a race on more, and the finalists on fresh ones."""

from dataclasses import dataclass
from itertools import cycle
from math import ceil, log2
from typing import NamedTuple, Self

from draysim.experiments.decisions.optimization.evidence import BASELINE, Candidate, Evidence
from draysim.experiments.decisions.optimization.goals import Goal
from draysim.experiments.decisions.optimization.proposals import Proposer
from draysim.experiments.decisions.optimization.space import Space
from draysim.experiments.decisions.runner import ExperimentRunner
from draysim.experiments.limits import MAX_RUNS

_CONFIRMING_SHARE, _RACING_SHARE = 0.3, 0.2
"""Of the budget."""
_LEAST_FRESH_SEEDS, _MOST_SEEDS = 3, 40
_FINALISTS = 3
_LEAST_ROUND, _ROUNDS = 4, 12
"""A round's policies run side by side. Its size follows the budget, and never the number of workers."""
_NOISE_SEEDS = 2
"""For the first round's policies, if the search must tell a group's loss from chance."""


@dataclass(frozen=True)
class Plan:
    policies: int
    """To try on the first seed."""
    finalists: int
    confirming: int
    """Runs that are kept for the fresh seeds."""

    @classmethod
    def within(cls, runs: int, space: Space, goal: Goal) -> Self:
        each_seed = 1 + space.setup.settlings
        finalists = max(len(goal.with_fallbacks), _FINALISTS - (runs < 60))
        confirming = max(round(_CONFIRMING_SHARE * runs), _LEAST_FRESH_SEEDS * (finalists + each_seed))
        noise = goal.no_one_worse_off * (_NOISE_SEEDS - 1) * (_LEAST_ROUND + each_seed)
        policies = runs - confirming - round(_RACING_SHARE * runs) - each_seed - noise
        return cls(policies, finalists, confirming)

    @classmethod
    def checked(cls, space: Space, goal: Goal) -> Self:
        needed = min(space.size, 2 * len(space.dimensions) + 2)
        plan = cls.within(space.setup.runs, space, goal)
        if plan.policies < needed:
            least = next(
                n for n in range(space.setup.runs, MAX_RUNS) if cls.within(n, space, goal).policies >= needed
            )
            raise space.setup.too_few_runs(
                least, f"to try {needed:.0f} policies and confirm the best", ", or vary less"
            )
        return plan


class Search(NamedTuple):
    searched: Evidence
    confirmed: Evidence
    """Of the finalists, on seeds that played no part in choosing them."""


def search(runner: ExperimentRunner, space: Space, goal: Goal, plan: Plan) -> Search:
    searched = Evidence(runner)
    _explore(searched, space, goal, plan.policies)
    finalists = _race(searched, goal, plan)
    confirmed = Evidence(runner, first_replication=len(searched.runs[BASELINE]) + 1)
    confirmed.gather(finalists, _seeds_for(finalists, confirmed, runner.left))
    return Search(searched, confirmed)


def _explore(evidence: Evidence, space: Space, goal: Goal, policies: int) -> None:
    proposer, size = Proposer(space), max(_LEAST_ROUND, policies // _ROUNDS // 2 * 2)
    evidence.gather(proposer.first(min(policies, max(size, policies // 4))), 1)
    if goal.no_one_worse_off:
        evidence.gather(goal.searched[-1].ranked(evidence.candidates, evidence)[:_LEAST_ROUND], _NOISE_SEEDS)
    for aim in cycle(goal.searched):
        count = min(size, policies - len(evidence.candidates))
        if not (new := count and proposer.next(aim.ranked(evidence.candidates, evidence, seeds=1), count)):
            return
        evidence.gather(new, 1)


def _race(evidence: Evidence, goal: Goal, plan: Plan) -> list[Candidate]:
    """Successive halving: the better half goes on to more seeds, until the finalists are left."""
    field = [each for each in evidence.candidates if not evidence.is_overloaded(each)] or evidence.candidates
    runs = evidence.runner.left - plan.confirming
    field = goal.leaders(field, evidence, max(plan.finalists + 1, runs // 3))
    while len(field) > plan.finalists:
        rounds = ceil(log2(len(field) / plan.finalists))
        runs = (evidence.runner.left - plan.confirming) // rounds
        evidence.gather(field, _seeds_for(field, evidence, runs))
        field = goal.leaders(field, evidence, max(plan.finalists, ceil(len(field) / 2)))
    return field


def _seeds_for(candidates: list[Candidate], evidence: Evidence, runs: int) -> int:
    """The most that so many runs can bring them all up to."""
    return max(seeds for seeds in range(_MOST_SEEDS + 1) if evidence.cost(candidates, seeds) <= runs)
