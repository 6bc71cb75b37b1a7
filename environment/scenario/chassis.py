"""Settings for the supply of chassis."""

from contextlib import suppress
from typing import Literal, Self

from pydantic import ValidationError, ValidatorFunctionWrapHandler, field_validator, model_validator
from pydantic_core import PydanticCustomError

from draysim.environment.scenario.section import (
    FACT,
    REVIEWS,
    Need,
    Needs,
    Section,
    any_of,
    between,
    plus,
    setting,
    subsection,
    times,
)

ChassisModel = Literal[
    "ocean-carrier", "coop", "rental-on-terminal", "rental-off-terminal", "terminal", "motor-carrier", "mixed"
]

_MARKET = "Shiri (2018), from NCFRP Report 20"

_SIZED_AT_ONCE = "an automatic fleet", "a change of chassis model"
SIZED_FLEETS: list[str | Need] = [
    any_of("fleets that adapt", *_SIZED_AT_ONCE),
    any_of(REVIEWS, *_SIZED_AT_ONCE),
]
"""The conditions under which owners choose how many chassis to keep."""
_HIRES: Needs = ["providers that hire", REVIEWS]
_RESERVES: Needs = ["providers that keep a reserve for surges", *SIZED_FLEETS]


class MarketShares(Section):
    """How the mixed model divides the fleet."""

    ocean_carrier: float = setting(0.29, "Ocean carriers' fleets", source=_MARKET, ge=0, le=1)
    coop: float = setting(0.42, "The co-op pool", source=_MARKET, ge=0, le=1)
    rental: float = setting(0.17, "The rental pool, off the terminal", source=_MARKET, ge=0, le=1)
    terminal: float = setting(0.06, "The terminal's pool", source=_MARKET, ge=0, le=1)
    motor_carrier: float = setting(0.06, "Firms' own chassis", source=_MARKET, ge=0, le=1)

    @model_validator(mode="after")
    def _add_up(self) -> Self:
        total = sum(self.model_dump().values())
        if abs(total - 1) > 1e-6:
            raise ValueError(f"the shares add up to {total:g}. Make them add up to 1")
        return self


_RANKED = "assumption, ranked as in Shiri (2018), Table 4.1"


class InspectedShares(Section):
    """The share of returned chassis that an owner inspects, so that no driver finds the defect."""

    ocean_carrier: float = setting(
        0.3,
        "By an ocean carrier",
        source=_RANKED,
        ge=0,
        le=1,
        plausible=plus(-0.15, 0.15),
        needs="ocean carriers' chassis",
    )
    pool: float = setting(
        0.6,
        "By a co-op, rental or terminal pool",
        source=_RANKED,
        ge=0,
        le=1,
        plausible=plus(-0.15, 0.15),
        needs="a pool",
    )
    motor_carrier: float = setting(
        0.9,
        "By a drayage firm",
        source=_RANKED,
        ge=0,
        le=1,
        plausible=plus(-0.15, 0.05),
        needs="firms' own chassis",
    )


