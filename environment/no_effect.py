"""The conditions that keys need in order to have an effect, and notes on the keys that lack them.

Each key names its conditions itself, in `setting(needs=...)`. So no setting is ignored in silence.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cache
from math import inf

from draysim.environment.cargo.carriers import own_carriers
from draysim.environment.chassis.models import SUPPLY_MODELS, Ownership, Users, fleet_shares
from draysim.environment.routing.facilities import Kind
from draysim.environment.scenario.expansion import MAY_ADD_HOURS, MAY_BUILD
from draysim.environment.scenario.keys import flatten, split_key
from draysim.environment.scenario.named_terminals import TERMINAL_KEYS, NamedTerminal
from draysim.environment.scenario.places import CALIBRATION_TABLES, TABLE_FILES
from draysim.environment.scenario.quick_start import FILLING_DAYS
from draysim.environment.scenario.scenario import (
    KEYS,
    Scenario,
    days_of_change,
    files_of,
    keys_set,
    on_day,
    preset_names,
    value_of,
)
from draysim.environment.scenario.section import REVIEWS, Need
from draysim.environment.terminal.settings import (
    table_keys,
    terminal_entries,
    terminal_named,
    terminal_settings,
    terminal_table,
)

_POOLS = Ownership.COOP, Ownership.RENTAL, Ownership.TERMINAL
_RENTING = Ownership.RENTAL, Ownership.TERMINAL


def _owners(scenario: Scenario) -> set[Ownership]:
    """The kinds of owner that have chassis."""
    return {terms.ownership for terms in fleet_shares(scenario.chassis)}


def _chassis_sites(scenario: Scenario) -> set[Kind]:
    """The kinds of facility at which pools keep chassis, apart from a shared depot."""
    return {terms.site for terms in fleet_shares(scenario.chassis)}


def _has_several_terminals(scenario: Scenario) -> bool:
    return len(terminal_entries(scenario, terminal_table(scenario))) > 1


def _pools_span_places(scenario: Scenario) -> bool:
    kinds = [kind for kind in fleet_shares(scenario.chassis) if kind.site is Kind.TERMINAL]
    is_grey = any(kind.users is not Users.ITS_TERMINAL for kind in kinds) and _has_several_terminals(scenario)
    return is_grey or bool(kinds and scenario.port.shares("chassis"))


def _uses_depot(scenario: Scenario) -> object:
    is_shared = scenario.port.shared_depot != "none"
    return scenario.yards.empties_off_terminal_share or scenario.demand.file or is_shared


def _is_open_late(scenario: Scenario) -> bool:
    terminal = scenario.terminal
    is_open_on_days_off = (terminal.days_per_week or 0) > scenario.demand.working_days_per_week
    return is_open_on_days_off or terminal.gate_minutes[1] > scenario.night.from_hour * 60


def _names_a_table_in_use(scenario: Scenario) -> bool:
    in_use = [kind for kind, key in TABLE_FILES.items() if key in files_of(scenario)]
    return any(map(scenario.tables.columns_of, (*in_use, *CALIBRATION_TABLES)))


CONDITIONS: Mapping[str, Callable[[Scenario], object]] = {
    # Chassis
    "a pool": lambda s: _owners(s).intersection(_POOLS),
    "a rental pool": lambda s: Ownership.RENTAL in _owners(s),
    "a terminal pool": lambda s: Ownership.TERMINAL in _owners(s),
    "a rental or terminal pool": lambda s: _owners(s).intersection(_RENTING),
    "a rental pool, or firms' own chassis": lambda s: (
        _owners(s) & {Ownership.RENTAL, Ownership.MOTOR_CARRIER}
    ),
    "ocean carriers' chassis": lambda s: Ownership.OCEAN_CARRIER in _owners(s),
    "firms' own chassis": lambda s: Ownership.MOTOR_CARRIER in _owners(s),
    "chassis that firms share": lambda s: _owners(s) - {Ownership.MOTOR_CARRIER},
    "an owner other than the rental pool": lambda s: _owners(s) - {Ownership.RENTAL},
    "firms that can both own and rent chassis": lambda s: (
        Ownership.MOTOR_CARRIER in _owners(s) and _owners(s).intersection(_RENTING)
    ),
    "the mixed chassis model": lambda s: len(SUPPLY_MODELS[s.chassis.model].pools) > 1,
    "several lessors": lambda s: s.chassis.lessors > 1,
    "an automatic fleet": lambda s: s.chassis.fleet == "auto",
    "chassis kept on the terminal": lambda s: Kind.TERMINAL in _chassis_sites(s),
    "chassis kept off the terminal": lambda s: (
        s.port.shares("chassis") or _chassis_sites(s) - {Kind.TERMINAL}
    ),
    "a pool that keeps chassis in several places": _pools_span_places,
    "a rental pool off the terminal, or trucks that reposition chassis": lambda s: (
        Kind.CHASSIS_YARD in _chassis_sites(s) or _pools_span_places(s)
    ),
    "a choice of pools": lambda s: (
        len(_owners(s)) > 1 or (Ownership.RENTAL in _owners(s) and s.chassis.lessors > 1)
    ),
    "a change of chassis model": lambda s: any(
        key.startswith(("chassis.model", "chassis.shares")) for change in s.changes for key in change.set
    ),
    "providers that hire": lambda s: s.adaptation.hires_chassis,
    "providers that keep a reserve for surges": lambda s: s.adaptation.chassis_reserve,
    "fleets that adapt": lambda s: s.adaptation.chassis_fleets,
    "rates that adapt": lambda s: s.adaptation.chassis_rates,
    "repositioning": lambda s: s.adaptation.reposition_chassis,
    # Terminals
    "appointments": lambda s: s.terminal.quota.policy != "none",
    "a fixed quota": lambda s: s.terminal.quota.policy == "fixed",
    "an adaptive quota": lambda s: s.terminal.quota.policy == "adaptive",
    "a capacity or adaptive quota": lambda s: s.terminal.quota.policy in ("capacity", "adaptive"),
    "a peak fee": lambda s: s.terminal.fees.peak_usd,
    "a fee for slow turns": lambda s: s.terminal.fees.slow_turn_usd,
    "a night shift": lambda s: s.terminal.night_shift,
    "a meal break": lambda s: s.terminal.break_minutes,
    "a gate that is open at night or on days off": _is_open_late,
    "a gate that is open at night or at weekends": lambda s: (
        _is_open_late(s)
        or s.terminal.night_shift
        or s.night.minutes_within(s.terminal.gate_minutes[0], s.terminal.gate_minutes[1] + 1)
        or s.terminal.gate_days(s.demand.working_days_per_week) > 5
    ),
    "stacks of two tiers or more": lambda s: s.terminal.tiers > 1,
    "some time for rehandling": lambda s: s.terminal.rehandle_minutes,
    "some trouble tickets": lambda s: s.terminal.ticket_share,
    "manning that adapts": lambda s: s.adaptation.manning,
    "charges that follow costs": lambda s: s.adaptation.terminal_charges,
    "several terminals": _has_several_terminals,
    "a terminal with no site": lambda s: not next(iter(terminal_settings(s).values())).site,
    # Other yards
    "a yard off the terminal": lambda s: (
        _uses_depot(s) or s.yards.drop_yard != "none" or Kind.CHASSIS_YARD in _chassis_sites(s)
    ),
    "a drop yard in use": lambda s: s.yards.drop_yard != "none",
    "a shared depot that is not for chassis alone": lambda s: s.port.shared_depot != "chassis",
    "empties kept off the terminal": _uses_depot,
    "the terminal's handling, as a loaded container in another yard stands on its chassis": lambda s: False,
    # Cargo
    "generated orders": lambda s: not s.demand.file,
    "dated orders": lambda s: s.demand.file,
    "numbered carriers": lambda s: not own_carriers(terminal_settings(s)),
    "some live jobs": lambda s: s.warehouses.live_share,
    "delay fees that are waived": lambda s: s.tariffs.waived_when_blocked,
    "cargo that can go to other ports": lambda s: s.demand.diversion,
    "customers who hurry": lambda s: s.adaptation.return_sooner,
    "freight that follows costs": lambda s: s.market.carrier_pass_through,
    # Firms
    "generated firms": lambda s: not s.firms.file,
    "several firms": lambda s: s.firms.count > 1 or s.firms.file or s.demand.file,
    "company trucks": lambda s: s.firms.trucks or s.firms.file,
    "truck fleets that adapt": lambda s: s.adaptation.truck_fleets,
    "competitive prices": lambda s: s.market.is_competitive,
    "fixed prices, or a firm that has no owner-operators": lambda s: (
        not (s.market.is_competitive and s.owner_operators.count) or s.firms.file
    ),
    "quotes that adapt": lambda s: s.adaptation.quotes,
    "firms that enter": lambda s: s.adaptation.firm_entry,
    "firms that leave": lambda s: s.adaptation.firm_exit,
    "firms that enter or leave": lambda s: s.adaptation.firm_entry or s.adaptation.firm_exit,
    "firms that book ahead": lambda s: s.adaptation.book_ahead,
    "firms that learn their lateness": lambda s: s.adaptation.learn_lateness,
    "a safety margin": lambda s: s.planning.margin != "none",
    "Hoeffding's margin": lambda s: s.planning.margin == "hoeffding",
    "replanning": lambda s: s.planning.replan_on_events or s.planning.replan_every_minutes,
    "replanning on events": lambda s: s.planning.replan_on_events,
    # Owner-operators
    "owner-operators": lambda s: s.owner_operators.count or s.firms.file,
    "pay for waiting": lambda s: s.owner_operators.waiting_usd_per_hour,
    "pay that follows the market": lambda s: s.adaptation.driver_pay and s.market.is_competitive,
    "drivers who choose their days": lambda s: s.adaptation.choose_days,
    "drivers who refuse tours": lambda s: s.adaptation.refuse_tours,
    "drivers who change firm": lambda s: s.adaptation.choose_firm,
    "drivers who enter": lambda s: s.adaptation.enter_and_leave,
    "drivers who change firm or leave": lambda s: s.adaptation.enter_and_leave or s.adaptation.choose_firm,
    # Places and tables
    "generated customers": lambda s: not s.customers.file,
    "a table of customers": lambda s: s.customers.file,
    "mapped roads": lambda s: s.roads.file or s.roads.network == "los-angeles",
    "the straight or square network": lambda s: not s.roads.file and s.roads.network != "los-angeles",
    "a network other than the square": lambda s: s.roads.network != "square",
    "your own road graph": lambda s: s.roads.file,
    "a closed road": lambda s: s.conditions.closed_road,
    "tables of your own": files_of,
    "the tables that it names": _names_a_table_in_use,
}
"""Whether each condition holds. It is asked for each terminal, with that one's settings in `terminal`."""


