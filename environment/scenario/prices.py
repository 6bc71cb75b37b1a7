"""Settings for prices: the tariffs, the market for haulage, and the costs that nobody is billed for."""

from typing import Literal

from draysim.environment.scenario.section import (
    REVIEWS,
    InputFile,
    Section,
    any_of,
    between,
    plus,
    setting,
    times,
)

_TARIFF = "One carrier's 2021 tariff"

_PAPER = "Journal of Shipping and Trade, 2019"

_NAS = "National Academies (2017), for 60,000 lb on an urban freeway, raised by half from 2000's dollars"

_HARM = times(0.4, 2.5)


class TariffSettings(Section):
    """What shippers pay for haulage and for delay. Owner-operators' pay is a share of the first."""

    haul_usd: float = setting(
        120.0,
        "The price of each container leg; in a competitive market, at the start",
        unit="USD",
        ge=0,
        le=10_000,
        plausible=times(0.8, 1.4),
    )
    haul_usd_per_km: float = setting(
        1.7,
        "Added to a leg's price for each km between terminal and customer",
        unit="USD/km",
        ge=0,
        le=100,
        plausible=times(0.8, 1.3),
    )
    free_days: int = setting(
        4,
        "Working days for which an import stands free",
        unit="days",
        source=_TARIFF,
        ge=0,
        le=60,
        plausible=plus(-1, 1),
    )
    demurrage_usd_per_day: float = setting(
        220.0,
        "For an import past its last free day",
        unit="USD/day",
        source=_TARIFF,
        ge=0,
        le=10_000,
        plausible=times(0.7, 1.4),
    )
    long_demurrage_usd_per_day: float = setting(
        280.0,
        "Demurrage from an import's tenth day ashore",
        unit="USD/day",
        source=_TARIFF,
        ge=0,
        le=10_000,
        plausible=times(0.8, 1.5),
    )
    empty_free_days: int = setting(
        5, "Working days allowed to return an empty", unit="days", ge=0, le=60, plausible=plus(-1, 3)
    )
    detention_usd_per_day: float = setting(
        125.0, "For an empty past its return date", unit="USD/day", ge=0, le=10_000, plausible=times(0.7, 1.5)
    )
    export_lead_days: int = setting(
        7,
        "Working days from an export's booking to its cut-off",
        unit="days",
        ge=0,
        le=60,
        plausible=plus(-2, 3),
    )
    roll_usd: float = setting(
        250.0, "For an export that misses its cut-off", unit="USD", ge=0, le=10_000, plausible=times(0.5, 2)
    )
    waived_when_blocked: bool = setting(
        True,
        "The clock of delay fees stops while a job waits for a slot, the gate, a chassis or an empty return",
    )
    choked_share: float = setting(
        0.25,
        "Delay fees stop for all of a terminal's waiting jobs on a day on which more than this share are "
        "blocked",
        ge=0,
        le=1,
        plausible=between(0.1, 0.5),
        needs="delay fees that are waived",
    )
    jam_minutes: float = setting(
        45.0,
        "Delay fees stop on a day on which the mean wait for a lane and a crane is longer",
        unit="minutes",
        ge=0,
        le=1440,
        plausible=times(0.6, 2),
        needs="delay fees that are waived",
    )


