"""Check a plan against its problem, with no code in common with the solver.

    referee.py PROBLEM.json[.gz] PLAN.json     (PLAN may be - for standard input)

Prints the recomputed cost, or the first broken rule and exits 1.
"""

import gzip
import json
import sys
from collections import Counter


class BrokenRuleError(Exception):
    pass


def require(holds, rule):
    if not holds:
        raise BrokenRuleError(rule)


def load(path):
    if path == "-":
        return json.load(sys.stdin)
    with (gzip.open if str(path).endswith(".gz") else open)(path, "rt", encoding="utf-8") as file:
        return json.load(file)


def check(problem, plan):
    """Return the plan's cost; raise BrokenRuleError if the plan breaks a constraint or misstates its cost."""
    jobs, periods, tolerance = problem["jobs"], problem["periods"], 1e-6
    index = {job["id"]: k for k, job in enumerate(jobs)}
    fleets = {fleet["id"]: fleet for fleet in problem["fleets"]}
    routes = [route for route in plan["routes"] if route["visits"]]
    listed = [visit["job"] for route in routes for visit in route["visits"]] + list(plan["unserved"])
    require(Counter(listed) == Counter(index.keys()), "every job must be listed exactly once")
    for name, used in Counter(route["fleet"] for route in routes).items():
        require(name in fleets and used <= fleets[name]["trucks"], f"fleet {name} sends out {used} trucks")

    cost, booked = 0, Counter()
    for route in routes:
        fleet, previous, done = fleets[route["fleet"]], None, None
        for visit in route["visits"]:
            k, start = index[visit["job"]], visit["start"]
            job = jobs[k]
            if previous is None:
                ready, leaves = fleet["out"][k], start - fleet["out"][k]
            else:
                ready = done + problem["transfer"][previous][k]
            require(
                start >= ready - tolerance, f"{job['id']} starts at {start}; its truck is ready at {ready}"
            )
            require(
                job["earliest"] - tolerance <= start <= job["latest"] + tolerance,
                f"{job['id']} starts at {start}, outside its window",
            )
            if job["gate_offset"] is not None:
                require(visit.get("period") in range(len(periods)), f"{job['id']} has no appointment")
                period, at_gate = periods[visit["period"]], start + job["gate_offset"]
                require(
                    period["start"] - tolerance <= at_gate <= period["end"] + tolerance,
                    f"{job['id']} reaches the gate at {at_gate}, outside its period",
                )
                require(
                    (period.get("gate") or "") == (job.get("gate") or ""),
                    f"{job['id']} is booked at another gate than its own",
                )
                booked[visit["period"]] += 1
            previous, done = k, start + job["service"]
        cost += fleet["weight"] * (done + fleet["back"][previous] - leaves)
    for k, count in booked.items():
        require(count <= periods[k]["quota"], f"period {k} has {count} bookings, over its quota")
    require(abs(cost - plan["cost"]) < 1e-3, f"the plan states cost {plan['cost']}; it costs {cost}")
    return cost


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    plan = load(sys.argv[2])
    try:
        print(f"cost {check(load(sys.argv[1]), plan)}, unserved {len(plan['unserved'])}")
    except BrokenRuleError as rule:
        sys.exit(f"broken: {rule}")
