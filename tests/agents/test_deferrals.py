"""A job that waits is given its true reason, and only a lack of trucks counts as one."""

from statistics import fmean

import pytest
from ports import QUICK_MARKET, paid, tiny

import draysim as ds

SEEDS = (1, 2, 3)


@pytest.fixture
def far(tmp_path):
    """A customer three hours away, whose dock appointments all fall before a truck could bring the box."""
    (tmp_path / "far.csv").write_text("name,latitude,longitude\nFar,35.2,-118.9\n")
    return {
        "customers.file": tmp_path / "far.csv",
        "roads.network": "straight",
        "roads.straight_kmh": 88,
        "demand.orders_per_day": 4,
        "demand.import_share": 1,
        "demand.release_days": 0,
        "warehouses.live_share": 1,
        "warehouses.live_from_hour": 7,
        "warehouses.live_until_hour": 7.5,
        "warehouses.window_minutes": 30,
        "firms.shift_hours": 14,
        "tariffs.free_days": 1,
    }


def test_a_job_that_does_not_fit_the_days_hours_lacks_no_slot_and_no_truck_and_its_fees_run(far):
    booked, free = (ds.run(tiny(far | {"terminal.quota.policy": p}), days=12) for p in ("capacity", "none"))
    for results in (booked, free):
        reasons = results.deferrals.groupby("reason")["jobs"].sum()
        assert reasons.idxmax() == "no-time" and not {"no-slot", "no-truck"} & set(reasons.index)
    assert paid(booked, "demurrage")["shippers", "carrier"] > 0


def test_a_job_whose_only_free_slots_come_too_late_lacks_a_slot():
    only_at_dusk = {"terminal.quota.policy": "fixed", "terminal.quota.per_period": [0] * 9 + [500]}
    port = only_at_dusk | {"warehouses.closes_hour": 16, "demand.import_share": 1, "firms.trucks": 60}
    assert set(ds.run(tiny(port), days=5).deferrals["reason"]) == {"no-slot"}


@pytest.mark.parametrize(
    "lack",
    [
        {"terminal.quota.policy": "fixed", "terminal.quota.per_period": 1},
        {"chassis.fleet": 25, "adaptation.chassis_fleets": False},
    ],
    ids=["slots", "chassis"],
)
def test_firms_with_trucks_to_spare_count_no_job_that_the_port_holds_up_as_undone_when_they_quote(lack):
    seen = ds.Log()
    rules = ds.Rules(quote=lambda firm: seen.append(firm) or firm.quote_usd)
    port = tiny(QUICK_MARKET | lack | {"firms.trucks": 40, "adaptation.refuse_tours": False})
    assert ds.run(port, days=12, rules=rules).daily["backlog"].iloc[-1] > 60
    assert {firm.undone_share for firm in seen} == {0}


@pytest.mark.slow
def test_a_firm_with_idle_trucks_and_a_long_list_of_blocked_jobs_is_not_short_of_trucks():
    choked = {"terminal.quota.policy": "fixed", "terminal.quota.per_period": 1, "demand.import_share": 0.5}
    port = tiny(
        choked | {"yards.empties_off_terminal_share": 1, "planning.jobs_per_truck": 1, "chassis.fleet": 400}
    )
    runs = [ds.run(port, days=19, seed=seed).deferrals.groupby("reason")["jobs"].sum() for seed in SEEDS]
    assert fmean(jobs.get("no-truck", 0) / jobs.sum() for jobs in runs) < 0.01
