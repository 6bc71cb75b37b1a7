"""One tab of the dashboard, without a browser."""

import json
import threading
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import pandas as pd
import pytest
from ports import tiny
from tabs import CUSTOMERS, FILE_KEYS, WatchedTab, drawn

import draysim as ds
from draysim.dashboard import downloads, screen
from draysim.dashboard.scenarios import ScenarioDraft
from draysim.dashboard.screen import sidebar
from draysim.dashboard.uploads import File, unpack
from draysim.dashboard.views.gate_view import queue_lengths, turn_times
from draysim.dashboard.views.maps import DayTrips
from draysim.environment.scenario.scenario import KEYS, preset_names
from draysim.experiments.runs.differences import differences

OPENING_DAYS, FRIDAY = 7, 5
ODD = "Pier <b>400</b> $x$"
PORT = {
    f"terminals.{ODD}.site": [33.726, -118.248],
    "terminals.east.site": [33.759, -118.211],
    "terminals.east.opens_hour": 9.5,
    "terminals.east.quota.policy": "fixed",
    "terminal.quota.policy": "none",
}
TABLE = b"name,latitude,longitude,yard capacity\nPier J.,33.726,-118.248,%d\nPier E,33.759,-118.211,300\n"


@pytest.fixture
def tab():
    tab = WatchedTab(tiny({"chassis.model": "coop", "terminal.quota.policy": "capacity"}))
    tab.start()
    tab.wait()
    yield tab
    tab.close()


def controls_of(tab):
    shown = sidebar(tab)
    return [*shown["levers"], *(control for group in shown["groups"] for control in group["controls"])]


def draw_every_view(tab):
    for name in screen.VIEWS:
        tab.choose("view", name)
        assert json.loads(screen.to_json(screen.view(tab)))["cards"]


def test_every_key_has_a_control_that_takes_back_what_it_shows(tab):
    controls = controls_of(tab)
    assert {control["name"] for control in controls} == set(KEYS) - {"changes", "shocks"}
    for control in controls:
        tab.set(control["name"], control["value"])
    assert tab.refusals == {}
    assert tab.session.draft.policy == tab.baseline


def test_a_change_leaves_the_days_before_it_alone_and_a_reset_keeps_it(tab):
    tab.set("terminal.lanes", "3")
    (change,) = tab.session.draft.scenario.changes
    assert (change.day, change.set) == (OPENING_DAYS + 1, {"terminal.lanes": 3})
    tab.reset()
    scenario = tab.session.snapshot.scenario
    assert (scenario.terminal.lanes, scenario.changes) == (3, ())


def test_a_scheduled_change_that_was_overruled_does_not_come_back():
    scheduled = [{"day": 2, "set": {"terminal.lanes": 4}}, {"day": 9, "set": {"terminal.lanes": 5}}]
    policy = ScenarioDraft(tiny({"changes": scheduled})).edited({"terminal.lanes": 2}, day=6).policy
    assert (policy.terminal.lanes, [change.day for change in policy.changes]) == (2, [9])


def test_shares_that_must_add_up_are_typed_one_at_a_time(tab):
    shares = tab.baseline.chassis.shares
    tab.set("chassis.shares.coop", str(shares.coop + shares.rental))
    assert "add up" in tab.refusals["chassis.shares.coop"].message
    tab.set("chassis.shares.rental", "0")
    assert tab.refusals == {}
    assert tab.session.draft.policy.chassis.shares.coop == shares.coop + shares.rental


@pytest.mark.parametrize(
    ("key", "typed", "said"),
    [
        ("chassis.fleet", "", "needs a value"),
        ("chassis.fleet", "1,5", "comma is unclear"),
        ("chassis.fleet", "900000", "at most 50,000"),
        ("terminal.tiers", "{}", "terminal.tiers"),
        ("conditions.closed_road", "Route 66", "no such road"),
        ("customers.file", "sites.csv", "Upload a file"),
    ],
)
def test_a_bad_value_is_refused_beside_its_control(tab, key, typed, said):
    tab.set(key, typed)
    assert said in tab.refusals[key].message
    assert tab.session.draft.policy == tab.baseline


@pytest.mark.parametrize("key", FILE_KEYS)
def test_an_uploaded_scenario_cannot_name_a_file_on_the_server(tab, tmp_path, key):
    (private := tmp_path / "private.csv").write_bytes(CUSTOMERS)
    for text in (f"{key} = '{private}'", f"[[changes]]\nday = 1\nset.{key} = '{private}'"):
        with pytest.raises(
            ds.InputError, match=r"cannot make the server open a file|cannot change in mid-run"
        ):
            tab.open_scenario([File("mine.toml", text.encode())])
    assert tab.session.snapshot.day == OPENING_DAYS


