"""Files that are easily misread give their right result, or a message that names the cause and the remedy."""

import re
from pathlib import Path

import pandas as pd
import pytest
from own_port import written
from typer.testing import CliRunner

import draysim as ds
from draysim.cli import cli
from draysim.environment.errors import InputError
from draysim.environment.inputs.customers import read_customers
from draysim.environment.inputs.orders.load_list import read_orders
from draysim.environment.inputs.roads.road_file import read_road_file
from draysim.environment.port import Port
from draysim.environment.scenario.places import TableSettings
from draysim.environment.terminal.settings import terminal_settings
from draysim.experiments.decisions.calibration.port_data import PortData
from draysim.experiments.decisions.calibration.read_off import read_off

CASES, SAN_PEDRO = Path(__file__).parents[1] / "cases", (33.75, -118.24)
PORT = ds.Scenario.load(CASES / "port.toml")
LETTERS = pd.read_csv(CASES / "log-letter-codes/log.csv")
LOS_ANGELES = {"time_zone": "America/Los_Angeles"}


def data(log=None, targets=None, port=PORT, **tables):
    log = CASES / log / "log.csv" if isinstance(log, str) else log
    return PortData.read(port.replace({"tables": tables}), log, targets, None)


def spans(found, start, end):
    return (found.log.visits[end] - found.log.visits[start]).round(4).tolist()


def keys(found):
    return {key: value for key, value, _ in read_off(found.gate, found.observations(), [])}


def noted(found, pattern):
    return any(re.search(pattern, note) for note in found.notes)


def saved(folder, frame):
    frame.to_csv(folder / "log.csv", index=False)
    return folder / "log.csv"


def orders(path, customers=(), **tables):
    return read_orders(path, TableSettings(**tables), SAN_PEDRO, customers=customers)


def test_none_is_a_quota_policy_and_not_a_blank():
    port = PORT.replace({"port.terminals_file": CASES / "terminals-quota-none/terminals.csv"})
    assert [each.quota.policy for each in terminal_settings(port).values()] == ["fixed", "none"]


def test_a_name_that_looks_like_a_blank_is_a_name_where_it_is_known(tmp_path):
    names = read_customers(
        written(tmp_path, "name,lat,lon\nNan,33.9,-118\n"), "", PORT.tables, SAN_PEDRO
    ).names
    text = (
        "id,date,direction,size,customer,carrier\n1,2025-03-03,import,40,Nan,NA\n2,2025-03-03,import,40,NA,\n"
    )
    assert [(row.site, row.carrier) for row in orders(written(tmp_path, text), names).orders] == [
        (0, None),
        (None, None),
    ]


@pytest.mark.parametrize("case", ["log-empties-as-orders", "log-letter-codes"])
def test_empties_are_no_orders(case):
    assert keys(data(case))["demand.orders_per_day"] == 14.1


@pytest.mark.parametrize(
    ("way", "load"),
    [
        (("In/Out", "I", "O"), ("F/E", "F", "E")),
        (("Direction", "R", "D"), ("L/E", "L", "E")),
        (("Pick/Drop", "D", "P"), ("Status", "L", "M")),
        (("Move Type", "IB", "OB"), ("Empty", "N", "Y")),
        (("I/O", "i", "o"), ("Is Loaded", "TRUE", "FALSE")),
        (("Type", "Delivery", "Pickup"), ("Empty", "", "X")),
        (("Operation", "Unload", "Load"), ("Full/Empty", "5", "4")),
    ],
)
def test_letter_codes(tmp_path, way, load):
    columns = {
        way[0]: LETTERS["In/Out"].map({"I": way[1], "O": way[2]}),
        load[0]: LETTERS["F/E"].map({"F": load[1], "E": load[2]}),
    }
    visits = data(saved(tmp_path, LETTERS.drop(columns=["In/Out", "F/E"]).assign(**columns))).log.visits
    assert visits[["imports", "exports", "empties_out", "empties_in"]].sum().tolist() == [102, 39, 34, 65]


@pytest.mark.parametrize(
    "words",
    [
        "Deliver Import|Receive Export|Deliver Empty|Receive Empty",
        "Receive Import|Deliver Export|Receive Empty|Deliver Empty",
        "Import Pickup|Export Delivery|Empty Pickup|Empty Delivery",
        "Inbound Import|Outbound Export|Empty Out|Empty In",
        "PI|DE|PM|DM",
        "LO|LI|MO|MI",
    ],
)
def test_words_are_read_from_the_side_of_whoever_wrote_them(tmp_path, words):
    types = (LETTERS["In/Out"] + LETTERS["F/E"]).map(
        dict(zip(["OF", "IF", "OE", "IE"], words.split("|"), strict=True))
    )
    visits = data(saved(tmp_path, LETTERS.drop(columns=["In/Out", "F/E"]).assign(Type=types))).log.visits
    assert visits[["imports", "exports", "empties_out", "empties_in"]].sum().tolist() == [102, 39, 34, 65]


