"""Settings for firms and drivers: what they have, how they plan, and how they adapt."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from draysim.environment.scenario.plausible import FACT, LEVER, METHOD, between, plus, times
from draysim.environment.scenario.section import InputFile, Section, setting

_ATRI = "assumption; with the other truck cost, ATRI's $66.65 an hour (2019) over nine hours"
_HOURS = "US hours-of-service rule"

Minutes = Annotated[float, Field(ge=0, le=1440)]


class FirmSettings(Section):
    """The drayage firms and their own trucks."""

    file: InputFile = setting(
        None,
        "A table of firms with their depots, trucks and owner-operators, in place of counts",
        restart=True,
    )
    count: int = setting(12, "Drayage firms", restart=True, ge=1, le=2000, plausible=FACT)
    size_skew: float = setting(
        0.7,
        "The exponent k: the firm of rank r has orders in proportion to 1 / r^k",
        restart=True,
        ge=0,
        le=3,
        plausible=plus(-0.2, 0.3),
    )
    trucks: int = setting(
        45,
        "Company trucks in the port at the start",
        restart=True,
        ge=0,
        le=100_000,
        plausible=times(0.8, 1.2),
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
        "What any firm costs to keep open, on each working day",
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
    rest_hours: float = setting(10.0, "Off duty between tours", unit="h", source=_HOURS, ge=0, le=20)
    fleet_step_share: float = setting(
        0.05,
        "The share of its trucks that a firm buys or sells at one review, but at least one",
        ge=0,
        le=1,
        plausible=times(0.5, 2),
    )
    ample_trucks_factor: float = setting(
        1.3,
        "A firm buys no trucks for waiting jobs while it has this many times those that its new orders need",
        ge=0,
        le=100,
        plausible=between(1.1, 1.5),
    )
    ample_idle_share: float = setting(
        0.3,
        "With fixed prices or no owner-operators, a firm sells trucks while more than this share stand idle",
        ge=0,
        le=1,
        plausible=between(0.15, 0.4),
    )

    @model_validator(mode="after")
    def _shift_is_legal(self) -> Self:
        if self.shift_hours > self.duty_hours:
            raise ValueError("shift_hours must not be more than duty_hours")
        return self


class OwnerOperatorSettings(Section):
    """Independent drivers, who are paid by the move."""

    count: int = setting(
        170, "Owner-operators at the start", restart=True, ge=0, le=100_000, plausible=times(0.85, 1.15)
    )
    pay_share: float = setting(
        0.72,
        "Their pay for a move, as a share of the tariff; in a competitive market, at the start",
        ge=0,
        le=2,
        plausible=times(0.9, 1.1),
    )
    waiting_usd_per_hour: float = setting(
        0.0,
        "Paid by their firm for a turn at a terminal beyond the free time",
        unit="USD/h",
        ge=0,
        le=1000,
        plausible=LEVER,
    )
    free_minutes: float = setting(
        120.0,
        "The part of a turn for which no waiting is paid",
        unit="minutes",
        source="Transportli, 2026",
        ge=0,
        le=1440,
        plausible=LEVER,
    )
    time_weight: float = setting(
        0.5,
        "What a firm counts for their minute, beside its own truck's, on top of their pay",
        gt=0,
        le=100,
        plausible=times(0.5, 2),
    )
    running_usd_per_km: float = setting(
        0.6, "Fuel, tyres and upkeep", unit="USD/km", ge=0, le=100, plausible=times(0.75, 1.35)
    )
    truck_usd_per_day: float = setting(
        60.0,
        "Truck and insurance, on each working day",
        unit="USD/day",
        ge=0,
        le=10_000,
        plausible=times(0.7, 1.7),
    )
    floor_usd_per_hour: float = setting(
        31.0,
        "Mean worth of a driver's hour: one who expects less, after running costs, stays at home",
        unit="USD/h",
        ge=0,
        le=1000,
        plausible=times(0.75, 1.25),
    )
    floor_spread: float = setting(
        0.2,
        "Relative deviation of the floor among drivers",
        restart=True,
        ge=0,
        le=2,
        plausible=between(0.1, 0.35),
    )
    refusal_share: float = setting(
        0.6,
        "A tour that pays less than this share of the floor is refused",
        ge=0,
        le=2,
        plausible=between(0.4, 0.8),
    )
    living_hours_per_day: float = setting(
        6.0,
        "A driver who nets less a day than this many hours at the floor thinks of leaving",
        unit="h",
        ge=0,
        le=14,
        plausible=plus(-1, 1.5),
    )
    turnover_share: float = setting(
        0.04,
        "Drivers who, at each review, weigh another firm or leaving the trade",
        ge=0,
        le=1,
        plausible=times(0.5, 2),
    )
    idle_turnover_factor: float = setting(
        4.0,
        "A driver who does not earn the cost of the truck weighs a change this many times as often",
        ge=0,
        le=1000,
        plausible=times(0.5, 2),
    )
    change_firm_factor: float = setting(
        1.15,
        "A driver changes firm only for this many times the present earnings, and a living",
        ge=0,
        le=100,
        plausible=between(1.05, 1.3),
    )
    hope_factor: float = setting(
        1.2,
        "With no news of pay, a driver comes to expect this many times the floor, and so tries again",
        ge=0,
        le=100,
        plausible=between(1.05, 1.4),
    )
    entrant_top_share: float = setting(
        0.2,
        "Those who could enter the trade have floors like this highest share of the first drivers'",
        restart=True,
        gt=0,
        le=1,
        plausible=between(0.1, 0.5),
    )
    pay_step_share: float = setting(
        0.01,
        "The most by which a firm changes its drivers' pay in a day, as a share of that pay",
        ge=0,
        le=1,
        plausible=times(0.5, 2),
    )
    urgent_pay_steps: float = setting(
        8.0,
        "While drivers earn less than the mean floor, a firm may raise pay by this many steps in a day",
        ge=0,
        le=100,
        plausible=times(0.5, 1.5),
    )
    shortage_weight: float = setting(
        4.0,
        "In setting pay, a tour that finds no driver weighs as much as this many idle drivers",
        ge=0,
        le=100,
        plausible=times(0.5, 2),
    )
    least_earnings_factor: float = setting(
        0.6,
        "Pay stops falling when drivers earn this many times the mean floor",
        ge=0,
        le=100,
        plausible=between(0.5, 0.8),
    )
    most_earnings_factor: float = setting(
        2.0,
        "Pay stops rising when drivers earn this many times the mean floor",
        ge=0,
        le=100,
        plausible=between(1.5, 3),
    )


class PlanningSettings(Section):
    """How a firm plans its day."""

    effort: float = setting(
        1.0, "Multiplies the search's iterations", gt=0, le=1000, plausible=times(0.25, 2)
    )
    day_value_usd: float = setting(
        40.0,
        "The goodwill that a job loses for each day it has waited",
        unit="USD/day",
        ge=0,
        le=10_000,
        plausible=times(0.5, 2),
    )
    lost_trip_hours: float = setting(
        3.0,
        "The truck time that a firm expects to lose on a trip that finds no slot or no chassis",
        unit="h",
        ge=0,
        le=24,
        plausible=times(0.5, 1.5),
    )
    planned_wait_minutes: float = setting(
        120.0,
        "A job is worth doing today even if its truck must plan to wait this long",
        unit="minutes",
        ge=0,
        le=1440,
        plausible=times(0.5, 2),
    )
    slot_patience_minutes: float = setting(
        90.0,
        "How long a driver who has lost a slot waits for another",
        unit="minutes",
        ge=0,
        le=1440,
        plausible=times(0.5, 2),
    )
    early_start_minutes: float = setting(
        120.0,
        "No truck leaves longer than this before a gate or the customers open",
        unit="minutes",
        ge=0,
        le=1440,
        plausible=times(0.5, 1.5),
    )
    book_ahead_above_share: float = setting(
        0.15,
        "A firm books before it plans once more than this share of its jobs have lately been blocked",
        ge=0,
        le=1,
        plausible=between(0.05, 0.3),
    )
    pre_pulls_per_truck: int = setting(
        2,
        "Imports that a firm expects a night shift to fetch to its yard",
        ge=0,
        le=50,
        plausible=plus(-1, 1),
    )
    jobs_per_truck: int = setting(
        5,
        "A firm plans at most this many of its most urgent jobs for each truck",
        ge=1,
        le=50,
        plausible=plus(-1, 2),
    )
    jobs_per_search: int = setting(
        400,
        "A firm with more deals its jobs and trucks among several searches",
        ge=50,
        le=5000,
        plausible=METHOD,
    )
    margin: Literal["none", "cantelli", "hoeffding"] = setting(
        "none", "The safety margin added to the planned time of a live job"
    )
    risk: float = setting(
        0.05, "The chance accepted that packing overruns the margin", source="Shiri (2018)", gt=0, lt=1
    )
    subtask_bounds_minutes: tuple[tuple[Minutes, Minutes], ...] = setting(
        ((5.0, 45.0),) * 4,
        "Least and most time of each packing subtask, for Hoeffding's margin",
        unit="minutes",
    )
    replan_every_minutes: float | None = setting(
        None,
        "Firms plan again at this interval during the day",
        unit="minutes",
        ge=15,
        le=1440,
        plausible=LEVER,
    )
    replan_on_events: bool = setting(
        False,
        "Firms plan again after a missed slot, a long delay, no chassis, a closed road or a changed order",
    )
    replan_gap_minutes: float = setting(
        30.0,
        "Calls that come sooner after a plan are dealt with together, once this has passed",
        unit="minutes",
        gt=0,
        le=1440,
        plausible=times(0.5, 2),
    )
    replan_effort_share: float = setting(
        0.25,
        "The search's effort in planning again, as a share of the morning's",
        gt=0,
        le=100,
        plausible=METHOD,
    )
    long_delay_minutes: float = setting(
        60.0,
        "How far behind its plan a truck must be to call in",
        unit="minutes",
        gt=0,
        le=1440,
        plausible=times(0.5, 2),
    )

    @model_validator(mode="after")
    def _bounds_are_in_order(self) -> Self:
        if any(most < least for least, most in self.subtask_bounds_minutes):
            raise ValueError("each pair of subtask_bounds_minutes must give the least time first")
        return self


class AdaptationSettings(Section):
    """Each way in which agents adapt. Switch one off to isolate a cause."""

    learn_waits: bool = setting(True, "Firms learn the wait at the terminal in each hour")
    learn_lateness: bool = setting(
        True, "Firms learn how late their trucks run, and aim earlier if that pays"
    )
    learn_shortages: bool = setting(True, "Firms that find pools empty send trucks only for urgent jobs")
    book_ahead: bool = setting(True, "Firms that are unsure of slots or chassis book before they plan")
    spare_bookings: bool = setting(True, "Firms book spare slots when slots are scarce")
    truck_fleets: bool = setting(True, "Firms buy and sell trucks")
    quotes: bool = setting(True, "Firms quote from their costs; otherwise they quote the tariff")
    change_haulier: bool = setting(True, "Customers move their contracts to firms that make a better offer")
    spot_market: bool = setting(True, "Firms hand the orders that they have no truck for to others")
    driver_pay: bool = setting(True, "Firms raise pay when short of drivers, and lower it when they are idle")
    firm_exit: bool = setting(True, "Firms that keep losing money leave the trade")
    firm_entry: bool = setting(True, "Profit draws new firms")
    own_or_rent: bool = setting(True, "Firms that can rent chassis own only those that cost them less")
    choose_days: bool = setting(True, "Owner-operators stay at home when they expect less than their floor")
    refuse_tours: bool = setting(True, "Owner-operators turn down poor tours")
    choose_firm: bool = setting(True, "Owner-operators move to firms that pay better")
    enter_and_leave: bool = setting(True, "Owner-operators leave and enter the trade")
    chassis_fleets: bool = setting(True, "Providers order and retire chassis")
    reposition_chassis: bool = setting(True, "Providers truck chassis to the places that run short")
    chassis_rates: bool = setting(True, "Rental and terminal pools change their rates")
    manning: bool = setting(True, "Terminals man only as many lanes and cranes on each shift as pays them")
    learning_rate: float = setting(
        0.2, "The weight of the latest day in what an agent expects", gt=0, le=1, plausible=between(0.1, 0.4)
    )
    full_weight_visits: int = setting(
        4,
        "Fewer visits than this, in an hour or to a pool, teach a firm less in proportion",
        ge=1,
        le=1000,
        plausible=times(0.5, 2),
    )
    similar_arrival_minutes: float = setting(
        60.0,
        "A firm judges its lateness for a period by its arrivals for periods about this near",
        unit="minutes",
        gt=0,
        le=1440,
        plausible=times(0.5, 2),
    )
    review_days: int = setting(
        7,
        "Days between reviews of fleets, rates and jobs",
        unit="days",
        ge=1,
        le=365,
        plausible=times(0.7, 2),
    )
    memory_days: int = setting(
        28,
        "Days of experience on which a review rests; none is held sooner",
        unit="days",
        ge=7,
        le=365,
        plausible=times(0.75, 1.5),
    )
