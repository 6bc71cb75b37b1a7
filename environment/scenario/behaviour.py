"""Settings for how firms plan their days, and how all agents adapt."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from draysim.environment.scenario.chassis import SIZED_FLEETS
from draysim.environment.scenario.expansion import LATE_GATE
from draysim.environment.scenario.keys import own_key
from draysim.environment.scenario.section import (
    LEVER,
    METHOD,
    REVIEWS,
    Section,
    between,
    plus,
    setting,
    times,
)
from draysim.environment.scenario.terminal import HOLDABLE

Minutes = Annotated[float, Field(ge=0, le=1440)]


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
        needs="appointments",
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
        needs=["appointments", "firms that book ahead"],
    )
    pre_pulls_per_truck: int = setting(
        2,
        "Imports that a firm expects a night shift to fetch to its yard",
        ge=0,
        le=50,
        plausible=plus(-1, 1),
        needs=LATE_GATE,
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
        "none", "The safety margin added to the planned time of a live job", needs="some live jobs"
    )
    risk: float = setting(
        0.05,
        "The chance accepted that packing overruns the margin",
        source="Shiri (2018)",
        gt=0,
        lt=1,
        needs="a safety margin",
    )
    subtask_bounds_minutes: tuple[tuple[Minutes, Minutes], ...] = setting(
        ((5.0, 45.0),) * 4,
        "Least and most time of each packing subtask, for Hoeffding's margin",
        unit="minutes",
        needs="Hoeffding's margin",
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
        needs="replanning on events",
    )
    replan_effort_share: float = setting(
        0.25,
        "The search's effort in planning again, as a share of the morning's",
        gt=0,
        le=100,
        plausible=METHOD,
        needs="replanning",
    )
    long_delay_minutes: float = setting(
        60.0,
        "How far behind its plan a truck must be to call in",
        unit="minutes",
        gt=0,
        le=1440,
        plausible=times(0.5, 2),
        needs="replanning on events",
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
    learn_shortages: bool = setting(
        True, "Firms that find pools empty send trucks only for urgent jobs", needs="chassis that firms share"
    )
    book_ahead: bool = setting(
        True, "Firms that are unsure of slots or chassis book before they plan", needs="appointments"
    )
    spare_bookings: bool = setting(True, "Firms book spare slots when slots are scarce", needs="appointments")
    truck_fleets: bool = setting(True, "Firms buy and sell trucks", needs=REVIEWS)
    quotes: bool = setting(
        True,
        "Firms quote from their costs; otherwise they quote the tariff",
        needs=["competitive prices", REVIEWS],
    )
    change_haulier: bool = setting(
        True,
        "Customers move their contracts to firms that make a better offer",
        needs=["competitive prices", REVIEWS],
    )
    spot_market: bool = setting(
        True,
        "Firms hand the orders that they have no truck or chassis for to others",
        needs=["competitive prices", "a run longer than a week"],
    )
    driver_pay: bool = setting(
        True,
        "Firms raise pay when short of drivers, and lower it when they are idle",
        needs=["competitive prices", "owner-operators", "a run longer than a week"],
    )
    firm_exit: bool = setting(
        True,
        "Firms that keep losing money leave the trade",
        needs=["competitive prices", "a run longer than market.patience_days"],
    )
    firm_entry: bool = setting(
        True,
        "Profit draws new firms",
        needs=["competitive prices", "a run longer than half of market.patience_days"],
    )
    own_or_rent: bool = setting(
        True,
        "Firms that can rent chassis own only those that cost them less",
        needs=["firms that can both own and rent chassis", "fleets that adapt", REVIEWS],
    )
    choose_days: bool = setting(
        True,
        "Owner-operators stay at home when they expect less than their reservation wage",
        needs="owner-operators",
    )
    refuse_tours: bool = setting(True, "Owner-operators turn down poor tours", needs="owner-operators")
    choose_firm: bool = setting(
        True,
        "Owner-operators move to firms that pay better",
        needs=["owner-operators", "several firms", REVIEWS],
    )
    enter_and_leave: bool = setting(
        True, "Owner-operators leave and enter the trade", needs=["owner-operators", REVIEWS]
    )
    chassis_fleets: bool = setting(True, "Providers order and retire chassis", needs=REVIEWS)
    reposition_chassis: bool = setting(
        True,
        "Providers truck chassis to the places that run short",
        needs="a pool that keeps chassis in several places",
    )
    chassis_rates: bool = setting(
        True, "Rental and terminal pools change their rates", needs=["a rental or terminal pool", REVIEWS]
    )
    manning: bool = setting(
        True, "Terminals man only as many lanes and cranes on each shift as pays them", needs=REVIEWS
    )
    gate_hours: bool = setting(
        True, "Terminals add hours, a night shift and Saturdays while that pays them", needs=REVIEWS
    )
    building: bool = setting(
        True,
        "Terminals build lanes, cranes and yard where that pays them",
        needs="a run longer than terminal.expansion.lasting_days",
    )
    terminal_charges: bool = setting(True, "Terminals' handling charges follow their costs", needs=REVIEWS)
    held_keys: tuple[str, ...] | None = setting(
        None,
        "Keys of a terminal's hours, sizes or charge that it may not change, such as terminal.lanes. "
        "A key that a study varies, or that a scheduled change sets, is held without being named here",
    )
    chassis_hire: bool = setting(
        True,
        "Providers that run short hire chassis from outside the port",
        needs=["fleets that adapt", REVIEWS],
    )
    chassis_reserve: bool = setting(
        True, "Providers keep chassis for surges if that pays", needs=SIZED_FLEETS
    )
    return_sooner: bool = setting(True, "Customers hurry with a container that costs them rent or detention")
    work_days_off: bool = setting(
        True,
        "A firm works on a day off only if its jobs are worth its office's cost; otherwise it always does",
        needs=LATE_GATE,
    )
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
        needs="firms that learn their lateness",
    )
    quick_start: bool = setting(
        False,
        "In weeks 3 and 4, agents review daily, so that prices, pay, fleets and staffing reach in four weeks "
        "the levels that otherwise take half a year. The fleets that you give are then only first guesses",
        restart=True,
        needs="a run longer than two weeks",
    )
    review_days: int = setting(
        7,
        "Days between reviews of fleets, rates and jobs",
        unit="days",
        ge=1,
        le=365,
        plausible=times(0.7, 2),
        needs=REVIEWS,
    )
    memory_days: int = setting(
        28,
        "Days of experience on which a review rests; none is held sooner",
        unit="days",
        ge=7,
        le=365,
        plausible=times(0.75, 1.5),
    )

    @property
    def hires_chassis(self) -> bool:
        """A fleet that may not adapt keeps its size."""
        return self.chassis_hire and self.chassis_fleets

    @field_validator("held_keys")
    @classmethod
    def _can_be_held(cls, keys: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if others := [key for key in keys or () if own_key(key) not in HOLDABLE]:
            known = ", ".join(f"terminal.{key}" for key in HOLDABLE)
            raise ValueError(f"no terminal changes '{others[0]}' by itself. Name some of {known}")
        return keys or None
