"""The benchmark problems, their best known costs, and the refereeing of a plan."""

import csv
from math import inf
from pathlib import Path
from statistics import fmean, median

import referee

from draysim import solver

FOLDER = Path(__file__).parent / "problems"

FRESH_SEED = 2000
"""Tune on other seeds than this and the next few."""


def problems(folder=FOLDER):
    """Each problem that the folder's reference.csv lists, with its best known cost."""
    with (folder / "reference.csv").open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            problem = referee.load(folder / f"{row['problem']}.json")
            yield problem | {"name": row["problem"]}, float(row["best_known"])


def search(problem, seconds, seed=0):
    return solver.plan_to_dict(solver.solve(solver.problem_from_dict(problem), seconds=seconds, seed=seed))


def refereed_cost(problem, plan):
    """Infinite if there is no plan, or it leaves a job. A plan that breaks a rule stops the benchmark."""
    if plan is None:
        return inf
    cost = referee.check(problem, plan)
    return inf if plan["unserved"] else cost


def spread(gaps):
    return f"mean gap {fmean(gaps):.2f}%, median {median(gaps):.2f}%, worst {max(gaps):.2f}%, of {len(gaps)}"


def gap_percent(cost, best):
    return 100 * (cost / best - 1)
