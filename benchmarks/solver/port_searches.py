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


def saved_searches(scenario, count, weeks=range(2, 3)):
    """Evenly spaced morning searches from some weeks of a run, each with the plan that the run used."""
    from draysim.agents.firm.planning import dispatcher

    model, saved = ds.PortModel(scenario, seed=1), []

    def noting(problem, **options):
        plan = solver.solve(problem, **options)
        if options["start"] is None and len(problem.jobs) >= 10 and (model.day + 6) // 7 in weeks:
            saved.append((problem, plan, options["iterations"]))
        return plan

    with patch.object(dispatcher, "solve", noting):
        for _ in range(7 * weeks[-1]):
            model.step()
    return saved[:: max(1, len(saved) // count)][:count]


def port():
    """Weeks 3 to 10 are those that `releases.py` times."""
    base = ds.Scenario.load()
    tight = base.replace({"terminal.quota.policy": "fixed", "terminal.quota.per_period": 18})
    ports = {"Default port": (base, 60, range(3, 11)), "Tight quotas": (tight, 20, range(2, 3))}
    for label, (scenario, count, weeks) in ports.items():
        gaps, to_exact, shares, searches = [], [], [], saved_searches(scenario, count, weeks)
        for problem, plan, moves in searches:
            longer = solver.solve(problem, iterations=100 * moves)
            best = solver.solve_exact(problem, seconds=1, start=longer)
            gaps.append(suite.gap_percent(plan.cost, longer.cost))
            to_exact.append(suite.gap_percent(plan.cost, best.cost))
            # Penalties that no plan avoids swell the cost, so the excess is also set against the tours alone.
            penalties = sum(job.penalty or 0 for job in problem.jobs if job.id in longer.unserved)
            shares.append((plan.cost - longer.cost, longer.cost - penalties))
        sizes = [len(problem.jobs) for problem, _, _ in searches]
        excess, tours = map(sum, zip(*shares, strict=True))
        print(
            f"{label}: {min(sizes)} to {max(sizes)} jobs, {spread(gaps)}, standard error "
            f"{stdev(gaps) / len(gaps) ** 0.5:.2f}; {100 * excess / tours:.2f}% of the tours' cost; "
            f"{1000 * median(plan.seconds for _, plan, _ in searches):.1f} ms\n"
            f"    After a second of exact mode too: {spread(to_exact)}"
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
