"""How well `calibrate`, `optimize` and `sensitivity` do where the right answer is known.

python start.py python benchmarks/decisions.py [calibrate] [optimize] [sensitivity]
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import draysim as ds
from draysim.environment.scenario.scenario import value_of

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from deciding import gate_log
from ports import tiny

PORT = tiny({"warmup_days": 7, "planning.effort": 0.05})
COST, DAYS = "total_cost_usd_per_order", 21
HIDDEN = {
    "demand.orders_per_day": (24, 36),
    "terminal.handling.pick_loaded_minutes": (15, 60),
    "terminal.handling.drop_loaded_minutes": (10, 35),
    "terminal.handling.gate_minutes": (2, 8),
    "terminal.service_spread": (0.3, 0.8),
    "yards.empties_off_terminal_share": (0.3, 0.9),
}
GRID = {
    "chassis.model": [
        "ocean-carrier",
        "coop",
        "rental-on-terminal",
        "rental-off-terminal",
        "terminal",
        "motor-carrier",
    ],
    "chassis.fleet": [50, 75, 100, 150, 225],
    "terminal.cranes": [1, 2, 3],
    "terminal.closes_hour": [14, 17],
}
GRID_SEEDS = 3


def calibrate(ports=6):
    """Hidden ports are drawn at random, and each is fitted to six weeks of its log, with no key named."""
    rng, rows, fits = np.random.default_rng(1), [], []
    for number in range(ports):
        hidden = PORT.replace({key: round(rng.uniform(*ends), 2) for key, ends in HIDDEN.items()})
        with TemporaryDirectory() as folder:
            gate_log(ds.run(hidden, days=49, seed=1000 + number)).to_csv(
                log := Path(folder, "log.csv"), index=False
            )
            found = ds.calibrate(PORT, log, days=49, seed=1 + number)
        fits.append(found.fits)
        rows.append(found.fitted.assign(truth=[value_of(hidden, key) for key in found.fitted["key"]]))
    table = pd.concat(rows).eval("covered = low <= truth <= high")
    for when, column in (("before", "before"), ("after", "value")):
        table[f"error_{when}"] = (table[column] / table["truth"] - 1).abs()
    print(
        table.groupby("key")[["settled", "covered", "error_before", "error_after"]]
        .mean()
        .round(2)
        .to_string()
    )
    print(table.groupby("settled")["covered"].agg(["sum", "size"]))
    print(f"{sum(fits)} of {ports} pass the check on the days held back")


def optimize(searches=6):
    """Each search's choice and the grid's are then run on seeds that neither has seen."""
    grid = ds.sweep(PORT, GRID, days=DAYS, replications=GRID_SEEDS, keep="none").summary
    means = grid.groupby(list(GRID))[COST].mean()
    choices = {"grid": dict(zip(GRID, pd.Series(means.idxmin(), dtype=object).tolist(), strict=True))}
    for number in range(1, searches + 1):
        choices[f"search {number}"] = ds.optimize(
            PORT, GRID, days=DAYS, runs=len(grid) // 5, seed=100 * number
        ).best
    found = ds.compare(
        {name: PORT.replace(best) for name, best in choices.items()}, days=DAYS, replications=20, seed=5000
    )
    print(
        f"{len(grid)} runs in the grid, whose median cell costs {means.median() / means.min() - 1:.1%} "
        "over its best"
    )
    print(pd.DataFrame(choices).T.to_string())
    gaps = found.differences.query("metric == @COST")
    print(gaps[["scenario", "baseline", "percent", "low", "high", "verdict"]].round(2).to_string())


def sensitivity(analyses=5):
    """A second lane costs what a lane costs, and saves little. The price of a lane should stand out."""
    for number in range(1, analyses + 1):
        port = PORT.replace({"adaptation.manning": False})
        found = ds.sensitivity(port, {"terminal.lanes": [1, 2]}, days=DAYS, seed=100 * number)
        print(
            found.ranking.head(4)[["key", "finding", "weight"]].round(1).to_string(),
            f"\nlead {found.lead:.1f}",
        )


if __name__ == "__main__":
    for name in sys.argv[1:] or ("calibrate", "optimize", "sensitivity"):
        {"calibrate": calibrate, "optimize": optimize, "sensitivity": sensitivity}[name]()
