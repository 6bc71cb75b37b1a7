"""Memory over 200 runs; then, from those runs, what pairing gains and whether the intervals are honest.

python start.py python benchmarks/sweep_intervals.py
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

import draysim as ds
from draysim.experiments.runs.metrics import BOTTOM_LINES
from draysim.experiments.stats.block import Block
from draysim.experiments.stats.verdicts import CLEAR

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from ports import tiny

RUNS, PAIRS, DAYS, TRIALS = 200, 20, 10, 500
BOTTOM_NAMES = [metric.name for metric in BOTTOM_LINES.values()]


def watch_memory(ended, _):
    if ended in (10, 50, 100, RUNS):
        parent = psutil.Process()
        worker = max(parent.children(), key=lambda child: child.memory_info().rss)
        sizes = [f"{process.memory_info().rss / 2**20:.0f} MB" for process in (parent, worker)]
        print(f"after run {ended}: parent {sizes[0]}, worker {sizes[1]} (process {worker.pid})")


def runs(values, replications, progress=None):
    """[replication, bottom line]"""
    sweep = ds.sweep(
        {"port": tiny(values)}, days=DAYS, replications=replications, workers=1, progress=progress
    )
    return sweep.summary[BOTTOM_NAMES].to_numpy()


def judged(first, second):
    cells = pd.DataFrame({"scenario": ["first", "second"]})
    return Block("", cells, np.stack([first, second], axis=1), BOTTOM_NAMES, 0).differences


def pairing(name, base, other):
    """Independent seeds would give a difference the sum of the two variances."""
    paired, apart = (other - base).var(axis=0), other.var(axis=0) + base.var(axis=0)
    times = np.sqrt(apart[paired > 1e-9] / paired[paired > 1e-9])
    print(f"{name}: {np.median(times):.1f} times narrower ({times.min():.1f} to {times.max():.1f})")


def coverage(base, replications):
    """One scenario against itself on other seeds, so that the true difference is exactly nil."""
    random, held, alarms = np.random.default_rng(1), [], 0
    for _ in range(TRIALS):
        table = judged(*base[random.choice(RUNS, (2, replications), replace=False)])
        tested = table[table["verdict"] != "same"]
        held.append(((tested["low"] <= 0) & (tested["high"] >= 0)).mean())
        alarms += table["verdict"].isin(CLEAR).any()
    print(
        f"{replications} replications: {np.mean(held):.1%} of intervals hold zero; "
        f"{alarms / TRIALS:.1%} of comparisons call any bottom line"
    )


if __name__ == "__main__":
    policies = {"chassis.model": "coop", "terminal.quota.policy": "capacity"}
    base = runs(policies, RUNS, watch_memory)
    for key, value in (("chassis.model", "rental-off-terminal"), ("terminal.quota.policy", "none")):
        pairing(f"{key}={value}", base[:PAIRS], runs(policies | {key: value}, PAIRS))
    for replications in (3, 5, 10):
        coverage(base, replications)
