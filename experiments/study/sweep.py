"""`sweep`, and what it gives."""

import os
import shlex
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from shutil import rmtree
from subprocess import list2cmdline
from tempfile import mkdtemp
from threading import Event
from typing import TYPE_CHECKING, Any
from weakref import finalize

import pandas as pd

from draysim.agents.rules import Rules
from draysim.environment.errors import InputError, suggest
from draysim.environment.records.rows import TABLES
from draysim.environment.scenario.scenario import DEFAULT_PRESET, Scenario, describe
from draysim.experiments.execution.scheduling import in_calls
from draysim.experiments.execution.store import Run, Store
from draysim.experiments.execution.worker_pool import Progress, WorkerPool
from draysim.experiments.output.formatting import format_number
from draysim.experiments.report.answer import Answer
from draysim.experiments.report.one_run import terminal_tables
from draysim.experiments.report.sections import Row, Section, number
from draysim.experiments.runs.metrics import METRICS
from draysim.experiments.stats import effects
from draysim.experiments.study.axes import RULES, SCENARIO, matching, the_cell
from draysim.experiments.study.design import Bases
from draysim.experiments.study.file import plan
from draysim.experiments.study.study import Study, Values, run_study

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def sweep(
    base: Bases = DEFAULT_PRESET,
    vary: Mapping[str, Any] | None = None,
    *,
    out: str | PathLike[str] | None = None,
    days: int | None = None,
    settle_days: int | None = None,
    replications: int | None = None,
    warmup_days: int | None = None,
    seed: int | None = None,
    samples: int | None = None,
    keep: Sequence[str] | None = None,
    rules: Rules | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> "Sweep":
    """Run every combination of some keys' values, or a Latin hypercube of them, on the same seeds.

    Args:
        base: A scenario, a preset's name or a file; or several, by name or in a list; or a sweep file,
            which the other arguments override.
        vary: For each dotted key, a list of values, or a range such as `"600..1200:200"`. The key `rules`
            takes sets of rules by name, such as `{"built-in": None, "mine": Rules(...)}`. A key such as
            `rules.quota` takes one decision's rules by name, so that decisions can be crossed.
        out: A folder in which each run is stored as it ends. The same call resumes. Without it nothing lasts.
        days: Calendar days in each run, after any settling. By default 364, which give the short and the
            long run. The time that they will take is then logged first.
        settle_days: Days for which each seed first runs the base scenario, once. Every combination goes on
            from a copy of that port, as if its keys had changed on the next day. The metrics leave these
            days out. By default none if `days` is given. Otherwise 28, with `adaptation.quick_start`, and
            the dates of changes and shocks then count from their end.
        replications: Seeds for each combination. By default from 4 to 20: they are added until each
            difference in total cost is known to within 1% of that cost. A hypercube or one cell gets 10.
        warmup_days: First days left out of the metrics, after any settling. By default, the scenario's, less
            the settling.
        seed: The first replication's. By default 1.
        samples: The number of points of a Latin hypercube, to run in place of the full grid.
        keep: The tables to store beside the metrics, or `"all"`, or `"none"`. By default, `["daily"]`.
        rules: Decision rules or agent classes of your own. Each run gets a fresh copy. If rules are varied
            too, these run the settling.
        workers: Local processes: by default, one for each core. With `executor`, the runs to have in flight.
        executor: Any `concurrent.futures` executor, to use in place of local processes.
        scheduler: The address of a Dask scheduler, to use in their place.
        progress: Called with the runs ended and the runs in all: at the start, and as each ends. A seed's
            settling counts as a run. The runs in all grow when seeds are added.
        cancel: A `threading.Event` that stops the experiment when it is set.

    Returns:
        A `Sweep`. Print it for the answer. A run that fails gives a warning, and is listed in its `failures`.

    Raises:
        InputError: An argument or an input file has a fault, or `out` cannot be written to, or holds
            another experiment or the runs of another model; or with `settle_days` a varied key cannot
            change in mid-run.
        CancelledError: `cancel` was set.
    """
    pool = WorkerPool(workers, executor, scheduler)
    options = {"days": days, "replications": replications, "warmup_days": warmup_days, "seed": seed}
    options |= {"settle_days": settle_days, "samples": samples}
    planned = plan(base, vary, {}, options | {"keep": keep, "rules": rules})
    store = Store(Path(mkdtemp(prefix="draysim-sweep-") if out is None else out).expanduser())
    if out is None:
        finalize(store, rmtree, store.folder, ignore_errors=True)
    results = Sweep(run_study(planned, store, pool, in_calls(progress), cancel))
    if failed := len(results.failures):
        runs, first = len(results.cells) * results.replications, results.failures["error"].iloc[0]
        warnings.warn(f"{failed} of {runs} runs failed (see `.failures`). The first: {first}", stacklevel=2)
    return results


class Sweep:
    """The runs of a sweep that were stored when it was opened. Get one from `sweep` or `load`.

    Each table that was kept is also an attribute: `sweep.daily`. A cell is one combination of the varied
    keys. The baseline is the cell with the base scenario's own values, or else the first. Print it for the
    answer in words. In an unfinished sweep, means and differences are of the seeds that the cells share.

    Attributes:
        folder: Where the runs are stored.
        days: Calendar days in each run, after any settling.
        settle_days: The days for which each base scenario ran before them, once for each seed.
        seed: The first replication's.
        replications: Seeds for each cell, with any that were added.
        cells: One row for each cell.
        versions: Of DraySim, its model and the libraries with which the sweep began.
        input_hashes: SHA-256 of each input file, by path.
        rule_sources: The code and parameters of each rule of your own, as text.
    """

    def __init__(self, study: Study) -> None:
        self._study, self._manifest = study, (manifest := study.manifest)
        self.folder: Path = study.store.folder
        self.days, self.seed, self.replications = manifest.days, manifest.seed, manifest.replications
        self.settle_days, self.cells = manifest.settle_days, study.cells
        self.versions: Mapping[str, str] = manifest.versions
        self.input_hashes: Mapping[str, str] = manifest.input_hashes
        self.rule_sources: Mapping[str, str] = manifest.named_sources

    def __repr__(self) -> str:
        return str(self._study)

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in TABLES or name not in self._manifest.keep:
            kept = f" The tables kept are: {', '.join(self._manifest.keep)}." if name in TABLES else ""
            raise AttributeError(f"a sweep has no '{name}'.{kept}")
        return self.table(name)

    @property
    def scenarios(self) -> Mapping[str, Scenario]:
        """The base scenarios, by name."""
        return self._study.scenarios

    @cached_property
    def summary(self) -> pd.DataFrame:
        """One row for each finished run, by cell and then replication."""
        return self._study.summary

    @cached_property
    def failures(self) -> pd.DataFrame:
        """One row for each run that failed: its `error`, the `traceback`, and how to `repeat` it alone."""
        runs = [run for run in self._study.failed if run.replication <= self.replications]
        failures = [self._study.store.failure(run) for run in runs]
        return self._study.named(runs).assign(
            error=[failure.error for failure in failures],
            repeat=[self._repeat(run) for run in runs],
            traceback=[failure.traceback for failure in failures],
        )

    def _repeat(self, run: Run) -> str:
        manifest, cell = self._manifest, self._manifest.cells[run.cell]
        path = str(self._study.store.failure_path(run, ".toml").absolute())
        seed, days = self.seed + run.replication - 1, self.settle_days + self.days
        own, settled_by = manifest.rules_of(run.cell), manifest.scenarios[manifest.base_name(run.cell)].rules
        rules = f"vary['rules'][{cell[RULES]!r}]" if RULES in cell else "rules" if settled_by else "None"
        if varied := [f"{d!r}: vary['rules.{d}'][{cell[f'rules.{d}']!r}]" for d in manifest.varied_decisions]:
            rules = f"ds.Rules(**vars({rules} or ds.Rules()) | {{{', '.join(varied)}}})"
        if self.settle_days and own != settled_by and not manifest.settles_alone:  # No run changes its rules.
            base = f"({path!r}, rules)" if settled_by else repr(path)
            return (
                f"ds.compare({{'base': {base}, 'failed': ({path!r}, {rules})}}, "
                f"settle_days={self.settle_days}, days={self.days}, seed={seed}, replications=1)"
            )
        if own:
            return f"ds.run({path!r}, days={days}, seed={seed}, rules={rules})"
        command = ["draysim", "run", path, "--days", str(days), "--seed", str(seed)]
        return list2cmdline(command) if os.name == "nt" else shlex.join(command)

    @property
    def notes(self) -> tuple[str, ...]:
        """Which cells are overloaded, which runs are missing, and notes on the seeds and the inputs."""
        return (*self._study.warnings, *self._study.notes)

    def table(self, name: str, where: Values | None = None) -> pd.DataFrame:
        """Read a table that was kept.

        Args:
            name: The table, such as `daily`.
            where: Values of some varied keys, or of `replication`, to which to keep. By default, all runs.

        Returns:
            The runs' rows, under the varied keys and the replication.

        Raises:
            InputError: The table was not kept, or is damaged, or no stored run has those values.
        """
        if name not in self._manifest.keep:
            kept = ", ".join(self._manifest.keep) or "none"
            raise InputError(
                f"the table '{name}' was not kept (kept: {kept}). Sweep again with it in `keep`."
            )
        where = dict(where or {})
        wanted = where.pop("replication", None)
        cells = set(matching(self.cells, where).index)
        runs = [
            run for run in self._study.finished if run.cell in cells and wanted in (None, run.replication)
        ]
        if not runs:
            raise InputError(f"{self.folder} holds no such run yet. Repeat the sweep to add it.")
        return self._study.table_of(runs, name)

    def contrast(self, cell: Values, baseline: Values) -> pd.DataFrame:
        """Compare any cell with any other, seed by seed.

        Args:
            cell: A value for each varied key.
            baseline: The values in which the other cell differs.

        Returns:
            For each metric, the first less the second, with its interval and verdict.

        Raises:
            InputError: The values name no cell, or more than one.
        """
        first, second = the_cell(self.cells, cell), the_cell(self.cells, {**cell, **baseline})
        pair = self._study.block(self.cells.iloc[[second, first]])
        if self._manifest.events_of(first) != self._manifest.events_of(second):
            pair = replace(pair, one_off=frozenset([1]))
        return pair.differences.drop(columns=self.cells.columns)

    def means(self) -> pd.DataFrame:
        """Average the replications.

        Returns:
            Each cell's mean of each metric, with its interval.
        """
        return self._study.block(self.cells).means()

    def differences(self, baseline: Values | None = None, *, horizon: str | None = None) -> pd.DataFrame:
        """Compare each cell with the baseline of its own base scenario.

        Args:
            baseline: Values of some varied keys, which choose another baseline.
            horizon: `short` or `long`, for those days alone. By default, all the measured days.

        Returns:
            For each other cell and metric, the difference with its interval and verdict.

        Raises:
            InputError: No cell has those values, or the sweep has only one cell, or not that horizon.
        """
        return self._of_each(lambda answer: answer.over(horizon).differences, baseline)

    def gains(self, baseline: Values | None = None) -> pd.DataFrame:
        """Find who gains and who loses against the baseline, in dollars a year.

        Args:
            baseline: Values of some varied keys, which choose another baseline.

        Returns:
            For each other cell and stakeholder, the gain with its interval and verdict, and for firms and
            drivers the share who lose. The port's gain is the sum of the others'.

        Raises:
            InputError: No cell has those values, or the sweep has only one cell.
        """
        return self._of_each(lambda answer: answer.whole.gains, baseline)

    def gains_by_horizon(self, baseline: Values | None = None) -> pd.DataFrame:
        """Find who gains and who loses in the first months, and once the port has adapted.

        The short run is the first 13 weeks of the measured days. The long run is their last half, but none
        of their first 26 weeks.

        Args:
            baseline: Values of some varied keys, which choose another baseline.

        Returns:
            As `gains`, for each `horizon` (`short` or `long`), with its `first_day` and `last_day`. A horizon
            has no rows if the runs are too short for it, or were stored without it.

        Raises:
            InputError: No cell has those values, or the sweep has only one cell.
        """
        return self._of_each(lambda answer: answer.gains_by_horizon, baseline)

    def events(self) -> pd.DataFrame:
        """Find what each cell's shocks, and its changes that end, cost once.

        Returns:
            The table of `Comparison.events`, by cell.

        Raises:
            InputError: The sweep has only one cell.
        """
        return self._of_each(lambda answer: answer.events, None)

    def by_terminal(self, baseline: Values | None = None) -> pd.DataFrame:
        """Compare each terminal with itself in the baseline.

        Args:
            baseline: Values of some varied keys, which choose another baseline.

        Returns:
            For each other cell, `terminal` and metric of its gate, yard and account: the mean on both sides,
            and the difference with its interval and verdict.

        Raises:
            InputError: No cell has those values, or the sweep has only one cell.
        """
        return self._of_each(lambda answer: answer.whole.by_terminal, baseline)

    def main_effects(self, baseline: Values | None = None, *, horizon: str | None = None) -> pd.DataFrame:
        """Find what each key does, averaged over the other keys.

        Args:
            baseline: Values of some varied keys, which choose another baseline.
            horizon: `short` or `long`, for those days alone. By default, all the measured days.

        Returns:
            For each value of each key and each metric, the difference from the baseline's value.

        Raises:
            InputError: No cell has those values, or the sweep has only one cell, or not that horizon.
        """
        return self._of_each(lambda answer: effects.main_effects(answer.over(horizon)), baseline)

    def interactions(self, baseline: Values | None = None, *, horizon: str | None = None) -> pd.DataFrame:
        """Find where one key's effect depends on another's, in a grid.

        Args:
            baseline: Values of some varied keys, which choose another baseline.
            horizon: `short` or `long`, for those days alone. By default, all the measured days.

        Returns:
            For each two keys and each metric, how far their joint effect exceeds the sum of their own.

        Raises:
            InputError: No cell has those values, or the sweep has only one cell, or not that horizon.
        """
        return self._of_each(lambda answer: effects.interactions(answer.over(horizon)), baseline)

    def plot(
        self, kind: str | None = None, *, scenario: str | None = None, baseline: Values | None = None
    ) -> "Figure":
        """Draw one of the report's figures.

        Args:
            kind: `heat-maps`, `main-effects`, `interaction`, `winners`, `points` or `days`. By default, the
                first of those that suits the sweep.
            scenario: The name of a base scenario. By default, the first.
            baseline: Values of some varied keys, which choose another baseline.

        Returns:
            A matplotlib figure.

        Raises:
            InputError: The sweep has no such figure, scenario or cell.
        """
        from draysim.experiments.report.figures import plot

        answers = {answer.whole.name: answer for answer in self._study.compared(baseline)}
        if scenario is not None and scenario not in answers:
            raise InputError(f"the sweep has no base scenario '{scenario}'. {suggest(scenario, answers)}")
        return plot(answers[scenario or next(iter(answers))], kind)

    def report(self, baseline: Values | None = None) -> str:
        """Make the report.

        Args:
            baseline: Values of some varied keys, which choose another baseline.

        Returns:
            The text of one HTML page that opens offline.

        Raises:
            InputError: No run has finished, or no cell has those values.
        """
        from draysim.experiments.report.page import in_detail, page

        if self.summary.empty:
            failures = len(self.failures)
            failed = f" {failures:,} failed: see {self.folder / 'failures'}." if failures else ""
            raise InputError(
                f"{self.folder} holds no finished run yet.{failed} Repeat the sweep to go on with it."
            )
        answers, keys = self._study.answers(baseline), [key for key in self.cells.columns if key != SCENARIO]
        sections = [
            replace(section, heading=f"{answer.whole.name}: " * (len(answers) > 1) + section.heading)
            for answer in answers
            for section in in_detail(answer)
        ]
        if not answers:
            rows: list[Row] = [
                {"Measure": METRICS[name].label, "Mean": number(format_number(mean), METRICS[name].unit)}
                for name, mean in self.means()[["metric", "mean"]].itertuples(index=False)
            ]
            sections.append(Section("The means", "There is one cell, and so nothing to compare.", rows))
        if failed_runs := [
            {"Run": describe({key: row[key] for key in (*self.cells.columns, "seed")})}
            | {"Error": row["error"], "To repeat it": row["repeat"]}
            for row in self.failures.to_dict("records")
        ]:
            sections.append(Section("Failed runs", "", failed_runs))
        varied = " and ".join(keys) if len(keys) < 4 else f"{len(keys)} keys"
        return page(
            f"Sweep of {varied}" if keys else "Comparison of scenarios",
            sections,
            tables=self._tables(baseline),
            scenarios=self.scenarios,
            record=self._manifest.record,
            notes=self._study.notes,
            alerts=[] if answers else self._study.warnings,
            answers=answers,
            rule_sources=self.rule_sources,
            varied=self._manifest.vary,
        )

    def _tables(self, baseline: Values | None = None) -> dict[str, pd.DataFrame]:
        """Those behind its report, by file name less `.csv`."""
        tables = {"summary": self.summary, "means": self.means(), "failures": self.failures}
        if len(self.cells) > 1:
            tables |= {
                "differences": self.differences(baseline),
                "gains": self.gains(baseline),
                "gains-by-horizon": self.gains_by_horizon(baseline),
                "events": self.events(),
                "main-effects": self.main_effects(baseline),
                "interactions": self.interactions(baseline),
                **terminal_tables(self.by_terminal(baseline)),
            }
        return {name: table for name, table in tables.items() if len(table)}

    def _of_each(self, table_of: Callable[[Answer], pd.DataFrame], baseline: Values | None) -> pd.DataFrame:
        answers = self._study.compared(baseline)
        if SCENARIO not in self.cells or SCENARIO in answers[0].whole.cells:
            return table_of(answers[0])
        tables = pd.concat({answer.whole.name: table_of(answer) for answer in answers}, names=[SCENARIO])
        return tables.reset_index(0).reset_index(drop=True)
