"""What the metrics need of a run's records, summed as they come so that the rows can be dropped.

Rows are added one by one, in their order. So the sums are the same to the last bit, whether a table comes
whole or a few days at a time. A metric that needs more gets a column here.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from draysim.environment.parties import SUPPLIERS
from draysim.experiments.runs.quantiles import Sample

BY_DAY = ("daily", "terminals")
"""The tables that are kept whole, since they have only a row a day for the port or a terminal."""

Columns = Mapping[str, Any]


class Days(NamedTuple):
    """Those that count."""

    first: int
    last: int

    def include(self, days: "pd.Series[int]") -> "pd.Series[bool]":
        return days.astype(float).between(self.first, self.last)

    def spent(self, since: "pd.Series[int]", until: "pd.Series[int]") -> "pd.Series[float]":
        """How many of them lie between two dates. With no first date, none; with no second, all the rest."""
        ends = until.astype(float).fillna(self.last + 1).clip(upper=self.last + 1)
        return (ends - since.astype(float).clip(lower=self.first)).clip(lower=0).fillna(0)


def _turn_minutes(visits: pd.DataFrame) -> "pd.Series[float]":
    return visits["left"] - visits["arrived"]


def _visits(rows: pd.DataFrame, _: Days) -> Columns:
    return {"turn_minutes": _turn_minutes(rows), "queue_minutes": rows["entered"] - rows["arrived"]}


def _tours(rows: pd.DataFrame, _: Days) -> Columns:
    return {"minutes": rows["returned"] - rows["left"], "waiting_minutes": rows["waiting_minutes"]}


def surplus_usd(accounts: pd.DataFrame) -> "pd.Series[float]":
    """What each row of `stakeholders` nets in cash, less the costs that nobody bills."""
    return accounts["revenue_usd"] - accounts["cost_usd"] - accounts["unbilled_usd"].fillna(0)


def _accounts(rows: pd.DataFrame, days: Days) -> Columns:
    return {
        "net": rows["revenue_usd"] - rows["cost_usd"],
        "surplus": surplus_usd(rows),
        "unbilled_usd": rows["unbilled_usd"],
        "stayed": rows["day"] == days.last,
    }


def _payments(rows: pd.DataFrame, _: Days) -> Columns:
    return {"usd": rows["usd"], "to_suppliers_usd": rows["usd"].where(rows["payee"] == SUPPLIERS, 0)}


def _pools(rows: pd.DataFrame, _: Days) -> Columns:
    return {name: rows[name] for name in ("hired", "total", "from_outside")}


_STAYS = {
    "terminal": ("ashore_day", "out_day"),
    "street": ("out_day", "done_day"),
    "delivery": ("ashore_day", "delivered_day"),
}


def _orders(rows: pd.DataFrame, days: Days) -> Columns:
    """Of all the run's orders, since one that was placed earlier, or ends later, is open on these days."""
    through_gate = rows["out_day"].where(rows["direction"] == "import", rows["done_day"])
    columns: dict[str, Any] = {
        "loaded_moves": days.include(through_gate),
        "delivered": days.include(rows["delivered_day"]),
        "done": days.include(rows["done_day"]),
    }
    for stay, (since, until) in _STAYS.items():
        columns[f"{stay}_days"] = days.spent(rows[since], rows[until])
        columns[f"{stay}_ends"] = days.include(rows[until]) & rows[since].notna()
    return columns


class _Summed(NamedTuple):
    by: list[str]
    columns: Callable[[pd.DataFrame, Days], Columns]


SUMMED: Mapping[str, _Summed] = {
    "visits": _Summed(["terminal"], _visits),
    "tours": _Summed(["role"], _tours),
    "stakeholders": _Summed(["role", "agent"], _accounts),
    "ledger": _Summed(["payer", "item"], _payments),
    "pools": _Summed(["ownership"], _pools),
    "containers": _Summed(["terminal", "firm"], _orders),
}
"""For each table, the columns by which its rows are grouped, and what is summed beside their `count`."""


class Sums:
    def __init__(self, days: Days) -> None:
        self.days = days
        self.weight = 1.0
        """What the sums of `SUMMED` are multiplied by, to be of the whole port."""
        self.tables: dict[str, pd.DataFrame] = {}
        """Those of `BY_DAY` from day 1 to the last that counts; those of `SUMMED` with a row a group."""
        self.turn_minutes: defaultdict[str, Sample] = defaultdict(Sample)
        """Of each visit, by terminal."""

    @classmethod
    def of(cls, tables: Mapping[str, pd.DataFrame], first_day: int) -> "Sums":
        """Of whole tables, from a day to their end."""
        sums = cls(Days(first_day, first_day - 1 + int((tables["daily"]["day"] >= first_day).sum())))
        for name, rows in tables.items():
            sums.add(name, rows)
        return sums

    def add(self, table: str, rows: pd.DataFrame) -> None:
        """The table's next rows. Those after the last day that counts are left out."""
        if table not in (*BY_DAY, *SUMMED):
            return
        if "day" in rows:
            rows = rows[rows["day"].between(1 if table in BY_DAY else self.days.first, self.days.last)]
        if rows.empty and table in self.tables:
            return
        if table in BY_DAY:
            self.tables[table] = self._after_earlier(table, rows)
        else:
            self._sum(table, rows)

    def _sum(self, table: str, rows: pd.DataFrame) -> None:
        by, columns = SUMMED[table]
        self.weight = next(iter(rows["weight"]), self.weight)
        terms = pd.DataFrame({**{key: rows[key] for key in by}, "count": 1, **columns(rows, self.days)})
        self.tables[table] = _summed_in_order(self._after_earlier(table, terms), by)
        if table == "visits":
            for terminal, minutes in _turn_minutes(rows).groupby(rows["terminal"]):
                self.turn_minutes[str(terminal)].add(np.asarray(minutes, np.float64))

    def _after_earlier(self, table: str, rows: pd.DataFrame) -> pd.DataFrame:
        if (earlier := self.tables.get(table)) is None or earlier.empty:
            return rows
        return pd.concat([earlier, rows], ignore_index=True)

    def at(self, terminal: str) -> "Sums":
        """With that terminal's own days, visits, orders and account in place of the port's."""

        def own(table: str, column: str = "terminal") -> pd.DataFrame:
            return self.tables[table][self.tables[table][column] == terminal]

        sums = Sums(self.days)
        sums.weight = self.weight
        sums.tables = self.tables | {
            "daily": own("terminals"),
            "visits": own("visits"),
            "containers": own("containers"),
            "stakeholders": own("stakeholders", "agent"),
        }
        sums.turn_minutes[terminal] = self.turn_minutes[terminal]
        return sums


def _summed_in_order(terms: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Pandas' own sums would round differently for each way of cutting the rows, and would skip a NaN."""
    groups = terms.groupby(by).ngroup().to_numpy(np.intp)
    firsts = np.unique(groups, return_index=True)[1]
    return pd.DataFrame(
        {
            name: column.array[firsts] if name in by else np.bincount(groups, column.to_numpy(float))
            for name, column in terms.items()
        }
    )
