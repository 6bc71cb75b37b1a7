"""The Gate view: one day's appointments and queues."""

from math import nan

from draysim.dashboard.data.gate import queue, visit_spread
from draysim.dashboard.data.snapshot import Snapshot
from draysim.dashboard.data.trends import yard_fill_percent
from draysim.dashboard.pages.cards import Card, Choices, View, day_picker, nothing_yet, text, tile, tiles
from draysim.dashboard.pages.charts import area, bars, categories, chart, line, over_days
from draysim.dashboard.wording import clock
from draysim.experiments.output.formatting import format_number
from draysim.experiments.output.palette import BLACK, BLUE, ORANGE, SKY, STAKEHOLDER_COLOURS, VERMILION

_NO_TRUCK = text("No truck came to the terminal on this day.")
_UNBOOKED = "#D5DAE0"


def gate(snapshot: Snapshot, choices: Choices) -> View:
    if not (day := choices.day(snapshot)):
        return nothing_yet("Appointments and queues")
    fill = line("Yard fill", ORANGE, snapshot.daily["day"], yard_fill_percent(snapshot))
    yard = Card("Yard fill", over_days(snapshot, "% of room", [fill]), "A full yard slows the cranes")
    cards = [part(snapshot, day) for part in (_figures, _periods, _queue, _spread)]
    return View([*cards, yard], [day_picker(snapshot, day)])


def _figures(snapshot: Snapshot, day: int) -> Card:
    (today,) = snapshot.rows("daily", day)
    figures = (
        ("Gate moves", "gate_moves", "containers"),
        ("Truck visits", "visits", "visits"),
        ("Mean turn time", "visit_minutes", "minutes"),
        ("Mean queue", "queue_minutes", "minutes"),
        ("Slots offered", "slots_offered", "slots"),
        ("Slots missed", "slots_missed", "slots"),
    )
    colour = STAKEHOLDER_COLOURS["terminal"]
    return tiles(
        tile(label, format_number(nan if today[column] is None else today[column]), unit, colour=colour)
        for label, column, unit in figures
    )


def _periods(snapshot: Snapshot, day: int) -> Card:
    periods = snapshot.rows("periods", day)
    starts = categories("Period from", (clock(period["start"]) for period in periods))
    column = {name: [period[name] for period in periods] for name in periods[0]}
    if column["quota"][0] is None:
        drawing = chart(starts, "trucks", [bars("Trucks that came", BLUE, column["visits"])])
        return Card("Arrivals by period", drawing, "There were no appointments on this day")
    series = [
        bars("Quota", _UNBOOKED, column["quota"], barGap="8%"),
        bars("Booked", SKY, column["booked"]),
        bars("Arrived", BLUE, column["kept"]),
        bars("Missed", VERMILION, column["missed"]),
    ]
    return Card("Appointments by period", chart(starts, "slots", series), "A slot is one container move")


def _queue(snapshot: Snapshot, day: int) -> Card:
    drawing = _NO_TRUCK
    if trucks := queue(snapshot, day):
        series = [
            area("In the queue", ORANGE, trucks.minutes, trucks.waiting),
            area("Inside", SKY, trucks.minutes, trucks.inside),
        ]
        first = 120 * (trucks.minutes[0] // 120)
        hours = {"type": "value", "name": "Time of day", "clock": True, "min": first, "interval": 120}
        drawing = chart(hours | {"max": 120 * (trucks.minutes[-1] // 120 + 1)}, "trucks", series)
    return Card("Trucks at the terminal", drawing, "Through the day")


def _spread(snapshot: Snapshot, day: int) -> Card:
    if not (spread := visit_spread(snapshot, day)):
        return Card("Turn times", _NO_TRUCK)
    *closed, last = spread.from_minutes
    labels = [f"{a}\N{EN DASH}{b}" for a, b in zip(closed, spread.from_minutes[1:], strict=True)]
    visits = bars("Visits", BLACK, spread.visits, barCategoryGap="12%", itemStyle={"opacity": 0.65})
    return Card(
        "Turn times",
        chart(
            categories("Minutes from joining the queue to leaving", [*labels, f"{last}+"]), "visits", [visits]
        ),
        f"Half within {spread.median_minutes:.0f} minutes, nine in ten within {spread.p90_minutes:.0f}",
    )
