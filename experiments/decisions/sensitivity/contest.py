"""Two policies, run against each other on the same seed under the same assumptions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from draysim.agents.rules import Rules
from draysim.environment.errors import InputError
from draysim.environment.scenario.keys import flatten
from draysim.environment.scenario.values import describe, plain_value
from draysim.experiments.decisions.objective import Objective
from draysim.experiments.decisions.runner import ExperimentRunner
from draysim.experiments.decisions.setup import Point, Setup
from draysim.experiments.decisions.wording import quoted_policy
from draysim.experiments.execution.branches import new_decisions
from draysim.experiments.execution.cases import Entry, as_case, check_inputs
from draysim.experiments.execution.fingerprint import fingerprints
from draysim.experiments.runs.differences import differences
from draysim.experiments.runs.overload import OVERLOADED
from draysim.experiments.stats.intervals import Floats, subtract
from draysim.experiments.stats.verdicts import OVERLOADED_SHARE
from draysim.experiments.sweeps.axes import as_axis

Values = Mapping[str, Any]

MOST_KEYS_NAMED = 5


class Side(NamedTuple):
    name: str
    """In words."""
    point: Point

    def described(self) -> str:
        """In full, with the digests of any rules."""
        rules = None if self.point.rules is None else fingerprints(self.point.rules) or {"rules": "built in"}
        return describe({**self.point.policy, **(rules or {})}) or self.name


class Duels(NamedTuple):
    """One entry for each pair of runs."""

    lead: Floats
    """Of the favourite over its rival, in the metric's unit. Above zero is better."""
    favourite_overloaded: NDArray[np.bool_]
    rival_overloaded: NDArray[np.bool_]

    def part(self, which: slice) -> "Duels":
        return Duels(self.lead[which], self.favourite_overloaded[which], self.rival_overloaded[which])

    @property
    def wins(self) -> NDArray[np.bool_]:
        """A port that copes beats one that does not, whatever the metric says."""
        is_decided = self.favourite_overloaded != self.rival_overloaded
        return np.where(is_decided, self.rival_overloaded, self.lead > 0)

    @property
    def holds(self) -> bool:
        """Over them all, as replications of one case."""
        own, rivals = (np.mean(side) >= OVERLOADED_SHARE for side in self[1:])
        return bool(rivals if own != rivals else self.lead.mean() > 0)

    @property
    def is_overloaded(self) -> bool:
        return bool(max(np.mean(side) for side in self[1:]) >= OVERLOADED_SHARE)


@dataclass(frozen=True)
class Contest:
    setup: Setup
    rival: Side
    favourite: Side
    objective: Objective

    @classmethod
    def checked(cls, setup: Setup, compare: Values | Entry | None, objective: Objective) -> Self:
        if not compare:
            raise InputError(
                "nothing is compared. Name two policies, as in --compare chassis.model=coop,terminal."
            )
        sides = _by_keys(setup, compare) if isinstance(compare, Mapping) else _by_scenario(setup, compare)
        for side in sides:
            try:
                check_inputs(setup.scenario_of(side.point))
            except InputError as mistake:
                raise InputError(f"with {side.described()}: {mistake}") from None
        first, second = (setup.base.replace(side.point.policy) for side in sides)
        if not differences(first, second) and sides[1].point.rules is None:
            raise InputError("the two policies are the same. Give two that differ.")
        return cls(setup, *sides, objective)

    @property
    def sides(self) -> tuple[Side, Side]:
        return self.rival, self.favourite

    @property
    def runs_a_duel(self) -> int:
        return 2 + self.setup.settlings

    def turned_round(self) -> Self:
        return replace(self, rival=self.favourite, favourite=self.rival)

    def is_possible(self, assumptions: Values) -> bool:
        return all(self.setup.is_possible(replace(side.point, port=assumptions)) for side in self.sides)

    def duels(self, runner: ExperimentRunner, cases: Sequence[tuple[Values, int]]) -> Duels:
        """Each case is some assumptions' values, and a replication."""
        metric = self.objective.metric.name
        found = runner.run(
            [
                (replace(side.point, port=values), replication)
                for values, replication in cases
                for side in self.sides
            ]
        )
        values, overloaded = (
            np.reshape([run[name] for run in found], (-1, 2)) for name in (metric, OVERLOADED)
        )
        if np.isnan(values).any():
            raise InputError(
                f"some runs have no value for {metric}. Choose a metric that both policies have."
            )
        lead = self.objective.sign * subtract(values[:, 1], values[:, 0]) + 0.0
        return Duels(lead, overloaded[:, 1] > 0, overloaded[:, 0] > 0)


def _by_keys(setup: Setup, compare: Values) -> tuple[Side, Side]:
    pairs = {}
    for key, values in flatten(compare):
        if not isinstance(axis := as_axis(key, values), tuple) or len(axis) != 2:
            raise InputError(f"{key} is to be compared at {values}. Give two values, as in {key}=A,B.")
        pairs[key] = axis

    def side(which: int) -> Side:
        scenario = setup.base.replace({key: pair[which] for key, pair in pairs.items()})
        policy = {key: plain_value(scenario, key) for key in pairs}
        return Side(quoted_policy(policy), Point(policy=policy))

    return side(0), side(1)


def _by_scenario(setup: Setup, entry: Entry) -> tuple[Side, Side]:
    other, base = as_case(entry), setup.base
    keys = [key for key, _, _ in differences(base, other.scenario) if key != "warmup_days"]
    policy = {key: plain_value(other.scenario, key) for key in keys}
    if any(key != "warmup_days" for key, _, _ in differences(base.replace(policy), other.scenario)):
        raise InputError(
            "the two scenarios have different terminals. Give both the same, and close one if need be."
        )
    rules = (other.rules or Rules()) if fingerprints(setup.rules) != fingerprints(other.rules) else None
    if rules and setup.settle_days:
        new_decisions(setup.rules, rules)  # Refuses agents that could not take over a settled port.
    changes = [*[quoted_policy(policy)] * bool(policy), *["other rules"] * (rules is not None)]
    name = "the second scenario" if len(policy) > MOST_KEYS_NAMED else " with ".join(changes)
    return Side("the baseline", Point()), Side(name, Point(policy=policy, rules=rules))
