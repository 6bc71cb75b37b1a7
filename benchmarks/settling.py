"""A quick start against half a year's settling: python benchmarks/settling.py PORT [--seeds N ...]"""

import argparse

import pandas as pd
from trends import between

import draysim as ds

SOON, LATER = (29, 84), (183, 364)


def levels(results: ds.Results, first: int, last: int) -> dict[str, float]:
    daily, firms, periods = (
        rows[rows["day"].between(first, last)] for rows in (results.daily, results.firms, results.periods)
    )
    return {
        "total cost": between(results, first, last)["total_cost_usd_per_order"],
        "price": daily["haul_usd"].mean(),
        "pay, %": 100 * (firms["pay_share"] * firms["orders"]).sum() / firms["orders"].sum(),
        **daily[["owner_operators", "company_trucks", "chassis_total", "firms"]].mean(),
        "cranes": periods["cranes"].mean(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("port")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2])
    options = parser.parse_args()
    port, rows = ds.Scenario.load(options.port).replace({"port.sample": "auto"}), []
    for seed in options.seeds:
        slow = ds.run(port, days=LATER[1], seed=seed)
        quick = ds.run(port.replace({"adaptation.quick_start": True}), days=SOON[1], seed=seed)
        for start, results, days in (("plain", slow, SOON), ("quick", quick, SOON), ("plain", slow, LATER)):
            rows.append({"start": f"{start}, days {days[0]} to {days[1]}"} | levels(results, *days))
    print(pd.DataFrame(rows).groupby("start", sort=False).mean().round(1).to_string())


if __name__ == "__main__":
    main()