def _days_to_first_review(scenario: Scenario) -> int:
    return FILLING_DAYS if scenario.adaptation.quick_start else scenario.adaptation.memory_days


RUN_LENGTHS: Mapping[str, Callable[[Scenario], float]] = {
    REVIEWS: _days_to_first_review,
    MAY_ADD_HOURS: lambda s: _days_to_first_review(s) if s.adaptation.gate_hours else inf,
    MAY_BUILD: lambda s: s.terminal.expansion.lasting_days if s.adaptation.building else inf,
    "a run longer than terminal.expansion.lasting_days": lambda s: s.terminal.expansion.lasting_days,
    "a run longer than two weeks": lambda s: FILLING_DAYS,
    "a run longer than a week": lambda s: 7,
    "a run longer than half of market.patience_days": lambda s: s.market.patience_days // 2,
    "a run longer than market.patience_days": lambda s: s.market.patience_days,
}
"""The conditions on the length of a run, each with the number of days that the run must exceed."""


def unmet_need(key: str, settings: Scenario, days: float = inf) -> str:
    """What a key lacks in order to have an effect in a run of so many days. Empty if it lacks nothing."""
    terminals = _terminals_that_read(key, settings)
    if not terminals:
        return "a terminal that does not set its own"
    declared = TERMINAL_KEYS.get(own[1]) if (own := split_key(key)) else KEYS.get(key)
    needs = declared.needs if declared else ()
    views = [settings.model_copy(update={"terminal": terminal}) for terminal in terminals]
    unmet = [next((need[0] for need in needs if not _is_met(need, view, days)), "") for view in views]
    return unmet[0] if all(unmet) else ""


