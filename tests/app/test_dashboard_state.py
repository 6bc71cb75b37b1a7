"""Named scenarios, the baseline's lines, links, uploads and typed numbers, without a browser."""

import json
import zlib
from base64 import urlsafe_b64decode, urlsafe_b64encode
from pathlib import Path

import pytest
from ports import terminals, tiny
from tabs import CUSTOMERS, FILE_KEYS, WatchedTab, drawn

import draysim as ds
from draysim.dashboard import downloads, screen
from draysim.dashboard.controls import typed_value, whole_number
from draysim.dashboard.permalinks import Bookmark, Permalinks
from draysim.dashboard.presenter import Address
from draysim.dashboard.scenarios import MOST_SAVED, SavedScenarios, ScenarioDraft
from draysim.dashboard.session import opening_day
from draysim.dashboard.uploads import File
from draysim.dashboard.views.compare_view import settings_table
from draysim.environment.scenario.scenario import KEYS, preset_names

PORT = tiny({"chassis.model": "coop", "terminal.quota.policy": "capacity", "warmup_days": 0})
OWN_PORT = Path(__file__).parents[2] / "examples" / "own-port" / "scenario.toml"


@pytest.fixture
def tab():
    tab = WatchedTab(PORT)
    tab.start()
    tab.wait()
    yield tab
    tab.close()


@pytest.mark.parametrize(
    ("key", "typed", "meant"),
    [
        ("chassis.fleet", "1,200", 1200),
        ("chassis.fleet", " 1 050 ", 1050),
        ("chassis.fleet", "1\N{NARROW NO-BREAK SPACE}200", 1200),
        ("chassis.fleet", "auto", "auto"),
        ("firms.truck_usd_per_day", "1,200.5", 1200.5),
        ("firms.truck_usd_per_day", "1.200", 1.2),
        ("terminal.quota.empty_returns_per_day", "1,000,000", 10**6),
        ("terminal.quota.per_period", "1,200", 1200),
        ("terminal.quota.per_period", "10, 200", [10, 200]),
        ("terminal.quota.per_period", "100,200,300", [100, 200, 300]),
        ("sites.terminal", "33,118", [33, 118]),
        ("name", "1,200", "1,200"),
    ],
)
def test_thousands_may_be_set_off_and_lists_stay_lists(key, typed, meant):
    assert typed_value(typed, KEYS[key]) == meant


@pytest.mark.parametrize("typed", ["1,5", "0,500", "12,34", "1.000"])
def test_a_number_that_could_be_misread_is_refused(typed):
    for key in ("chassis.fleet", "terminal.quota.per_period"):
        with pytest.raises(ds.InputError, match=f"{key} is '{typed}'.*Write thousands as 1,200"):
            typed_value(typed, KEYS[key])
    with pytest.raises(ds.InputError, match=f"The seed is '{typed}'"):
        whole_number(typed, "The seed", 0, 10**6)


def test_a_port_opens_a_week_past_its_warm_up_unless_that_would_take_long():
    assert opening_day(ds.Scenario.load("three-terminals")) == 21
    assert opening_day(tiny({"warmup_days": 15})) == 28
    assert opening_day(tiny({"warmup_days": 3000})) == 365
    assert opening_day(ds.Scenario.load("la-long-beach")) == 21
    assert opening_day(ds.Scenario.load("la-long-beach").replace({"port.sample": 1})) == 6


@pytest.mark.parametrize(
    ("values", "names"),
    [
        ({}, ["Co-op pool, quota by capacity"]),
        ({"chassis.model": "motor-carrier"}, ["Co-op pool", "Firms' own"]),
        ({"chassis.fleet": 1200}, ["130 chassis", "1,200 chassis"]),
        (
            {"terminal.quota.policy": "fixed", "terminal.quota.per_period": 9},
            ["Quota by capacity", "Fixed quota, 9 slots a period"],
        ),
    ],
)
def test_a_default_name_says_what_sets_a_scenario_apart(values, names):
    assert list(SavedScenarios.of(PORT).lineup(PORT.replace(values)).scenarios) == names


def test_a_default_name_tells_of_a_terminal_that_is_taken_away():
    port = tiny(terminals(3))
    lineup = SavedScenarios.of(port).lineup(port.replace({"terminals.east": None}))
    assert list(lineup.scenarios) == ["With terminal east", "Without terminal east"]


def test_saved_scenarios_are_never_lost_or_overwritten_by_mistake():
    fleets = [PORT.replace({"chassis.fleet": fleet}) for fleet in range(1, 8)]
    pinned = SavedScenarios.of(PORT).pin(fleets[0])
    assert list(pinned.lineup(fleets[1]).scenarios.values()) == fleets[:2]
    saved = pinned.save("Two", fleets[1]).with_baseline("Two", fleets[1])
    assert (list(saved.by_name), saved.baseline) == (["1 chassis", "Two"], fleets[1])
    with pytest.raises(ds.InputError, match="already a scenario called 'two'"):
        saved.save(" two ", fleets[2])
    with pytest.raises(ds.InputError, match="Choose another baseline first"):
        saved.remove("Two")
    for scenario in fleets[2:MOST_SAVED]:
        saved = saved.save("", scenario)
    with pytest.raises(ds.InputError, match=f"at most {MOST_SAVED}"):
        saved.save("One more", fleets[MOST_SAVED])


