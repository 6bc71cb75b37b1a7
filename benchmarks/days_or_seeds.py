"""Whether longer runs or more seeds buy more: python benchmarks/days_or_seeds.py FOLDER

The folder is the `--out` of a comparison of two policies, with no days given. If weeks were independent, the
deviation of their difference between seeds would be half as large over 52 weeks as over 13.
"""

import argparse

import pandas as pd

import draysim as ds

METRICS = ["total_cost_usd_per_order", "firm_net_usd_per_year"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    rows = {}
    for (cell, seed), outcome in ds.load(parser.parse_args().folder)._study.outcomes.items():
        rows[cell, "the first 13 weeks", seed] = outcome.by_horizon["short"].metrics
        rows[cell, "the last 26 weeks", seed] = outcome.by_horizon["long"].metrics
        rows[cell, "all 52 weeks", seed] = outcome.metrics
    runs = pd.DataFrame(rows).T[METRICS]
    first, second = (runs.loc[cell] for cell in runs.index.unique(0))
    paired, *alone = (each.groupby(level=0, sort=False).var() for each in (second - first, first, second))
    print(f"Deviation of the difference\n{(paired**0.5).round(1).to_string()}\n")
    print(f"Times narrower for pairing\n{((sum(alone) / paired) ** 0.5).round(1).to_string()}")


if __name__ == "__main__":
    main()
