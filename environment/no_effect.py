"""Which keys have no effect under which settings, so that no setting is ignored in silence."""

from collections import defaultdict
from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import cache
from math import inf
from typing import NamedTuple

from draysim.environment.cargo.carriers import own_carriers
from draysim.environment.chassis.models import SUPPLY_MODELS, Ownership, Users, fleet_shares
from draysim.environment.routing.facilities import Kind
from draysim.environment.scenario.keys import flatten, split_key
from draysim.environment.scenario.named_terminals import NamedTerminal
from draysim.environment.scenario.places import CALIBRATION_TABLES, TABLE_FILES
from draysim.environment.scenario.scenario import (
    Scenario,
    files_of,
    keys_set,
    on_day,
    preset_names,
    turning_days,
    value_of,
)
from draysim.environment.terminal.settings import (
    table_keys,
    terminal_entries,
    terminal_meant,
    terminal_settings,
    terminal_table,
)


class Need(NamedTuple):
    keys: str
    """Patterns, with spaces between."""
    is_met: Callable[[Scenario], object]
    """Asked for each terminal in turn, with that one's settings in `terminal`."""
    words: str

    def covers(self, key: str) -> bool:
        return any(fnmatchcase(key, pattern) for pattern in self.keys.split())


def _supplies(*owners: Ownership) -> Callable[[Scenario], bool]:
    """Whether any of these kinds of owner has a pool."""
    return lambda scenario: any(kind.ownership in owners for kind in fleet_shares(scenario.chassis))


def _parks_on_terminal(scenario: Scenario) -> bool:
    return any(kind.site is Kind.TERMINAL for kind in fleet_shares(scenario.chassis))


def _quota(*policies: str) -> Callable[[Scenario], bool]:
    return lambda scenario: scenario.terminal.quota.policy in policies


def _names_a_table_in_use(scenario: Scenario) -> bool:
    in_use = [kind for kind, key in TABLE_FILES.items() if key in files_of(scenario)]
    return any(map(scenario.tables.columns_of, (*in_use, *CALIBRATION_TABLES)))


def _is_open_late(scenario: Scenario) -> bool:
    terminal = scenario.terminal
    is_open_on_days_off = (terminal.days_per_week or 0) > scenario.demand.working_days_per_week
    return is_open_on_days_off or terminal.gate_minutes[1] > scenario.night.from_hour * 60


def _has_drivers(scenario: Scenario) -> object:
    return scenario.owner_operators.count or scenario.firms.file


def _has_trucks(scenario: Scenario) -> object:
    return scenario.firms.trucks or scenario.firms.file


def _has_chassis_yard(scenario: Scenario) -> bool:
    return any(kind.site is Kind.CHASSIS_YARD for kind in fleet_shares(scenario.chassis))


def _uses_shared_yards(scenario: Scenario) -> object:
    yards = scenario.yards
    return (
        yards.empties_off_terminal_share
        or yards.drop_yard != "none"
        or _has_chassis_yard(scenario)
        or scenario.demand.file
        or scenario.port.shared_depot != "none"
    )


def _has_several_terminals(scenario: Scenario) -> bool:
    return len(terminal_entries(scenario, terminal_table(scenario))) > 1


def _pools_span_places(scenario: Scenario) -> bool:
    kinds = [kind for kind in fleet_shares(scenario.chassis) if kind.site is Kind.TERMINAL]
    is_grey = any(kind.users is not Users.ITS_TERMINAL for kind in kinds) and _has_several_terminals(scenario)
    return is_grey or bool(kinds and scenario.port.shares("chassis"))


def _uses_depot(scenario: Scenario) -> object:
    return (
        scenario.yards.empties_off_terminal_share
        or scenario.demand.file
        or scenario.port.shared_depot != "none"
    )


def _keeps_chassis_off_terminal(scenario: Scenario) -> bool:
    return scenario.port.shares("chassis") or any(
        k.site is not Kind.TERMINAL for k in fleet_shares(scenario.chassis)
    )


def _can_own_or_rent(scenario: Scenario) -> bool:
    can_rent = _supplies(Ownership.RENTAL, Ownership.TERMINAL)
    return _supplies(Ownership.MOTOR_CARRIER)(scenario) and can_rent(scenario)


