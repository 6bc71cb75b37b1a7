"""Load lists as transport systems export them."""

import datetime as dt
import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from own_port import ROTTERDAM, written

from draysim.environment.errors import InputError
from draysim.environment.inputs.cells import CellError
from draysim.environment.inputs.dates import Moment
from draysim.environment.inputs.orders.containers import parse_size
from draysim.environment.inputs.orders.load_list import read_orders
from draysim.environment.inputs.orders.times import CustomerWindow
from draysim.environment.scenario.places import TableSettings

DAY, NEXT_DAY = dt.date(2025, 3, 14), dt.date(2025, 3, 15)
CONFLOWGEN = Path(__file__).parents[2] / "cases" / "conflowgen"


def read(path, customers=(), **settings):
    return read_orders(path, TableSettings(**settings), ROTTERDAM, customers=customers)


def one(folder, headers, cells, **settings):
    """An export of 14 March with these further columns."""
    text = f"id|date|direction|size|{headers}\nA|2025-03-14|export|40|{cells}\n"
    table = read(written(folder, text), **settings)
    return table.orders[0], " ".join(table.notes)


@pytest.mark.parametrize(
    "text",
    [
        "2025-03-14 14:30",
        "2025-03-14T14:30:00",
        "14/03/2025 2:30 PM",
        "3/14/25 2:30pm",
        "14.03.2025 14.30",
        "14 Mar 2025, 14h30",
        "Fri, March 14th, 2025 at 2:30 p.m.",
        "2025-03-14 1430",
        "202503141430",
        "14:30 14/03/2025",
        "45730.604167",
        "14:30",
    ],
)
def test_the_time_in_a_date_is_kept(tmp_path, text):
    assert one(tmp_path, "cut-off", text)[0].deadline == Moment(DAY, 870)


def test_a_date_and_its_time_may_be_two_columns(tmp_path):
    row, _ = one(tmp_path, "Cutoff Date|Cutoff Time|Available Time", "2025-03-15|0930|6:00")
    assert (row.deadline, row.available) == (Moment(NEXT_DAY, 570), Moment(DAY, 360))


@pytest.mark.parametrize(
    ("header", "text"),
    [
        ("cut-off", "2025-03-15T02:30Z"),
        ("cut-off", "2025-03-15 03:30+01:00"),
        ("cut-off", "2025-03-14 22:30:00-0400"),
        ("cut-off", "3/14/2025 7:30 PM PDT"),
        ("cut-off (UTC)", "2025-03-15 02:30"),
    ],
)
def test_a_zone_is_converted_or_the_user_is_told(tmp_path, header, text):
    row, notes = one(tmp_path, header, text, time_zone="America/Los_Angeles")
    assert row.deadline == Moment(DAY, 19 * 60 + 30) and "zone" not in notes
    assert "tables.time_zone" in one(tmp_path, header, text)[1]


