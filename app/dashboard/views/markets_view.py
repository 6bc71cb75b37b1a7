"""The Markets view: what haulage, drivers and chassis cost, and who has the trade."""

from collections.abc import Iterator
from math import nan
from typing import NamedTuple

import pandas as pd

from draysim.dashboard.snapshot import WEEK, Snapshot
from draysim.dashboard.views.cards import (
    Card,
    Choices,
    Drawing,
    Json,
    View,
    if_sampled,
    line_cards,
    nothing_yet,
    table,
    text,
    tile,
)
from draysim.dashboard.views.charts import area, line, over_days
from draysim.dashboard.views.weekly_means import trend_words, week_before, weekly_means
from draysim.environment.chassis.models import SUPPLY_MODELS, Ownership, Payer
from draysim.environment.scenario.scenario import on_day
from draysim.experiments.output.formatting import format_number
from draysim.experiments.output.palette import BLACK, GREY, SERIES_COLOURS
from draysim.experiments.output.stakeholders import STAKEHOLDER_COLOURS

SHARE_DAYS = 4 * WEEK
"""Orders come by the shipload, so that a share of fewer days' is mostly noise."""

_FOR_RENT = {
    pool.ownership.value
    for model in SUPPLY_MODELS.values()
    for pool in model.pools
    if pool.payer is Payer.FIRMS_BY_RENT
}

_WITH_ITS_LIKES = ". A firm's band stands for {weight} firms of its size"
_MOST_NAMED = 6
_OTHERS = "#D5DAE0"
_KINDS_OF_OWNER = {
    Ownership.OCEAN_CARRIER: "Ocean carriers",
    Ownership.COOP: "Co-op",
    Ownership.RENTAL: "Lessors",
    Ownership.TERMINAL: "Terminals",
    Ownership.MOTOR_CARRIER: "Firms' own",
}


class PriceRange(NamedTuple):
    """The lowest, mean and highest of the sellers' prices on each day."""

    lowest: "pd.Series[float]"
    mean: "pd.Series[float]"
    highest: "pd.Series[float]"


class MarketHistory:
    """Prices and market shares, as tables with a row for each day.

    A mean of a week, or a share of four weeks, covers the days up to the row's own. A mean of nothing is NaN.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        self._daily = snapshot.daily.set_index("day")
        self._firms = snapshot.since("firms", 1).pivot(index="day", columns="firm")
        self._pools = snapshot.since("pools", 1)
        self._rented = self._pools[self._pools["ownership"].isin(_FOR_RENT)]

    def haul_usd(self) -> "pd.Series[float]":
        """The mean price of a week's orders."""
        return _weekly_mean(
            self._daily["haul_usd"] * self._daily["orders_arrived"], self._daily["orders_arrived"]
        )

    def quotes_usd(self) -> PriceRange:
        quotes = self._by_firm("quote_usd")
        return PriceRange(quotes.min(axis=1), quotes.mean(axis=1), quotes.max(axis=1))

    def pay_percent(self) -> PriceRange:
        """Drivers' pay in per cent of the tariff.

        The mean is over drivers; a firm with none does not count.
        """
        drivers = self._by_firm("owner_operators")
        pay = 100 * self._by_firm("pay_share").where(drivers > 0)
        return PriceRange(pay.min(axis=1), (pay * drivers).sum(axis=1) / drivers.sum(axis=1), pay.max(axis=1))

    def order_percent(self) -> pd.DataFrame:
        """Shares of the orders, with a column for each firm that has ever been in the trade."""
        return _percent(self._by_firm("orders"), SHARE_DAYS)

    def rents_usd(self) -> pd.DataFrame:
        """The daily rent of a chassis, with a column for each owner who has charged rent."""
        return self._rented.pivot(index="day", columns="owner", values="rate_usd").reindex(self._daily.index)

    def rent_usd(self) -> "pd.Series[float]":
        """The mean daily rent of a chassis, over a week's days of hire."""
        pools = self._rented
        paid, hired = (
            column.groupby(pools["day"]).sum().reindex(self._daily.index)
            for column in (pools["rate_usd"] * pools["hired"], pools["hired"])
        )
        return _weekly_mean(paid, hired)

    def hire_percent(self, by: str) -> pd.DataFrame:
        """Shares of a week's chassis-days of use, with a column for each `owner` or each `ownership`."""
        return _percent(self._pools.groupby(["day", by], sort=False)["hired"].sum().unstack(), WEEK)

    def _by_firm(self, column: str) -> pd.DataFrame:
        return pd.DataFrame(self._firms[column])


