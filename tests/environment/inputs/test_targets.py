"""Published figures as people type them."""

import openpyxl
import pandas as pd
import pytest
from own_port import written

from draysim.environment.errors import InputError
from draysim.environment.inputs.targets import Target, read_targets
from draysim.environment.scenario.places import TableSettings


def bounds(folder, text):
    return [(target.low, target.high) for target in read_targets(written(folder, text), TableSettings())[0]]


def test_a_target_knows_its_row_and_other_columns_are_noted(tmp_path):
    path = written(tmp_path, "Our port\n\nMeasure,Observed,Source\nturn_minutes,70,Press\n")
    targets, notes, _ = read_targets(path, TableSettings())
    assert targets == [Target("turn_minutes", 70, 70, f"{path}, row 4")]
    assert "'Source'" in notes[0]


@pytest.mark.parametrize(
    ("value", "tolerance", "expected"),
    [
        *((text, "", (62, 92)) for text in ("62 to 92", "62-92", "62..92", "62 \u2013 92", "62%-92%")),
        ("0.5-1.5", "", (0.5, 1.5)),
        ("-5--2", "", (-5, -2)),
        ("1e-3", "", (0.001, 0.001)),
        ("20%", "", (20, 20)),
        ("20", "3", (17, 23)),
        ("20", "\u00b13", (17, 23)),
        ("20 \u00b1 3", "", (17, 23)),
        ("200 +/- 5%", "", (190, 210)),
        ("200", "5%", (190, 210)),
        ("-200", "5%", (-210, -190)),
        ("60 to 90", "10%", (54, 99)),
    ],
)
def test_values_ranges_and_tolerances(tmp_path, value, tolerance, expected):
    assert bounds(tmp_path, f"metric,value,tolerance\nm,{value},{tolerance}\n") == [expected]


def test_each_row_may_give_a_value_or_its_ends(tmp_path):
    text = "name;target;low;high\na;2,5;;\nb;;1.200;1.300,5\nc;5;4;7\n"
    assert bounds(tmp_path, text) == [(2.5, 2.5), (1200, 1300.5), (4, 7)]


def test_a_header_may_say_that_tolerances_are_in_percent(tmp_path):
    assert bounds(tmp_path, "metric,value,Tolerance (%)\nm,200,5\n") == [(190, 210)]


def test_a_workbook_s_percentages_are_read_as_it_shows_them(tmp_path):
    book = openpyxl.Workbook()
    for row in (["metric", "value", "tolerance"], ["a", 0.2], ["b", 200, 0.05]):
        book.active.append(row)
    book.active["B2"].number_format = book.active["C3"].number_format = "0%"
    book.save(path := tmp_path / "targets.xlsx")
    assert [(target.low, target.high) for target in read_targets(path, TableSettings())[0]] == [
        (20, 20),
        (190, 210),
    ]


def test_a_fraction_is_refused_where_a_percentage_could_not_be_told_from_it(tmp_path):
    frame = pd.DataFrame({"metric": ["a", "b"], "value": [200, 200], "tolerance": [5, 0.05]})
    frame[:1].to_excel(path := tmp_path / "targets.ods", index=False, engine="odf")
    assert read_targets(path, TableSettings()).targets[0].low == 195
    frame.to_excel(path, index=False, engine="odf")
    with pytest.raises(InputError, match=r"row 3.*percentage.*xlsx or CSV"):
        read_targets(path, TableSettings())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("metric,value\na,1\nb,2\nA,3\n", "row 4.*repeats row 2"),
        ("metric,value\n", "no targets"),
        ("metric,value\na,1\nb,high\n", "row 3.*'high' is not a number"),
        ("metric,value\na,1e999\n", "row 2.*too large"),
        ("metric,value\na,92-62\n", "row 2.*backwards"),
        ("metric,value\na,\n", "row 2.*no value"),
        ("metric,value\n,3\n", "row 2.*Name the metric"),
        ("metric,value,tolerance\na,3,-1\n", "row 2.*below 0"),
        ("metric,value,tolerance\na,3 +/- 1,2\n", "row 2.*two tolerances"),
        ("metric,low,high\na,3,2\n", "row 2.*above its high"),
        ("metric,low,high\na,3,\n", "row 2.*only one"),
        ("metric,value,low,high\na,9,1,2\n", "row 2.*not between"),
        ("metric,source\na,b\n", "no column 'value'.*tables.columns"),
    ],
)
def test_a_bad_table_is_refused_with_the_row(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        bounds(tmp_path, text)
