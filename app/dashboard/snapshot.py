"""A running model as it stood at the end of one day, safe to read while it goes on."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any, Self, TypeVar
from weakref import WeakKeyDictionary

import pandas as pd

from draysim.environment.chassis.models import Ownership
from draysim.environment.day.bookkeeping import container_row
from draysim.environment.geography import Geography, terminal_degrees
from draysim.environment.records.rows import ContainerRow
from draysim.environment.records.store import Records
from draysim.environment.sample import Sample
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.places import Point
from draysim.environment.terminal.settings import centred_sites
from draysim.experiments.runs.model import PortModel
from draysim.experiments.runs.overload import backlog_warning
from draysim.experiments.runs.window import warmup_within
from draysim.solver.plan import History

_MEASURED = ("daily", "visits", "tours", "stakeholders", "ledger", "pools", "terminals")

_COUNTS = {
    "periods": ("booked", "kept", "missed", "visits"),
    "stocks": ("available", "in_repair"),
    "pools": ("available", "in_use", "in_repair"),
}
"""The columns on show in which a row has only the sample's share of a terminal's, a place's or a pool's."""

Found = TypeVar("Found")

WEEK = 7


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A model at the end of one day. It shares the records of closed days, and copies all that can change."""

    day: int
    scenario: Scenario
    sample: Sample
    """`daily`, `terminals` and `real_rows` are the whole port's. All other records are of this part of it."""
    geography: Geography
    centre: Point | None
    """The latitude and longitude from which the map's km are counted. None on the square."""
    terminals: Mapping[str, int]
    """Each terminal's place in the geography, by its name."""
    notes: tuple[str, ...]
    searches: Mapping[str, History]
    """Each firm's morning search on the last working day."""
    _records: Records
    _open_orders: tuple[ContainerRow, ...]

    @classmethod
    def of(cls, model: PortModel) -> Self:
        """Take a snapshot. Call this between the model's steps, on the thread that takes them."""
        port = model.port
        plans = {name: firm.searches[0][1] for name, firm in model.firms.items() if firm.searches}
        sites = centred_sites(port.scenario, {each.name: each.settings for each in port.terminals.values()})
        return cls(
            day=port.day,
            scenario=port.scenario,
            sample=port.sample,
            geography=port.geography,
            centre=terminal_degrees(port.scenario.roads, sites),
            terminals={terminal.name: terminal.place for terminal in port.terminals.values()},
            notes=tuple(port.notes),
            searches={name: plan.history for name, plan in plans.items() if plan.history},
            _records=port.records,
            _open_orders=tuple(container_row(order, port) for order in port.open_orders()),
        )

    def rows(self, table: str, day: int) -> list[dict[str, Any]]:
        """Return one day's rows of a table."""
        return self._records.tables()[table].rows(day) if 1 <= day <= self.day else []

    def real_rows(self, table: str, day: int) -> list[dict[str, Any]]:
        """Return one day's rows with their counts at real size. A firm's own pool already has that."""
        rows = self.rows(table, day)
        for row in (row for row in rows if row.get("ownership") != Ownership.MOTOR_CARRIER):
            row |= {name: row[name] and self.sample.whole(row[name]) for name in _COUNTS.get(table, ())}
        return rows

    def since(self, table: str, first_day: int) -> pd.DataFrame:
        """Return a table's rows from that day on."""
        return self._records.tables()[table].frame(first_day, self.day)

    def tables(self, first_day: int, last_day: int) -> dict[str, pd.DataFrame]:
        """Return some days of the tables that metrics are made from, except that of `orders_since`."""
        tables = self._records.tables()
        return {name: tables[name].frame(first_day, min(last_day, self.day)) for name in _MEASURED}

    def orders_since(self, first_day: int) -> pd.DataFrame:
        """The orders that were open at any time from that day on."""
        return self._records.containers.frame(first_day, self.day, more=self._open_orders)

    @cached_property
    def daily(self) -> pd.DataFrame:
        return self._records.daily.frame(1, self.day)

    @cached_property
    def terminal_days(self) -> pd.DataFrame:
        return self.since("terminals", 1)

    @property
    def has_several_terminals(self) -> bool:
        return len(self.terminals) > 1

    @cached_property
    def open_days(self) -> list[int]:
        return [int(day) for day in self.daily["day"][self.daily["open"]]]

    @cached_property
    def backlog_warning(self) -> str:
        return backlog_warning(self.daily)

    @property
    def warmup_days(self) -> int:
        """The days of warm-up that the results of a run of this length would leave out."""
        return warmup_within(self.day, self.scenario.warmup_days)


def cached_by_snapshot(find: Callable[[Snapshot], Found]) -> Callable[[Snapshot], Found]:
    """Cache a function's result while its snapshot lasts, since each touch of a picker redraws the view."""
    found: WeakKeyDictionary[Snapshot, Found] = WeakKeyDictionary()

    @wraps(find)
    def recall(snapshot: Snapshot) -> Found:
        if snapshot not in found:
            found[snapshot] = find(snapshot)
        return found[snapshot]

    return recall


def policy_changes(scenario: Scenario) -> dict[int, dict[str, Any]]:
    """Return the keys that take a new value on each day, shocks included."""
    days: dict[int, dict[str, Any]] = {}
    for change in (*scenario.changes, *(shock.as_change() for shock in scenario.shocks)):
        days.setdefault(change.day, {}).update(change.set)
    return dict(sorted(days.items()))
