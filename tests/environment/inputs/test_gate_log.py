"""A terminal's export gives the visits that can be counted from it by hand, and nothing about its drivers."""

import datetime as dt
import io

import pandas as pd
import pytest
from own_port import written

from draysim.environment.errors import InputError
from draysim.environment.inputs.gate_log.transactions import COUNTS
from draysim.environment.inputs.gate_log.visits import read_gate_log
from draysim.environment.scenario.places import TableSettings

N4 = """\
tvdtls_gkey,truck_license_nbr,trkco_id,driver_name,sub_type,status,created,entered_yard,exited_yard
1,P1,F1,DRIVER 17,RM,COMPLETE,2025-03-24 07:50,2025-03-24 08:05,2025-03-24 09:00:30
1,P1,F1,DRIVER 17,DI,COMPLETE,2025-03-24 07:50,2025-03-24 08:05,2025-03-24 09:00:30
2,P2,F2,DRIVER 18,RE,OK,2025-03-24 13:00,2025-03-24 13:10,
3,P3,F2,DRIVER 19,DM,CANCEL,2025-03-24 14:00,2025-03-24 14:10,2025-03-24 14:20
4,p-1,F1,DRIVER 17,DE,COMPLETE,2025-03-24 23:30,2025-03-24 23:45,2025-03-25 00:40
4,p-1,F1,DRIVER 17,RM,CANCEL,2025-03-24 23:30,2025-03-24 23:45,2025-03-25 00:40
6,P3,F2,DRIVER 19,DI,TROUBLE,2025-03-25 08:00,2025-03-25 08:20,2025-03-25 09:30
5,P2,F2,DRIVER 18,RI,COMPLETE,2025-03-25 01:30,2025-03-25 01:35,2025-03-25 02:10
7,UNKNOWN,,DRIVER 20,RC,COMPLETE,,2025-03-25 10:02,2025-03-25 10:20
7,UNKNOWN,,DRIVER 20,ZZ,COMPLETE,,2025-03-25 10:02,2025-03-25 10:20
"""
VISITS = """\
date,arrived,entered,left,truck,firm,imports,exports,empties_out,empties_in,chassis,unknown
2025-03-24,470.0,485.0,540.5,0,0,1,0,0,1,0,0
2025-03-24,780.0,790.0,,1,1,0,1,0,0,0,0
2025-03-24,1410.0,1425.0,1480.0,0,0,1,0,0,0,0,0
2025-03-24,1530.0,1535.0,1570.0,1,1,0,1,0,0,0,0
2025-03-25,480.0,500.0,570.0,2,1,0,0,0,0,0,0
2025-03-25,,602.0,620.0,-1,-1,0,0,0,0,1,1
"""
DAY = "2025-03-24"


@pytest.fixture
def read(tmp_path):
    def read(*lines, terminal=None, **tables):
        return read_gate_log(written(tmp_path, "\n".join(lines)), TableSettings(**tables), terminal)

    return read


def as_text(visits):
    assert not visits[["loads", "empties"]].any(axis=None)
    return visits.drop(columns=["loads", "empties"]).to_csv(index=False, lineterminator="\n")


def noted(log, text):
    return any(text in note for note in log.notes)


def test_an_n4_export(read):
    log = read(N4)
    assert as_text(log.visits) == VISITS
    assert noted(log, "cancelled rows are left out: rows 5, 7.") and noted(log, "as arrivals: 1 of 6.")
    assert noted(log, "1 'ZZ'") and noted(log, "1 'TROUBLE'") and noted(log, "not used: 'driver_name'")
    assert not noted(log, "DRIVER")


@pytest.mark.parametrize("kind", ["xlsx", "parquet", "titled"])
def test_other_formats_give_the_same(tmp_path, kind):
    frame, path = pd.read_csv(io.StringIO(N4)), tmp_path / f"log.{kind}"
    for name in frame.columns[-3:]:
        frame[name] = pd.to_datetime(frame[name], format="ISO8601")
    if kind == "titled":
        text = frame.to_csv(sep=";", index=False, date_format="%m/%d/%Y %I:%M:%S %p")
        path.write_bytes(f"Gate report\n\n{text}".encode("utf-16"))
    else:
        (frame.to_excel if kind == "xlsx" else frame.to_parquet)(path, index=False)
    assert as_text(read_gate_log(path, TableSettings()).visits) == VISITS


