"""Settings for the market in which firms compete for customers."""

from typing import Literal

from draysim.environment.scenario.plausible import between, plus, times
from draysim.environment.scenario.section import Section, setting


class MarketSettings(Section):
    """How haulage is priced, and how firms win and lose their customers."""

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
    )
    rivals: int = setting(
        3,
        "Other firms that a customer draws at random to ask for quotes. One may be drawn twice",
        ge=1,
        le=20,
        plausible=plus(-1, 2),
    )
    preference_usd: float = setting(
        50.0,
        "The spread of customers' liking for firms: a quote this much higher cuts a firm's odds by 63%",
        unit="USD/order",
        gt=0,
        le=10_000,
        plausible=times(0.5, 2),
    )
    scarcity_markup: float = setting(
        0.3,
        "What a firm adds to its quote if all its work waits for a truck, or takes off if all its trucks do",
        ge=0,
        le=0.9,
        plausible=between(0.1, 0.5),
    )
    entry_margin: float = setting(
        0.1,
        "The profit of the smaller firms, as a share of their revenue, that draws in a new one",
        ge=0,
        le=1,
        plausible=between(0.05, 0.2),
    )
    patience_days: int = setting(
        182,
        "Days of losses after which a firm thinks of leaving",
        unit="days",
        ge=14,
        le=3650,
        plausible=times(0.5, 2),
    )
    exit_chance: float = setting(
        0.1,
        "The chance that a firm that has lost money for its days of patience leaves at a review",
        ge=0,
        le=1,
        plausible=between(0.05, 0.3),
    )
    entrants_per_firm: float = setting(
        0.02,
        "Those who weigh starting a firm at a review, for each firm in the trade",
        ge=0,
        le=1,
        plausible=times(0.5, 2),
    )
    least_entrants: float = setting(
        0.25,
        "The least mean number who weigh starting a firm at a review, however few the firms",
        ge=0,
        le=100,
        plausible=times(0.5, 2),
    )
    most_won_share: float = setting(
        0.8,
        "However many bids it wins, a firm prices as if it won no more than this share",
        ge=0,
        lt=1,
        plausible=between(0.6, 0.9),
    )
    bids_remembered: int = setting(
        40,
        "About this many recent bids shape what a firm expects of the next",
        ge=1,
        le=100_000,
        plausible=times(0.5, 2),
    )
    orders_to_learn_cost: int = setting(
        50,
        "Weeks in which a firm hauled this many orders weigh as much as all that it knew of its costs before",
        ge=1,
        le=1_000_000,
        plausible=times(0.5, 2),
    )
    orders_to_judge_firm: int = setting(
        10,
        "A customer who has placed this many orders puts half of the delay that it met down to its firm",
        ge=1,
        le=1_000_000,
        plausible=times(0.5, 3),
    )

    @property
    def is_competitive(self) -> bool:
        return self.prices == "competitive"
