"""The Stakeholders view: who earns, who pays, and who holds the chassis."""

from collections.abc import Mapping

from draysim.dashboard.data.accounts import Accounts
from draysim.dashboard.data.snapshot import Snapshot
from draysim.dashboard.pages.cards import (
    Card,
    Choices,
    Drawing,
    View,
    backlog_cards,
    nothing_yet,
    select,
    table,
    text,
)
from draysim.dashboard.pages.charts import bars, categories, chart, line, over_days
from draysim.dashboard.wording import CHASSIS_STATES
from draysim.environment.parties import Role
from draysim.experiments.output.formatting import format_number
from draysim.experiments.output.labels import words
from draysim.experiments.output.palette import CHASSIS_COLOURS
from draysim.experiments.output.stakeholders import STAKEHOLDER_COLOURS, STAKEHOLDER_OF, STAKEHOLDERS
from draysim.experiments.runs.metrics import METRICS

_WINDOWS = {"recent": "The last four weeks", "whole": "The whole run"}
_OUTSIDE = "#B8C0C9"


def stakeholders(snapshot: Snapshot, choices: Choices) -> View:
    if not snapshot.open_days:
        return nothing_yet("Scorecards and payments")
    window = choices.among("window", _WINDOWS)
    accounts = Accounts(snapshot, whole_run=window == "whole")
    plural = {"terminal": "terminals"} if snapshot.has_several_terminals else {}
    cards = [
        *backlog_cards([snapshot.backlog_warning]),
        Card("", _scorecards(accounts, plural), width=12, height="auto"),
        Card(
            "Who pays whom",
            _payments(accounts, plural),
            "USD a day. Suppliers: wages, fuel, repairs",
            6,
            "tall",
        ),
        _agents(accounts, choices),
        *_owner_operators(snapshot, accounts),
        Card("Chassis by owner", _chassis(snapshot), f"At the end of day {snapshot.day}", 4),
    ]
    note = f"Days {accounts.first_day} to {snapshot.day}, after a warm-up of {snapshot.warmup_days}."
    return View(
        cards,
        [select("window", "Figures for", window, _WINDOWS)],
        f"{note} This is one seed; Compare runs several.",
    )


def _scorecards(accounts: Accounts, plural: Mapping[str, str]) -> Drawing:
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


def _payments(accounts: Accounts, plural: Mapping[str, str]) -> Drawing:
    """Payers on the left and payees on the right, since money goes round and a Sankey chart cannot."""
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
    frame = {"left": 112, "right": 112, "top": 14, "bottom": 16, "nodeGap": 24, "draggable": False}
    flows = {
        "type": "sankey",
        "data": nodes,
        "links": links,
        "lineStyle": {"color": "source", "opacity": 0.35},
    }
    return Drawing("chart", {"series": [flows | frame], "unit": "USD/day"})


def _agents(accounts: Accounts, choices: Choices) -> Card:
    role = choices.among("role", map(str, STAKEHOLDER_OF))
    agents = accounts.agents(role)
    columns = {"revenue_usd": "Revenue", "cost_usd": "Cost", "net_usd": "Net"}
    if role in (Role.FIRM, Role.OWNER_OPERATOR):
        columns["tours"] = "Tours"
    rows = [
        [agent["agent"], *(format_number(agent[c]) for c in columns)] for agent in agents.to_dict("records")
    ]
    drawing = table(["Agent", *columns.values()], rows) if rows else text("This port has none on these days.")
    roles = {str(role): kind.capitalize() for role, kind in STAKEHOLDER_OF.items()}
    note = "USD a day; tours over all the days"
    return Card("Each agent", drawing, note, 6, "tall", [select("role", "Role", role, roles)])


def _owner_operators(snapshot: Snapshot, accounts: Accounts) -> list[Card]:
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


def _chassis(snapshot: Snapshot) -> Drawing:
    pools = snapshot.rows("pools", snapshot.day)
    series = [
        bars(label, CHASSIS_COLOURS[state], (pool[state] for pool in pools), stack="all")
        for state, label in CHASSIS_STATES.items()
    ]
    return chart(categories("Owner", (pool["owner"] for pool in pools)), "chassis", series)
