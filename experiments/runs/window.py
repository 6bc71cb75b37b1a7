"""The days of a run that count, and the figures from which its metrics are made."""

from collections.abc import Iterable
from functools import cached_property
from math import nan

import numpy as np

from draysim.environment.parties import Role
from draysim.environment.records.ledger import Item
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.quick_start import SETTLING_DAYS
from draysim.experiments.runs.overload import BacklogState, backlog_state
from draysim.experiments.runs.quantiles import quantile
from draysim.experiments.runs.sums import Days, Sums

DAYS_A_YEAR = 365

SHORT_RUN, LONG_RUN = HORIZONS = ("short", "long")
SHORT_RUN_DAYS = 13 * 7
ADAPTING_DAYS = 26 * 7
"""About as long as prices, pay and fleets take to adapt to a change."""
LONG_RUN_NEEDS_DAYS = ADAPTING_DAYS + 7


def days_to_settle(scenario: Scenario) -> int:
    """How long a port takes, from empty, to adapt to its own settings."""
    return SETTLING_DAYS if scenario.adaptation.quick_start else ADAPTING_DAYS


def ratio(above: float, below: float) -> float:
    return float(above / below) if below else nan


def warmup_left(days: int, warmup_days: int, settle_days: int) -> int:
    """What remains of a warm-up after the settling, but at most half of the `days` that follow."""
    return min(max(0, warmup_days - settle_days), days // 2)


def warmup_within(days: int, warmup_days: int, settle_days: int = 0) -> int:
    """The days left out of a run's metrics: any settling, the warm-up, and enough to leave whole weeks."""
    measured = days - warmup_left(days, warmup_days, settle_days)
    return settle_days + days - (measured - measured % 7 or measured)


def measured_days(days: int, warmup_days: int, settle_days: int = 0) -> Days:
    return Days(warmup_within(days, warmup_days, settle_days) + 1, settle_days + days)


def horizon_days(measured: Days) -> dict[str, Days]:
    """The first 13 weeks, and the last half in whole weeks but none of the first 26: those that there are."""
    count, found = measured.last - measured.first + 1, {}
    if count >= SHORT_RUN_DAYS:
        found[SHORT_RUN] = Days(measured.first, measured.first + SHORT_RUN_DAYS - 1)
    if count >= LONG_RUN_NEEDS_DAYS:
        weeks = min(count // 2, count - ADAPTING_DAYS) // 7
        found[LONG_RUN] = Days(measured.last - 7 * weeks + 1, measured.last)
    return found


def told_as(*, is_lasting: bool) -> tuple[float, str]:
    """The factor for a yearly sum, and the span for which it is told. Only what lasts is told as a year."""
    return (1.0, "a year") if is_lasting else (7 / DAYS_A_YEAR, "a week")


def period_in_words(days: Days, *, is_lasting: bool) -> str:
    run = "Long run" if is_lasting else "Short run, before prices adjust"
    return f"{run}, days {days.first} to {days.last}"


class Window:
    """The days that count, and the sums of their records."""

    def __init__(self, sums: Sums) -> None:
        self._sums, daily = sums, sums.tables["daily"]
        self.daily = daily[daily["day"] >= sums.days.first]
        self.open_days = self.daily[self.daily["open"]]
        self.by_agent = sums.tables["stakeholders"]

    def sum(self, table: str, column: str, /, **where: Iterable[str]) -> float:
        """A column of `SUMMED` for the whole port, over the groups with one of the values given for each key.

        NaN if the run's release did not record it.
        """
        groups = self._sums.tables[table]
        values = groups[column].to_numpy()
        chosen = np.ones(len(groups), bool)
        for key, wanted in where.items():
            chosen &= groups[key].isin([wanted] if isinstance(wanted, str) else wanted).to_numpy()
        return float(values[chosen].sum()) * self._sums.weight

    def mean(self, table: str, column: str, /, **where: Iterable[str]) -> float:
        """For one row of the table."""
        return ratio(self.sum(table, column, **where), self.sum(table, "count", **where))

    @cached_property
    def orders(self) -> float:
        """The work done. Half of an order is its way to the customer, and half its way back."""
        return (self.total("orders_delivered") + self.total("orders_completed")) / 2

    def total(self, column: str) -> float:
        """NaN for a column that the run's release did not record."""
        return float(self.daily[column].astype(float).sum(skipna=False))

    def last(self, column: str) -> float:
        return float(self.daily[column].iloc[-1]) if len(self.daily) else nan

    def per_day(self, amount: float) -> float:
        return ratio(amount, len(self.daily))

    def per_order(self, amount: float) -> float:
        return ratio(amount, self.orders)

    def per_order_on_offer(self, amount: float) -> float:
        """For a sum that takes in what the cargo cost in other ports."""
        return ratio(amount, self.orders + self.total("orders_diverted"))

    def per_year(self, amount: float) -> float:
        """For all the orders on offer in a year, at the rate of those that were done or diverted."""
        return self.per_order_on_offer(amount) * self._orders_a_year

    @property
    def orders_on_offer(self) -> float:
        return self.total("orders_arrived") + self.total("orders_diverted")

    @property
    def _orders_a_year(self) -> float:
        return self.per_day(self.orders_on_offer) * DAYS_A_YEAR

    def per_carrier_order(self, amount: float) -> float:
        """For an ocean carrier's sum that takes in other ports, where its diverted orders count at once."""
        return ratio(amount, self.sum("containers", "loaded_moves") + self.total("orders_diverted"))

    def per_loaded_move(self, amount: float) -> float:
        """An order makes one through the gate, and that is when its ocean carrier pays for it."""
        return ratio(amount, self.sum("containers", "loaded_moves"))

    @cached_property
    def backlog(self) -> BacklogState:
        return backlog_state(self._sums.tables["daily"])

    def to_a_year(self, role: Role) -> float:
        """The factor for that role's sums. In an overloaded port, nobody earns by work that is not done."""
        if not self.backlog.overloaded or role is Role.SHIPPER:
            return self.per_year(1.0)
        return (
            self.per_carrier_order(self._orders_a_year) if role is Role.CARRIER else self.per_day(DAYS_A_YEAR)
        )

    def net_usd_per_year(self, role: Role) -> float:
        """Shippers bear the real cost of undone work, but not the margins that it would have paid."""
        usd = self.surplus(role) * self.to_a_year(role)
        if role is Role.SHIPPER:
            usd += sum(self.surplus(other) * (self.per_year(1.0) - self.to_a_year(other)) for other in Role)
        return usd

    def net(self, role: Role) -> float:
        return self.sum("stakeholders", "net", role=role)

    def surplus(self, role: Role) -> float:
        return self.sum("stakeholders", "surplus", role=role)

    def paid(self, role: Role, items: tuple[Item, ...]) -> float:
        payers = self.by_agent["agent"][self.by_agent["role"] == role]
        return self.sum("ledger", "usd", payer=payers, item=items)

    @property
    def system_cost_usd(self) -> float:
        time_usd = self.sum("stakeholders", "unbilled_usd", role=Role.OWNER_OPERATOR)
        return self.sum("ledger", "to_suppliers_usd") + time_usd

    @property
    def harm_usd(self) -> float:
        """To the public, by exhaust and on the roads. A diverted order does as much as one that stayed."""
        elsewhere = self.total("orders_diverted") / max(1.0, self.orders)
        return (self.total("emissions_usd") + self.total("roads_usd")) * (1 + elsewhere)

    @property
    def total_cost_usd(self) -> float:
        """NaN for a run of a release that did not record waiting."""
        unbilled_usd = self.sum("stakeholders", "unbilled_usd")
        return self.sum("ledger", "to_suppliers_usd") + unbilled_usd + self.harm_usd

    def dwell(self, stay: str, *, with_offshore: bool = False) -> float:
        """Days in that stay of an order, by Little's law: so those that are still waiting count too."""
        days = self.sum("containers", f"{stay}_days") + with_offshore * self.total("imports_offshore")
        return ratio(days, self.sum("containers", f"{stay}_ends"))

    def firms_profit_per_order(self, *, large: bool) -> float:
        """The large firms are the fewest that between them were given half of all orders."""
        sizes = self._sums.tables["containers"].groupby("firm")["count"].sum()
        sizes = sizes.sort_values(ascending=False, kind="stable")
        is_large = sizes.cumsum() - sizes < sizes.sum() / 2
        firms = sizes.index[is_large == large]
        done = sum(self.sum("containers", half, firm=firms) for half in ("delivered", "done")) / 2
        return ratio(self.sum("stakeholders", "net", agent=firms), done)

    def exits(self) -> float:
        drivers = self.by_agent[self.by_agent["role"] == Role.OWNER_OPERATOR]
        return float((drivers["stayed"] == 0).sum()) * self._sums.weight

    def turn_minutes_quantile(self, share: float) -> float:
        return quantile(self._sums.turn_minutes.values(), share)
