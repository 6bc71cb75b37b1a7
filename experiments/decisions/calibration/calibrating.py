"""`calibrate`: from the question to the answer."""

from collections.abc import Collection
from concurrent.futures import Executor
from functools import partial
from statistics import fmean
from threading import Event

import pandas as pd

from draysim.environment.scenario.scenario import DEFAULT_PRESET
from draysim.environment.scenario.values import describe
from draysim.experiments.decisions.answering import Folder, answer
from draysim.experiments.decisions.calibration import checking, fitting
from draysim.experiments.decisions.calibration.question import File, Question
from draysim.experiments.decisions.calibration.results import Calibration, fitted_table, read_off_table
from draysim.experiments.decisions.calibration.sentences import sentences
from draysim.experiments.decisions.ranges import Ranges
from draysim.experiments.decisions.runner import Control, ExperimentRunner
from draysim.experiments.decisions.setup import Point, Setup
from draysim.experiments.execution.cases import Entry
from draysim.experiments.execution.worker_pool import Progress, WorkerPool
from draysim.experiments.runs.overload import OVERLOADED
from draysim.experiments.stats.verdicts import OVERLOADED_SHARE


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
        targets: A table with the columns `metric` and `value`, or `low` and `high`.
        fit: The only keys to fit, each with a range such as `"2..8"`, or None for its usual one. By default,
            those that the data can inform.
        known: Keys whose values in `base` are right, and are to be neither read off, scaled nor fitted.
        terminal: Whose log it is, if the scenario or the log has several terminals.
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
    control = Control(WorkerPool(workers, executor, scheduler), progress, cancel)
    setup = Setup.checked(base, runs, days, settle_days, seed)
    question = Question.checked(setup, gate_log, targets, terminal, fit, known)
    ranges = describe({each.key: str(each.span) for each in question.parameters})
    facts = {
        **question.hashes,
        "The terminal": terminal or "the only one",
        "What is fitted": ranges if fit else "the keys that the data can inform",
        "What is known": ", ".join(sorted([known] if isinstance(known, str) else known)) or "nothing named",
    }
    method = partial(_calibration, question, facts)
    return answer(Calibration, method, facts, setup, out, control, question.condensed)


def _calibration(question: Question, record: dict[str, str], runner: ExperimentRunner) -> Calibration:
    base, data, start = question.setup.base, question.data, question.start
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
