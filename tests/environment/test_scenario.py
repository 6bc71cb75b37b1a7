import pydantic
import pytest

import draysim as ds
from draysim.environment.scenario.scenario import KEYS, on_day, parse_assignments, preset_names

BASE = ds.Scenario.load("san-pedro-bay")


def write(folder, text, encoding="utf-8"):
    (folder / "port.toml").write_text(text, encoding)
    return folder / "port.toml"


@pytest.mark.parametrize("preset", preset_names())
def test_a_preset_survives_a_trip_through_a_file(preset, tmp_path):
    scenario = ds.Scenario.load(preset)
    assert ds.Scenario.load(write(tmp_path, scenario.to_toml())) == scenario


def test_replace_leaves_the_original_alone_and_nothing_else_can_change_it():
    assert BASE.replace({"chassis.fleet": 7}).chassis.fleet == 7 != BASE.chassis.fleet
    with pytest.raises(pydantic.ValidationError):
        BASE.chassis.fleet = 7


def test_a_file_starts_from_the_preset_that_it_names(tmp_path):
    scenario = ds.Scenario.load(write(tmp_path, 'preset = "dissertation"\nchassis.fleet = 7'))
    assert (scenario.name, scenario.roads.network, scenario.chassis.fleet) == ("port", "square", 7)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_by_a_windows_editor_reads_the_same(encoding, tmp_path):
    path = tmp_path / "port.toml"
    path.write_bytes('name = "São Sebastião"\r\n[chassis]\r\nfleet = 7\r\n'.encode(encoding))
    assert ds.Scenario.load(path) == BASE.replace({"name": "São Sebastião", "chassis.fleet": 7})


def test_a_path_is_taken_from_the_files_folder_or_else_the_working_one(tmp_path, monkeypatch):
    (tmp_path / "port").mkdir()
    monkeypatch.chdir(tmp_path)
    scenario = ds.Scenario.load(write(tmp_path / "port", 'customers.file = "a.csv"').relative_to(tmp_path))
    assert scenario.customers.file == tmp_path / "port" / "a.csv"
    assert scenario.replace({"chassis.fleet": 7}).customers.file == tmp_path / "port" / "a.csv"
    assert scenario.replace(parse_assignments(["customers.file=b.csv"])).customers.file == tmp_path / "b.csv"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("chassis.fleat = 3", ["chassis.fleat", "chassis.fleet"]),
        ("terminal.policy = 'none'", ["terminal.quota.policy"]),
        ("chassis.fleet = -1", ["chassis.fleet", "-1", "0"]),
        ("chassis.fleet = true", ["chassis.fleet"]),
        ("chassis.model = 'co-op'", ["chassis.model", "coop"]),
        ("demand.import_share = nan", ["demand.import_share"]),
        ("chassis = 3", ["is a table"]),
        ("[chassis]\nfleet = ", ["not valid TOML", "line 2|end of document"]),
        ("preset = 'san-pedro'", ["san-pedro-bay"]),
        ("format = 'draysim-scenario/99'", ["Upgrade"]),
        ("terminal.quota = { policy = 'fixed', per_period = [1, 2] }", ["2 numbers", "10 periods"]),
        ("changes = [{ day = 5, set = { firms.count = 3 } }]", ["firms.count", "mid-run"]),
        ("changes = [{ day = 5, set = { terminal.lanes = 0 } }]", ["day 5", "terminal.lanes"]),
        ("shocks = [{ kind = 'demand-surge', day = 5 }]", ["needs a factor"]),
    ],
)
def test_a_mistake_is_named_with_its_file(text, said, tmp_path):
    with pytest.raises(ds.InputError) as refusal:
        ds.Scenario.load(write(tmp_path, text))
    for words in ["port.toml", *said]:
        refusal.match(words)


def test_a_later_change_overrides_an_earlier_one_only_while_it_lasts():
    changes = [
        {"day": 8, "until_day": 9, "set": {"terminal.lanes": 5}},
        {"day": 3, "set": {"terminal.lanes": 4}},
    ]
    scenario = BASE.replace({"terminal.lanes": 3, "changes": changes})
    assert [on_day(scenario, day).terminal.lanes for day in (2, 3, 8, 9, 10)] == [3, 4, 5, 5, 4]


def test_every_key_says_what_it_means_and_where_its_default_is_from():
    assert [name for name, key in KEYS.items() if not (key.help and key.source)] == []


def test_a_file_of_the_first_format_keeps_fixed_prices_and_its_old_costs(tmp_path):
    def load(text):
        return ds.Scenario.load(write(tmp_path, text))

    first = load('format = "draysim-scenario/1"\npreset = "three-terminals"\n')
    assert (first.market.prices, first.adaptation.manning) == ("fixed", False)
    assert first.firms.overhead_usd_per_order == first.firms.office_usd_per_day == 0
    assert load(first.to_toml()) == first
    assert load('format = "draysim-scenario/1"\n[market]\nprices = "competitive"\n').market.is_competitive
    assert load("").market.is_competitive


def test_every_preset_is_competitive_but_the_dissertations():
    assert [name for name in preset_names() if not ds.Scenario.load(name).market.is_competitive] == [
        "dissertation"
    ]