@pytest.mark.parametrize(
    "form",
    [
        *("%y-%b-%d %H%M", "%d-%b-%y %I.%M.%S.000000 %p", "%d.%m.%Y %H:%M", "%Y-%m-%dT%H:%M:%S.123"),
        *("%b %d, %Y %I:%M %p", "%Y%m%d%H%M%S", "%d %b %Y %H:%M", "%a %m/%d/%y %H:%M"),
    ],
)
def test_ways_to_write_a_time(read, form):
    times = [dt.datetime(2025, 3, 24, 8, 30), dt.datetime(2025, 3, 26, 14, 0)]
    visits = read("Gate In;Plate", *(f"{time:{form}};P" for time in times)).visits
    assert list(visits["date"] + pd.to_timedelta(visits["entered"], unit="min")) == times


def test_an_order_of_day_and_month_in_doubt_needs_the_key(read):
    with pytest.raises(InputError, match=r"tables\.date_order"):
        read("Gate In", "03/04/2025 08:00")
    log = read("Gate In", "03/04/2025 08:00", date_order="day-first")
    assert log.visits["date"][0] == pd.Timestamp("2025-04-03")


@pytest.mark.parametrize("lines", [("ingate", f"{DAY}T15:30:00Z"), ("gate_in_utc", f"{DAY} 15:30")])
def test_zones_are_brought_to_the_port_s(read, lines):
    log = read(*lines, time_zone="America/Los_Angeles")
    assert log.visits["entered"][0] == 510


@pytest.mark.parametrize("date", ["Date", "Gate In Date"])
def test_clock_times_beside_a_date_run_past_midnight(read, date):
    log = read(f"{date},Time In,Time Out", f"{DAY},23:40,00:25", f"{DAY},3:00 PM,00:00", f"{DAY},0830,0810")
    assert log.visits["entered"].tolist() == [510, 900, 1420]
    assert log.visits["left"].fillna(0).tolist() == [0, 0, 1465]


def test_a_shift_s_date_holds_for_its_night(read):
    visits = read("Shift Date,Time In", f"{DAY},18:00", f"{DAY},23:00", f"{DAY},01:00").visits
    assert visits["entered"].tolist() == [1080, 1380, 1500]
    assert set(visits["date"]) == {pd.Timestamp(DAY)}


def test_an_early_gate_keeps_its_day(read):
    assert read("arrival", f"{DAY} 04:30", f"{DAY} 16:00").visits["arrived"].tolist() == [270, 960]


def test_a_gate_that_never_shuts_changes_day_in_its_quietest_hour(read):
    minutes = [m for m in range(0, 1440, 5) if not 180 <= m < 240 or m % 20 == 0]
    arrived = read("arrival", *(f"{DAY} {m // 60}:{m % 60:02}" for m in minutes)).visits["arrived"]
    assert (arrived.min(), arrived.max()) == (220, 1440 + 200)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(("turn_time", cell) for cell in ("2700", "45", "0:45", "00:45:00", "45:00", "0.75", "45 min")),
        ("Turn Time (sec)", "2700"),
    ],
)
def test_a_turn_time_gives_the_exit(read, header, cell):
    assert read(f"In Gate,{header}", f"{DAY} 08:00,{cell}").visits["left"][0] == 525


def test_an_exit_column_prevails_over_a_turn_time(read):
    log = read("ingate,outgate,turn_time", f"{DAY} 08:00,{DAY} 08:30,45", f"{DAY} 09:00,,45")
    assert (log.visits["left"][0], log.visits["left"].isna().sum()) == (510, 1)