def _weekly_mean(amount: "pd.Series[float]", count: "pd.Series[float]") -> "pd.Series[float]":
    amounts, counts = (column.fillna(0).rolling(WEEK, min_periods=1).sum() for column in (amount, count))
    return amounts / counts.where(counts > 0)


def _percent(counts: pd.DataFrame, days: int) -> pd.DataFrame:
    sums = counts.fillna(0).rolling(days, min_periods=1).sum()
    return 100 * sums.div(sums.sum(axis=1), axis=0)


def markets(snapshot: Snapshot, _: Choices) -> View:
    if not snapshot.open_days:
        return nothing_yet("Prices and market shares")
    found = MarketHistory(snapshot)
    haul, quotes, pay, shares = (
        found.haul_usd(),
        found.quotes_usd(),
        found.pay_percent(),
        found.order_percent(),
    )
    prices = [_line("Haul price", BLACK, haul), *_range("quote", "firms", quotes)]
    firms = snapshot.daily.set_index("day")["firms"]
    in_trade = [_line("Active firms", STAKEHOLDER_COLOURS["firms"], firms, step="end")]
    earnings = text("This port has no owner-operators.")
    if pay.mean.notna().any():
        earnings = _price_chart(snapshot, "% of the tariff", _range("pay", "owner-operators", pay))
    figures = [
        _tile(snapshot, "Haul price", haul, "USD/order", "shippers"),
        _tile(snapshot, "Firms' mean quote", _weekly(quotes.mean), "USD/order", "firms"),
        _tile(snapshot, "Drivers' pay", _weekly(pay.mean), "% of the tariff", "owner-operators"),
        _tile(snapshot, "Chassis rent", found.rent_usd(), "USD/day", "chassis providers"),
        _tile(snapshot, "Active firms", _weekly(firms), "firms", "firms"),
    ]
    alike = if_sampled(snapshot, _WITH_ITS_LIKES)
    listed = if_sampled(snapshot, ". The {firms} that are simulated, each with its own figures")
    return View(
        [
            *line_cards("What is fixed", _what_is_fixed(snapshot)),
            weekly_means(snapshot, figures),
            Card(
                "Haul price and quotes",
                _price_chart(snapshot, "USD/order", prices),
                "Agreed for the last 7 days' orders; asked for one of mean distance",
            ),
            Card(
                "Firms' shares of orders",
                _shares(snapshot, shares),
                f"Over the last {SHARE_DAYS} days{alike}",
            ),
            Card("Drivers' pay", earnings, "What firms pay owner-operators"),
            Card("Number of firms", _with_whole_ticks(over_days(snapshot, "firms", in_trade))),
            *_chassis(snapshot, found),
            Card("Each firm", _firms(snapshot, shares), f"On day {snapshot.day}{listed}", 12, "auto"),
        ]
    )


def _what_is_fixed(snapshot: Snapshot) -> Iterator[str]:
    settings = on_day(snapshot.scenario, snapshot.day)
    adapts = settings.adaptation
    if not settings.market.is_competitive:
        yield (
            "Prices are fixed: every firm charges the tariff and pays drivers the same share of it, and no "
            "firm enters or leaves. The haul price moves only with the orders' distances. "
            "To free them, set market.prices to competitive."
        )
    else:
        if not adapts.quotes:
            yield "Quotes are fixed, since adaptation.quotes is off."
        elif snapshot.day <= adapts.memory_days:
            yield (
                f"Firms quote the tariff until they have {adapts.memory_days} days of costs to go by. "
                "Prices then take months to settle."
            )
        if not adapts.driver_pay:
            yield "Drivers' pay is fixed, since adaptation.driver_pay is off."
    if not adapts.chassis_rates and any(pool["rate_usd"] for pool in snapshot.rows("pools", snapshot.day)):
        yield "Chassis rent is fixed, since adaptation.chassis_rates is off."


def _weekly(daily: "pd.Series[float]") -> "pd.Series[float]":
    return daily.rolling(WEEK, min_periods=1).mean()


def _tile(snapshot: Snapshot, label: str, weekly: "pd.Series[float]", unit: str, stakeholder: str) -> Json:
    now, before = weekly[snapshot.day], week_before(snapshot)
    change = now - weekly[before[-1]] if before else nan
    trend = "none in these days" if pd.isna(now) else trend_words(snapshot, change)
    return tile(label, format_number(now), unit, trend=trend, colour=STAKEHOLDER_COLOURS[stakeholder])


def _line(name: str, colour: str, values: "pd.Series[float]", **style: object) -> Json:
    known = values.dropna()
    return line(name, colour, known.index.tolist(), known.tolist(), **style)


