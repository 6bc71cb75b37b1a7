"""Each lever must act through its mechanism. The tests give directions, never sizes that were tuned."""

import pytest
from ports import audited, paid, run, tiny
from seeds import on_several_seeds

import draysim as ds
from draysim.agents.firm.planning.urgency import most_urgent


@on_several_seeds
def test_a_pooled_fleet_runs_short_less_often_than_the_same_chassis_split_by_carrier(seed):
    pooled, split = (
        run({"chassis.model": model, "chassis.fleet": 105}, seed=seed) for model in ("coop", "ocean-carrier")
    )
    assert pooled.daily["chassis_refused"].sum() < split.daily["chassis_refused"].sum()
    by_day = split.pools.groupby("day")
    assert ((by_day["refused"].max() > 0) & (by_day["available"].max() > 0)).any(), "one dry while one idles"


@on_several_seeds
def test_with_ample_chassis_the_size_of_the_fleet_stops_mattering(seed):
    # Off the terminal, idle chassis take no room in the yard; and sound ones are all alike.
    ample = {"chassis.model": "rental-off-terminal", "chassis.km_between_defects": 1e9}
    few, many, more = (
        run(ample | {"chassis.fleet": fleet}, days=12, seed=seed).daily for fleet in (30, 1000, 2000)
    )
    work = ["gate_moves", "operation_minutes", "backlog"]
    assert many[work].equals(more[work])
    assert few["backlog"].iloc[-1] > many["backlog"].iloc[-1]


@on_several_seeds
def test_a_binding_quota_shortens_the_queue_and_lengthens_the_backlog(seed):
    slow = {"terminal.handling.gate_minutes": 14, "terminal.quota.per_period": 2}
    free, bound = (
        run(slow | {"terminal.quota.policy": policy}, seed=seed).summary for policy in ("none", "fixed")
    )
    assert bound["queue_minutes"] < free["queue_minutes"]
    assert bound["backlog"] > free["backlog"]


def test_each_missed_slot_is_charged_and_grace_makes_them_fewer():
    strict, lenient = (run({"terminal.quota.grace_minutes": minutes}, days=12) for minutes in (0, 120))
    missed = strict.daily["slots_missed"].sum()
    assert missed > lenient.daily["slots_missed"].sum()
    assert paid(strict, "no-show-fee") == {("firm", "terminal"): 62 * missed}


@pytest.mark.slow
def test_the_adaptive_policy_cuts_slots_where_trucks_wait():
    slow = {"terminal.handling.gate_minutes": 14, "terminal.quota.target_wait_minutes": 5}

    def slots_and_queue(policy):
        runs = [run(slow | {"terminal.quota.policy": policy}, seed=seed) for seed in range(1, 5)]
        return sum(r.daily["slots_offered"].sum() for r in runs), sum(
            r.summary["queue_minutes"] for r in runs
        )

    (slots, queue), (fewer, shorter) = slots_and_queue("capacity"), slots_and_queue("adaptive")
    assert fewer < slots
    assert shorter < queue


@on_several_seeds
def test_a_fuller_yard_is_slower_so_the_capacity_policy_offers_fewer_slots(seed):
    cranes_bind = {"terminal.cranes": 1, "terminal.handling.gate_minutes": 1}
    roomy, full = (
        run(cranes_bind | {"terminal.yard_capacity": room}, days=5, seed=seed) for room in (3000, 220)
    )
    assert full.daily["slots_offered"].sum() < roomy.daily["slots_offered"].sum()


@on_several_seeds
def test_slots_shared_by_volume_keep_the_first_firm_from_taking_all(seed):
    def unevenness(sharing):
        scarce = {"terminal.quota.policy": "fixed", "terminal.quota.per_period": 2, "firms.size_skew": 0}
        slots = run(scarce | {"terminal.quota.sharing": sharing}, seed=seed).appointments.query("day > 7")
        by_day = slots.groupby("day")["firm"].value_counts().unstack(fill_value=0)
        return (by_day["firm-1"] - by_day["firm-2"]).abs().mean()

    assert unevenness("by-volume") < unevenness("first-come")


@on_several_seeds
def test_a_limit_on_empty_returns_keeps_chassis_on_the_street(seed):
    inside = {"yards.empties_off_terminal_share": 0}
    free, limited = (
        run(inside, seed=seed),
        run(inside | {"terminal.quota.empty_returns_per_day": 5}, seed=seed),
    )
    assert limited.containers.query("status == 'returned'").groupby("done_day").size().max() == 5
    assert limited.daily["chassis_in_use"].iloc[-1] > free.daily["chassis_in_use"].iloc[-1]
    assert limited.summary["terminal_dwell_days"] > free.summary["terminal_dwell_days"]


