from itertools import product

import pytest
from hypothesis import HealthCheck, given, settings
from ports import audited, terminals, tiny
from random_ports import CHASSIS_MODELS, scenarios

import draysim as ds
from draysim.agents.terminal_operator.quotas import QUOTA_POLICIES
from draysim.environment.records import rows
from draysim.environment.routing.facilities import FIRST_TERMINAL
from draysim.experiments.runs.audit import Audit


@settings(max_examples=20, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(scenarios(days=11))
def test_generated_ports_conserve_everything(scenario):
    audited(scenario, days=11)


def with_terminals(model, policy):
    """From one to four, so that each chassis model and each policy meets every number."""
    return 1 + (CHASSIS_MODELS.index(model) + list(QUOTA_POLICIES).index(policy)) % 4


@pytest.mark.parametrize(("model", "policy"), list(product(CHASSIS_MODELS, QUOTA_POLICIES)))
def test_every_pair_of_levers_conserves_everything(model, policy):
    levers = {"chassis.model": model, "terminal.quota.policy": policy, "chassis.fleet": 70}
    port = terminals(with_terminals(model, policy), pier={"carriers": ["carrier-1", "carrier-2"]})
    assert audited(tiny(levers | port), days=9).daily["orders_completed"].sum() > 30


@pytest.mark.parametrize("lead_days", [1, 5])
def test_switching_through_every_chassis_model_keeps_every_chassis(lead_days):
    changes = [{"day": 4 + 2 * k, "set": {"chassis.model": model}} for k, model in enumerate(CHASSIS_MODELS)]
    port = {"changes": changes, "chassis.lead_days": lead_days, "adaptation.chassis_fleets": False}
    results = audited(tiny(port), days=18)
    assert set(results.daily["chassis_total"]) == {130}
    owners = results.pools.query("total > 0").groupby("ownership")["day"].min()
    assert owners.to_dict() == {
        "coop": 1,
        "ocean-carrier": 4,
        "rental": 8,
        "terminal": 12,
        "motor-carrier": 14,
    }


def lose_a_chassis(port):
    port.supply.stocks[0].rows["40"].pop()


def lose_an_import(port):
    port.terminals[FIRST_TERMINAL].yard.offshore.pop()


def move_a_chassis_unseen(port):
    here, there, _ = port.supply.stocks
    there.receive(here.rows["40"].pop())


def move_an_import_unseen(port):
    here, there, _ = (terminal.yard for terminal in port.terminals.values())
    there.offshore.append(here.offshore.pop())


def forge_money(port):
    port.ledger.balances["firm-1"] += 1


def forge_a_gate_move(port):
    port.records.visits.add(rows.VisitRow(2, "firm-1/1", "firm-1", 0, 0, 0, 1, 0, 0, None, "west"))


@pytest.mark.parametrize(
    ("sabotage", "fault"),
    [
        (lose_a_chassis, "chassis"),
        (lose_an_import, "on-vessel"),
        (forge_money, "balance"),
        (forge_a_gate_move, "containers at west"),
        (move_a_chassis_unseen, "follow from yesterday"),
        (move_an_import_unseen, "pier counts other containers"),
    ],
)
def test_the_audit_notices_a_fault(sabotage, fault):
    model = ds.PortModel(tiny(terminals() | {"demand.discharge_days": 9}), seed=1)
    audit = Audit(model)
    model.step()
    assert audit.faults() == []
    sabotage(model.port)
    model.step()
    assert any(fault in found for found in audit.faults())


def test_a_large_firm_plans_in_parts_that_share_its_trucks_and_the_slots():
    large = {"firms.count": 1, "demand.orders_per_day": 45, "planning.jobs_per_search": 50}
    searches = audited(tiny(large | {"terminal.quota.policy": "fixed"}), days=10).searches
    assert searches["jobs"].max() <= 50 < searches.groupby("day")["jobs"].sum().max()
    assert searches.groupby("day")["trucks"].sum().max() <= 8 + 18