@pytest.mark.parametrize(
    "left", [f"{DAY} 07:59", f"{DAY} 20:01", "1900-01-01 00:00", "1970-01-01 00:00", "9999-12-31", "#REF!"]
)
def test_an_impossible_exit_is_missing(read, left):
    log = read("ingate,outgate", f"{DAY} 08:00,{left}", f"{DAY} 09:00,{DAY} 09:30")
    assert (len(log.visits), log.visits["left"].isna().sum()) == (2, 1)
    assert noted(log, "taken as blank: row 2.")


@pytest.mark.parametrize(
    ("kinds", "texts"),
    [
        (["imports"], ["DI", "de", "Pick Import", "Import Out", "IMPORT", "Dray-Off", "DI - Deliver Import"]),
        (["exports"], ["RE", "RI", "Drop Export", "Full In", "Dray In", "ReceiveExport", "Drop off load"]),
        (["empties_out"], ["DM", "Pick Up Empty", "MTY_OUT", "Empty/Out"]),
        (["empties_out"], ["Deliver Empty"]),
        (["empties_in"], ["RM", "Drop Empty", "Empty In", "Empty Return", "RM / Receive Empty"]),
        (["chassis"], ["RC", "DC", "Bare Chassis", "Chassis In"]),
        (["empties"], ["Empty", "Import Empty", "Export MTY"]),
        (["loads"], ["Full", "Laden"]),
        (["unknown"], ["", "Rail", "Empty or full"]),
        (["imports", "empties_in"], ["RM/DI", "Drop Empty + Pick Import", "Empty In Import Out"]),
    ],
)
def test_codes_and_words(read, kinds, texts):
    visits = read("Gate In,Move Type", *(f"{DAY} 08:0{k},{text}" for k, text in enumerate(texts))).visits
    assert visits[COUNTS].to_numpy().tolist() == [[int(kind in kinds) for kind in COUNTS]] * len(texts)


def test_direction_and_load_may_have_their_own_columns(read):
    visits = read("Gate In,Direction,Status", f"{DAY} 08:00,IN,E", f"{DAY} 09:00,OUT,Full").visits
    assert visits[["empties_in", "imports"]].to_numpy().tolist() == [[1, 0], [0, 1]]


@pytest.mark.parametrize("header", ["BAT Number", "Truck Visit"])
def test_an_id_that_is_used_again_is_another_visit(read, header):
    log = read(
        f"{header},Gate In,Gate Out",
        f"7,{DAY} 08:00,{DAY} 08:40",
        f"7,{DAY} 08:02,{DAY} 08:40",
        f"7,{DAY} 10:00,{DAY} 10:30",
        "7,2025-03-25 08:00,",
    )
    assert log.visits["unknown"].tolist() == [2, 1, 1]


def test_a_ticket_for_each_transaction_is_not_the_visit(read):
    log = read("Ticket,Plate,Gate In", f"1,A,{DAY} 08:00", f"2,A,{DAY} 08:00", f"3,B,{DAY} 08:00")
    assert log.visits["unknown"].sum() == 3 and len(log.visits) == 2


def test_a_report_may_give_a_visit_s_times_once(read):
    log = read("Truck Visit,Gate In,Type", f"1,{DAY} 08:00,RM", "1,,DI")
    assert log.visits[["imports", "empties_in"]].to_numpy().tolist() == [[1, 1]]


def test_with_no_truck_each_row_is_a_visit(read):
    log = read("Gate In", *[f"{DAY} 08:00"] * 9)
    assert len(log.visits) == 9 and noted(log, "each row is taken as a visit")


@pytest.mark.parametrize("arranged", [list, sorted])
def test_overlapping_exports_count_once_and_two_boxes_twice(read, arranged):
    rows = [f"{DAY} 08:{minute:02},P{minute},DI" for minute in (0, 0, 1, 2, 3, 4, 4, 5, 6, 7, 8)]
    log = read("Gate In,Plate,Type", *arranged(rows[:10] + rows[3:]))
    assert log.visits["imports"].tolist() == [2, 1, 1, 1, 2, 1, 1, 1, 1]


