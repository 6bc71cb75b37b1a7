"""How often the 95% interval holds the true difference, when seeds are added until it is narrow enough.

python start.py python benchmarks/seed_stopping.py
"""

import numpy as np

from draysim.experiments.stats.intervals import estimate
from draysim.experiments.stats.stopping import FIRST_REPLICATIONS, MOST_REPLICATIONS, Width, seeds_to_add

TRIALS = 20_000
SPREADS = (0.0025, 0.005, 0.01, 0.015, 0.02, 0.04)
"""Standard deviations of one seed's difference, as shares of the total cost. The true difference is zero."""

if __name__ == "__main__":
    random = np.random.default_rng(1)
    for spread in SPREADS:
        differences = random.normal(0, spread, (MOST_REPLICATIONS, TRIALS))
        after = {n: estimate(differences[:n]) for n in range(FIRST_REPLICATIONS, MOST_REPLICATIONS + 1)}
        held, run = [], []
        for trial in range(TRIALS):
            seeds, added = 0, FIRST_REPLICATIONS
            while added:
                seeds += added
                low, high = after[seeds].low[trial], after[seeds].high[trial]
                added = seeds_to_add(Width((high - low) / 2, seeds), seeds, MOST_REPLICATIONS)
            held.append(low <= 0 <= high)
            run.append(seeds)
        print(f"spread {spread:.2%}: {np.mean(run):.1f} seeds; {np.mean(held):.1%} of intervals hold zero")
