"""A sample against the whole port: python benchmarks/sampling.py PORT [--samples S ...] [--seeds N ...]

Each seed runs the port for four weeks, and then for four more under each policy. The metrics are kept in
`--out`, and are not made again, since a seed of the whole `la-long-beach` takes 45 minutes.
"""

import argparse
from pathlib import Path

import pandas as pd

import draysim as ds

DAYS = 28
NIGHT_GATES = {
    "la-long-beach": {"terminal.night_closes_hour": 22},  # It has them, so they are cut short.
    "san-pedro-bay-full": {"terminal.night_shift": True},
}


def policies(port: str) -> dict[str, dict[str, object]]:
    return {
        "baseline": {},
        "firms' own chassis": {"chassis.model": "motor-carrier"},
        "tight quota": {"terminal.quota.utilisation": 0.65},
        "night gates": NIGHT_GATES.get(port, {"terminal.night_shift": True}),
        "surge": {"conditions.import_factor": 1.2},
    }


def measured(port: str, sample: float, seed: int, folder: Path) -> pd.DataFrame:
    """The metrics of one seed, with a row for each policy."""
    file = folder / f"{Path(port).stem}-{sample:g}-{seed}.csv"
    if not file.exists():
        base = ds.Scenario.load(port)
        base = base.replace({"port.sample": sample}) if sample < 1 else base
        scenarios = {name: base.replace(values) for name, values in policies(port).items()}
        found = ds.compare(scenarios, settle_days=DAYS, days=DAYS, replications=1, seed=seed, workers=1)
        folder.mkdir(parents=True, exist_ok=True)
        found.summary.assign(sample=sample).to_csv(file, index=False)
    return pd.read_csv(file)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("port")
    parser.add_argument("--samples", type=float, nargs="+", default=[1, 0.1])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--out", type=Path, default=Path("out/sampling"))
    options = parser.parse_args()
    for sample in options.samples:
        for seed in options.seeds:
            measured(options.port, sample, seed, options.out)


if __name__ == "__main__":
    main()
