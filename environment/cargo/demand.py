"""The cargo: vessel calls with their imports, and export bookings.

It is a function of the seed and the demand settings alone. Each order takes one row of a table of
random numbers, so a surge adds orders and leaves the others as they were.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.stats import poisson

from draysim.environment.cargo.carriers import Service, Services
from draysim.environment.cargo.orders import Contract, Order, Status, chassis_kind
from draysim.environment.parties import Firm
from draysim.environment.random_streams import RandomStreams, exponential_factor
from draysim.environment.routing.facilities import EMPTY_DEPOT, Facility
from draysim.environment.sample import WHOLE, Sample
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.cargo import DemandSettings
from draysim.environment.week import Week

SIZES_FT = (20, 40, 45)
_HEARD_BETWEEN_MINUTES = (7 * 60, 13 * 60)


class Vessel(NamedTuple):
    """One vessel's call at a terminal."""

    terminal: Facility
    berth_day: int
    """The day on which it berths."""
    usual_boxes: float
    """The mean containers of a call, in the heavier direction, which sets the size of the ships."""


class Arrivals(NamedTuple):
    """The orders that are placed on one day, and the vessels that are scheduled for it."""

    orders: list[Order]
    vessels: list[Vessel]
    """Each is scheduled for this day, though it may berth later."""


class Shipping(NamedTuple):
    """The ocean side of a port: its carriers, their services, and how often vessels call."""

    carriers: list[str]
    services: Services
    calls_per_week: Sequence[int]
    """The vessel calls at each terminal, by its number."""


class _OrderDraws(NamedTuple):
    """The random numbers behind one order."""

    customer: float
    firm: float
    carrier: float
    size: float
    reefer: float
    live: float
    ashore: float
    release: float
    rounding: float
    heard: float
    reusable: float


def heavier_share(import_share: float, settings: Scenario) -> float:
    """Of the usual orders, the share for which ships have room. Those that bring a surge can take more."""
    return max(import_share * max(1.0, settings.conditions.import_factor), 1 - import_share)


def _pick(cumulative: Sequence[float], quantile: float) -> int:
    return bisect_right(cumulative, quantile * cumulative[-1])


