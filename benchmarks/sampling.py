"""A sample against the whole port: python benchmarks/sampling.py PORT [--samples S ...] [--seeds N ...]

Each seed runs the port for four weeks, and then for four more under each policy. The metrics are kept in
`--out`, and are not made again, since a seed of the whole `la-long-beach` takes an hour.
"""

import argparse
from pathlib import Path

import pandas as pd

import draysim as ds

DAYS = 28
BASELINE, COST = "baseline", "total_cost_usd_per_order"
METRICS = {
    COST: "cost",
    "visit_minutes": "turn",
    "dual_percent": "duals",
    "missed_percent": "missed",
    "terminal_dwell_days": "dwell",
    "chassis_refused_per_open_day": "no chassis",
}


def policies(port: ds.Scenario) -> dict[str, dict[str, object]]:
    has_nights = port.terminal.night_shift  # They are then cut short.
    return {
        BASELINE: {},
        "firms' own chassis": {"chassis.model": "motor-carrier"},
        "tight quota": {"terminal.quota.utilisation": 0.65},
        "night gates": {"terminal.night_closes_hour": 22} if has_nights else {"terminal.night_shift": True},
        "surge": {"conditions.import_factor": 1.2},
    }


def measured(port: str, sample: float, seed: int, folder: Path) -> pd.DataFrame:
    """The metrics of one seed, with a row for each policy."""
    file = folder / f"{Path(port).stem}-{sample:g}-{seed}.csv"
    if not file.exists():
        base = ds.Scenario.load(port).replace({"port.sample": sample})
        scenarios = {name: base.replace(values) for name, values in policies(base).items()}
        found = ds.compare(scenarios, settle_days=DAYS, days=DAYS, replications=1, seed=seed, workers=1)
        folder.mkdir(parents=True, exist_ok=True)
        found.summary.assign(sample=sample).to_csv(file, index=False)
    return pd.read_csv(file)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("port")
    parser.add_argument("--samples", type=float, nargs="+", default=[1, 0.1])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--out", type=Path, default=Path("bench-results/sampling"))
    options = parser.parse_args()
    runs = pd.concat(
        measured(options.port, sample, seed, options.out)
        for sample in options.samples
        for seed in options.seeds
    )
    runs = runs.set_index(["scenario", "sample", "seed"])[list(METRICS)].rename(columns=METRICS)
    for policy in runs.index.unique("scenario"):
        values = runs.loc[policy] if policy == BASELINE else runs.loc[policy] - runs.loc[BASELINE]
        by_sample = values.groupby("sample", sort=False)
        means, spreads = by_sample.mean(), by_sample.std()
        table = means.map("{:.2f}".format) + spreads.map(" ({:.2f})".format)
        print(f"\n{policy}{'' if policy == BASELINE else ', less the baseline'}: mean (deviation of seeds)")
        print(table.to_string())
        if policy == BASELINE and 1 in means.index:
            print(f"\nBias, %\n{(100 * (means / means.loc[1] - 1)).drop(index=1).round(1).to_string()}")


if __name__ == "__main__":
    main()
