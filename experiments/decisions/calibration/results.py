"""What a calibration leaves behind."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan

import pandas as pd

from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import key_named
from draysim.environment.scenario.values import as_text
from draysim.environment.setup.terminals import values_in_force
from draysim.experiments.decisions.answer import Answer
from draysim.experiments.decisions.calibration.fitting import Estimate
from draysim.experiments.decisions.calibration.read_off import Reading
from draysim.experiments.report.sections import ResultSection


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Calibration(Answer):
    """A scenario that was fitted to a port's data. Print it for the answer in plain words.

    Attributes:
        scenario: The base scenario, with the values that were read off and fitted.
        fitted: Each fitted `key`: its `value`, the range from `low` to `high` that fits, whether that makes
            it `settled`, its value `before`, and the range that was searched.
        read_off: Each `key` that was taken from the data as they stand, or scaled with the volume: its
            `value` and that `before`, both as text, and the `source`.
        checks: Each of the log's measures on the days held back, and each target: the `observed` and
            `simulated` means, that `before` the fit, and whether it `fits`. For a measure, also the
            `distance` between the distributions; for a target, its band, `low` to `high`.
        distributions: The `share` of each `value` of each `measure` on those days, by `source`.
        overloaded: Whether the fitted port is overloaded, in half of its runs or more.
        base: The scenario from which the fit began.
        sentences: The answer in plain words.
        notes: What you should know about the inputs.
        record: What someone would need in order to repeat it.
    """

    _command = "calibrate"
    _title = "The fit to the port's data"

    scenario: Scenario
    fitted: pd.DataFrame
    read_off: pd.DataFrame
    checks: pd.DataFrame
    distributions: pd.DataFrame
    overloaded: bool

    @property
    def fits(self) -> bool:
        """Whether the fitted port copes, and passes all its `checks`."""
        return bool(self.checks["fits"].all()) and not self.overloaded

    def _sections(self) -> list[ResultSection]:
        from draysim.experiments.decisions.calibration.sections import sections

        return sections(self.checks, self.distributions, self.fitted, self.read_off)


def fitted_table(estimates: Sequence[Estimate]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "key": each.parameter.key,
            "value": each.value,
            "low": each.low,
            "high": each.high,
            "settled": each.is_settled,
            "before": nan if each.parameter.start is None else each.parameter.start,
            "searched_low": each.parameter.span.low,
            "searched_high": each.parameter.span.high,
            "unit": key_named(each.parameter.key).unit,
        }
        for each in estimates
    )


def read_off_table(base: Scenario, readings: Sequence[Reading]) -> pd.DataFrame:
    before = values_in_force(base, [each.key for each in readings])
    rows = [(key, as_text(value), as_text(before[key]), source) for key, value, source in readings]
    return pd.DataFrame(rows, columns=["key", "value", "before", "source"])