def test_letters_of_another_language_are_not_half_understood(tmp_path):
    found = data(saved(tmp_path, LETTERS.replace({"F/E": {"F": "V", "E": "L"}})))
    assert found.log.visits["unknown"].sum() == 240 and noted(found, "141 'V', 99 'L'")


@pytest.mark.parametrize(
    "text",
    [
        "In Gate,In Time,Out Gate,Out Time\nLane 3,2025-03-10 07:10,Lane 1,2025-03-10 07:50",
        "IN_DATE,IN_TIME,OUT_DATE,OUT_TIME\n20250310,071000,20250310,075000",
        "Arrival,Gate In,Total Turn Time\n2025-03-10 07:00,2025-03-10 07:10,50",
    ],
)
def test_other_layouts_of_a_visit(tmp_path, text):
    assert data(written(tmp_path, text)).log.visits[["entered", "left"]].to_numpy().tolist() == [[430, 470]]


def test_full_and_empty_alone_give_the_volume_and_not_the_share_of_imports(tmp_path):
    found = keys(data(saved(tmp_path, LETTERS.drop(columns="In/Out"))))
    assert found["demand.orders_per_day"] == 14.1 and "demand.import_share" not in found


def test_a_log_with_no_empties_has_them_among_its_imports_and_exports():
    found = data("log-headers-refused")
    assert pd.Series(spans(found, "entered", "left")).agg(["size", "mean"]).round(1).tolist() == [240, 38.1]
    assert keys(found)["demand.orders_per_day"] == round(24 / 1.4, 1)
    assert "visits.full/empty=" in found.observations().log.notes[-1]


def test_a_time_of_booking_is_no_arrival(tmp_path):
    found = data("log-booked-as-arrival")
    assert found.log.visits["arrived"].isna().all() and noted(found, "booking.*'visits.arrived=Created'")
    assert "terminal.night_shift" not in keys(found) and "queue" not in found.observations().measures
    log = pd.read_csv(CASES / "log-booked-as-arrival/log.csv").drop(columns=["Appointment", "Booking"])
    assert data(saved(tmp_path, log)).log.visits["arrived"].isna().all()
    log["Created"] = pd.to_datetime(log["Gate In"]) - pd.Timedelta(minutes=12)
    assert set(spans(data(saved(tmp_path, log)), "arrived", "entered")) == {12}
    assert data(saved(tmp_path, log.assign(Slot="07:00-08:00"))).log.visits["arrived"].isna().all()


@pytest.mark.parametrize(
    ("header", "column", "shift", "doubt"),
    [("Arrival", "arrived", -360, "queue takes 360"), ("Gate Out", "left", 420, "visit takes 420")],
)
def test_a_time_that_no_port_has_is_used_only_on_the_user_s_word(tmp_path, header, column, shift, doubt):
    path = saved(
        tmp_path, LETTERS.assign(**{header: pd.to_datetime(LETTERS["Gate In"]) + pd.Timedelta(minutes=shift)})
    )
    with pytest.raises(InputError, match=f"{doubt} minutes.*'visits.{column}='.*'visits.{column}={header}'"):
        data(path)
    found = data(path, columns=f"visits.{column}={header}")
    assert set(spans(found, "entered", column)) == {shift} and noted(found, doubt)


@pytest.mark.parametrize("actual", ["arrival (actual)", "Actual Arrival", "arrival"])
@pytest.mark.parametrize("planned", ["arrival (planned)", "Scheduled Arrival"])
def test_the_actual_arrival_is_used(tmp_path, planned, actual):
    log = pd.read_csv(CASES / "log-planned-and-actual/log.csv")
    found = data(
        saved(tmp_path, log.rename(columns={"arrival (planned)": planned, "arrival (actual)": actual}))
    )
    assert round(pd.Series(spans(found, "arrived", "entered")).mean(), 1) == 11.1
    assert noted(found, f"planned or booked times are not used: '{re.escape(planned)}'")


def test_two_headers_that_would_do_are_shown_with_the_line_that_settles_it(tmp_path):
    path = saved(tmp_path, LETTERS.assign(**{"Check In": LETTERS["Gate Out"]}))
    with pytest.raises(InputError, match=r"'Gate In' or 'Check In'.*'visits\.entered=Gate In' or"):
        data(path)
    assert len(data(path, columns="visits.entered=Gate In").log.visits) == 240


def test_unknown_headers_over_times_are_shown_with_the_line_that_names_one(tmp_path):
    path = saved(tmp_path, LETTERS.rename(columns={"Gate In": "Einfahrt", "Gate Out": "Ausfahrt"}))
    with pytest.raises(
        InputError, match=r"'Einfahrt', 'Ausfahrt'.*tables\.columns to 'visits\.entered=Einfahrt'"
    ):
        data(path)


