"""Which chassis a pool trucks between its places."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import ceil

from draysim.environment.scenario import Scenario


@dataclass(frozen=True)
class RepositionView:
    """What a chassis provider knows in the morning of one kind of chassis. Each mapping is by place.

    The places are those of the pool that are open today: terminals by name, and perhaps `empty depot`.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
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


def even_out(stocks: RepositionView) -> dict[tuple[str, str], int]:
    """Top up each place that is far short of its due, from the nearest that have more than theirs.

    A place's due is its share of the chassis that stand. It is brought halfway from the least to its due.
    """
    standing, shares = sum(stocks.available.values()), sum(stocks.shares.values())
    due = {place: share and standing * share / shares for place, share in stocks.shares.items()}
    spare = {place: stocks.available[place] - ceil(due[place]) for place in due}
    least = stocks.scenario.chassis.reposition_below_share
    short = [place for place in due if stocks.available[place] < least * due[place]]
    moves = {}
    for place in sorted(short, key=lambda place: stocks.available[place] / due[place]):
        lacking = round(due[place] * (1 + least) / 2) - stocks.available[place]
        for origin in sorted(spare, key=lambda origin: stocks.km[origin, place]):
            if (count := min(lacking, spare[origin])) > 0:
                moves[origin, place] = count
                spare[origin] -= count
                lacking -= count
    return moves
