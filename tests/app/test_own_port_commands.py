"""`draysim init`, `check` and `dispatch`."""

import re

import openpyxl
import pandas as pd
import pytest
from own_port import EXAMPLE, written
from typer.testing import CliRunner

from draysim.cli import cli
from draysim.environment.errors import InputError
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import KEYS, preset_names

PORT = ["--scenario", EXAMPLE / "scenario.toml", "--firm", "maasoever transport"]


def draysim(*arguments):
    result = CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


@pytest.mark.parametrize("preset", preset_names())
def test_init_writes_the_preset_with_every_key_explained(tmp_path, preset):
    draysim("init", preset, "--out", path := tmp_path / "mine.toml")
    assert Scenario.load(path) == Scenario.load(preset).replace({"name": "mine"})
    explained = re.findall(r"^# .*\n(\w+) = ", path.read_text("utf-8"), re.MULTILINE)
    assert len(explained) == len(KEYS.keys() - {"changes", "shocks"})


def test_the_examples_in_inits_comments_are_valid(tmp_path):
    draysim("init", "--out", path := tmp_path / "mine.toml")
    path.write_text(
        re.sub(r"^# (\[\[|\[terminals\.|[\w.]+ = )", r"\1", path.read_text("utf-8"), flags=re.MULTILINE),
        "utf-8",
    )
    assert (len(Scenario.load(path).changes), len(Scenario.load(path).shocks)) == (1, 1)
    assert Scenario.load(path).terminals["north"]["quota"] == {"policy": "fixed"}


def test_a_folder_that_init_wrote_in_can_be_moved(tmp_path):
    (old := tmp_path / "old").mkdir()
    draysim("init", "--out", old / "port.toml", "--set", f"firms.file={old / 'tables' / 'firms.csv'}")
    new = old.rename(tmp_path / "new")
    assert Scenario.load(new / "port.toml").firms.file == new / "tables" / "firms.csv"


def test_init_replaces_a_file_only_when_asked(tmp_path):
    path = written(tmp_path, "precious", "scenario.toml")
    with pytest.raises(InputError, match="--overwrite"):
        draysim("init", "--out", path)
    assert path.read_text() == "precious"
    draysim("init", "--out", path, "--overwrite", "--set", "chassis.fleet=7")
    assert Scenario.load(path).chassis.fleet == 7 and list(tmp_path.iterdir()) == [path]


def test_check_names_the_bottleneck_and_the_key_that_relieves_it():
    output = draysim("check", EXAMPLE / "scenario.toml", "--set", "chassis.fleet=10")
    assert re.search(r"Bottleneck: chassis \(\d+%\).*Raise chassis\.fleet", output)


def test_dispatch_keeps_users_text_as_text_on_the_screen_in_sheets_and_in_the_chart(tmp_path):
    name, order = "=SUM(A1:A9)", r"[b]$\x$:cat:"
    orders = written(tmp_path, f"id,job,customer,lat,lon,size\n{order},live import,{name},51.87,4.43,40\n")
    assert order in draysim("dispatch", orders, *PORT, "--out", tmp_path / "plan.xlsx")
    cells = [
        cell for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx") for row in sheet for cell in row
    ]
    assert {cell.data_type for cell in cells if cell.value == name} == {"s"}
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")
    draysim("dispatch", orders, *PORT, "--out", tmp_path / "stops.csv")
    assert f"'{name}" in pd.read_csv(tmp_path / "stops.csv")["place"].tolist()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--out", "table.csv", "--overwrite"], "one of the input files"),
        (["--out", "taken.xlsx"], r"taken\.png already exists"),
        (["--out", "plan.pdf"], r"neither \.csv nor \.xlsx"),
        (["--out", "absent/plan.csv"], "no folder"),
        (["--depot", "4.43,51.87"], "--depot: .*swapped"),
        (["--depot", "52.5,6"], "--depot: .*km from the nearest"),
        (["--depot", "here"], "--depot is 'here'"),
        (["--firm", "Maasover Transport"], "Did you mean 'Maasoever Transport'"),
        (["--trucks", "0", "--owner-operators", "0"], "no truck"),
        (["--gate-wait", "nan"], "--gate-wait"),
    ],
)
def test_dispatch_refuses_a_mistake_and_writes_nothing(tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    files = {
        written(tmp_path, (EXAMPLE / "dispatch.csv").read_text("utf-8")),
        written(tmp_path, "", "taken.png"),
    }
    with pytest.raises(InputError, match=cause):
        draysim("dispatch", "table.csv", *PORT, *options)
    assert set(tmp_path.iterdir()) == files
