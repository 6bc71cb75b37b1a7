"""One firm's part in the rounds of a morning: booking ahead, planning, and a second look at what is left."""

from collections import Counter
from collections.abc import Callable, Sequence
from math import inf

from draysim.agents.firm.planning import pre_pulls
from draysim.agents.firm.planning.deferrals import BLOCKED, Reason, reasons_left
from draysim.agents.firm.planning.dispatcher import Dispatcher, Proposal
from draysim.agents.firm.planning.replanning import Replanner
from draysim.agents.firm.planning.urgency import most_urgent
from draysim.environment.cargo.orders import Order
from draysim.environment.day.driver import Driver
from draysim.environment.day.tours import Tour
from draysim.environment.parties import Role
from draysim.environment.records import rows
from draysim.environment.routing.facilities import Facility
from draysim.environment.trucks import Truck


class Morning:
    """`accepts` says whether a tour's driver takes it."""

    def __init__(
        self, dispatcher: Dispatcher, trucks: Sequence[Truck], accepts: Callable[[Proposal], bool]
    ) -> None:
        self.dispatcher, self._accepts = dispatcher, accepts
        self._day, self._port, self._firm = dispatcher.day, dispatcher.day.port, dispatcher.firm
        self.ready = dispatcher.ready_at_dawn
        self.trucks, self.idle = trucks, list(trucks)
        self.free_slots: dict[Facility, list[int]] = {}
        """By terminal with appointments, and period, once its plan is booked. Its spares count as free."""
        self._drivers: list[Driver] = []
        self._considered: set[Order] = set()
        self._refused: set[Order] = set()
        self._slots_seen: dict[Facility, int] = {}

    @property
    def tours(self) -> list[Tour]:
        return [driver.tour for driver in self._drivers]

    def book_ahead(self) -> None:
        """Before it has a plan, an unsure firm takes the slots that it usually needs, and some more."""
        experience = self.dispatcher.beliefs.experience
        settings = self._day.settings
        is_unsure = experience.blocked_share > settings.planning.book_ahead_above_share
        if not (settings.adaptation.book_ahead and is_unsure):
            return
        for site, book in self._day.books.items():
            if book.quotas is not None:
                usual, more = experience.gates[site].usual_slots, 1 + experience.blocked_share
                self.hold_spares(site, [round(usual[start] * more) for start, _ in book.periods])

    def hold_spares(self, site: Facility, wanted: Sequence[int]) -> None:
        """So many in each period of a terminal as far as they can be had, and no more."""
        book, firm = self._day.books[site], self._firm
        held = book.spares[firm]
        for period, (spares, most) in enumerate(zip(wanted, book.open_to(firm) or (), strict=True)):
            while held[period] > spares:
                book.give_up(firm, period, -inf)
            while held[period] < spares and held[period] < most:
                book.hold_spare(firm, period)
        self._slots_seen[site] = sum(book.free_slots(firm) or ())

    def plan(self) -> None:
        """Search for tours, offer them to the drivers, and book them."""
        dispatcher = self.dispatcher
        by_night = sum(truck.hours[1] == inf for truck in self.idle)
        room = self._day.settings.planning.pre_pulls_per_truck * by_night
        cheaper = [] if self._port.is_day_off else pre_pulls.to_avoid_fees(dispatcher, self.ready)
        dispatcher.pre_pulls = set(cheaper[-room:] if room else ())
        self._send_trucks(self.ready)
        self._note_reach()
        books = self._day.books.items()
        self.free_slots = {site: slots for site, book in books if (slots := book.open_to(self._firm))}

    def full_share(self, site: Facility) -> float:
        """Of a terminal's periods, those that had no slot left once its plan was booked.

        Where it took the last ones itself, so did the others that it stands for in a sample, half of whom
        came after it.
        """
        book, share, free = self._day.books[site], self._port.sample.share, self.free_slots[site]
        full = [p for p, offered in enumerate(book.offered) if offered is not None and free[p] <= 0]
        return sum((1 + share) / 2 if book.in_use[self._firm][p] else 1 for p in full) / len(free)

    def look_again(self) -> None:
        """Once all have planned, idle trucks take the slots that others gave back, and pre-pull."""
        dispatcher, left = self.dispatcher, self._left()
        meant = dispatcher.pre_pulls.intersection(left)
        dispatcher.pre_pulls -= meant
        if meant or any(self._slots_left(site) > seen for site, seen in self._slots_seen.items()):
            self._send_trucks([order for order in left if order not in self._refused])
        if urgent := pre_pulls.to_avoid_delay(dispatcher, self._left()):
            dispatcher.pre_pulls.update(urgent)
            self._send_trucks(urgent)
            dispatcher.pre_pulls.difference_update(self._left())

    def _slots_left(self, site: Facility) -> int:
        return sum(self._day.books[site].free_slots(self._firm) or ())

    def _left(self) -> list[Order]:
        planned = {job.task.order for driver in self._drivers for job in driver.to_do}
        return [order for order in self.ready if order not in planned]

    def _send_trucks(self, orders: Sequence[Order]) -> None:
        dispatcher, room = self.dispatcher, self._day.settings.planning.jobs_per_truck * len(self.idle)
        orders = most_urgent([order for order in orders if dispatcher.can_send_for(order)], self._port, room)
        self._considered.update(orders)
        for proposal in dispatcher.search_in_parts(orders, tuple(self.idle)):
            if self._accepts(proposal):
                dispatcher.book(proposal)
                self._drivers.append(dispatcher.send_out(proposal.tour))
                self.idle.remove(proposal.tour.truck)
            else:
                self._refused.update(task.order for task in proposal.tasks)

    def _note_reach(self) -> None:
        orders, shift_minutes = self._port.orders[self._firm], self._day.settings.firms.shift_hours * 60
        for problem, _ in self.dispatcher.searches:
            driving = (problem.out.minutes + problem.back.minutes).min(axis=0)
            for job, minutes in zip(problem.jobs, driving.tolist(), strict=True):
                orders[job.id].out_of_reach = minutes + job.service > shift_minutes

    def defer(self) -> Counter[Reason]:
        """Record why each job that is left must wait, and count the reasons."""
        port, firm, left = self._port, self._firm, self._left()
        others = [order for order in left if order not in self._refused]
        lacks = reasons_left(self.dispatcher, others, self._considered, self.trucks, self.idle)
        reasons: Counter[Reason] = Counter()
        unlisted: Counter[Reason] = Counter()
        for order in left:
            reason = lacks.get(order, Reason.REFUSED)
            reasons[reason] += 1
            if not port.is_day_off:
                order.blocked = reason in BLOCKED
            if reason is Reason.NO_CHASSIS:
                port.supply.refuse(order, order.kind)
            if order in self._considered:
                port.records.deferrals.add(
                    rows.DeferralRow(port.day, firm, order.container, order.job, reason, 1)
                )
            else:
                unlisted[reason] += 1
        for reason, jobs in unlisted.items():
            port.records.deferrals.add(rows.DeferralRow(port.day, firm, None, None, reason, jobs))
        return reasons

    def stand_by(self) -> None:
        """To plan again during the day, if the firm does so."""
        planning = self._day.settings.planning
        if planning.replan_every_minutes or planning.replan_on_events:
            own = [truck for truck in self.idle if truck.role is Role.FIRM]
            Replanner(self.dispatcher, self._drivers, own).schedule()
