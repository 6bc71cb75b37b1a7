"""A file as people save it gives the clean file's result, or a message that names the cause."""

import datetime as dt
import zipfile

import openpyxl
import pytest
from own_port import ROTTERDAM, written

from draysim.environment.errors import InputError
from draysim.environment.inputs.cells import LIMITS, CellError
from draysim.environment.inputs.customers import read_customers
from draysim.environment.inputs.dates import parse_stamp
from draysim.environment.inputs.firms import FirmRow, read_firms
from draysim.environment.inputs.orders.containers import parse_size
from draysim.environment.inputs.orders.load_list import read_orders
from draysim.environment.scenario.places import TableSettings

CLEAN = "name,latitude,longitude,weight\n007,51.9,4.25,1250.5\nCafé d'Or,51.75,4.5,3\n"
EXPECTED = (("007", "Café d'Or"), ((51.9, 4.25), (51.75, 4.5)), (1250.5, 3))
SAVED = {
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": "name;lat;lon;weight\r\n007;51,9;4,25;1.250,5\r\nCafé d'Or;51,75;4,5;3\r\n",
    "Excel's hint": "sep=|\n" + CLEAN.replace(",", "|"),
    "thousands": CLEAN.replace("1250.5", '"1,250.5"'),
    "spaced thousands": CLEAN.replace("1250.5", "1\u202f250.5"),
    "synonyms": CLEAN.replace("name,latitude,longitude,weight", " Customer Name ,LAT (deg),Lng,Weight"),
    "title": "Our customers, 2025\n\n" + CLEAN,
    "empty rows and columns": "".join(f",{line},,\n,,,\n" for line in CLEAN.splitlines()),
    "typography": CLEAN.replace("'", "\u2019").replace("Café ", "Cafe\u0301\u00a0"),
    "guarded zeros": CLEAN.replace("007", '="007"'),
    "minutes and seconds": CLEAN.replace("51.75", "51°45'N").replace("4.25", "E 4 15 0"),
    "colour codes": CLEAN.replace("007", "\x1b[32m007\x1b[0m"),
    "a row of units": CLEAN.replace("weight\n", "weight\n-,(deg),°,TEU\n"),
    "padding": CLEAN.replace("007", "007\0\0"),
    "a total": CLEAN + "Total,,,1253.5\n",
}


def customers(path, **settings):
    table = read_customers(path, "", TableSettings(**settings), ROTTERDAM)
    return table.names, table.locations, table.weights


def saved_workbook(folder, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_gives_the_clean_result(tmp_path, form):
    assert customers(written(tmp_path, SAVED[form])) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252", "mac_roman"])
def test_so_does_each_encoding(tmp_path, encoding):
    assert customers(written(tmp_path, CLEAN, encoding=encoding)) == EXPECTED


def test_the_sheet_with_the_columns_is_found_and_two_that_would_do_need_a_setting(tmp_path):
    rows = [
        ["Title"],
        [],
        CLEAN.split("\n")[0].split(","),
        ["007", 51.9, 4.25, 1250.5],
        ["Café d'Or", 51.75, 4.5, 3],
    ]
    assert customers(saved_workbook(tmp_path, Notes=[["read me"]], Data=rows)) == EXPECTED
    twice = saved_workbook(tmp_path, Old=rows[:-1], New=rows)
    with pytest.raises(InputError, match=r"'Old', 'New'.*tables\.sheet"):
        customers(twice)
    assert customers(twice, sheet="new") == EXPECTED


def test_a_number_that_could_be_two_names_the_setting_that_settles_it(tmp_path):
    path = written(tmp_path, "lat;lon;weight\n52;4;1.250\n")
    with pytest.raises(InputError, match=r"row 2, column 'weight'.*1\.25 or 1250.*tables\.decimal_mark"):
        customers(path)
    assert customers(path, decimal_mark="comma")[2] == (1250,)
    assert customers(path, decimal_mark="point")[2] == (1.25,)


def dates_of(folder, *texts, **settings):
    rows = "".join(f"{k};{text};import;51.9;4.3;40\n" for k, text in enumerate(texts))
    path = written(folder, f"id;date;direction;lat;lon;size\n{rows}")
    return [row.available.date for row in read_orders(path, TableSettings(**settings), ROTTERDAM).orders]


def test_the_usual_spellings_of_a_date(tmp_path):
    texts = "2025-04-03|2025/4/3|20250403|3 Apr 2025|Thu, April 3rd, 2025"
    texts += "|03-Apr-25|3.4.2025|45750|2025-04-03T08:00Z"
    assert set(dates_of(tmp_path, *texts.split("|"))) == {dt.date(2025, 4, 3)}


def test_day_and_month_are_settled_by_another_row_or_by_the_setting_and_never_guessed(tmp_path):
    assert dates_of(tmp_path, "03/04/2025", "13/04/2025")[0] == dt.date(2025, 4, 3)
    assert dates_of(tmp_path, "03/04/2025", "04/13/2025")[0] == dt.date(2025, 3, 4)
    assert dates_of(tmp_path, "03/04/2025", date_order="month-first") == [dt.date(2025, 3, 4)]
    with pytest.raises(InputError, match=r"2025-04-03 or 2025-03-04\. Set tables\.date_order"):
        dates_of(tmp_path, "03/04/2025")


def parse_clock(text):
    return parse_stamp(text, of_times=True).minute


def test_the_usual_spellings_of_a_time():
    assert {
        parse_clock(t) for t in ("14:30", "2:30 PM", "2.30pm", "1430", "14h30", "14:30:00", "0.6041667")
    } == {870}
    assert (parse_clock("12:15 am"), parse_clock("noon")) == (15, 720)
    assert parse_stamp("14:75", of_times=True) is None


def test_the_usual_spellings_of_a_size():
    assert {
        parse_size(t)[:2] for t in ("40", "40'", "40 ft", "40HC", "40' HQ", "45G1", "42G1", "40.0", "4E+01")
    } == {(40, False)}
    assert [parse_size(t)[:2] for t in ("22G1", "45HC", "L5G1", "40RH", "45R1")] == [
        (20, False),
        (45, False),
        (45, False),
        (40, True),
        (40, True),
    ]
    with pytest.raises(CellError, match="ISO code"):
        parse_size("45GP")


def test_bad_rows_are_listed_together_by_row_and_column(tmp_path):
    path = written(tmp_path, "name,lat,lon,weight\na,4.3,51.9,1\n\nb,51.9,,1\nc,51.9,4.3,-2\nd,-51.9,4.3,1\n")
    with pytest.raises(InputError) as refusal:
        customers(path)
    heading, swapped, blank, negative, south = str(refusal.value).splitlines()
    assert heading.endswith("has 4 faults:")
    assert "row 2, column 'lat'" in swapped and "swapped" in swapped
    assert "row 4, column 'lon': has no value" in blank
    assert "row 5, column 'weight': '-2' should be from 0" in negative
    assert "row 6" in south and "Check the signs" in south


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("name,lat,lon\n", "no customers below"),
        ("name,lattitude,lon\na,51.9,4.3\n", "Did you mean 'lattitude'"),
        ("lat,lon,lat\n51.9,4.3,51\n", "columns 1 and 3"),
        ("lat,lon,name\n51.9,4.3,Smith, Inc\n", "row 2: has more cells than headers"),
        ('name,lat,lon\n"a,51.9,4.3\nb,51.9,4.3\n', "row 2: a cell runs on"),
        pytest.param("lat,lon\n" + "," * 600_000, "row 2.*far too long", id="endless"),
        ("PK\x03\x04 and no more", "damaged"),
    ],
)
def test_a_broken_file_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        customers(written(tmp_path, text))


