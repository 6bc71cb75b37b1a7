"""A few short runs, whose metrics may change only with the version. After raising that:

python start.py python tests/released/reference_runs.py
"""

import json
import sys
from pathlib import Path

import draysim as ds

RECORD = Path(__file__).with_name("reference-runs.json")

# On the square, since a map in degrees is rounded differently by different processors.
SMALL = {
    "roads.network": "square",
    "demand.orders_per_day": 20,
    "customers.count": 40,
    "firms.count": 2,
    "firms.trucks": 6,
    "owner_operators.count": 12,
    "chassis.fleet": 60,
    "terminal.lanes": 1,
    "adaptation.memory_days": 7,
}
LEVERS = {
    "defaults": {},
    "mixed, adaptive": {"chassis.model": "mixed", "terminal.quota.policy": "adaptive"},
    "drop yard": {"chassis.model": "rental-off-terminal", "yards.drop_yard": "imports-and-exports"},
}


def measure():
    base = ds.Scenario.load().replace(SMALL)
    runs = {name: ds.run(base.replace(levers), days=9) for name, levers in LEVERS.items()}
    return {f"{name}: {k}": value for name, run in runs.items() for k, value in run.summary.dropna().items()}


if __name__ == "__main__":
    if RECORD.exists() and json.loads(RECORD.read_text())["version"] == ds.__version__:
        sys.exit(
            f"Version {ds.__version__} is recorded already. Raise it in pyproject.toml and CITATION.cff."
        )
    RECORD.write_text(json.dumps({"version": ds.__version__, "metrics": measure()}, indent=1) + "\n")
