"""What a sweep leaves behind."""

import os
import shlex
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from subprocess import list2cmdline
from typing import TYPE_CHECKING

import pandas as pd

from draysim.environment.errors import InputError, suggest
from draysim.environment.records.rows import TABLES
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.values import describe
from draysim.experiments.execution.run_store import Run
from draysim.experiments.report.contents import ExperimentContents, FailedRun, Part, terminal_tables
from draysim.experiments.report.horizons import side_by_side
from draysim.experiments.runs.overload import OVERLOADED
from draysim.experiments.stats import effects
from draysim.experiments.stats.block import Block
from draysim.experiments.stats.gains import gains
from draysim.experiments.stats.horizons import gains_by_horizon, too_short
from draysim.experiments.stats.verdicts import paired, tabulate
from draysim.experiments.sweeps import headings
from draysim.experiments.sweeps.axes import RULES, SCENARIO
from draysim.experiments.sweeps.cells import matching, the_cell
from draysim.experiments.sweeps.manifest import read_manifest
from draysim.experiments.sweeps.policies import policy_of, start_of
from draysim.experiments.sweeps.store import Store
from draysim.experiments.sweeps.stored_runs import StoredRuns, Values

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Sweep:
    """The runs of a sweep that were stored when it was opened. Get one from `sweep` or `load`.

    Each table that was kept is also an attribute: `sweep.daily`. A cell is one combination of the varied
    keys. The baseline is the cell with the base scenario's own values, or else the first.

    Attributes:
        folder: Where the runs are stored.
        days: Calendar days in each run, after any settling.
        settle_days: The days for which each base scenario ran before them, once for each seed.
        seed: The first replication's.
        replications: Seeds for each cell.
        cells: One row for each cell.
        versions: Of DraySim, its model and the libraries with which the sweep began.
        input_hashes: SHA-256 of each input file, by path.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._manifest = manifest = read_manifest(store.folder)
        self._runs = StoredRuns(store, manifest)
        self.folder: Path = store.folder
        self.days, self.seed, self.replications = manifest.days, manifest.seed, manifest.replications
        self.settle_days = manifest.settle_days
        self.versions: Mapping[str, str] = manifest.versions
        self.input_hashes: Mapping[str, str] = manifest.input_hashes
        self.cells = self._runs.cells

    def __repr__(self) -> str:
        runs = f"{len(self._runs.finished):,} of {len(self.cells) * self.replications:,} runs"
        overloaded = int(self._runs.measured[OVERLOADED].sum()) if OVERLOADED in self._runs.measured else 0
        warning = f", {overloaded:,} of them overloaded" if overloaded else ""
        settling = f" after {self.settle_days} of settling" if self.settle_days else ""
        return f"<Sweep of {', '.join(self.cells.columns)}: {runs} of {self.days} days{settling}{warning}>"

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in TABLES or name not in self._manifest.keep:
            kept = f" The tables kept are: {', '.join(self._manifest.keep)}." if name in TABLES else ""
            raise AttributeError(f"a sweep has no '{name}'.{kept}")
        return self.table(name)

    @cached_property
    def scenarios(self) -> Mapping[str, Scenario]:
        """The base scenarios, by name."""
        return {name: Scenario().replace(base.settings) for name, base in self._manifest.scenarios.items()}

    @cached_property
    def summary(self) -> pd.DataFrame:
        """One row for each finished run, by cell and then replication."""
        table = pd.concat([self._runs.named(list(self._runs.outcomes)), self._runs.measured], axis=1)
        return table.assign(run_seconds=[outcome.seconds for outcome in self._runs.outcomes.values()])

    @cached_property
    def failures(self) -> pd.DataFrame:
        """One row for each run that failed: its `error`, the `traceback`, and how to `repeat` it alone."""
        runs = [run for run in self._runs.failed if run.replication <= self.replications]
        failures = [self._store.failure(run) for run in runs]
        return self._runs.named(runs).assign(
            error=[failure.error for failure in failures],
            repeat=[self._repeat(run) for run in runs],
            traceback=[failure.traceback for failure in failures],
        )

    def _repeat(self, run: Run) -> str:
        path, seed = str(self._store.failure_path(run, ".toml").absolute()), self.seed + run.replication - 1
        bases, days = self._manifest.scenarios, self.settle_days + self.days
        cell = self._manifest.cells[run.cell]
        settled_by = own = bases[cell.get(SCENARIO, next(iter(bases)))].rules
        rules = "rules"
        if RULES in cell:
            own, rules = self._manifest.varied_rules[cell[RULES]], f"vary['rules'][{cell[RULES]!r}]"
        if self.settle_days and own != settled_by:  # No single run changes its rules on the way.
            base = f"({path!r}, rules)" if settled_by else repr(path)
            return (
                f"ds.compare({{'base': {base}, 'failed': ({path!r}, {rules})}}, "
                f"settle_days={self.settle_days}, days={self.days}, seed={seed}, replications=1)"
            )
        if own:
            return f"ds.run({path!r}, days={days}, seed={seed}, rules={rules})"
        command = ["draysim", "run", path, "--days", str(days), "--seed", str(seed)]
        return list2cmdline(command) if os.name == "nt" else shlex.join(command)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Which cells are overloaded, which runs are missing, and what you should know about the inputs."""
        return (*self._runs.overloads(self._runs.blocks()), *self._other_notes)

    @property
    def _other_notes(self) -> tuple[str, ...]:
        notes = [*self._manifest.notes, *(note for run in self._runs.outcomes.values() for note in run.notes)]
        if OVERLOADED not in self._runs.measured:
            notes.append(
                "An earlier release made this sweep. Its costs leave out drivers' time and all waiting."
            )
        return tuple(dict.fromkeys(filter(None, [self._shortfall, *notes])))

    @property
    def _shortfall(self) -> str:
        planned = len(self.cells) * self.replications
        if (missing := planned - len(self._runs.outcomes)) <= 0:
            return ""
        counts = {
            "failed": len(self.failures),
            "damaged on disk": len(self._runs.finished) - len(self._runs.outcomes),
        }
        causes = "".join(f", {count:,} {cause}" for cause, count in counts.items() if count)
        return f"{missing:,} of {planned:,} runs are missing{causes}. Repeat the sweep to add them."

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
        runs = [run for run in self._runs.finished if run.cell in cells and wanted in (None, run.replication)]
        if not runs:
            raise InputError(f"{self.folder} holds no such run yet. Repeat the sweep to add it.")
        return self._runs.table_of(runs, name)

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
        found, means = paired(self._runs.values[:, [first]], self._runs.values[:, [second]])
        return tabulate(pd.DataFrame(index=[0]), found, means, self._runs.metrics)

    def means(self) -> pd.DataFrame:
        """Average the replications.

        Returns:
            Each cell's mean of each metric, with its interval.
        """
        return Block("", self.cells, self._runs.values, self._runs.metrics, 0).means()

    def differences(self, baseline: Values | None = None) -> pd.DataFrame:
        """Compare each cell with the baseline of its own base scenario.

        Args:
            baseline: Values of some varied keys, which choose another baseline.

        Returns:
            For each other cell and metric, the difference with its interval and verdict.

        Raises:
            InputError: No cell has those values, or the sweep has only one cell.
        """
        return self._of_each_block(lambda block: block.differences, baseline)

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
        return self._of_each_block(gains, baseline)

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
        return self._of_each_block(self._runs.gains_by_horizon, baseline)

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
        return self._of_each_block(self._runs.by_terminal, baseline)

    def main_effects(self, baseline: Values | None = None) -> pd.DataFrame:
        """Find what each key does, averaged over the other keys.

        Args:
            baseline: Values of some varied keys, which choose another baseline.

        Returns:
            For each value of each key and each metric, the difference from the baseline's value.

        Raises:
            InputError: No cell has those values, or the sweep has only one cell.
        """
        return self._of_each_block(effects.main_effects, baseline)

    def interactions(self, baseline: Values | None = None) -> pd.DataFrame:
        """Find where one key's effect depends on another's, in a grid.

        Args:
            baseline: Values of some varied keys, which choose another baseline.

        Returns:
            For each two keys and each metric, how far their joint effect exceeds the sum of their own.

        Raises:
            InputError: No cell has those values, or the sweep has only one cell.
        """
        return self._of_each_block(effects.interactions, baseline)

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

        blocks = {block.name: block for block in self._compared(baseline)}
        if scenario is not None and scenario not in blocks:
            raise InputError(f"the sweep has no base scenario '{scenario}'. {suggest(scenario, blocks)}")
        return plot(blocks[scenario or next(iter(blocks))], kind)

    def report(self, baseline: Values | None = None) -> str:
        """Make the report.

        Args:
            baseline: Values of some varied keys, which choose another baseline.

        Returns:
            The text of one HTML page that opens offline.

        Raises:
            InputError: No run has finished, or no cell has those values.
        """
        from draysim.experiments.report.page import experiment_page

        if self.summary.empty:
            failures = len(self.failures)
            failed = f" {failures:,} failed: see {self.folder / 'failures'}." if failures else ""
            raise InputError(
                f"{self.folder} holds no finished run yet.{failed} Repeat the sweep to go on with it."
            )
        blocks, keys = self._runs.blocks(baseline), (*self.cells.columns, "seed")
        return experiment_page(
            ExperimentContents(
                title=headings.title(self._manifest),
                subtitle=headings.subtitle(self._manifest),
                parts=[self._part(block) for block in blocks],
                last_day=self.settle_days + self.days,
                scenarios=self.scenarios,
                record=headings.record(self._manifest),
                tables=sweep_tables(self, baseline),
                notes=self._other_notes,
                alerts=self._runs.overloads(blocks),
                varied=self._manifest.vary,
                lone_cell=None if blocks else self._runs.measured.mean(),
                shortfall=self._shortfall,
                failures=[
                    FailedRun(describe({key: row[key] for key in keys}), row["error"], row["repeat"])
                    for row in self.failures.to_dict("records")
                ],
            )
        )

    def _part(self, block: Block) -> Part:
        cells = [self._manifest.cells[cell] for cell in block.cells.index]
        horizons = self._runs.horizons(block)
        return Part(
            block=block,
            policy=lambda row: policy_of(self._manifest, self.scenarios, cells[row]),
            start=start_of(self._manifest, cells, block.baseline),
            planned_runs=len(cells) * max(self.replications, len(block.values)),
            horizons=horizons,
            by_horizon=gains_by_horizon(block, horizons),
            by_terminal=self._runs.by_terminal(block),
        )

    def _compared(self, baseline: Values | None) -> list[Block]:
        if blocks := self._runs.blocks(baseline):
            return blocks
        raise InputError("the sweep has one cell, and so nothing to compare. Give a key two values or more.")

    def _of_each_block(
        self, analyse: Callable[[Block], pd.DataFrame], baseline: Values | None
    ) -> pd.DataFrame:
        blocks = self._compared(baseline)
        if SCENARIO not in self.cells or SCENARIO in blocks[0].cells:
            return analyse(blocks[0])
        tables = pd.concat({block.name: analyse(block) for block in blocks}, names=[SCENARIO])
        return tables.reset_index(0).reset_index(drop=True)