@pytest.mark.parametrize("header", ["Trucks", "No. of Visits", "Moves", "Anzahl"])
def test_an_hourly_summary_is_no_log(tmp_path, header):
    summary = pd.read_csv(CASES / "log-hourly-summary/log.csv").rename(columns={"Trucks": header})
    with pytest.raises(InputError, match=r"is a summary.*--targets"):
        data(saved(tmp_path, summary))
    with pytest.raises(InputError, match="is a summary"):
        data(saved(tmp_path, pd.concat([summary.assign(Type="Import"), summary.assign(Type="Export")])))


def test_a_queue_over_midnight(tmp_path):
    assert spans(data("log-queue-over-midnight"), "arrived", "entered") == [10, 45]
    found = data(written(tmp_path, "time in,gate out date,time out\n23:30,2026-03-04,00:20\n"))
    assert spans(found, "entered", "left") == [50] and str(found.log.visits["date"][0].date()) == "2026-03-03"


def test_a_visit_while_the_clocks_change_lasts_as_long_as_it_did(tmp_path):
    assert spans(data("log-clock-change", **LOS_ANGELES), "arrived", "left") == [70, 70]
    local = "gate in,gate out\n2026-03-08 01:30{},2026-03-08 03:40{}\n2026-11-01 01:50{},2026-11-01 01:10{}\n"
    for zones, tables in (
        (["", "", "", ""], LOS_ANGELES),
        ([" PST", " PDT", " PDT", " PST"], LOS_ANGELES),
        (["-08:00", "-07:00", "-07:00", "-08:00"], {}),
    ):
        found = data(written(tmp_path, local.format(*zones)), **tables)
        assert spans(found, "entered", "left") == [70, 20]
        assert (found.log.visits["entered"] % 1440).tolist() == [90, 110]


def test_a_small_gate_keeps_one_of_everything():
    found = keys(data("log-small-gate", port=ds.Scenario.load()))
    assert found["terminal.lanes"] == found["terminal.cranes"] == found["yards.lanes"] == 1


def test_targets_get_the_keys_of_tables_and_ask_without_them():
    path = CASES / "targets-settings-ignored/targets.csv"
    assert data(targets=path, columns="targets.value=Actual").targets[0].low == 49
    with pytest.raises(InputError, match=r"'targets\.value=Target' or 'targets\.value=Actual'"):
        data(targets=path)


@pytest.mark.parametrize(
    ("text", "low", "high"),
    [
        ((CASES / "targets-unit-ignored/targets.csv").read_text(), 84, 84),
        ("metric,value\nvisit_minutes,1.4 h", 84, 84),
        ("metric,value\nvisit_minutes,1 hour to 1.5 hours", 60, 90),
        ("metric,Value (hrs),tolerance\nvisit_minutes,1.4,0.1", 78, 90),
        ("metric,low,high,UoM\nterminal_dwell_days,48,72,Hours", 2, 3),
        ("metric,value,unit\ndual_percent,0.2,fraction", 20, 20),
        ("metric,value\nvisit_minutes,1h 24m", 84, 84),
        ("metric,value\n,hours\nqueue_minutes,0.5", 30, 30),
        ("metric,value\nhaul_usd_per_order,$400", 400, 400),
        ("metric,value\nmissed_percent,0.5%", 0.5, 0.5),
        ("metric,value,unit\ntruck_km_per_order,100,miles per order", 160.9344, 160.9344),
        ("metric,value,unit\ngate_moves_per_open_day,400,moves/day", 400, 400),
        ("metric,value,unit\nhaul_usd_per_order,400,$", 400, 400),
        ("metric,value,unit\nqueue_minutes,6,hours", 360, 360),
    ],
)
def test_a_target_s_unit_is_converted(tmp_path, text, low, high):
    (target,) = data(targets=written(tmp_path, text)).targets
    assert (target.low, target.high) == (low, high)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("gate_moves_per_open_day,9000,moves per month", "'moves per month'.*moves/open day"),
        ("gate_moves_per_open_day,900,TEU", "'TEU'"),
        ("visit_minutes,1 h +/- 10 min,", "'h' and 'min'. Use one unit"),
        ("queue_minutes,360,", "would be 360 minutes.*column 'unit'"),
        ("visit_minutes,1.4,", "would be 1.4 minutes"),
        ("dual_percent,0.2,", "fraction"),
    ],
)
def test_a_target_in_an_unknown_unit_or_beyond_any_port_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"row 2.*{cause}"):
        data(targets=written(tmp_path, f"metric,value,unit\n{text}"))


