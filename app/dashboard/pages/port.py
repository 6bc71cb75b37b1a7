"""The Port view: where the trucks are, and how the port is doing."""

from draysim.dashboard.data.snapshot import Snapshot
from draysim.dashboard.data.traffic import Traffic
from draysim.dashboard.data.trends import Headline, headlines, policy_changes
from draysim.dashboard.pages import chassis_flows, terminals, weeks
from draysim.dashboard.pages.cards import (
    Card,
    Choices,
    Json,
    View,
    backlog_cards,
    day_picker,
    note_cards,
    table,
    tile,
)
from draysim.dashboard.pages.charts import area, line, over_days
from draysim.dashboard.pages.maps import port_map
from draysim.dashboard.wording import CHASSIS_STATES, verdict
from draysim.experiments.output.formatting import format_number
from draysim.experiments.output.labels import change_label
from draysim.experiments.output.palette import BLACK, BLUE, CHASSIS_COLOURS, ORANGE
from draysim.experiments.output.stakeholders import STAKEHOLDER_COLOURS

_FIRST_MINUTE_SHOWN = 10 * 60
_TILES_ACROSS = 6
_HEADLINE_LABELS = {
    "owner_operator_net_usd_per_week": "Owner-operators net",
    "visit_minutes": "Turn time",
}


def port(snapshot: Snapshot, choices: Choices) -> View:
    figures = [_headline(snapshot, headline) for headline in headlines(snapshot)]
    backlog, chassis, *others = _trends(snapshot)
    cards = [
        *backlog_cards([snapshot.backlog_warning]),
        weeks.means(snapshot, figures[:_TILES_ACROSS]),
        _map(snapshot, choices),
        backlog,
        chassis,
        *_terminals(snapshot, choices.day(snapshot), figures[_TILES_ACROSS:]),
        *chassis_flows.cards(snapshot),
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
    turns = terminals.lines(snapshot, "visit_minutes", "minutes")
    return [
        terminals.figures(snapshot),
        weeks.means(snapshot, figures, "Between terminals: weekly means"),
        terminals.chassis_standing(snapshot, day),
        Card("Turn time by terminal", turns, "Mean for a truck", terminals.width_for(snapshot, 5)),
    ]


def _headline(snapshot: Snapshot, headline: Headline) -> Json:
    metric, value, change = headline
    tone, trend = verdict(metric, change), weeks.trend(snapshot, change)
    label = _HEADLINE_LABELS.get(metric.name, metric.label)
    colour = STAKEHOLDER_COLOURS[metric.stakeholder]
    return tile(label, format_number(value), metric.unit, trend=trend, tone=tone, colour=colour)


def _map(snapshot: Snapshot, choices: Choices) -> Card:
    day = choices.day(snapshot)
    traffic = Traffic(snapshot, day)
    first, last = 60 * int(traffic.first_minute // 60), 60 * int(traffic.last_minute // 60 + 1)
    minute = min(max(float(choices.get("minute", _FIRST_MINUTE_SHOWN)), first), last)
    positions = traffic.positions(minute)
    slider = {"kind": "clock", "name": "minute", "label": "Time of day", "value": minute}
    return Card(
        "Trucks on the road",
        port_map(snapshot, traffic.roads(minute), positions),
        f"{len(positions):,} out at this time" if day else "They appear after the first open day",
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
