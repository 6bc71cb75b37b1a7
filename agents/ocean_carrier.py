"""An ocean carrier, which passes its costs on in its freight, and names the chassis where it may."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import TYPE_CHECKING

from draysim.agents.costs import CostRecord, step_toward
from draysim.agents.stakeholder import Stakeholder
from draysim.environment.chassis.models import Ownership
from draysim.environment.parties import SHIPPERS
from draysim.environment.records.ledger import Item
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.quick_start import is_settling

if TYPE_CHECKING:
    from draysim.agents.model import BasePortModel


@dataclass(frozen=True)
class FreightView:
    """What an ocean carrier knows at a review. Dollars are for one loaded container.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        carrier: Its name.
        freight_usd: The part of its freight that pays for this port. None until it has first set that.
        cost_usd: What it has lately borne here for handling, chassis, empties and waiting, less delay fees.
    """

    day: int
    scenario: Scenario
    carrier: str
    freight_usd: float | None
    cost_usd: float


def pass_costs_on(carrier: FreightView) -> float:
    """Its first freight has its share of the cost in it. Later changes in cost follow with a lag."""
    share = carrier.scenario.market.carrier_pass_through
    aim_usd = max(0.0, share * carrier.cost_usd)
    if carrier.freight_usd is None or not share:
        return aim_usd
    return step_toward(aim_usd, carrier.freight_usd, carrier.scenario)


@dataclass(frozen=True)
class LessorView:
    """What an ocean carrier knows of the lessors, on a morning on which box rules let it name one.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        carrier: Its name.
        named: The lessor that it has named so far. At first the carriers are dealt among the lessors.
        rates_usd: Each lessor's rent for a day, by name.
    """

    day: int
    scenario: Scenario
    carrier: str
    named: str
    rates_usd: Mapping[str, float]


def keep_unless_dearer(lessors: LessorView) -> str:
    rates, liking_usd = lessors.rates_usd, lessors.scenario.chassis.lessor_liking_usd
    return min(rates, key=lambda name: rates[name] - liking_usd * (name == lessors.named))


class OceanCarrier(Stakeholder, kind="ocean_carrier"):
    """A shipping line. Give a subclass as `Rules(ocean_carrier=...)`.

    Attributes:
        name: As in the tables.
        model: The `PortModel`.
    """

    def __init__(self, model: "BasePortModel", name: str) -> None:
        super().__init__(model, name)
        self._costs = CostRecord()
        self._freight_usd: float | None = None
        shares = self._port.demand.services.terminals(name)
        charges = [self._port.terminals[site].settings.fees.handling_usd for site in shares]
        self._first_guess_usd = fmean(charges, [*shares.values()])
        """Until it knows its costs, it counts the terminals' opening charges alone."""
        self._elsewhere_usd: float | None = None
        """Its cost of a move in another port, beyond freight: what that first was here."""

    @property
    def _scale(self) -> float:
        return self._port.sample.weight

    @property
    def freight_usd(self) -> float:
        """The part of its freight for one container that pays for this port."""
        if self._freight_usd is not None:
            return self._freight_usd
        return self._port.settings_today.market.carrier_pass_through * self._first_guess_usd

    def decide_freight(self, carrier: FreightView) -> float:
        """Set the part of its freight that pays for this port, at a review.

        Args:
            carrier: What it knows, as a `FreightView`.

        Returns:
            What shippers pay it for each loaded container, in USD.
        """
        if (rule := self.model.rules.freight) is not None:
            return rule(carrier)
        return pass_costs_on(carrier)

    def decide_lessor(self, lessors: LessorView) -> str | None:
        """Name the lessor for its new orders, each morning on which `chassis.box_rules` lets it.

        An order whose contract includes a chassis of the carrier's or the co-op's is bound to that instead.

        Args:
            lessors: What it knows, as a `LessorView`.

        Returns:
            A lessor's name, or None to leave the choice to the trucking firm.
        """
        if (rule := self.model.rules.lessor) is not None:
            return rule(lessors)
        return keep_unless_dearer(lessors)

    def name_lessor(self) -> None:
        port, supply = self._port, self._port.supply
        lessors = (pool for pool in supply.for_rent if pool.ownership is Ownership.RENTAL)
        rates = {pool.owner: pool.rate_usd for pool in lessors if pool.terms in supply.shares}
        named = supply.named_lessors.pop(self.name, None)
        if rates and supply.settings.box_rules != "none":
            dealt = list(rates)[port.demand.carriers.index(self.name) % len(rates)]
            view = LessorView(
                port.day, port.settings_today, self.name, named if named in rates else dealt, rates
            )
            supply.named_lessors[self.name] = self._ask(self.decide_lessor, view).name([*rates, None])

    def settle(self) -> None:
        """Note the day's costs, bill its freight, and bear its costs in other ports."""
        port, ledger = self._port, self._port.ledger
        moves = sum(order.carrier == self.name for order in port.turnover.loaded_moves)
        self._costs.note(port, self.name, moves)
        ledger.charge(SHIPPERS, self.name, Item.FREIGHT, moves * self.freight_usd)
        if diverted := sum(order.carrier == self.name for order in port.turnover.diverted):
            ledger.unbilled_today[self.name] += diverted * (self._elsewhere_usd or 0.0)

    def review(self) -> None:
        if (cost_usd := self._costs.usd_per_move()) is not None:
            if self._elsewhere_usd is None or is_settling(self._port.settings_today, self._port.day):
                self._elsewhere_usd = max(0.0, cost_usd - self.freight_usd)
            view = FreightView(
                self._port.day, self._port.settings_today, self.name, self._freight_usd, cost_usd
            )
            self._freight_usd = self._ask(self.decide_freight, view).amount("a price")
