"""One firm's day: what each truck was to do, what it did, and what was put off."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from draysim.dashboard.data.snapshot import Snapshot

_DONE = ("done", "dropped")


class Span(NamedTuple):
    """A stretch of one truck's day."""

    truck: str
    kind: str
    """Planned: `tour`, `planned-job`. Booked: `kept`, `missed`. Actual: `out`, `job`, `terminal`, a load."""
    start: float
    end: float
    about: str = ""
    place: int | None = None


class Undone(NamedTuple):
    reason: str
    in_plan: bool
    """Whether a truck was sent and failed, or the morning's plan left the job out."""
    jobs: int
    containers: list[str]


def trucks(snapshot: Snapshot, day: int, firm: str) -> list[str]:
    """Those that worked for the firm, in the order in which they left."""
    tours = [tour for tour in snapshot.rows("tours", day) if tour["firm"] == firm]
    return [tour["truck"] for tour in sorted(tours, key=lambda tour: (tour["left"], tour["truck"]))]


def spans(snapshot: Snapshot, day: int, firm: str) -> list[Span]:
    working = set(trucks(snapshot, day, firm))
    return [span for span in _spans(snapshot, day) if span.truck in working]


def _spans(snapshot: Snapshot, day: int) -> Iterator[Span]:
    for tour in snapshot.rows("tours", day):
        yield Span(tour["truck"], "tour", tour["planned_leave"], tour["planned_return"])
        yield Span(tour["truck"], "out", tour["left"], tour["returned"])
    for trip in snapshot.rows("trips", day):
        cargo = trip["container"] or ""
        yield Span(trip["truck"], trip["load"], trip["departed"], trip["arrived"], cargo, trip["destination"])
    for visit in snapshot.rows("visits", day):
        place = snapshot.terminals[visit["terminal"]] if snapshot.has_several_terminals else None
        yield Span(visit["truck"], "terminal", visit["arrived"], visit["left"], visit["trouble"] or "", place)
    carried_by = {}
    for job in snapshot.rows("jobs", day):
        truck, place, about = job["truck"], job["place"], f"{job['job']} {job['container']}"
        carried_by[job["container"]] = truck
        yield Span(truck, "planned-job", job["planned_start"], job["planned_end"], about, place)
        if job["started"] is not None and job["ended"] is not None:
            yield Span(truck, "job", job["started"], job["ended"], about, place)
    for slot in snapshot.rows("appointments", day):
        if slot["container"] in carried_by:
            kind, about = "kept" if slot["kept"] else "missed", f"{slot['move']} {slot['container']}"
            place = snapshot.terminals[slot["terminal"]] if snapshot.has_several_terminals else None
            yield Span(carried_by[slot["container"]], kind, slot["start"], slot["end"], about, place)


def undone(snapshot: Snapshot, day: int, firm: str) -> list[Undone]:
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
    return [Undone(*cause, jobs, named[cause]) for cause, jobs in counts.most_common()]
