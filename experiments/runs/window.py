"""The sums over a run's records from which its metrics are made."""

from collections.abc import Mapping
from functools import cached_property
from math import nan

import pandas as pd

from draysim.environment.parties import SUPPLIERS, Role
from draysim.environment.records.ledger import Item
from draysim.experiments.runs.overload import is_overloaded

DAYS_A_YEAR = 365


def ratio(above: float, below: float) -> float:
    return float(above / below) if below else nan


def warmup_within(days: int, warmup_days: int) -> int:
    """The days left out of a run's metrics: at most half of them, and then enough to leave whole weeks."""
    measured = days - min(warmup_days, days // 2)
    return days - (measured - measured % 7 or measured)


class Window:
    """The records of the days that count, from `first_day` on."""

    def __init__(self, tables: Mapping[str, pd.DataFrame], first_day: int) -> None:
        self.tables, self._first_day = tables, first_day
        self.daily, self.visits, self.tours, self.accounts, self.ledger, self.pools = (
            tables[name][tables[name]["day"] >= first_day]
            for name in ("daily", "visits", "tours", "stakeholders", "ledger", "pools")
        )
        self._last_day = first_day + len(self.daily) - 1
        self.open_days = self.daily[self.daily["open"]]

    @cached_property
    def orders(self) -> float:
        """The work done. Half of an order is its way to the customer, and half its way back."""
        return (self.total("orders_delivered") + self.total("orders_completed")) / 2

    def total(self, column: str) -> float:
        """NaN for a column that the run's release did not record."""
        return float(self.daily[column].astype(float).sum(skipna=False))

    def per_day(self, amount: float) -> float:
        return ratio(amount, len(self.daily))

    def per_order(self, amount: float) -> float:
        return ratio(amount, self.orders)

    def per_year(self, amount: float) -> float:
        """For all the orders that arrive in a year, done or not, at the rate of those that were done."""
        return self.per_order(amount) * self._orders_a_year

    @property
    def _orders_a_year(self) -> float:
        return self.per_day(self.total("orders_arrived")) * DAYS_A_YEAR

    def per_loaded_move(self, amount: float) -> float:
        """An order makes one through the gate, and that is when its ocean carrier pays for it."""
        orders = self.tables["containers"]
        days = orders["out_day"].where(orders["direction"] == "import", orders["done_day"])
        return ratio(amount, self._within(days).sum())

    @cached_property
    def is_overloaded(self) -> bool:
        return is_overloaded(self.tables["daily"])

    def to_a_year(self, role: Role) -> float:
        """The factor for that role's sums. In an overloaded port, nobody earns by work that is not done."""
        if not self.is_overloaded or role is Role.SHIPPER:
            return self.per_year(1.0)
        return (
            self.per_loaded_move(self._orders_a_year) if role is Role.CARRIER else self.per_day(DAYS_A_YEAR)
        )

    def net_usd_per_year(self, role: Role) -> float:
        """Shippers bear the real cost of undone work, but not the margins that it would have paid."""
        usd = self.surplus(role) * self.to_a_year(role)
        if role is Role.SHIPPER:
            usd += sum(self.surplus(other) * (self.per_year(1.0) - self.to_a_year(other)) for other in Role)
        return usd

    @cached_property
    def by_agent(self) -> pd.DataFrame:
        """`net` is in cash, and `surplus` is that less the costs that nobody bills."""
        net = self.accounts["revenue_usd"] - self.accounts["cost_usd"]
        accounts = self.accounts.assign(net=net, surplus=net - self.accounts["unbilled_usd"].fillna(0))
        return accounts.groupby(["role", "agent"], as_index=False)[["net", "surplus"]].sum()

    def net(self, role: Role) -> float:
        return float(self.by_agent["net"][self.by_agent["role"] == role].sum())

    def surplus(self, role: Role) -> float:
        return float(self.by_agent["surplus"][self.by_agent["role"] == role].sum())

    def paid(self, role: Role, items: tuple[Item, ...]) -> float:
        payers = self.by_agent["agent"][self.by_agent["role"] == role]
        return float(
            self.ledger["usd"][self.ledger["payer"].isin(payers) & self.ledger["item"].isin(items)].sum()
        )

    @cached_property
    def _bought_usd(self) -> float:
        return float(self.ledger["usd"][self.ledger["payee"] == SUPPLIERS].sum())

    @property
    def system_cost_usd(self) -> float:
        return self._bought_usd + float(self.driver_days["unbilled_usd"].sum())

    @property
    def total_cost_usd(self) -> float:
        """NaN for a run of a release that did not record waiting."""
        unbilled_usd = float(self.accounts["unbilled_usd"].sum(skipna=False))
        return self._bought_usd + unbilled_usd + self.total("emissions_usd")

    def _within(self, days: "pd.Series[int]") -> "pd.Series[bool]":
        return days.astype(float).between(self._first_day, self._last_day)

    def dwell(self, since: str, until: str, *, with_offshore: bool = False) -> float:
        """Days between two dates of an order, by Little's law: so those that are still waiting count too."""
        orders = self.tables["containers"].dropna(subset=since)
        ends = orders[until].astype(float).fillna(self._last_day + 1).clip(upper=self._last_day + 1)
        days = (ends - orders[since].astype(float).clip(lower=self._first_day)).clip(lower=0).sum()
        return ratio(days + with_offshore * self.total("imports_offshore"), self._within(orders[until]).sum())

    def firms_profit_per_order(self, *, large: bool) -> float:
        """The large firms are the fewest that between them were given half of all orders."""
        orders = self.tables["containers"]
        sizes = orders["firm"].value_counts().sort_index().sort_values(ascending=False, kind="stable")
        is_large = sizes.cumsum() - sizes < sizes.sum() / 2
        firms = sizes.index[is_large == large]
        theirs = orders[orders["firm"].isin(firms)]
        done = (self._within(theirs["delivered_day"]).sum() + self._within(theirs["done_day"]).sum()) / 2
        return ratio(self.by_agent["net"][self.by_agent["agent"].isin(firms)].sum(), done)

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
