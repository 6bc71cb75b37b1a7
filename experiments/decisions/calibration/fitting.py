"""The keys that are fitted, and the fit: waves of runs, each drawn around what the earlier ones say."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from math import log
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import stats

from draysim.environment.errors import InputError
from draysim.environment.no_effect import unmet_need
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.ranges import range_around
from draysim.environment.scenario.scenario import key_named
from draysim.environment.scenario.section import PlausibleRange, between, times
from draysim.environment.terminal.settings import values_in_force
from draysim.experiments.decisions.calibration.emulator import Emulator, Posterior
from draysim.experiments.decisions.calibration.observations import Observations, Ran
from draysim.experiments.decisions.calibration.terminal import ORDERS, ObservedTerminal
from draysim.experiments.decisions.runner import ExperimentRunner, Trial
from draysim.experiments.decisions.setup import Point, Setup, round_value
from draysim.experiments.stats.intervals import Floats
from draysim.experiments.study.axes import Span

_WIDE = times(0.25, 3)
"""Wider than a key's plausible range, since the port may be nothing like the scenario."""
_TURNS = ("turn", "inside", "visit_minutes", "visit_p90_minutes")
_DUALS = ("visit_moves", "dual_percent", "dual_moves_percent")
_TRUCKS = ("truck_moves", "gate_moves_per_truck", "operation_minutes_per_order", "truck_km_per_order")
_HOURS = ("arrivals", "entries")


class _Informed(NamedTuple):
    key: str
    by: tuple[str, ...]
    """A log's measures, and targets' metrics."""
    within: PlausibleRange = _WIDE


_INFORMED = (
    _Informed("terminal.handling.pick_loaded_minutes", _TURNS),
    _Informed("terminal.handling.gate_minutes", ("queue", "turn", "queue_minutes")),
    _Informed("yards.empties_off_terminal_share", ("day_moves", *_DUALS), between(0, 1)),
    _Informed("customers.halving_km", _TRUCKS, times(0.1, 4)),
    _Informed("terminal.handling.drop_loaded_minutes", _TURNS),
    _Informed("terminal.service_spread", ("turn", "inside", "visit_p90_minutes"), between(0.1, 1.2)),
    _Informed("terminal.quota.utilisation", _HOURS, between(0.5, 1.5)),
    _Informed("terminal.handling.lift_minutes", _TURNS, times(0.25, 2)),
    _Informed("terminal.handling.drop_empty_minutes", _TURNS),
    _Informed("terminal.ticket_share", ("turn", "inside"), between(0, 0.2)),
    _Informed("warehouses.live_share", (*_HOURS, "truck_moves"), between(0, 0.8)),
    _Informed("demand.release_days", ("terminal_dwell_days", "import_delivery_days")),
    _Informed("warehouses.hold_days", ("street_dwell_days",)),
    _Informed("terminal.quota.grace_minutes", ("missed_percent",)),
    _Informed("firms.overhead_usd_per_order", ("haul_usd_per_order",)),
)
"""The most telling first, since a small budget fits only the first few."""
_VOLUME = _Informed(ORDERS, ("day_moves", "gate_moves_per_open_day"), times(0.7, 1.4))
"""Fitted only where the data count loaded and empty containers together."""


@dataclass(frozen=True)
class Parameter:
    key: str
    span: Span
    start: float | None
    """Its value before the fit, if that is a number."""

    @property
    def _is_logarithmic(self) -> bool:
        return 0 < 2 * self.span.low < self.span.high

    def position(self, value: float) -> float:
        """From 0 at the low end of its range to 1 at the high end."""
        scale = log if self._is_logarithmic else float
        low, high = scale(self.span.low), scale(self.span.high)
        return (scale(min(max(value, self.span.low), self.span.high)) - low) / (high - low)

    def at(self, position: float) -> float:
        low, high = self.span.low, self.span.high
        value = low * (high / low) ** position if self._is_logarithmic else low + position * (high - low)
        return round_value(value, self.span)


def given_parameters(start: Scenario, spans: dict[str, Span | None], days: int) -> list[Parameter]:
    found = []
    for key, span in spans.items():
        if need := unmet_need(key, start, days):
            raise InputError(f"{key} cannot be fitted, since it has no effect: it applies only with {need}.")
        usual = next(
            (each.within for each in (_VOLUME, *_INFORMED) if each.key == key), key_named(key).plausible
        )
        if not (parameter := _parameter(start, key, span or usual)):
            raise InputError(f"{key} has no usual range. Give one, as in {key}=LOW..HIGH.")
        found.append(parameter)
    return found


