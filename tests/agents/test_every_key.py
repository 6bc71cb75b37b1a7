"""Every key works, is refused, or is said to have no effect. Only the cargo's change what is on offer."""

import fnmatch
from functools import cache
from pathlib import Path

import pytest
from ports import tiny
from sweeping import Inline
from typer.testing import CliRunner

import draysim as ds
from draysim.cli import cli
from draysim.environment import emissions
from draysim.environment.errors import InputError
from draysim.environment.no_effect import CONDITIONS, RUN_LENGTHS, no_effect_notes, unmet_need
from draysim.environment.scenario.scenario import KEYS, preset_names, value_of

DAYS, CHANGE_DAY = 26, 3
SETTINGS = [name for name in KEYS if name not in ("name", "changes", "shocks")]
OF_THE_CARGO = (
    "port.sample",  # It says which orders are simulated.
    "demand.*",
    "customers.*",
    "conditions.import_factor",
    "warehouses.live_share",
    "sites.terminal",
    "port.terminals_file",  # Each terminal has its own vessels.
    "roads.network",
    "roads.file",
)
NOT_OF_THE_CARGO = ("demand.postponed_share", "demand.share_empties")

STRAINED = {
    "planning.effort": 0.02,
    "adaptation.memory_days": 7,
    "adaptation.review_days": 2,
    "chassis.lead_days": 2,
    "owner_operators.turnover_share": 0.5,
    "chassis.km_between_defects": 500,
    "tariffs.free_days": 1,
    "tariffs.empty_free_days": 1,
    "tariffs.export_lead_days": 1,
    "demand.release_days": 3,
    "terminal.handling.gate_minutes": 10,
    "demand.street_turn_share": 0.8,
}
PORTS = {
    "everything on": STRAINED
    | {
        "chassis.model": "mixed",
        "chassis.fleet": 90,
        "terminal.yard_capacity": 130,
        "terminal.quota.policy": "adaptive",
        "terminal.quota.utilisation": 0.6,
        "terminal.night_shift": True,
        "terminal.fees.peak_usd": 40,
        "terminal.fees.slow_turn_usd": 30,
        "yards.drop_yard": "imports-and-exports",
        "yards.shuttle_trucks": 2,
        "planning.margin": "hoeffding",
        "planning.replan_on_events": True,
        "conditions.closed_road": "I-710",
    },
    "all else": STRAINED
    | {
        "chassis.fleet": 70,
        "terminal.yard_capacity": 130,
        "terminal.quota.policy": "fixed",
        "terminal.quota.per_period": 3,
        "roads.network": "straight",
        "owner_operators.living_hours_per_day": 1,
    },
    "a gate that a surge jams": STRAINED
    | {
        "shocks": [{"kind": "demand-surge", "day": 1, "days": 4, "factor": 4}],
        "demand.release_days": 0,
        "terminal.handling.gate_minutes": 14,
        "terminal.days_per_week": 6,
        "demand.leaving_days": 2,
        "demand.diversion": 0.3,
        "terminal.expansion.least_days": 0,
        "terminal.expansion.least_saving_share": 0,
        "owner_operators.count": 40,
        "chassis.fleet": 200,
        "chassis.surge_days_share": 0.6,
        "chassis.order_step_share": 1,
    },
    "dear days": STRAINED
    | {
        "terminal.night_shift": True,
        "terminal.fees": {"peak_usd": 300, "peak_from_hour": 0, "peak_until_hour": 18},
    },
    "too slow a lane": STRAINED | {"terminal.handling.gate_minutes": 30, "terminal.crane_usd_per_hour": 1},
}
TABLES = {
    "customers.file": "name,latitude,longitude\na,33.9,-118.2\nb,34.0,-118.1\n",
    "port.terminals_file": "name,latitude,longitude\nwest,33.766,-118.274\neast,33.759,-118.211\n",
    "firms.file": "name,latitude,longitude,trucks,owner_operators\nacme,33.8,-118.2,20,5\n",
    "demand.file": "id,date,direction,size,latitude,longitude\nA,2025-03-03,import,40,33.9,-118.2\n",
    "roads.file": "from latitude,from longitude,to latitude,to longitude\n"
    + "".join(f"33.75,-118.24,{y / 10},{x / 10}\n" for y in range(335, 345) for x in range(-1188, -1170)),
    "emissions.file": Path(emissions.__file__).with_suffix(".csv").read_text().replace("co2,1576", "co2,999"),
}
OTHER_VALUES = {
    "warmup_days": 2,
    "adaptation.held_keys": ["terminal.fees.handling_usd"],
    "terminal.quota.from_hour": 9,
    "terminal.quota.until_hour": 12,
    "terminal.expansion.least_saving_share": 1,
    "terminal.expansion.least_days": 100,
    "terminal.expansion.off_hours_share": 1,
    "owner_operators.least_earnings_factor": 100,
    "market.orders_to_judge_firm": 1_000_000,
    "planning.pre_pulls_per_truck": 0,
    "demand.returning_days": 1,
    "chassis.surge_days_share": 0.9,
    "demand.usual_price_usd": 100,
    "demand.diversion": 1,
    "firms.weekly_hours": 25,
    "demand.size_shares": [0.6, 0.4, 0],
    "roads.speed_by_hour": [0.5] * 24,
    "planning.subtask_bounds_minutes": [[5, 10]],
    "chassis.counted_returns_share": 1,
    "planning.effort": 0.5,
    "planning.jobs_per_truck": 1,
    "planning.jobs_per_search": 50,
    "planning.replan_every_minutes": 180,
    "tariffs.jam_minutes": 1,
    "terminal.goodwill_usd_per_hour": 10_000,
    "night.owner_operator_share": 0.9,
    "terminal.days_per_week": 4,
    "terminal.quota.empty_returns_per_day": 1,
    "terminal.quota.adaptive_most_factor": 1,
    "chassis.order_step_share": 0.5,
    "chassis.retire_step_share": 0.5,
    "chassis.reviews_to_retire": 1,
    "chassis.clearing_days": 1,
    "terminal.stand_down_saving_share": 100,
    "owner_operators.idle_turnover_factor": 0,
    "owner_operators.entrant_top_share": 1,
    "planning.slot_patience_minutes": 0,
    "firms.fleet_step_share": 0.5,
    "terminal.quota.target_yard_fill": 0.05,
    "terminal.quota.target_wait_minutes": 1,
    "terminal.backhaul_ratio": 0.1,
    "terminal.handling.pick_loaded_and_chassis_minutes": 90,
    "yards.handling.pick_loaded_and_chassis_minutes": 90,
    "yards.drop_yard_capacity": 2,
    "yards.lanes": 1,
    "firms.duty_hours": 11,
    "adaptation.memory_days": 10,
    "conditions.closed_road": "I-110",
    "customers.weight": "area",
    "tables.crs": "EPSG:2229",
    "tables.encoding": "cp1250",
    "tables.columns": "orders.customer=Ship to",
    "tables.time_zone": "UTC",
    "tables.sheet": "orders",
    **{
        f"sites.{site}": [33.85, -118.15] for site in ("terminal", "chassis_yard", "empty_depot", "drop_yard")
    },
}


