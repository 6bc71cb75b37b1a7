"""DraySim and PyVRP side by side, in turn in one process. Writes runs.csv, table.md and gap-against-time.png.

python start.py --group bench python benchmarks/solver/compare.py --out bench-results
"""

import argparse
import sys
from pathlib import Path
from time import perf_counter, process_time

import numpy as np
import pandas as pd
import suite
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator

from draysim.solver import warm_up

try:
    import peer
except ModuleNotFoundError as error:
    sys.exit(f"{error.name} is not installed. Put `--group bench` after `python start.py`.")

SOLVERS = {"DraySim": suite.search, "PyVRP": peer.solve}
SMALL = 20
"""Problems of up to this many jobs are left out of the long runs and the plot."""


def race(options):
    for problem, best in suite.problems(options.problems):
        name, jobs = problem["name"], len(problem["jobs"])
        print(name, file=sys.stderr, flush=True)
        trials = [(limit, seed) for limit in options.seconds for seed in range(options.seeds)]
        if options.long and jobs > SMALL:
            trials.append((options.long, 0))
        for limit, seed in trials:
            for solver in SOLVERS if peer.can_express(problem) else ["DraySim"]:
                plan = SOLVERS[solver](problem, limit, seed)
                cost = suite.refereed_cost(problem, plan)
                yield {
                    "problem": name,
                    "jobs": jobs,
                    "best_known": best,
                    "solver": solver,
                    "limit": limit,
                    "seed": seed,
                    "seconds": plan["seconds"] if plan else np.nan,
                    "cost": cost,
                    "gap_percent": suite.gap_percent(cost, best),
                }


def common(runs):
    """The runs on larger problems that both solvers can take."""
    return runs[(runs["jobs"] > SMALL) & runs["problem"].isin(runs["problem"][runs["solver"] == "PyVRP"])]


def table(runs):
    """Mean gaps in per cent at the two longest limits. `failed` marks a run that did not serve every job."""
    columns = [(solver, limit) for limit in sorted(set(runs["limit"]))[-2:] for solver in SOLVERS]

    def line(label, best, some, statistic="mean"):
        gaps = some.groupby(["solver", "limit"])["gap_percent"].agg(statistic)
        cells = [f"{gaps[key]:.2f}".replace("inf", "failed") if key in gaps else "" for key in columns]
        return [label, best, *cells]

    larger = runs[runs["jobs"] > SMALL]
    lines = [
        ["Problem", "Best known", *(f"{solver}, {limit:g} s" for solver, limit in columns)],
        ["---", *["--:"] * (1 + len(columns))],
        *(
            line(f"`{name}`", f"{some['best_known'].iloc[0]:,.0f}", some)
            for name, some in runs.groupby("problem", sort=False)
        ),
        line(f"Mean, above {SMALL} jobs", "", larger[larger["solver"] == "DraySim"]),
        line("Mean of those that both can solve", "", common(runs)),
        line("Worst single run", "", runs, "max"),
    ]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def plot(runs):
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes, runs = figure.subplots(), common(runs)
    for (solver, some), colour in zip(runs.groupby("solver"), ("C0", "C1"), strict=False):
        gaps = some.groupby(["limit", "problem"])["gap_percent"].mean().unstack().replace(np.inf, np.nan)
        axes.plot(gaps, color=colour, alpha=0.25, linewidth=0.8)
        axes.plot(gaps.mean(axis=1, skipna=False), "o-", color=colour, linewidth=2.2, label=solver)
    axes.set_xscale("log")
    axes.set_yscale("symlog", linthresh=1)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_major_locator(FixedLocator([-2, -1, 0, 0.5, 1, 2, 5, 10, 20]))
    axes.set(xlabel="Time limit (s)", ylabel="Gap to the best known cost (%)")
    axes.set_title(f"Mean of {runs['problem'].nunique()} problems, and each one in a thin line")
    axes.grid(alpha=0.3)
    axes.legend()
    return figure


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--problems", type=Path, default=suite.FOLDER, help="a folder with a reference.csv")
    parser.add_argument("--seconds", type=float, nargs="+", default=[0.03, 0.1, 0.3, 1], help="time limits")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--long", type=float, default=10, help="one more limit, for one seed; 0 for none")
    options = parser.parse_args()
    if not (options.problems / "reference.csv").is_file():
        parser.error(f"{options.problems} has no reference.csv, with columns problem and best_known")
    if options.seeds < 1 or min(options.seconds) <= 0 or options.long < 0:
        parser.error("give at least one seed, and time limits above 0")
    options.out.mkdir(parents=True, exist_ok=True)

    warm_up(exact=True)
    began, used = perf_counter(), process_time()
    runs = pd.DataFrame(race(options))
    share = (process_time() - used) / (perf_counter() - began)
    runs.to_csv(options.out / "runs.csv", index=False)
    (options.out / "table.md").write_text(table(runs), encoding="utf-8")
    plot(runs).savefig(options.out / "gap-against-time.png", dpi=110)
    print(table(runs))
    print(f"The solvers had {share:.0%} of one core")
    for limit, own in runs[runs["solver"] == "DraySim"].groupby("limit")["seconds"]:
        print(f"Given {limit:g} s, DraySim took {own.min() / limit:.1%} to {own.max() / limit:.1%} of it")


if __name__ == "__main__":
    main()
