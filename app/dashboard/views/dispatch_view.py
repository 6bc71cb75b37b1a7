"""The Dispatch view: one firm's day, truck by truck."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from draysim.dashboard.snapshot import Snapshot
from draysim.dashboard.views.cards import (
    Card,
    Choices,
    Drawing,
    Json,
    View,
    day_picker,
    if_sampled,
    nothing_yet,
    select,
    table,
    text,
)
from draysim.dashboard.views.charts import chart, line
from draysim.dashboard.views.maps import DayTrips, tour_map
from draysim.dashboard.wording import LOADS, REASONS, time_of_day
from draysim.experiments.output.labels import words
from draysim.experiments.output.palette import (
    BLACK,
    GREEN,
    GREY,
    LOAD_COLOURS,
    VERMILION,
)
from draysim.experiments.output.stakeholders import STAKEHOLDER_COLOURS

_DONE = ("done", "dropped")

_CONTAINERS_NAMED = 3
# Each kind of activity: its words, its colour, and the lane of its truck's row in which it lies.
_ACTIVITIES = {
    "tour": ("Planned tour", "#DDE2E8", "plan"),
    "planned-job": ("Planned job", "#5B6673", "plan"),
    "out": ("Yard or wait", "#EEF1F4", "actual"),
    **{load: (LOADS[load], colour, "actual") for load, colour in LOAD_COLOURS.items()},
    "terminal": ("At the terminal", "#F0E442", "actual"),
    "job": ("At the customer", BLACK, "actual"),
    "kept": ("Slot kept", GREEN, "slot"),
    "missed": ("Slot missed", VERMILION, "slot"),
}


class Activity(NamedTuple):
    """A stretch of one truck's day, as planned, booked or driven."""

    truck: str
    kind: str
    """One of the keys of `_ACTIVITIES`."""
    start: float
    end: float
    about: str = ""
    place: int | None = None


class UndoneJobs(NamedTuple):
    """The jobs that a day left open for one reason."""

    reason: str
    in_plan: bool
    """True if a truck was sent and failed. False if the morning's plan left the jobs out."""
    jobs: int
    containers: list[str]


def _firm_trucks(snapshot: Snapshot, day: int, firm: str) -> list[str]:
    """List the trucks that worked for the firm, in the order in which they left."""
    tours = [tour for tour in snapshot.rows("tours", day) if tour["firm"] == firm]
    return [tour["truck"] for tour in sorted(tours, key=lambda tour: (tour["left"], tour["truck"]))]


def _firm_activities(snapshot: Snapshot, day: int, firm: str) -> list[Activity]:
    working = set(_firm_trucks(snapshot, day, firm))
    return [activity for activity in _activities(snapshot, day) if activity.truck in working]


def _activities(snapshot: Snapshot, day: int) -> Iterator[Activity]:
    for tour in snapshot.rows("tours", day):
        yield Activity(tour["truck"], "tour", tour["planned_leave"], tour["planned_return"])
        yield Activity(tour["truck"], "out", tour["left"], tour["returned"])
    for trip in snapshot.rows("trips", day):
        cargo = trip["container"] or ""
        yield Activity(
            trip["truck"], trip["load"], trip["departed"], trip["arrived"], cargo, trip["destination"]
        )
    for visit in snapshot.rows("visits", day):
        place = snapshot.terminals[visit["terminal"]] if snapshot.has_several_terminals else None
        yield Activity(
            visit["truck"], "terminal", visit["arrived"], visit["left"], visit["trouble"] or "", place
        )
    carried_by = {}
    for job in snapshot.rows("jobs", day):
        truck, place, about = job["truck"], job["place"], f"{job['job']} {job['container']}"
        carried_by[job["container"]] = truck
        yield Activity(truck, "planned-job", job["planned_start"], job["planned_end"], about, place)
        if job["started"] is not None and job["ended"] is not None:
            yield Activity(truck, "job", job["started"], job["ended"], about, place)
    for slot in snapshot.rows("appointments", day):
        if slot["container"] in carried_by:
            kind, about = "kept" if slot["kept"] else "missed", f"{slot['move']} {slot['container']}"
            place = snapshot.terminals[slot["terminal"]] if snapshot.has_several_terminals else None
            yield Activity(carried_by[slot["container"]], kind, slot["start"], slot["end"], about, place)


