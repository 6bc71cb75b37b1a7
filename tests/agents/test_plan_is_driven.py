"""The planner's arcs and the simulated day come from one itinerary rule, so they must agree."""

import pytest
from ports import audited, terminals, tiny
from random_ports import CHASSIS_MODELS

CLOCKWORK = {
    "roads.speed_by_hour": [0.8] * 24,
    "roads.traffic_spread": 0,
    "warehouses.packing_deviation_minutes": 0,
    "demand.postponed_share": 0,
    "terminal.service_spread": 0,
    "terminal.day_spread": 0,
    "terminal.ticket_share": 0,
    "terminal.rehandle_minutes": 0,
    "terminal.break_minutes": 0,
    "terminal.quota.grace_minutes": 0,
    "terminal.lanes": 50,
    "terminal.cranes": 50,
    "yards.lanes": 50,
    "chassis.km_between_defects": 1e9,
    "chassis.fleet": 2000,
    "terminal.yard_capacity": 5000,
}
LAYOUTS = [
    *({"chassis.model": model} for model in CHASSIS_MODELS),
    {"terminal.quota.policy": "fixed", "terminal.quota.empties_need_slot": True},
    {"yards.drop_yard": "imports-and-exports", "chassis.model": "rental-off-terminal"},
    {"chassis.stays_with_container": False, "demand.street_turn_share": 1, "demand.share_empties": True},
]
UNLIKE = terminals(
    west={"opens_hour": 6, "handling.pick_loaded_minutes": 45, "quota.period_minutes": 90},
    pier={"carriers": ["carrier-1", "carrier-2"], "quota.policy": "fixed", "quota.empties_need_slot": True},
    east={"opens_hour": 9, "closes_hour": 19, "quota.policy": "none"},
)
LAYOUTS += [
    *({"chassis.model": model} | UNLIKE for model in ("ocean-carrier", "coop", "terminal", "mixed")),
    {"chassis.model": "terminal", "port.empty_returns": "anywhere", "chassis.stays_with_container": False}
    | UNLIKE,
    {"port.shared_depot": "both", "terminal.quota.empties_taken": "dual-only", "port.booking": "shared"}
    | UNLIKE,
]


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: str(layout)[:150])
def test_without_randomness_or_queues_the_day_takes_exactly_the_planned_minutes(layout):
    results = audited(tiny(CLOCKWORK | layout), days=10)
    tours, jobs = results.tours, results.jobs
    assert len(jobs) > 200 and set(jobs["outcome"]) == {"done"}
    assert jobs["job"].nunique() == 6
    assert tours["left"].to_list() == pytest.approx(tours["planned_leave"].to_list(), abs=1e-4)
    assert tours["returned"].to_list() == pytest.approx(tours["planned_return"].to_list(), abs=1e-4)


def test_a_queue_makes_the_day_longer_than_planned():
    jammed = {"terminal.lanes": 1, "terminal.handling.gate_minutes": 12, "adaptation.learn_waits": False}
    daily = audited(tiny(CLOCKWORK | jammed | {"terminal.quota.policy": "none"}), days=5).daily
    assert daily["operation_minutes"].sum() > daily["planned_minutes"].sum() + 100
