"""Where owner-operators hear of each firm's pay, and from where new ones come."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import partial
from statistics import fmean
from typing import TYPE_CHECKING

from mesa.agent import AgentSet

from draysim.agents.answers import RuleAnswer
from draysim.agents.firm.agent import DrayageFirm
from draysim.agents.owner_operator import DriverEntryView, OwnerOperator, enters_for_a_living, is_restless
from draysim.environment.parties import Role
from draysim.environment.port import Port
from draysim.environment.random_streams import lognormal_factor
from draysim.environment.records.rows import TourRow
from draysim.environment.shares import apportion

if TYPE_CHECKING:
    from draysim.agents.model import BasePortModel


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
        for name, firm in zip(self._floor_factors, employers, strict=False):
            self._add_driver(name, firm)

    def _add_driver(self, name: str, firm: str) -> None:
        self._model._class_of(OwnerOperator)(self._model, name, firm, self._floor_factors[name])

    @property
    def _drivers(self) -> AgentSet:
        return self._model._agents_of(OwnerOperator)

    def by_firm(self) -> defaultdict[str, list[OwnerOperator]]:
        rosters = defaultdict(list)
        for driver in self._drivers:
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
        for driver in self._drivers:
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

    def split(self, parent: str, firm: str, part: float) -> None:
        """That part of a firm's drivers go with the people who leave it to start another."""
        roster = self.by_firm()[parent]
        for driver in roster[len(roster) - round(part * len(roster)) :]:
            driver.join(firm)
        self._earned_usd[firm] = part * self._earned_usd[parent]
        self._earned_usd[parent] *= 1 - part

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
        """Drivers weigh a change, and then those who are outside the trade weigh entering it."""
        hears_of = partial(self._heard_of, self._prospects())
        inside = set(self._drivers.get("name"))
        self._drivers.do("review", hears_of)
        for name in self._floor_factors:
            if name not in inside and is_restless(self._port, name):
                self._invite(name, *hears_of(name))

    def _heard_of(self, prospects: Mapping[str, float], name: str) -> tuple[str, float]:
        """A firm, with its prospects. One hears of firms in proportion to their size and their reputation."""
        port = self._port
        odds = [firm.share + port.haulage.reputation[firm.name] for firm in port.firms.values()]
        firm = list(port.firms)[apportion(1, odds, port.streams.uniform("heard of", name, port.day)).index(1)]
        return firm, prospects[firm]

    def _invite(self, name: str, firm: str, net_usd: float) -> None:
        day, settings = self._port.day, self._port.settings_today
        floor = self._floor_factors[name] * settings.owner_operators.floor_usd_per_hour
        usd_per_hour = self._usd_per_hour.get(firm) or fmean(self._usd_per_hour.values() or [floor])
        own = self._model.rules.driver_entry
        rule = enters_for_a_living if own is None else own
        if RuleAnswer(
            rule(DriverEntryView(day, settings, firm, net_usd, usd_per_hour, floor)), rule, day
        ).choice():
            self._add_driver(name, firm)


def _floor_factor(port: Port, name: str, *, is_onlooker: bool) -> float:
    """Those who stay out of the trade do so because their time is worth more than most drivers'."""
    quantile = port.streams.uniform("floor", name)
    if is_onlooker:
        quantile = 1 - port.scenario.owner_operators.entrant_top_share * (1 - quantile)
    return lognormal_factor(port.scenario.owner_operators.floor_spread, quantile)
