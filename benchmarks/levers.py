"""Drop yards, margins and re-planning in a 60-day port, on shared seeds: python benchmarks/levers.py"""

import argparse

import pandas as pd

import draysim as ds

ALL_LIVE = {"warehouses.live_share": 1, "terminal.quota.grace_minutes": 30, "demand.orders_per_day": 110}
"""Packing time matters to live jobs, when lateness costs a slot. The port can serve fewer of them."""

TRIALS = {
    "yards": {
        "base": {},
        "imports": {"yards.drop_yard": "imports"},
        "imports and exports": {"yards.drop_yard": "imports-and-exports"},
    },
    "margins": {
        "base": ALL_LIVE,
        "Cantelli, 5% risk": ALL_LIVE | {"planning.margin": "cantelli"},
        "Hoeffding, 5% risk": ALL_LIVE | {"planning.margin": "hoeffding"},
    },
    "replanning": {
        "base": {},
        "every two hours": {"planning.replan_every_minutes": 120},
        "on events": {"planning.replan_on_events": True},
    },
}
SHOWN = [
    "operation_minutes_per_order",
    "total_cost_usd_per_order",
    "overloaded",
    "orders_completed_per_open_day",
    "backlog",
    "missed_percent",
    "queue_minutes",
    "terminal_dwell_days",
    "street_dwell_days",
    "chassis_refused_per_open_day",
    "firm_profit_usd_per_day",
    "co2_kg_per_order",
]

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trials", nargs="*", default=list(TRIALS), metavar="|".join(TRIALS))
    parser.add_argument("--replications", type=int, default=4)
    options = parser.parse_args()
    port = ds.Scenario.load("san-pedro-bay")
    for trial in options.trials:
        scenarios = {name: port.replace(values) for name, values in TRIALS[trial].items()}
        comparison = ds.compare(scenarios, days=60, replications=options.replications)
        differences = comparison.differences.query("metric in @SHOWN")
        columns = ["scenario", "metric", "baseline", "difference", "low", "high"]
        print(f"\n{trial}\n{differences[columns].round(2).to_string(index=False)}")
        seconds = pd.Series(comparison.summary.groupby("scenario", sort=False)["run_seconds"].mean())
        print(f"Seconds for a run: {seconds.round(1).to_dict()}")
