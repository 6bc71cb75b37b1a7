"""Speed and memory of the simulation: python benchmarks/simulation.py [scale|gridlock|year]"""

import argparse
import resource
from statistics import fmean, stdev
from time import process_time
from typing import NamedTuple

import draysim as ds
from draysim.agents import dispatch
from draysim.environment.scenario.scenario import value_of
from draysim.experiments.running import results_of

GROWS_WITH_THE_PORT = [
    "demand.orders_per_day",
    "customers.count",
    "firms.count",
    "firms.trucks",
    "owner_operators.count",
    "chassis.fleet",
    "terminal.lanes",
    "terminal.cranes",
    "terminal.yard_capacity",
    "yards.lanes",
]


class Timing(NamedTuple):
    """Of one calendar week, in seconds of CPU."""

    seconds: float
    search_seconds: float
    gate_moves: int
    backlog: int


class Stopwatch:
    """Stands in for `solve`, and counts the time inside it."""

    def __init__(self) -> None:
        self.seconds, self._solve = 0.0, dispatch.solve
        dispatch.solve = self

    def __call__(self, *args, **kwargs):
        began = process_time()
        plan = self._solve(*args, **kwargs)
        self.seconds += process_time() - began
        return plan

    def week(self, model: ds.PortModel) -> Timing:
        began, searched = process_time(), self.seconds
        for _ in range(7):
            model.step()
        seconds, daily = process_time() - began, model.port.records.daily.frame(model.day - 6)
        return Timing(seconds, self.seconds - searched, daily["gate_moves"].sum(), daily["backlog"].iloc[-1])


def report(label: str, week: Timing) -> float:
    ms = 1000 * week.seconds / week.gate_moves
    print(
        f"{label:<14} {week.gate_moves / 5:7,.0f} moves a day, backlog {week.backlog:6,}: "
        f"{week.seconds / 5:6.2f} s an open day, {ms:.2f} ms a move, "
        f"outside the search {week.seconds / week.search_seconds - 1:.2f} times the time inside",
        flush=True,
    )
    return ms


def scale(watch: Stopwatch) -> None:
    """Each port's second week. Day 8 is the first on which all six jobs are common."""
    full = ds.Scenario.load("san-pedro-bay-full")
    tenfold = full.replace({key: 10 * value_of(full, key) for key in GROWS_WITH_THE_PORT})
    costs = []
    for label, scenario in {"small": ds.Scenario.load(), "full": full, "ten times full": tenfold}.items():
        model = ds.PortModel(scenario)
        watch.week(model)
        costs.append(report(label, watch.week(model)))
    print(f"Against the small port: {costs[1] / costs[0]:.2f} and {costs[2] / costs[0]:.2f} times")


def gridlock(watch: Stopwatch) -> None:
    scarce = {
        "terminal.quota.policy": "fixed",
        "terminal.quota.per_period": 5,
        "terminal.yard_capacity": 10**6,
    }
    model = ds.PortModel(ds.Scenario.load().replace(scarce))
    for number in range(1, 17):
        week = watch.week(model)
        if number in (2, 4, 8, 16):
            report(f"week {number}", week)


def year(watch: Stopwatch) -> None:
    model = ds.PortModel(ds.Scenario.load("san-pedro-bay-full"))
    weeks = [watch.week(model) for _ in range(52)]
    for first, last in ((3, 8), (47, 52)):
        ms = [report(f"week {number}", weeks[number - 1]) for number in range(first, last + 1)]
        print(f"Weeks {first} to {last}: {fmean(ms):.2f} ms a move, deviation {stdev(ms):.2f}")
    orders = results_of(model).summary["orders_completed_per_open_day"]
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9  # Linux counts in KiB.
    minutes = sum(week.seconds for week in weeks) / 60
    print(
        f"{minutes:.1f} minutes; {orders:,.0f} orders a day; {peak_gb:.2f} GB at most, with all tables built"
    )


if __name__ == "__main__":
    parts = {"scale": scale, "gridlock": gridlock, "year": year}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts, default="scale")
    part = parts[parser.parse_args().part]
    ds.run(days=2)  # Loads the compiled search, outside the timings.
    part(Stopwatch())
