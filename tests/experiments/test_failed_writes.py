"""A write that fails leaves what was there before, and says what to do."""

import errno
import os
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure
from sweeping import speck
from typer.testing import CliRunner

import draysim as ds
from draysim.cli import cli

EVERY_MOVE = range(0, 32, 3)
"""Sixteen files go out, and sixteen come in."""


@pytest.fixture(scope="module")
def runs():
    return [ds.run(speck({"chassis.fleet": 40 + seed}), days=2, seed=seed) for seed in (1, 2)]


def no_room(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")


def fail_to_move(monkeypatch, moves):
    """Those of the renames whose numbers are in `moves`."""
    replace, made = os.replace, []

    def failing(source, target):
        made.append(target)
        no_room() if len(made) - 1 in moves else replace(source, target)

    monkeypatch.setattr(os, "replace", failing)
    monkeypatch.setattr(Path, "replace", failing)


def assert_holds(folder, run):
    stored = ds.load(folder)
    assert (stored.seed, stored.scenario) == (run.seed, run.scenario)
    assert [name for name, table in run.tables.items() if not table.equals(stored.tables[name])] == []


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.parametrize("move", EVERY_MOVE)
def test_an_overwrite_that_fails_is_undone(runs, move, tmp_path, monkeypatch):
    runs[0].save(tmp_path)
    before = names_in(tmp_path)
    fail_to_move(monkeypatch, [move])
    with pytest.raises(ds.InputError, match=r"No space left.*Free some room"):
        runs[1].save(tmp_path, overwrite=True)
    assert_holds(tmp_path, runs[0])
    assert names_in(tmp_path) == before


@pytest.mark.parametrize("move", EVERY_MOVE)
@pytest.mark.slow
def test_an_overwrite_that_cannot_be_undone_still_opens_as_the_earlier_run(runs, move, tmp_path, monkeypatch):
    """As when the process is killed, or the disk goes away."""
    runs[0].save(tmp_path)
    before = names_in(tmp_path)
    with monkeypatch.context() as patch, pytest.raises(ds.InputError):
        fail_to_move(patch, range(move, 100))
        runs[1].save(tmp_path, overwrite=True)
    assert_holds(tmp_path, runs[0])
    with pytest.raises(ds.InputError, match="already holds results"):
        runs[1].save(tmp_path)
    runs[1].save(tmp_path, overwrite=True)
    assert_holds(tmp_path, runs[1])
    assert names_in(tmp_path) == before


def test_a_first_save_that_fails_can_be_repeated(runs, tmp_path, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(ds.InputError):
        fail_to_move(patch, range(5, 100))
        runs[0].save(tmp_path)
    with pytest.raises(ds.InputError, match="holds no results"):
        ds.load(tmp_path)
    runs[1].save(tmp_path)
    assert_holds(tmp_path, runs[1])


def test_a_folder_in_the_way_of_a_table_is_left_alone(runs, tmp_path):
    runs[0].save(tmp_path)
    (tmp_path / "trips.parquet").unlink()
    (tmp_path / "trips.parquet" / "mine").mkdir(parents=True)
    daily = (tmp_path / "daily.parquet").read_bytes()
    with pytest.raises(ds.InputError, match="cannot write"):
        runs[1].save(tmp_path, overwrite=True)
    assert (tmp_path / "trips.parquet" / "mine").exists()
    assert (tmp_path / "daily.parquet").read_bytes() == daily


@pytest.mark.slow
def test_of_two_saves_at_once_the_second_is_refused(runs, tmp_path, monkeypatch):
    write = pd.DataFrame.to_parquet

    def interrupted(table, path, **options):
        monkeypatch.setattr(pd.DataFrame, "to_parquet", write)
        with pytest.raises(ds.InputError, match="another command is writing"):
            runs[1].save(tmp_path)
        write(table, path, **options)

    monkeypatch.setattr(pd.DataFrame, "to_parquet", interrupted)
    runs[0].save(tmp_path)
    assert_holds(tmp_path, runs[0])


def draysim(line):
    return CliRunner().invoke(cli, line.split())


@pytest.mark.slow
def test_a_disk_that_fills_at_the_plot_keeps_the_tables_and_no_older_plot(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("port.toml").write_text(speck().to_toml())
    draysim("run port.toml --days 1 --out out")
    monkeypatch.setattr(Figure, "savefig", no_room)
    done = draysim("run port.toml --days 2 --out out --overwrite")
    assert isinstance(done.exception, ds.InputError)
    assert "Free some room" in str(done.exception) and "tables are saved" in str(done.exception)
    assert ("Backlog" in done.stdout, ds.load("out").days, Path("out/plot.png").exists()) == (True, 2, False)


@pytest.mark.parametrize("line", ["init", "report run", "report run --out new/page.html", "run --out new"])
@pytest.mark.slow
def test_every_command_gives_the_same_advice_on_a_full_disk(runs, line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runs[0].save("run")
    monkeypatch.setattr(
        os, "mkdir", lambda path, *_, mkdir=os.mkdir: (mkdir if Path(path).exists() else no_room)(path)
    )
    assert "No space left on device. Free some room" in str(draysim(line).exception)