def another_value(key, scenario, folder):
    value = value_of(scenario, key)
    if key in TABLES:
        (path := Path(folder, "table.csv")).write_text(TABLES[key])
        return path
    if key in OTHER_VALUES:
        return OTHER_VALUES[key]
    if KEYS[key].choices:
        return next(choice for choice in KEYS[key].choices if choice != value)
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return value // 2 or 2
    return value * (0.75 if key.endswith(("_hour", "_hours")) else 0.5) or 0.9


def days_of(model):
    """What each day leaves in the records, and the orders that were on offer."""
    for _ in range(DAYS):
        model.step()
        port = model.port
        records = [port.records.tables()[name].rows(port.day) for name in ("daily", "stakeholders", "pools")]
        orders = [
            (o.container, o.customer, o.size_ft, o.reefer, o.live, o.carrier)
            for o in (*port.turnover.arrived, *port.turnover.diverted)
        ]
        yield repr(records), sorted(orders)


@cache
def usual(port):
    model = ds.PortModel(tiny(PORTS[port]), seed=1)
    return list(days_of(model)), model.results().summary


def outcome(key, port, day, folder):
    """`refused`, `noted` or `alters`. Fails if the key does nothing in silence, or if its note is untrue."""
    base, (days, summary) = tiny(PORTS[port]), usual(port)
    values = {key: another_value(key, base, folder)}
    if key.startswith("chassis.shares."):  # They must add up.
        other = "chassis.shares." + ("rental" if key.endswith("coop") else "coop")
        values[other] = value_of(base, other) + values[key]
    try:
        scenario = base.replace(values if day == 1 else {"changes": [{"day": day, "set": values}]})
        model = ds.PortModel(scenario, seed=1)
    except InputError:
        return "refused"
    is_of_cargo = any(fnmatch.fnmatch(key, each) for each in OF_THE_CARGO) and key not in NOT_OF_THE_CARGO
    altered = False
    for (records, orders), (usual_records, usual_orders) in zip(days_of(model), days, strict=True):
        assert is_of_cargo or orders == usual_orders
        altered |= records != usual_records
        if altered and model.day > day:
            break
    altered = altered or not model.results().summary.equals(summary)
    noted = any(
        key in note.split(" no effect")[0].replace(",", " ").split()
        for note in no_effect_notes(scenario, DAYS)
    )
    assert not (altered and noted), "it is said to have no effect, and has one"
    return "alters" if altered else "noted" if noted else "silent"


