"""The Gate view: one day's appointments and queues, at one terminal or at all."""

from math import nan
from typing import Any, NamedTuple

import numpy as np

from draysim.dashboard.snapshot import Snapshot
from draysim.dashboard.views.cards import (
    Card,
    Choices,
    Json,
    View,
    day_picker,
    if_sampled,
    nothing_yet,
    select,
    text,
    tile,
    tiles,
)
from draysim.dashboard.views.charts import area, bars, categories, chart, line, names_axis, over_days
from draysim.dashboard.views.terminal_cards import days_of, queues_by_hour, terminal_lines, width_for
from draysim.dashboard.wording import time_of_day
from draysim.experiments.output.formatting import format_number
from draysim.experiments.output.palette import BLACK, BLUE, ORANGE, SKY, VERMILION
from draysim.experiments.output.stakeholders import STAKEHOLDER_COLOURS

_MOMENT_MINUTES = 5
_BIN_MINUTES = 10
_BINS = 18

_NO_TRUCK = text("No truck came to the terminal on this day.")
_FULL_YARD = "A full yard slows the cranes"
_UNBOOKED = "#D5DAE0"


class QueueLengths(NamedTuple):
    minutes: list[float]
    waiting: list[int]
    """Trucks in the queue for a lane."""
    inside: list[int]
    """Trucks that have reached a lane and not yet left."""


class TurnTimes(NamedTuple):
    """A histogram of one day's turn times."""

    from_minutes: list[int]
    """Where each bin starts. The last has no end."""
    visits: list[int]
    median_minutes: float
    p90_minutes: float


def _rows_at(snapshot: Snapshot, table: str, day: int, terminal: str | None) -> list[dict[str, Any]]:
    return [row for row in snapshot.real_rows(table, day) if terminal in (None, row["terminal"])]


def _times(snapshot: Snapshot, day: int, terminal: str | None) -> list[np.ndarray]:
    visits = _rows_at(snapshot, "visits", day, terminal)
    return [np.array([visit[moment] for visit in visits]) for moment in ("arrived", "entered", "left")]


