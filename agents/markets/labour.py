"""How owner-operators hear of pay, move between firms, and leave or enter the trade."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from statistics import fmean
from typing import TYPE_CHECKING

from draysim.agents.firm.agent import DrayageFirm
from draysim.agents.owner_operator import OwnerOperator
from draysim.environment.parties import Role
from draysim.environment.port import Port
from draysim.environment.random_streams import lognormal_factor
from draysim.environment.records.rows import TourRow
from draysim.environment.shares import apportion

if TYPE_CHECKING:
    from draysim.agents.model import BasePortModel

_WORTH_A_CHANGE = 1.15
"""Nobody changes firm for less than this many times what they have: an assumption."""

_IDLE_RESTLESSNESS = 4
"""A driver who does not earn the cost of the truck weighs leaving this many times as often: an assumption."""

_ONLOOKERS_AMONG_TOP = 0.2
"""Onlookers have floors like those of this share of the first drivers: an assumption."""


class LabourMarket:
    """Its people are always the same: the first drivers, and as many again who could be drawn in."""

    def __init__(self, model: "BasePortModel", firms: Mapping[str, DrayageFirm]) -> None:
        self._model, self._port, self._firms = model, model.port, firms
        self._earned_usd: defaultdict[str, float] = defaultdict(float)
        """Word of mouth: what all of a firm's owner-operators make on an open day, after running costs."""
        self._usd_per_hour: dict[str, float] = {}
        """And what they make for an hour of work."""
        self._usd_per_job = 0.0
        employers = [firm.name for firm in self._port.firms.values() for _ in range(firm.owner_operators)]
        self._floor_factors = {
            (name := f"driver-{k + 1}"): _floor_factor(self._port, name, is_onlooker=k >= len(employers))
            for k in range(2 * len(employers))
        }
        self.drivers = [self._driver(*pair) for pair in zip(self._floor_factors, employers, strict=False)]

    def _driver(self, name: str, firm: str) -> OwnerOperator:
        return self._model._class_of(OwnerOperator)(self._model, name, firm, self._floor_factors[name])

    def by_firm(self) -> defaultdict[str, list[OwnerOperator]]:
        rosters = defaultdict(list)
        for driver in self.drivers:
            rosters[driver.firm].append(driver)
        return rosters

    def offers(self) -> defaultdict[str, list[OwnerOperator]]:
        """Who will work today, by firm."""
        return defaultdict(
            list, {f: [d for d in roster if d.offers_to_work()] for f, roster in self.by_firm().items()}
        )

    def _tours(self) -> dict[str, TourRow]:
        return {
            tour.owner: tour for tour in self._port.records.tours.today if tour.role is Role.OWNER_OPERATOR
        }

    def settle(self) -> None:
        """Each driver pays for its truck, and bears the time that it worked."""
        tours = self._tours()
        for driver in self.drivers:
            if not self._port.is_day_off:
                driver.pay_for_truck()
            driver.count_time(tours.get(driver.name))

    def spread_the_word(self) -> dict[str, float | None]:
        """Returns today's earnings for an hour at each firm that has owner-operators; None if none worked."""
        tours, rate = self._tours(), self._port.settings_today.adaptation.learning_rate
        rosters, total_usd, today = self.by_firm(), 0.0, {}
        for firm in self._firms:
            working = [driver for driver in rosters[firm] if driver.name in tours]
            usd = sum(driver.earned_usd_today for driver in working)
            hours = sum(tours[driver.name].returned - tours[driver.name].left for driver in working) / 60
            for driver in rosters[firm]:
                today[firm] = usd / hours if hours else None
                driver.learn(tours.get(driver.name), today[firm])
            self._earned_usd[firm] += rate * (usd - self._earned_usd[firm])
            usual = self._usd_per_hour.pop(firm, None)
            if hours:
                self._usd_per_hour[firm] = (
                    usd / hours if usual is None else usual + rate * (usd / hours - usual)
                )
            total_usd += usd
        if jobs := sum(tour.jobs for tour in tours.values()):
            self._usd_per_job = total_usd / jobs
        return today

    def disband(self, firm: str, won: Mapping[str, float]) -> None:
        """A closed firm's drivers follow its work: the part of it that each other firm has `won`."""
        self._usd_per_hour.pop(firm, None)
        roster = self.by_firm()[firm]
        counts = apportion(len(roster), [*won.values()] if any(won.values()) else [1.0] * len(won))
        for driver, other in zip(
            roster, Counter(dict(zip(won, counts, strict=True))).elements(), strict=True
        ):
            driver.join(other)

    def _prospects(self) -> dict[str, float]:
        """What a newcomer could net in a day at each firm: a share of its work, done and left undone."""
        rosters, truck_usd = self.by_firm(), self._port.settings_today.owner_operators.truck_usd_per_day
        prospects = {}
        for name, firm in self._firms.items():
            undone_usd = firm.jobs_short_of_trucks * self._usd_per_job
            # However much is left undone, one driver can do only a few jobs of it.
            undone_usd = min(undone_usd, (len(rosters[name]) + 1) * self._usd_per_job)
            prospects[name] = (self._earned_usd[name] + undone_usd) / (len(rosters[name]) + 1) - truck_usd
        return prospects

    def review(self) -> None:
        prospects, outside = self._prospects(), self._floor_factors.copy()
        for driver in list(self.drivers):
            del outside[driver.name]
            self._weigh_a_change(driver, prospects)
        for name, factor in outside.items() if self._port.settings_today.adaptation.enter_and_leave else ():
            self._weigh_entering(name, factor, prospects)

    def _is_restless(self, name: str, times: int = 1) -> bool:
        share = times * self._port.settings_today.owner_operators.turnover_share
        return self._port.streams.uniform("restless", name, self._port.day) < share

    def _heard_of(self, name: str) -> str:
        """One hears of firms in proportion to their size and their renown."""
        port = self._port
        odds = [firm.share + port.haulage.renown[firm.name] for firm in port.firms.values()]
        return list(port.firms)[apportion(1, odds, port.streams.uniform("heard of", name, port.day)).index(1)]

    def _weigh_a_change(self, driver: OwnerOperator, prospects: Mapping[str, float]) -> None:
        settings, usual = self._port.settings_today, driver.usual_net_usd
        if usual is None or not self._is_restless(driver.name, _IDLE_RESTLESSNESS if usual < 0 else 1):
            return
        other = self._heard_of(driver.name)
        living = settings.owner_operators.living_hours_per_day * driver.floor_usd_per_hour
        is_better = other != driver.firm and prospects[other] > _WORTH_A_CHANGE * max(usual, living)
        if settings.adaptation.choose_firm and is_better:
            driver.join(other)
        elif settings.adaptation.enter_and_leave and usual < living:
            self.drivers.remove(driver)
            driver.remove()

    def _weigh_entering(self, name: str, floor_factor: float, prospects: Mapping[str, float]) -> None:
        """The work must pay a living, and each hour its floor. A firm with no drivers may pay the usual."""
        if not self._is_restless(name):
            return
        terms, firm = self._port.settings_today.owner_operators, self._heard_of(name)
        floor = floor_factor * terms.floor_usd_per_hour
        usd_per_hour = self._usd_per_hour.get(firm) or fmean(self._usd_per_hour.values() or [floor])
        if prospects[firm] > terms.living_hours_per_day * floor and usd_per_hour >= floor:
            self.drivers.append(self._driver(name, firm))


def _floor_factor(port: Port, name: str, *, is_onlooker: bool) -> float:
    """Those who stay out of the trade do so because their time is worth more than most drivers'."""
    quantile = port.streams.uniform("floor", name)
    if is_onlooker:
        quantile = 1 - _ONLOOKERS_AMONG_TOP * (1 - quantile)
    return lognormal_factor(port.scenario.owner_operators.floor_spread, quantile)
