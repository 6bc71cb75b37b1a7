"""What a quota rule sees of the cargo, held against the run's own record of each container."""

import pytest
from ports import terminals
from sweeping import speck

import draysim as ds

SHUT_FROM = 8


@pytest.fixture(scope="module")
def run():
    """No slot is offered in the second week, and the small yards fill."""
    seen = ds.Log()

    def rule(gate):
        seen.append(gate)
        return [0 if gate.day >= SHUT_FROM else 2] * len(gate.periods)

    port = speck(terminals(2) | {"demand.orders_per_day": 16, "terminal.yard_capacity": 40})
    return seen, ds.run(port, days=12, rules=ds.Rules(quota=rule))


def test_the_counts_are_those_of_the_terminals_own_containers(run):
    seen, results = run
    orders = results.containers.astype(dict.fromkeys(["ashore_day", "out_day", "done_day"], float))
    for gate in seen:
        day = gate.day
        own = orders.query("terminal == @gate.terminal and ordered_day <= @day and not done_day < @day")
        imports = own[own["container"].str.startswith("I")]
        out, ashore = imports["out_day"] < day, imports["ashore_day"] <= day
        assert gate.exports_booked == len(own) - len(imports)
        assert gate.empties_out == out.sum()
        assert gate.imports_in_yard == (ashore & ~out).sum()
        assert gate.imports_inbound + gate.imports_offshore == (~ashore).sum()


def test_cargo_that_is_kept_waiting_falls_due(run):
    seen, _ = run
    wholes = {
        "imports_ready": "imports_in_yard",
        "imports_left": "imports_ready",
        "imports_due": "imports_in_yard",
        "exports_due": "exports_booked",
        "empties_due": "empties_out",
    }
    for part, whole in wholes.items():
        counts = [(getattr(gate, part), getattr(gate, whole)) for gate in seen]
        assert all(some <= every for some, every in counts)
        assert any(some < every for some, every in counts) and any(some for some, _ in counts), part
    assert not any(gate.imports_due or gate.exports_due or gate.imports_offshore for gate in seen[:2])
    assert any(gate.imports_inbound for gate in seen)


def test_imports_wait_offshore_while_vessels_are_held():
    seen = ds.Log()
    port = speck({"conditions.vessels_held": True, "demand.vessel_delay_days": 0})
    results = ds.run(port, days=4, rules=ds.Rules(quota=lambda gate: seen.append(gate)))
    assert (
        seen[-1].imports_in_yard
        == 0
        < seen[-1].imports_offshore
        == results.daily["imports_offshore"].iloc[-1]
    )
