"""Speed and memory of the simulation: python benchmarks/simulation.py [scale|gridlock|year]

Ports that are compared take turns, so that a machine whose speed drifts slows them alike.
"""

import argparse
import resource
from collections.abc import Sequence
from statistics import fmean, stdev
from time import process_time
from typing import NamedTuple

import draysim as ds
from draysim.agents.planning import dispatcher


class Timing(NamedTuple):
    """Of some calendar days, in seconds of CPU."""

    seconds: float
    search_seconds: float
    gate_moves: int
    open_days: int
    backlog: int

    @classmethod
    def total(cls, timings: Sequence["Timing"]) -> "Timing":
        *sums, _ = map(sum, zip(*timings, strict=True))
        return cls(*sums, timings[-1].backlog)

    @property
    def ms_a_move(self) -> float:
        return 1000 * self.seconds / self.gate_moves

    def __str__(self) -> str:
        return (
            f"{self.gate_moves / self.open_days:7,.0f} moves a day, backlog {self.backlog:6,}: "
            f"{self.seconds / self.open_days:6.2f} s an open day, {self.ms_a_move:.2f} ms a move, "
            f"{self.search_seconds / self.seconds:.0%} in the solver"
        )


class Stopwatch:
    """Stands in for `solve`, and counts the time inside it."""

    def __init__(self) -> None:
        self.seconds, self._solve = 0.0, dispatcher.solve
        dispatcher.solve = self

    def __call__(self, *args, **kwargs):
        began = process_time()
        plan = self._solve(*args, **kwargs)
        self.seconds += process_time() - began
        return plan

    def step(self, model: ds.PortModel, days: int = 7) -> Timing:
        began, searched = process_time(), self.seconds
        for _ in range(days):
            model.step()
        seconds, daily = process_time() - began, model.port.records.daily.frame(model.day - days + 1)
        moves, open_days, backlog = daily["gate_moves"].sum(), daily["open"].sum(), daily["backlog"].iloc[-1]
        return Timing(seconds, self.seconds - searched, moves, open_days, backlog)


def peak_gb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9  # Linux counts in KiB.


def scale(watch: Stopwatch) -> None:
    """One week of the largest port, and more of the others, after each has filled."""
    ports = {"san-pedro-bay": (14, 14), "san-pedro-bay-full": (14, 2), "la-long-beach": (7, 1)}
    models = {name: ds.PortModel(ds.Scenario.load(name)) for name in ports}
    for name, (days_to_fill, _) in ports.items():
        watch.step(models[name], days_to_fill)
    turns = [[watch.step(models[name], days) for name, (_, days) in ports.items()] for _ in range(7)]
    totals = [Timing.total(timings) for timings in zip(*turns, strict=True)]
    for name, total in zip(ports, totals, strict=True):
        print(f"{name:<18} {total}; {total.ms_a_move / totals[0].ms_a_move:.2f} times the default port's")
    print(f"{peak_gb():.2f} GB at most")


def gridlock(watch: Stopwatch) -> None:
    scarce = {
        "terminal.quota.policy": "fixed",
        "terminal.quota.per_period": 5,
        "terminal.yard_capacity": 10**6,
    }
    model = ds.PortModel(ds.Scenario.load().replace(scarce))
    for number in range(1, 17):
        week = watch.step(model)
        if number in (2, 4, 8, 16):
            print(f"week {number:<2} {week}")


def year(watch: Stopwatch) -> None:
    """The last six weeks take turns with weeks 3 to 8 of a second port, whose memory counts too."""
    old, young = (ds.PortModel(ds.Scenario.load("san-pedro-bay-full")) for _ in range(2))
    earlier = watch.step(old, 365 - 42)
    watch.step(young, 14)
    early, late = zip(*[(watch.step(young), watch.step(old)) for _ in range(6)], strict=True)
    print(f"days  15 to  56 {Timing.total(early)}\ndays 324 to 365 {Timing.total(late)}")
    ratios = [b.ms_a_move / a.ms_a_move for a, b in zip(early, late, strict=True)]
    print(f"Late against early: {fmean(ratios):.2f} times, with a deviation of {stdev(ratios):.2f} by week")
    whole, stepping_gb = Timing.total([earlier, *late]), peak_gb()
    rows = sum(len(table) for table in old.results().tables.values())
    print(f"The year: {whole.gate_moves:,} gate moves in {whole.seconds / 60:.1f} minutes")
    print(f"{stepping_gb:.2f} GB at most, and {peak_gb():.2f} GB with all {rows:,} rows as data frames")


if __name__ == "__main__":
    parts = {"scale": scale, "gridlock": gridlock, "year": year}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts, default="scale")
    part = parts[parser.parse_args().part]
    ds.run(days=2)  # Loads the compiled search, outside the timings.
    part(Stopwatch())
