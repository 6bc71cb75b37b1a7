"""Small files in the shapes that public data and planners' exports have, each run as its user would."""

import datetime as dt
from pathlib import Path

import pytest
from typer.testing import CliRunner

import draysim as ds
from draysim.cli import cli
from draysim.environment.errors import InputError
from draysim.experiments.dispatching.planning import plan_day
from draysim.experiments.dispatching.request import DispatchRequest

CASES = Path(__file__).parents[1] / "cases"


@pytest.fixture
def case(monkeypatch):
    return lambda name: monkeypatch.chdir(CASES / name)


def dispatched(values=None, **request):
    return plan_day(DispatchRequest(Path("orders.csv"), **request), ds.Scenario.load().replace(values or {}))


def checked(key, file):
    """The port, once `draysim check` has called it valid, and the notes that it printed."""
    result = CliRunner().invoke(cli, ["check", "--set", f"{key}={file}"], catch_exceptions=False)
    assert "The scenario is valid" in result.output
    return ds.PortModel(ds.Scenario.load().replace({key: file}), seed=1).port, result.output


def jobs(plan):
    return [halt for truck in plan.trucks for halt in truck.halts if halt.task]


def orders_of(port):
    return [o for day in range(1, 8) for o in port.demand.arrivals(day, port.settings_today).orders]


def farthest_drive(port):
    return max(port.geography.roads.leg(0, customer) for customer in port.geography.customers)


def test_an_export_that_cannot_make_its_cut_off_is_left(case):
    case("cutoff-time-dropped")
    plan = dispatched()
    assert not plan.trucks and "cut-off at 08:00" in plan.left["ZZZU0000011"]


def test_a_delivery_waits_for_the_day_of_its_window(case):
    case("window-date-dropped")
    assert dispatched(date=dt.date(2025, 3, 11)).left == {
        "ZZZU0000011": "it waits for its window, on 2025-03-14"
    }
    (job,) = jobs(dispatched(date=dt.date(2025, 3, 14)))
    assert 9 * 60 <= job.starts <= 11 * 60
    assert dispatched(date=dt.date(2025, 3, 15)).left == {"ZZZU0000011": "its window was on 2025-03-14"}


def test_a_window_may_run_past_midnight(case):
    case("window-past-midnight")
    (job,) = jobs(dispatched({"warehouses.closes_hour": 28}))
    assert (job.task.earliest, job.task.latest) == (22 * 60, 26 * 60) and job.starts >= 22 * 60


def test_a_matrix_in_hours(case):
    case("matrix-hours")
    plan = dispatched({"customers.file": "customers.csv", "roads.file": "matrix.csv"})
    assert plan.day.port.geography.roads.leg(0, jobs(plan)[0].place)[0] == pytest.approx(18)


def test_a_truck_does_not_take_the_steps(case):
    case("graphml-footways")
    plan = dispatched({"roads.file": "roads.graphml"}, depot=(33.75, -118.24))
    assert sum(halt.km for halt in plan.trucks[0].halts) == pytest.approx(37.2)
    assert any("closed to trucks" in note for note in plan.notes)


def test_cargo_goes_to_the_consignee_unless_the_user_names_the_payer(case):
    case("tms-bill-to")
    for columns, place in (("", "Far Shed"), ("orders.customer=Customer", "Pine Brokers")):
        plan = dispatched({"customers.file": "customers.csv", "tables.columns": columns})
        assert plan.day.port.geography.names[jobs(plan)[0].place] == place
        assert any("'Consignee' is taken as the customer" in note for note in plan.notes) == (not columns)


def test_an_order_may_have_two_boxes(case):
    case("tms-order-with-two-boxes")
    assert {job.task.order.container for job in jobs(dispatched())} == {
        "PO77 ZZZU0000011",
        "PO77 ZZZU0000022",
    }


def test_equipment_in_words_and_in_old_codes(case):
    case("tms-sizes")
    kinds = [task.order.kind for task in dispatched().tasks]
    assert kinds == ["40", "20", "40-reefer", "20", "40", "40"]


def test_conflowgens_export(case):
    case("conflowgen")
    port, notes = checked("demand.file", "containers.csv")
    export, imported = orders_of(port)
    assert (export.container, export.is_import, export.kind, export.ready_day, export.due_day) == (
        "902",
        False,
        "20",
        1,
        2,
    )
    assert (imported.container, imported.kind, imported.ashore_day, imported.release_days) == (
        "901",
        "40-reefer",
        2,
        2,
    )
    assert "1 empty, 1 transhipped" in notes and "get one drawn: 2" in notes


def test_orders_with_no_customer_get_one_drawn(case):
    case("orders-no-customer")
    port, notes = checked("demand.file", "orders.csv")
    customers = {order.customer for order in orders_of(port)}
    assert len(customers) == 2 and customers <= set(port.geography.customers) and "drawn: 2" in notes


def test_customers_in_geojson(case):
    case("customers-geojson")
    geography = checked("customers.file", "sites.geojson")[0].geography
    (place,) = geography.customers
    assert geography.names[place] == "Alder"
    assert (geography.x_km[place], geography.y_km[place]) == pytest.approx((3.69, 16.68), abs=0.01)


def test_roads_in_geojson(case):
    case("roads-geojson")
    assert farthest_drive(checked("roads.file", "roads.geojson")[0]) == pytest.approx((4, 4.54), abs=0.01)


def test_links_with_a_table_of_nodes(case):
    case("roads-node-ids")
    port, notes = checked("roads.file", "link.csv")
    assert farthest_drive(port) == pytest.approx((4.6, 4.6)) and "'length' is read as km" in notes


def test_a_link_that_does_not_fit_its_ends_gets_a_note(case):
    case("roads-short-connector")
    port, notes = checked("roads.file", "roads.csv")
    assert farthest_drive(port) == pytest.approx((16, 14.6)) and "used as given: row 5." in notes


@pytest.mark.parametrize(
    ("name", "file", "message"),
    [
        ("roads-tntp", "net.tntp", "TNTP.*no node file"),
        ("graphml-terminal-unset", "roads.graphml", r"-118\.24\)\. Correct it, or set sites\.terminal"),
    ],
)
def test_the_message_says_what_is_missing(case, name, file, message):
    case(name)
    with pytest.raises(InputError, match=message):
        checked("roads.file", file)
