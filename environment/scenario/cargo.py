"""Settings for the cargo, and for the customers who pack and unpack it."""

from typing import Literal, Self

from pydantic import model_validator

from draysim.environment.scenario.section import (
    FACT,
    REVIEWS,
    Hour,
    InputFile,
    Needs,
    Section,
    Share,
    between,
    plus,
    setting,
    times,
)

Distribution = Literal["lognormal", "gamma", "normal", "uniform", "two-point"]
"""The distribution of the time to pack or unpack a container."""

_SHIRI = "Shiri (2018)"

_DIVERTS: Needs = ["generated orders", "cargo that can go to other ports", REVIEWS]


class DemandSettings(Section):
    """The cargo on offer, which no policy changes, and how readily it goes to other ports."""

    file: InputFile = setting(
        None, "A table of dated orders, or ConFlowGen's containers, in place of generated ones", restart=True
    )
    orders_per_day: float = setting(
        300.0,
        "Mean loaded containers for each working day",
        unit="containers",
        ge=0,
        le=50_000,
        plausible=times(0.85, 1.15),
        needs="generated orders",
    )
    import_share: float = setting(
        0.6,
        "Imports among loaded containers",
        source=_SHIRI,
        ge=0,
        le=1,
        plausible=plus(-0.05, 0.1),
        needs="generated orders",
    )
    size_shares: tuple[Share, Share, Share] = setting(
        (0.25, 0.65, 0.10),
        "Shares of 20, 40 and 45 ft containers",
        source=_SHIRI,
        restart=True,
        needs="generated orders",
    )
    reefer_share: float = setting(
        0.08,
        "Reefers among 40 ft containers",
        restart=True,
        ge=0,
        le=1,
        plausible=times(0.5, 1.5),
        needs="generated orders",
    )
    carriers: int = setting(
        6,
        "Ocean carriers, which share equally the cargo of each terminal at which they call",
        source=_SHIRI,
        restart=True,
        ge=1,
        le=50,
        needs="numbered carriers",
    )
    working_days_per_week: int = setting(
        5,
        "Days from Monday on which customers work, each with a day's orders",
        unit="days",
        restart=True,
        ge=1,
        le=7,
        plausible=FACT,
    )
    vessel_calls_per_week: int = setting(
        4, "Vessel calls at each terminal, evenly spaced", restart=True, ge=1, le=50, plausible=FACT
    )
    call_size_spread: float = setting(
        0.15,
        "Relative deviation of a vessel's imports",
        ge=0,
        le=2,
        plausible=between(0.05, 0.3),
        needs="generated orders",
    )
    vessel_delay_days: float = setting(
        0.5,
        "Mean lateness of a vessel",
        unit="days",
        ge=0,
        le=30,
        plausible=between(0.2, 2),
        needs="generated orders",
    )
    discharge_days: int = setting(
        2,
        "Days over which a vessel discharges",
        unit="days",
        ge=1,
        le=14,
        plausible=plus(-1, 2),
        needs="generated orders",
    )
    release_days: float = setting(
        1.5,
        "Mean working days from discharge until customs and the consignee release an import",
        unit="days",
        ge=0,
        le=60,
        plausible=times(0.6, 1.6),
        needs="generated orders",
    )
    same_day_share: float = setting(
        0.05,
        "Orders of which the firm hears only during the day on which they become ready",
        ge=0,
        le=1,
        plausible=between(0.02, 0.15),
    )
    postponed_share: float = setting(
        0.04, "Jobs that the customer calls off during the day", ge=0, le=0.9, plausible=between(0.01, 0.08)
    )
    street_turn_share: float = setting(
        0.3,
        "Import empties that their carrier allows to be reused for an export",
        ge=0,
        le=1,
        plausible=between(0.1, 0.5),
    )
    share_empties: bool = setting(False, "An export may use another carrier's empty")
    diversion: float = setting(
        0.02,
        "The share of the cargo that goes to other ports, in the long run, for each 100 USD by which an "
        "order's price and waiting exceed the usual. 0 keeps it all",
        source="Leachman (2005), a model: 200 USD a container loses at most 4% of imports",
        ge=0,
        le=10,
        plausible=times(0.25, 4),
        needs=["generated orders", REVIEWS],
    )
    usual_price_usd: float | None = setting(
        None,
        "What shippers expect to pay for an order's haulage, freight and fees; if unset, what they pay at "
        "their first review",
        unit="USD",
        ge=0,
        le=1_000_000,
        plausible=FACT,
        needs=_DIVERTS,
    )
    tolerated_delay_days: float = setting(
        0.75,
        "The days for which the mean order may wait before cargo leaves for that reason",
        unit="days",
        ge=0,
        le=365,
        plausible=times(0.67, 3),
        needs=_DIVERTS,
    )
    leaving_days: int = setting(
        60,
        "The mean time that cargo takes to leave, once it would do better elsewhere",
        unit="days",
        ge=1,
        le=3650,
        plausible=times(0.5, 3),
        needs=_DIVERTS,
    )
    returning_days: int = setting(
        240,
        "The mean time that it takes to come back",
        unit="days",
        ge=1,
        le=3650,
        plausible=times(0.4, 3),
        needs=_DIVERTS,
    )

    @model_validator(mode="after")
    def _sizes_add_up(self) -> Self:
        if abs(sum(self.size_shares) - 1) > 1e-6:
            raise ValueError(f"size_shares add up to {sum(self.size_shares):g}. Make them add up to 1")
        return self


