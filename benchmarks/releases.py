"""This checkout's time for each gate move, against an earlier one's: python benchmarks/releases.py REVISION

The revision is installed in a scratch folder. Both run the default port, taking turns day by day.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]

# For each line that it reads, it steps a day and prints the CPU seconds, those in `solve`, and the moves.
STEPPER = """
import sys
from time import process_time

import draysim as ds

model = ds.PortModel(seed=int(sys.argv[1]))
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
    print(process_time() - began, solving, model.datacollector.model_vars["gate_moves"][-1], flush=True)
"""


class Stepper:
    """A port in a process of its own."""

    def __init__(self, checkout: Path, seed: int) -> None:
        self._process = subprocess.Popen(
            [sys.executable, checkout / "start.py", "python", "-c", STEPPER, str(seed)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            cwd=checkout,
            env={
                key: value
                for key, value in os.environ.items()
                if key not in ("VIRTUAL_ENV", "NUMBA_CACHE_DIR")
            },
        )

    def step(self) -> list[float]:
        print(file=self._process.stdin, flush=True)
        return [float(figure) for figure in self._process.stdout.readline().split()]

    def close(self) -> None:
        self._process.communicate()


def take_turns(earlier: Path, seed: int, days: int) -> list[list[float]]:
    """For each checkout, the sums of what its days print, after two weeks that are not counted."""
    steppers = [Stepper(checkout, seed) for checkout in (earlier, ROOT)]
    turns = [[stepper.step() for stepper in steppers] for _ in range(14 + days)][14:]
    for stepper in steppers:
        stepper.close()
    return [[*map(sum, zip(*own, strict=True))] for own in zip(*turns, strict=True)]


def compare(earlier: Path, seeds: int, days: int) -> None:
    for seed in range(1, seeds + 1):
        sums = take_turns(earlier, seed, days)
        (then, solving_then), (now, solving_now) = (
            (1000 * seconds / moves, 1000 * solving / moves) for seconds, solving, moves in sums
        )
        print(
            f"Seed {seed}: {now:.3f} ms a move against {then:.3f}, or {now / then:.3f} times. "
            f"In the solver {solving_now:.3f} against {solving_then:.3f}; "
            f"outside it {now - solving_now:.3f} against {then - solving_then:.3f}",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("revision", help="a commit of this repository, or the folder of another checkout")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--days", type=int, default=56)
    asked = parser.parse_args()
    with TemporaryDirectory() as scratch:
        if not (earlier := Path(asked.revision).resolve()).is_dir():
            earlier = Path(scratch)
            subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, earlier], check=True)
            subprocess.run(["git", "-C", earlier, "checkout", "--quiet", asked.revision, "--"], check=True)
        compare(earlier, asked.seeds, asked.days)
