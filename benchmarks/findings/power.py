"""How many seeds can detect an interaction of 1% of total cost: python benchmarks/findings/power.py"""

from dataclasses import replace
from itertools import count

import numpy as np
from contrasts import NAMED, TOTAL_COST
from scipy import stats

from draysim.experiments.findings.summary import shipped
from draysim.experiments.stats.block import WHOLE_RUN, Block

PILOT_SEEDS = 2
SHARE_OF_COST, POWER = 0.01, 0.8
LEVEL = 0.05 / len(NAMED)
"""As for a contrast that is the only one of its family to stand out."""

INTERACTIONS = {name: contrast for name, contrast in NAMED.items() if len(contrast.weights) == 4}


def power(effect: float, deviation: float, seeds: int) -> float:
    """Of a two-sided paired t test."""
    critical = stats.t.isf(LEVEL / 2, seeds - 1)
    return float(stats.nct.sf(critical, seeds - 1, effect / deviation * np.sqrt(seeds)))


def describe(block: Block) -> None:
    effect = SHARE_OF_COST * block.values[:, block.baseline, block.metrics.index(TOTAL_COST)].mean()
    variances = {name: contrast.by_seed(block).var(ddof=1) for name, contrast in INTERACTIONS.items()}
    seeds = len(block.values)
    for name, variance in (variances | {"Pooled": np.mean(list(variances.values()))}).items():
        deviation = np.sqrt(variance)
        needed = next(n for n in count(2) if power(effect, deviation, n) >= POWER)
        print(
            f"  {name}: deviation {deviation:.1f} USD/order. To detect {effect:.1f} takes {needed} seeds; "
            f"{seeds} have a power of {power(effect, deviation, seeds):.0%}"
        )


if __name__ == "__main__":
    grid = shipped()["grid"].periods[WHOLE_RUN]
    print("The pilot")
    describe(replace(grid, values=grid.values[:PILOT_SEEDS]))
    for period in shipped()["year"].periods.values():
        print(f"The year, days {period.days.first} to {period.days.last}")
        describe(period)
