"""The keys that are in doubt, each with its range."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from draysim.environment.errors import InputError
from draysim.environment.scenario.ranges import plausible_range
from draysim.environment.scenario.scenario import key_named, keys_set, on_day, turning_days
from draysim.environment.setup.idle_keys import unmet_need
from draysim.environment.setup.terminals import values_in_force
from draysim.experiments.decisions.ranges import Ranges, given_ranges, round_value
from draysim.experiments.decisions.sensitivity.contest import Contest
from draysim.experiments.sweeps.axes import Span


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
    settings = [on_day(scenario, day) for scenario in scenarios for day in {1, *turning_days(scenario)}]
    days = setup.settle_days + setup.days
    return [each for each in assumptions if all(unmet_need(each.key, today, days) for today in settings)]
