"""What a firm remembers of its recent mornings."""

from collections import Counter, deque
from collections.abc import Mapping
from statistics import fmean, median
from typing import NamedTuple, Self

from draysim.agents.firm.planning.deferrals import BLOCKED, Reason
from draysim.agents.firm.planning.morning import Morning
from draysim.environment.parties import Role
from draysim.environment.routing.facilities import Facility


class PastMorning(NamedTuple):
    trucks: Counter[Role]
    """That it could send out, by their owner's role. So are the next three."""
    idle_trucks: Counter[Role]
    tours: Counter[Role]
    jobs_planned: Counter[Role]
    hired_hours: float
    hired_usd: float
    """Of its owner-operators' tours, as planned."""
    jobs_ready: int
    jobs_left: Counter[Reason]
    handed_over: int
    """For want of a truck."""
    full_share: Mapping[Facility, float]
    """Of each terminal's periods, when it had booked."""
    slots: Mapping[Facility, Mapping[float, int]]
    """In its plan, by terminal and by the start of their period."""

    @classmethod
    def of(cls, morning: Morning, jobs_left: Counter[Reason]) -> Self:
        day, firm, tours = morning.dispatcher.day, morning.dispatcher.firm, morning.tours
        hired = [tour for tour in tours if tour.truck.role is Role.OWNER_OPERATOR]
        return cls(
            trucks=Counter(truck.role for truck in morning.trucks if truck.shift == 1),
            idle_trucks=Counter(truck.role for truck in morning.idle if truck.shift == 1),
            tours=Counter(tour.truck.role for tour in tours),
            jobs_planned=Counter(tour.truck.role for tour in tours for _ in tour.assignments),
            hired_hours=sum(tour.returns - tour.leaves for tour in hired) / 60,
            hired_usd=day.port.haulage.pay_share(firm)
            * sum(job.task.tariff_usd for tour in hired for job in tour.assignments),
            jobs_ready=len(morning.ready),
            jobs_left=jobs_left,
            handed_over=day.port.haulage.today[firm].lacked_truck,
            full_share={site: morning.full_share(site) for site in morning.free_slots},
            slots={
                site: {book.periods[p][0]: used for p, used in book.in_use[firm].items() if used}
                for site, book in day.books.items()
            },
        )

    @property
    def blocked_share(self) -> float:
        return sum(self.jobs_left[reason] for reason in BLOCKED) / max(1, self.jobs_ready)

    @property
    def jobs_short_of_drivers(self) -> int:
        return self.jobs_left[Reason.NO_TRUCK] + self.jobs_left[Reason.REFUSED]

    @property
    def undone_share(self) -> float:
        """Of the jobs that needed only a truck and a driver, those that it put off or handed over."""
        undone = self.jobs_short_of_drivers + self.handed_over
        return undone / max(1, self.jobs_ready - self.jobs_left.total() + undone)


class Mornings(deque[PastMorning]):
    """Those of usual days. The figures are for such a day, and need at least one."""

    def jobs_per_tour(self, *roles: Role) -> float:
        """Of those owners' trucks or, if they made none, of all. With no tour at all, one."""
        for some in (roles, Role):
            if tours := sum(morning.tours[role] for morning in self for role in some):
                return sum(morning.jobs_planned[role] for morning in self for role in some) / tours
        return 1.0

    @property
    def hired_trucks(self) -> float:
        return fmean(morning.trucks[Role.OWNER_OPERATOR] for morning in self)

    @property
    def idle_trucks(self) -> float:
        return fmean(morning.idle_trucks.total() for morning in self)

    def idle_share(self, *roles: Role) -> float:
        idle = sum(morning.idle_trucks[role] for morning in self for role in roles)
        return idle / max(1, sum(morning.trucks[role] for morning in self for role in roles))

    @property
    def undone_share(self) -> float:
        return fmean(morning.undone_share for morning in self)

    @property
    def jobs_short_of_trucks(self) -> float:
        return median(morning.jobs_left[Reason.NO_TRUCK] + morning.handed_over for morning in self)

    @property
    def hired_usd_per_hour(self) -> float | None:
        hours = sum(morning.hired_hours for morning in self)
        return sum(morning.hired_usd for morning in self) / hours if hours else None