@pytest.mark.parametrize(
    ("headers", "cells", "window"),
    [
        ("window from|window to", "22:00|02:00", CustomerWindow(None, 1320, 1560)),
        ("window from|window to", "22:00|00:00", CustomerWindow(None, 1320, 1440)),
        ("window start|window end", "2025-03-14 22:00|2025-03-15 02:00", CustomerWindow(DAY, 1320, 1560)),
        ("window start|window end", "2025-03-14 22:00|2025-03-15 00:00", CustomerWindow(DAY, 1320, 1440)),
        ("window start|window end", "22:00|2025-03-15 02:00", CustomerWindow(DAY, 1320, 1560)),
        ("window start|window end", "2025-03-14|2025-03-15", CustomerWindow(DAY, None, 2880)),
        ("Appt Date|Appt From|Appt To", "3/15/2025|9 AM|11 AM", CustomerWindow(NEXT_DAY, 540, 660)),
        ("Delivery Date|Delivery Time", "3/15/2025|09:00", CustomerWindow(NEXT_DAY, 540, 540)),
        ("Appointment", "2025-03-15 09:00-11:00", CustomerWindow(NEXT_DAY, 540, 660)),
        ("Time window", "9am to 11am", CustomerWindow(None, 540, 660)),
        ("Delivery Date", "2025-03-15 00:00:00", CustomerWindow(NEXT_DAY)),
        ("Appointment", "2025-03-15", CustomerWindow(NEXT_DAY)),
        ("Appointment", "15-03-2025", CustomerWindow(NEXT_DAY)),
        ("Appointment", "2025-03-14 - 2025-03-15", CustomerWindow(DAY, None, 2880)),
        ("Appointment", "1-3 PM", CustomerWindow(None, 780, 900)),
        ("Appointment", "11:00-1:00 PM", CustomerWindow(None, 660, 780)),
        ("Appointment", "FCFS", CustomerWindow()),
        ("Pickup Appt|Delivery Appt", "09:00|13:00", CustomerWindow(None, 540, 540)),
    ],
)
def test_windows(tmp_path, headers, cells, window):
    assert one(tmp_path, headers, cells)[0].window == window


@pytest.mark.parametrize("cells", ["9:00|5:00", "12:00|2:00", "2025-03-15 09:00|2025-03-14 11:00"])
def test_a_window_that_ends_before_it_begins_is_refused(tmp_path, cells):
    with pytest.raises(InputError, match="before the window opens"):
        one(tmp_path, "window from|window to", cells)


@pytest.mark.parametrize("cell", ["3/14", "Fri 13:00"])
def test_part_of_a_date_is_refused(tmp_path, cell):
    with pytest.raises(InputError, match="or with its date"):
        one(tmp_path, "appointment", cell)


def test_a_cut_off_in_the_small_hours_follows_an_evenings_availability(tmp_path):
    assert one(tmp_path, "available|cut-off", "18:00|02:00")[0].deadline == Moment(DAY, 26 * 60)


@pytest.mark.parametrize(
    ("headers", "cells", "note"),
    [
        ("cut-off|due", "2025-03-15|2025-03-14 08:00", "'due' is not used"),
        ("appt|delivery date", "2025-03-14 09:00|2025-03-15", "prevails over 'delivery date'"),
        ("appt (ET)", "09:00", "zone is not used"),
        ("appt|", "2025-03-15|13:00", "column 6 (no header)"),
        ("available", "No", "not used: 'available'"),
        ("service time", "1.5", "read as minutes"),
        ("container|container qty", "ZZZU0000011|3", "whatever its 'container qty'"),
    ],
)
def test_the_user_is_told_of_what_is_passed_over(tmp_path, headers, cells, note):
    assert note in one(tmp_path, headers, cells)[1]


@pytest.mark.parametrize("ends", ["51.95,4.05,52,4.5", "52,4.5,51.95,4.05"])
def test_of_a_moves_two_ends_the_customer_is_the_one_away_from_the_port(tmp_path, ends):
    text = "id,date,job,size,Pickup Lat,Pickup Lon,Delivery Lat,Delivery Lon\n"
    text += f"A,2025-03-14,live export,40,{ends}\n"
    assert read(written(tmp_path, text)).sites.locations == ((52, 4.5),)


@pytest.mark.parametrize(
    ("header", "cell"),
    [("service (hours)", "1.5"), ("Service time, s", "5400"), ("service", "1:30"), ("service", "1.5 h")],
)
def test_the_unit_of_a_service_time_is_converted(tmp_path, header, cell):
    assert one(tmp_path, header, cell)[0].service_minutes == 90