_OF_CHASSIS_FLEETS = (
    "chassis.lead_days chassis.order_step_share chassis.*retire* chassis.tolerated_* chassis.clearing_days"
)

NEEDS = (
    Need(
        "market.[!p]* market.preference_usd market.patience_days adaptation.quotes adaptation.change_haulier "
        "adaptation.spot_market adaptation.driver_pay adaptation.firm_*",
        lambda s: s.market.is_competitive,
        "competitive prices",
    ),
    Need(
        "market.scarcity_markup market.most_won_share market.bids_remembered market.orders_to_learn_cost",
        lambda s: s.adaptation.quotes,
        "quotes that adapt",
    ),
    Need("market.entry_margin market.*entrants*", lambda s: s.adaptation.firm_entry, "firms that enter"),
    Need("market.exit_chance", lambda s: s.adaptation.firm_exit, "firms that leave"),
    Need(
        "owner_operators.*pay_step* owner_operators.shortage_weight owner_operators.*_earnings_factor",
        lambda s: s.adaptation.driver_pay and s.market.is_competitive,
        "pay that follows the market",
    ),
    Need(
        "firms.fleet_step_share firms.ample_*", lambda s: s.adaptation.truck_fleets, "truck fleets that adapt"
    ),
    Need(
        "firms.ample_idle_share",
        lambda s: not (s.market.is_competitive and s.owner_operators.count) or s.firms.file,
        "fixed prices, or a firm that has no owner-operators",
    ),
    Need(
        "market.patience_days",
        lambda s: s.adaptation.firm_entry or s.adaptation.firm_exit,
        "firms that enter or leave",
    ),
    Need("owner_operators.free_minutes", lambda s: s.owner_operators.waiting_usd_per_hour, "pay for waiting"),
    Need(
        "terminal.goodwill_usd_per_hour terminal.stand_down_*",
        lambda s: s.adaptation.manning,
        "manning that adapts",
    ),
    Need("adaptation.own_or_rent", _can_own_or_rent, "firms that can both own and rent chassis"),
    Need("terminal.quota.per_period", _quota("fixed"), "a fixed quota"),
    Need(
        "terminal.quota.utilisation terminal.quota.slots_per_* terminal.quota.most_*",
        _quota("capacity", "adaptive"),
        "a capacity or adaptive quota",
    ),
    Need("terminal.quota.target_* terminal.quota.adaptive_*", _quota("adaptive"), "an adaptive quota"),
    Need(
        "terminal.quota.empties_need_slot terminal.quota.sharing terminal.quota.notice_minutes "
        "terminal.fees.no_show_usd adaptation.spare_bookings adaptation.book_ahead planning.book_ahead_* "
        "planning.slot_patience_minutes",
        _quota("fixed", "capacity", "adaptive"),
        "appointments",
    ),
    Need("terminal.fees.peak_*_hour", lambda s: s.terminal.fees.peak_usd, "a peak fee"),
    Need("terminal.night_closes_hour", lambda s: s.terminal.night_shift, "a night shift"),
    Need("terminal.fees.slow_turn_minutes", lambda s: s.terminal.fees.slow_turn_usd, "a fee for slow turns"),
    Need(
        "night.second_shift_* planning.pre_pulls_per_truck",
        _is_open_late,
        "a gate that is open at night or on days off",
    ),
    Need("night.second_shift_*", _has_trucks, "company trucks"),
    Need(
        "firms.truck_usd_per_day",
        lambda s: _has_trucks(s) or s.yards.drop_yard != "none" or _pools_span_places(s),
        "company trucks",
    ),
    Need(
        "night.terminal_pay_factor",
        lambda s: (
            _is_open_late(s)
            or s.terminal.night_shift
            or s.night.minutes_within(s.terminal.gate_minutes[0], s.terminal.gate_minutes[1] + 1)
            or (s.terminal.days_per_week or s.demand.working_days_per_week) > 5
        ),
        "a gate that is open at night or at weekends",
    ),
    Need(
        "owner_operators.[!c]* night.owner_operator_share adaptation.choose_* adaptation.refuse_tours "
        "adaptation.enter_and_leave adaptation.driver_pay",
        _has_drivers,
        "owner-operators",
    ),
    Need(
        "firms.size_skew adaptation.choose_firm terminal.quota.sharing",
        lambda s: s.firms.count > 1 or s.firms.file or s.demand.file,
        "several firms",
    ),
    Need(
        "chassis.reservations adaptation.learn_shortages",
        _supplies(Ownership.OCEAN_CARRIER, Ownership.COOP, Ownership.RENTAL, Ownership.TERMINAL),
        "chassis that firms share",
    ),
    Need(
        "sites.chassis_yard",
        lambda s: _has_chassis_yard(s) or _pools_span_places(s),
        "a rental pool off the terminal, or trucks that reposition chassis",
    ),
    Need("sites.empty_depot", _uses_depot, "empties kept off the terminal"),
    Need(
        "yards.empty_transfer_usd",
        lambda s: _uses_depot(s) or s.port.empty_returns == "anywhere",
        "empties kept off the terminal",
    ),
    Need("port.booking port.empty_returns", _has_several_terminals, "several terminals"),
    Need("port.booking", _quota("fixed", "capacity", "adaptive"), "appointments"),
    Need(
        "port.shared_depot",
        lambda s: s.port.shared_depot != "chassis" or _parks_on_terminal(s),
        "chassis kept on the terminal",
    ),
    Need(
        "adaptation.reposition_chassis chassis.reposition_below_share",
        _pools_span_places,
        "a pool that keeps chassis in several places",
    ),
    Need("chassis.reposition_below_share", lambda s: s.adaptation.reposition_chassis, "repositioning"),
    Need(
        "sites.terminal",
        lambda s: not next(iter(terminal_settings(s).values())).site,
        "a terminal with no site",
    ),
    Need("demand.carriers", lambda s: not own_carriers(terminal_settings(s)), "numbered carriers"),
    Need("yards.lane* yards.opens_hour yards.closes_hour", _uses_shared_yards, "a yard off the terminal"),
    Need(
        "yards.handling.*_chassis_minutes",
        _keeps_chassis_off_terminal,
        "chassis kept off the terminal",
    ),
    Need(
        "yards.handling.pick_loaded_and_chassis_minutes",
        lambda s: False,
        "the terminal's handling, as a loaded container in another yard stands on its chassis",
    ),
    Need("terminal.rehandle_minutes", lambda s: s.terminal.tiers > 1, "stacks of two tiers or more"),
    Need("terminal.tiers", lambda s: s.terminal.rehandle_minutes, "some time for rehandling"),
    Need("tables.*", lambda s: files_of(s), "tables of your own"),
    Need("tables.time_zone", lambda s: s.demand.file, "dated orders"),
    Need("tables.columns", _names_a_table_in_use, "the tables that it names"),
    Need("customers.weight", lambda s: s.customers.file, "a table of customers"),
    Need(
        "tariffs.jam_minutes tariffs.choked_share",
        lambda s: s.tariffs.waived_when_blocked,
        "delay fees that are waived",
    ),
    Need("terminal.ticket_minutes", lambda s: s.terminal.ticket_share, "some trouble tickets"),
    Need(
        "terminal.chassis_* terminal.fees.chassis_storage_usd_per_day terminal.handling.*_chassis_minutes",
        _parks_on_terminal,
        "chassis kept on the terminal",
    ),
    Need(
        "chassis.shares.*", lambda s: len(SUPPLY_MODELS[s.chassis.model].pools) > 1, "the mixed chassis model"
    ),
    Need("chassis.lessor_liking_usd", lambda s: s.chassis.lessors > 1, "several lessors"),
    Need("chassis.returned_by_peak_share", lambda s: s.chassis.fleet == "auto", "an automatic fleet"),
    Need(
        "chassis.rental_* chassis.lessor* chassis.scarcity_rate_factor",
        _supplies(Ownership.RENTAL),
        "a rental pool",
    ),
    Need("chassis.terminal_usd_per_day", _supplies(Ownership.TERMINAL), "a terminal pool"),
    Need(
        "adaptation.chassis_rates chassis.rent_billed_to chassis.rate_step_share",
        _supplies(Ownership.RENTAL, Ownership.TERMINAL),
        "a rental or terminal pool",
    ),
    Need(
        "chassis.rental_margin chassis.rate_step_share chassis.scarcity_rate_factor",
        lambda s: s.adaptation.chassis_rates,
        "rates that adapt",
    ),
    Need(
        "chassis.normal_utilisation",
        _supplies(Ownership.RENTAL, Ownership.MOTOR_CARRIER),
        "a rental pool, or firms' own chassis",
    ),
    Need("chassis.inspected.ocean_carrier", _supplies(Ownership.OCEAN_CARRIER), "ocean carriers' chassis"),
    Need("chassis.inspected.motor_carrier", _supplies(Ownership.MOTOR_CARRIER), "firms' own chassis"),
    Need("chassis.inspected.pool", _supplies(Ownership.COOP, Ownership.RENTAL, Ownership.TERMINAL), "a pool"),
    Need(
        "chassis.reserve_share",
        _supplies(Ownership.OCEAN_CARRIER, Ownership.COOP, Ownership.TERMINAL, Ownership.MOTOR_CARRIER),
        "an owner other than the rental pool",
    ),
    Need(
        f"{_OF_CHASSIS_FLEETS} adaptation.own_or_rent",
        lambda s: s.adaptation.chassis_fleets,
        "fleets that adapt",
    ),
    Need(
        "chassis.reserve_share",
        lambda s: s.adaptation.chassis_fleets or s.chassis.fleet == "auto",
        "fleets that adapt",
    ),
    Need(
        "yards.drop_yard_capacity yards.shuttle_* sites.drop_yard",
        lambda s: s.yards.drop_yard != "none",
        "a drop yard in use",
    ),
    Need(
        "warehouses.live_*_hour warehouses.window_minutes warehouses.packing_* planning.margin",
        lambda s: s.warehouses.live_share,
        "some live jobs",
    ),
    Need("planning.risk", lambda s: s.planning.margin != "none", "a safety margin"),
    Need("planning.subtask_bounds_minutes", lambda s: s.planning.margin == "hoeffding", "Hoeffding's margin"),
    Need(
        "planning.replan_effort_share",
        lambda s: s.planning.replan_on_events or s.planning.replan_every_minutes,
        "replanning",
    ),
    Need(
        "planning.long_delay_minutes planning.replan_gap_minutes",
        lambda s: s.planning.replan_on_events,
        "replanning on events",
    ),
    Need("owner_operators.refusal_share", lambda s: s.adaptation.refuse_tours, "drivers who refuse tours"),
    Need(
        "owner_operators.*turnover_* owner_operators.living_hours_per_day",
        lambda s: s.adaptation.enter_and_leave or s.adaptation.choose_firm,
        "drivers who change firm or leave",
    ),
    Need("owner_operators.change_firm_factor", lambda s: s.adaptation.choose_firm, "drivers who change firm"),
    Need("owner_operators.entrant_top_share", lambda s: s.adaptation.enter_and_leave, "drivers who enter"),
    Need("owner_operators.hope_factor", lambda s: s.adaptation.choose_days, "drivers who choose their days"),
    Need("planning.book_ahead_above_share", lambda s: s.adaptation.book_ahead, "firms that book ahead"),
    Need(
        "adaptation.similar_arrival_minutes",
        lambda s: s.adaptation.learn_lateness,
        "firms that learn their lateness",
    ),
    Need("conditions.road_closes_hour", lambda s: s.conditions.closed_road, "a closed road"),
    Need("terminal.break_hour", lambda s: s.terminal.break_minutes, "a meal break"),
    Need("customers.count", lambda s: not s.customers.file, "generated customers"),
    Need(
        "firms.count firms.size_skew firms.trucks owner_operators.count",
        lambda s: not s.firms.file,
        "generated firms",
    ),
    Need(
        "demand.orders_per_day demand.import_share demand.size_shares demand.reefer_share "
        "demand.call_size_spread demand.vessel_delay_days demand.discharge_days demand.release_days",
        lambda s: not s.demand.file,
        "generated orders",
    ),
    Need(
        "roads.freeway_kmh roads.street_kmh conditions.closed_road",
        lambda s: s.roads.file or s.roads.network == "los-angeles",
        "mapped roads",
    ),
    Need(
        "roads.straight_kmh",
        lambda s: not s.roads.file and s.roads.network != "los-angeles",
        "the straight or square network",
    ),
    Need("roads.circuity", lambda s: s.roads.network != "square", "a network other than the square"),
    Need("roads.reach_km", lambda s: s.roads.file, "your own road graph"),
)