def horizon_lines(sweep: Sweep, most: int) -> list[str]:
    """To print: the gains of each base scenario's first alternatives. None without a short run."""
    blocks, lines = sweep._runs.blocks(), []
    for block in blocks:
        if not (shown := side_by_side(block, sweep._runs.gains_by_horizon(block), most)):
            continue
        where = f"{block.name}: " * (len(blocks) > 1)
        for alternative in shown:
            against = f"{where}{alternative.name} against {block.labels[block.baseline]}"
            lines += [against, *alternative.lines(), ""]
        if more := len(block.cells) - 1 - len(shown):
            lines += [f"{where}Further alternatives, which are in the report: {more:,}.", ""]
        if reason := too_short(sweep.settle_days + sweep.days - block.warmup_days):
            lines += [where + reason, ""]
    return lines


def sweep_tables(sweep: Sweep, baseline: Values | None) -> dict[str, pd.DataFrame]:
    """The tables behind its report, by file name less `.csv`."""
    tables = {"summary": sweep.summary, "means": sweep.means(), "failures": sweep.failures}
    if len(sweep.cells) > 1:
        tables |= {
            "differences": sweep.differences(baseline),
            "gains": sweep.gains(baseline),
            "gains-by-horizon": sweep.gains_by_horizon(baseline),
            "main-effects": sweep.main_effects(baseline),
            "interactions": sweep.interactions(baseline),
            **terminal_tables(sweep.by_terminal(baseline)),
        }
    return {name: table for name, table in tables.items() if len(table)}