LOAD_LIST = """\
Load #,Container #,Booking #,Type,Size,Container Type,Customer,Shipper,Consignee,Service,Available,LFD,Cutoff
L1,ZZZU0000011,,Import,40,Reefer,Broker,Ningbo Toys,Shed,CY/Door,3/14/2025,3/18/2025,
L1,ZZZU0000022,,Import,20,Dry,Broker,Ningbo Toys,Shed,CY/Door,3/14/2025,3/18/2025,
,,BK9,Export,40,High Cube,Broker,Mill,Osaka Foods,Door/CY,3/14/2025,,3/20/2025 16:00
,TBA,BK9,Export,2 x 20,Dry,Broker,Mill,Osaka Foods,Door/CY,3/14/2025,,3/20/2025 16:00
L2,"ZZZU0000033, ZZZU0000044",,Import,45,Dry,Broker,Ningbo Toys,Shed,CY/Door,3/14/2025,,
"""


def test_a_load_list(tmp_path):
    table = read(written(tmp_path, LOAD_LIST), customers=("Broker", "Shed", "Mill"))
    assert [(o.id, o.is_import, o.size_ft, o.reefer, o.site, o.deadline.minute) for o in table.orders] == [
        ("L1 ZZZU0000011", True, 40, True, 1, None),
        ("L1 ZZZU0000022", True, 20, False, 1, None),
        ("BK9", False, 40, False, 2, 960),
        ("BK9", False, 20, False, 2, 960),
        ("BK9", False, 20, False, 2, 960),
        ("L2 ZZZU0000033", True, 45, False, 1, None),
        ("L2 ZZZU0000044", True, 45, False, 1, None),
    ]
    assert table.orders[0].deadline.date == dt.date(2025, 3, 18) and table.row_numbers == (
        2,
        3,
        4,
        5,
        5,
        6,
        6,
    )
    assert table.notes[-1].endswith("not used: 'Customer', 'Service'.")


def test_the_values_say_which_column_names_the_customers(tmp_path):
    text = "id,date,direction,size,consignee,customer\nA,2025-03-14,import,40,To order,Shed\n"
    table = read(written(tmp_path, text), customers=("Mill", "Shed"))
    assert table.orders[0].site == 1 and "To take 'consignee'" in table.notes[0]
    with pytest.raises(InputError, match="'#REF!' is a formula's error"):
        read(written(tmp_path, text.replace("To order", "#REF!")), customers=("Mill", "Shed"))


@pytest.mark.parametrize(
    ("cells", "sizes"),
    [("|40HC x 2", [40, 40]), ("|1x20GP, 2x40HC", [20, 40, 40]), ("ZZZU0000011 / TBA|20", [20, 20])],
)
def test_a_row_of_several_containers(tmp_path, cells, sizes):
    text = f"id|date|direction|container|size\nA|2025-03-14|export|{cells}\n"
    assert [order.size_ft for order in read(written(tmp_path, text)).orders] == sizes


def test_customers_that_are_nowhere_are_drawn_only_when_the_user_says_so(tmp_path):
    with pytest.raises(InputError, match=r"nothing says where.*'orders\.customer='"):
        one(tmp_path, "consignee", "Shed")
    assert one(tmp_path, "consignee", "Shed", columns="orders.customer=")[0].site is None


def test_a_key_names_any_column_and_a_mistake_in_it_is_refused(tmp_path):
    row, _ = one(
        tmp_path,
        "Schluss|Dauer",
        "2025-03-15|2",
        columns="orders.cut-off=schluss; orders.service hours=Dauer",
    )
    assert (row.deadline.date, row.service_minutes) == (NEXT_DAY, 120)
    for columns, cause in (
        ("orders.custmer=x", "Did you mean 'customer'"),
        ("orders.size=Dauerr", "Did you mean 'Dauer'"),
    ):
        with pytest.raises(InputError, match=cause):
            one(tmp_path, "Dauer", "2", columns=columns)


@pytest.mark.parametrize(("quantity", "boxes"), [(3, 3), (24, 1)])
def test_a_quantity_counts_containers_unless_it_is_of_pallets(tmp_path, quantity, boxes):
    text = f"booking,date,direction,size,qty\nB,2025-03-14,export,40,{quantity}\n"
    assert len(read(written(tmp_path, text)).orders) == boxes


