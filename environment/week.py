"""Working days. Day 1 is a Monday."""

from dataclasses import dataclass

MINUTES_A_DAY = 1440


def is_weekend(day: int) -> bool:
    return (day - 1) % 7 >= 5


@dataclass(frozen=True)
class Week:
    """A week in which the first `working_days`, from Monday, are worked."""

    working_days: int

    def is_working(self, day: int) -> bool:
        return (day - 1) % 7 < self.working_days

    def after(self, day: int, working_days: int) -> int:
        """The day that many working days later. With 0, the first working day from `day` on."""
        weeks, weekday = divmod(day - 1, 7)
        if weekday >= self.working_days:
            weekday = self.working_days if working_days == 0 else self.working_days - 1
        more_weeks, weekday = divmod(weekday + working_days, self.working_days)
        return 7 * (weeks + more_weeks) + weekday + 1

    def between(self, day: int, later: int) -> int:
        """The working days after `day`, up to and including a `later` one."""

        def so_far(day: int) -> int:
            return day // 7 * self.working_days + min(day % 7, self.working_days)

        return so_far(later) - so_far(day)
