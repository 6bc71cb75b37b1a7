"""Availability, cut-offs and windows bind to the minute."""

import datetime as dt
import random
from collections import Counter
from itertools import pairwise

import pytest
from own_port import rotterdam, written

from draysim.environment.routing.itinerary import Action
from draysim.experiments.dispatching.planning import plan_day
from draysim.experiments.dispatching.request import DispatchRequest
from draysim.experiments.dispatching.sheets import sheets
from draysim.experiments.output.formatting import clock

HEADER = "id,job,customer,size,available,cut-off,window\n"
TODAY = dt.date(2025, 3, 11)
NIGHT = {"warehouses.closes_hour": 28, "terminal.closes_hour": 27, "yards.closes_hour": 28}


def planned(folder, rows, values=None):
    request = DispatchRequest(
        written(folder, HEADER + rows), "Maasoever Transport", TODAY, trucks=20, owner_operators=0
    )
    return plan_day(request, rotterdam(values))


def at_the_gate(plan):
    """When each loaded container passes it."""
    halts = [halt for truck in plan.trucks for halt in truck.halts if halt.period is not None]
    loaded = (Action.PICK_LOADED, Action.DROP_LOADED)
    return {move.container: halt.starts for halt in halts for move in halt.moves if move.action in loaded}


def test_an_import_is_collected_from_the_minute_at_which_it_is_available(tmp_path):
    plan = planned(tmp_path, "A,live import,Botlek Chemie,40,2025-03-11 13:07,,\n")
    assert 13 * 60 + 7 <= at_the_gate(plan)["A"] < 14 * 60
    late = planned(tmp_path, "A,live import,Botlek Chemie,40,2025-03-11 23:00,,\n")
    assert "available from 23:00" in late.left["A"]


def test_an_export_goes_with_a_minute_to_spare_and_not_with_a_minute_too_few(tmp_path):
    row = "A,live export,Botlek Chemie,40,,{},09:00\n"
    earliest = at_the_gate(planned(tmp_path, row.format("")))["A"]
    assert not planned(tmp_path, row.format(clock(earliest + 1))).left
    assert "cut-off" in planned(tmp_path, row.format(clock(earliest - 1))).left["A"]


@pytest.mark.parametrize("cut_off", ["2025-03-10", "2025-03-10 17:00"])
def test_an_export_is_not_taken_to_a_ship_that_has_closed(tmp_path, cut_off):
    plan = planned(tmp_path, f"A,pick up loaded,Botlek Chemie,40,,{cut_off},\n")
    assert plan.left == {"A": "its cut-off was on 2025-03-10"}


def test_an_export_that_has_no_slot_before_its_cut_off_is_left(tmp_path):
    rows = "".join(f"{k},pick up loaded,Botlek Chemie,40,,08:55,\n" for k in "ABC")
    plan = planned(tmp_path, rows, {"terminal.quota.policy": "fixed", "terminal.quota.per_period": 1})
    assert sorted(minute // 60 for minute in at_the_gate(plan).values()) == [7, 8]
    (reason,) = plan.left.values()
    assert "cut-off at 08:55" in reason


def test_one_visit_does_not_serve_an_export_that_is_due_and_an_import_that_is_not_yet_there(tmp_path):
    rows = "A,pick up loaded,Botlek Chemie,40,,10:00,09:00\nB,deliver loaded,Botlek Chemie,40,10:20,,\n"
    passes = at_the_gate(planned(tmp_path, rows))
    assert passes["A"] <= 600 and passes["B"] >= 620


def test_the_small_hours_of_tomorrow_are_part_of_a_night_shift(tmp_path):
    rows = "A,pick up loaded,Botlek Chemie,40,,2025-03-12 02:00,2025-03-12 00:30-01:00\n"
    assert 24.5 * 60 < at_the_gate(planned(tmp_path, rows, NIGHT))["A"] <= 26 * 60
    assert "cut-off at 24:45" in planned(tmp_path, rows.replace("02:00", "00:45"), NIGHT).left["A"]
    assert "waits for its window" in planned(tmp_path, rows).left["A"]


def test_an_export_with_its_cut_off_today_does_not_stop_at_the_drop_yard(tmp_path):
    rows = "A,pick up loaded,Botlek Chemie,40,,2025-03-11 12:00,\n"
    assert at_the_gate(planned(tmp_path, rows, {"yards.drop_yard": "imports-and-exports"}))["A"] <= 12 * 60


@pytest.mark.parametrize(("handling", "is_shipped"), [("", True), ("drop", False)])
def test_an_export_with_its_cut_off_today_is_packed_live_or_the_user_is_told(tmp_path, handling, is_shipped):
    text = f"id,direction,handling,customer,size,cut-off\nA,export,{handling},Botlek Chemie,40,12:00\n"
    plan = plan_day(DispatchRequest(written(tmp_path, text), "Maasoever Transport", TODAY), rotterdam())
    assert ("A" in at_the_gate(plan)) == is_shipped
    assert any("miss today's cut-off: A." in note for note in plan.notes) != is_shipped


def test_an_order_may_name_its_customer_by_id(tmp_path):
    customers = written(
        tmp_path, "Customer ID,Customer Name,lat,lon\nC1,Mill,51.9,4.3\nC2,Shed,51.9,4.4\n", "c.csv"
    )
    plan = planned(
        tmp_path, "A,live import,c2,40,,,\n", {"customers.file": customers, "customers.weight": ""}
    )
    assert plan.day.port.geography.names[plan.tasks[0].order.customer] == "Shed"


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("slots", [2, 50])
def test_no_plan_of_a_busy_day_breaks_a_bound_or_a_quota(tmp_path, seed, slots):
    draw, bounds, rows = random.Random(seed), {}, ""
    for k in range(16):
        job = draw.choice(["live import", "deliver loaded", "live export", "pick up loaded"])
        is_import = job in ("live import", "deliver loaded")
        minute = draw.randrange(7 * 60, 14 * 60) if is_import else draw.randrange(11 * 60, 17 * 60)
        bounds[str(k)] = (minute, 1e9) if is_import else (0, minute)
        times = f"{clock(minute)}," if is_import else f",{clock(minute)}"
        rows += f"{k},{job},{draw.choice(['Botlek Chemie', 'Eemhaven Koelhuis'])},40,{times},\n"
    plan = planned(tmp_path, rows, {"terminal.quota.policy": "fixed", "terminal.quota.per_period": slots})
    passes = at_the_gate(plan)
    assert len(passes) == 16 - len(plan.left) >= 14
    assert all(slots == 2 and "appointment" in reason for reason in plan.left.values())
    assert all(bounds[name][0] - 1e-6 <= minute <= bounds[name][1] + 1e-6 for name, minute in passes.items())
    assert max(Counter(sheets(plan)["Appointments"]["period"]).values()) <= slots
    for truck in plan.trucks:
        assert all(a.leaves == b.sets_off and b.arrives <= b.starts + 1e-6 for a, b in pairwise(truck.halts))
        assert truck.halts[-1].arrives == pytest.approx(truck.tour.returns)
