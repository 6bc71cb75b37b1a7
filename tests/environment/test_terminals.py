"""Saying which terminals a port has: in a scenario, in a table, and in its orders."""

from math import isnan
from pathlib import Path

import pytest
from ports import terminals, tiny
from typer.testing import CliRunner

import draysim as ds
from draysim.cli import cli
from draysim.environment.no_effect import no_effect_notes
from draysim.environment.records.rows import TABLES
from draysim.environment.records.store import columns_of
from draysim.environment.scenario.scenario import parse_assignments, value_of
from draysim.environment.terminal.settings import terminal_settings
from draysim.experiments.capacity import preview
from draysim.experiments.dispatching.planning import plan_day
from draysim.experiments.dispatching.request import DispatchRequest
from draysim.experiments.dispatching.sheets import sheets

TABLE = """\
Terminal,Lat,Lon,TEU,Shipping lines,Gate lanes,Opens,Quota policy,fees.no_show_usd,Night shift
St. John,33.766,-118.274,600,MSC; Maersk,3,06:30,Fixed,,no
Pier 400,33.726,-118.248,200,maersk,,8,,100,yes
"""
ORDERS = """\
id,date,direction,size,latitude,longitude,carrier,terminal,empty at
A,2025-03-03,import,40,33.9,-118.2,MSC,West,east
B,2025-03-03,import,40,33.9,-118.1,MSC,pier,depot
C,2025-03-03,export,20,34.0,-118.2,ZIM,east,
"""


def written(folder, text, name="table.csv"):
    (path := folder / name).write_text(text)
    return path


def test_a_terminal_takes_the_defaults_that_it_does_not_set():
    flags = [
        "terminal.cranes=9",
        "terminals.east.quota.policy=fixed",
        "terminals.east.carriers=carrier-1, carrier-2",
    ]
    scenario = tiny(terminals(west={"cranes": 4})).replace(parse_assignments(flags))
    found = terminal_settings(scenario)
    assert [each.cranes for each in found.values()] == [4, 9, 9]
    assert [each.quota.policy for each in found.values()] == ["capacity", "capacity", "fixed"]
    assert found["east"].carriers == ("carrier-1", "carrier-2")
    assert value_of(scenario, "terminals.pier.cranes") == 9
    assert list(scenario.replace({"terminals.pier": None}).terminals) == ["west", "east"]


@pytest.mark.parametrize("preset", ["three-terminals", "la-long-beach"])
def test_terminals_come_back_from_a_file_as_they_were(preset, tmp_path):
    first = next(iter(ds.Scenario.load(preset).terminals))
    values = {"terminal.days_per_week": 6, f"terminals.{first}.days_per_week": None}
    scenario = ds.Scenario.load(preset).replace(values)
    assert ds.Scenario.load(written(tmp_path, scenario.to_toml(), "s.toml")) == scenario
    assert terminal_settings(scenario)[first].days_per_week is None
    CliRunner().invoke(cli, ["init", preset, "--out", str(tmp_path / "new.toml")], catch_exceptions=False)
    assert ds.Scenario.load(tmp_path / "new.toml").terminals == ds.Scenario.load(preset).terminals
    assert f'[terminals."{first}"]' in (tmp_path / "new.toml").read_text()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"terminals.WEST.site": [33.7, -118.2]}, "'west' is named twice.*give each terminal its own name"),
        ({"terminals.wets.lanes": 2}, "'wets' has no site. Did you mean 'west'"),
        ({"terminals.west.lane": 2}, "Did you mean 'terminals.west.lanes'"),
        ({"terminals.west.lanes": 0}, "terminals.west.lanes is 0"),
        ({"terminals.west.closes_hour": 5}, "terminals.west: closes_hour must be later"),
        ({"terminals.west.share": 1}, "no cargo for 'pier'. Give terminals.pier.share"),
        ({"terminals.coop.site": [33.7, -118.2]}, "'coop' has the model's name.*Rename it"),
        ({"terminals.east.site": [-118.2, 33.7]}, "terminals.east.site: .*swapped"),
        ({"terminals.west.site": [51.9, 4.0]}, "terminals.west.site: .*from the port of Los Angeles"),
        ({"terminals.west.carriers": ["carrier-9"]}, "no carrier 'carrier-9'.*Raise demand.carriers"),
        (
            {f"terminals.{name}.carriers": ["carrier-1"] for name in ("west", "pier", "east")},
            "'carrier-2' has nowhere to call.*Add it to terminals.west.carriers",
        ),
        (
            {f"terminals.{name}.closed": True for name in ("west", "pier", "east")},
            "nowhere to call. Keep one",
        ),
        ({"changes": [{"day": 3, "set": {"terminals.bay.lanes": 2}}]}, "no terminal 'bay'"),
        ({"changes": [{"day": 3, "set": {"terminals.east.share": 0.1}}]}, "cannot change in mid-run"),
        ({"shocks": [{"kind": "closed-gate", "day": 3, "terminal": "eastt"}]}, "Did you mean 'east'"),
    ],
)
def test_a_mistake_gets_its_cause_and_remedy(values, message):
    with pytest.raises(ds.InputError, match=message):
        ds.PortModel(tiny(terminals()).replace(values), seed=1)


