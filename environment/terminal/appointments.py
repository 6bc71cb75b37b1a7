"""One day's appointment books. A slot belongs to one container move through one terminal's gate."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from itertools import accumulate
from math import inf
from operator import sub
from typing import NamedTuple

from draysim.environment.routing.facilities import Facility
from draysim.environment.routing.itinerary import DROPS, Action
from draysim.environment.sample import WHOLE, Sample
from draysim.environment.scenario.terminal import TerminalSettings


class Move(NamedTuple):
    """One container's passage through a gate."""

    container: str
    action: Action

    @property
    def inbound(self) -> bool:
        return self.action in DROPS


class Booking(NamedTuple):
    """The firm that has booked a move, and the period for which it has."""

    firm: str
    period: int


class SlotOutcome(NamedTuple):
    """What became of a slot. A spare has no move."""

    firm: str
    period: int
    move: Move | None
    kept: bool


class Arrival(NamedTuple):
    """How a truck kept to its booking."""

    period_start: float
    late_minutes: float
    """How long after its firm's latest aim it reached the terminal, before any wait for its period."""
    queue_minutes: float


class AppointmentBook:
    """One terminal's appointments for one day.

    Slots are first held by a firm, then given to a move, and at last kept, missed or given up in time.
    A move that needs no slot is entered too, for the period in which its firm means to come.
    """

    def __init__(
        self,
        terminal: TerminalSettings,
        quotas: Sequence[int] | None,
        sample: Sample = WHOLE,
        draw: float = 0.5,
        *,
        shut: bool = False,
    ) -> None:
        """`quotas` are of the periods that need an appointment. It holds the `sample`'s part of them.

        The `draw` rounds that part.
        """
        self.terminal = terminal
        self._rules = rules = terminal.quota
        self.periods = () if shut else terminal.periods
        self._ends = [end for _, end in self.periods]
        offered = {} if quotas is None else dict(zip(terminal.appointment_periods, quotas, strict=True))
        self.offered = [offered.get(period) for period in self.periods]
        """The slots of the whole port in each period. It is None where trucks walk in."""
        self.quotas = sample.parts([slots or 0 for slots in self.offered], draw) if offered else None
        self._appointment_minutes = (min(offered)[0], max(offered)[1]) if offered else (inf, inf)
        self.slot_moves = frozenset() if quotas is None else terminal.slot_moves
        self.booked = [0] * len(self.periods)
        empties = rules.empty_returns_per_day
        self.empty_returns_left = inf if empties is None else sample.part(empties, draw)
        self.bookings: dict[Move, Booking] = {}
        none = partial(
            Counter[int], dict.fromkeys(range(len(self.periods)), 0)
        )  # A missing key is slow to read.
        self.spares: defaultdict[str, Counter[int]] = defaultdict(none)
        self.in_use: defaultdict[str, Counter[int]] = defaultdict(none)
        """Slots that each firm has given to moves, kept or still to come, by period."""
        self.outcomes: list[SlotOutcome] = []
        self.allotments: Mapping[str, Sequence[int]] | None = None
        """While firms first plan, the most that each may book in each period."""
        self.aims: dict[str, Sequence[tuple[float, float]]] = {}
        """For each firm and period, the earliest and latest minute at which it means its trucks to come."""
        self.arrivals: defaultdict[str, list[Arrival]] = defaultdict(list)

    def aim(self, firm: str, period: int) -> tuple[float, float]:
        return self.aims.get(firm, self.periods)[period]

    def takes_slot(self, move: Move, period: int) -> bool:
        return move.action in self.slot_moves and self.offered[period] is not None

    def admission(self, period: int) -> tuple[float, float]:
        """From when and until when the gate admits a move of `slot_moves` that is entered in a period."""
        (start, end), (begins, ends) = self.periods[period], self._appointment_minutes
        if self.offered[period] is not None:
            return start - self._rules.grace_minutes, end + self._rules.grace_minutes
        return (-inf, begins) if start < begins else (ends, inf)

    def note_arrival(self, booking: Booking, reached: float, queue_minutes: float) -> None:
        late_minutes = reached - self.aim(*booking)[1]
        self.arrivals[booking.firm].append(
            Arrival(self.periods[booking.period][0], late_minutes, queue_minutes)
        )

    def free_slots(self, firm: str) -> list[int] | None:
        """What the firm may still book in each period, if there are appointments."""
        if self.quotas is None:
            return None
        free = list(map(sub, self.quotas, self.booked))
        if self.allotments is None:
            return free
        taken = self.spares[firm] + self.in_use[firm]
        return [min(slots, self.allotments[firm][p] - taken[p]) for p, slots in enumerate(free)]

    def open_to(self, firm: str) -> list[int] | None:
        """What the firm may use in each period, if there are appointments: the free slots, and its spares."""
        free, spares = self.free_slots(firm), self.spares[firm]
        return None if free is None else [slots + spares[period] for period, slots in enumerate(free)]

    def _has_room(self, firm: str, period: int) -> bool:
        if self.quotas is None or self.offered[period] is None:
            return True
        return self.spares[firm][period] > 0 or self.booked[period] < self.quotas[period]

    def has_room_after(self, firm: str, minute: float) -> bool:
        return any(self._has_room(firm, k) for k, (_, end) in enumerate(self.periods) if end > minute)

    def hold_spare(self, firm: str, period: int) -> None:
        self.booked[period] += 1
        self.spares[firm][period] += 1

    def can_book(self, firm: str, move: Move, period: int) -> bool:
        if move.action is Action.DROP_EMPTY and self.empty_returns_left < 1:
            return False
        return move.action not in self.slot_moves or self._has_room(firm, period)

    def book(self, firm: str, move: Move, period: int) -> None:
        """Enter a move, in a spare slot of the firm's if it has one."""
        if self.takes_slot(move, period):
            if not self.spares[firm][period]:
                self.hold_spare(firm, period)
            self.spares[firm][period] -= 1
            self.in_use[firm][period] += 1
        self.empty_returns_left -= move.action is Action.DROP_EMPTY
        self.bookings[move] = Booking(firm, period)

    def release(self, move: Move) -> Booking | None:
        """Take a move out of the book. Its firm keeps the slot, as a spare."""
        booking = self.bookings.pop(move, None)
        if booking:
            self.empty_returns_left += move.action is Action.DROP_EMPTY
            had_slot = self.takes_slot(move, booking.period)
            self.spares[booking.firm][booking.period] += had_slot
            self.in_use[booking.firm][booking.period] -= had_slot
        return booking

    def give_up(self, firm: str, period: int, now: float, move: Move | None = None) -> None:
        """Return a spare slot to the terminal. Without due notice it is a no-show."""
        self.spares[firm][period] -= 1
        if now <= self.periods[period][0] - self._rules.notice_minutes:
            self.booked[period] -= 1
        else:
            self.outcomes.append(SlotOutcome(firm, period, move, kept=False))

    def cancel(self, move: Move, now: float) -> None:
        booking = self.release(move)
        if booking and self.takes_slot(move, booking.period):
            self.give_up(*booking, now, move)

    def postpone(self, move: Move, minute: float) -> None:
        """Exchange a slot that will be lost by then, free of charge, for the first free one that will not."""
        if not self.is_late(move, minute):
            return
        firm, lost = self.bookings[move]
        later = range(self.period_at(minute), len(self.periods))
        period = next((period for period in later if period > lost and self._has_room(firm, period)), None)
        if period is not None:
            self.cancel(move, -inf)
            self.book(firm, move, period)

    def period_at(self, minute: float) -> int:
        """The period that holds a minute, or the nearest to it."""
        return min(bisect_left(self._ends, minute), len(self.periods) - 1)

    @property
    def last_entry_minute(self) -> float:
        return self.periods[-1][1] + self._rules.grace_minutes if self.periods else -inf

    def is_late(self, move: Move, now: float) -> bool:
        booking = self.bookings.get(move)
        if booking is None or move.action not in self.slot_moves:
            return False
        return now > self.admission(booking.period)[1] + 1e-6

    def admits_from(self, firm: str, move: Move, now: float, *, until: float) -> float | None:
        """When the gate will take this move, or None if not by `until`.

        A truck that is late, or has no booking, takes the first slot to be had: a spare or a free one.
        """
        if self.is_late(move, now):
            self.cancel(move, now)
        if move not in self.bookings:
            here = self.period_at(now)
            for period in (*range(here, len(self.periods)), *reversed(range(here))):
                first, last = self.admission(period)
                in_reach = first <= until and now <= last
                if (in_reach or move.action not in self.slot_moves) and self.can_book(firm, move, period):
                    self.book(firm, move, period)
                    break
            else:
                return None
        booking = self.bookings[move]
        first = self.admission(booking.period)[0] if move.action in self.slot_moves else -inf
        return first if self.takes_slot(move, booking.period) else max(first, self.aim(*booking)[0])

    def keep(self, move: Move) -> None:
        """Record that the move has been let in."""
        firm, period = self.bookings.pop(move)
        if self.takes_slot(move, period):
            self.outcomes.append(SlotOutcome(firm, period, move, kept=True))

    def close(self) -> None:
        """End the day. Whatever has not been kept was missed."""
        for move in list(self.bookings):
            self.cancel(move, inf)
        for firm, spares in self.spares.items():
            for period in list(spares.elements()):
                self.give_up(firm, period, inf)


