"""The Port view: where the trucks are, and how the port is doing."""

from math import nan
from typing import NamedTuple

from draysim.dashboard.snapshot import Snapshot, cached_by_snapshot, policy_changes
from draysim.dashboard.views.cards import (
    Card,
    Choices,
    Json,
    View,
    backlog_cards,
    day_picker,
    if_sampled,
    note_cards,
    table,
    tile,
)
from draysim.dashboard.views.charts import area, line, over_days
from draysim.dashboard.views.chassis_flows import chassis_flow_cards
from draysim.dashboard.views.maps import DayTrips, port_map
from draysim.dashboard.views.terminal_cards import (
    chassis_standing,
    terminal_figures,
    terminal_lines,
    width_for,
)
from draysim.dashboard.views.weekly_means import trend_words, week_before, week_to, weekly_means
from draysim.dashboard.wording import CHASSIS_STATES, better_or_worse
from draysim.experiments.output.formatting import format_number
from draysim.experiments.output.labels import change_label
from draysim.experiments.output.palette import BLACK, BLUE, CHASSIS_COLOURS, ORANGE
from draysim.experiments.output.stakeholders import STAKEHOLDER_COLOURS
from draysim.experiments.runs.metrics import METRICS, Metric
from draysim.experiments.runs.sums import Sums
from draysim.experiments.runs.window import Window

_HEADLINES = (
    "orders_completed_per_open_day",
    "backlog",
    "visit_minutes",
    "total_cost_usd_per_order",
    "owner_operator_net_usd_per_week",
    "co2_kg_per_order",
)
_BETWEEN_TERMINALS = (
    "dual_moves_percent",
    "empties_redirected_percent",
    "chassis_splits_per_order",
    "chassis_repositioned_per_order",
)

_FIRST_MINUTE_SHOWN = 10 * 60
_TILES_ACROSS = 6
_HEADLINE_LABELS = {
    "owner_operator_net_usd_per_week": "Owner-operators net",
    "visit_minutes": "Turn time",
}


class Headline(NamedTuple):
    metric: Metric
    value: float
    """The metric's value over the last seven days."""
    change: float
    """Its change from the week before, or NaN if there is no such week to compare with."""


@cached_by_snapshot
def headlines(snapshot: Snapshot) -> list[Headline]:
    names = _HEADLINES + _BETWEEN_TERMINALS * snapshot.has_several_terminals

    def measure(days: range | None) -> list[float]:
        if not days:
            return [nan] * len(names)
        window = Window(Sums.of(snapshot.tables(days[0], days[-1]), days[0]))
        return [float(METRICS[name].measure(window)) for name in names]

    now, before = measure(week_to(snapshot.day)), measure(week_before(snapshot))
    return [Headline(METRICS[name], a, a - b) for name, a, b in zip(names, now, before, strict=True)]


def port(snapshot: Snapshot, choices: Choices) -> View:
    figures = [_headline(snapshot, headline) for headline in headlines(snapshot)]
    backlog, chassis, *others = _trends(snapshot)
    cards = [
        *backlog_cards(snapshot),
        weekly_means(snapshot, figures[:_TILES_ACROSS]),
        _map(snapshot, choices),
        backlog,
        chassis,
        *_terminals(snapshot, choices.day(snapshot), figures[_TILES_ACROSS:]),
        *chassis_flow_cards(snapshot),
        *others,
    ]
    if changes := policy_changes(snapshot.scenario):
        rows = [(str(n), f"Day {day}", change_label(new)) for n, (day, new) in enumerate(changes.items(), 1)]
        drawing = table(["Mark", "From", "New settings"], rows, words=3)
        cards.append(Card("Changes in this run", drawing, "The dashed lines on the charts", 12, "auto"))
    return View([*cards, *note_cards(snapshot.notes, "Notes on the inputs")])


def _terminals(snapshot: Snapshot, day: int, figures: list[Json]) -> list[Card]:
    if not (day and snapshot.has_several_terminals):
        return []
    turns = terminal_lines(snapshot, "visit_minutes", "minutes")
    return [
        terminal_figures(snapshot),
        weekly_means(snapshot, figures, "Between terminals: weekly means"),
        chassis_standing(snapshot, day),
        Card("Turn time by terminal", turns, "Mean for a truck", width_for(snapshot, 5)),
    ]


def _headline(snapshot: Snapshot, headline: Headline) -> Json:
    metric, value, change = headline
    tone, trend = better_or_worse(metric, change), trend_words(snapshot, change)
    label = _HEADLINE_LABELS.get(metric.name, metric.label)
    colour = STAKEHOLDER_COLOURS[metric.stakeholder]
    return tile(label, format_number(value), metric.unit, trend=trend, tone=tone, colour=colour)


def _map(snapshot: Snapshot, choices: Choices) -> Card:
    day = choices.day(snapshot)
    traffic = DayTrips(snapshot, day)
    first, last = 60 * int(traffic.first_minute // 60), 60 * int(traffic.last_minute // 60 + 1)
    minute = min(max(float(choices.get("minute", _FIRST_MINUTE_SHOWN)), first), last)
    positions = traffic.positions(minute)
    slider = {"kind": "clock", "name": "minute", "label": "Time of day", "value": minute}
    out = f"{snapshot.sample.whole(len(positions)):,} out at this time"
    out += if_sampled(snapshot, "; those of {firms} are drawn")
    return Card(
        "Trucks on the road",
        port_map(snapshot, traffic.roads(minute), positions),
        out if day else "They appear after the first open day",
        width=7,
        height="tall",
        pickers=[day_picker(snapshot, day), slider | {"min": first, "max": last}] if day else [],
    )


def _trends(snapshot: Snapshot) -> list[Card]:
    daily = snapshot.daily
    worked = daily[daily["open"]]
    backlog = [line("Backlog", BLACK, worked["day"], worked["backlog"])]
    dwell = [
        line("In the terminal", ORANGE, worked["day"], worked["terminal_dwell_days"]),
        line("On the street", BLUE, worked["day"], worked["street_dwell_days"]),
    ]
    chassis = [
        area(label, CHASSIS_COLOURS[state], daily["day"], daily[f"chassis_{state}"])
        for state, label in CHASSIS_STATES.items()
    ]
    visits = [
        line("Turn time", BLACK, worked["day"], worked["visit_minutes"]),
        line("Gate queue", ORANGE, worked["day"], worked["queue_minutes"]),
    ]
    return [
        Card("Backlog", over_days(snapshot, "jobs", backlog), "Ready, and not done by nightfall", 5),
        Card("Chassis", over_days(snapshot, "chassis", chassis), "At the end of each day", 5),
        Card("Dwell", over_days(snapshot, "days", dwell), "How long a container stays", 7),
        Card("Time at the terminal", over_days(snapshot, "minutes", visits), "Mean for a truck", 5),
    ]
