"""The Mesa model. One step is one calendar day."""

import gc
import random
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import mesa
import numpy as np
from mesa.agent import AgentSet

from draysim.agents.chassis_provider.agent import ChassisProvider
from draysim.agents.chassis_provider.opening_fleets import fleets_kept
from draysim.agents.firm.agent import DrayageFirm, GateDay
from draysim.agents.markets.labour import LabourMarket
from draysim.agents.markets.trade import Trade
from draysim.agents.ocean_carrier import OceanCarrier
from draysim.agents.owner_operator import OwnerOperator
from draysim.agents.reporters import Collector, Reporters, ReportersByType
from draysim.agents.rules import KINDS, Rules
from draysim.agents.shipper import Shipper
from draysim.agents.stakeholder import Stakeholder
from draysim.agents.terminal_operator.agent import TerminalOperator
from draysim.environment.day.bookkeeping import record_day
from draysim.environment.day.charges import charge_for_the_day
from draysim.environment.day.transfers import start_shuttles
from draysim.environment.day.world import Day
from draysim.environment.parties import SHIPPERS, Role
from draysim.environment.port import Port
from draysim.environment.terminal.appointments import Books

Agent = TypeVar("Agent", bound=Stakeholder)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A day's objects live until its end. In a large port, searching them for garbage is slow."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _global_generators() -> tuple[Any, ...]:
    """The states of those that Python and numpy share among all their users."""
    _, key, position, *_ = np.random.get_state()
    return random.getstate(), np.asarray(key).tobytes(), position


