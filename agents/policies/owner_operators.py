"""When owner-operators work, unless the user has a rule of their own."""

from draysim.agents.views.drivers import DriverView


def works_above_floor(driver: DriverView) -> bool:
    return driver.expected_usd_per_hour >= driver.floor_usd_per_hour
