"""Settings for drayage firms, owner-operators, and work at night."""

from typing import Self

from pydantic import model_validator

from draysim.environment.scenario.expansion import LATE_GATE, MAY_ADD_HOURS, MAY_BUILD
from draysim.environment.scenario.section import (
    FACT,
    LEVER,
    REVIEWS,
    Hour,
    InputFile,
    Section,
    any_of,
    between,
    plus,
    setting,
    times,
)
from draysim.environment.week import MINUTES_A_DAY

_ATRI = "assumption; with the other truck cost, ATRI's $66.65 an hour (2019) over nine hours"
_HOURS = "US hours-of-service rule"


class FirmSettings(Section):
    """The drayage firms and their own trucks."""

    file: InputFile = setting(
        None,
        "A table of firms with their depots, trucks and owner-operators, in place of counts",
        restart=True,
    )
    count: int = setting(
        12, "Drayage firms", restart=True, ge=1, le=2000, plausible=FACT, needs="generated firms"
    )
    size_skew: float = setting(
        0.7,
        "The exponent k: the firm of rank r has orders in proportion to 1 / r^k",
        restart=True,
        ge=0,
        le=3,
        plausible=plus(-0.2, 0.3),
        needs=["several firms", "generated firms"],
    )
    trucks: int = setting(
        45,
        "Company trucks in the port at the start",
        restart=True,
        ge=0,
        le=100_000,
        plausible=times(0.8, 1.2),
        needs="generated firms",
    )
    truck_usd_per_hour: float = setting(
        52.0,
        "Driver, fuel and wear of a company truck",
        unit="USD/h",
        source=_ATRI,
        gt=0,
        le=10_000,
        plausible=times(0.85, 1.35),
    )
    truck_usd_per_day: float = setting(
        132.0,
        "Owning one, on each working day",
        unit="USD/day",
        source=_ATRI,
        ge=0,
        le=10_000,
        plausible=times(0.75, 1.4),
        needs=any_of("company trucks", "a drop yard in use", "a pool that keeps chassis in several places"),
    )
    overhead_usd_per_order: float = setting(
        80.0,
        "Dispatch, billing, insurance and sales, for each order hauled",
        unit="USD",
        ge=0,
        le=10_000,
        plausible=times(0.5, 1.5),
    )
    office_usd_per_day: float = setting(
        250.0,
        "What any firm costs to keep open, on each working day and on any day off that it works",
        unit="USD/day",
        ge=0,
        le=1_000_000,
        plausible=times(0.5, 2),
    )
    shift_hours: float = setting(
        11.0,
        "The longest tour that a firm plans",
        unit="h",
        source=f"The driving limit of the {_HOURS}",
        gt=0,
        le=20,
        plausible=plus(-1, 1),
    )
    duty_hours: float = setting(
        14.0, "The longest that a driver is ever out", unit="h", source=_HOURS, gt=0, le=20
    )
    weekly_hours: float = setting(
        60.0, "The longest that a driver is out in any seven days", unit="h", source=_HOURS, gt=0, le=168
    )
    rest_hours: float = setting(10.0, "Off duty between tours", unit="h", source=_HOURS, ge=0, le=20)
    fleet_step_share: float = setting(
        0.05,
        "The share of its trucks that a firm buys or sells at one review, but at least one",
        ge=0,
        le=1,
        plausible=times(0.5, 2),
        needs=["truck fleets that adapt", REVIEWS],
    )
    ample_trucks_factor: float = setting(
        1.3,
        "A firm buys no trucks for waiting jobs while it has this many times those that its new orders need",
        ge=0,
        le=100,
        plausible=between(1.1, 1.5),
        needs=["truck fleets that adapt", REVIEWS],
    )
    ample_idle_share: float = setting(
        0.3,
        "With fixed prices or no owner-operators, a firm sells trucks while more than this share stand idle",
        ge=0,
        le=1,
        plausible=between(0.15, 0.4),
        needs=["truck fleets that adapt", "fixed prices, or a firm that has no owner-operators", REVIEWS],
    )

    @model_validator(mode="after")
    def _shift_is_legal(self) -> Self:
        if self.shift_hours > self.duty_hours:
            raise ValueError("shift_hours must not be more than duty_hours")
        return self


