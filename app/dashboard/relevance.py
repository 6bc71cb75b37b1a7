"""Which keys do nothing under which settings, so that no control looks live when it is not."""

from collections.abc import Callable
from fnmatch import fnmatchcase
from typing import NamedTuple

from draysim.environment.chassis.models import SUPPLY_MODELS, Ownership, fleet_shares
from draysim.environment.routing.itinerary import Site
from draysim.environment.scenario import Scenario


class Need(NamedTuple):
    keys: str
    """Patterns, with spaces between."""
    is_met: Callable[[Scenario], object]
    words: str


def _supplies(*owners: Ownership) -> Callable[[Scenario], bool]:
    """Whether any of these kinds of owner has a pool."""
    return lambda scenario: any(kind.ownership in owners for kind in fleet_shares(scenario.chassis))


def _parks_on_terminal(scenario: Scenario) -> bool:
    return any(kind.site is Site.TERMINAL for kind in fleet_shares(scenario.chassis))


def _quota(*policies: str) -> Callable[[Scenario], bool]:
    return lambda scenario: scenario.terminal.quota.policy in policies


NEEDS = (
    Need("terminal.quota.per_period", _quota("fixed"), "a fixed quota"),
    Need("terminal.quota.utilisation", _quota("capacity", "adaptive"), "a capacity or adaptive quota"),
    Need("terminal.quota.target_*", _quota("adaptive"), "an adaptive quota"),
    Need(
        "terminal.quota.empties_need_slot terminal.quota.sharing terminal.quota.notice_minutes "
        "terminal.fees.no_show_usd adaptation.spare_bookings",
        _quota("fixed", "capacity", "adaptive"),
        "appointments",
    ),
    Need("terminal.fees.peak_*_hour", lambda s: s.terminal.fees.peak_usd, "a peak fee"),
    Need("terminal.night_closes_hour", lambda s: s.terminal.night_shift, "a night shift"),
    Need("terminal.closes_hour", lambda s: not s.terminal.night_shift, "no night shift"),
    Need("terminal.ticket_minutes", lambda s: s.terminal.ticket_share, "some trouble tickets"),
    Need(
        "terminal.chassis_space terminal.fees.chassis_storage_usd_per_day "
        "terminal.handling.*_chassis_minutes",
        _parks_on_terminal,
        "chassis kept on the terminal",
    ),
    Need(
        "chassis.shares.*", lambda s: len(SUPPLY_MODELS[s.chassis.model].pools) > 1, "the mixed chassis model"
    ),
    Need("chassis.rental_*", _supplies(Ownership.RENTAL), "a rental pool"),
    Need("chassis.terminal_usd_per_day", _supplies(Ownership.TERMINAL), "a terminal pool"),
    Need(
        "adaptation.chassis_rates",
        _supplies(Ownership.RENTAL, Ownership.TERMINAL),
        "a rental or terminal pool",
    ),
    Need("chassis.rental_margin", lambda s: s.adaptation.chassis_rates, "rates that adapt"),
    Need("chassis.inspected.ocean_carrier", _supplies(Ownership.OCEAN_CARRIER), "ocean carriers' chassis"),
    Need("chassis.inspected.motor_carrier", _supplies(Ownership.MOTOR_CARRIER), "firms' own chassis"),
    Need("chassis.inspected.pool", _supplies(Ownership.COOP, Ownership.RENTAL, Ownership.TERMINAL), "a pool"),
    Need(
        "chassis.reserve_share",
        _supplies(Ownership.OCEAN_CARRIER, Ownership.COOP, Ownership.TERMINAL, Ownership.MOTOR_CARRIER),
        "an owner other than the rental pool",
    ),
    Need(
        "chassis.reserve_share chassis.lead_days", lambda s: s.adaptation.chassis_fleets, "fleets that adapt"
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
    Need("planning.long_delay_minutes", lambda s: s.planning.replan_on_events, "replanning on events"),
    Need("owner_operators.refusal_share", lambda s: s.adaptation.refuse_tours, "drivers who refuse tours"),
    Need(
        "owner_operators.living_hours_per_day",
        lambda s: s.adaptation.enter_and_leave,
        "drivers who enter and leave",
    ),
    Need(
        "owner_operators.turnover_share",
        lambda s: s.adaptation.enter_and_leave or s.adaptation.choose_firm,
        "drivers who change firm or leave",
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
        "demand.call_size_spread demand.vessel_delay_days demand.discharge_days demand.release_days "
        "customers.count customers.halving_km",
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


def idle_because(key: str, settings: Scenario) -> str:
    """Why a key has no effect under these settings; empty if it has one."""
    for need in NEEDS:
        if not need.is_met(settings) and any(fnmatchcase(key, pattern) for pattern in need.keys.split()):
            return f"Applies only with {need.words}."
    return ""
