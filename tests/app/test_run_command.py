import subprocess
import sys

import pytest
from matplotlib.image import imread
from ports import tiny

import draysim as ds
from draysim.cli import main


@pytest.fixture
def draysim(tmp_path, monkeypatch, capsys):
    """`draysim run` in a folder that holds port.toml: its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "port.toml").write_text(tiny().to_toml())

    def call(line):
        monkeypatch.setattr(sys, "argv", ["draysim", "run", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return call


def test_it_shows_progress_prints_each_stakeholder_and_saves_what_python_gives(draysim, tmp_path):
    status, output, progress = draysim("port.toml --days 4 --seed 2 --set chassis.model=terminal --out out")
    assert status == 0 and "day 4 of 4" in progress
    for stakeholder in ("Firms", "Owner-operators", "Terminal", "Shippers", "Ocean carriers", "Public"):
        assert stakeholder in output
    assert ds.load("out").daily.equals(ds.run(tiny({"chassis.model": "terminal"}), days=4, seed=2).daily)
    assert (tmp_path / "out" / "plot.png").stat().st_size > 10_000


def test_it_prints_a_dozen_measures_and_the_rest_on_request(draysim):
    few, every = (draysim(f"port.toml --days 2 {flag}")[1] for flag in ("", "--all"))
    measures = [line for line in few.splitlines() if line.startswith("  ") and ":" in line]
    assert len(measures) == 12 and len(few.splitlines()) < 25 and "CO2" not in few
    assert "CO2" in every and "share of runs" not in every


def test_it_refuses_to_overwrite_before_it_simulates_anything(draysim):
    draysim("port.toml --days 1 --out out")
    status, _, errors = draysim("port.toml --days 2 --out out")
    assert status == 2 and "--overwrite" in errors and "day 1" not in errors
    assert ds.load("out").days == 1
    assert draysim("port.toml --days 2 --out out --overwrite")[0] == 0
    assert ds.load("out").days == 2


def test_customers_out_of_reach_are_counted(draysim, tmp_path):
    (tmp_path / "sites.csv").write_text("name,lat,lon\nCarson,33.84,-118.25\nNeedles,34.85,-114.61\n")
    _, output, _ = draysim("port.toml --days 1 --set customers.file=sites.csv")
    assert "1 of 2 customer sites" in output


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("nowhere.toml", "nowhere.toml"),
        ("san-pedro", "san-pedro-bay"),
        ("--set chassis.fleat=3", "chassis.fleet"),
        ("--set chassis.fleet", "KEY=VALUE"),
        ("--set chassis.fleet=many", "chassis.fleet"),
        ("--set demand.import_share=60", "demand.import_share"),
        ("--set customers.file=gone.csv", "gone.csv"),
        ("--set conditions.closed_road=I-711", "I-710"),
        ("--days 0", "from 1 to"),
        ("--seed -1", "0 or more"),
        ("--out port.toml", "is a file"),
    ],
)
def test_a_mistake_gets_status_2_and_one_message(draysim, line, said):
    status, output, errors = draysim(line)
    assert (status, output) == (2, "")
    assert errors.count("draysim: ") == 1 and said in errors and "Traceback" not in errors


def test_help_loads_none_of_the_heavy_libraries():
    script = "import sys, draysim.cli; print({'numba', 'pandas', 'mesa', 'solara'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


@pytest.mark.slow
def test_several_terminals_each_get_a_row_and_a_line_under_their_own_names(draysim, tmp_path):
    odd = "[red]$x_$"
    port = tiny({f"terminals.{odd}.site": [33.726, -118.248], "terminals.east.site": [33.759, -118.211]})
    (tmp_path / "two.toml").write_text(port.to_toml())
    status, output, _ = draysim("two.toml --days 2 --out out --all")
    _, heading, moves, *_ = output.partition("Each terminal\n")[2].splitlines()
    assert heading.split() == [odd, "east"]
    assert (status, float(moves.split()[-2])) == (
        0,
        ds.load("out").by_terminal.at[odd, "gate_moves_per_open_day"],
    )
    assert "Each terminal" not in draysim("port.toml --days 1 --out one --all")[1]
    assert len(imread("out/plot.png")) > len(imread("one/plot.png"))