_AT_REVIEWS = (
    "adaptation.truck_fleets adaptation.choose_firm adaptation.enter_and_leave adaptation.chassis_* "
    "adaptation.review_days adaptation.own_or_rent adaptation.manning adaptation.quotes "
    "adaptation.change_haulier firms.fleet_step_share firms.ample_* owner_operators.living_hours_per_day "
    "owner_operators.*turnover_* owner_operators.change_firm_factor owner_operators.entrant_top_share "
    f"{_OF_CHASSIS_FLEETS} chassis.rental_margin chassis.rate_step_share chassis.scarcity_rate_factor "
    "chassis.normal_utilisation terminal.goodwill_usd_per_hour terminal.stand_down_* market.contract_days "
    "market.rivals market.preference_usd market.scarcity_markup market.most_won_share market.bids_remembered "
    "market.orders_to_*"
)


def _needs_of_time(days: float) -> tuple[Need, ...]:
    reviews = "a run longer than adaptation.memory_days"
    return (
        Need(_AT_REVIEWS, lambda s: days > s.adaptation.memory_days, reviews),
        Need(
            "chassis.reserve_share",
            lambda s: days > s.adaptation.memory_days or s.chassis.fleet == "auto",
            reviews,
        ),
        Need("adaptation.spot_market adaptation.driver_pay", lambda _: days > 7, "a run longer than a week"),
        Need(
            "adaptation.firm_entry market.entry_margin market.*entrants* market.patience_days",
            lambda s: days > s.market.patience_days // 2,
            "a run longer than half of market.patience_days",
        ),
        Need(
            "adaptation.firm_exit market.exit_chance",
            lambda s: days > s.market.patience_days,
            "a run longer than market.patience_days",
        ),
    )