def test_an_upload_keeps_only_the_last_part_of_its_name():
    assert unpack([("../../a.csv", 1), ("C:\\b.csv", 2)], b"xyz") == [("a.csv", b"x"), ("b.csv", b"yz")]


def test_the_saved_tables_repeat_the_run_when_the_tab_is_gone(tab, tmp_path):
    tab.open_customers(File("Kunden ö.csv", CUSTOMERS))
    tab.wait()
    tab.set("chassis.model", "terminal")
    tab.session.advance(4)
    tab.wait()
    ZipFile(BytesIO(downloads.tables(tab).data)).extractall(tmp_path)
    tab.close()
    saved = pd.read_csv(tmp_path / "tables" / "scorecards.csv")
    again = ds.run(tmp_path / "scenario.toml", days=OPENING_DAYS + 4)
    assert saved["value"].tolist() == pytest.approx(again.summary.tolist(), nan_ok=True)
    assert "'=1+1" in (tmp_path / "tables" / "places.csv").read_text("utf-8")


def test_closing_the_tab_ends_its_model(tab):
    tab.session.play()
    tab.close()
    tab.session._worker.join(600)
    assert not tab.session._worker.is_alive()
    assert tab.session.snapshot.day <= OPENING_DAYS + 2


def test_the_map_and_the_gate_agree_with_the_records(tab):
    snapshot, day = tab.session.snapshot, FRIDAY
    tours, visits = snapshot.rows("tours", day), snapshot.rows("visits", day)
    at_gate = queue_lengths(snapshot, day)
    for minute, waiting, inside in zip(*at_gate, strict=True):
        assert waiting == sum(visit["arrived"] <= minute < visit["entered"] for visit in visits)
        assert inside == sum(visit["entered"] <= minute < visit["left"] for visit in visits)
    assert sum(turn_times(snapshot, day).visits) == len(visits)

    minute = (visits[0]["arrived"] + visits[0]["left"]) / 2
    positions = {at.truck: at for at in DayTrips(snapshot, day).positions(minute)}
    assert set(positions) <= {tour["truck"] for tour in tours if tour["left"] <= minute <= tour["returned"]}
    assert positions[visits[0]["truck"]].place == snapshot.terminals["terminal"]


@pytest.mark.parametrize(
    "scenario",
    [
        tiny({"demand.orders_per_day": 0, "owner_operators.count": 0}),
        tiny({"terminal.quota.policy": "none", "chassis.model": "mixed", "yards.drop_yard": "imports"}),
        tiny({"shocks": [{"kind": "closed-gate", "day": 1, "days": 9}]}),
        ds.Scenario.load(Path(__file__).parents[2] / "examples" / "own-port" / "scenario.toml"),
    ],
    ids=["no cargo", "no appointments", "closed gate", "own port"],
)
def test_every_view_draws_an_unusual_port(scenario):
    tab = WatchedTab(scenario)
    draw_every_view(tab)
    tab.start()
    assert tab.wait().day == OPENING_DAYS
    draw_every_view(tab)
    assert tab.port_names[: len(preset_names())] == preset_names()
    tab.close()


def test_a_browser_can_open_only_the_sweeps_on_the_list(tab, tmp_path):
    with pytest.raises(ds.InputError, match="Choose one from the list"):
        tab.runner.open_sweep(str(tmp_path))


def test_a_notebook_shows_it_without_solaras_telemetry_and_ends_it_with_the_output(monkeypatch):
    import solara.server.telemetry

    from draysim.dashboard import Dashboard, shell

    shown, reported, before = [], [], set(threading.enumerate())
    monkeypatch.setattr(shell, "display", shown.append)
    monkeypatch.setattr(solara.server.telemetry, "jupyter_start", lambda: reported.append("use"))
    Dashboard(tiny())._ipython_display_()
    (box,) = shown
    (model,) = (thread for thread in set(threading.enumerate()) - before if thread.name == "draysim-model")
    widget = box.children[0].children[1]
    assert json.loads(widget.status_json)["views"] == list(screen.VIEWS)
    assert (widget.owns_address, widget.link_json) == (False, "")
    for views in (1, 0):
        box._view_count = views
    model.join(600)
    assert (model.is_alive(), reported) == (False, [])


