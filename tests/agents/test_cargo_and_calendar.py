"""No policy changes the cargo, and what cannot be done waits."""

import pytest
from ports import audited, run, tiny
from seeds import on_several_seeds

import draysim as ds
from draysim.environment.day.vehicle import Vehicle

ORDERS = ["container", "firm", "carrier", "customer", "size_ft", "live", "ordered_day"]


@on_several_seeds
def test_a_short_shift_keeps_the_far_customers_whose_jobs_wait_and_cost(seed):
    usual, short = run({}, seed=seed), run({"firms.shift_hours": 6.5}, seed=seed)
    assert short.containers[ORDERS].equals(usual.containers[ORDERS])
    assert "out-of-reach" in set(short.deferrals["reason"]) - set(usual.deferrals["reason"])
    assert any("within a shift" in note for note in short.notes)
    assert short.summary["total_cost_usd_per_order"] > usual.summary["total_cost_usd_per_order"]


@pytest.mark.parametrize("days", [4, 6, 7])
@on_several_seeds
def test_the_gates_week_moves_no_cargo(days, seed):
    tight = {"terminal.quota.policy": "fixed", "terminal.quota.per_period": 2}
    usual, changed = (
        run(tight, 14, seed=seed),
        audited(tiny(tight | {"terminal.days_per_week": days}), 14, seed=seed),
    )
    assert changed.containers[ORDERS].equals(usual.containers[ORDERS])
    assert changed.daily["open"].to_list() == 2 * [day < days for day in range(7)]
    assert set(changed.visits["day"]) >= set(range(8, 8 + min(days, 6)))
    more_moves = changed.daily["gate_moves"].sum() > usual.daily["gate_moves"].sum()
    assert more_moves == (days > 5)


def test_while_the_gate_is_closed_trucks_still_serve_the_other_yards():
    closed = {"chassis.model": "motor-carrier", "shocks": [{"kind": "closed-gate", "day": 10}]}
    results = audited(tiny(closed), days=10)
    assert results.visits.query("day == 10").empty
    assert len(results.jobs.query("day == 10 and outcome == 'done'")) > 5


@pytest.mark.parametrize("key", ["roads.freeway_kmh", "roads.street_kmh"])
@on_several_seeds
def test_a_scheduled_change_of_speed_slows_the_trucks_from_its_day(key, seed):
    trips = run({"changes": [{"day": 8, "set": {key: 10}}]}, days=12, seed=seed).trips
    weeks = trips.assign(minutes=trips["arrived"] - trips["departed"]).groupby(trips["day"] >= 8)
    before, after = weeks["km"].sum() / weeks["minutes"].sum()
    assert after < before


def test_in_a_mixed_port_no_box_rides_a_chassis_that_its_contract_bars(monkeypatch):
    barred, load = [], Vehicle.load

    def watched(vehicle, order, site=None):
        load(vehicle, order, site)
        barred.append(vehicle.chassis.pool not in vehicle.day.port.supply.open_to(order))

    monkeypatch.setattr(Vehicle, "load", watched)
    run({"chassis.model": "mixed"})
    assert len(barred) > 500 and not any(barred)


def test_refusals_in_a_mixed_port_are_shared_among_the_pools_that_could_have_lent():
    pools = run({"chassis.model": "mixed", "chassis.fleet": 50}).pools.groupby("ownership")["refused"].sum()
    assert pools.min() > 0 and pools.max() < 0.6 * pools.sum()


def test_slots_shared_by_volume_follow_recent_orders(tmp_path):
    """Over the whole table the two firms are alike, but each has a fortnight to itself."""
    rows = (
        f"{day}-{k},2025-03-{day:02},import,40,33.9,-118.2,{'early' if day < 15 else 'late'}"
        for day in (3, 4, 5, 17, 18, 19)
        for k in range(10)
    )
    (orders := tmp_path / "orders.csv").write_text(
        "\n".join(["id,date,direction,size,latitude,longitude,firm", *rows])
    )
    values = {"demand.file": orders, "terminal.quota.policy": "fixed", "terminal.quota.sharing": "by-volume"}
    model = ds.PortModel(tiny(values | {"adaptation.memory_days": 7}), seed=1)
    shares = []
    for _ in range(17):
        model.step()
        allotments = model.terminal.post_quotas().allotments
        shares.append(allotments and sum(allotments["early"]) / 40)
    assert (shares[2], shares[16]) == (1, 0)
