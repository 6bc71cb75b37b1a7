"""What a chassis provider can see."""

from collections.abc import Mapping
from dataclasses import dataclass

from draysim.environment.scenario import Scenario


@dataclass(frozen=True)
class PoolView:
    """What a pool that charges rent knows at a review, from its recent days.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today.
        ownership: `rental` or `terminal`.
        rate_usd: Its present rent for a day.
        cost_usd_per_hire_day: Its costs, over the chassis-days that it hired out.
        utilisation: Chassis-days hired out, over chassis-days owned.
        short_share: The share of open days on which it refused a request.
        rival_rates_usd: Of the other pools that rent to the same firms for the same containers.
    """

    day: int
    scenario: Scenario
    ownership: str
    rate_usd: float
    cost_usd_per_hire_day: float
    utilisation: float
    short_share: float
    rival_rates_usd: tuple[float, ...] = ()


@dataclass(frozen=True)
class StockView:
    """What a chassis provider knows of one kind of chassis at a review.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today.
        ownership: `ocean-carrier`, `coop`, `rental`, `terminal` or `motor-carrier`.
        kind: The length in feet, and whether it is for reefers: `20`, `40` or `40-reefer`.
        fleet: Owned and on order.
        demand: On each recent open day: the most out at once, plus the requests refused. Of a long queue
            of those, only a usual day's requests count, or a tenth if that is more.
        in_repair: In the shop on a usual day.
        rate_usd: The rent for a day, or 0 if the pool charges none.
        cost_usd_per_day: Of owning one.
        used: For a firm that can also rent: the chassis that it had out on each recent day, owned or rented.
        rent_usd: For such a firm: what a day's rent costs it, with the splits that renting adds or saves.
    """

    day: int
    scenario: Scenario
    ownership: str
    kind: str
    fleet: int
    demand: tuple[int, ...]
    in_repair: float
    rate_usd: float
    cost_usd_per_day: float
    used: tuple[int, ...] = ()
    rent_usd: float = 0.0


@dataclass(frozen=True)
class RepositionView:
    """What a chassis provider knows in the morning of one kind of chassis. Each mapping is by place.

    The places are those of the pool that are open today: terminals by name, and perhaps `empty depot`.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today.
        owner: The name of the pool's owner.
        kind: The length in feet, and whether it is for reefers: `20`, `40` or `40-reefer`.
        available: Standing there now, and not in repair.
        shares: The part of the pool's cargo that starts there.
        requests: Trucks that have lately come there for one, in a day.
        km: The drive between two places, by (origin, destination).
    """

    day: int
    scenario: Scenario
    owner: str
    kind: str
    available: Mapping[str, int]
    shares: Mapping[str, float]
    requests: Mapping[str, float]
    km: Mapping[tuple[str, str], float]