def test_a_container_is_moved_once_in_a_visit(read):
    log = read(
        "Plate,Gate In,Gate Out,Type,Container",
        f"A,{DAY} 08:00,,DI,TSTU1",
        f"A,{DAY} 08:00,{DAY} 09:00,DI,TSTU1",
        f"A,{DAY} 08:00,{DAY} 09:00,DI,TSTU2",
    )
    assert log.visits[["imports", "left"]].to_numpy().tolist() == [[2, 540]]


def test_one_of_several_terminals_must_be_named(read):
    lines = "Facility,Gate In", f"East,{DAY} 08:00", f"West,{DAY} 09:00", "Printed by the gate office,"
    assert read(*lines, terminal="west").visits["entered"].tolist() == [540]
    for terminal in (None, "North"):
        with pytest.raises(InputError, match=r"'East', 'West'\.$"):
            read(*lines, terminal=terminal)


def test_a_run_s_own_visits(read):
    log = read(
        "day,truck,firm,arrived,entered,left,moves,trouble,terminal",
        "1,t1,f1,830.0,845.5,900.0,2,,terminal",
        "8,t2,f1,1450.0,1455.0,1460.0,0,no-slot,terminal",
    )
    assert as_text(log.visits).splitlines()[1:] == [
        "2024-01-01,830.0,845.5,900.0,0,0,0,0,0,0,0,2",
        "2024-01-08,1450.0,1455.0,1460.0,1,0,0,0,0,0,0,0",
    ]


def test_a_sample_s_visits_are_refused_but_a_real_log_may_have_weights(read):
    own = "day,truck,firm,arrived,entered,left,moves,trouble,terminal,weight"
    assert len(read(own, "1,t1,f1,830.0,845.5,900.0,2,,terminal,1.0").visits) == 1
    with pytest.raises(InputError, match="only a sample of a run's visits"):
        read(own, "1,t1,f1,830.0,845.5,900.0,2,,terminal,4.0")
    for header in ("Weight,Tare", "Weight,Weight", "Weight (kg),Weight (lb)"):
        assert len(read(f"Gate In,Plate,{header}", "03/24/2025 08:00,P,21000,46297").visits) == 1


def test_a_few_bad_rows_are_counted(read):
    good = [f"03/24/2025 08:{minute:02},P" for minute in range(50)]
    log = read(
        "Gate In,Plate", *good, "soon,P", "24/03/2025 09:00,P", "03/24/2025 09:00,P,Q", "2000-01-01 00:00,P"
    )
    assert len(log.visits) == 50
    assert noted(log, "no time of arrival or entry are left out: rows 52, 53, 55.") and noted(
        log, "more cells than headers"
    )


@pytest.mark.parametrize("header", ["Driver", "Driver License", "Truck (driver)", "Company (driver name)"])
def test_a_driver_is_neither_the_truck_nor_the_firm(read, header):
    visits = read(f"Gate In,{header}", f"{DAY} 08:00,DRIVER 17").visits
    assert (visits["truck"][0], visits["firm"][0]) == (-1, -1)


def test_a_name_that_has_slipped_into_another_column_is_not_quoted(read):
    log = read("Gate In,Type,Status,Driver", f"{DAY} 08:00,PERSON A,555-0100", f"{DAY} 09:00,AAA,OK,AAA BBB")
    assert not any(noted(log, text) for text in ("PERSON", "555", "AAA"))


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (N4.splitlines()[1:], "no header names an arrival"),
        (["Gate In,Driver", "DRIVER 17,DRIVER 17"], "no time of arrival or entry could be read"),
        (["Gate In,Driver", f"{DAY},DRIVER 17"], "no time of arrival or entry could be read"),
        (["Gate In,Driver", "08:00,DRIVER 17"], "have no dates"),
        (["Gate In", f"{DAY} 08:00", *["DRIVER 17"] * 9], "rows 3, 4"),
        (["Timestamp,Event", f"{DAY} 08:00,IN", f"{DAY} 09:00,OUT"], "separate rows"),
    ],
)
def test_a_log_with_no_usable_times_is_refused_without_quoting_it(read, lines, cause):
    with pytest.raises(InputError, match=f"{cause}.*entered_yard") as refusal:
        read(*lines)
    assert "DRIVER" not in str(refusal.value)
