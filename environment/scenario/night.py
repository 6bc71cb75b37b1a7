"""Settings for work at night, and on the days on which customers are off."""

from typing import Self

from pydantic import model_validator

from draysim.environment.scenario.cargo import Hour
from draysim.environment.scenario.plausible import between, plus, times
from draysim.environment.scenario.section import Section, setting
from draysim.environment.week import MINUTES_A_DAY


class NightSettings(Section):
    """What makes nights harder than days. To drivers and warehouses, a day off is night throughout."""

    from_hour: Hour = setting(18.0, "The night begins", unit="hour", plausible=plus(-1, 1))
    until_hour: Hour = setting(5.0, "The night ends, in the morning", unit="hour", plausible=plus(-1, 1))
    wage_usd_per_hour: float = setting(
        8.0,
        "What a firm pays any driver on top, for an hour of the night",
        unit="USD/h",
        ge=0,
        le=1000,
        plausible=times(0.25, 1.75),
    )
    home_by_hour: Hour = setting(
        21.0,
        "A driver who does not work nights takes no tour that is to end later",
        unit="hour",
        plausible=plus(-2, 2),
    )
    owner_operator_share: float = setting(
        0.3, "Owner-operators who work nights", ge=0, le=1, plausible=between(0.15, 0.5)
    )
    second_shift_share: float = setting(
        0.5,
        "Company trucks that get a second driver when the gate is open at night",
        ge=0,
        le=1,
        plausible=between(0.2, 0.7),
    )
    second_shift_hour: Hour = setting(
        17.0, "When the second driver takes over", unit="hour", plausible=plus(-1, 1)
    )
    warehouse_share: float = setting(
        0.3, "Customers who take drops and pickups at night", ge=0, le=1, plausible=between(0.15, 0.5)
    )
    terminal_pay_factor: float = setting(
        1.5,
        "Multiplies the cost of lanes and cranes at night, on the night shift and at weekends",
        source="assumption; a full-size terminal's shift cost $123,000 in 2021 (derived from wcmtoa.org)",
        ge=0,
        le=10,
        plausible=plus(-0.25, 0.25),
    )

    def minutes_within(self, start: float, end: float) -> float:
        """The part of a time, given in minutes from one midnight, that is night."""
        dusk, dawn = self.from_hour * 60, self.until_hour * 60
        return max(0.0, min(end, dawn) - start) + max(0.0, min(end, MINUTES_A_DAY + dawn) - max(start, dusk))

    @model_validator(mode="after")
    def _hours_are_in_order(self) -> Self:
        if self.from_hour < self.until_hour:
            raise ValueError("from_hour must not be earlier than until_hour. Write 1 a.m. as 25")
        return self
