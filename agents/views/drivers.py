"""What an owner-operator can see."""

from dataclasses import dataclass

from draysim.environment.scenario import Scenario


@dataclass(frozen=True)
class DriverView:
    """What an owner-operator knows on the morning of an open day. Earnings are after running costs.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today.
        expected_usd_per_hour: What it expects to earn today.
        floor_usd_per_hour: The least for which it thinks the work worth doing.
    """

    day: int
    scenario: Scenario
    expected_usd_per_hour: float
    floor_usd_per_hour: float