def chosen_parameters(
    gate: ObservedTerminal, start: Scenario, data: Observations, known: Collection[str]
) -> list[Parameter]:
    """Those that the data can inform."""
    is_volume_known = data.log.has_types if data.log else "orders_completed_per_open_day" in data.names
    informing = [(gate, name) for name in data.measures] + [
        (gate.of(each), each.metric) for each in data.targets
    ]
    found = {}
    for key, by, within in _INFORMED if is_volume_known else (_VOLUME, *_INFORMED):
        for whose in (whose for whose, name in informing if name in by):
            own = whose.key(key.removeprefix("terminal.")) if key.startswith("terminal.") else key
            is_open = not {key, own} & set(known) and not unmet_need(own, start)
            if is_open and (parameter := _parameter(start, own, within)):
                found[own] = parameter
    return list(found.values())


def _parameter(start: Scenario, key: str, within: object) -> Parameter | None:
    value = values_in_force(start, [key]).get(key)
    number = value if isinstance(value, int | float) else None
    if (
        isinstance(within, PlausibleRange)
        and number is not None
        and (ends := range_around(number, within, key_named(key)))
    ):
        within = Span(*ends, key_named(key).is_whole_number)
    return Parameter(key, within, number) if isinstance(within, Span) else None


CONFIDENCE = 0.9
_SETTLED = 0.4
"""A key is settled if less than this share of its range fits."""
_NO_WORSE = 2.0
"""A key that is not settled keeps its value, if that adds less to chi-squared: Akaike's criterion."""
_NEAR_THE_END = 0.1

_CHECKING_SHARE, _LEAST_CHECKS, _MOST_CHECKS = 0.04, 3, 20
"""Seeds on which the fitted port is checked, and the port before the fit too."""
_LEAST_WAVES, _MOST_WAVES = 3, 6
_SPARE_RUNS = 5
"""The least by which a wave outnumbers the keys."""
_RUNS_A_KEY = 10
_FIRST_SPREAD, _LAST_SPREAD = 0.25, 0.06
"""The most that the draws' positions deviate. The model is linear only nearby, so the waves close in."""
_WIDENING, _LEAST_SPREAD = 1.5, 0.04
"""Within that, their standard deviation as a multiple of the posterior's, and at least."""
_FADING = 0.3
"""A wave's weight against the next, which lies nearer to the answer."""


