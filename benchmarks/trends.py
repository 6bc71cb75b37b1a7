"""Long runs, cut into stretches of days: what the checks of validate.py share."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

import draysim as ds
from draysim.experiments.execution.worker_pool import WorkerPool
from draysim.experiments.runs.metrics import summarise
from draysim.experiments.runs.sums import Sums

Stretches = Mapping[str, tuple[int, int]]
"""The first and the last day of each, by name."""

RESPONSES = {
    "hours_added_per_week": "hours added",
    "lanes_added": "lanes",
    "cranes_added": "cranes bought",
    "yard_added": "yard",
    "diverted_percent": "diverted %",
    "chassis_from_outside_percent": "hired %",
}
"""What the port did to help itself, by its column's heading."""


def between(results: ds.Results, first_day: int, last_day: int) -> "pd.Series[float]":
    """The metrics of some days, as if the run had ended with them, and some figures of the market."""
    tables = {name: t[t["day"] <= last_day] if "day" in t else t for name, t in results.tables.items()}
    days = f"{first_day} <= day <= {last_day}"
    orders = results.containers.query(days.replace("day", "ordered_day"))
    firms, pools = results.firms.query(days), results.pools.query(days)
    hired, accounts = pools.groupby("ownership")["hired"].sum(), results.stakeholders.query(days)
    rented = pools[pools["ownership"] == "rental"]
    second = accounts[accounts["agent"] == "firm-2"]
    more = {
        "agreed_usd": orders["haul_usd"].mean(),
        "pay_share": (firms["pay_share"] * firms["owner_operators"]).sum() / firms["owner_operators"].sum(),
        "spot_percent": 100 * firms["handed_over"].sum() / len(orders),
        "second_firm_percent": 100 * (orders["firm"] == "firm-2").mean(),
        "second_firm_usd_per_day": (second["revenue_usd"] - second["cost_usd"]).mean(),
        "cranes": results.periods.query(days)["cranes"].mean(),
        "rent_usd": rented["rate_usd"].mean(),
        "own_chassis_percent": 100 * hired.get("motor-carrier", 0) / hired.sum(),
        "rental_percent": 100 * hired.get("rental", 0) / hired.sum(),
        "ashore_days": (left := results.containers.query(days.replace("day", "out_day")))["out_day"]
        .sub(left["ashore_day"])
        .mean(),
    }
    return pd.concat([summarise(Sums.of(tables, first_day)), pd.Series(more, dtype=float)])


def run_all(runs: Iterable[tuple[ds.Scenario, int, int]]) -> list[ds.Results]:
    def simulate(run: tuple[ds.Scenario, int, int]) -> ds.Results:
        scenario, days, seed = run
        return ds.run(scenario, days=days, seed=seed)

    return WorkerPool().results(simulate, list(runs), lambda run: f"{run[0].name}, seed {run[2]}")


def every(days: int, until: int) -> Stretches:
    return {f"{day + 1}-{day + days}": (day + 1, day + days) for day in range(0, until, days)}


def measure(ports: Mapping[str, ds.Scenario], seeds: Sequence[int], stretches: Stretches) -> pd.DataFrame:
    """A row for each port, seed and stretch. Each run lasts until the last stretch ends."""

    def simulate(run: tuple[str, int]) -> pd.DataFrame:
        results = ds.run(ports[run[0]], days=max(last for _, last in stretches.values()), seed=run[1])
        return pd.DataFrame({name: between(results, *days) for name, days in stretches.items()}).T

    runs = [(name, seed) for name in ports for seed in seeds]
    found = WorkerPool().results(simulate, runs, lambda run: f"{run[0]}, seed {run[1]}")
    return pd.concat(found, keys=runs, names=["port", "seed", "days"])


def over_seeds(figures: pd.DataFrame) -> pd.DataFrame:
    return figures.groupby(["port", "days"], sort=False).mean()


def show(title: str, table: pd.DataFrame, columns: Mapping[str, str] | None = None) -> None:
    table = table[list(columns)].rename(columns=columns) if columns else table
    print(f"\n{title}\n{table.round(2).to_string()}", flush=True)