def test_a_fault_names_a_guessed_code_page_since_a_wrong_one_can_swallow_a_separator(tmp_path):
    with pytest.raises(InputError, match=r"(?s)not Unicode and was read as.*tables\.encoding"):
        customers(written(tmp_path, CLEAN.replace("4.25", ""), encoding="cp1252"))


def test_a_skipped_row_is_reported(tmp_path):
    table = read_customers(written(tmp_path, SAVED["a total"]), "", TableSettings(), ROTTERDAM)
    assert any("skipped" in note and "row 4" in note for note in table.notes)


def test_a_column_that_may_be_the_weights_is_pointed_out(tmp_path):
    table = read_customers(written(tmp_path, CLEAN.replace("weight", "TEU")), "", TableSettings(), ROTTERDAM)
    assert table.weights == (1, 1)
    assert "customers.weight" in table.weight_notes[0] and "not used: 'TEU'" in table.notes[0]


def test_a_table_of_firms_in_the_trades_words(tmp_path):
    text = "Transporter,Depot Lat,Depot Long,No. of trucks,Owner-drivers\nBayhead,51.9,4.3,6,2\n"
    table = read_firms(written(tmp_path, text), TableSettings(), ROTTERDAM)
    assert table.firms == (FirmRow("Bayhead", 6, 2, None),)


def test_too_many_rows_are_refused_before_the_rest_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(LIMITS, "rows", 1000)
    with pytest.raises(InputError, match="limit of 1,000 rows"):
        customers(written(tmp_path, "lat,lon\n" + "1,1\n" * 200_000 + '"1,1\n1,1\n1,1\n'))


def test_a_stray_cell_far_from_the_table_is_refused_before_memory_is_set_aside_for_it(tmp_path):
    book = openpyxl.load_workbook(path := saved_workbook(tmp_path, Data=[["lat", "lon"], [51.9, 4.3]]))
    book.active["ZZ100000"] = 1
    book.save(path)
    with pytest.raises(InputError, match="limit of 10,000,000 cells"):
        customers(path)


def test_tables_past_a_limit_are_refused_by_its_name(tmp_path, monkeypatch):
    monkeypatch.setattr(LIMITS, "rows", 1)
    rows = [line.split(",") for line in CLEAN.splitlines()]
    for path in (written(tmp_path, CLEAN), saved_workbook(tmp_path, Data=rows)):
        with pytest.raises(InputError, match="limit of 1 rows"):
            customers(path)
    monkeypatch.setattr(LIMITS, "megabytes", 1)
    with zipfile.ZipFile(tmp_path / "book.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/large", bytes(2**21))
    with pytest.raises(InputError, match="limit of 1 MB, unpacked"):
        customers(tmp_path / "book.xlsx")
