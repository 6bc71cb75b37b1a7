"""`sensitivity`: from the question to the answer."""

from collections.abc import Mapping
from concurrent.futures import Executor
from threading import Event
from typing import Any

from draysim.environment.scenario.scenario import DEFAULT_PRESET
from draysim.environment.scenario.values import describe
from draysim.experiments.decisions.answering import Folder, answer
from draysim.experiments.decisions.objective import TOTAL_COST, Objective
from draysim.experiments.decisions.ranges import Ranges
from draysim.experiments.decisions.runner import Control, ExperimentRunner
from draysim.experiments.decisions.sensitivity.assumptions import doubts
from draysim.experiments.decisions.sensitivity.contest import Contest
from draysim.experiments.decisions.sensitivity.plan import Plan
from draysim.experiments.decisions.sensitivity.results import Sensitivity, sensitivity_of
from draysim.experiments.decisions.sensitivity.stages import analyse
from draysim.experiments.decisions.setup import Setup
from draysim.experiments.execution.cases import Entry
from draysim.experiments.execution.worker_pool import Progress, WorkerPool


def sensitivity(
    base: Entry = DEFAULT_PRESET,
    compare: Mapping[str, Any] | Entry | None = None,
    *,
    uncertain: Ranges | None = None,
    metric: str = TOTAL_COST,
    runs: int = 300,
    out: Folder = None,
    days: int = 60,
    settle_days: int = 0,
    seed: int = 1,
    workers: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Sensitivity:
    """Find whether one policy still beats another as the assumptions vary, and which of them decide it.

    Args:
        base: A scenario, a preset's name or a file, or a pair of one of those and `Rules`.
        compare: Two values for each dotted key, as in `{"chassis.model": ["coop", "terminal"]}`. Or another
            scenario, in any form that `base` takes, whose differences from `base` are the second policy.
        uncertain: The only keys to vary, each with a range such as `"40..70"`, or None for its plausible
            one. By default, every key that has a plausible range.
        metric: What the policies are judged by. Put `min:` or `max:` before one that has no better direction.
        runs: The whole budget of simulations. A settling counts as one.
        out: A folder for the runs, the report and `ranking.csv`. The same call resumes.
        days: Calendar days in each run, after any settling.
        settle_days: Days for which `base` first runs under each set of assumptions. Both policies go on
            from there.
        seed: The first seed of the runs, and that of the designs.
        workers: Local processes: by default, one for each core. With `executor`, the runs to have in flight.
        executor: Any `concurrent.futures` executor, to use in place of local processes.
        scheduler: The address of a Dask scheduler, to use in their place.
        progress: Called with the runs ended and the runs in all: at the start, and as each ends.
        cancel: A `threading.Event` that stops the analysis when it is set.

    Returns:
        A `Sensitivity`. Print it for the answer.

    Raises:
        InputError: An argument or an input file has a fault, the budget is too small, or `out` holds
            something else.
        RuntimeError: A run failed for another reason, such as an error in a rule.
        CancelledError: `cancel` was set.
    """
    control = Control(WorkerPool(workers, executor, scheduler), progress, cancel)
    setup = Setup.checked(base, runs, days, settle_days, seed)
    contest = Contest.checked(setup, compare, Objective.parse(metric))
    assumptions = doubts(contest, uncertain)
    plan = Plan.checked(contest, len(assumptions.varied))
    ranges = {each.key: str(each.span) for each in assumptions.varied}
    question = {
        "The first policy": contest.rival.described(),
        "The second policy": contest.favourite.described(),
        "The metric": str(contest.objective),
        "What is uncertain": describe(ranges) if uncertain else "every key with a plausible range",
    }

    def method(runner: ExperimentRunner) -> Sensitivity:
        return sensitivity_of(analyse(runner, contest, assumptions, plan), question)

    return answer(Sensitivity, method, question, setup, out, control)
