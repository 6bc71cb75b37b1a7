import pytest
from sweeping import CUSTOMERS, Inline, small_sweep, speck

import draysim as ds
from draysim.experiments.study.axes import parse_axes
from draysim.experiments.study.file import plan

FILE = """\
days = 40
warmup_days = 20
keep = ["daily", "visits"]

[scenario]
"Année" = "port.toml"
busy = { preset = "dissertation", demand.orders_per_day = 77 }

[set]
customers.file = 'sites.csv'

[vary]
chassis.model = ["coop", "terminal"]
"chassis.fleet" = "100..300:100"
"""


def values(base, vary=None, **options):
    return [dict(cell.values) for cell in plan(base, vary, {}, options).cells]


def test_flags_hold_lists_ranges_and_quoted_commas():
    flags = ["terminal.quota.per_period=5,[1,2]", "chassis.fleet=1..5:2", 'name="a,b", c']
    assert parse_axes(flags) == {
        "terminal.quota.per_period": [5, [1, 2]],
        "chassis.fleet": "1..5:2",
        "name": ["a,b", "c"],
    }


def test_a_range_ends_on_its_last_value():
    found = values(speck(), {"planning.effort": "0.1..0.3:0.1"})
    assert [cell["planning.effort"] for cell in found] == [0.1, 0.2, 0.3]


def test_a_hypercube_draws_once_from_each_stratum():
    vary = {"chassis.fleet": "100..199", "planning.effort": "1..2", "chassis.model": ["coop", "terminal"]}
    found = values(speck(), vary, samples=10)
    assert sorted(cell["chassis.fleet"] // 10 for cell in found) == list(range(10, 20))
    assert sorted(int(10 * cell["planning.effort"]) for cell in found) == list(range(10, 20))
    assert sum(cell["chassis.model"] == "coop" for cell in found) == 5
    assert values(speck(), vary, samples=10) == found != values(speck(), vary, samples=10, seed=2)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_sweep_file_as_windows_editors_save_it(tmp_path, encoding):
    (tmp_path / "port.toml").write_text("firms.count = 3")
    (tmp_path / "sites.csv").write_text(CUSTOMERS)
    (tmp_path / "study.toml").write_text(FILE, encoding, newline="\r\n")
    planned = plan(tmp_path / "study.toml", None, {}, {"days": 50, "seed": None})
    first, last = planned.cells[0], planned.cells[-1]
    assert (len(planned.cells), planned.request.days, planned.keep) == (12, 50, ("daily", "visits"))
    assert first.values == {"scenario": "Année", "chassis.model": "coop", "chassis.fleet": 100}
    assert (first.inputs.scenario().firms.count, first.inputs.scenario().warmup_days) == (3, 20)
    assert (last.inputs.scenario().demand.orders_per_day, last.inputs.scenario().chassis.fleet) == (77, 300)
    assert last.inputs.scenario().customers.file == tmp_path / "sites.csv"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("replicatons = 3\n[vary]", "unknown entry 'replicatons'. Did you mean 'replications'"),
        ("chassis.fleet = 3\n[vary]", r"under \[set\] or \[vary\]"),
        ("[vary]\ndays = 3", "Move it up"),
        ("vary = 3", "Make it a table"),
        ("days = 'ten'\n[vary]\nchassis.fleet = [1]", "days is 'ten'"),
        ("scenario = 'san-pedro'\n[vary]", "Did you mean 'san-pedro-bay'"),
        ("format = 'draysim-sweep/9'", "Upgrade DraySim"),
        ("[vary", "not valid TOML"),
    ],
)
def test_a_sweep_files_mistake_names_the_file(tmp_path, text, message):
    (tmp_path / "study.toml").write_text(text)
    with pytest.raises(ds.InputError, match=f"study.toml.*{message}"):
        values(tmp_path / "study.toml")


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({}, {}, "nothing is varied"),
        ({"chassis.modle": ["coop"]}, {}, "Did you mean 'chassis.model'"),
        ({"chassis.model": ["coop", "co-op"]}, {}, "with chassis.model=co-op"),
        ({"chassis.model": "coop"}, {}, "Give a list"),
        ({"chassis.model": []}, {}, "no values"),
        ({"chassis.model": "1..2"}, {}, "not a number"),
        ({"chassis.fleet": [5, 5.0]}, {}, "occurs twice"),
        ({"chassis.fleet": "1..9"}, {}, "Add a step"),
        ({"chassis.fleet": "9..1:1"}, {}, "rising"),
        ({"chassis.fleet": "-1..900"}, {"samples": 3}, "with chassis.fleet=-1"),
        ({"chassis.fleet": range(10**12)}, {}, "the limit is 10,000"),
        ({"chassis.fleet": "0..1e12:1"}, {}, "the limit is 10,000"),
        ({"chassis.fleet": range(200), "firms.trucks": range(200)}, {}, "40,000 combinations"),
        ({"chassis.fleet": range(200)}, {"replications": 501}, "the limit is 100,000"),
        ({"chassis.fleet": [1]}, {"keep": ["dayly"]}, "Did you mean 'daily'"),
        ({"customers.file": ["none", "absent.csv"]}, {}, "absent.csv does not exist"),
        (
            {"terminal.quota.per_period": [[1, 2]], "terminal.quota.policy": ["none", "fixed"]},
            {},
            "policy=fixed: .* has 2 numbers",
        ),
    ],
)
def test_every_combination_is_checked_before_the_first_run(tmp_path, vary, options, message):
    executor = Inline()
    with pytest.raises(ds.InputError, match=message):
        small_sweep(tmp_path / "out", vary=vary, executor=executor, **options)
    assert (executor.runs, (tmp_path / "out").exists()) == (0, False)


def test_so_is_the_content_of_input_files(tmp_path):
    (tmp_path / "sites.csv").write_text("name,colour\nCarson,red\n")
    with pytest.raises(ds.InputError, match=r"sites\.csv"):
        small_sweep(tmp_path / "out", vary={"customers.file": [None, tmp_path / "sites.csv"]})
    assert not (tmp_path / "out").exists()
