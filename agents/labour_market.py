"""How owner-operators hear of pay, move between firms, and leave or enter the trade."""

from collections import defaultdict
from collections.abc import Mapping
from typing import TYPE_CHECKING

from draysim.agents.firm import DrayageFirm
from draysim.agents.owner_operator import OwnerOperator, floor_factor
from draysim.environment.parties import Role
from draysim.environment.records.rows import TourRow

if TYPE_CHECKING:
    from draysim.agents.model import BasePortModel

_WORTH_A_CHANGE = 1.15
"""Nobody changes firm, or enters the trade, for less than this many times what they have: an assumption."""


class LabourMarket:
    def __init__(self, model: "BasePortModel", firms: Mapping[str, DrayageFirm]) -> None:
        self._model, self._port, self._firms = model, model.port, firms
        self.drivers: list[OwnerOperator] = []
        self._earned_usd = dict.fromkeys(firms, 0.0)
        """Word of mouth: what all of a firm's owner-operators make on an open day, after running costs."""
        self._usd_per_job = 0.0
        for firm in firms:
            for _ in range(self._port.firms[firm].owner_operators):
                self.drivers.append(OwnerOperator(model, f"driver-{len(self.drivers) + 1}", firm))

    def _by_firm(self) -> defaultdict[str, list[OwnerOperator]]:
        rosters = defaultdict(list)
        for driver in self.drivers:
            rosters[driver.firm].append(driver)
        return rosters

    def offers(self) -> defaultdict[str, list[OwnerOperator]]:
        """Who will work today, by firm."""
        return defaultdict(
            list, {f: [d for d in roster if d.offers_to_work()] for f, roster in self._by_firm().items()}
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

    def spread_the_word(self) -> None:
        tours = self._tours()
        rate, rosters, total_usd = self._port.settings_today.adaptation.learning_rate, self._by_firm(), 0.0
        for firm in self._firms:
            working = [driver for driver in rosters[firm] if driver.name in tours]
            usd = sum(driver.earned_usd_today for driver in working)
            hours = sum(tours[driver.name].returned - tours[driver.name].left for driver in working) / 60
            for driver in rosters[firm]:
                driver.learn(tours.get(driver.name), usd / hours if hours else None)
            self._earned_usd[firm] += rate * (usd - self._earned_usd[firm])
            total_usd += usd
        if jobs := sum(tour.jobs for tour in tours.values()):
            self._usd_per_job = total_usd / jobs

    def _prospects(self) -> dict[str, float]:
        """What a newcomer could net in a day at each firm: a share of its work, done and left undone."""
        rosters, truck_usd = self._by_firm(), self._port.settings_today.owner_operators.truck_usd_per_day
        prospects = {}
        for name, firm in self._firms.items():
            undone_usd = firm.jobs_short_of_trucks * self._usd_per_job
            # However much is left undone, one driver can do only a few jobs of it.
            undone_usd = min(undone_usd, (len(rosters[name]) + 1) * self._usd_per_job)
            prospects[name] = (self._earned_usd[name] + undone_usd) / (len(rosters[name]) + 1) - truck_usd
        return prospects

    def review(self) -> None:
        port, settings = self._port, self._port.settings_today
        terms, adaptation, prospects = settings.owner_operators, settings.adaptation, self._prospects()

        def heard_of(name: str) -> str:
            """One hears of firms in proportion to their size."""
            shares = [firm.share for firm in port.firms.values()]
            return list(port.firms)[
                port.streams.stream("heard of", name, port.day).choice(len(shares), p=shares)
            ]

        for driver in list(self.drivers):
            usual = driver.usual_net_usd
            if (
                usual is None
                or port.streams.uniform("restless", driver.name, port.day) >= terms.turnover_share
            ):
                continue
            other, living = heard_of(driver.name), terms.living_hours_per_day * driver.floor_usd_per_hour
            if (
                adaptation.choose_firm
                and other != driver.firm
                and prospects[other] > _WORTH_A_CHANGE * max(usual, living)
            ):
                driver.join(other)
            elif adaptation.enter_and_leave and usual < living:
                self.drivers.remove(driver)
                driver.remove()

        at_start = sum(firm.owner_operators for firm in port.firms.values())
        onlookers = round(terms.turnover_share * at_start) * adaptation.enter_and_leave
        for name in (f"driver-{port.day}-{k + 1}" for k in range(onlookers)):
            firm, floor = heard_of(name), floor_factor(port, name) * terms.floor_usd_per_hour
            if prospects[firm] > _WORTH_A_CHANGE * terms.living_hours_per_day * floor:
                self.drivers.append(OwnerOperator(self._model, name, firm))