@pytest.mark.parametrize("day", [1, CHANGE_DAY], ids=["at the start", "in mid-run"])
@pytest.mark.parametrize("key", SETTINGS)
@pytest.mark.slow
def test_a_key_works_is_refused_or_gets_a_note(key, day, tmp_path):
    first, second, *others = PORTS
    found = outcome(key, first, day, tmp_path)
    if found in ("noted", "silent"):
        found = outcome(key, second, day, tmp_path)
    while found == "silent" and others:
        found = outcome(key, others.pop(0), day, tmp_path)
    assert found != "silent"


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"chassis.model": "motor-carrier", "terminal.quota.policy": "none", "owner_operators.count": 0},
        {
            "yards.empties_off_terminal_share": 0,
            "warehouses.live_share": 0,
            "firms.trucks": 0,
            "firms.count": 1,
        },
    ],
)
@pytest.mark.slow
def test_the_keys_that_are_called_idle_do_nothing(settings, tmp_path):
    port = tiny(settings)
    idle = [key for key in SETTINGS if unmet_need(key, port, 12) and ".shares." not in key]
    moved = port.replace({key: another_value(key, port, tmp_path) for key in idle})
    assert len(idle) > 30
    assert ds.run(moved, days=12).summary.equals(ds.run(port, days=12).summary)


def test_keys_name_every_condition_and_no_other():
    named = {condition for key in KEYS.values() for need in key.needs for condition in need}
    assert named == {*CONDITIONS, *RUN_LENGTHS}


def test_check_run_and_compare_all_give_the_note():
    note = "chassis.rental_usd_per_day has no effect under the other settings"
    for command in (["check"], ["run", "--days", "1"]):
        assert note in CliRunner().invoke(cli, [*command, "--set", "chassis.rental_usd_per_day=5"]).output
    ports = {"old": tiny(), "new": tiny({"chassis.rental_usd_per_day": 5})}
    found = ds.compare(ports, days=1, replications=1, executor=Inline())
    assert f"In new: {note}: it applies only with a rental pool." in found.notes


def test_a_key_that_a_later_change_brings_to_life_gets_no_note():
    later = {
        "changes": [{"day": 5, "set": {"terminal.quota.policy": "fixed"}}],
        "terminal.quota.per_period": 9,
    }
    scenario = ds.Scenario.load().replace(later)
    assert no_effect_notes(scenario) == no_effect_notes(scenario, days=5) == []
    assert [note.split()[0] for note in no_effect_notes(scenario, days=4)] == [
        "terminal.quota.per_period",
        "Changes",
    ]


@pytest.mark.parametrize("preset", preset_names())
def test_a_preset_gets_no_note(preset):
    assert no_effect_notes(ds.Scenario.load(preset)) == []
