"""Chassis models and levers in `three-terminals`: python benchmarks/terminals.py [STUDY] [--seeds N]"""

import argparse
from typing import get_args

import draysim as ds
from draysim.environment.scenario.chassis import ChassisModel

DAYS, WARMUP_DAYS = 42, 14
COLUMNS = {
    "operation_minutes_per_order": "truck min",
    "chassis_splits_per_order": "splits",
    "chassis_repositioned_per_order": "repositioned",
    "empties_redirected_percent": "redirected %",
    "dual_percent": "dual %",
    "visit_minutes": "turn min",
    "missed_percent": "missed %",
    "chassis_refused_per_open_day": "no chassis",
    "backlog": "backlog",
    "total_cost_usd_per_order": "USD/order",
    "overloaded": "overloaded",
}
# Enough that no model runs short, and room for them, so that models differ only in the work that they make.
AMPLE = {"chassis.fleet": 3000, "terminal.chassis_space": 0, "adaptation.chassis_fleets": False}
OWN_POOLS = {"chassis.model": "terminal"}
ANYWHERE = {"port.empty_returns": "anywhere"}
QUICK_SWAPS = {"terminal.handling.pick_chassis_minutes": 0, "terminal.handling.drop_chassis_minutes": 0}
SLOW_YARD = {"yards.handling.pick_chassis_minutes": 15, "yards.handling.drop_chassis_minutes": 10}
NO_STREET_TURNS = {"demand.street_turn_share": 0}
STUDIES = {
    "models": {
        model: AMPLE | {"chassis.model": model} for model in sorted(get_args(ChassisModel), key="coop".__ne__)
    },
    "causes": {
        "coop, quick swaps": AMPLE | QUICK_SWAPS,
        "ocean-carrier, quick swaps": AMPLE | QUICK_SWAPS | {"chassis.model": "ocean-carrier"},
        "terminal, quick swaps": AMPLE | QUICK_SWAPS | OWN_POOLS,
        "terminal, quick swaps, empties anywhere": AMPLE | QUICK_SWAPS | OWN_POOLS | ANYWHERE,
        "rental-off-terminal, as slow as a terminal": AMPLE
        | SLOW_YARD
        | {"chassis.model": "rental-off-terminal"},
    },
    "street-turns": {
        f"{model}, quick swaps, empties anywhere, no street turns": AMPLE
        | QUICK_SWAPS
        | ANYWHERE
        | NO_STREET_TURNS
        | {"chassis.model": model}
        for model in ("coop", "terminal")
    },
    "levers": {
        "defaults": {},
        "one booking system": {"port.booking": "shared"},
        "empties anywhere": ANYWHERE,
        "empties only in duals": {"terminal.quota.empties_taken": "dual-only"},
        "shared depot": {"port.shared_depot": "both"},
        "east closed": {"terminals.east.closed": True},
    },
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", choices=STUDIES, default="models")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    port = ds.Scenario.load("three-terminals")
    scenarios = {name: port.replace(values) for name, values in STUDIES[options.study].items()}
    found = ds.compare(scenarios, days=DAYS, warmup_days=WARMUP_DAYS, replications=options.seeds)
    means = found.summary.groupby("scenario", sort=False)[list(COLUMNS)].mean()
    print(means.rename(columns=COLUMNS).round(3).to_string())
    for metric in ("operation_minutes_per_order", "total_cost_usd_per_order"):
        rows = found.differences[found.differences["metric"] == metric]
        shown = rows[["scenario", "difference", "low", "high"]].round(1).to_string()
        print(f"\n{metric}, less the first's\n{shown}")


if __name__ == "__main__":
    main()