def _undone(snapshot: Snapshot, day: int, firm: str) -> list[UndoneJobs]:
    """The jobs that the day left open, by cause, the commonest first."""
    causes = [
        (row["reason"], False, row["jobs"], row["container"])
        for row in snapshot.rows("deferrals", day)
        if row["firm"] == firm
    ] + [
        (row["outcome"], True, 1, row["container"])
        for row in snapshot.rows("jobs", day)
        if row["firm"] == firm and row["outcome"] not in _DONE
    ]
    counts: Counter[tuple[str, bool]] = Counter()
    named: dict[tuple[str, bool], list[str]] = {}
    for reason, in_plan, jobs, container in causes:
        counts[reason, in_plan] += jobs
        named.setdefault((reason, in_plan), []).extend([container] if container else [])
    return [UndoneJobs(*cause, jobs, named[cause]) for cause, jobs in counts.most_common()]


def dispatch(snapshot: Snapshot, choices: Choices) -> View:
    if not (day := choices.day(snapshot)):
        return nothing_yet("Each firm's tours")
    firms = [row["firm"] for row in snapshot.rows("firms", day)]
    firm = choices.among("firm", firms)
    pickers = [day_picker(snapshot, day), select("firm", "Firm", firm, {f: f for f in firms})]
    if trucks := _firm_trucks(snapshot, day, firm):
        activities = _firm_activities(snapshot, day, firm)
        at_gate = {activity.truck for activity in activities if activity.kind == "terminal"}
        truck = choices.among("truck", sorted(trucks, key=lambda truck: truck not in at_gate))
        traffic = DayTrips(snapshot, day)
        route = tour_map(snapshot, traffic.roads(traffic.last_minute), traffic.tour(truck))
        gantt = _gantt(snapshot, activities, trucks, truck)
        note = "Plan above, what happened below. Click a truck"
        tours = [
            Card("The day by truck", gantt, note, 8, "tall"),
            Card(f"Tour of {truck}", route, "Stops in order", 4, "tall"),
        ]
    else:
        tours = [Card("The day by truck", text(f"No truck worked for {firm} on this day."), width=12)]
    cards = [*tours, _deferred(snapshot, day, firm), _search(snapshot, day, firm)]
    return View(
        cards, pickers, if_sampled(snapshot, "The {firms} that are simulated, each at its real size.")
    )


def _gantt(snapshot: Snapshot, activities: list[Activity], trucks: list[str], selected: str) -> Drawing:
    rows: dict[str, list[Json]] = {truck: [] for truck in trucks}
    for activity in activities:
        label, colour, lane = _ACTIVITIES[activity.kind]
        place = "" if activity.place is None else snapshot.geography.names[activity.place]
        title = [
            f"{time_of_day(activity.start)}\N{EN DASH}{time_of_day(activity.end)} {label}",
            activity.about,
            place,
        ]
        rows[activity.truck].append(
            {"start": round(activity.start, 1), "end": round(activity.end, 1), "colour": colour, "lane": lane}
            | {"title": ", ".join(filter(None, title))}
        )
    return Drawing(
        "gantt",
        {
            "rows": list(rows.items()),
            "selected": selected,
            "firstHour": int(min(activity.start for activity in activities) // 60),
            "lastHour": int(max(activity.end for activity in activities) // 60 + 1),
            "legend": list(_ACTIVITIES.values()),
        },
    )


def _deferred(snapshot: Snapshot, day: int, firm: str) -> Card:
    rows = [
        (
            REASONS.get(cause.reason) or words(cause.reason).capitalize(),
            "On the road" if cause.in_plan else "When planning",
            ", ".join(cause.containers[:_CONTAINERS_NAMED])
            + (", …" if cause.jobs > _CONTAINERS_NAMED else ""),
            f"{cause.jobs:,}",
        )
        for cause in _undone(snapshot, day, firm)
    ]
    drawing = (
        table(["Why", "When", "Containers", "Jobs"], rows, words=3) if rows else text("Nothing was put off.")
    )
    return Card("What was put off", drawing, "It waits for another day, and is never dropped")


def _search(snapshot: Snapshot, day: int, firm: str) -> Card:
    history = snapshot.searches.get(firm)
    if day != snapshot.open_days[-1]:
        drawing = text("The search's progress is kept for the latest open day only.")
    elif history is None:
        drawing = text("The firm had nothing to plan.")
    else:
        tried = history.iteration.tolist()
        series = [
            line(
                "Plan in hand", GREY, tried, history.cost.tolist(), showSymbol=False, lineStyle={"width": 1}
            ),
            line("Best so far", STAKEHOLDER_COLOURS["firms"], tried, history.best.tolist(), showSymbol=False),
        ]
        iterations = {"type": "value", "name": "Iteration", "max": "dataMax"}
        drawing = chart(iterations, "USD", series, from_zero=False)
    return Card("The morning's search", drawing, "Cost of the plan, with penalties for work put off")
