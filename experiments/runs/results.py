"""What one run leaves behind."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from draysim.agents.reporters import AGENT_VARS
from draysim.environment.errors import suggest
from draysim.environment.scenario import Scenario
from draysim.experiments.limits import check_count
from draysim.experiments.runs.metrics import METRICS, summarise, summarise_terminals
from draysim.experiments.runs.overload import backlog_state
from draysim.experiments.runs.store import StoredRun, Writer, load_run, read_in_parts, save_run
from draysim.experiments.runs.sums import BY_DAY, SUMMED, Days, Sums
from draysim.experiments.runs.versions import versions
from draysim.experiments.runs.window import warmup_within

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """The records of a run. Get them from `run`, `load` or `PortModel.results`.

    Each table is also an attribute: `results.daily`, `results.visits`, and so on. A run with agent reporters
    has `results.agent_vars` too.

    Attributes:
        scenario: What was run, with any changes made on the way.
        seed: The run's seed.
        tables: Pandas frames, by name.
        notes: What you should know about the inputs, and which decisions had rules of your own.
        input_hashes: SHA-256 of each input file, by scenario key.
        versions: Of DraySim, its model and the libraries that made the run.
    """

    scenario: Scenario
    seed: int
    tables: Mapping[str, pd.DataFrame]
    notes: tuple[str, ...] = ()
    input_hashes: Mapping[str, str] = field(default_factory=dict)
    versions: Mapping[str, str] = field(default_factory=versions)

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables: Mapping[str, pd.DataFrame] = vars(self).get("tables", {})
        if name not in tables:
            raise AttributeError(f"results have no table '{name}'. {suggest(name, tables)}")
        return tables[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def __repr__(self) -> str:
        overloaded = "Overloaded results" if backlog_state(self.daily).overloaded else "Results"
        return f"<{overloaded} of {self.scenario.name!r}: {self.days} days, seed {self.seed}>"

    @property
    def days(self) -> int:
        """The number of calendar days simulated."""
        return len(self.daily)

    @property
    def warmup_days(self) -> int:
        """The first days, which `summary` leaves out. They are lengthened so that whole weeks are left."""
        return warmup_within(self.days, self.scenario.warmup_days)

    @cached_property
    def summary(self) -> "pd.Series[float]":
        """Every metric by name, after the warm-up."""
        return summarise(self._sums())

    def summary_from(self, first_day: int) -> "pd.Series[float]":
        """Measure the run from a day of your choice, whatever its warm-up.

        Args:
            first_day: The first day that counts. All the later ones do too.

        Returns:
            Every metric by name, as in `summary`.

        Raises:
            InputError: The run has no such day.
        """
        return summarise(self._sums_of(Days(check_count("first_day", first_day, 1, self.days), self.days)))

    def _sums(self) -> Sums:
        return self._sums_of(Days(self.warmup_days + 1, self.days))

    def _sums_of(self, days: Days) -> Sums:
        sums = Sums(days)
        for table in (*BY_DAY, *SUMMED):
            for rows in self._parts(table):
                sums.add(table, rows)
        return sums

    def _parts(self, table: str) -> Iterable[pd.DataFrame]:
        """Its rows in order, each day's together."""
        return [self.tables[table]]

    @cached_property
    def by_terminal(self) -> pd.DataFrame:
        """The metrics of gate, yard and account, with a row for each terminal, after the warm-up."""
        return summarise_terminals(self._sums())

    @property
    def scorecards(self) -> pd.DataFrame:
        """`summary` by stakeholder, with labels and units."""
        rows = [
            (m.stakeholder, name, m.label, self.summary[name], m.unit, m.better)
            for name, m in METRICS.items()
        ]
        return pd.DataFrame(rows, columns=["stakeholder", "metric", "label", "value", "unit", "better"])

    def plot(self) -> "Figure":
        """Draw the run day by day.

        Returns:
            A matplotlib figure.
        """
        from draysim.experiments.runs.plot import plot_run  # matplotlib is slow to start.

        return plot_run(self.daily, self.scenario, self.seed, self.warmup_days, self.terminals)

    def save(self, folder: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the tables as Parquet, with the scenario and the seed, for `load` to read.

        Args:
            folder: A new or empty folder, or one with earlier results.
            overwrite: Replace earlier results. Other files are left alone.

        Raises:
            InputError: The folder is taken, or cannot be written to. Earlier results then still open.
        """
        run = StoredRun(self.scenario, self.seed, self.tables, self.notes, self.input_hashes, self.versions)
        save_run(run, self._writers(), Path(folder).expanduser(), overwrite=overwrite)

    def _writers(self) -> Mapping[str, Writer]:
        return {
            name: partial(_write_reported, table)
            if name == AGENT_VARS
            else partial(table.to_parquet, index=False)
            for name, table in self.tables.items()
        }


def _write_reported(table: pd.DataFrame, file: IO[bytes]) -> None:
    """A reporter may return anything. A column that Parquet cannot hold is saved as text."""
    as_text = {
        str(name): column.map(str, "ignore") for name, column in table.items() if not _fits_parquet(column)
    }
    table.assign(**as_text).to_parquet(file, index=False)


def _fits_parquet(column: "pd.Series[Any]") -> bool:
    try:
        if column.dtype == object:
            pq.write_table(pa.table({"values": pa.array(column, from_pandas=True)}), pa.MockOutputStream())
    except (pa.ArrowException, OverflowError):
        return False
    return True


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ResultsOnDisk(Results):
    """Its `tables` are only those of `BY_DAY`, unless they had to be migrated."""

    folder: Path

    @classmethod
    def open(cls, folder: Path) -> "ResultsOnDisk":
        return cls(*load_run(folder, only=BY_DAY), folder=folder)

    def _parts(self, table: str) -> Iterable[pd.DataFrame]:
        return super()._parts(table) if table in self.tables else read_in_parts(self.folder, table)
