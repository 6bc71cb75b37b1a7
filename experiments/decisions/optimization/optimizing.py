"""`optimize`: from the question to the answer."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from threading import Event
from typing import Any

from draysim.environment.scenario.scenario import DEFAULT_PRESET
from draysim.experiments.decisions.answering import Folder, answer
from draysim.experiments.decisions.objective import TOTAL_COST, Objective
from draysim.experiments.decisions.optimization.goals import Goal
from draysim.experiments.decisions.optimization.limits import Limit
from draysim.experiments.decisions.optimization.results import Optimization, optimization
from draysim.experiments.decisions.optimization.search import Plan, search
from draysim.experiments.decisions.optimization.space import Space
from draysim.experiments.decisions.optimization.verdict import Verdict
from draysim.experiments.decisions.runner import Control, ExperimentRunner
from draysim.experiments.decisions.setup import Setup
from draysim.experiments.execution.cases import Entry
from draysim.experiments.execution.worker_pool import Progress, WorkerPool


def optimize(
    base: Entry = DEFAULT_PRESET,
    vary: Mapping[str, Any] | None = None,
    *,
    metric: str = TOTAL_COST,
    limits: Sequence[str] = (),
    no_one_worse_off: bool = False,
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
) -> Optimization:
    """Search for the best policy under which the port copes, and confirm the finalists on fresh seeds.

    Args:
        base: The baseline: a scenario, a preset's name or a file, or a pair of one of those and `Rules`.
        vary: For each dotted key, a list of values, or a range such as `"2..5"`. For a `quota.per_period`,
            `"[10..40]"` gives each period a quota of its own, and `"[10..40, 10..40]"` each half of the day.
        metric: What to make best. Put `min:` or `max:` before one that has no better direction.
        limits: Bounds on the means of metrics, such as `"visit_minutes<=60"`.
        no_one_worse_off: Look for the best policy under which no group clearly loses. If there is none, the
            answer is the best policy, with side payments.
        runs: The whole budget of simulations. A seed's settling counts as one.
        out: A folder for the runs, the report and `scenario.toml`. The same call resumes.
        days: Calendar days in each run, after any settling.
        settle_days: Days for which each seed first runs the baseline, once. Every policy goes on from there.
        seed: The first seed of the runs, and that of the search.
        workers: Local processes: by default, one for each core. With `executor`, the runs to have in flight.
        executor: Any `concurrent.futures` executor, to use in place of local processes.
        scheduler: The address of a Dask scheduler, to use in their place.
        progress: Called with the runs ended and the runs in all: at the start, and as each ends.
        cancel: A `threading.Event` that stops the search when it is set.

    Returns:
        An `Optimization`. Print it for the answer.

    Raises:
        InputError: An argument or an input file has a fault, the budget is too small, or `out` holds
            something else.
        RuntimeError: A run failed for another reason, such as an error in a rule.
        CancelledError: `cancel` was set.
    """
    control = Control(WorkerPool(workers, executor, scheduler), progress, cancel)
    setup = Setup.checked(base, runs, days, settle_days, seed)
    bounds = tuple(map(Limit.parse, [limits] if isinstance(limits, str) else limits))
    goal = Goal(Objective.parse(metric), bounds, bool(no_one_worse_off))
    space = Space.checked(setup, vary or {})
    plan = Plan.checked(space, goal)
    question = {
        **{f"The range of {name}": values for name, values in space.described().items()},
        "The metric": str(goal.objective),
        "The list of limits": ", ".join(map(str, bounds)) or "none",
        "No one worse off": "required" if no_one_worse_off else "not required",
    }

    def method(runner: ExperimentRunner) -> Optimization:
        return optimization(Verdict(search(runner, space, goal, plan), goal), space, question)

    return answer(Optimization, method, question, setup, out, control)