class MarketSettings(Section):
    """How haulage and ocean freight are priced, and how firms win and lose their customers."""

    prices: Literal["competitive", "fixed"] = setting(
        "competitive",
        "Firms bid for contracts, set drivers' pay, and enter and leave; or the tariff holds for good",
    )
    contract_days: int = setting(
        91,
        "Days for which a contract holds its price and its firm",
        unit="days",
        ge=7,
        le=3650,
        plausible=times(0.33, 4),
        needs=["competitive prices", REVIEWS],
    )
    rivals: int = setting(
        3,
        "Other firms that a customer draws at random to ask for quotes. One may be drawn twice",
        ge=1,
        le=20,
        plausible=plus(-1, 2),
        needs=["competitive prices", REVIEWS],
    )
    preference_usd: float = setting(
        50.0,
        "The spread of customers' liking for firms: a quote this much higher cuts a firm's odds by 63%",
        unit="USD/order",
        gt=0,
        le=10_000,
        plausible=times(0.5, 2),
        needs=["competitive prices", REVIEWS],
    )
    scarcity_markup: float = setting(
        0.3,
        "What a firm adds to its quote if all its work waits for a truck, or takes off if all its trucks do",
        ge=0,
        le=0.9,
        plausible=between(0.1, 0.5),
        needs=["competitive prices", "quotes that adapt", REVIEWS],
    )
    entry_margin: float = setting(
        0.12,
        "The profit of all firms, as a share of their revenue, that draws in a new one",
        ge=0,
        le=1,
        plausible=times(0.5, 1.5),
        needs=["competitive prices", "firms that enter", "a run longer than half of market.patience_days"],
    )
    patience_days: int = setting(
        182,
        "Days of losses after which a firm thinks of leaving",
        unit="days",
        ge=14,
        le=3650,
        plausible=times(0.5, 2),
        needs=[
            "competitive prices",
            "firms that enter or leave",
            "a run longer than half of market.patience_days",
        ],
    )
    exit_chance: float = setting(
        0.1,
        "The chance that a firm that has lost money for its days of patience leaves at a review",
        ge=0,
        le=1,
        plausible=between(0.05, 0.3),
        needs=["competitive prices", "firms that leave", "a run longer than market.patience_days"],
    )
    entrants_per_firm: float = setting(
        0.01,
        "Those who weigh starting a firm at a review, for each firm in the trade",
        ge=0,
        le=1,
        plausible=times(0.5, 2),
        needs=["competitive prices", "firms that enter", "a run longer than half of market.patience_days"],
    )
    least_entrants: float = setting(
        0.25,
        "The least mean number who weigh starting a firm at a review, however few the firms",
        ge=0,
        le=100,
        plausible=times(0.5, 2),
        needs=["competitive prices", "firms that enter", "a run longer than half of market.patience_days"],
    )
    most_won_share: float = setting(
        0.8,
        "However many bids it wins, a firm prices as if it won no more than this share",
        ge=0,
        lt=1,
        plausible=between(0.6, 0.9),
        needs=["competitive prices", "quotes that adapt", REVIEWS],
    )
    bids_remembered: int = setting(
        40,
        "About this many recent bids shape what a firm expects of the next",
        ge=1,
        le=100_000,
        plausible=times(0.5, 2),
        needs=["competitive prices", "quotes that adapt", REVIEWS],
    )
    orders_to_learn_cost: int = setting(
        50,
        "Weeks in which a firm hauled this many orders weigh as much as all that it knew of its costs before",
        ge=1,
        le=1_000_000,
        plausible=times(0.5, 2),
        needs=["competitive prices", "quotes that adapt", REVIEWS],
    )
    orders_to_judge_firm: int = setting(
        10,
        "A customer who has placed this many orders puts half of the delay that it met down to its firm",
        ge=1,
        le=1_000_000,
        plausible=times(0.5, 3),
        needs=["competitive prices", REVIEWS],
    )

    opening_usd: float = setting(
        25_000.0,
        "What it costs once to start a firm: permits, deposits, systems and recruiting",
        unit="USD",
        ge=0,
        le=1e8,
        plausible=times(0.4, 3),
        needs=["competitive prices", "firms that enter", "a run longer than half of market.patience_days"],
    )
    closing_usd: float = setting(
        15_000.0,
        "What it costs once to close a firm: notice, leases and the sale of its trucks",
        unit="USD",
        ge=0,
        le=1e8,
        plausible=times(0.4, 3),
        needs=["competitive prices", "firms that leave", "a run longer than market.patience_days"],
    )
    carrier_haulage_share: float = setting(
        0.3,
        "Orders whose ocean carrier hires the truck and pays for the chassis. The rest are merchant haulage",
        ge=0,
        le=1,
        plausible=between(0.15, 0.5),
    )
    carrier_pass_through: float = setting(
        0.5,
        "The share of their costs and savings in the port that ocean carriers pass on in their freight",
        ge=0,
        le=1,
        plausible=between(0.1, 1),
    )
    pass_through_days: int = setting(
        56,
        "The mean time that terminals' charges, and then ocean freight, take to follow a change in cost",
        unit="days",
        ge=1,
        le=3650,
        plausible=times(0.5, 5),
        needs=[any_of("freight that follows costs", "charges that follow costs"), REVIEWS],
    )

    @property
    def is_competitive(self) -> bool:
        return self.prices == "competitive"


