"""Whether longer runs or more seeds buy more: python benchmarks/days_or_seeds.py PORT [--seeds N]

Two chassis models run for a year from one settled port. The year is cut into spells, and the deviation of
their difference between seeds is pooled. If spells are independent, it halves in one four times as long.
"""

import argparse
from tempfile import TemporaryDirectory

import pandas as pd

import draysim as ds
from draysim.experiments.study.sweep import Sweep

KEY, MODELS = "chassis.model", ["coop", "motor-carrier"]


def by_week(found: Sweep) -> pd.DataFrame:
    """The orders done, their total cost and the firms' profit."""
    runs = [KEY, "replication"]
    daily, accounts = (
        rows.assign(week=(rows["day"] - 1) // 7 - 4).query("week >= 0")
        for rows in (found.table("daily"), found.table("stakeholders"))
    )
    net = (accounts["revenue_usd"] - accounts["cost_usd"] - accounts["unbilled_usd"]) * accounts["weight"]
    accounts = accounts.assign(cost=-net, profit=net.where(accounts["role"] == "firm", 0))
    weeks = accounts.groupby([*runs, "week"])[["cost", "profit"]].sum()
    days = daily.groupby([*runs, "week"])[["orders_delivered", "orders_completed", "emissions_usd"]].sum()
    orders = (days["orders_delivered"] + days["orders_completed"]) / 2
    return weeks.assign(cost=weeks["cost"] + days["emissions_usd"], orders=orders).reset_index()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("port")
    parser.add_argument("--seeds", type=int, default=6)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    port = ds.Scenario.load(options.port).replace({"port.sample": "auto"})
    with TemporaryDirectory() as folder:
        keep = ["daily", "stakeholders"]
        weeks = by_week(
            ds.sweep(
                port,
                {KEY: MODELS},
                replications=options.seeds,
                keep=keep,
                out=folder,
                workers=options.workers,
            )
        )
    rows = {}
    for length in (4, 13, 26, 52):
        sums = weeks.groupby([KEY, weeks["week"] // length, "replication"])[
            ["cost", "profit", "orders"]
        ].sum()
        first, second = (sums[["cost", "profit"]].div(sums["orders"], axis=0).loc[model] for model in MODELS)
        paired, *alone = (each.groupby("week").var().mean() for each in (second - first, first, second))
        rows[f"{length} weeks"] = pd.concat(
            {"USD/order": paired**0.5, "pairing": (sum(alone) / paired) ** 0.5}
        )
    print(pd.DataFrame(rows).T.round(2).to_string())


if __name__ == "__main__":
    main()
