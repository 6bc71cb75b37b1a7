"""No command fails, or loses its work, because of where its output goes."""

import os
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest
from own_port import EXAMPLE
from ports import tiny
from typer.testing import CliRunner

import draysim as ds
from draysim.cli import cli

COMMAND = [sys.executable, "-c", "from draysim.cli import main; main()"]


@pytest.fixture(autouse=True)
def port(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("port.toml").write_text(tiny({"name": "Gdańsk :ship:"}).to_toml(), "utf-8")


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


def test_the_version_is_the_packages():
    assert CliRunner().invoke(cli, ["--version"]).output == f"draysim {version('draysim')}\n"
    assert ds.__version__ == version("draysim")


@pytest.mark.parametrize(
    ("line", "shown", "made"),
    [
        ("run port.toml --days 1 --out out", rb"Gda\u0144sk :ship:", "out/run.json"),
        ("init --out Gdańsk.toml", rb"Gda\u0144sk.toml", "Gdańsk.toml"),
    ],
)
@pytest.mark.slow
def test_a_name_that_the_console_cannot_encode_is_spelt_out(line, shown, made):
    western = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([*COMMAND, *line.split()], env=western, capture_output=True)
    assert (done.returncode, shown in done.stdout, Path(made).exists()) == (0, True, True)


@pytest.mark.parametrize(
    ("words", "made"),
    [
        (["run", "port.toml", "--days", "2", "--out", "out"], "out/plot.png"),
        (
            [
                "dispatch",
                EXAMPLE / "dispatch.csv",
                "--scenario",
                EXAMPLE / "scenario.toml",
                "--firm=Maasoever Transport",
                "--out=a.csv",
            ],
            "a.png",
        ),
    ],
)
@pytest.mark.slow
def test_the_work_is_saved_though_nobody_reads_the_output(words, made, closed_pipe):
    assert subprocess.run([*COMMAND, *words], stdout=closed_pipe, stderr=closed_pipe).returncode == 0
    assert Path(made).stat().st_size


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_that_is_lost_to_a_full_disk_is_an_error_but_the_work_is_done():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*COMMAND, "init"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, Path("scenario.toml").exists()) == (2, True)
    assert done.stderr.startswith("draysim: cannot write the output: No space left")
