"""Each ocean carrier's empties, by place and type. An export can take only one of its own kind."""

from collections import Counter
from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

from draysim.environment.cargo.orders import Order
from draysim.environment.routing.facilities import EMPTY_DEPOT, Facility


class _Pile(NamedTuple):
    site: Facility
    carrier: str
    size_ft: int
    reefer: bool


class EmptyStocks:
    """The empties that carriers keep for exports, at the terminals and the depot."""

    def __init__(self) -> None:
        self._stock, self._asked_for = Counter[_Pile](), Counter[_Pile]()

    @property
    def at_depot(self) -> Counter[str]:
        """By carrier."""
        counts = Counter[str]()
        for pile, empties in self._stock.items():
            counts[pile.carrier] += empties * (pile.site == EMPTY_DEPOT)
        return counts

    def take_back(self, order: Order, site: Facility) -> None:
        self._stock[_Pile(site, order.carrier, order.size_ft, order.reefer)] += 1

    def give_out(self, order: Order, site: Facility, lenders: Sequence[str]) -> bool:
        """Whether the export's carrier, or one of the `lenders`, had such an empty there."""
        own = _Pile(site, order.carrier, order.size_ft, order.reefer)
        self._asked_for[own] += 1
        piles = (own._replace(carrier=carrier) for carrier in (order.carrier, *lenders))
        if found := next((pile for pile in piles if self._stock[pile]), None):
            self._stock[found] -= 1
        return found is not None

    def ship_surplus(self, days_so_far: int, stock_days: int) -> Counter[str]:
        """Keep what exports need in `stock_days`. Returns those that leave the depot, by carrier."""
        before = self.at_depot
        for pile, empties in self._stock.items():
            self._stock[pile] = min(empties, ceil(self._asked_for[pile] / days_so_far * stock_days))
        return before - self.at_depot
