import pytest
from ports import audited, tiny

from draysim.experiments.capacity import preview

ROOMY = {
    "firms.trucks": 40,
    "owner_operators.count": 0,
    "chassis.fleet": 250,
    "chassis.repair_bay_share": 0.5,
    "terminal.lanes": 2,
    "terminal.cranes": 3,
    "terminal.yard_capacity": 1000,
    "terminal.quota.policy": "capacity",
    "adaptation.truck_fleets": False,
}


@pytest.mark.parametrize(
    ("bottleneck", "values"),
    [
        ("gate lanes", {"terminal.lanes": 1, "terminal.handling.gate_minutes": 40}),
        ("yard cranes", {"terminal.cranes": 1, "terminal.handling.lift_minutes": 30}),
        ("appointment slots", {"terminal.quota.policy": "fixed", "terminal.quota.per_period": 1}),
        ("empty returns", {"terminal.quota.empty_returns_per_day": 2, "yards.empties_off_terminal_share": 0}),
        (
            "yard space",
            {"terminal.yard_capacity": 60, "terminal.chassis_space": 0.1, "demand.release_days": 6},
        ),
        ("trucks", {"firms.trucks": 4}),
        ("chassis", {"chassis.fleet": 20}),
    ],
)
@pytest.mark.slow
def test_what_is_named_as_overloaded_makes_work_pile_up_in_a_run(bottleneck, values):
    scenario = tiny(ROOMY | values)
    worst = preview(scenario).bottleneck
    assert (worst.name, worst.verdict) == (bottleneck, "overloaded")
    assert waiting(scenario) > 45


def waiting(scenario):
    last = audited(scenario, 12).daily.iloc[-1]
    return last["backlog"] + last["imports_offshore"]


def test_a_port_with_room_everywhere_keeps_up():
    assert preview(tiny(ROOMY)).bottleneck.verdict == "enough"
    assert waiting(tiny(ROOMY)) < 15


def test_each_order_needs_one_slot_and_lanes_work_their_hours_and_the_grace_time_less_the_break():
    values = {"terminal.quota.policy": "fixed", "terminal.quota.per_period": 5, "demand.postponed_share": 0}
    values |= {"terminal.opens_hour": 8, "terminal.closes_hour": 16, "terminal.quota.period_minutes": 60}
    values |= {
        "terminal.break_hour": 12,
        "terminal.break_minutes": 30,
        "terminal.quota.empties_need_slot": False,
    }
    found = {resource.name: resource for resource in preview(tiny(ROOMY | values)).resources}
    assert (found["appointment slots"].needed, found["appointment slots"].available) == pytest.approx(
        (30, 40)
    )
    assert found["gate lanes"].available == 2 * 8.5


def test_a_port_without_cargo_or_without_trucks_still_gets_a_verdict():
    assert preview(tiny({"demand.orders_per_day": 0, "chassis.fleet": 0})).bottleneck.load == 0
    assert preview(tiny(ROOMY | {"firms.trucks": 0})).bottleneck.name == "trucks"