def test_a_lever_that_is_idle_is_marked_unless_a_later_day_uses_it():
    def table(base):
        lineup = SavedScenarios.of(base).lineup(base.replace({"terminal.quota.per_period": 9}))
        return settings_table(lineup).content

    idle = table(PORT)
    assert idle["rows"][0][2]["aside"] == "no effect: applies only with a fixed quota"
    assert "only in settings that have no effect" in idle["lead"]
    later = table(PORT.replace({"changes": [{"day": 9, "set": {"terminal.quota.policy": "fixed"}}]}))
    assert (later["lead"], later["rows"][0][2].get("aside")) == ("", None)


def test_a_settled_start_is_offered_only_for_what_can_change_in_mid_run(tab):
    def shown():
        view = screen.view(tab)
        return view["pickers"][-1]["enabled"], view["note"]

    tab.choose("mode", "grid")
    tab.set("terminal.lanes", "2")
    drawn(tab, view="Compare", settle=91)
    assert shown() == (True, "10 runs of 42 days")
    tab.set("firms.count", "3")
    assert shown() == (False, "'Firms: count' cannot change in a settled port. Start from an empty one")


def faint_backlog(tab):
    """Once it has caught up. Every port here is on a Sunday, two days after its last open one."""

    def line():
        lines = drawn(tab, view="Port")["Backlog"].get("baseline", {}).get("lines")
        return lines and lines[0]["data"][-1][0] == tab.session.snapshot.day - 2 and lines[0]["data"]

    with tab.news_came:
        return [backlog for _, backlog in tab.news_came.wait_for(line, 600)]


def test_the_faint_line_is_the_baselines_own_run_on_the_same_seed(tab):
    def backlog(seed, days):
        return ds.run(PORT, days=days, seed=seed).daily.query("open")["backlog"].tolist()

    assert "baseline" not in drawn(tab, view="Port")["Backlog"]
    tab.set("chassis.fleet", "20")
    tab.set("terminal.cranes", "1")
    tab.session.advance(7)
    tab.wait()
    assert faint_backlog(tab) == backlog(1, 14)
    tab.reset(seed=2)
    tab.session.advance(7)
    tab.wait()
    assert faint_backlog(tab) == backlog(2, 7)
    tab.keep(tab.saved.pin(tab.session.draft.policy))
    assert "baseline" not in drawn(tab, view="Port")["Backlog"]


def place_of(scenario, draft=None):
    saved = SavedScenarios.of(PORT).save("Mine <b>", scenario)
    return Bookmark(draft or ScenarioDraft(scenario), saved, 7, 12, {"view": "Gate"})


def unpacked(link):
    return json.loads(zlib.decompress(urlsafe_b64decode(link[2:] + "==")))


def packed(content):
    return "1." + urlsafe_b64encode(zlib.compress(json.dumps(content).encode())).decode()


@pytest.mark.parametrize(
    "scenario",
    [
        *(ds.Scenario.load(name) for name in preset_names()),
        tiny(terminals(3, pier={"quota": {"per_period": [1, 2]}})),
        ds.Scenario.load("three-terminals").replace({"terminals.north": None, "terminals.east.lanes": 3}),
    ],
)
def test_a_link_brings_back_any_scenario_on_any_server(scenario):
    draft = ScenarioDraft(scenario).edited({"chassis.model": "terminal", "firms.count": 150}, day=4)
    sent = place_of(scenario, draft)
    found, notes = Permalinks(tiny()).read(Permalinks(scenario).write(sent))
    assert (found.draft.scenario, found.draft.policy) == (draft.scenario, draft.policy)
    assert list(found.draft.start.terminals) == list(scenario.terminals)
    assert (found[1:], notes) == (sent[1:], [])


def test_a_link_leans_on_a_servers_own_tables_and_size_only_there():
    whole = ds.Scenario.load("la-long-beach").replace({"port.sample": 1})
    for scenario, fault in ((ds.Scenario.load(OWN_PORT), "started with others"), (whole, "at most 5,000")):
        edited = scenario.replace({"chassis.model": "terminal", "customers.file": None})
        link = Permalinks(scenario).write(place_of(edited))
        assert ".csv" not in str(unpacked(link))
        assert Permalinks(scenario).read(link)[0].draft.start == edited
        with pytest.raises(ds.InputError, match=fault):
            Permalinks(PORT).read(link)


