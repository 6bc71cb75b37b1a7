"""A run whose memory does not grow: every few days its records are summed, spooled if wanted, and dropped."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import IO, Any

import pandas as pd
import pyarrow as pa

from draysim.agents.rules import Rules
from draysim.environment.records.rows import TABLES
from draysim.environment.records.store import to_frame
from draysim.environment.scenario import Scenario
from draysim.experiments.runs.closing import PLACE_COLUMNS, hash_inputs, notes_on, open_orders, place_table
from draysim.experiments.runs.model import RunModel
from draysim.experiments.runs.results import Results
from draysim.experiments.runs.spool import Spool
from draysim.experiments.runs.store import Writer
from draysim.experiments.runs.sums import BY_DAY, SUMMED, Days, Sums, surplus_usd

SPOOLED = tuple(name for name in TABLES if name not in (*BY_DAY, "places"))
"""The tables that grow too fast to be held."""

_MOST_ROWS, _MOST_DAYS = 50_000, 28
"""That the model holds. Summing takes as long for a few rows as for thousands."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StreamedResults(Results):
    """Its `tables` lack those of `SPOOLED`, which can only be written, and only while the spool is open."""

    sums: Sums
    horizons: Mapping[str, Sums]
    spool: Spool

    def _sums_of(self, days: Days) -> Sums:
        return next(sums for sums in (self.sums, *self.horizons.values()) if sums.days == days)

    def _writers(self) -> Mapping[str, Writer]:
        return {name: partial(self.write_parquet, name) for name in TABLES}

    def write_parquet(self, table: str, target: IO[bytes]) -> None:
        if table in SPOOLED:
            self.spool.write_parquet(table, target)
        else:
            self.tables[table].to_parquet(target, index=False)


class StreamedRun:
    """Until the days that count begin, it can be pickled."""

    def __init__(
        self, scenario: Scenario, seed: int, rules: Rules, days: Days, horizons: Mapping[str, Days] = {}
    ) -> None:
        """It takes the `rules` for its own, measures those `days`, and ends with them.

        The `horizons` are parts of those days, by name, that are also summed apart.
        """
        self.model, self.sums = RunModel(scenario, seed=seed, rules=rules), Sums(days)
        self._horizons = {name: Sums(part) for name, part in horizons.items()}
        self._places: set[int] = set()
        self._surpluses: list[pd.Series[float]] = []
        self._changes_scheduled = len(scenario.changes)

    def switch(self, scenario: Scenario, rules: Mapping[str, Any]) -> None:
        """From tomorrow, follow that scenario's timeline, and take those decisions by other rules.

        The changes that agents have made so far still hold.
        """
        by_agents = self.model.port.scenario.changes[self._changes_scheduled :]
        self.model.port.follow(scenario.model_copy(update={"changes": (*scenario.changes, *by_agents)}))
        self.model.rules = replace(self.model.rules, **rules)
        self.model._take_up_classes()

    def run_to(self, last_day: int, spool: Spool, progress: Callable[[int], object] | None = None) -> None:
        tables = self.model.port.records.tables()
        while (day := self.model.day + 1) <= last_day:
            self.model.step()
            if day == last_day or day % _MOST_DAYS == 0 or sum(map(len, tables.values())) >= _MOST_ROWS:
                for name, table in tables.items():
                    self._record(name, table.take(), spool)
            if progress:
                progress(day)

    def finish(self, spool: Spool, progress: Callable[[int], object] | None = None) -> StreamedResults:
        """Simulate the days that are left."""
        self.run_to(self.sums.days.last, spool, progress)
        port = self.model.port
        self._record("containers", port.records.containers.take(more=open_orders(port)), spool)
        return StreamedResults(
            port.scenario,
            port.seed,
            {name: self.sums.tables[name] for name in BY_DAY} | {"places": place_table(port, self._places)},
            notes_on(self.model),
            hash_inputs(port.scenario),
            sums=self.sums,
            horizons=self._horizons,
            spool=spool,
        )

    @property
    def days_so_far(self) -> pd.DataFrame:
        """The table `daily` by day, with a column for each role: what it netted, less its unbilled costs."""
        return self.sums.tables["daily"].set_index("day").join(pd.concat(self._surpluses).unstack())

    def _record(self, table: str, rows: pa.Table, spool: Spool) -> None:
        if table in (*BY_DAY, *SUMMED):
            frame = to_frame(TABLES[table], rows)
            for sums in (self.sums, *self._horizons.values()):
                sums.add(table, frame)
            if table == "stakeholders":
                self._surpluses.append(
                    (surplus_usd(frame) * frame["weight"])
                    .groupby([frame["day"], frame["role"].astype(str)])
                    .sum()
                )
        for column in PLACE_COLUMNS.get(table, ()):
            self._places.update(rows[column].unique().to_pylist())
        spool.add(table, rows)
