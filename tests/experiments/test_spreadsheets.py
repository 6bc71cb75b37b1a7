import csv
import io

import openpyxl
import pandas as pd
import pytest

from draysim.experiments.output.spreadsheets import csv_text, write_csv, write_xlsx

FORMULAS = ["=1+1", "+SUM(A1)", "-2+3", "@A1", " =1", "\uff1d1+1"]


def rows_of(frame):
    return list(csv.reader(io.StringIO(csv_text(frame))))


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_text_that_looks_like_a_formula_is_guarded_in_csv(dtype):
    frame = pd.DataFrame({"=name": pd.Series(FORMULAS, dtype=dtype)})
    assert rows_of(frame) == [[f"'{text}"] for text in ["=name", *FORMULAS]]
    assert frame["=name"].tolist() == FORMULAS


def test_numbers_and_plain_text_are_left_alone():
    frame = pd.DataFrame({"usd": [-1.5, 2], "text": ["-3", None], "name": ["a=b", "x\ry; z"]})
    assert rows_of(frame)[1:] == [["-1.5", "-3", "a=b"], ["2.0", "", "x\ny; z"]]


@pytest.mark.parametrize("separator", [";", "\t"])
@pytest.mark.parametrize(
    "name", ["a;=1+1", "a; @A1", 'a;"=1+1', "a,b;-1+1", "a\t=1", "\t=1", "a\n=1", "a\r+1", "a;;=1"]
)
def test_no_cell_is_a_formula_where_excel_splits_at_another_separator(name, separator):
    text = csv_text(pd.DataFrame({"day": [1], name: [name]}))
    cells = [cell for line in text.splitlines() for cell in line.split(separator)]
    assert [cell for cell in cells if cell.lstrip(' "').startswith(tuple("=+-@"))] == []


def test_csv_is_marked_as_unicode_only_when_it_needs_to_be(tmp_path):
    path = tmp_path / "a.csv"
    write_csv(pd.DataFrame({"name": ["Zoe"]}), path)
    assert path.read_bytes() == b"name\nZoe\n"
    write_csv(pd.DataFrame({"name": ["Zoë"]}), path)
    assert path.read_bytes() == "name\nZoë\n".encode("utf-8-sig")


def test_a_workbook_stores_text_as_text_and_numbers_as_numbers(tmp_path):
    frame = pd.DataFrame({"=name": ["=1+1", "#N/A", "a\x01b"], "usd": [-1.5, None, 3]})
    write_xlsx({"a/b": frame}, tmp_path / "a.xlsx")
    names, usd = openpyxl.load_workbook(tmp_path / "a.xlsx")["a b"].columns
    assert [cell.value for cell in names] == ["=name", "=1+1", "#N/A", "a b"]
    assert {cell.data_type for cell in names} == {"s"}
    assert [cell.value for cell in usd] == ["usd", -1.5, None, 3]