def unmet_need(key: str, settings: Scenario, days: float = inf) -> str:
    """What a key lacks in order to have an effect in a run of so many days. Empty if it lacks nothing."""
    needs = [need for need in (*NEEDS, *_needs_of_time(days)) if need.covers(_as_for_one_terminal(key))]
    terminals = _terminals_that_read(key, settings)
    if not terminals:
        return "a terminal that does not set its own"
    views = [settings.model_copy(update={"terminal": terminal}) for terminal in terminals]
    unmet = [next((need.words for need in needs if not need.is_met(view)), "") for view in views]
    return unmet[0] if all(unmet) else ""


def _as_for_one_terminal(key: str) -> str:
    return f"terminal.{own[1]}" if (own := split_key(key)) else key


def _terminals_that_read(key: str, settings: Scenario) -> list[NamedTerminal]:
    """A default is not read by a terminal that has its own value."""
    table = terminal_table(settings)
    entries, terminals = terminal_entries(settings, table), terminal_settings(settings, table)
    if own := split_key(key):
        return [terminals[name]] if (name := terminal_meant(own[0], terminals)) else list(terminals.values())
    own_key = (
        "vessel_calls_per_week" if key == "demand.vessel_calls_per_week" else key.removeprefix("terminal.")
    )
    return [
        terminal
        for name, terminal in terminals.items()
        if all(own_key not in dict(flatten(entry)) for entry in entries[name])
    ]


def idle_because(key: str, settings: Scenario) -> str:
    """Why a key has no effect under these settings; empty if it has one."""
    need = unmet_need(key, settings)
    return need and f"Applies only with {need}."


def idle_notes(scenario: Scenario, days: float = inf) -> list[str]:
    """A key gets a note if it is idle on every day of the run on which it has the user's value."""
    settings = {day: on_day(scenario, day) for day in sorted({1, *turning_days(scenario)}) if day <= days}
    changes = [*scenario.changes, *(shock.as_change() for shock in scenario.shocks)]
    preset = min(_presets(), key=lambda preset: len(_differing(scenario, preset)))
    spells = [(key, list(settings)) for key in (*_differing(scenario, preset), *table_keys(scenario))]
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


def _differing(scenario: Scenario, preset: Scenario) -> list[str]:
    return [key for key in keys_set(scenario) if value_of(scenario, key) != value_of(preset, key)]


def _note(keys: list[str], need: str) -> str:
    has, applies = ("has", "it applies") if len(keys) == 1 else ("have", "they apply")
    return f"{', '.join(keys)} {has} no effect under the other settings: {applies} only with {need}."
