"""Prices and market shares, as tables with a row for each day."""

from typing import NamedTuple

import pandas as pd

from draysim.dashboard.data.snapshot import Snapshot
from draysim.dashboard.data.trends import WEEK
from draysim.environment.chassis.models import SUPPLY_MODELS, Payer

SHARE_DAYS = 4 * WEEK
"""Orders come by the shipload, so that a share of fewer days' is mostly noise."""

_FOR_RENT = {
    pool.ownership.value
    for model in SUPPLY_MODELS.values()
    for pool in model.pools
    if pool.payer is Payer.FIRMS_BY_RENT
}


class Range(NamedTuple):
    """Among the firms in the trade."""

    lowest: "pd.Series[float]"
    mean: "pd.Series[float]"
    highest: "pd.Series[float]"


class Markets:
    """A mean of a week, or a share of four, is of the days up to the row's own. It is NaN if of nothing."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._daily = snapshot.daily.set_index("day")
        self._firms = snapshot.since("firms", 1).pivot(index="day", columns="firm")
        self._pools = snapshot.since("pools", 1)

    def haul_usd(self) -> "pd.Series[float]":
        """The mean price of a week's orders."""
        return _weekly_mean(
            self._daily["haul_usd"] * self._daily["orders_arrived"], self._daily["orders_arrived"]
        )

    def quotes_usd(self) -> Range:
        quotes = self._by_firm("quote_usd")
        return Range(quotes.min(axis=1), quotes.mean(axis=1), quotes.max(axis=1))

    def pay_percent(self) -> Range:
        """Of the tariff. The mean is over drivers, and a firm that has none does not count."""
        drivers = self._by_firm("owner_operators")
        pay = 100 * self._by_firm("pay_share").where(drivers > 0)
        return Range(pay.min(axis=1), (pay * drivers).sum(axis=1) / drivers.sum(axis=1), pay.max(axis=1))

    def order_percent(self) -> pd.DataFrame:
        """A column for each firm that has ever been in the trade."""
        return _percent(self._by_firm("orders"), SHARE_DAYS)

    def rents_usd(self) -> pd.DataFrame:
        """A column for each owner who has charged rent."""
        pools = self._pools[self._pools["ownership"].isin(_FOR_RENT)]
        return pools.pivot(index="day", columns="owner", values="rate_usd").reindex(self._daily.index)

    def rent_usd(self) -> "pd.Series[float]":
        """The mean for a week's days of hire."""
        pools = self._pools[self._pools["ownership"].isin(_FOR_RENT)]
        paid, hired = (
            column.groupby(pools["day"]).sum().reindex(self._daily.index)
            for column in (pools["rate_usd"] * pools["hired"], pools["hired"])
        )
        return _weekly_mean(paid, hired)

    def hire_percent(self, by: str) -> pd.DataFrame:
        """Of a week's chassis-days of use, with a column for each `owner` or each `ownership`."""
        return _percent(self._pools.groupby(["day", by], sort=False)["hired"].sum().unstack(), WEEK)

    def _by_firm(self, column: str) -> pd.DataFrame:
        return pd.DataFrame(self._firms[column])


def _weekly_mean(amount: "pd.Series[float]", count: "pd.Series[float]") -> "pd.Series[float]":
    amounts, counts = (column.fillna(0).rolling(WEEK, min_periods=1).sum() for column in (amount, count))
    return amounts / counts.where(counts > 0)


def _percent(counts: pd.DataFrame, days: int) -> pd.DataFrame:
    sums = counts.fillna(0).rolling(days, min_periods=1).sum()
    return 100 * sums.div(sums.sum(axis=1), axis=0)