def test_a_terminal_named_twice_in_a_file_or_a_table_is_refused(tmp_path):
    with pytest.raises(ds.InputError, match=r"north.*named twice. Merge the two"):
        ds.Scenario.load(written(tmp_path, "[terminals.north]\nlanes = 1\n[terminals.north]\n", "s.toml"))
    twice = written(tmp_path, TABLE + "PIER 400,33.7,-118.2,100,MSC\n")
    with pytest.raises(ds.InputError, match=r"row 4, column 'Terminal': repeats row 3. Give each its own"):
        ds.PortModel(tiny({"port.terminals_file": twice}), seed=1)


def test_a_table_gives_terminals_and_an_entry_overrides_its_row(tmp_path):
    scenario = tiny({"port.terminals_file": written(tmp_path, TABLE), "terminals.st john.cranes": 7})
    john, pier = terminal_settings(scenario).values()
    assert (john.share, john.lanes, john.cranes, john.opens_hour, john.quota.policy) == (
        0.75,
        3,
        7,
        6.5,
        "fixed",
    )
    assert (pier.lanes, pier.opens_hour, pier.fees.no_show_usd, pier.night_shift) == (1, 8, 100, True)
    carriers = ds.run(scenario, days=5).containers.groupby("terminal")["carrier"].agg(set)
    assert carriers.to_dict() == {"St. John": {"MSC", "Maersk"}, "Pier 400": {"Maersk"}}
    with pytest.raises(ds.InputError, match=r"row 2: terminals.St. John.lanes is 0"):
        ds.PortModel(tiny({"port.terminals_file": written(tmp_path, TABLE.replace(",3,", ",0,"))}), seed=1)


@pytest.mark.parametrize(
    ("column", "cell", "value"),
    [
        ("opens_hour", "0730", 7.5),
        ("opens_hour", "7.75", 7.75),
        ("closes_hour", "4:30 PM", 16.5),
        ("carriers", "Evergreen Co., Ltd.; MSC", ("Evergreen Co., Ltd.", "MSC")),
        ("carriers", "Evergreen Co., Ltd., MSC", ("Evergreen Co., Ltd.", "MSC")),
        ("carriers", "Maersk / MSC", ("Maersk", "MSC")),
        ("carriers", "All", None),
        ("share", "0.4", 0.4),
    ],
)
def test_a_cell_is_read_as_it_is_meant(column, cell, value, tmp_path):
    table = written(tmp_path, f'name,lat,lon,{column}\na,33.76,-118.27,"{cell}"\nb,33.72,-118.24,\n')
    assert getattr(terminal_settings(tiny({"port.terminals_file": table}))["a"], column) == value


def test_an_hour_that_could_be_read_two_ways_is_refused(tmp_path):
    with pytest.raises(ds.InputError, match=r"'7.30' could be hours and minutes, or a decimal"):
        terminal_settings(tiny({"port.terminals_file": written(tmp_path, TABLE.replace("06:30", "7.30"))}))


def test_a_tables_terminals_take_shocks_and_get_notes(tmp_path):
    scenario = tiny({"port.terminals_file": written(tmp_path, TABLE.replace("fees.no_show_usd", "quota"))})
    strike = {"kind": "closed-gate", "day": 1, "terminal": "St. John"}
    results = ds.run(scenario.replace({"shocks": [strike]}), days=1)
    assert results.terminals["open"].tolist() == [False, True]
    assert any(note.startswith("terminals.Pier 400.quota.per_period has no effect") for note in results.notes)
    with pytest.raises(ds.InputError, match=r"no terminal 'Pier 40'. Did you mean 'Pier 400'"):
        ds.PortModel(scenario.replace({"shocks": [strike | {"terminal": "Pier 40"}]}), seed=1)


def test_carriers_that_orders_spell_otherwise_are_refused_or_noted(tmp_path):
    orders = {
        "demand.file": written(tmp_path, "id,date,direction,size,carrier\nA,2025-03-03,import,40,MAEU\n")
    }
    lines = {"carriers": ["Maersk"]}
    with pytest.raises(ds.InputError, match="'MAEU' has nowhere to call"):
        ds.PortModel(tiny(terminals(2, west=lines, pier=lines) | orders), seed=1)
    notes = ds.PortModel(tiny(terminals(2, west=lines) | orders), seed=1).port.notes
    assert any("no order names, which are left out: 'Maersk'" in note for note in notes)


def test_init_keeps_a_terminal_that_was_taken_away_out(tmp_path):
    path = tmp_path / "two.toml"
    CliRunner().invoke(cli, ["init", "three-terminals", "--out", str(path), "--set", "terminals.east=none"])
    assert list(ds.Scenario.load(path).terminals) == ["south", "north"]