class Books(dict[Facility, AppointmentBook]):
    """Every terminal's book. A shut terminal's has no periods."""

    def cancel(self, move: Move, now: float, *, but_at: Facility | None = None) -> None:
        for site, book in self.items():
            if move in book.bookings and site != but_at:
                book.cancel(move, now)

    def release(self, move: Move) -> tuple[AppointmentBook, Booking] | None:
        """Take a move out of whichever book has it."""
        return next(((book, booking) for book in self.values() if (booking := book.release(move))), None)

    @cached_property
    def first_periods(self) -> dict[Facility, int]:
        """The number of each book's first period. The solver numbers the periods of all books in a row."""
        counts = [len(book.periods) for book in self.values()]
        return dict(zip(self, accumulate(counts, initial=0), strict=False))


class PlannedVisit(NamedTuple):
    """A visit to a terminal in a truck's plan."""

    site: Facility
    moves: Sequence[Move]
    enters: float
    """When the truck should be in a lane, after the wait that its firm expects."""


class Timetables:
    """Each truck's planned visits, which only a booking system shared by all terminals knows."""

    def __init__(self, books: Books) -> None:
        self._books = books
        self._visits: defaultdict[tuple[str, int], list[PlannedVisit]] = defaultdict(list)

    def enter(self, truck: str, shift: int, visits: Sequence[PlannedVisit]) -> None:
        self._visits[truck, shift] += visits

    def pass_on_delay(
        self, truck: str, shift: int, site: Facility, moves: Sequence[Move], entered: float
    ) -> None:
        """Move the slots at other terminals that a delayed truck can no longer keep.

        It leaves `site` as if it had `entered` at that minute, and had met no wait inside.
        """
        visits = self._visits[truck, shift]
        for k in reversed(range(len(visits))):  # A later plan for the truck overrides an earlier one.
            if visits[k].site == site and set(moves).intersection(visits[k].moves):
                behind = entered - visits[k].enters
                for later in visits[k + 1 :]:
                    for move in later.moves if later.site != site else ():
                        self._books[later.site].postpone(move, later.enters + behind)
                return
