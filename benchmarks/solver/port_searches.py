"""Searches saved from runs of the port, and what the simulation's effort makes of them."""

from itertools import product
from statistics import median, stdev
from time import process_time
from unittest.mock import patch

import suite
from generate import ONE_GATE_FAMILIES, generate
from suite import spread

import draysim as ds
from draysim import solver

try:
    from draysim.agents.planning import dispatcher
except ImportError:  # an older version, run as a baseline
    from draysim.agents import dispatch as dispatcher

LEAST_REFERENCE_MOVES = 10_000
"""For each job."""


def saved_searches(scenario, count):
    """Evenly spaced morning searches of a run's second week, each with the plan that the run used."""
    model, saved = ds.PortModel(scenario), []

    def noting(problem, **options):
        plan = solver.solve(problem, **options)
        if options["start"] is None and len(problem.jobs) >= 10:
            saved.append((problem, plan, options["iterations"]))
        return plan

    for _ in range(7):
        model.step()
    with patch.object(dispatcher, "solve", noting):
        for _ in range(7):
            model.step()
    return saved[:: max(1, len(saved) // count)][:count]


def port():
    base = ds.Scenario.load()
    tight = base.replace({"terminal.quota.policy": "fixed", "terminal.quota.per_period": 18})
    for label, scenario in {"Default port": base, "Tight quotas": tight}.items():
        gaps, shares, proven, searches = [], [], 0, saved_searches(scenario, 20)
        for problem, plan, moves in searches:
            longer = solver.solve(
                problem, iterations=max(100 * moves, LEAST_REFERENCE_MOVES * len(problem.jobs))
            )
            best = solver.solve_exact(problem, seconds=3, start=longer)
            proven += best.proven
            # Penalties that no plan avoids swell the cost, so the excess is also set against the tours alone.
            tours = best.cost - sum(job.penalty or 0 for job in problem.jobs if job.id in best.unserved)
            gaps.append(suite.gap_percent(plan.cost, best.cost))
            shares.append((plan.cost - best.cost, tours))
        sizes = [len(problem.jobs) for problem, _, _ in searches]
        excess, tours = map(sum, zip(*shares, strict=True))
        print(
            f"{label}: {min(sizes)} to {max(sizes)} jobs, {spread(gaps)}, {proven} proven; "
            f"{100 * excess / tours:.2f}% of the tours' cost; "
            f"{1000 * median(plan.seconds for _, plan, _ in searches):.1f} ms"
        )


def memory():
    """What the tabu list and the reaction are worth. It reaches into the solver, so it needs this version."""
    from draysim.solver import tuning

    variants = {"Both": {}, "No reaction": {"reactive": False}, "Neither": {"reactive": False, "tabu": False}}
    variants["No tabu list"] = {"tabu": False}
    groups = {
        "Port": [problem for problem, _, _ in saved_searches(ds.Scenario.load(), 20)],
        "Generated": [
            solver.problem_from_dict(generate(family, jobs, suite.FRESH_SEED))
            for family in ONE_GATE_FAMILIES
            for jobs in (20, 50, 100)
        ],
    }
    for group, problems in groups.items():
        for effort, seeds in ((1, 10), (10, 2)):
            gaps, seconds = {name: [] for name in variants}, dict.fromkeys(variants, 0.0)
            for problem in problems:
                moves, costs = effort * solver.default_iterations(len(problem.jobs)), []
                for seed, (name, off) in product(range(seeds), variants.items()):
                    with patch.dict(tuning.WITH_SHIFTS, off), patch.dict(tuning.WITHOUT_SHIFTS, off):
                        began = process_time()
                        costs.append(
                            (name, solver.solve(problem, iterations=moves, seed=seed).history.best[-1])
                        )
                        seconds[name] += process_time() - began
                least = min(cost for _, cost in costs)
                for name, cost in costs:
                    gaps[name].append(suite.gap_percent(cost, least))
            print(f"{group} days, effort {effort}, above the best of these runs:")
            for name, some in gaps.items():
                error = stdev(some) / len(some) ** 0.5
                print(f"    {name}: {spread(some)}, standard error {error:.2f}; {seconds[name]:.1f} s of CPU")