class OwnerOperatorSettings(Section):
    """Independent drivers, who are paid by the move."""

    count: int = setting(
        170,
        "Owner-operators at the start",
        restart=True,
        ge=0,
        le=100_000,
        plausible=times(0.85, 1.15),
        needs="generated firms",
    )
    pay_share: float = setting(
        0.72,
        "Their pay for a move, as a share of the tariff; in a competitive market, at the start",
        ge=0,
        le=2,
        plausible=times(0.9, 1.1),
        needs="owner-operators",
    )
    waiting_usd_per_hour: float = setting(
        0.0,
        "Paid by their firm for a turn at a terminal beyond the free time",
        unit="USD/h",
        ge=0,
        le=1000,
        plausible=LEVER,
        needs="owner-operators",
    )
    free_minutes: float = setting(
        120.0,
        "The part of a turn for which no waiting is paid",
        unit="minutes",
        source="Transportli, 2026",
        ge=0,
        le=1440,
        plausible=LEVER,
        needs=["pay for waiting", "owner-operators"],
    )
    time_weight: float = setting(
        0.5,
        "What a firm counts for their minute, beside its own truck's, on top of their pay",
        gt=0,
        le=100,
        plausible=times(0.5, 2),
        needs="owner-operators",
    )
    running_usd_per_km: float = setting(
        0.6,
        "Fuel, tyres and upkeep",
        unit="USD/km",
        ge=0,
        le=100,
        plausible=times(0.75, 1.35),
        needs="owner-operators",
    )
    truck_usd_per_day: float = setting(
        60.0,
        "Truck and insurance, on each working day",
        unit="USD/day",
        ge=0,
        le=10_000,
        plausible=times(0.7, 1.7),
        needs="owner-operators",
    )
    floor_usd_per_hour: float = setting(
        31.0,
        "Drivers' mean reservation wage: one who expects less, after running costs, stays at home",
        unit="USD/h",
        ge=0,
        le=1000,
        plausible=times(0.75, 1.25),
        needs="owner-operators",
    )
    floor_spread: float = setting(
        0.2,
        "Relative deviation of the reservation wage among drivers",
        restart=True,
        ge=0,
        le=2,
        plausible=between(0.1, 0.35),
        needs="owner-operators",
    )
    refusal_share: float = setting(
        0.6,
        "A tour that pays less than this share of the reservation wage is refused",
        ge=0,
        le=2,
        plausible=between(0.4, 0.8),
        needs=["owner-operators", "drivers who refuse tours"],
    )
    living_hours_per_day: float = setting(
        6.0,
        "A driver who nets less a day than this many hours at the reservation wage thinks of leaving",
        unit="h",
        ge=0,
        le=14,
        plausible=plus(-1, 1.5),
        needs=["owner-operators", "drivers who change firm or leave", REVIEWS],
    )
    turnover_share: float = setting(
        0.04,
        "Drivers who, at each review, weigh another firm or leaving the trade",
        ge=0,
        le=1,
        plausible=times(0.5, 2),
        needs=["owner-operators", "drivers who change firm or leave", REVIEWS],
    )
    idle_turnover_factor: float = setting(
        4.0,
        "A driver who does not earn the cost of the truck weighs a change this many times as often",
        ge=0,
        le=1000,
        plausible=times(0.5, 2),
        needs=["owner-operators", "drivers who change firm or leave", REVIEWS],
    )
    change_firm_factor: float = setting(
        1.15,
        "A driver changes firm only for this many times the present earnings, and a living",
        ge=0,
        le=100,
        plausible=between(1.05, 1.3),
        needs=["owner-operators", "drivers who change firm", REVIEWS],
    )
    hope_factor: float = setting(
        1.2,
        "With no news of pay, a driver comes to expect this many times the reservation wage",
        ge=0,
        le=100,
        plausible=between(1.05, 1.4),
        needs=["owner-operators", "drivers who choose their days"],
    )
    entrant_top_share: float = setting(
        0.2,
        "Those who could enter have reservation wages like this highest share of the first drivers'",
        restart=True,
        gt=0,
        le=1,
        plausible=between(0.1, 0.5),
        needs=["owner-operators", "drivers who enter", REVIEWS],
    )
    pay_step_share: float = setting(
        0.01,
        "The most by which a firm changes its drivers' pay in a day, as a share of that pay",
        ge=0,
        le=1,
        plausible=times(0.5, 2),
        needs=["pay that follows the market", "owner-operators"],
    )
    urgent_pay_steps: float = setting(
        8.0,
        "While drivers earn under the mean reservation wage, a firm may raise pay by this many steps a day",
        ge=0,
        le=100,
        plausible=times(0.5, 1.5),
        needs=["pay that follows the market", "owner-operators"],
    )
    shortage_weight: float = setting(
        4.0,
        "In setting pay, a tour that finds no driver weighs as much as this many idle drivers",
        ge=0,
        le=100,
        plausible=times(0.5, 2),
        needs=["pay that follows the market", "owner-operators"],
    )
    least_earnings_factor: float = setting(
        0.6,
        "Pay stops falling when drivers earn this many times the mean reservation wage",
        ge=0,
        le=100,
        plausible=between(0.5, 0.8),
        needs=["pay that follows the market", "owner-operators"],
    )
    most_earnings_factor: float = setting(
        2.0,
        "Pay stops rising when drivers earn this many times the mean reservation wage",
        ge=0,
        le=100,
        plausible=between(1.5, 3),
        needs=["pay that follows the market", "owner-operators"],
    )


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
        0.3,
        "Owner-operators who work nights",
        ge=0,
        le=1,
        plausible=between(0.15, 0.5),
        needs="owner-operators",
    )
    second_shift_share: float = setting(
        0.5,
        "Company trucks that get a second driver when the gate is open at night",
        ge=0,
        le=1,
        plausible=between(0.2, 0.7),
        needs=[LATE_GATE, "company trucks"],
    )
    second_shift_hour: Hour = setting(
        17.0,
        "When the second driver takes over",
        unit="hour",
        plausible=plus(-1, 1),
        needs=[LATE_GATE, "company trucks"],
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
        needs=any_of("a gate that is open at night or at weekends", MAY_ADD_HOURS, MAY_BUILD),
    )

    def minutes_within(self, start: float, end: float) -> float:
        """The minutes of night between two times, which are given in minutes from one midnight."""
        dusk, dawn = self.from_hour * 60, self.until_hour * 60
        return max(0.0, min(end, dawn) - start) + max(0.0, min(end, MINUTES_A_DAY + dawn) - max(start, dusk))

    @model_validator(mode="after")
    def _hours_are_in_order(self) -> Self:
        if self.from_hour < self.until_hour:
            raise ValueError("from_hour must not be earlier than until_hour. Write 1 a.m. as 25")
        return self