def test_links_are_uploaded_and_saved_with_their_nodes(tab):
    folder = Path(__file__).parents[1] / "cases" / "roads-node-ids"
    scenario = File("mine.toml", b'roads.file = "link.csv"\ndemand.orders_per_day = 2\nwarmup_days = 0')
    tab.open_scenario([scenario, *(File(file.name, file.read_bytes()) for file in folder.iterdir())])
    assert tab.wait().geography.roads.lines()
    saved = ZipFile(BytesIO(downloads.scenario(tab).data))
    assert sorted(saved.namelist()) == ["link.csv", "node.csv", "scenario.toml"]


@pytest.fixture
def harbour():
    tab = WatchedTab(tiny(PORT))
    tab.start()
    tab.wait()
    yield tab
    tab.close()


def upload(tab, room):
    scenario = tiny({"port.terminals_file": "terminals.csv", "warmup_days": 0}).to_toml().encode()
    tab.open_scenario([File("port.toml", scenario), File("terminals.csv", TABLE % room)])
    tab.wait()


def test_each_gate_shows_its_own_periods_and_the_port_shows_hours(harbour):
    results = harbour.session.results()
    periods, visits = (table[table["day"] == 5] for table in (results.periods, results.visits))
    east = drawn(harbour, view="Gate", gate="east")["Appointments by period"]
    assert east["xAxis"]["data"][0] == "09:30"
    assert east["series"][1]["data"] == periods["booked"][periods["terminal"] == "east"].tolist()
    assert "Arrivals by period" in drawn(harbour, gate=ODD)
    rows = drawn(harbour, gate="")["Arrivals and queues by hour"]["rows"]
    counted = {name["text"]: sum(int(cell["text"]) for cell in cells if cell) for name, *cells in rows}
    assert counted == visits["terminal"].value_counts().to_dict()

    port = drawn(harbour, view="Port")
    assert [mark["title"] for mark in port["Trucks on the road"]["terminals"]] == [ODD, "east"]
    standing = port["Chassis standing, by place"]["series"][0]["data"]
    assert sum(standing) == results.daily["chassis_available"].iloc[FRIDAY - 1]

    harbour.set("terminals.east.gate_closed", True)
    harbour.session.advance(3)
    harbour.wait()
    assert "shut" in drawn(harbour, view="Gate", gate="east")["Appointments by period"]
    draw_every_view(harbour)


def test_a_terminal_keeps_its_own_value_while_the_default_moves(harbour):
    key = f"terminals.{ODD}.quota.policy"
    harbour.set("terminal.quota.policy", "capacity")
    assert sidebar(harbour)["terminalLevers"][0]["value"] == "capacity"
    harbour.set(key, "none")
    assert [(d.key, d.after) for d in differences(harbour.baseline, harbour.session.draft.policy)] == [
        ("terminal.quota.policy", "capacity"),
        (key, "none"),
    ]
    assert "does not set its own" in sidebar(harbour)["levers"][1]["idle"]
    harbour.session.advance(3)
    harbour.wait()
    monday = harbour.session.results().terminals.query("day == 8")
    assert monday["slots_offered"].isna().tolist() == [True, False]


def test_the_rows_of_an_uploaded_table_have_controls_that_take_back_what_they_show(harbour):
    upload(harbour, 450)
    controls = {control["name"]: control["value"] for control in controls_of(harbour)}
    assert controls["terminals.Pier J.yard_capacity"] == "450"
    for name, value in controls.items():
        if name.startswith("terminals."):
            harbour.set(name, value)
    assert (harbour.refusals, harbour.session.draft.policy) == ({}, harbour.baseline)
    harbour.set("terminals.Pier J.closed", True)
    harbour.set("terminals.Pier E.closed", True)
    assert "every terminal is closed" in harbour.refusals["terminals.Pier E.closed"].message


def test_la_long_beach_opens_as_a_sample_and_cannot_be_made_whole():
    tab = WatchedTab(tiny())  # It is not started, so no day is run.
    tab.open_port("la-long-beach")
    tab.set("port.sample", "1")
    tab.close()
    assert tab.session.snapshot.sample.share < 1 and tab.session.last_day == 21
    assert "set port.sample to auto" in tab.refusals["port.sample"].message


def test_terminals_are_held_to_the_limits_on_size(harbour):
    with pytest.raises(ds.InputError, match="at most 200,000 in all"):
        upload(harbour, 199_900)
    with pytest.raises(ds.InputError, match="no terminal 'west'"):
        harbour.set("terminals.west.site", "33.7, -118.2")
    harbour.set("terminals.east.yard_capacity", "200001")
    assert "at most 200,000" in harbour.refusals["terminals.east.yard_capacity"].message
    assert harbour.session.draft.policy == harbour.baseline