def queue_lengths(snapshot: Snapshot, day: int, terminal: str | None = None) -> QueueLengths | None:
    """Count the trucks at a terminal, or with None at all, every few minutes. Return None if none came."""
    times = _times(snapshot, day, terminal)
    if not times[0].size:
        return None
    minutes = np.arange(times[0].min() // 60 * 60, times[2].max() + _MOMENT_MINUTES, _MOMENT_MINUTES)
    arrived, entered, left = (np.searchsorted(np.sort(moments), minutes, side="right") for moments in times)
    waiting, inside = ([*map(snapshot.sample.whole, n.tolist())] for n in (arrived - entered, entered - left))
    return QueueLengths(minutes.tolist(), waiting, inside)


def turn_times(snapshot: Snapshot, day: int, terminal: str | None = None) -> TurnTimes | None:
    arrived, _, left = _times(snapshot, day, terminal)
    if not arrived.size:
        return None
    minutes = left - arrived
    bins = np.minimum(minutes // _BIN_MINUTES, _BINS).astype(int)
    visits = [*map(snapshot.sample.whole, np.bincount(bins, minlength=_BINS + 1).tolist())]
    median, p90 = np.quantile(minutes, [0.5, 0.9])
    return TurnTimes([k * _BIN_MINUTES for k in range(_BINS + 1)], visits, float(median), float(p90))


def gate(snapshot: Snapshot, choices: Choices) -> View:
    if not (day := choices.day(snapshot)):
        return nothing_yet("Appointments and queues")
    pickers = [day_picker(snapshot, day)]
    note = if_sampled(snapshot, "Counts are scaled up from {firms}, and so move in steps of {weight}.")
    if not snapshot.has_several_terminals:
        return View(_one_terminal(snapshot, day, next(iter(snapshot.terminals))), pickers, note)
    options = {"": "The whole port"} | {name: name for name in snapshot.terminals}
    terminal = choices.among("gate", options)
    cards = _one_terminal(snapshot, day, terminal) if terminal else _whole_port(snapshot, day)
    return View(cards, [*pickers, select("gate", "Gate of", terminal, options)], note)


def _one_terminal(snapshot: Snapshot, day: int, terminal: str) -> list[Card]:
    days = days_of(snapshot, terminal)
    fill = line("Yard fill", ORANGE, days["day"], 100 * days["yard_fill"])
    cards = [part(snapshot, day, terminal) for part in (_figures, _periods, _queue_card, _turn_times_card)]
    return [*cards, Card("Yard fill", over_days(snapshot, "% of room", [fill]), _FULL_YARD)]


def _whole_port(snapshot: Snapshot, day: int) -> list[Card]:
    """Draw all the gates together. Each terminal has periods of its own, so no periods are shown."""
    width = width_for(snapshot, 6)
    return [
        _figures(snapshot, day, None),
        queues_by_hour(snapshot, day),
        _slots_by_terminal(snapshot, day)._replace(width=width),
        Card("Yard fill", terminal_lines(snapshot, "yard_fill", "% of room", 100), _FULL_YARD, width),
        _queue_card(snapshot, day, None),
        _turn_times_card(snapshot, day, None),
    ]


def _figures(snapshot: Snapshot, day: int, terminal: str | None) -> Card:
    (today,) = _rows_at(snapshot, "terminals", day, terminal) if terminal else snapshot.rows("daily", day)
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


def _periods(snapshot: Snapshot, day: int, terminal: str) -> Card:
    if not (periods := _rows_at(snapshot, "periods", day, terminal)):
        return Card("Appointments by period", text("This gate was shut on this day."))
    starts = categories("Period from", (time_of_day(period["start"]) for period in periods))
    column = {name: [period[name] for period in periods] for name in periods[0]}
    if all(slots is None for slots in column["quota"]):
        drawing = chart(starts, "trucks", [bars("Trucks that came", BLUE, column["visits"])])
        return Card("Arrivals by period", drawing, "There were no appointments on this day")
    series = _slot_bars(*(column[name] for name in ("quota", "booked", "kept", "missed")))
    return Card("Appointments by period", chart(starts, "slots", series), "A slot is one container move")


def _slots_by_terminal(snapshot: Snapshot, day: int) -> Card:
    gates = snapshot.rows("terminals", day)
    column = {name: [gate[name] for gate in gates] for name in gates[0]}
    axis = names_axis("Terminal", column["terminal"])
    offered, booked, missed = (column[f"slots_{what}"] for what in ("offered", "booked", "missed"))
    if all(slots is None for slots in offered):
        drawing = chart(axis, "trucks", [bars("Trucks that came", BLUE, column["visits"])])
        return Card("Arrivals by terminal", drawing, "There were no appointments on this day")
    series = _slot_bars(offered, booked, [b - m for b, m in zip(booked, missed, strict=True)], missed)
    note = "The whole day" + "; one with no bars had no appointments" * (None in offered)
    return Card("Appointments by terminal", chart(axis, "slots", series), note)


def _slot_bars(quota: list[int], booked: list[int], kept: list[int], missed: list[int]) -> list[Json]:
    return [
        bars("Quota", _UNBOOKED, quota, barGap="8%"),
        bars("Booked", SKY, booked),
        bars("Arrived", BLUE, kept),
        bars("Missed", VERMILION, missed),
    ]


def _queue_card(snapshot: Snapshot, day: int, terminal: str | None) -> Card:
    drawing = _NO_TRUCK
    if trucks := queue_lengths(snapshot, day, terminal):
        series = [
            area("In the queue", ORANGE, trucks.minutes, trucks.waiting),
            area("Inside", SKY, trucks.minutes, trucks.inside),
        ]
        first = 120 * (trucks.minutes[0] // 120)
        hours = {"type": "value", "name": "Time of day", "clock": True, "min": first, "interval": 120}
        drawing = chart(hours | {"max": 120 * (trucks.minutes[-1] // 120 + 1)}, "trucks", series)
    return Card(
        "Trucks at the terminal" if terminal else "Trucks at all terminals", drawing, "Through the day"
    )


def _turn_times_card(snapshot: Snapshot, day: int, terminal: str | None) -> Card:
    if not (spread := turn_times(snapshot, day, terminal)):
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
