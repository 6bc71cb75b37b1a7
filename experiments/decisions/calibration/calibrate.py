"""`calibrate`, and what it gives."""

from collections.abc import Collection, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from math import nan
from statistics import fmean
from threading import Event

import pandas as pd

from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import DEFAULT_PRESET, describe, key_named
from draysim.environment.scenario.terminal import HOUR_KEYS, SIZE_KEYS
from draysim.experiments.decisions.answer import Decision, Folder, answer
from draysim.experiments.decisions.calibration import checking, fitting
from draysim.experiments.decisions.calibration.checking import sentences
from draysim.experiments.decisions.calibration.fitting import FittedKey
from draysim.experiments.decisions.calibration.port_data import File
from draysim.experiments.decisions.calibration.question import Question
from draysim.experiments.decisions.calibration.read_off import read_off_table
from draysim.experiments.decisions.runner import Control, ExperimentRunner
from draysim.experiments.decisions.setup import Point, Ranges, Setup
from draysim.experiments.execution.cases import Entry
from draysim.experiments.execution.worker_pool import Progress, WorkerPool
from draysim.experiments.report.sections import Section
from draysim.experiments.runs.overload import OVERLOADED
from draysim.experiments.stats.verdicts import OVERLOADED_SHARE


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Calibration(Decision):
    """A scenario that was fitted to a port's data. Print it for the answer in plain words.

    Attributes:
        scenario: The base scenario, with the values that were read off and fitted.
        fitted: Each fitted `key`: its `value`, the range from `low` to `high` that fits, whether that makes
            it `settled`, its value `before`, and the range that was searched.
        read_off: Each `key` that was taken from the data as they stand, or scaled with the volume: its
            `value` and that `before`, both as text, and the `source`.
        checks: Each of the log's measures on the days held back, and each target: the `observed` and
            `simulated` means, that `before` the fit, whether it `fits`, and the `verdict`, which may be
            `cannot check`. For a measure, also the `distance` between the distributions; for a target, its
            band, `low` to `high`, and any `terminal`.
        distributions: The `share` of each `value` of each `measure` on those days, by `source`.
        overloaded: Whether the fitted port is overloaded, in half of its runs or more.
        base: The scenario from which the fit began.
        sentences: The answer in plain words.
        notes: What you should know about the inputs.
        period: Whether the answer is of the short or the long run, and of which days.
        rule_sources: The code and parameters of each rule of your own, as text.
        record: What someone would need in order to repeat it.
    """

    _command = "calibrate"
    _kind = "The fit to the port's data"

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

    @property
    def _port(self) -> Scenario:
        return self.scenario

    def _sections(self) -> list[Section]:
        from draysim.experiments.decisions.calibration.sections import sections

        return sections(self.checks, self.distributions, self.fitted, self.read_off)


def fitted_table(estimates: Sequence[FittedKey]) -> pd.DataFrame:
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


def calibrate(
    base: Entry = DEFAULT_PRESET,
    gate_log: File = None,
    *,
    targets: File = None,
    fit: Ranges | None = None,
    known: Collection[str] = (),
    terminal: str | None = None,
    runs: int = 150,
    out: Folder = None,
    days: int = 60,
    settle_days: int = 0,
    seed: int = 1,
    workers: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Calibration:
    """Fit a scenario to a terminal's gate log or to published figures, and check the fit on days held back.

    Args:
        base: A scenario, a preset's name or a file, or a pair of one of those and `Rules`.
        gate_log: A table of a terminal's truck transactions. No name or plate in it is stored.
        targets: A table with the columns `metric` and `value`, or `low` and `high`. A column `terminal` may
            say whose figure each row is.
        fit: The only keys to fit, each with a range such as `"2..8"`, or None for its usual one. By default,
            those that the data can inform.
        known: Keys whose values in `base` are right, and are to be neither read off, scaled nor fitted.
        terminal: Whose log it is, and whose targets if their table names nobody, among several terminals.
        runs: The whole budget of simulations. A settling counts as one.
        out: A folder for the runs, the report and `scenario.toml`. The same call resumes.
        days: Calendar days in each run, after any settling. They need not match the log's.
        settle_days: Days for which each port that is tried first runs, and which are not compared.
        seed: The first seed of the runs, and that of the fit.
        workers: Local processes: by default, one for each core. With `executor`, the runs to have in flight.
        executor: Any `concurrent.futures` executor, to use in place of local processes.
        scheduler: The address of a Dask scheduler, to use in their place.
        progress: Called with the runs ended and the runs in all: at the start, and as each ends.
        cancel: A `threading.Event` that stops the calibration when it is set.

    Returns:
        A `Calibration`. Print it for the answer.

    Raises:
        InputError: An argument or an input file has a fault, the budget is too small, or `out` holds
            something else.
        RuntimeError: A run failed for another reason, such as an error in a rule.
        CancelledError: `cancel` was set.
    """
    control = Control(WorkerPool(workers, executor, scheduler), progress, cancel, out)
    setup = Setup.checked(base, runs, days, settle_days, seed)
    # The data show the gate as it was, so in the fit no terminal adds to its hours or its equipment.
    as_it_was = setup.holding([f"terminal.{key}" for key in (*HOUR_KEYS, "days_per_week", *SIZE_KEYS)])
    question = Question.checked(as_it_was, gate_log, targets, terminal, fit, known)
    ranges = describe({each.key: str(each.span) for each in question.parameters})
    facts = {
        **question.hashes,
        "The terminal": terminal or "the only one",
        "What is fitted": ranges if fit else "the keys that the data can inform",
        "What is known": ", ".join(sorted([known] if isinstance(known, str) else known)) or "nothing named",
    }
    method = partial(_calibration, setup.base, question, facts)
    return answer(Calibration, method, facts, as_it_was, control, condensed=question.condensed)


def _calibration(
    base: Scenario, question: Question, record: dict[str, str], runner: ExperimentRunner
) -> Calibration:
    data, start = question.data, question.start
    estimates = fitting.fit(runner, data, start, question.parameters, question.plan)
    values = start | {each.parameter.key: each.value for each in estimates}
    seeds = range(1, question.plan.checks + 1)
    both = fitting.results(runner, data, [(Point(port), seed) for seed in seeds for port in (values, start)])
    fitted, before = both[::2], both[1::2]

    rows = [*checking.check_log(data.log, fitted, before)] if data.log else []
    rows += [checking.check_target(target, fitted, before) for target in data.targets]
    checks = pd.DataFrame(rows, columns=checking.COLUMNS)
    overloaded = fmean(ran.metrics[OVERLOADED] for ran in fitted) >= OVERLOADED_SHARE
    readings = [each for each in question.readings if all(each.key != p.key for p in question.parameters)]
    return Calibration(
        scenario=base.replace(values),
        fitted=fitted_table(estimates),
        read_off=read_off_table(base, readings),
        checks=checks,
        distributions=checking.shares(data.log, fitted, before),
        overloaded=overloaded,
        base=base,
        sentences=sentences(data.log, checks, readings, estimates, overloaded=overloaded),
        notes=question.notes,
        record=record,
    )
