"""What the side-by-side table leaves out: python benchmarks/solver/targets.py PART

brief   a tenth of a second on newly drawn days, against exact mode's plan
effort  the 50-job problems, at the default count of moves, and at multiples of it
exact   exact mode on the twenty problems
fresh   one second on newly drawn days, against exact mode's lower bound
gates   one second on days at three terminals, stored and newly drawn, against their optima
large   1,000 jobs in 10 s, beside PyVRP (put `--group bench` after `python start.py`)
memory  the search with its tabu list and its reaction switched off
port    problems saved from a run of the default port, at the simulation's effort
tight   two seconds on days whose trucks only just suffice
"""

import argparse
import resource
import sys
from itertools import chain, product
from math import inf
from statistics import fmean
from time import perf_counter, process_time

import referee
import suite
from generate import ONE_GATE_FAMILIES, generate
from port_searches import memory, port
from suite import FRESH_SEED, spread

from draysim import solver


def effort():
    days = [(problem, best) for problem, best in suite.problems() if len(problem["jobs"]) == 50]
    for times in (1, 2, 4):
        moves, gaps, seconds = times * solver.default_iterations(50), {}, []
        for problem, best in days:
            parsed = solver.problem_from_dict(problem)
            for seed in range(20):
                began = process_time()
                plan = solver.solve(parsed, iterations=moves, seed=seed)
                seconds.append(process_time() - began)
                cost = suite.refereed_cost(problem, solver.plan_to_dict(plan))
                gaps.setdefault(problem["name"], []).append(suite.gap_percent(cost, best))
        print(f"{moves:,} moves, {1000 * fmean(seconds):.1f} ms of CPU: {spread([*chain(*gaps.values())])}")
        print("   ", ", ".join(f"{name} {fmean(some):.2f}%" for name, some in gaps.items()))


def prove(problem, seconds):
    plan = solver.solve_exact(solver.problem_from_dict(problem), seconds=seconds)
    return plan, suite.refereed_cost(problem, solver.plan_to_dict(plan))


def exact():
    for problem, best in suite.problems():
        plan, cost = prove(problem, 60)
        assert plan.lower_bound <= best + 1e-3, "the bound is above a known plan"
        print(
            f"{problem['name']}: cost {cost:,.0f}, bound {plan.lower_bound:,.0f}, best known {best:,.0f}, "
            f"{'proven' if plan.proven else 'not proven'} in {plan.seconds:.1f} s"
        )


def fresh():
    gaps = {"10 and 20 jobs": [], "50 to 200 jobs": []}
    for family in ONE_GATE_FAMILIES:
        for jobs, days in {10: 3, 20: 3, 50: 2, 100: 2, 200: 1}.items():
            for seed in range(FRESH_SEED, FRESH_SEED + days):
                problem = generate(family, jobs, seed)
                proof, _ = prove(problem, 15)
                if proof.proven and proof.unserved:
                    print(f"{problem['name']}: no plan serves every job")
                    continue
                cost = suite.refereed_cost(problem, suite.search(problem, seconds=1))
                gap = suite.gap_percent(cost, proof.lower_bound)
                if proof.proven:
                    gaps["10 and 20 jobs" if jobs <= 20 else "50 to 200 jobs"].append(gap)
                against = "optimum" if proof.proven else f"bound (exact mode's plan: {proof.cost:,.0f})"
                print(
                    f"{problem['name']}: {cost:,.0f}, {gap:.2f}% above the {against}, {proof.seconds:.1f} s"
                )
    for sizes, some in gaps.items():
        print(f"{sizes}, where the optimum is proven: {spread(some)}")


def brief():
    gaps = {}
    for family, jobs, day in product(ONE_GATE_FAMILIES, (50, 100, 200), range(2)):
        problem = generate(family, jobs, FRESH_SEED + day)
        _, best = prove(problem, jobs / 25)
        if best == inf:
            print(f"{problem['name']}: exact mode's plan leaves jobs, so the day is left out")
            continue
        costs = [suite.refereed_cost(problem, suite.search(problem, 0.1, seed)) for seed in range(5)]
        some = [suite.gap_percent(cost, min(best, *costs)) for cost in costs]
        for group in ("All", f"{jobs} jobs", family):
            gaps.setdefault(group, []).extend(some)
    for group, some in sorted(gaps.items()):
        print(f"{group}: {spread([gap for gap in some if gap < inf])}; {some.count(inf)} more left jobs")


def tight():
    for path in sorted((suite.FOLDER / "tight").glob("*.plan.json")):
        problem = referee.load(path.with_name(path.name.replace(".plan", "")))
        planned = sum(len(route["visits"]) for route in referee.load(path)["routes"])
        assert planned == len(problem["jobs"]), "the stored plan leaves jobs"
        parsed = solver.problem_from_dict(problem)
        left = [len(solver.solve(parsed, seconds=2, seed=seed).unserved) for seed in range(3)]
        print(f"{path.name.removesuffix('.plan.json')}: of {len(parsed.jobs)} jobs, three seeds left {left}")


def gates():
    def gaps_of(problem, best, seeds):
        costs = [suite.refereed_cost(problem, suite.search(problem, 1, seed)) for seed in range(seeds)]
        return [suite.gap_percent(cost, best) for cost in costs]

    for problem, best in suite.problems(suite.FOLDER / "gates"):
        proof, _ = prove(problem, 10)
        found = f"{proof.cost:,.0f}, {'proven' if proof.proven else 'not proven'} in {proof.seconds:.1f} s"
        print(f"{problem['name']}: optimum {best:,.0f}, {spread(gaps_of(problem, best, 5))}; exact {found}")
    for jobs in (20, 50, 100):
        gaps = {"optimum": [], "lower bound": []}
        for seed in range(FRESH_SEED, FRESH_SEED + 8):
            problem = generate("gates", jobs, seed)
            proof, _ = prove(problem, 10)
            if proof.unserved:
                print(f"{problem['name']}: exact mode's plan leaves jobs, so the day is left out")
                continue
            gaps["optimum" if proof.proven else "lower bound"] += gaps_of(problem, proof.lower_bound, 2)
        for against, some in gaps.items():
            if some:
                print(f"New days of {jobs} jobs, against the {against}: {spread(some)}")


def large():
    import peer

    days = [generate(family, 1000, FRESH_SEED) for family in ONE_GATE_FAMILIES]

    def report(name, search, problem):
        plan = search(problem, 10, 0)
        took = f" in {plan['seconds']:.2f} s" if plan else ""
        print(f"{problem['name']}, {name}: {suite.refereed_cost(problem, plan):,.0f}{took}")

    for problem in days:
        report("DraySim", suite.search, problem)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"Peak memory of the whole process: {peak:.0f} MB")
    for problem in filter(peer.can_express, days):
        report("PyVRP", peer.solve, problem)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (brief, effort, exact, fresh, gates, large, memory, port, tight)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=parts)
    chosen = parts[parser.parse_args().part]
    sys.stdout.reconfigure(line_buffering=True)
    solver.warm_up(exact=True)
    began, used = perf_counter(), process_time()
    chosen()
    print(f"This had {(process_time() - used) / (perf_counter() - began):.0%} of one core")
