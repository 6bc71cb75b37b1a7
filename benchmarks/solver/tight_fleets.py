"""Days whose trucks only just suffice: python benchmarks/solver/tight_fleets.py FOLDER SEED...

A search serves as many as it can of too many optional jobs. Those that it serves become required, and the
others are then added one by one, wherever a further search finds room. Its last plan shows that all fit.
"""

import json
import sys
from pathlib import Path

import numpy as np
from generate import minutes

from draysim import solver

JOBS_ON_OFFER_FOR_EACH_TRUCK = 13
MOVES = 200_000


def day_of(name, sites, opens, window, trucks, penalty=None):
    hauls = np.ceil(minutes(sites, (30, 30))).astype(int).tolist()
    job = {"service": 25, "gate_offset": None} | ({"penalty": penalty} if penalty else {})
    return {
        "format": "draysim-problem/1",
        "name": name,
        "jobs": [{"id": f"j{k}", "earliest": at, "latest": at + window} | job for k, at in opens.items()],
        "transfer": np.ceil(minutes(sites[:, None], sites)).astype(int).tolist(),
        "fleets": [{"id": "yard", "trucks": trucks, "weight": 1, "latest": 540, "out": hauls, "back": hauls}],
        "periods": [],
    }


def tight_day(seed):
    """A problem of 70 to 110 jobs, and a plan that serves them all."""
    rng, name = np.random.default_rng(seed), f"tight-{seed}"
    trucks, window = int(rng.integers(6, 10)), int(rng.choice([45, 60, 90]))
    sites = rng.uniform(0, 60, (JOBS_ON_OFFER_FOR_EACH_TRUCK * trucks, 2))
    opens = dict(enumerate(rng.integers(30, 430 - window // 2, len(sites)).tolist()))
    offer = solver.problem_from_dict(day_of(name, sites, opens, window, trucks, penalty=300))
    plan = solver.solve(offer, iterations=MOVES)
    served = [k for k in opens if f"j{k}" not in plan.unserved]

    def day(jobs):
        return day_of(name, sites[jobs], {k: opens[k] for k in jobs}, window, trucks)

    for extra in sorted(opens.keys() - served):
        fuller = solver.solve(solver.problem_from_dict(day([*served, extra])), iterations=MOVES, start=plan)
        if not fuller.unserved:
            served, plan = [*served, extra], fuller
    return day(served), {"routes": solver.plan_to_dict(plan)["routes"], "unserved": []}


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    for seed in map(int, sys.argv[2:]):
        for suffix, content in zip((".json", ".plan.json"), tight_day(seed), strict=True):
            Path(sys.argv[1], f"tight-{seed}{suffix}").write_text(json.dumps(content, separators=(",", ":")))
