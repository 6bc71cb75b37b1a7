"""Ports that take turns to be timed, so that a machine whose speed drifts slows them alike.

Each has a process of its own. In one process, a small port would pay for collecting a large one's garbage.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple
from weakref import finalize

ROOT = Path(__file__).resolve().parents[1]

# It prints a day's `Timing` for each line that it reads, and runs on every release.
PORT = """
import json, sys
from time import process_time

import draysim as ds

preset, values, seed = json.loads(sys.argv[1])
ds.run(days=2)  # Loads the compiled code, outside the timings.
model = ds.PortModel(ds.Scenario.load(preset).replace(values), seed=seed)
(planner,) = (m for n, m in sys.modules.items() if n.startswith("draysim.agents") and "solve" in vars(m))
solve = planner.solve

def timed(*arguments, **options):
    global solving
    solving -= process_time()
    plan = solve(*arguments, **options)
    solving += process_time()
    return plan

planner.solve = timed
for _ in sys.stdin:
    solving, began = 0.0, process_time()
    model.step()
    seconds, daily = process_time() - began, model.datacollector.model_vars
    moves = sum(visit["moves"] for visit in model.port.records.visits.rows(model.day))  # As simulated.
    print(seconds, solving, moves, *(int(daily[name][-1]) for name in ("open", "backlog")), flush=True)
"""


class Timing(NamedTuple):
    """Of some calendar days, in seconds of CPU."""

    seconds: float
    solver_seconds: float
    gate_moves: float
    open_days: float
    backlog: float

    @classmethod
    def total(cls, timings: Iterable["Timing"]) -> "Timing":
        *summed, backlogs = zip(*timings, strict=True)
        return cls(*map(sum, summed), backlogs[-1])

    @property
    def ms_a_move(self) -> float:
        return 1000 * self.seconds / self.gate_moves

    def __str__(self) -> str:
        return (
            f"{self.gate_moves / self.open_days:7,.0f} moves a day, backlog {self.backlog:6,.0f}: "
            f"{self.seconds / self.open_days:6.2f} s an open day, {self.ms_a_move:.3f} ms a move, "
            f"{self.solver_seconds / self.seconds:.0%} in the solver"
        )


class TimedPort:
    def __init__(
        self, preset: str = "san-pedro-bay", values: dict | None = None, seed: int = 1, checkout: Path = ROOT
    ) -> None:
        command = [sys.executable, checkout / "start.py", "python", "-c", PORT]
        self._process = subprocess.Popen(
            [*command, json.dumps([preset, values or {}, seed])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env={k: value for k, value in os.environ.items() if k not in ("VIRTUAL_ENV", "NUMBA_CACHE_DIR")},
        )
        finalize(self, self._process.communicate)

    def step(self, days: int = 7) -> Timing:
        self._process.stdin.write("\n" * days)
        self._process.stdin.flush()
        return Timing.total(Timing(*map(float, self._process.stdout.readline().split())) for _ in range(days))


def take_turns(days_a_turn: dict[TimedPort, int], turns: int) -> list[Timing]:
    """Each port's total."""
    timings = [[port.step(days) for port, days in days_a_turn.items()] for _ in range(turns)]
    return [Timing.total(own) for own in zip(*timings, strict=True)]
