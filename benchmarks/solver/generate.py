"""Draw a problem of any size from a benchmark family: four after Shiri (2018, chapters 3 to 5), and `gates`.

    python benchmarks/solver/generate.py FAMILY JOBS [SEED] > problem.json

The maps and handling times are assumptions where the dissertation gives none. Minutes are straight
lines, rounded. A `quota` or `gates` day is not certain to have a plan that serves every job.
"""

import json
import sys
from math import ceil

import numpy as np

ONE_GATE_FAMILIES = ("quota", "pool", "hired", "drop")
FAMILIES = (*ONE_GATE_FAMILIES, "gates")
WINDOW = 240
HOME_DETOUR = 70
"""Minutes from the company's depot to the owner-operators' homes."""


def minutes(a, b):
    return np.linalg.norm(np.subtract(a, b), axis=-1)


def problem(name, ids, earliest, latest, service, transfer, fleets, offsets=None, periods=()):
    def whole(values):
        return np.rint(values).astype(int).tolist()

    np.fill_diagonal(transfer, 0)
    offsets = [None] * len(ids) if offsets is None else whole(offsets)
    jobs = zip(ids, whole(earliest), whole(latest), whole(service), offsets, strict=True)
    return {
        "format": "draysim-problem/1",
        "name": name,
        "jobs": [
            dict(
                zip(
                    ("id", "earliest", "latest", "service", "gate_offset"), (f"{kind}{k}", *rest), strict=True
                )
            )
            for k, (kind, *rest) in enumerate(jobs, 1)
        ],
        "transfer": whole(transfer),
        "fleets": [
            {"id": fleet, "trucks": trucks, "weight": weight, "out": whole(out), "back": whole(back)}
            for fleet, trucks, weight, out, back in fleets
        ],
        "periods": list(periods),
    }


def two_fleets(trucks, weight, out, back):
    hired = ("owner-operators", len(out), weight, out + HOME_DETOUR, back + HOME_DETOUR)
    return [("company", trucks, 1, out, back), hired]


def quota_day(name, jobs, rng):
    """Live imports and exports, two depots, and a fifth more slots than jobs."""
    terminal, empties, depots = (75, 0), (85, 0), ((45, 50), (115, 50))
    sites, imports = rng.uniform(0, 150, (jobs, 2)), np.arange(jobs) % 2 == 0
    haul, to_empties, packing = minutes(sites, terminal), minutes(sites, empties), rng.uniform(5, 60, jobs)
    opens = rng.uniform(0, 240, jobs)
    earliest = np.where(imports, opens - haul - 30, opens)
    after_import = np.where(imports, to_empties[:, None] + 15, minutes(sites[:, None], sites))
    after_export = np.where(imports, 0, to_empties + 15)
    fleets = [
        (
            f"depot-{k}",
            ceil(0.35 * jobs) + 1,
            1,
            np.where(imports, minutes(depot, terminal), minutes(depot, empties) + 5 + to_empties),
            np.where(
                imports, to_empties + 5 + minutes(depots, empties).min(), minutes(depots, terminal).min()
            ),
        )
        for k, depot in enumerate(depots, 1)
    ]
    quotas = np.bincount(rng.permutation(np.arange(10))[np.arange(round(1.13 * jobs + 6)) % 10], minlength=10)
    return problem(
        name,
        np.where(imports, "I", "E"),
        np.maximum(earliest, 0),
        earliest + WINDOW,
        haul + packing + 40 - 10 * imports,
        np.where(imports[:, None], after_import, after_export),
        fleets,
        offsets=np.where(imports, 0, haul + packing + 10),
        periods=({"start": 60 * p, "end": 60 * p + 60, "quota": int(quotas[p])} for p in range(10)),
    )