class WarehouseSettings(Section):
    """How customers receive and send containers."""

    live_share: float = setting(
        0.25,
        "Orders for which the driver waits while they are packed",
        ge=0,
        le=1,
        plausible=plus(-0.15, 0.2),
    )
    hold_days: float = setting(
        2.5,
        "Mean working days for which a customer holds a dropped container, if that costs it nothing",
        unit="days",
        ge=0,
        le=60,
        plausible=times(0.6, 1.5),
    )
    hurry_usd_per_day: float = setting(
        600.0,
        "A customer that pays a tenth of this for a day's holding gives the container back a tenth sooner",
        unit="USD/day",
        gt=0,
        le=1_000_000,
        plausible=times(0.5, 3),
        needs="customers who hurry",
    )
    opens_hour: Hour = setting(5.0, "Earliest drop or pickup", unit="hour", plausible=plus(-1, 2))
    closes_hour: Hour = setting(
        24.0, "Latest drop or pickup, at one that is open at night", unit="hour", plausible=plus(-2, 2)
    )
    live_from_hour: Hour = setting(
        7.0,
        "Earliest opening of a live job's window",
        unit="hour",
        plausible=plus(-1, 1),
        needs="some live jobs",
    )
    live_until_hour: Hour = setting(
        12.0,
        "Latest opening of a live job's window",
        unit="hour",
        plausible=plus(-1, 2),
        needs="some live jobs",
    )
    window_minutes: float = setting(
        240.0,
        "Width of a live job's window",
        unit="minutes",
        source=_SHIRI,
        ge=0,
        le=1440,
        plausible=times(0.5, 1.5),
        needs="some live jobs",
    )
    late_minutes: float = setting(
        60.0, "Lateness that a customer puts up with", unit="minutes", ge=0, le=600, plausible=times(0.5, 2)
    )
    gate_minutes: float = setting(
        5.0,
        "Time at the customer's gate",
        unit="minutes",
        source=f"{_SHIRI}, Table 5.4",
        ge=0,
        le=120,
        plausible=times(0.6, 2),
    )
    mount_minutes: float = setting(
        5.0,
        "Dropping or hooking a container",
        unit="minutes",
        source=f"{_SHIRI}, Table 5.4",
        ge=0,
        le=120,
        plausible=times(0.8, 3),
    )
    packing_minutes: float = setting(
        60.0,
        "Mean time to pack or unpack",
        unit="minutes",
        ge=0,
        le=480,
        plausible=times(0.75, 2),
        needs="some live jobs",
    )
    packing_deviation_minutes: float = setting(
        35.0,
        "Standard deviation of the packing time",
        unit="minutes",
        ge=0,
        le=480,
        plausible=times(0.6, 1.6),
        needs="some live jobs",
    )
    packing_distribution: Distribution = setting(
        "lognormal", "The true distribution of packing time, which no firm knows", needs="some live jobs"
    )

    @model_validator(mode="after")
    def _hours_are_in_order(self) -> Self:
        if self.closes_hour <= self.opens_hour:
            raise ValueError("closes_hour must be later than opens_hour")
        if self.live_until_hour < self.live_from_hour:
            raise ValueError("live_until_hour must not be earlier than live_from_hour")
        return self
