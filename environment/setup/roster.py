"""The firms with which a port starts: the user's table, else those that its orders name, else generated."""

from collections import Counter
from collections.abc import Sequence

from draysim.environment.parties import Firm
from draysim.environment.scenario import Scenario
from draysim.environment.setup.own_tables import OwnTables
from draysim.environment.shares import apportion_to_all


def firm_sizes(scenario: Scenario, own: OwnTables) -> dict[str, float]:
    """Each firm by name, in proportion to its part of the orders that name no firm."""
    if own.firms:
        return {
            firm.name: firm.trucks + firm.owner_operators if firm.share is None else firm.share
            for firm in own.firms.firms
        }
    if named := _named_orders(own):
        return dict(named)
    return {f"firm-{rank}": rank**-scenario.firms.size_skew for rank in range(1, scenario.firms.count + 1)}


def roster(scenario: Scenario, own: OwnTables, yards: Sequence[int]) -> list[Firm]:
    """The firms of `firm_sizes`, each at its yard."""
    sizes = firm_sizes(scenario, own)
    total = sum(sizes.values())
    shares = [size / total for size in sizes.values()]
    if own.orders and (named := _named_orders(own)):
        orders = len(own.orders.orders)
        unnamed = orders - named.total()
        shares = [(named[name] + unnamed * share) / orders for name, share in zip(sizes, shares, strict=True)]
    if own.firms:
        means = [(row.trucks, row.owner_operators, row.overhead_usd_per_order) for row in own.firms.firms]
    else:
        counts = scenario.firms.trucks, scenario.owner_operators.count
        trucks, owner_operators = (apportion_to_all(count, shares) for count in counts)
        means = [(*fleets, None) for fleets in zip(trucks, owner_operators, strict=True)]
    return [
        Firm(name, yard, share, *own_means)
        for name, yard, share, own_means in zip(sizes, yards, shares, means, strict=True)
    ]


def _named_orders(own: OwnTables) -> Counter[str]:
    return Counter(order.firm for order in own.orders.orders if order.firm) if own.orders else Counter()