class ChassisSettings(Section):
    """Who supplies chassis, at what cost, and how they wear."""

    model: ChassisModel = setting("coop", "Who owns the chassis, where they stand, and who pays")
    fleet: int | Literal["auto"] = setting(
        1000,
        'Chassis in the port at the start, up to a million; or "auto", what their owners would keep',
        unit="chassis",
        plausible=times(0.85, 1.15),
    )
    lessors: int = setting(
        1,
        "Lessors that compete, each with a rental pool of its own",
        ge=1,
        le=10,
        plausible=FACT,
        needs="a rental pool",
    )
    rent_billed_to: Literal["firms", "shippers"] = setting(
        "firms",
        "Who gets the bill for a rented chassis, under merchant haulage",
        needs="a rental or terminal pool",
    )
    box_rules: Literal["none", "carrier-haulage", "all"] = setting(
        "carrier-haulage",
        "The containers whose ocean carrier may name the pool from which their chassis must come",
        source="US Federal Maritime Commission, Docket 20-14, since 2024",
        needs="a choice of pools",
    )
    stays_with_container: bool = setting(
        True, "A dropped container keeps its chassis; otherwise it is lifted off", source="US practice"
    )
    rental_usd_per_day: float = setting(
        19.75,
        "The rental pool's opening rate",
        unit="USD/day",
        source="DCLI, 2018",
        ge=0,
        le=1000,
        plausible=times(0.9, 1.75),
        needs="a rental pool",
    )
    terminal_usd_per_day: float = setting(
        15.0,
        "The terminal pool's opening rate",
        unit="USD/day",
        ge=0,
        le=1000,
        plausible=times(0.7, 1.6),
        needs="a terminal pool",
    )
    rental_margin: float = setting(
        0.4,
        "The mark-up on cost at which a rental pool aims",
        ge=0,
        le=5,
        plausible=between(0.15, 0.7),
        needs=["a rental pool", "rates that adapt", REVIEWS],
    )
    capital_usd_per_day: float = setting(
        5.0,
        "Depreciation, interest and insurance on one chassis",
        unit="USD/day",
        ge=0,
        le=1000,
        plausible=times(0.7, 1.5),
    )
    repair_usd: float = setting(
        300.0, "Cost of a repair", unit="USD", ge=0, le=100_000, plausible=times(0.5, 1.6)
    )
    reposition_usd: float = setting(
        75.0,
        "Cost of towing a chassis that was abandoned, that changes hands, or that is hired from outside",
        unit="USD",
        ge=0,
        le=10_000,
        plausible=times(0.6, 1.6),
    )
    reposition_below_share: float = setting(
        0.6,
        "A pool trucks chassis to a place that has less than this share of its fair stock",
        gt=0,
        le=1,
        plausible=between(0.4, 0.8),
        needs=["a pool that keeps chassis in several places", "repositioning"],
    )
    km_between_defects: float = setting(
        1800.0,
        "Mean distance from a repair to the next defect",
        unit="km",
        gt=0,
        le=1e9,
        plausible=times(0.6, 2),
    )
    repair_days: int = setting(5, "Working days in the shop", unit="days", ge=1, le=90, plausible=plus(-2, 2))
    repair_bay_share: float = setting(
        0.12, "The share of a fleet that its shop works on at once", gt=0, le=1, plausible=times(0.7, 1.4)
    )
    flip_minutes: float = setting(
        20.0,
        "Lost by a driver whose chassis fails the roadability check",
        unit="minutes",
        ge=0,
        le=240,
        plausible=times(0.75, 2.5),
    )
    wait_minutes: float = setting(
        30.0,
        "How long a driver waits for a chassis to come back",
        unit="minutes",
        ge=0,
        le=480,
        plausible=times(0.5, 2),
    )
    counted_returns_share: float = setting(
        0.5,
        "The share of a usual day's returns that a provider offers before they are in",
        ge=0,
        le=1,
        plausible=between(0.25, 0.75),
    )
    reservations: bool = setting(
        False,
        "Firms reserve chassis, and so see what is left; otherwise they see only the morning's stock",
        needs="chassis that firms share",
    )
    reserve_share: float = setting(
        0.15,
        "Spare chassis above peak demand, kept by owners who seek availability",
        ge=0,
        le=2,
        plausible=between(0.05, 0.3),
        needs=["an owner other than the rental pool", *SIZED_FLEETS],
    )
    shortage_usd_per_day: float = setting(
        100.0,
        "The cost that an owner other than a lessor puts on a day for which a job lacks a chassis",
        unit="USD/day",
        ge=0,
        le=100_000,
        plausible=times(0.4, 2),
        needs=["an owner other than the rental pool", any_of(REVIEWS, *_SIZED_AT_ONCE)],
    )
    surge_days_share: float = setting(
        0.05,
        "The share of all days on which owners expect a surge",
        ge=0,
        le=1,
        plausible=between(0.02, 0.2),
        needs=_RESERVES,
    )
    surge_size_share: float = setting(
        0.3,
        "The further chassis that they expect a surge to need, as a share of the usual",
        ge=0,
        le=10,
        plausible=between(0.15, 0.6),
        needs=_RESERVES,
    )
    hire_usd_per_day: float = setting(
        18.0,
        "Cost of a chassis that is hired from outside the port, beside its towing in and out",
        unit="USD/day",
        ge=0,
        le=10_000,
        plausible=times(0.7, 2),
        needs=any_of(REVIEWS, *_SIZED_AT_ONCE),
    )
    most_hired_share: float = setting(
        0.15,
        "The most that an owner can hire, as a share of the chassis that it owns",
        ge=0,
        le=10,
        plausible=between(0.05, 0.3),
        needs=["providers that hire", any_of(REVIEWS, *_SIZED_AT_ONCE)],
    )
    hire_lead_days: int = setting(
        7,
        "From hiring a chassis to its arrival",
        unit="days",
        ge=1,
        le=1000,
        plausible=times(0.5, 4),
        needs=_HIRES,
    )
    lead_days: int = setting(
        90,
        "From ordering a chassis to its delivery. A new model takes over the fleet in this time",
        unit="days",
        ge=1,
        le=1000,
        plausible=times(0.6, 2),
        needs=[
            any_of("fleets that adapt", "a change of chassis model"),
            any_of(REVIEWS, "a change of chassis model"),
        ],
    )
    order_step_share: float = setting(
        0.03,
        "The most that an owner orders at one review, as a share of its fleet",
        gt=0,
        le=10,
        plausible=times(0.5, 3),
        needs=["fleets that adapt", REVIEWS],
    )
    tolerated_surplus_share: float = setting(
        0.1,
        "An owner retires no chassis while it has no more than this share over what it wants",
        ge=0,
        le=10,
        plausible=between(0.05, 0.25),
        needs=["fleets that adapt", REVIEWS],
    )
    retire_step_share: float = setting(
        0.01,
        "The least of its fleet that an owner with a larger surplus retires at one review",
        ge=0,
        le=1,
        plausible=times(0.5, 2),
        needs=["fleets that adapt", REVIEWS],
    )
    reviews_to_retire: int = setting(
        10,
        "An owner retires a large surplus at a pace that would take this many reviews",
        ge=1,
        le=1000,
        plausible=times(0.5, 2),
        needs=["fleets that adapt", REVIEWS],
    )
    clearing_days: int = setting(
        10,
        "Working days in which an owner would like to serve a long queue of jobs that wait for a chassis",
        unit="days",
        ge=1,
        le=1000,
        plausible=times(0.5, 2),
        needs=["fleets that adapt", REVIEWS],
    )
    returned_by_peak_share: float = setting(
        0.75,
        "For an automatic fleet: the share of a day's returns that are in by its peak. It was set to match "
        "the fleets of long runs",
        ge=0,
        le=1,
        plausible=between(0.5, 0.9),
        needs=_SIZED_AT_ONCE,
    )
    normal_utilisation: float = setting(
        0.6,
        "An owner with rivals spreads its chassis' cost over no fewer days of use than this share",
        gt=0,
        le=1,
        plausible=between(0.5, 0.75),
        needs=["a rental pool, or firms' own chassis", REVIEWS],
    )
    rate_step_share: float = setting(
        0.03,
        "The most by which a pool changes its rent at one review, and by which a lessor undercuts a rival",
        ge=0,
        le=1,
        plausible=times(0.5, 2),
        needs=["a rental or terminal pool", "rates that adapt", REVIEWS],
    )
    scarcity_rate_factor: float = setting(
        1.5,
        "A lessor aims at this multiple of its usual rent while a day's requests wait, and higher if more do",
        ge=0,
        le=100,
        plausible=between(1.2, 2.5),
        needs=["a rental pool", "rates that adapt", REVIEWS],
    )
    lessor_liking_usd: float = setting(
        4.0,
        "The most by which a firm or an ocean carrier prefers one lessor to another, for a day's rent",
        unit="USD/day",
        ge=0,
        le=1000,
        plausible=times(0.5, 2),
        needs=["several lessors", "a rental pool"],
    )
    shares: MarketShares = subsection(MarketShares(), "the mixed chassis model")
    inspected: InspectedShares = InspectedShares()

    @field_validator("fleet", mode="wrap")
    @classmethod
    def _is_a_count_or_auto(cls, value: object, validate: ValidatorFunctionWrapHandler) -> object:
        with suppress(ValidationError):
            if (fleet := validate(value)) == "auto" or 0 <= fleet <= 1_000_000:
                return fleet
        raise PydanticCustomError("fleet", "it should be a whole number from 0 to 1,000,000, or 'auto'")