class Demand:
    """Generates each day's orders and vessel calls."""

    def __init__(
        self,
        scenario: Scenario,
        streams: RandomStreams,
        customers: NDArray[np.int64],
        weights: NDArray[np.float64],
        firms: Sequence[Firm],
        shipping: Shipping,
        sample: Sample = WHOLE,
    ) -> None:
        self._streams, self._sample = streams, sample
        self._week = Week(scenario.demand.working_days_per_week)
        self._customers, self._by_customer = customers, np.cumsum(weights).tolist()
        self.customer_weights = weights
        """A weight for each customer, in proportion to its orders."""
        self._firms, self._by_firm = firms, list(accumulate(firm.share for firm in firms))
        self._by_size = list(accumulate(scenario.demand.size_shares))
        self.carriers, self.services, self._calls_per_week = shipping
        self.notes: list[str] = []

        kinds: Counter[str] = Counter()
        for size, share in zip(SIZES_FT, scenario.demand.size_shares, strict=True):
            reefers = scenario.demand.reefer_share if size == 40 else 0
            kinds.update({chassis_kind(size, False): share * (1 - reefers)})
            kinds.update({chassis_kind(size, True): share * reefers})
        self.kind_shares: dict[str, float] = dict(+kinds)

    def keep_to(self, contracts: Sequence[Contract]) -> None:
        """Draw the orders' customers from those who have these contracts."""
        places = self._customers.searchsorted([contract.customer for contract in contracts])
        shares = np.bincount(places, [contract.share for contract in contracts], len(self._customers))
        self._by_customer = shares.cumsum().tolist()

    def usual_day(self, settings: Scenario) -> tuple[float, float]:
        """The whole port's mean orders on a working day, and the share of imports among them."""
        return settings.demand.orders_per_day, settings.demand.import_share

    @cached_property
    def carrier_shares(self) -> dict[str, float]:
        shares = self.services.shares.items()
        return {name: sum(share for s, share in shares if s.carrier == name) for name in self.carriers}

    def usual_returns(self, settings: Scenario) -> dict[tuple[str, str], float]:
        """Empties that go back to terminals on a working day, by carrier and kind of chassis."""
        orders, import_share = self.usual_day(settings)
        empties = orders * import_share * (1 - settings.yards.empties_off_terminal_share)
        return {
            (carrier, kind): empties * share * part
            for carrier, share in self.carrier_shares.items()
            for kind, part in self.kind_shares.items()
        }

    def _vessels_due(self, day: int, settings: Scenario) -> Iterator[tuple[int, Facility, float]]:
        """Each vessel scheduled for a day: its number, its terminal, and the orders that it stands for.

        The terminals' calls are staggered through the week.
        """
        terminals = len(self._calls_per_week)
        weekly = self.usual_day(settings)[0] * settings.demand.working_days_per_week
        for terminal, share in self.services.terminals().items():
            calls = self._calls_per_week[terminal.number]
            first, last = (
                -((7 * terminal.number - d * calls * terminals) // (7 * terminals)) for d in (day - 1, day)
            )
            for call in range(first, last):
                yield call * terminals + terminal.number + 1, terminal, weekly * share / calls

    def arrivals(self, day: int, settings: Scenario) -> Arrivals:
        demand = settings.demand
        arrivals = Arrivals([], [])
        for number, terminal, orders in self._vessels_due(day, settings):
            late = demand.vessel_delay_days * exponential_factor(
                self._streams.uniform("vessel delay", number)
            )
            boxes = orders * heavier_share(demand.import_share, settings) * self._sample.share
            arrivals.vessels.append(vessel := Vessel(terminal, day + round(late), boxes))
            mean = orders * demand.import_share * settings.conditions.import_factor
            mean *= self._streams.factor(demand.call_size_spread, "call size", number)
            for k, draws in self._draw(mean, demand, "imports", number):
                service = self.services.draw(draws.carrier, terminal)
                order = self._order(f"I{number}-{k + 1}", Status.ON_VESSEL, day, draws, service, settings)
                order.ashore_day = vessel.berth_day + int(draws.ashore * demand.discharge_days)
                arrivals.orders.append(order)
        if self._week.is_working(day):
            exports = demand.orders_per_day * (1 - demand.import_share)
            for k, draws in self._draw(exports, demand, "exports", day):
                service = self.services.draw(draws.carrier)
                order = self._order(f"E{day}-{k + 1}", Status.BOOKED, day, draws, service, settings)
                order.ready_day = self._week.after(day, order.release_days)
                order.due_day = self._week.after(day, settings.tariffs.export_lead_days)
                arrivals.orders.append(order)
        return arrivals

    def _draw(self, mean: float, demand: DemandSettings, *key: str | int) -> list[tuple[int, _OrderDraws]]:
        """The sample's part of the port's orders, each with its number among those.

        They are taken at even steps through a sorted list, so that each day, terminal and size gets its
        share, with less chance in it than a small port would have.
        """
        count = int(poisson.ppf(self._streams.uniform("count", *key), mean)) if mean else 0
        table = self._streams.stream(*key).random((count, len(_OrderDraws._fields)))
        draws = dict(zip(_OrderDraws._fields, table.T, strict=True))
        if key[0] == "imports":
            release = np.floor(draws["rounding"] - demand.release_days * np.log1p(-draws["release"]))
            first = np.floor(draws["ashore"] * demand.discharge_days) + release
        else:
            first = np.cumsum([*self.services.terminals().values()]).searchsorted(draws["carrier"])
        size = np.searchsorted(self._by_size, draws["size"] * self._by_size[-1])
        in_order = np.lexsort((draws["customer"], draws["reefer"] < demand.reefer_share, size, first))
        is_taken = np.array(self._sample.parts([1] * count, self._streams.uniform("sample", *key)), bool)
        taken = np.sort(in_order[is_taken])
        return [(k, _OrderDraws(*row)) for k, row in zip(taken.tolist(), table[taken].tolist(), strict=True)]

    def _draw_exactly(self, count: int, *key: str | int) -> list[_OrderDraws]:
        return [
            _OrderDraws(*row)
            for row in self._streams.stream(*key).random((count, len(_OrderDraws._fields))).tolist()
        ]

    def _order(
        self, name: str, status: Status, day: int, draws: _OrderDraws, service: Service, settings: Scenario
    ) -> Order:
        demand, is_import = settings.demand, status is Status.ON_VESSEL
        size = SIZES_FT[_pick(self._by_size, draws.size)]
        release = demand.release_days * exponential_factor(draws.release) if is_import else 0
        first, last = _HEARD_BETWEEN_MINUTES
        same_day = draws.heard < demand.same_day_share
        at_depot = self._streams.uniform("empty site", name) < settings.yards.empties_off_terminal_share
        return Order(
            container=name,
            is_import=is_import,
            customer=int(self._customers[_pick(self._by_customer, draws.customer)]),
            firm=self._firms[_pick(self._by_firm, draws.firm)].name,
            carrier=service.carrier,
            terminal=service.terminal,
            size_ft=size,
            reefer=size == 40 and draws.reefer < demand.reefer_share,
            live=draws.live < settings.warehouses.live_share,
            ordered_day=day,
            status=status,
            release_days=int(release + draws.rounding),
            heard_minute=first + (last - first) * draws.heard / demand.same_day_share if same_day else 0.0,
            empty_site=EMPTY_DEPOT if at_depot else None,
            reusable=not is_import or draws.reusable < demand.street_turn_share,
            ocean_draw=(terms := self._streams.uniform("contract", name)),
            carrier_haulage=terms < settings.market.carrier_haulage_share,
        )
