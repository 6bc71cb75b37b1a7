import datetime as dt
from collections import Counter
from itertools import pairwise

import pytest
from own_port import EXAMPLE, rotterdam, written

from draysim.environment.errors import InputError
from draysim.environment.routing.facilities import FIRST_TERMINAL
from draysim.experiments.dispatching.planning import plan_day
from draysim.experiments.dispatching.request import DispatchRequest
from draysim.experiments.dispatching.sheets import sheets

FIRM = "Maasoever Transport"
HEADER = "id,job,customer,size,carrier,deadline,window from,window to\n"
ONE_SLOT = {"terminal.quota.policy": "fixed", "terminal.quota.per_period": 1}


def planned(folder, rows, values=None, **request):
    return plan_day(DispatchRequest(written(folder, HEADER + rows), FIRM, **request), rotterdam(values))


@pytest.mark.parametrize("model", ["coop", "rental-off-terminal", "motor-carrier", "ocean-carrier"])
def test_a_plan_keeps_every_window_and_quota_and_no_truck_outruns_the_roads(model):
    request = DispatchRequest(EXAMPLE / "dispatch.csv", FIRM, gate_wait_minutes=20)
    plan = plan_day(request, rotterdam(ONE_SLOT | {"chassis.model": model}))
    served = []
    for truck in plan.trucks:
        assert truck.halts[-1].arrives == pytest.approx(truck.tour.returns)
        assert all(before.leaves == after.sets_off for before, after in pairwise(truck.halts))
        for halt in truck.halts:
            assert halt.arrives <= halt.starts + 1e-6
            if halt.period is not None:
                start, end = plan.day.books[FIRST_TERMINAL].periods[halt.period]
                assert start <= halt.starts <= end
            if halt.task:
                (row,) = (row for row in plan.brief.orders.orders if row.id == halt.task.order.container)
                assert (row.window.from_minute or 0) <= halt.starts <= (row.window.to_minute or 1440)
                served.append(row.id)
    assert sorted([*served, *plan.left]) == [f"{k:04}" for k in range(101, 111)] and len(served) > 5
    assert set(Counter(sheets(plan)["Appointments"]["period"]).values()) == {1}


def test_an_empty_is_reused_only_by_its_own_carrier(tmp_path):
    rows = "A,pick up empty,Botlek Chemie,40,Blue,,,\nB,deliver empty,Eemhaven Koelhuis,40,{},,,\n"
    turns = sheets(planned(tmp_path, rows.format("BLUE")))["Street turns"]
    assert turns.to_numpy().tolist() == [["A", "Botlek Chemie", "B", "Eemhaven Koelhuis", "truck 1"]]
    assert sheets(planned(tmp_path, rows.format("Red")))["Street turns"].empty


def test_what_the_firms_own_trucks_cannot_do_is_subcontracted_or_left_with_its_reason(tmp_path):
    rows = "".join(f"{k},live import,Botlek Chemie,40,Blue,,10:00,10:15\n" for k in "AB")
    rows += "C,live import,Botlek Chemie,40,Blue,,02:00,03:00\n"
    tables = sheets(planned(tmp_path, rows, trucks=1, owner_operators=1))
    assert tables["Subcontracted"]["order"].tolist() in (["A"], ["B"])
    (left,) = tables["Left"].itertuples()
    assert (left.order, left.row) == ("C", 4) and "window" in left.reason


@pytest.mark.parametrize("urgent", ["A", "B"])
def test_with_one_truck_for_two_jobs_the_one_at_its_deadline_goes(tmp_path, urgent):
    rows = "".join(
        f"{k},live import,Botlek Chemie,40,Blue,2025-03-{10 if k == urgent else 14},10:00,10:15\n"
        for k in "AB"
    )
    plan = planned(tmp_path, rows, trucks=1, owner_operators=0, date=dt.date(2025, 3, 10))
    assert set(plan.left) == {"A", "B"} - {urgent}


def test_a_pickup_that_could_come_before_its_delivery_is_refused(tmp_path):
    rows = "A,deliver loaded,Botlek Chemie,40,Blue,,08:00,10:00\nA,pick up empty,Botlek Chemie,40,Blue,,{},\n"
    with pytest.raises(InputError, match="row 3: picks up 'A', which is also delivered today"):
        planned(tmp_path, rows.format("09:00"))
    assert not planned(tmp_path, rows.format("13:00")).left


def test_a_table_of_many_firms_and_days_needs_one_of_each_named():
    orders, monday = EXAMPLE / "orders.csv", dt.date(2025, 3, 10)
    for request, option in ((DispatchRequest(orders), "--firm"), (DispatchRequest(orders, FIRM), "--date")):
        with pytest.raises(InputError, match=option):
            plan_day(request, rotterdam())
    lines = orders.read_text("utf-8").splitlines()
    expected = [line[:4] for line in lines if FIRM in line and line[5:15] == str(monday)]
    assert [
        t.order.container for t in plan_day(DispatchRequest(orders, FIRM, monday), rotterdam()).tasks
    ] == expected
