"""How far a port runs when it is opened, so that the first figures on screen are typical of it."""

from math import ceil

from draysim.dashboard.data.trends import WEEK
from draysim.dashboard.limits import LAST_DAY, days_unasked
from draysim.environment.own_tables import read_own_tables
from draysim.environment.scenario import Scenario


def warm_day(scenario: Scenario) -> int:
    """The end of the first whole week after the warm-up, which is what the headline figures cover."""
    return min(WEEK * (ceil(scenario.warmup_days / WEEK) + 1), LAST_DAY)


def opening_day(scenario: Scenario) -> int:
    """A very large port stops short of that, and so does one whose dated orders run out before it."""
    day = min(warm_day(scenario), days_unasked(scenario))
    table = read_own_tables(scenario).orders
    if table and (dates := [row.available.date for row in table.orders if row.available.date]):
        return min(day, (max(dates) - min(dates)).days + min(dates).isoweekday())
    return day
