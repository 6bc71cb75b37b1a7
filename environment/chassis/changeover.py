"""How the port's chassis change hands: to a new model's owners over time, or to new pools at once."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import repeat
from math import ceil

from draysim.environment.chassis.models import PoolTerms
from draysim.environment.chassis.pools import Chassis, FleetChanges, Pool, Shipment, Stock
from draysim.environment.shares import apportion


def set_dues(pools: Sequence[Pool], staying: Collection[PoolTerms], kinds: Collection[str]) -> None:
    """Have the pools of the `staying` sorts come to own all the chassis, each its share.

    They also take over the chassis that were to be retired. The others' orders lapse, and their hires end.
    """
    shares = [pool.share * (pool.terms in staying) for pool in pools]
    for kind in kinds:
        owned = [pool.owned(kind) for pool in pools]
        going = apportion(sum(pool.buying.going[kind] for pool in pools), shares)
        for pool, has, part, surplus in zip(pools, owned, apportion(sum(owned), shares), going, strict=True):
            pool.due[kind], pool.buying.going[kind] = part - has, min(surplus, part)
    for pool in pools:
        if pool.terms not in staying:
            pool.buying, pool.hiring = FleetChanges(), FleetChanges(going=pool.hired.copy())


def hand_over(pools: Sequence[Pool], kind: str, days_left: int, draw: float) -> Counter[str]:
    """Move a day's part of the chassis that are due, as far as they stand idle.

    Returns those that had to be towed, by their new owner.
    """
    towed = Counter[str]()
    if not (givers := [pool for pool in pools if pool.due[kind] < 0]):
        return towed
    dues = [max(0, pool.due[kind]) for pool in pools]
    for taker, count in zip(pools, apportion(ceil(sum(dues) / days_left), dues, draw), strict=True):
        for _ in range(count):
            able = [pool for pool in givers if pool.due[kind] < 0 and pool.has_idle(kind)]
            if not able:
                return towed
            giver = min(able, key=lambda pool: pool.due[kind])
            chassis = giver.remove_idle(kind)
            origin = chassis.stock.place
            taker.add(chassis)
            giver.due[kind] += 1
            taker.due[kind] -= 1
            towed[taker.owner] += chassis.stock.place != origin
    return towed


def _weight(pool: Pool, kind: str, old: Sequence[Pool], new: Sequence[Pool]) -> float:
    """An owner keeps what it had, unless others of its sort have come or gone."""
    had = {each.owner: each.fleet[kind] for each in old if each.terms == pool.terms}
    shares = {each.owner: each.share for each in new if each.terms == pool.terms}
    if had.keys() == shares.keys():
        return had[pool.owner]
    return sum(had.values()) * pool.share / sum(shares.values())


def redivide(
    old: Sequence[Pool],
    new: Sequence[Pool],
    kinds: Collection[str],
    open_to: Callable[[Shipment], Sequence[Pool]],
) -> Counter[str]:
    """Divide the same chassis among new pools of the same sorts, towing as few as may be.

    Undelivered orders lapse. Returns the chassis that were towed, by their new owner.
    """
    room: Counter[tuple[Pool, str]] = Counter()
    for kind in kinds:
        parts = apportion(
            sum(pool.fleet[kind] for pool in old), [_weight(each, kind, old, new) for each in new]
        )
        room.update({(pool, kind): part for pool, part in zip(new, parts, strict=True)})

    def rehome(chassis: Chassis, pools: Sequence[Pool]) -> Stock:
        kind, site, place = chassis.kind, chassis.stock.site, chassis.stock.place

        def is_there(pool: Pool) -> bool:
            return site in pool.stocks and pool.stocks[site].place == place

        pool = max(pools, key=lambda pool: (room[pool, kind] > 0 and is_there(pool), room[pool, kind]))
        room[pool, kind] -= 1
        pool.fleet[kind] += 1
        return pool.stocks[site] if is_there(pool) else pool.by_excess(kind)[0]

    # One that is under a container must go to an owner who may carry that container.
    for chassis in [chassis for pool in old for chassis in pool.in_use.values()]:
        assert chassis.shipment is not None
        chassis.stock = rehome(chassis, open_to(chassis.shipment))
        chassis.pool.lend(chassis, chassis.shipment)
    towed: Counter[str] = Counter()
    for pool in old:
        for chassis, for_repair in [*zip(pool.shop, repeat(True)), *zip(pool.idle(), repeat(False))]:
            stock = rehome(chassis, new)
            towed[stock.pool.owner] += stock.place != chassis.stock.place
            stock.today.added += 1
            stock.receive(chassis, for_repair=for_repair)
    for pool in old:
        alike = [each for each in new if each.terms == pool.terms]
        heir = max(alike, key=lambda each: (each.owner == pool.owner, each.fleet.total()))
        heir.rate_usd = pool.rate_usd if heir.owner == pool.owner else heir.rate_usd
        heir.hired = (heir.hired + pool.hired) & heir.fleet
    return towed
