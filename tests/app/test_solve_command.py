import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path
from runpy import run_path

import pytest
from fake_clock import use_fake_clock

from draysim.cli import main

ROOT = Path(__file__).parents[2]
BENCH = ROOT / "benchmarks" / "solver"
QUOTA = (BENCH / "problems" / "quota-010.json").read_text(encoding="utf-8")
OPTIMUM = 2330

DAY = {
    "format": "draysim-problem/1",
    "jobs": [
        {"id": "Müller [bold]", "earliest": 60, "latest": 60, "service": 30, "gate_offset": 0},
        {"id": "too-early", "earliest": 0, "latest": 5, "service": 30},
    ],
    "transfer": [[0, 10], [10, 0]],
    "fleets": [{"id": "yard", "trucks": 2, "out": [20, 20], "back": [15, 15]}],
    "periods": [{"start": 0, "end": 120, "quota": 1}],
}


@pytest.fixture
def draysim(tmp_path, monkeypatch, capsys):
    """`draysim solve` on a file with this content: its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "120")
    use_fake_clock(monkeypatch)

    def call(content, line="--iterations 500"):
        if content is not None:
            Path("day.json").write_bytes(content if isinstance(content, bytes) else content.encode())
        monkeypatch.setattr(sys, "argv", ["draysim", "solve", "day.json", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return call


def test_the_table_shows_tours_appointments_and_why_a_job_is_left(draysim):
    status, output, _ = draysim(json.dumps(DAY))
    assert status == 0
    assert re.search(r"yard +40 +105 +Müller \[bold\] 60 \[0\]", output)
    assert re.search("too-early +no truck can serve it", output)
    assert "Cost 65.00. Jobs served: 1 of 2. Trucks: 1." in output


@pytest.mark.parametrize(("line", "bound"), [("--seconds 0.3", None), ("--exact", OPTIMUM)])
def test_json_is_the_whole_output_and_the_referee_accepts_it(draysim, line, bound):
    status, output, _ = draysim(QUOTA, f"--json {line}")
    plan = json.loads(output)
    assert status == 0 and plan["unserved"] == [] and plan["lower_bound"] == bound and plan["seconds"] > 0
    assert run_path(str(BENCH / "referee.py"))["check"](json.loads(QUOTA), plan) == OPTIMUM


def test_exact_mode_says_whether_it_has_a_proof(draysim):
    assert "Proven optimal." in draysim(QUOTA, "--exact")[1]
    assert "Not proven optimal. Lower bound" in draysim(QUOTA, "--exact --seconds 0")[1]


def test_a_printed_plan_can_be_the_next_start(draysim):
    Path("plan.json").write_text(draysim(QUOTA, "--exact --json")[1])
    assert json.loads(draysim(QUOTA, "--iterations 0 --json")[1])["cost"] != OPTIMUM
    assert json.loads(draysim(QUOTA, "--iterations 0 --json --start plan.json")[1])["cost"] == OPTIMUM


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_is_read(draysim, encoding):
    text = json.dumps(DAY, indent=1, ensure_ascii=False).replace("\n", "\r\n")
    status, output, _ = draysim(text.encode(encoding), "--iterations 50 --json")
    assert status == 0 and json.loads(output)["routes"][0]["visits"][0]["job"] == "Müller [bold]"


@pytest.mark.parametrize(
    ("content", "line", "words"),
    [
        (None, "", "day.json does not exist"),
        ("", "", "line 1, column 1: not valid JSON"),
        (QUOTA[:200], "", "not valid JSON"),
        (b"PK\x03\x04\x14\x00\x06\x00", "", "day.json"),
        ("[]", "", "a problem is an object"),
        ("[" * 100_000, "", "nest too deeply"),
        ('{"jobs": [], "jobs": []}', "", "'jobs' appears twice"),
        (json.dumps(DAY).replace("30", "NaN"), "", "service is nan"),
        (json.dumps(DAY | {"transfer": [[0, 10], [10]]}), "", "day.json: transfer[1] has 1 entries"),
        (QUOTA, "--start day.json", "the plan has an unknown key"),
        (QUOTA, "--seconds nan", "--seconds is nan"),
        (QUOTA, "--seconds -1", "--seconds is -1"),
        (QUOTA, "--exact --iterations 5", "--exact stops on the clock"),
    ],
    ids=lambda value: str(value)[:20].encode("unicode_escape").decode(),
)
def test_a_mistake_is_one_line_and_status_2(draysim, content, line, words):
    status, output, errors = draysim(content, line)
    assert (status, output) == (2, "")
    assert words in errors and errors.count("\n") == 1


def test_the_examples_in_the_format_page_agree(draysim):
    page = (ROOT / "docs" / "problem-format.md").read_text(encoding="utf-8")
    problem, plan = re.findall(r"```json\n(.*?)```", page, re.DOTALL)
    printed = json.loads(draysim(problem, "--exact --json")[1])
    assert printed | {"seconds": 0} == json.loads(plan) | {"seconds": 0}


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
@pytest.mark.slow
def test_ctrl_c_ends_it_without_a_traceback():
    script = """
import signal
from draysim import cli, solver

def announced(*arguments):
    solver.search.run_stages = search
    print(flush=True)
    search(*arguments)

signal.signal(signal.SIGINT, signal.default_int_handler)
solver.warm_up(exact=True)
search, solver.search.run_stages = solver.search.run_stages, announced
cli.main()
"""
    problem = BENCH / "problems" / "drop-200.json"
    command = [sys.executable, "-c", script, "solve", problem, "--seconds", "36000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            _, errors = process.communicate(timeout=600)  # only a guard against hanging
        finally:
            process.kill()
    assert process.returncode == 130 and "Traceback" not in errors


def test_the_table_names_the_gate_of_each_appointment(draysim):
    periods = [DAY["periods"][0] | {"gate": gate} for gate in ("west", "pier")]
    day = DAY | {"jobs": [job | {"gate": "pier"} for job in DAY["jobs"]], "periods": periods}
    status, output, _ = draysim(json.dumps(day | {"format": "draysim-problem/2"}))
    assert status == 0 and "60 [1 at pier]" in output
