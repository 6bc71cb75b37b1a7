"""Test the findings' assumptions, and seek a policy with no losers: python benchmarks/findings/advice.py OUT

Each answer is stored in OUT with its report, so the same command resumes.
"""

import argparse
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import draysim as ds

LANE_MINUTES, CHASSIS_COST = "terminal.handling.gate_minutes", "chassis.capital_usd_per_day"


def port(values: Mapping[str, Any], preset: str = "three-terminals") -> ds.Scenario:
    return ds.Scenario.load(preset).replace({"chassis.fleet": "auto", **values})


QUESTIONS: Mapping[str, Callable[..., object]] = {
    "quota": partial(
        ds.sensitivity,
        port({"chassis.model": "terminal"}),
        {"terminal.quota.policy": ["none", "capacity"]},
        uncertain=dict.fromkeys(["waiting.cargo_usd_per_teu_day", LANE_MINUTES, "demand.orders_per_day"]),
        days=42,
        runs=60,
    ),
    # Contracts take months to be renewed, so this uses the port that runs faster.
    "shippers": partial(
        ds.sensitivity,
        port({"warmup_days": 91}, "san-pedro-bay"),
        {"chassis.model": ["coop", "motor-carrier"]},
        uncertain=dict.fromkeys(["market.preference_usd", CHASSIS_COST]),
        metric="shipper_cost_usd_per_order",
        days=119,
        runs=52,
    ),
    "rental": partial(
        ds.sensitivity,
        port({"warmup_days": 28}),
        {"chassis.model": ["rental-off-terminal", "coop"]},
        uncertain=dict.fromkeys([CHASSIS_COST, "yards.handling.pick_chassis_minutes", LANE_MINUTES]),
        days=56,
        runs=60,
    ),
    "no-losers": partial(
        ds.optimize,
        port({}),
        {
            "chassis.model": ["coop", "rental-off-terminal", "motor-carrier"],
            "terminal.quota.policy": ["capacity", "none"],
            "terminal.quota.utilisation": "0.9..1.3:0.1",
            "port.empty_returns": ["directed", "anywhere"],
            "port.shared_depot": ["none", "chassis"],
            "port.booking": ["separate", "shared"],
        },
        no_one_worse_off=True,
        settle_days=182,
        days=91,
        runs=60,
    ),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("questions", nargs="*", default=list(QUESTIONS), metavar="|".join(QUESTIONS))
    options = parser.parse_args()
    for name in options.questions:
        print(f"\n{name}\n{QUESTIONS[name](out=options.out / name)}")