def _range(what: str, stakeholder: str, values: PriceRange) -> list[Json]:
    thin = {"lineStyle": {"width": 1}, "showSymbol": False}
    return [
        _line(f"Mean {what}", STAKEHOLDER_COLOURS[stakeholder], values.mean),
        _line("Highest", GREY, values.highest, **thin),
        _line("Lowest", GREY, values.lowest, **thin),
    ]


def _price_chart(snapshot: Snapshot, unit: str, series: list[Json]) -> Drawing:
    """Chart prices by day. They move by a few per cent, so the axis does not start from zero."""
    drawing = over_days(snapshot, unit, series)
    drawing.content["yAxis"]["scale"] = True
    return drawing


def _with_whole_ticks(drawing: Drawing) -> Drawing:
    drawing.content["yAxis"]["minInterval"] = 1
    return drawing


def _shares(snapshot: Snapshot, percent: pd.DataFrame) -> Drawing:
    """Chart shares by day, naming the largest. Their order does not change when one overtakes another."""
    if (percent := percent.dropna()).empty:
        return text("There is nothing to share yet.")
    room = _MOST_NAMED + (len(percent.columns) == _MOST_NAMED + 1)
    is_named = percent.columns.isin(percent.sum().nlargest(room).index)
    days = percent.index.tolist()
    named = zip(percent.columns[is_named], SERIES_COLOURS, strict=False)
    layers = [area(name, colour, days, percent[name].tolist()) for name, colour in named]
    if others := percent.columns[~is_named].tolist():
        layers.append(area(f"{len(others)} others", _OTHERS, days, percent[others].sum(axis=1).tolist()))
    drawing = over_days(snapshot, "%", layers)
    drawing.content["yAxis"].update(max=100, interval=25)
    return drawing


def _chassis(snapshot: Snapshot, found: MarketHistory) -> list[Card]:
    has_own = any(
        pool["ownership"] == Ownership.MOTOR_CARRIER for pool in snapshot.rows("pools", snapshot.day)
    )
    alike = if_sampled(snapshot, _WITH_ITS_LIKES) * has_own
    cards = [
        Card("Chassis rent", _rents(snapshot, found), "By owner"),
        Card("Chassis owners' shares", _owners(snapshot, found), f"Of the last 7 days' use{alike}"),
    ]
    has_chart = any(card.drawing.kind == "chart" for card in cards)
    return cards if has_chart else [card._replace(height="auto") for card in cards]


def _rents(snapshot: Snapshot, found: MarketHistory) -> Drawing:
    rents = found.rents_usd()
    if rents.columns.empty:
        return text("Nobody charges rent under this chassis supply. Lessors and terminals' pools do.")
    if len(rents.columns) > len(SERIES_COLOURS):
        spread = PriceRange(rents.min(axis=1), rents.mean(axis=1), rents.max(axis=1))
        return _price_chart(snapshot, "USD/day", _range("rent", "chassis providers", spread))
    owners = zip(rents.columns, SERIES_COLOURS, strict=False)
    return _price_chart(snapshot, "USD/day", [_line(owner, colour, rents[owner]) for owner, colour in owners])


def _owners(snapshot: Snapshot, found: MarketHistory) -> Drawing:
    """Chart chassis owners' shares: by kind, if there are several kinds and too many owners to name."""
    owners, kinds = found.hire_percent("owner"), found.hire_percent("ownership")
    if len(owners.columns) == 1:
        return text(f"One owner, {owners.columns[0]}, has all the chassis under this supply.")
    is_by_kind = len(kinds.columns) > 1 and len(owners.columns) > _MOST_NAMED + 1
    return _shares(snapshot, kinds.rename(columns=_KINDS_OF_OWNER) if is_by_kind else owners)


def _firms(snapshot: Snapshot, percent: pd.DataFrame) -> Drawing:
    firms = snapshot.since("firms", snapshot.day).set_index("firm")
    columns = {
        f"Share of {SHARE_DAYS} days' orders (%)": percent.iloc[-1][firms.index] * snapshot.sample.share,
        "Quote (USD/order)": firms["quote_usd"],
        "Pay (% of the tariff)": 100 * firms["pay_share"],
        "Own trucks": firms["trucks"],
        "Owner-operators": firms["owner_operators"],
    }
    largest_first = pd.DataFrame(columns).sort_values(next(iter(columns)), ascending=False, kind="stable")
    rows = [[firm, *map(format_number, figures)] for firm, figures in largest_first.iterrows()]
    drawing = table(["Firm", *columns], rows)
    drawing.content.update(wide=True)
    return drawing
