"""The Stakeholders view: who earns, who pays, and who holds the chassis."""

from collections.abc import Mapping

import pandas as pd

from draysim.dashboard.snapshot import Snapshot
from draysim.dashboard.views.cards import (
    Card,
    Choices,
    Drawing,
    View,
    backlog_cards,
    if_sampled,
    nothing_yet,
    select,
    table,
    text,
)
from draysim.dashboard.views.charts import bars, categories, chart, line, over_days, sankey
from draysim.dashboard.wording import CHASSIS_STATES
from draysim.environment.chassis.models import Ownership
from draysim.environment.parties import SUPPLIERS, Role
from draysim.experiments.output.formatting import format_number
from draysim.experiments.output.labels import words
from draysim.experiments.output.palette import CHASSIS_COLOURS
from draysim.experiments.output.stakeholders import STAKEHOLDER_COLOURS, STAKEHOLDER_OF, STAKEHOLDERS
from draysim.experiments.runs.metrics import METRICS, summarise
from draysim.experiments.runs.sums import Sums

RECENT_DAYS = 28

_WINDOWS = {"recent": "The last four weeks", "whole": "The whole run"}
_SAMPLED = (Role.FIRM, Role.OWNER_OPERATOR)
"""Some of these are simulated, at their real size. Of any other agent, a sample has only its share."""
_OUTSIDE = "#B8C0C9"


class StakeholderAccounts:
    """How each stakeholder has fared since the warm-up: over the `whole_run`, or in the last four weeks."""

    def __init__(self, snapshot: Snapshot, *, whole_run: bool) -> None:
        self.first_day = max(snapshot.warmup_days + 1, 1 if whole_run else snapshot.day - RECENT_DAYS + 1)
        self._weight = snapshot.sample.weight
        self._days = snapshot.day - self.first_day + 1
        self._tables = snapshot.tables(self.first_day, snapshot.day)
        is_whole = self.first_day == snapshot.warmup_days + 1
        orders = snapshot.orders_since(1 if is_whole else self.first_day)
        tables = self._tables | {"containers": orders, "daily": snapshot.daily}
        self.summary = summarise(Sums.of(tables, self.first_day))

    def agents(self, role: str) -> pd.DataFrame:
        """Each agent's revenue, cost and net for a day in the trade, and its tours; the best off first."""
        accounts, tours = self._tables["stakeholders"], self._tables["tours"]
        agents = accounts[accounts["role"] == role].groupby("agent")[["revenue_usd", "cost_usd"]].mean()
        agents *= 1 if role in _SAMPLED else self._weight
        agents["net_usd"] = agents["revenue_usd"] - agents["cost_usd"]
        made = tours["owner" if role == Role.OWNER_OPERATOR else "firm"].value_counts()
        agents["tours"] = made.reindex(agents.index, fill_value=0)
        return agents.sort_values("net_usd", ascending=False).reset_index()

    def payments(self) -> pd.DataFrame:
        """USD a day from each kind of stakeholder to each other, by item; the largest first."""
        accounts = self._tables["stakeholders"].drop_duplicates("agent")
        kinds = {a: STAKEHOLDER_OF[r] for a, r in zip(accounts["agent"], accounts["role"], strict=True)}
        ledger = self._tables["ledger"]
        parties = {side: ledger[side].map(kinds).fillna(SUPPLIERS) for side in ("payer", "payee")}
        usd = ledger.assign(**parties).groupby(["payer", "payee", "item"])["usd"].sum() / self._days
        return (usd * self._weight).sort_values(ascending=False).reset_index()

    def hourly_earnings(self) -> pd.DataFrame:
        """The owner-operators' net earnings for an hour of work, on each day on which any worked."""
        accounts, tours = (
            table[table["role"] == Role.OWNER_OPERATOR]
            for table in (self._tables["stakeholders"], self._tables["tours"])
        )
        net_usd = (accounts["revenue_usd"] - accounts["cost_usd"]).groupby(accounts["day"]).sum()
        hours = (tours["returned"] - tours["left"]).groupby(tours["day"]).sum() / 60
        return (net_usd / hours[hours > 0]).dropna().rename("usd_per_hour").reset_index()


def stakeholders(snapshot: Snapshot, choices: Choices) -> View:
    if not snapshot.open_days:
        return nothing_yet("Scorecards and payments")
    window = choices.among("window", _WINDOWS)
    accounts = StakeholderAccounts(snapshot, whole_run=window == "whole")
    plural = {"terminal": "terminals"} if snapshot.has_several_terminals else {}
    cards = [
        *backlog_cards(snapshot),
        Card("", _scorecards(accounts, plural), width=12, height="auto"),
        Card(
            "Who pays whom",
            _payments(accounts, plural),
            "USD a day. Suppliers: wages, fuel, repairs",
            6,
            "tall",
        ),
        _agents(snapshot, accounts, choices),
        *_owner_operators(snapshot, accounts),
        _chassis(snapshot),
    ]
    note = f"Days {accounts.first_day} to {snapshot.day}, after a warm-up of {snapshot.warmup_days}."
    return View(
        cards,
        [select("window", "Figures for", window, _WINDOWS)],
        f"{note} This is one seed; Compare runs several.",
    )