class BasePortModel(mesa.Model):  # type: ignore[misc]
    """A port, and everyone who works in it. `draysim.PortModel` adds its results, and checks its inputs."""

    def __init__(
        self,
        port: Port,
        rules: Rules,
        agent_reporters: Reporters | None = None,
        agenttype_reporters: ReportersByType | None = None,
    ) -> None:
        super().__init__(rng=port.seed)
        # Mesa 3.5 makes a scenario of its own, which its SolaraViz would pass to us in place of the port's.
        self.__dict__.pop("_scenario", None)
        self.port = port
        """The state of the world, and its records. Not part of the public interface."""
        self.rules = rules
        self.seed = port.seed
        self.drew_without_seed = False
        """Some code drew from a global generator during a day. The model's own never does."""
        self._agents_made = 0
        self._newcomers: list[Stakeholder] = []
        """The agents that are still to be set up."""

        new_operator, new_firm = self._class_of(TerminalOperator), self._class_of(DrayageFirm)
        self.terminals = {each.name: new_operator(self, each) for each in port.terminals.values()}
        self.terminal = next(iter(self.terminals.values()))
        self.firms = {name: new_firm(self, name, firm.trucks) for name, firm in port.firms.items()}
        self._labour = LabourMarket(self, self.firms)
        self._trade = Trade(self, self.firms, self._labour)
        self.providers: list[ChassisProvider] = []
        self._appoint_providers()
        self.shippers = self._class_of(Shipper)(self)
        self.carriers = {name: self._class_of(OceanCarrier)(self, name) for name in port.demand.carriers}
        classes = [self._class_of(built_in) for built_in in KINDS.values()]
        self.datacollector = Collector(agent_reporters, agenttype_reporters, classes)
        self._set_up_newcomers()

    def register_agent(self, agent: mesa.Agent) -> None:
        """Take in a new agent, and number it. Mesa calls this.

        Args:
            agent: Any `mesa.Agent` of this model.
        """
        super().register_agent(agent)
        # Mesa 3.3 numbers agents from a class-level table, which would keep every model alive for good.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        self._agents_made += 1
        agent.unique_id = self._agents_made

    def _class_of(self, built_in: type[Agent]) -> type[Agent]:
        return getattr(self.rules, built_in._kind) or built_in

    def _agents_of(self, kind: type[Stakeholder]) -> AgentSet:
        """In the order in which they were made."""
        return self.agents.select(agent_type=kind)

    def _set_up_newcomers(self) -> None:
        """Not as each is made, so that its `setup` finds the model whole."""
        newcomers, self._newcomers = self._newcomers, []
        for agent in newcomers:
            agent.setup()

    def _take_up_classes(self) -> None:
        """After the rules have changed, each agent goes on as one of the class that they now name."""
        own = self._agents_of(Stakeholder)
        self._newcomers = [agent for agent in own if type(agent) is not self._class_of(agent._built_in)]
        made = self._agents_made
        for agent in list(self.agents) if self._newcomers else ():
            # Mesa files agents by class. All are filed again, so that they keep their order.
            number = agent.unique_id
            self.deregister_agent(agent)
            if isinstance(agent, Stakeholder):
                agent.__class__ = self._class_of(agent._built_in)
            self.register_agent(agent)
            agent.unique_id, self._agents_made = number, made
        self._set_up_newcomers()

    @property
    def day(self) -> int:
        """The last day simulated; 0 before the first step."""
        return self.port.day

    @property
    def owner_operators(self) -> list[OwnerOperator]:
        """Those who are in the trade today."""
        return list(self._agents_of(OwnerOperator))

    def change(self, values: Mapping[str, Any]) -> None:
        """Give some keys new values from tomorrow, just as if the scenario had scheduled it.

        Args:
            values: New values by dotted key, such as `{"terminal.lanes": 3}`.

        Raises:
            InputError: A key is unknown or cannot change in mid-run, or a value is out of range.
        """
        scenario = self.port.scenario
        self.port.follow(
            scenario.replace({"changes": [*scenario.changes, {"day": self.day + 1, "set": values}]})
        )

    @_collector_paused()
    def step(self) -> None:
        """Simulate one calendar day.

        Contracts expire, and cargo arrives. Unless both the gates and the customers are off, slots and
        chassis are offered, firms plan, and the trucks drive. Then accounts are settled, and everyone adapts.
        Last, every agent's `step` is called, those that you have added too.

        Raises:
            InputError: A rule of your own gave an impossible answer.
        """
        generators = _global_generators()
        self._cargo_arrives()
        day = None
        if self.port.is_open or not self.port.is_day_off:
            day, offers = self._offers_are_posted()
            self._firms_plan(day, offers)
            self._the_day_happens(day)
        self._accounts_settle(day)
        self._everyone_adapts(day)
        self._set_up_newcomers()
        self.agents.do("step")
        self.drew_without_seed |= generators != _global_generators()
        self.datacollector.collect(self)
        self.port.records.close_day()

    def _wrapped_step(self) -> None:
        super()._wrapped_step()

    _wrapped_step.__doc__ = step.__doc__  # Mesa puts it in the place of `step`, where `help` finds it.

    def _cargo_arrives(self) -> None:
        self.port.start_day()
        self._trade.start_day()
        self._appoint_providers()
        self._set_up_newcomers()
        self._agents_of(OceanCarrier).do("name_lessor")
        self.port.receive_cargo()

    def _appoint_providers(self) -> None:
        """One for each pool. A change of chassis model makes new pools, and a new firm may bring one."""
        supply = self.port.supply
        if supply.awaits_sizing and supply.is_changing:
            supply.order(fleets_kept(self.port))
        elif supply.awaits_sizing:
            supply.resize(fleets_kept(self.port), worn=True)
        serving = {provider.pool: provider for provider in self.providers}
        new_provider = self._class_of(ChassisProvider)
        self.providers = [
            serving.pop(pool) if pool in serving else new_provider(self, pool) for pool in supply.pools
        ]
        for provider in serving.values():
            provider.remove()

    def _post_quotas_and_stocks(self) -> Day:
        self._agents_of(ChassisProvider).do("post_stock")
        books = (operator.post_quotas() for operator in self.terminals.values())
        return Day(self.port, Books(zip(self.port.terminals, books, strict=True)))

    def _offers_are_posted(self) -> tuple[Day, Mapping[str, list[OwnerOperator]]]:
        day = self._post_quotas_and_stocks()
        self._agents_of(ChassisProvider).do("reposition", day)
        offers = self._labour.offers()
        self._trade.trade_orders(offers)
        return day, offers

    def _firms_plan(self, day: Day, offers: Mapping[str, list[OwnerOperator]]) -> None:
        """In an order drawn afresh each day, since the first has the pick of slots and chassis."""
        names = sorted(self.firms, key=lambda name: self.port.streams.uniform("turn", self.day, name))
        mornings = [self.firms[name].start_morning(day, offers[name]) for name in names]
        for morning in mornings:
            morning.book_ahead()
        for name, morning in zip(names, mornings, strict=True):
            self.firms[name].plan(morning)
        for book in day.books.values():
            book.allotments = None
        for morning in mornings:
            morning.look_again()
        for name, morning in zip(names, mornings, strict=True):
            self.firms[name].finish_morning(morning)

    def _the_day_happens(self, day: Day) -> None:
        start_shuttles(day)
        day.run()
        self.shippers.hold_containers()

    def _accounts_settle(self, day: Day | None) -> None:
        port, books = self.port, day.open_books if day else Books()
        rosters = self._labour.by_firm()
        for name, firm in self.firms.items():
            if not port.is_day_off:
                firm.pay_standing_costs()
            firm.record_day(len(rosters[name]))
        self._labour.settle()
        charge_for_the_day(port, day)
        self._agents_of(OceanCarrier).do("settle")
        self.shippers.pay_for_diverted_cargo()
        record_day(port, books, self._roles())
        self._trade.close_accounts()

    def _roles(self) -> dict[str, Role]:
        roles = dict.fromkeys([*self.firms, *self._trade.closed_today], Role.FIRM)
        roles |= {driver.name: Role.OWNER_OPERATOR for driver in self.owner_operators}
        roles |= dict.fromkeys(self.terminals, Role.TERMINAL)
        roles |= {
            p.owner: Role.PROVIDER for p in self.port.supply.pools if p.terms.owner_role is Role.PROVIDER
        }
        roles |= dict.fromkeys(self.port.demand.carriers, Role.CARRIER)
        return roles | {SHIPPERS: Role.SHIPPER}

    def _everyone_adapts(self, day: Day | None) -> None:
        operators, providers = self._agents_of(TerminalOperator), self._agents_of(ChassisProvider)
        operators.do("learn", day)
        providers.do("learn")
        self.shippers.learn()
        if day and self.port.is_usual_day:
            self._firms_learn(day)
            self._trade.review_pay(self._labour.spread_the_word())
        adaptation = self.port.settings_today.adaptation
        if self.day % adaptation.review_days == 0 and self.day >= adaptation.memory_days:
            operators.do("review")
            providers.do("review")
            self._agents_of(DrayageFirm).do("review_fleet")
            self._labour.review()
            self._trade.review()
            self._agents_of(OceanCarrier).do("review")
            self.shippers.review()

    def _firms_learn(self, day: Day) -> None:
        sites = {day.gates[site].terminal.name: site for site in day.open_books}
        seen = {firm: {site: GateDay([], []) for site in sites.values()} for firm in self.firms}
        for visit in self.port.records.visits.today:
            if visit.firm in seen:
                seen[visit.firm][sites[visit.terminal]].visits.append(visit)
        for site, book in day.open_books.items():
            for outcome in book.outcomes:
                seen[outcome.firm][site].outcomes.append(outcome)
        for name, firm in self.firms.items():
            firm.learn(day, seen[name])