@pytest.mark.parametrize(
    ("text", "columns", "low"),
    [
        ("KPI,Target,Actual 2024\nvisit_minutes,35,49", "targets.value=Actual 2024", 49),
        ("metric,value,min,max\nvisit_minutes,49,12,180", "targets.low=; targets.high=", 49),
        ("metric,value_hours\nqueue_minutes,0.5", "targets.value=value_hours", 30),
    ],
)
def test_a_doubt_about_a_target_gives_the_line_that_settles_it(tmp_path, text, columns, low):
    with pytest.raises(InputError, match=f"'{columns}'"):
        data(targets=written(tmp_path, text))
    assert data(targets=written(tmp_path, text), columns=columns).targets[0].low == low


def on_matrix(folder, value):
    text = (CASES / "matrix-no-route/matrix.csv").read_text().replace("9999", value)
    files = {"customers.file": CASES / "matrix-no-route/customers.csv", "roads.file": written(folder, text)}
    return Port(PORT.replace(files), seed=1)


@pytest.mark.parametrize("value", ["9999", "999", "99999"])
def test_a_value_for_no_route_is_no_drive(tmp_path, value):
    with pytest.raises(InputError, match=f"{int(value):,} minutes for 1 of its pairs: 'A' and 'B'.*no route"):
        on_matrix(tmp_path, value)


def test_a_long_detour_is_noted(tmp_path):
    assert noted(on_matrix(tmp_path, "400"), "far too long.*'A' and 'B'")
    assert not noted(on_matrix(tmp_path, "60"), "far too long")


def test_a_link_is_as_long_as_its_geometry(tmp_path):
    ends = 'from lat,from lon,to lat,to lon,wkt\n33.75,-118.25,33.75,-118.24,"{}"'
    line = pd.read_csv(CASES / "roads-gmns-geometry/link.csv")["geometry"][0]
    for path in (CASES / "roads-gmns-geometry/link.csv", written(tmp_path, ends.format(line))):
        assert read_road_file(path, PORT.tables, SAN_PEDRO).km == pytest.approx([12.04], abs=0.01)


def test_carriers_that_may_be_truckers_are_named_with_the_line_that_makes_them_firms():
    path = CASES / "orders-carrier-is-trucker/orders.csv"
    assert noted(orders(path), "ocean carriers: 'Alder Trucking', 'Birch Drayage'.*'orders.firm=Carrier'")
    first = orders(path, columns="orders.firm=Carrier").orders[0]
    assert (first.firm, first.carrier) == ("Alder Trucking", None)


def test_imports_at_sea_take_their_vessel_s_date_or_are_left_out():
    path = CASES / "orders-not-yet-available/orders.xlsx"
    table = orders(path)
    assert [str(row.available.date) for row in table.orders[23:25]] == ["2024-06-12", "2024-06-11"]
    assert len(table.orders) == 30 and noted(table, "take their 'Vessel ETA': rows 26,")
    table = orders(path, columns="orders.vessel eta=")
    assert len(table.orders) == 24 and noted(table, "no date yet are left out: rows 26,")


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Order Date", "2025-02-13"),
        *(("Available", cell) for cell in ("On Vessel", "1/1/1900", "1970-01-01 00:00")),
    ],
)
def test_no_import_moves_before_its_ship_is_in(tmp_path, header, cell):
    text = f"id,direction,size,{header},Discharge Date,ETA,ERD\n1,import,40,{cell},,2025-03-11,\n"
    text += f"2,import,40,{cell},2025-03-12,2025-03-11,\n3,export,40,{cell},,2025-04-11,2025-03-13\n"
    assert [row.available.date.day for row in orders(written(tmp_path, text)).orders] == [11, 12, 13]


def test_iso_codes():
    found = [(row.size_ft, row.reefer) for row in orders(CASES / "orders-iso-codes/orders.csv").orders]
    assert found == [(20, False), (45, False), (20, False), (40, False), (40, True)]


def check(*arguments):
    result = CliRunner().invoke(cli, ["check", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return " ".join(result.output.split())


def test_check_shows_how_a_log_and_targets_are_read():
    log, targets = CASES / "log-letter-codes/log.csv", CASES / "targets-unit-ignored/targets.csv"
    text = check(CASES / "port.toml", "--gate-log", log, "--targets", targets)
    for shown in (
        "In/Out direction 'O' out, 'I' in",
        "Gate In entered '2025-03-10 07:23:08' is Mon 10 Mar 2025, 07:23",
        "102 imports, 39 exports, 34 empties out, 65 empties in",
        "Time inside the gate 38.1 minutes",
        "visit_minutes 84 79.8 to 88.2 minutes",
        "demand.orders_per_day 14.1",
    ):
        assert shown in text


def test_check_shows_a_log_that_is_too_short_to_fit():
    text = check("--gate-log", CASES / "log-queue-over-midnight/log.csv")
    assert "Gate queue 27.5 minutes on average (10 to 45)" in text and "A fit would be refused" in text