@pytest.mark.parametrize("key", FILE_KEYS)
def test_a_link_can_name_no_file(tmp_path, key):
    (file := tmp_path / "private.csv").write_bytes(CUSTOMERS)
    links, (table, name) = Permalinks(PORT), key.split(".")
    good, named = unpacked(links.write(place_of(PORT))), {key: str(file)}
    nestings = [
        named,
        {table: {name: str(file)}},
        {"changes": [{"day": 2, "set": named}]},
        {"shocks": [{"kind": "closed-gate", "day": 2, **named}]},
        {"terminals": {"west": named}},
    ]
    recipes = [{"preset": "san-pedro-bay", "set": values} for values in nestings]
    parts = [{"start": recipe} for recipe in recipes] + [{"saved": [["", recipes[0]]]}]
    for part in (*parts, {"moves": {"3": named}}, {"waiting": named}):
        with pytest.raises(ds.InputError, match="a link can name no file"):
            links.read(packed(good | part))
    with pytest.raises(ds.InputError, match="no preset of this DraySim"):
        links.read(packed(good | {"start": {"preset": str(OWN_PORT)}}))
    assert links.read(packed(good | {"choices": {"sweep": str(file)}}))[0].choices == {}


def test_a_bad_link_is_told_why_and_gives_the_usual_port(tab):
    link = Permalinks(PORT).write(place_of(PORT))

    def with_keys(values):
        return packed(unpacked(link) | {"start": {"preset": "san-pedro-bay", "set": values}})

    faults = {
        link[:-9]: "cut short",
        "hello": "damaged",
        packed([]): "damaged",
        f"2{link[1:]}": "its format is 2",
        link * 100: "over the limit",
        with_keys({"name": " " * 10**6}): "limit of 100 kB",
        with_keys({"firms.count": 201}): "at most 200",
        with_keys({"shocks": [{"kind": "closed-gate", "day": 1}] * 201}): "201 shocks",
        with_keys({"chassis.modle": "coop"}): "unknown key 'chassis.modle'",
        with_keys({"conditions.closed_road": "Route 66"}): "no such road",
        packed(unpacked(link) | {"moves": {"3": {"chassis.fleet": 10**5}}}): "at most 50,000",
        packed(unpacked(link) | {"seed": -1}): "'seed' will not do",
        packed(unpacked(link) | {"baseline": "Nobody"}): "damaged",
    }
    for text, fault in faults.items():
        address = Address(tab)
        with pytest.raises(ds.InputError, match=f"This is the usual port.*{fault}"):
            address.open(text)
        assert (tab.session.draft.policy, tab.session.seed, address.link()) == (PORT, 1, text)


def test_an_upload_is_accounted_for_and_a_pinned_baseline_owns_up_to_its_customers(tab):
    address = Address(tab)
    address.open("")
    tab.keep(tab.saved.rename("", "Today"))
    rows = b"name,latitude,longitude,phone\nA,33.9,-118.2,1\n# closed\nB,34.0,-118.1,2\n"
    tab.open_customers(File("sites.csv", rows))
    tab.wait()
    assert "sites" not in str(unpacked(address.link()))
    cards = drawn(tab, view="Port")
    receipt = " ".join(line for (line,) in cards["Your upload"]["rows"])
    for words in ("2 customers were used", "at row 3", "not used: 'phone'", "cannot travel"):
        assert words in receipt
    assert tab.uploads.folder.name not in str(cards)
    assert "The scenarios' customers differ" in cards.keys() & drawn(tab, view="Compare").keys()
    tab.share_customers()
    assert tab.baseline.customers.file.name == "sites.csv"
    assert "The scenarios' customers differ" not in drawn(tab, view="Compare")


def test_a_scenarios_upload_tells_of_a_table_that_it_does_not_name(tab):
    tables = [File(name, (OWN_PORT.parent / name).read_bytes()) for name in ("firms.csv", "orders.csv")]
    text = b"firms.file = 'firms.csv'\nroads.network = 'straight'\nsites.terminal = [51.953, 4.052]\n"
    tab.open_scenario([File("mine.toml", text + b"demand.orders_per_day = 2"), *tables])
    firms = len(tables[0].data.splitlines()) - 1
    assert f"firms.csv: {firms} firms were used." in tab.notice.lines
    assert "orders.csv was ignored: the scenario does not name it." in tab.notice.lines


def test_the_folder_of_the_servers_own_tables_is_not_shown(tmp_path):
    (folder := tmp_path / "Jo's & Al's").mkdir()
    (folder / "sites.csv").write_bytes(CUSTOMERS)
    tab = WatchedTab(PORT.replace({"customers.file": folder / "sites.csv"}))
    tab.start()
    tab.wait()
    for shown in (screen.to_json(screen.view(tab)), downloads.DOWNLOADS["report"](tab).data.decode()):
        assert "sites.csv: customers weigh the same" in shown
        assert tmp_path.name not in shown
    tab.close()
