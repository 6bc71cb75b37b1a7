"""`compare`, and what it gives."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from threading import Event
from typing import TYPE_CHECKING, Any

import pandas as pd

from draysim.environment.errors import InputError
from draysim.environment.scenario import Scenario
from draysim.experiments.execution.cases import Entry
from draysim.experiments.execution.scheduling import in_calls
from draysim.experiments.execution.store import store_in
from draysim.experiments.execution.task import AGENTS
from draysim.experiments.execution.worker_pool import Progress, WorkerPool
from draysim.experiments.runs.metrics import agent_column
from draysim.experiments.runs.window import HORIZONS
from draysim.experiments.study.design import Design, StudyRequest, design
from draysim.experiments.study.study import Study, run_study
from draysim.experiments.study.sweep import Sweep

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def compare(
    scenarios: Mapping[str, Entry],
    *,
    days: int | None = None,
    settle_days: int | None = None,
    replications: int | None = None,
    baseline: str | None = None,
    warmup_days: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> "Comparison":
    """Run some scenarios on the same seeds, and compare each with a baseline, seed by seed.

    Args:
        scenarios: Two or more, by name. Each is a `Scenario`, a preset's name or a file, or a pair of one
            of those and `Rules`.
        days: Calendar days in each run, after any settling. By default 364, which give the short and the
            long run. The time that they will take is then logged first.
        settle_days: Days for which each seed first runs the baseline, once. Every scenario goes on from a
            copy of that port, as if its keys had changed on the next day. The metrics leave these days out.
            By default none if `days` is given. Otherwise 28, with `adaptation.quick_start`, and the dates of
            changes and shocks then count from their end.
        replications: Seeds for each scenario. By default from 4 to 20: they are added until each difference
            in total cost is known to within 1% of that cost.
        baseline: The name of the scenario to compare with. By default, the first.
        warmup_days: First days left out of the metrics, after any settling. By default, the longest of the
            scenarios' own, less the settling. As many more are left out as leave whole weeks.
        seed: The first replication's. Each later one has the next.
        workers: Local processes: by default, one for each core. With `executor`, the runs to have in flight.
        executor: Any `concurrent.futures` executor, to use in place of local processes.
        scheduler: The address of a Dask scheduler, to use in their place.
        progress: Called with the runs ended and the runs in all: at the start, and as each ends. A seed's
            settling counts as a run. The runs in all grow when seeds are added.
        cancel: A `threading.Event` that stops the experiment when it is set.

    Returns:
        A `Comparison`. Print it for the answer.

    Raises:
        InputError: An argument or an input file has a fault, a rule gave an impossible answer, or with
            `settle_days` a scenario differs from the baseline in a key that cannot change in mid-run.
        RuntimeError: A run failed for another reason, such as an error in a rule.
        CancelledError: `cancel` was set.
    """
    pool = WorkerPool(workers, executor, scheduler)
    planned = plan_comparison(
        scenarios,
        baseline,
        days=days,
        settle_days=settle_days,
        replications=replications,
        warmup_days=warmup_days,
        seed=seed,
    )
    with store_in(None, "comparison") as store:
        return Comparison(
            run_study(planned, store, pool, in_calls(progress), cancel, stops_at_failure=True).hold()
        )


def plan_comparison(scenarios: Mapping[str, Entry], baseline: str | None, **options: Any) -> Design:
    """The `options` are those of a `StudyRequest`."""
    if not isinstance(scenarios, Mapping) or len(scenarios) < 2:
        raise InputError('a comparison needs two scenarios or more, by name: {"base": base, "new": new}.')
    return design(
        StudyRequest(
            base=scenarios, baseline=next(iter(scenarios)) if baseline is None else baseline, **options
        )
    )


@dataclass(init=False, eq=False, repr=False)
class Comparison:
    """Named scenarios, run on the same seeds. Print it for the answer in words.

    Attributes:
        scenarios: What was run, by name. After a settling, each is the baseline with a scheduled change.
        baseline: The name of the one with which the others are compared.
        days: Calendar days in each run, after any settling.
        settle_days: The days for which the port ran before them.
        warmup_days: The first days, which the metrics leave out. Any settling is among them.
        replications: The number of seeds that were run.
        summary: One row for each run: `scenario`, `replication`, `seed`, the metrics and `run_seconds`.
        rule_sources: The code and parameters of each rule of your own, as text.
    """

    scenarios: Mapping[str, Scenario]
    baseline: str
    days: int
    settle_days: int
    warmup_days: int
    replications: int
    summary: pd.DataFrame
    rule_sources: Mapping[str, str]

    def __init__(self, study: Study) -> None:
        self._study, manifest, (self._answer,) = study, study.manifest, study.answers()
        self.scenarios, self.baseline, self.summary = study.scenarios, str(manifest.baseline), study.summary
        self.days, self.settle_days = manifest.days, manifest.settle_days
        self.warmup_days, self.replications = self._answer.whole.days.first - 1, manifest.replications
        self.rule_sources = manifest.named_sources

    def __repr__(self) -> str:
        return str(self._study)

    @property
    def notes(self) -> tuple[str, ...]:
        """Which scenarios are overloaded or congested, and then notes on the seeds and the inputs."""
        return (*self._study.warnings, *self._study.notes)

    @cached_property
    def daily(self) -> pd.DataFrame:
        """Every run's days, any settling included, under `scenario` and `replication`."""
        return self._study.table_of(self._study.finished, "daily")

    @cached_property
    def agents(self) -> pd.DataFrame:
        """What each firm and owner-operator nets in a year, under `scenario` and `replication`."""
        agents = self._study.table_of(self._study.finished, AGENTS)
        return agents.drop(columns=list(map(agent_column, HORIZONS)), errors="ignore")

    @property
    def differences(self) -> pd.DataFrame:
        """Each other scenario less the baseline over all measured days: every metric, with its verdict."""
        return self._answer.whole.differences

    @property
    def bottom_lines(self) -> pd.DataFrame:
        """The rows of `differences` for each stakeholder's main metric."""
        return self._answer.whole.on_bottom_lines(self.differences).reset_index(drop=True)

    @property
    def by_terminal(self) -> pd.DataFrame:
        """As `differences`, for each `terminal` and the metrics of its gate, yard and account."""
        return self._answer.whole.by_terminal

    @property
    def gains(self) -> pd.DataFrame:
        """Each stakeholder's gain over all measured days, at a yearly rate, and the share who lose."""
        return self._answer.whole.gains

    @property
    def gains_by_horizon(self) -> pd.DataFrame:
        """As `gains`, for each `horizon`, with its `first_day` and `last_day`.

        The `short` run is the first 13 weeks of the measured days. The `long` run is their last half, but
        none of their first 26 weeks. A horizon has no rows if the runs are too short for it.
        """
        return self._answer.gains_by_horizon

    @property
    def events(self) -> pd.DataFrame:
        """What each scenario's shocks, and its changes that end, cost each `stakeholder` once.

        `cost_usd`, from `low` to `high`, is against the same scenario without them. `peak_backlog` is in
        jobs, and `days_to_recover` count from the event's `last_day`. The cost and the days are NaN unless
        the port recovered in every run: see `recovered_percent`. If the event brings `extra_orders`, their
        usual cost is not counted.
        """
        return self._answer.events

    def plot(self, kind: str = "winners") -> "Figure":
        """Draw one of the report's figures.

        Args:
            kind: `winners`, the gains with their intervals, or `days`, the time series.

        Returns:
            A matplotlib figure.

        Raises:
            InputError: There is no such kind.
        """
        return Sweep(self._study).plot(kind)

    def report(self) -> str:
        """Make the report.

        Returns:
            The text of one HTML page that opens offline.
        """
        return Sweep(self._study).report()