def test_a_table_places_a_port_anywhere(tmp_path):
    table = written(tmp_path, "name,latitude,longitude\nDelta,51.95,4.05\nEuromax,51.98,4.02\n")
    places = ds.run(tiny({"port.terminals_file": table, "roads.network": "straight"}), days=1).places
    assert places.set_index("name").loc["Euromax", ["x_km", "y_km"]].tolist() == pytest.approx(
        [-2.06, 3.34], abs=0.01
    )


def test_a_matrix_gives_the_drives_between_terminals(tmp_path):
    customers = written(tmp_path, "name,latitude,longitude\nshed,33.9,-118.2\n", "customers.csv")
    matrix = written(tmp_path, ",west,pier,shed\nwest,0,17,20\npier,11,0,25\nshed,20,25,0\n")
    port = ds.PortModel(tiny(terminals(2) | {"customers.file": customers, "roads.file": matrix}), seed=1).port
    west, pier = (terminal.place for terminal in port.terminals.values())
    assert (port.geography.roads.leg(west, pier)[0], port.geography.roads.leg(pier, west)[0]) == (17, 11)


def test_a_key_gets_a_note_if_it_is_idle_at_every_terminal_that_reads_it():
    port = ds.Scenario.load().replace(
        terminals(2, west={"quota.policy": "fixed", "lanes": 3}, pier={"lanes": 4})
    )

    def noted(values):
        return [note.split()[0] for note in no_effect_notes(port.replace(values))]

    assert noted({"terminal.quota.per_period": 9, "terminals.west.quota.grace_minutes": 9}) == []
    assert noted({"terminals.pier.quota.per_period": 9}) == ["terminals.pier.quota.per_period"]
    assert noted({"terminal.lanes": 9}) == ["terminal.lanes"]


def test_dated_orders_name_their_terminals(tmp_path):
    orders = written(tmp_path, ORDERS)
    found = ds.run(tiny(terminals() | {"demand.file": orders}), days=19).containers.set_index("container")
    assert found["terminal"].to_dict() == {"A": "west", "B": "pier", "C": "east"}
    assert found["returned_to"].dropna().to_dict() == {"A": "east", "B": "empty depot"}
    with pytest.raises(
        ds.InputError, match=r"row 4, column 'terminal': 'east' is not one of the port's terminals. Add"
    ):
        ds.PortModel(tiny(terminals(2) | {"demand.file": orders}), seed=1)


def test_dispatch_books_each_move_in_its_own_terminals_periods(tmp_path):
    text = (
        ORDERS.replace("empty at\n", "empty at,mode\n")
        .replace("east\n", "east,live\n")
        .replace("east,\n", "east,,live\n")
    )
    port = terminals(
        west={"opens_hour": 11, "closes_hour": 12}, east={"opens_hour": 7.5, "quota.period_minutes": 600}
    )
    plan = plan_day(DispatchRequest(written(tmp_path, text)), tiny(port))
    booked = sheets(plan)["Appointments"].set_index("order")
    assert booked["terminal"].to_dict() == {"A": "west", "B": "pier", "C": "east"}
    assert booked["period"][["A", "C"]].tolist() == ["11:00-12:00", "07:30-17:00"]
    assert sheets(plan)["Stops"].query("work.str.contains('drop empty A')")["place"].tolist() == ["east"]
    strike = plan_day(
        DispatchRequest(written(tmp_path, text)), tiny(port).replace({"terminals.pier.gate_closed": True})
    )
    assert strike.left == {"B": "the gate of pier is shut"}
    with pytest.raises(ds.InputError, match=r"row 3: names no terminal. Give one in a column 'terminal'"):
        plan_day(DispatchRequest(written(tmp_path, text.replace("pier", ""))), tiny(port))


@pytest.mark.slow
def test_check_names_the_terminal_that_binds():
    scenario = ds.Scenario.load("three-terminals")
    assert preview(scenario).bottleneck.verdict != "overloaded"
    worst = preview(scenario.replace({"terminals.north.cranes": 1})).bottleneck
    assert (worst.name, worst.verdict) == ("yard cranes at north", "overloaded")
    assert worst.remedy.startswith("Raise terminals.north.cranes")
    shut = preview(scenario.replace({"terminals.east.gate_closed": True})).bottleneck
    assert (shut.name, shut.remedy) == ("the shut gate at east", "Switch off terminals.east.gate_closed")


def test_what_the_first_release_stored_opens_as_a_port_of_one_terminal():
    stored = ds.load(Path(__file__).parents[1] / "released" / "0.1.0" / "run")
    assert list(ds.PortModel(stored.scenario, seed=1).terminals) == ["terminal"]
    for name, row_type in TABLES.items():
        assert list(stored.tables[name].columns) == [column.name for column in columns_of(row_type)]
    assert set(stored.visits["terminal"]) == set(stored.containers["terminal"]) == {"terminal"}
    own = stored.by_terminal.loc["terminal"]
    assert own.dropna().to_dict() == pytest.approx(stored.summary[own.index].dropna().to_dict())
    assert own["visit_minutes"] > 0 and isnan(stored.summary["chassis_splits_per_order"])
