"""The cargo: vessel calls with their imports, and export bookings.

It is a function of the seed and the demand settings alone. Each order takes one row of a table of
random numbers, so a surge adds orders and leaves the others as they were.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.stats import poisson

from draysim.environment.cargo.orders import Order, Status, chassis_kind
from draysim.environment.parties import Firm
from draysim.environment.random_streams import RandomStreams, exponential_factor
from draysim.environment.routing.itinerary import Site
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.cargo import DemandSettings
from draysim.environment.week import Week

SIZES_FT = (20, 40, 45)
_HEARD_BETWEEN_MINUTES = (7 * 60, 13 * 60)


class Arrivals(NamedTuple):
    orders: list[Order]
    backhaul: list[tuple[int, int]]
    """For each vessel called for today: the day on which it berths, and the boxes that it can load."""


class _Draws(NamedTuple):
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


def carrier_names(demand: DemandSettings) -> list[str]:
    return [f"carrier-{k + 1}" for k in range(demand.carriers)]


def _pick(cumulative: NDArray[np.float64], quantile: float) -> int:
    return int(cumulative.searchsorted(quantile * cumulative[-1], side="right"))


class Demand:
    def __init__(
        self,
        scenario: Scenario,
        streams: RandomStreams,
        customers: NDArray[np.int64],
        weights: NDArray[np.float64],
        firms: Sequence[Firm],
    ) -> None:
        self._streams = streams
        self._week = Week(scenario.demand.working_days_per_week)
        self._customers, self._by_customer = customers, np.cumsum(weights)
        self.customer_weights = weights
        """In proportion to each customer's orders."""
        self._firms, self._by_firm = firms, np.cumsum([firm.share for firm in firms])
        self._by_size = np.cumsum(scenario.demand.size_shares)
        self.carriers = carrier_names(scenario.demand)
        self.carrier_shares = dict.fromkeys(self.carriers, 1 / len(self.carriers))
        self.notes: list[str] = []

        kinds: Counter[str] = Counter()
        for size, share in zip(SIZES_FT, scenario.demand.size_shares, strict=True):
            reefers = scenario.demand.reefer_share if size == 40 else 0
            kinds.update({chassis_kind(size, False): share * (1 - reefers)})
            kinds.update({chassis_kind(size, True): share * reefers})
        self.kind_shares: dict[str, float] = dict(+kinds)

    def usual_day(self, settings: Scenario) -> tuple[float, float]:
        """Mean orders on a working day, and the share of imports among them."""
        return settings.demand.orders_per_day, settings.demand.import_share

    @staticmethod
    def _vessels_due(day: int, settings: Scenario) -> range:
        calls = settings.demand.vessel_calls_per_week
        return range(-(-(day - 1) * calls // 7), -(-day * calls // 7))

    def arrivals(self, day: int, settings: Scenario) -> Arrivals:
        demand = settings.demand
        arrivals = Arrivals([], [])
        for vessel in self._vessels_due(day, settings):
            self._call(vessel + 1, day, settings, arrivals)
        if self._week.is_working(day):
            exports = demand.orders_per_day * (1 - demand.import_share)
            for k, draws in enumerate(self._draw(exports, "exports", day)):
                order = self._order(f"E{day}-{k + 1}", Status.BOOKED, day, draws, settings)
                order.ready_day = self._week.after(day, order.release_days)
                order.due_day = self._week.after(day, settings.tariffs.export_lead_days)
                arrivals.orders.append(order)
        return arrivals

    def _call(self, vessel: int, day: int, settings: Scenario, arrivals: Arrivals) -> None:
        demand = settings.demand
        weekly = demand.orders_per_day * demand.working_days_per_week
        usual = weekly * demand.import_share / demand.vessel_calls_per_week
        mean = usual * settings.conditions.import_factor
        mean *= self._streams.factor(demand.call_size_spread, "call size", vessel)
        late = demand.vessel_delay_days * exponential_factor(self._streams.uniform("vessel delay", vessel))
        berths = day + round(late)
        # The heavier direction sets the size of the ships.
        slots = weekly * max(demand.import_share, 1 - demand.import_share) / demand.vessel_calls_per_week
        arrivals.backhaul.append((berths, round(slots * settings.terminal.backhaul_ratio)))
        for k, draws in enumerate(self._draw(mean, "imports", vessel)):
            order = self._order(f"I{vessel}-{k + 1}", Status.ON_VESSEL, day, draws, settings)
            order.ashore_day = berths + int(draws.ashore * demand.discharge_days)
            arrivals.orders.append(order)

    def _draw(self, mean: float, *key: str | int) -> list[_Draws]:
        count = int(poisson.ppf(self._streams.uniform("count", *key), mean)) if mean else 0
        return self._draw_exactly(count, *key)

    def _draw_exactly(self, count: int, *key: str | int) -> list[_Draws]:
        return [
            _Draws(*row) for row in self._streams.stream(*key).random((count, len(_Draws._fields))).tolist()
        ]

    def _order(self, name: str, status: Status, day: int, draws: _Draws, settings: Scenario) -> Order:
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
            carrier=self.carriers[int(draws.carrier * len(self.carriers))],
            size_ft=size,
            reefer=size == 40 and draws.reefer < demand.reefer_share,
            live=draws.live < settings.warehouses.live_share,
            ordered_day=day,
            status=status,
            release_days=int(release + draws.rounding),
            heard_minute=first + (last - first) * draws.heard / demand.same_day_share if same_day else 0.0,
            empty_site=Site.EMPTY_DEPOT if at_depot else Site.TERMINAL,
            reusable=not is_import or draws.reusable < demand.street_turn_share,
        )
