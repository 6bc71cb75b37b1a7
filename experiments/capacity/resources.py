"""What the usual day asks of each of a port's resources, and what each can give."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from math import ceil, inf

from draysim.agents.chassis_provider.opening_fleets import fleets_kept
from draysim.environment.cargo.demand import heavier_share
from draysim.environment.no_effect import no_effect_notes
from draysim.environment.port import Port
from draysim.environment.routing.facilities import Facility
from draysim.environment.routing.itinerary import MOVES, Action
from draysim.environment.sample import Sample
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import days_of_change
from draysim.environment.terminal.terminal import Terminal
from draysim.experiments.capacity.workload import Workload, workload

TIGHT = 0.75
"""The load from which peaks and waiting, which the estimate leaves out, can use up the rest."""

_SHOWN_IN_FULL = 4
"""Terminals."""


@dataclass(frozen=True)
class Resource:
    name: str
    needed: float
    available: float
    unit: str
    remedy: str
    follows: "Resource | None" = None
    """The resource by which this one is sized."""
    terminal: str = ""
    """Whose it is, in a port of several."""

    @property
    def load(self) -> float:
        return self.needed / self.available if self.available else inf if self.needed else 0.0

    @property
    def verdict(self) -> str:
        return "overloaded" if self.load > 1 else "tight" if self.load >= TIGHT else "enough"


@dataclass(frozen=True)
class Preview:
    orders_per_day: float
    resources: tuple[Resource, ...]
    notes: tuple[str, ...]
    sample: Sample
    """What a run would simulate. The resources are the whole port's."""

    @property
    def worth_showing(self) -> list[Resource]:
        """Of many terminals' resources, only those that are short and each one's most loaded."""
        by_terminal = [list(own) for _, own in groupby(self.resources, lambda resource: resource.terminal)]
        if len(by_terminal) <= _SHOWN_IN_FULL + 1:
            return list(self.resources)
        most_loaded = [max(own, key=_load) for own in by_terminal]
        return [r for r in self.resources if not r.terminal or r.verdict != "enough" or r in most_loaded]

    @property
    def bottleneck(self) -> Resource:
        """The most loaded resource or, if that only shows another's shortage, the other."""
        worst = max(self.resources, key=_load)
        return worst.follows if worst.follows and worst.follows.load > 1 else worst


def preview(scenario: Scenario) -> Preview:
    """Read and check every file, and estimate the load on each resource under the first day's settings."""
    asked = Port(scenario, seed=1)
    port = asked if asked.sample.share == 1 else Port(scenario.replace({"port.sample": 1}), seed=1)
    if port.supply.awaits_sizing:
        port.supply.resize(fleets_kept(port))
    work = workload(port)
    terminals = [terminal for terminal in port.terminals.values() if not terminal.settings.closed]
    of_terminals = (
        _named_for(terminal, resource) if len(port.terminals) > 1 else resource
        for terminal in terminals
        for resource in (*_gate(port, terminal, work), *_yard(port, terminal, work))
    )
    resources = (*of_terminals, *_trucks(port, work), *_chassis(port, work))
    later = (
        ["Changes and shocks after day 1 are not counted."]
        if max(days_of_change(scenario), default=0) > 1
        else []
    )
    if port.settings_today.adaptation.gate_hours and any(r.load >= TIGHT for r in resources):
        later.append("These are the opening sizes. In a run, terminals may add hours, and cargo may leave.")
    if port.settings_today.yards.drop_yard != "none":
        later.append("The drop yard and its shuttles are not counted.")
    if any(
        t.settings.night_shift or (t.settings.days_per_week or 0) > port.week.working_days for t in terminals
    ):
        later.append("Nights and days off count in full, although few drivers and customers work in them.")
    return Preview(work.orders, resources, (*asked.notes, *no_effect_notes(scenario), *later), asked.sample)


def _load(resource: Resource) -> float:
    return resource.load


def _named_for(terminal: Terminal, resource: Resource) -> Resource:
    """One of several terminals' resources, with that terminal's keys in its remedy."""
    return replace(
        resource,
        name=f"{resource.name} at {terminal.name}",
        remedy=resource.remedy.replace(" terminal.", f" terminals.{terminal.name}."),
        follows=resource.follows and _named_for(terminal, resource.follows),
        terminal=terminal.name,
    )


def _gate(port: Port, at: Terminal, work: Workload) -> Iterator[Resource]:
    site, terminal = at.site, at.settings
    handling, quota = terminal.handling, terminal.quota
    if terminal.gate_closed or port.settings_today.conditions.gate_closed:
        shut_by = "terminal" if terminal.gate_closed else "conditions"
        yield Resource("the shut gate", work.visits(site), 0, "visits", f"Switch off {shut_by}.gate_closed")
        return
    gate_days = terminal.gate_days(port.week.working_days) / port.week.working_days
    hours, moves = (
        gate_days * terminal.working_minutes(*terminal.entry_minutes) / 60,
        work.actions(site, *MOVES),
    )
    longer = "or keep the gate open longer"
    lanes = Resource(
        "gate lanes",
        work.visits(site) * handling.gate_minutes / 60,
        terminal.lanes * hours,
        "lane hours",
        f"Raise terminal.lanes, {longer}",
    )
    rehandle = terminal.rehandle_minutes_at(_yard_space(port, at, work).load)
    cranes = Resource(
        "yard cranes",
        (moves * handling.lift_minutes + work.imports * _share(port, at) * rehandle) / 60,
        terminal.cranes * hours,
        "crane hours",
        f"Raise terminal.cranes, {longer}",
    )
    yield from (lanes, cranes)

    slot_moves = work.actions(site, *terminal.slot_moves)
    # Trucks that find no slot walk in, if there are hours for that.
    policy = quota.policy if terminal.appointment_periods == terminal.periods else "none"
    if policy == "fixed":
        each = quota.per_period
        slots = sum(each) if isinstance(each, tuple) else each * len(terminal.periods)
        # A job called off books again.
        booked = slot_moves / (1 - port.settings_today.demand.postponed_share)
        yield Resource(
            "appointment slots", booked, gate_days * slots, "slots", "Raise terminal.quota.per_period"
        )
    elif (
        policy != "none"
        and not quota.slots_per_waiting_container
        and (gate := max(lanes, cranes, key=_load)).load
    ):
        # Whatever waits, it offers a share of what the gate can do, after the moves that need no slot.
        offered = quota.utilisation * (moves / gate.load - (moves - slot_moves) / max(1.0, gate.load))
        remedy = f"They follow the {gate.name}. {gate.remedy}, or raise terminal.quota.utilisation"
        yield Resource("appointment slots", slot_moves, offered, "slots", remedy, follows=gate)
    if quota.empty_returns_per_day is not None:
        returns, remedy = work.actions(site, Action.DROP_EMPTY), "Raise terminal.quota.empty_returns_per_day"
        yield Resource(
            "empty returns", returns, gate_days * quota.empty_returns_per_day, "containers", remedy
        )


