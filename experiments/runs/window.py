"""The sums over a run's records from which its metrics are made."""

from collections.abc import Mapping
from functools import cached_property
from math import nan

import pandas as pd

from draysim.environment.parties import Role
from draysim.environment.records.ledger import Item


def ratio(above: float, below: float) -> float:
    return float(above / below) if below else nan


class Window:
    """The records of the days that count, from `first_day` on."""

    def __init__(self, tables: Mapping[str, pd.DataFrame], first_day: int) -> None:
        self._tables, self._first_day = tables, first_day
        self.daily, self.visits, self.tours, self.accounts, self.ledger, self.pools = (
            tables[name][tables[name]["day"] >= first_day]
            for name in ("daily", "visits", "tours", "stakeholders", "ledger", "pools")
        )
        self.open_days = self.daily[self.daily["open"]]
        self.completed = float(self.daily["orders_completed"].sum())

    def total(self, column: str) -> float:
        return float(self.daily[column].sum())

    def per_day(self, amount: float) -> float:
        return ratio(amount, len(self.daily))

    def per_order(self, amount: float) -> float:
        return ratio(amount, self.completed)

    @cached_property
    def _net_by_agent(self) -> pd.DataFrame:
        accounts = self.accounts.assign(net=self.accounts["revenue_usd"] - self.accounts["cost_usd"])
        return accounts.groupby(["role", "agent"], as_index=False)[["net"]].sum()

    def net(self, role: Role) -> float:
        return float(self._net_by_agent["net"][self._net_by_agent["role"] == role].sum())

    def paid(self, role: Role, items: tuple[Item, ...]) -> float:
        payers = self._net_by_agent["agent"][self._net_by_agent["role"] == role]
        return float(
            self.ledger["usd"][self.ledger["payer"].isin(payers) & self.ledger["item"].isin(items)].sum()
        )

    def dwell(self, since: str, until: str) -> float:
        """Mean days between two dates of an order, over those that reached the second in the window."""
        orders = self._tables["containers"]
        days = (orders[until] - orders[since])[orders[until] >= self._first_day].dropna()
        return ratio(days.sum(), len(days))

    def firms_profit_per_order(self, *, large: bool) -> float:
        """The large firms are the fewest that between them were given half of all orders."""
        orders = self._tables["containers"]
        sizes = orders["firm"].value_counts().sort_index().sort_values(ascending=False, kind="stable")
        is_large = sizes.cumsum() - sizes < sizes.sum() / 2
        firms = sizes.index[is_large == large]
        completed = (orders["firm"].isin(firms) & (orders["done_day"] >= self._first_day)).sum()
        return ratio(self._net_by_agent["net"][self._net_by_agent["agent"].isin(firms)].sum(), completed)

    @cached_property
    def hired_tours(self) -> pd.DataFrame:
        return self.tours[self.tours["role"] == Role.OWNER_OPERATOR]

    @property
    def hired_hours(self) -> float:
        return float((self.hired_tours["returned"] - self.hired_tours["left"]).sum() / 60)

    @cached_property
    def driver_days(self) -> pd.DataFrame:
        return self.accounts[self.accounts["role"] == Role.OWNER_OPERATOR]

    def exits(self) -> float:
        return float((self.driver_days.groupby("agent")["day"].max() < self.daily["day"].max()).sum())

    @property
    def visit_minutes(self) -> "pd.Series[float]":
        return self.visits["left"] - self.visits["arrived"]