def _is_met(need: Need, settings: Scenario, days: float) -> bool:
    return any(
        days > RUN_LENGTHS[condition](settings)
        if condition in RUN_LENGTHS
        else CONDITIONS[condition](settings)
        for condition in need
    )


def _terminals_that_read(key: str, settings: Scenario) -> list[NamedTerminal]:
    """The terminals to which a key applies. One that sets its own value does not read the default."""
    table = terminal_table(settings)
    entries, terminals = terminal_entries(settings, table), terminal_settings(settings, table)
    if own := split_key(key):
        return [terminals[name]] if (name := terminal_named(own[0], terminals)) else list(terminals.values())
    own_key = (
        "vessel_calls_per_week" if key == "demand.vessel_calls_per_week" else key.removeprefix("terminal.")
    )
    return [
        terminal
        for name, terminal in terminals.items()
        if all(own_key not in dict(flatten(entry)) for entry in entries[name])
    ]


def no_effect_reason(key: str, settings: Scenario) -> str:
    """Why a key has no effect under these settings; empty if it has one."""
    need = unmet_need(key, settings)
    return need and f"Applies only with {need}."


def no_effect_notes(scenario: Scenario, days: float = inf) -> list[str]:
    """Notes on the keys that the user has set, and that have no effect on any day on which they hold."""
    settings = {day: on_day(scenario, day) for day in sorted({1, *days_of_change(scenario)}) if day <= days}
    changes = [*scenario.changes, *(shock.as_change() for shock in scenario.shocks)]
    preset = min(_presets(), key=lambda preset: len(_differing_keys(scenario, preset)))
    spells = [(key, list(settings)) for key in (*_differing_keys(scenario, preset), *table_keys(scenario))]
    spells += [(key, list(filter(change.holds_on, settings))) for change in changes for key in change.set]

    by_need: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for key, first_days in spells:
        needs = [unmet_need(key, settings[day], days) for day in first_days]
        if needs and all(needs):
            by_need[needs[0]][key] = None
    notes = [_note(list(keys), need) for need, keys in by_need.items()]
    if late := [change.day for change in changes if change.day > days]:
        notes.append(f"Changes and shocks from day {min(late)} on have no effect: the run ends before them.")
    return notes


@cache
def _presets() -> list[Scenario]:
    return [Scenario.load(name) for name in preset_names()]


def _differing_keys(scenario: Scenario, preset: Scenario) -> list[str]:
    return [key for key in keys_set(scenario) if value_of(scenario, key) != value_of(preset, key)]


def _note(keys: list[str], need: str) -> str:
    has, applies = ("has", "it applies") if len(keys) == 1 else ("have", "they apply")
    return f"{', '.join(keys)} {has} no effect under the other settings: {applies} only with {need}."
