"""The capacity and adaptive policies shorten queues, and let no cargo pile up that the gate could move."""

from dataclasses import replace
from functools import cache
from statistics import fmean

import pytest
from ports import audited, tiny

import draysim as ds
from draysim.agents.terminal_operator.quotas import adaptive_quota, capacity_quota

SEEDS = (1, 2, 3, 4)
HUNDRED_ORDERS = {
    "demand.orders_per_day": 100,
    "customers.count": 140,
    "firms.count": 4,
    "firms.trucks": 15,
    "owner_operators.count": 57,
    "chassis.fleet": "auto",
}
BUSY_GATE = HUNDRED_ORDERS | {"terminal.handling.gate_minutes": 5.2, "terminal.yard_capacity": 540}
FULL_YARD = HUNDRED_ORDERS | {"terminal.handling.gate_minutes": 4.2, "terminal.yard_capacity": 330}


def first_view(values):
    seen = ds.Log()
    ds.run(tiny(values), days=1, rules=ds.Rules(quota=lambda gate: seen.append(gate)))
    return seen[0]


@pytest.fixture(scope="module")
def gate():
    """Ten slots in each of ten periods, yesterday all booked, with long waits."""
    return replace(
        first_view({"terminal.quota.utilisation": 1}),
        capacity=(10.0,) * 10,
        last_quotas=(10,) * 10,
        last_booked=(10,) * 10,
        last_wait_minutes=(90.0,) * 10,
    )


@pytest.mark.parametrize(("grace_minutes", "last"), [(0, 1), (30, 1.5), (60, 2)])
def test_the_last_period_has_the_capacity_of_its_grace_time_too(grace_minutes, last):
    capacity = first_view({"terminal.quota.grace_minutes": grace_minutes}).capacity
    assert [slots / capacity[0] for slots in capacity] == pytest.approx([1, 1, 1, 1, 1, 0, 1, 1, 1, last])


def test_cargo_that_is_left_waiting_adds_slots_and_most_of_them_late(gate):
    assert capacity_quota(gate) == [10] * 10
    behind = replace(gate, imports_left=30, imports_offshore=10, exports_due=5, empties_due=1000)
    assert capacity_quota(behind) == [10 + 4 * period for period in range(10)]


def test_the_adaptive_policy_cuts_for_long_waits_unless_cargo_backs_up_or_the_yard_is_full(gate):
    assert adaptive_quota(gate) == [9] * 10
    for pressed in (replace(gate, imports_left=26), replace(gate, yard_fill=0.9)):
        assert adaptive_quota(pressed) == capacity_quota(pressed)


def test_the_adaptive_policy_adds_slots_to_a_full_book_though_the_yard_is_full(gate):
    assert adaptive_quota(replace(gate, yard_fill=0.99, last_wait_minutes=(5.0,) * 10)) == [11] * 10


@cache
def summaries(policy, *port):
    return [
        ds.run(tiny(dict(port) | {"terminal.quota.policy": policy}), days=56, seed=s).summary for s in SEEDS
    ]


@pytest.mark.slow
@pytest.mark.parametrize("policy", ["capacity", "adaptive"])
@pytest.mark.parametrize("port", [BUSY_GATE, FULL_YARD], ids=["busy gate", "full yard"])
def test_a_port_that_copes_without_appointments_copes_with_them_and_has_shorter_queues(port, policy):
    free, booked = (summaries(each, *port.items()) for each in ("none", policy))

    def ratio(metric):
        return fmean(run[metric] for run in booked) / fmean(run[metric] for run in free)

    assert not any(run["overloaded"] for run in (*free, *booked))
    assert ratio("queue_minutes") < 1
    assert ratio("total_cost_usd_per_order") < 1.05


@pytest.mark.parametrize(
    "hours", [{"until_hour": 10.5}, {"from_hour": 13}, {"from_hour": 9, "until_hour": 12}]
)
def test_outside_the_hours_of_appointments_trucks_walk_in(hours):
    begins, ends = 60 * hours.get("from_hour", 7), 60 * hours.get("until_hour", 17)
    results = audited(tiny({"terminal.quota": hours | {"policy": "fixed", "per_period": 0}}), 12)
    periods = results.periods
    assert periods["quota"].notna().equals((periods["start"] >= begins) & (periods["end"] <= ends))
    assert results.appointments.empty and results.daily["orders_completed"].sum() > 120
    # With no slot on offer, only empties pass in those hours.
    loaded = results.trips.query("load == 'loaded'").merge(
        results.visits, on=["day", "truck"], suffixes=("_trip", "")
    )
    leaving = loaded[(loaded["departed"] - loaded["left"]).abs() < 1e-6]
    assert len(leaving) > 80 and not leaving["arrived"].between(begins + 1, ends - 1).any()


def test_a_rule_gives_slots_for_the_periods_of_appointments_alone():
    rules = ds.Rules(quota=lambda gate: [start // 60 for start, _ in gate.periods])
    results = ds.run(
        tiny({"terminal.quota.from_hour": 8, "terminal.quota.until_hour": 11}), days=5, rules=rules
    )
    assert results.periods.query("day == 5")["quota"].dropna().tolist() == [8, 9, 10]
    assert set(results.appointments["start"]) == {480, 540, 600}


@pytest.mark.parametrize("hours", [{"from_hour": 18}, {"until_hour": 6}, {"from_hour": 12, "until_hour": 9}])
def test_hours_of_appointments_that_miss_the_gates_are_refused(hours):
    with pytest.raises(ds.InputError, match="takes in none of the gate's hours"):
        tiny({"terminal.quota": hours})


def test_the_terminals_own_queue_takes_no_slot_from_a_punctual_truck_unless_a_key_says_so():
    def missed(checked_at):
        port = {"terminal.handling.gate_minutes": 20, "terminal.quota.grace_minutes": 15}
        port |= {"terminal.quota.policy": "fixed", "terminal.quota.on_time_at": checked_at}
        results = audited(tiny(port | {"adaptation.spare_bookings": False}), 12)
        return results.daily["slots_missed"].sum(), (results.visits["trouble"] == "no-slot").sum()

    (in_queue, turned_away), (at_lane, turned_away_at_lane) = missed("queue"), missed("lane")
    assert in_queue < 0.7 * at_lane and turned_away < turned_away_at_lane / 2