def _share(port: Port, terminal: Terminal) -> float:
    return port.berths.services.terminals()[terminal.site]


def _outbound(site: Facility, work: Workload) -> float:
    """Exports and empties that wait for a vessel."""
    empties = work.actions(site, Action.DROP_EMPTY) - work.actions(site, Action.PICK_EMPTY)
    return work.actions(site, Action.DROP_LOADED) + max(0.0, empties)


def _yard_space(port: Port, at: Terminal, work: Workload) -> Resource:
    """Imports stay until their release and a day more; the rest until the next vessel."""
    demand, terminal = port.settings_today.demand, at.settings
    between_calls = demand.working_days_per_week / (
        terminal.vessel_calls_per_week or demand.vessel_calls_per_week
    )
    idle_chassis = max(0.0, _fleet(port) - _chassis_out(port, work) - _in_repair(port, work))
    on_terminal = sum(stock.pool.share * stock.share for stock in port.supply.stocks if stock.site == at.site)
    parked, _ = terminal.chassis_room((idle_chassis + _in_repair(port, work)) * on_terminal)
    needed = (
        work.imports * _share(port, at) * (work.release_days + 1)
        + _outbound(at.site, work) * between_calls
        + parked
    )
    remedy = "Raise terminal.yard_capacity" + (", or park fewer chassis there" if parked else "")
    return Resource("yard space", needed, terminal.yard_capacity, "containers", remedy)


def _yard(port: Port, at: Terminal, work: Workload) -> Iterator[Resource]:
    yield _yard_space(port, at, work)
    usual, import_share = port.demand.usual_day(port.settings_today)
    room = (
        usual
        * heavier_share(import_share, port.settings_today)
        * _share(port, at)
        * at.settings.backhaul_ratio
    )
    # Ships are sized to the cargo, so that being nearly full is their normal state.
    if _outbound(at.site, work) > room:
        yield Resource(
            "room on vessels", _outbound(at.site, work), room, "containers", "Raise terminal.backhaul_ratio"
        )


def _trucks(port: Port, work: Workload) -> Iterator[Resource]:
    firms, hours = port.firms.values(), work.truck_minutes / 60
    own_table, shift = port.scenario.firms.file, port.settings_today.firms.shift_hours
    remedy = "Add trucks in firms.file" if own_table else "Raise firms.trucks or owner_operators.count"
    fleets = {firm.name: (firm.trucks + firm.owner_operators) * shift for firm in firms}
    whole = Resource("trucks", hours, sum(fleets.values()), "truck hours", remedy)
    yield whole
    # Firms can hand each other only so much work, so one may be short while the port is not.
    each = (
        Resource(f"trucks of {f.name}", hours * f.share, fleets[f.name], whole.unit, remedy) for f in firms
    )
    busiest = max(each, key=_load)
    if busiest.verdict != whole.verdict:
        yield busiest


def _fleet(port: Port) -> int:
    return sum(pool.fleet.total() for pool in port.supply.pools)


def _chassis_out(port: Port, work: Workload) -> float:
    """Under containers overnight, by Little's law."""
    settings = port.settings_today
    hold_days = max(1.0, settings.warehouses.hold_days * settings.conditions.hold_factor)
    return work.dropped * hold_days if settings.chassis.stays_with_container else 0.0


def _in_repair(port: Port, work: Workload) -> float:
    chassis = port.settings_today.chassis
    return min(_fleet(port), work.chassis_km / chassis.km_between_defects * chassis.repair_days)


def _chassis(port: Port, work: Workload) -> Iterator[Resource]:
    chassis = port.settings_today.chassis
    # Firms can plan only on the morning's stock and on that part of the day's returns that is counted.
    morning = work.orders * (1 - chassis.counted_returns_share)
    needed = _chassis_out(port, work) + morning + _in_repair(port, work)
    yield Resource("chassis", needed, _fleet(port), "chassis", "Raise chassis.fleet")
    bays = sum(ceil(chassis.repair_bay_share * pool.fleet.total()) for pool in port.supply.pools)
    # Spare chassis cover for a busy shop, so it matters only if it can never catch up.
    if _in_repair(port, work) > bays and _fleet(port) > needed:
        remedy = "It may take months, as the fleet drains into the shop. Raise chassis.repair_bay_share"
        yield Resource("repair bays", _in_repair(port, work), bays, "chassis", remedy)
