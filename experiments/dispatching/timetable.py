"""A tour stop by stop. The search fixes the times of jobs and gate calls; the rest lie between them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from draysim.agents.firm.planning.bookings import Errand, errands
from draysim.environment.day.tours import Task, Tour
from draysim.environment.day.world import Day, usual_pace
from draysim.environment.routing.itinerary import BOBTAIL, Load, is_street_turn, loads_along
from draysim.environment.terminal.appointments import Move
from draysim.solver import Call


@dataclass(frozen=True)
class Halt:
    """A drive, and what is done at the end of it. Times are minutes from midnight."""

    place: int
    load: Load
    km: float
    sets_off: float
    arrives: float
    starts: float
    leaves: float
    errand: Errand | None = None
    """At a facility."""
    period: int | None = None
    """At a terminal, numbered as the solver has them."""
    task: Task | None = None
    """At a customer."""
    turned_from: Task | None = None
    """The job whose empty it brings, in a street turn."""

    @property
    def moves(self) -> list[Move]:
        return list(self.errand.moves()) if self.errand else []

    def appointment(self, day: Day) -> tuple[tuple[float, float], list[Move]] | None:
        """Its period and the moves that take a slot in it, if any does."""
        if self.errand is None or self.period is None:
            return None
        book = day.books[site := self.errand.stop.site]
        period = self.period - day.books.first_periods[site]
        moves = [move for move in self.moves if book.takes_slot(move, period)]
        return (book.periods[period], moves) if moves else None


def halts(day: Day, tour: Tour, calls: Sequence[Call], gate_wait_minutes: float) -> Iterator[Halt]:
    """Every stop of a tour, the return to the depot included. Each stop at a terminal has a call."""
    port, pace = day.port, usual_pace(day.port)
    places = port.places_of(tour.firm)
    tasks = [assignment.task for assignment in tour.assignments]
    to_do = iter(errands(BOBTAIL, None, tasks))
    to_call = iter(calls)
    here, clock = tour.truck.home, tour.leaves

    def drive(place: int) -> tuple[float, float, float]:
        """Km, and when the truck sets off and arrives."""
        minutes, km = port.geography.roads.leg(here, place)
        return km, clock, clock + minutes * pace

    for before, assignment in zip([None, *tasks], [*tour.assignments, None], strict=True):
        held, need = (
            before.leaves_with if before else BOBTAIL,
            assignment.task.need if assignment else BOBTAIL,
        )
        *loads, last_load = loads_along(held, need)
        for load in loads:
            errand = next(to_do)
            site, actions = errand.stop
            km, sets_off, arrives = drive(places[site])
            call = next(to_call) if site.is_terminal else None
            starts = call.minute if call else arrives
            clock = starts + day.handling[site].visit_minutes(actions) + (gate_wait_minutes if call else 0)
            here = places[site]
            yield Halt(
                here, load, km, sets_off, arrives, starts, clock, errand, call.period if call else None
            )
        if assignment is None:
            km, sets_off, arrives = drive(tour.truck.home)
            yield Halt(tour.truck.home, last_load, km, sets_off, arrives, arrives, arrives)
        else:
            km, sets_off, arrives = drive(assignment.task.place)
            here, clock = assignment.task.place, assignment.end
            turned_from = before if is_street_turn(held, need) else None
            times = (sets_off, arrives, assignment.start, clock)
            yield Halt(here, last_load, km, *times, task=assignment.task, turned_from=turned_from)