def test_a_night_shift_and_empties_that_need_slots_show_in_the_book():
    book = run({"terminal.night_shift": True, "terminal.quota.empties_need_slot": True}, days=10).appointments
    assert (book["start"] >= 17 * 60).any() and (book["move"] == "drop_empty").any()


@pytest.mark.parametrize(
    ("model", "owner", "rent", "coop_share"),
    [
        ("ocean-carrier", "carrier", set(), set()),
        ("coop", "coop", set(), {("carrier", "coop")}),
        ("rental-on-terminal", "rental", {("firm", "rental"), ("carrier", "rental")}, set()),
        ("rental-off-terminal", "rental", {("firm", "rental"), ("carrier", "rental")}, set()),
        ("terminal", "terminal", {("firm", "terminal"), ("carrier", "terminal")}, set()),
        ("motor-carrier", "firm", set(), set()),
    ],
)
def test_who_pays_for_chassis(model, owner, rent, coop_share):
    results = run({"chassis.model": model}, days=4)
    assert paid(results, "chassis-owning") == {(owner, "suppliers"): pytest.approx(4 * 130 * 5)}
    assert set(paid(results, "chassis-rent")) == rent
    assert set(paid(results, "chassis-coop-share")) == coop_share
    landlords = {"terminal": set(), "rental-off-terminal": {"suppliers"}, "motor-carrier": {"suppliers"}}
    assert {payee for _, payee in paid(results, "chassis-storage")} == landlords.get(model, {"terminal"})


def test_a_mixed_port_draws_on_every_sort_of_pool():
    hired = run({"chassis.model": "mixed", "chassis.fleet": 100}).pools.groupby("ownership")["hired"].sum()
    assert len(hired) == 5 and hired.min() > 0


@on_several_seeds
def test_chassis_that_wear_faster_fail_checks_and_fill_the_shop(seed):
    sound, frail = (run({"chassis.km_between_defects": km}, days=26, seed=seed).pools for km in (1e9, 300))
    assert sound[["failed_checks", "in_repair"]].to_numpy().sum() == 0
    assert frail["failed_checks"].sum() > 0 and frail["in_repair"].iloc[-1] > 0


@pytest.mark.parametrize(
    ("lack", "reason"),
    [
        ({"firms.trucks": 0, "owner_operators.count": 0}, "no-truck"),
        ({"terminal.quota.policy": "fixed", "terminal.quota.per_period": 0}, "no-slot"),
        ({"chassis.fleet": 0}, "no-chassis"),
    ],
)
def test_a_port_that_lacks_something_still_runs_and_its_backlog_grows(lack, reason):
    results = audited(tiny(lack), days=19)
    fridays = results.daily["backlog"].iloc[[4, 11, 18]].to_list()
    assert fridays[0] + 100 < fridays[1] and fridays[1] + 100 < fridays[2]
    assert results.summary["orders_completed_per_open_day"] == 0
    assert results.deferrals.groupby("reason")["jobs"].sum().idxmax() == reason


def test_vessels_that_are_held_all_berth_together():
    daily = run({"shocks": [{"kind": "vessel-bunching", "day": 3, "days": 7}]}, days=10).daily.set_index(
        "day"
    )
    assert daily.loc[9, "imports_offshore"] > 60 and daily.loc[10, "imports_offshore"] == 0


@on_several_seeds
def test_slow_warehouses_lengthen_street_dwell(seed):
    slow = run({"shocks": [{"kind": "slow-warehouses", "day": 1, "days": 30, "factor": 2}]}, seed=seed)
    assert slow.summary["street_dwell_days"] > run({}, seed=seed).summary["street_dwell_days"]


def test_a_firm_with_a_long_backlog_still_looks_at_the_pickups_that_free_chassis():
    busy = {"demand.orders_per_day": 120, "chassis.fleet": 400, "terminal.yard_capacity": 3000}
    model = ds.PortModel(tiny(busy | {"chassis.model": "ocean-carrier"}), seed=1)
    for _ in range(12):
        model.step()
    orders = [order for order in model.port.orders["firm-1"].values() if order.awaits_firm(12)]
    chosen = most_urgent(orders, model.port, 80)
    waiting, seen = (sum(order.delivered for order in some) for some in (orders, chosen))
    assert len(orders) > 200 and seen > waiting / 2