def _scorecards(accounts: StakeholderAccounts, plural: Mapping[str, str]) -> Drawing:
    cards = [
        {
            "title": plural.get(stakeholder, stakeholder).capitalize(),
            "colour": STAKEHOLDER_COLOURS[stakeholder],
            "rows": [
                (metric.name, metric.label, format_number(accounts.summary[metric.name]), metric.unit)
                for metric in METRICS.values()
                if metric.stakeholder == stakeholder
            ],
        }
        for stakeholder in STAKEHOLDERS
    ]
    return Drawing("scorecards", cards)


def _payments(accounts: StakeholderAccounts, plural: Mapping[str, str]) -> Drawing:
    """Draw payers on the left and payees on the right, since money goes round and a Sankey chart cannot."""
    payments = accounts.payments().replace(dict(plural))
    colours = {plural.get(party, party): colour for party, colour in STAKEHOLDER_COLOURS.items()}
    if payments.empty:
        return text("Nobody paid anything on these days.")
    nodes = [
        {
            "name": f"{side} {party}",
            "title": f"{verb} {party}",
            "label": {
                "formatter": f"{str(party).capitalize()}\n{format_number(usd)}",
                "position": position,
                "lineHeight": 14,  # ECharts' own comes from a Chinese letter, which a machine may lack.
            },
            "itemStyle": {"color": colours.get(str(party), _OUTSIDE)},
        }
        for side, verb, position in (("payer", "Paid by", "left"), ("payee", "Paid to", "right"))
        for party, usd in payments.groupby(side, sort=False)["usd"].sum().items()
    ]
    items: dict[tuple[str, str], list[tuple[str, float]]] = {}
    for payer, payee, item, usd in payments.itertuples(index=False):
        items.setdefault((payer, payee), []).append((words(item).capitalize(), usd))
    links = [
        {
            "source": f"payer {payer}",
            "target": f"payee {payee}",
            "value": sum(usd for _, usd in parts),
            "title": f"From {payer} to {payee}",
            "parts": parts,
        }
        for (payer, payee), parts in items.items()
    ]
    return sankey(nodes, links, "USD/day", left=112, right=112, top=14, bottom=16, nodeGap=24)


def _agents(snapshot: Snapshot, accounts: StakeholderAccounts, choices: Choices) -> Card:
    role = choices.among("role", map(str, STAKEHOLDER_OF))
    agents = accounts.agents(role)
    columns = {"revenue_usd": "Revenue", "cost_usd": "Cost", "net_usd": "Net"}
    note = "USD a day; tours over all the days"
    if role in _SAMPLED:
        columns["tours"] = "Tours"
        note += if_sampled(snapshot, ". Only {firms} are simulated")
    rows = [
        [agent["agent"], *(format_number(agent[c]) for c in columns)] for agent in agents.to_dict("records")
    ]
    drawing = table(["Agent", *columns.values()], rows) if rows else text("This port has none on these days.")
    roles = {str(role): kind.capitalize() for role, kind in STAKEHOLDER_OF.items()}
    return Card("Each agent", drawing, note, 6, "tall", [select("role", "Role", role, roles)])


def _owner_operators(snapshot: Snapshot, accounts: StakeholderAccounts) -> list[Card]:
    colour, daily, hourly = STAKEHOLDER_COLOURS["owner-operators"], snapshot.daily, accounts.hourly_earnings()
    earnings = text("No owner-operator worked on these days.")
    if len(hourly):
        series = [line("Net earnings", colour, hourly["day"], hourly["usd_per_hour"])]
        earnings = over_days(snapshot, "USD/h", series, accounts.first_day)
    numbers = [line("Active drivers", colour, daily["day"], daily["owner_operators"])]
    return [
        Card("Owner-operators' earnings", earnings, "Net", 4),
        Card("Active owner-operators", over_days(snapshot, "drivers", numbers), width=4),
    ]


def _chassis(snapshot: Snapshot) -> Card:
    pools = snapshot.real_rows("pools", snapshot.day)
    series = [
        bars(label, CHASSIS_COLOURS[state], (pool[state] for pool in pools), stack="all")
        for state, label in CHASSIS_STATES.items()
    ]
    drawing = chart(categories("Owner", (pool["owner"] for pool in pools)), "chassis", series)
    has_own = any(pool["ownership"] == Ownership.MOTOR_CARRIER for pool in pools)
    note = f"At the end of day {snapshot.day}" + if_sampled(snapshot, ". Own chassis of {firms}") * has_own
    return Card("Chassis by owner", drawing, note, 4)