def test_a_container_that_is_listed_twice_is_refused(tmp_path):
    with pytest.raises(InputError, match="row 3, column 'container': repeats row 2"):
        read(written(tmp_path, "order,container,date,direction,size\n" + "P,BOX,2025-03-14,import,40\n" * 2))


def test_a_list_with_last_free_days_is_of_imports_and_may_count_teu(tmp_path):
    (row,) = read(written(tmp_path, "container,available,LFD,size_teu\nA,2025-03-14,2025-03-18,2\n")).orders
    assert (row.is_import, row.size_ft) == (True, 40)


@pytest.mark.parametrize(
    ("texts", "size"),
    [
        ("4510|4200|4310|HC40|40' Dry High Cube|40ft 9'6|40 NOR|Forty foot|D40|4096|40 x 8'6", (40, False)),
        ("4532|4232|40 Reefer High Cube|RF40|40HCRF|40' Refrigerated|R40", (40, True)),
        ("2200|2251|2270|20 Open Top|20' Flat Rack|20 ISO Tank|20FR", (20, False)),
        ("9500|45' High Cube|L5G1|4596|forty-five ft", (45, False)),
    ],
)
def test_equipment(texts, size):
    assert {text: parse_size(text) for text in texts.split("|")} == dict.fromkeys(
        texts.split("|"), (*size, True)
    )


@pytest.mark.parametrize("text", ["53", "20/40", "High Cube", "1200"])
def test_what_is_no_size_is_refused(text):
    with pytest.raises(CellError):
        parse_size(text)


def saved(folder, change):
    book = openpyxl.Workbook()
    for row in (["id", "date", "direction", "size", "carrier"], *([k, 44268, "import", 40] for k in "AB")):
        book.active.append(row)
    change(book)
    book.save(folder / "orders.xlsx")
    return folder / "orders.xlsx"


@pytest.mark.parametrize("error", ["#REF!", "#N/A", "#DIV/0!", "#NAME?"])
def test_a_formulas_error_is_a_fault(tmp_path, error):
    with pytest.raises(InputError, match=r"row 3, column 'carrier'.*formula's error"):
        read(saved(tmp_path, lambda book: book.active.cell(3, 5, error)))


def test_hidden_rows_are_read_with_a_note(tmp_path):
    table = read(saved(tmp_path, lambda book: setattr(book.active.row_dimensions[3], "hidden", True)))
    assert len(table.orders) == 2 and "hidden or filtered rows" in table.notes[0]


def test_day_numbers_follow_the_workbooks_calendar(tmp_path):
    assert read(saved(tmp_path, lambda book: None)).orders[0].available.date == dt.date(2021, 3, 13)
    from_1904 = saved(tmp_path, lambda book: setattr(book, "epoch", CALENDAR_MAC_1904))
    assert read(from_1904).orders[0].available.date == DAY


def test_conflowgens_export_is_the_same_as_workbooks_and_needs_its_vehicles(tmp_path):
    for file in CONFLOWGEN.iterdir():
        pd.read_csv(file, index_col="id").to_excel(tmp_path / f"{file.stem}.xlsx")
    pd.DataFrame().to_excel(tmp_path / "barges.xlsx")
    assert read(tmp_path / "containers.xlsx").orders == read(CONFLOWGEN / "containers.csv").orders
    (alone := tmp_path / "alone").mkdir()
    with pytest.raises(InputError, match=r"ConFlowGen.*Put feeders\.csv"):
        read(Path(shutil.copy(CONFLOWGEN / "containers.csv", alone)))


def test_a_storage_that_conflowgen_does_not_have_is_a_fault(tmp_path):
    path = Path(shutil.copytree(CONFLOWGEN, tmp_path / "export")) / "containers.csv"
    path.write_text(path.read_text().replace("reefer", "cold"))
    with pytest.raises(InputError, match="row 2, column 'storage_requirement': 'cold'"):
        read(path)
