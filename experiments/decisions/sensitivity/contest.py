"""Two policies, run against each other on the same seed, and the assumptions that are in doubt."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from draysim.agents.rules import Rules
from draysim.environment.errors import InputError, blaming
from draysim.environment.no_effect import unmet_need
from draysim.environment.scenario.keys import flatten
from draysim.environment.scenario.ranges import plausible_range
from draysim.environment.scenario.scenario import (
    days_of_change,
    describe,
    key_named,
    keys_set,
    on_day,
    plain_value,
)
from draysim.environment.terminal.settings import values_in_force
from draysim.experiments.decisions.objective import Objective, quoted_policy
from draysim.experiments.decisions.runner import ExperimentRunner
from draysim.experiments.decisions.setup import Point, Ranges, Setup, given_ranges, round_value
from draysim.experiments.execution.cases import Entry, as_case, check_inputs, new_decisions
from draysim.experiments.execution.fingerprint import fingerprints
from draysim.experiments.runs.differences import differences
from draysim.experiments.runs.overload import OVERLOADED
from draysim.experiments.stats.intervals import Floats, estimate, subtract
from draysim.experiments.stats.verdicts import OVERLOADED_SHARE
from draysim.experiments.study.axes import Span, as_axis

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
    """Of the favourite over its rival, in the metric's unit. NaN if either did no work at all."""
    favourite_overloaded: NDArray[np.bool_]
    rival_overloaded: NDArray[np.bool_]

    def part(self, which: slice) -> "Duels":
        return Duels(self.lead[which], self.favourite_overloaded[which], self.rival_overloaded[which])

    @property
    def sized(self) -> Floats:
        return self.lead[~np.isnan(self.lead)]

    @property
    def mean(self) -> float:
        return float(estimate(self.lead).mean)

    @property
    def wins(self) -> NDArray[np.bool_]:
        """A port that copes beats one that does not, whatever the metric says."""
        is_decided = self.favourite_overloaded != self.rival_overloaded
        return np.where(is_decided, self.rival_overloaded, self.lead > 0)

    @property
    def holds(self) -> bool:
        """Over them all, as replications of one case."""
        own, rivals = (np.mean(side) >= OVERLOADED_SHARE for side in self[1:])
        return bool(rivals if own != rivals else self.mean > 0)

    @property
    def is_overloaded(self) -> bool:
        return bool(max(np.mean(side) for side in self[1:]) >= OVERLOADED_SHARE)

    @property
    def is_sure(self) -> bool:
        """That the favourite wins."""
        return self.holds and (bool(estimate(self.lead).low > 0) or self.is_overloaded)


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
            with blaming(f"with {side.described()}"):
                check_inputs(setup.scenario_of(side.point))
        first, second = (setup.base.replace(side.point.policy) for side in sides)
        if not differences(first, second) and sides[1].point.rules is None:
            raise InputError("the two policies are the same. Give two that differ.")
        return cls(setup.holding(sides[1].point.policy), *sides, objective)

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

    def duels(
        self, runner: ExperimentRunner, cases: Sequence[tuple[Values, int]], *, confirms: bool = False
    ) -> Duels:
        """Each case is some assumptions' values, and a replication."""
        metric = self.objective.metric.name
        found = runner.run(
            [
                (replace(side.point, port=values, confirms=confirms), replication)
                for values, replication in cases
                for side in self.sides
            ]
        )
        values, overloaded, completed, backlog = (
            np.reshape([run[name] for run in found], (-1, 2))
            for name in (metric, OVERLOADED, "orders_completed_per_open_day", "backlog")
        )
        is_jammed = ~(completed > 0) & (backlog > 0)
        overloaded = overloaded + is_jammed
        if (np.isnan(values) & ~is_jammed).any():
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


@dataclass(frozen=True)
class Assumption:
    key: str
    span: Span
    stated: float | None
    """The scenario's own value, if that is a number."""
    is_centred: bool
    """Half of its draws lie on each side of the stated value. A user's own range is drawn from evenly."""

    @property
    def ends(self) -> tuple[float, float]:
        return round_value(self.span.low, self.span), round_value(self.span.high, self.span)

    def at(self, share: float) -> float:
        if not self.is_centred or self.stated is None:
            return round_value(self.span.at(share), self.span)
        value = np.interp(share, (0, 0.5, 1), (self.span.low, self.stated, self.span.high))
        return round_value(float(value), self.span)


@dataclass(frozen=True)
class Doubts:
    varied: Sequence[Assumption]
    idle: Sequence[Assumption]
    """Those with a plausible range that neither policy reads. They need no runs."""


def doubts(contest: Contest, uncertain: Ranges | None) -> Doubts:
    setup = contest.setup
    decided = {key for side in contest.sides for key in side.point.policy}
    if not uncertain:
        plausible = [
            each for key in keys_set(setup.base) if key not in decided and (each := _plausible(contest, key))
        ]
        idle = _idle(contest, plausible)
        return Doubts([each for each in plausible if each not in idle], idle)
    varied = []
    for key, span in given_ranges(setup, uncertain).items():
        if key in decided:
            raise InputError(f"{key} is both compared and uncertain. Leave out one of the two.")
        if not (
            found := Assumption(key, span, _stated(contest, key), False) if span else _plausible(contest, key)
        ):
            raise InputError(f"{key} has no plausible range of its own. Give one, as in {key}=LOW..HIGH.")
        for end in found.ends:
            if not contest.is_possible({key: end}):
                raise InputError(f"{key}={end} does not go with one of the two policies. Narrow its range.")
        varied.append(found)
    return Doubts(varied, [])


def _stated(contest: Contest, key: str) -> float | None:
    value = values_in_force(contest.setup.base, [key]).get(key)
    return value if isinstance(value, int | float) else None


def _plausible(contest: Contest, key: str) -> Assumption | None:
    ends = plausible_range(contest.setup.base, key)
    if ends is None or not all(contest.is_possible({key: end}) for end in ends):
        return None
    return Assumption(
        key, Span(*ends, key_named(key).is_whole_number), _stated(contest, key), is_centred=True
    )


def _idle(contest: Contest, assumptions: Sequence[Assumption]) -> list[Assumption]:
    setup = contest.setup
    scenarios = [setup.scenario_of(side.point) for side in contest.sides]
    settings = [on_day(scenario, day) for scenario in scenarios for day in {1, *days_of_change(scenario)}]
    days = setup.settle_days + setup.days
    return [each for each in assumptions if all(unmet_need(each.key, today, days) for today in settings)]
