"""The contracts with which a port starts."""

from collections.abc import Mapping
from math import ceil

import numpy as np

from draysim.environment.cargo.contracts import Contract
from draysim.environment.cargo.demand import Demand
from draysim.environment.geography import Geography
from draysim.environment.random_streams import RandomStreams

_LOTS_PER_FIRM = 4
"""A customer divides its cargo into lots of at most a mean firm's work over this: an assumption."""


def opening_contracts(
    geography: Geography, demand: Demand, firm_sizes: Mapping[str, float], streams: RandomStreams
) -> list[Contract]:
    """In a random order, they are dealt to one firm after another until each has its share."""
    terminals = demand.services.terminals()
    places = np.array([geography.facilities[site] for site in terminals])
    km = np.array([*terminals.values()]) @ geography.roads.between(places[:, None], geography.customers)[1]
    shares = demand.customer_weights / demand.customer_weights.sum()
    lots = [
        (customer, share / count, distance)
        for customer, share, distance in zip(
            geography.customers.tolist(), shares.tolist(), km.tolist(), strict=True
        )
        for count in [max(1, ceil(share * _LOTS_PER_FIRM * len(firm_sizes)))]
        for _ in range(count)
    ]
    draws = streams.stream("contracts")
    lots = [lots[k] for k in draws.permutation(len(lots))]
    parts, sizes = np.array([share for _, share, _ in lots]), np.cumsum([*firm_sizes.values()])
    ranks = np.searchsorted(sizes, np.minimum(parts.cumsum() - parts / 2, 1) * sizes[-1])
    names = list(firm_sizes)
    return [
        Contract(number, *lot, turn=draws.random(), first_firm=names[rank], firm=names[rank])
        for number, (lot, rank) in enumerate(zip(lots, ranks, strict=True))
    ]