def gates_day(name, jobs, rng):
    """Live imports and exports at three terminals, each with its own hours and few slots to spare."""
    names, terminals = ("west", "pier", "east"), np.array([(35, 0), (60, 0), (90, 0)])
    hours = (range(10), range(1, 11), (0, 1, 2, 3, 5, 6, 7, 8, 9))
    empties, yard = (70, 10), (60, 40)
    sites, imports = rng.uniform(0, 120, (jobs, 2)), np.arange(jobs) % 2 == 0
    gate = rng.choice(3, jobs, p=rng.dirichlet([8, 8, 8]))
    haul, to_empties = minutes(sites, terminals[gate]), minutes(sites, empties)
    packing, opens = rng.uniform(5, 60, jobs), rng.uniform(0, 300, jobs)
    earliest = np.where(imports, opens - haul - 30, opens).clip(0)

    # An import runs from its terminal to its customer, and an export the other way, from an empty box.
    ends = np.where(imports[:, None], empties, terminals[gate])
    returning = np.where(imports, to_empties + 15, 0)

    def approach(places):
        fetching = minutes(places, empties) + 15 + to_empties
        return np.where(imports, minutes(places, terminals[gate]), fetching)

    transfer = returning[:, None] + approach(ends[:, None])
    transfer = np.where(imports[:, None] & ~imports, minutes(sites[:, None], sites), transfer)
    periods, spare = [], rng.uniform(1.15, 1.5)
    for g, open_hours in enumerate(hours):
        slots = np.arange(round(spare * (gate == g).sum() + 4))
        quotas = np.bincount(rng.permutation(len(open_hours))[slots % len(open_hours)], minlength=10)
        periods += [
            {"gate": names[g], "start": 60 * hour, "end": 60 * hour + 60, "quota": int(quotas[k])}
            for k, hour in enumerate(open_hours)
        ]
    day = problem(
        name,
        np.where(imports, "I", "E"),
        earliest,
        earliest + WINDOW,
        haul + packing + 40 - 10 * imports,
        transfer,
        [("yard", ceil(0.6 * jobs) + 1, 1, approach(yard), returning + minutes(ends, yard))],
        offsets=np.where(imports, 0, haul + packing + 10),
        periods=sorted(periods, key=lambda period: period["start"]),
    )
    at_gates = [job | {"gate": names[g]} for job, g in zip(day["jobs"], gate, strict=True)]
    return day | {"format": "draysim-problem/2", "jobs": at_gates}


def live_day(name, jobs, rng, carriers, trucks, extra):
    """Live loads. A chassis, and the empty on it, suit only jobs of the same size and carrier."""
    sites, imports = rng.uniform(0, 120, (jobs, 2)), np.arange(jobs) < 0.6 * jobs
    haul, kind = minutes(sites, (60, 0)), 2 * rng.integers(0, carriers, jobs) + (rng.random(jobs) < 0.25)
    same = kind[:, None] == kind
    transfer = haul[:, None] + haul + 65 + 8 * ~imports[:, None] + extra + 25 * ~same
    transfer = np.where(same & imports[:, None] & ~imports, minutes(sites[:, None], sites), transfer)
    out, back = haul + 85 + 8 * imports + extra, haul + 73 + extra * imports
    opens, service = rng.uniform(0, 240, jobs), rng.uniform(15, 70, jobs)
    fleets = two_fleets(ceil(trucks * jobs), 5, out, back)
    return problem(name, np.where(imports, "I", "E"), opens, opens + WINDOW, service, transfer, fleets)


def drop_day(name, jobs, rng):
    """Deliveries and pickups of empty and loaded containers, in equal numbers."""
    sites, kind = (
        rng.uniform(0, 120, (jobs, 2)),
        np.array(["ED", "LD", "EP", "LP"])[np.arange(jobs) * 4 // jobs],
    )
    delivers, empty = np.isin(kind, ("ED", "LD")), np.isin(kind, ("ED", "EP"))
    haul, direct = minutes(sites, (60, 0)), minutes(sites[:, None], sites) + 5
    same = np.equal.outer(*[rng.random(jobs) < 0.25] * 2)
    handling = np.where(delivers, 0, np.where(empty, 15, 45))[:, None] + np.where(delivers, 25, 5)
    transfer = haul[:, None] + haul + 10 + handling + 15 * ~same
    bobtails = delivers[:, None] & ~delivers
    street_turns = (kind == "EP")[:, None] & (kind == "ED")
    transfer = np.where(same & (bobtails | street_turns), direct, transfer)
    out, back = haul + np.where(kind == "ED", 58, 35), haul + np.where(delivers, 25, np.where(empty, 50, 85))
    opens, fleets = rng.uniform(0, 240, jobs), two_fleets(ceil(0.35 * jobs), 50, out, back)
    return problem(name, kind, opens, opens + WINDOW, np.full(jobs, 5), transfer, fleets)


def generate(family, jobs, seed=0):
    rng, name = np.random.default_rng([FAMILIES.index(family), jobs, seed]), f"{family}-{jobs}-seed-{seed}"
    if family == "quota":
        return quota_day(name, jobs, rng)
    if family == "gates":
        return gates_day(name, jobs, rng)
    if family == "drop":
        return drop_day(name, jobs, rng)
    return live_day(name, jobs, rng, *{"pool": (1, 0.45, 0), "hired": (6, 0.35, 22)}[family])


if __name__ == "__main__":
    if not 3 <= len(sys.argv) <= 4 or sys.argv[1] not in FAMILIES or not "".join(sys.argv[2:]).isdigit():
        sys.exit(f"{__doc__}\nFamilies: {', '.join(FAMILIES)}")
    print(json.dumps(generate(sys.argv[1], *map(int, sys.argv[2:]))))