class WaitingSettings(Section):
    """What it costs to keep cargo, vessels and containers waiting."""

    cargo_usd_per_teu_day: float = setting(
        80.0,
        "To the shipper, for cargo that is offshore, or ready and not moved",
        unit="USD/day",
        source=_PAPER,
        ge=0,
        le=10_000,
        plausible=times(0.25, 1.5),
    )
    vessel_usd_per_teu_day: float = setting(
        4.0,
        "To the ocean carrier, for imports that are due ashore and still on its vessel",
        unit="USD/day",
        source=f"{_PAPER}: $3 to $5",
        ge=0,
        le=10_000,
        plausible=times(0.75, 2),
    )
    container_usd_per_teu_day: float = setting(
        1.0,
        "To the ocean carrier, for its container while an order has it",
        unit="USD/day",
        ge=0,
        le=10_000,
        plausible=times(0.5, 2.5),
    )


class RoadHarmSettings(Section):
    """What trucks cost the public on the roads, apart from their exhaust."""

    congestion_usd_per_km: float = setting(
        0.17, "Delay to other traffic, by day", unit="USD/km", source=_NAS, ge=0, le=100, plausible=_HARM
    )
    night_congestion_share: float = setting(
        0.25,
        "The part of that which a trip causes at night, or on a day off",
        ge=0,
        le=1,
        plausible=between(0.1, 0.6),
    )
    crashes_usd_per_km: float = setting(
        0.011,
        "Crashes, beyond what insurance pays",
        unit="USD/km",
        source=_NAS,
        ge=0,
        le=100,
        plausible=_HARM,
    )
    wear_usd_per_km: float = setting(
        0.1,
        "Wear on the pavement, under a loaded container",
        unit="USD/km",
        source=_NAS,
        ge=0,
        le=100,
        plausible=times(0.4, 4),
    )


class EmissionSettings(Section):
    """Exhaust, and the harm that it does to the public."""

    file: InputFile = setting(
        None, "A table of coefficients to use in place of the built-in one", restart=True
    )
    co2_usd_per_tonne: float = setting(
        50.0, "Carbon dioxide", unit="USD/t", ge=0, le=1e8, plausible=times(0.4, 4)
    )
    co_usd_per_tonne: float = setting(100.0, "Carbon monoxide", unit="USD/t", ge=0, le=1e8, plausible=_HARM)
    voc_usd_per_tonne: float = setting(
        2000.0, "Volatile organic compounds", unit="USD/t", ge=0, le=1e8, plausible=_HARM
    )
    nox_usd_per_tonne: float = setting(
        16_000.0, "Nitrogen oxides", unit="USD/t", ge=0, le=1e8, plausible=_HARM
    )
    pm25_usd_per_tonne: float = setting(
        730_000.0, "Fine particles", unit="USD/t", ge=0, le=1e8, plausible=_HARM
    )

    def harm_usd(self, pollutant: str, kg: float) -> float:
        return float(getattr(self, f"{pollutant}_usd_per_tonne") * kg / 1000)