@dataclass(frozen=True)
class FitPlan:
    checks: int
    runs: int
    """For the waves."""

    @classmethod
    def within(cls, setup: Setup) -> Self:
        runs = setup.runs // (1 + setup.settlings)
        checks = min(max(_LEAST_CHECKS, round(_CHECKING_SHARE * runs)), _MOST_CHECKS)
        return cls(checks, runs - 2 * checks)

    @property
    def most_keys(self) -> int:
        """That are worth choosing unasked."""
        return max(2, self.runs // _RUNS_A_KEY)

    def check(self, setup: Setup, keys: int) -> None:
        if self.runs < _LEAST_WAVES * (keys + _SPARE_RUNS):
            more = (replace(setup, runs=runs) for runs in count(setup.runs))
            least = next(
                each.runs for each in more if self.within(each).runs >= _LEAST_WAVES * (keys + _SPARE_RUNS)
            )
            raise setup.too_few_runs(least, f"to fit {keys} key{'s' * (keys > 1)} and check the fit", "")

    def waves(self, keys: int) -> list[int]:
        waves = min(max(_LEAST_WAVES, self.runs // (2 * keys + _SPARE_RUNS)), _MOST_WAVES)
        return [(self.runs + later) // waves for later in range(waves)]


@dataclass(frozen=True)
class FittedKey:
    parameter: Parameter
    value: float
    low: float
    high: float
    is_settled: bool

    @property
    def is_cornered(self) -> bool:
        """It has gone to an end of its range, beyond which the key could go."""
        parameter, limits = self.parameter, key_named(self.parameter.key).bounds.values()
        position = parameter.position(self.value)
        end = parameter.span.low if position < 0.5 else parameter.span.high
        is_near = min(position, 1 - position) < _NEAR_THE_END
        return is_near and end not in limits and self.value != parameter.start


def results(runner: ExperimentRunner, data: Observations, trials: Sequence[Trial]) -> list[Ran]:
    metrics = runner.run(trials)
    tallies = runner.condensed(trials) if data.log else [None] * len(trials)
    return [Ran(*each) for each in zip(metrics, tallies, strict=True)]


def fit(
    runner: ExperimentRunner,
    data: Observations,
    fixed: Mapping[str, Any],
    parameters: Sequence[Parameter],
    plan: FitPlan,
) -> list[FittedKey]:
    """Each run has a seed of its own, so that the fit is to the port and not to one seed's cargo."""
    rng = np.random.default_rng(runner.setup.seed)
    prior = np.array([0.5 if each.start is None else each.position(each.start) for each in parameters])
    centre, covariance = prior, np.eye(len(prior))
    positions, statistics, weights = list[list[float]](), list[Floats](), np.empty(0)
    replications = count(plan.checks + 1)
    sizes = plan.waves(len(parameters))
    for size, widest in zip(sizes, np.geomspace(_FIRST_SPREAD, _LAST_SPREAD, len(sizes)), strict=True):
        drawn = (
            {each.key: each.at(x) for each, x in zip(parameters, row, strict=True)}
            for row in _draws(centre, _spread(covariance, widest), size, rng)
        )
        points = [point for values in drawn if runner.setup.is_possible(point := Point({**fixed, **values}))]
        runs = results(runner, data, list(zip(points, replications, strict=False)))
        for point, ran in zip(points, runs, strict=True):
            if np.isfinite(found := data.of(ran)).all():
                positions.append([each.position(point.port[each.key]) for each in parameters])
                statistics.append(found)
        if not runs or len(positions) < len(parameters) + 2:
            raise InputError(
                "too few runs could be compared with the data: the keys' values do not go together, no truck "
                "came, or a target's metric has no value in this scenario. Narrow the ranges, or drop "
                "the target."
            )
        weights = np.append(_FADING * weights, np.ones(len(positions) - len(weights)))
        emulator = Emulator.fitted(np.array(positions), np.array(statistics), weights, data.tolerances)
        posterior = Posterior.given(
            emulator, data.observed, data.tolerances, data.noise_shares(runs[-1]), prior
        )
        centre, covariance = posterior.mode(_unchanged(posterior, parameters)), posterior.covariance
    return _estimates(posterior, parameters)


def _spread(covariance: Floats, widest: float) -> Floats:
    """Wider than the posterior, or the next emulator could not tell its slopes from noise."""
    variances, axes = np.linalg.eigh(_WIDENING**2 * covariance)
    return np.asarray(axes * variances.clip(_LEAST_SPREAD**2, widest**2) @ axes.T)


def _draws(centre: Floats, covariance: Floats, size: int, rng: np.random.Generator) -> list[list[float]]:
    """A Latin hypercube of a normal distribution, folded back at the ends of the ranges."""
    shares = stats.qmc.LatinHypercube(len(centre), seed=int(rng.integers(2**31))).random(size)
    drawn = centre + stats.norm.ppf(shares) @ np.linalg.cholesky(covariance).T
    return list((1 - np.abs(1 - np.abs(drawn) % 2)).tolist())


def _unchanged(posterior: Posterior, parameters: Sequence[Parameter]) -> dict[int, float]:
    """The unsettled keys that can keep their positions, by backward elimination."""
    widths = np.ptp(posterior.intervals(CONFIDENCE, posterior.covariance), axis=1)
    starts = {
        place: each.position(each.start)
        for place, each in enumerate(parameters)
        if each.start is not None and widths[place] >= _SETTLED
    }
    held = dict[int, float]()
    while starts:
        misfit, place = min((posterior.misfit(held | {place: starts[place]}), place) for place in starts)
        if misfit - posterior.misfit(held) >= _NO_WORSE:
            break
        held[place] = starts.pop(place)
    return held


def _estimates(posterior: Posterior, parameters: Sequence[Parameter]) -> list[FittedKey]:
    intervals = posterior.intervals(CONFIDENCE, posterior.net_covariance)
    held = _unchanged(posterior, parameters)
    for place, parameter in enumerate(parameters):
        if parameter.span.whole:
            held[place] = parameter.position(parameter.at(posterior.mode(held)[place]))
    return [
        FittedKey(
            each,
            each.at(best),
            each.at(min(low, best)),
            each.at(max(high, best)),
            bool(high - low < _SETTLED),
        )
        for each, best, (low, high) in zip(parameters, posterior.mode(held), intervals, strict=True)
    ]
