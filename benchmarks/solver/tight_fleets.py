"""Days whose trucks only just suffice. Each is built around a plan that serves every job."""

import numpy as np

DAY_MINUTES = 540
SERVICE_MINUTES = 25


def tight_day(trucks, window, seed):
    """The problem, and its plan. Each truck drives to random places until its day is full."""
    rng, places, starts, sizes = np.random.default_rng([trucks, window, seed]), [], [], []
    depot = np.array([30, 30])

    def minutes(a, b):
        return np.ceil(np.linalg.norm(a - b, axis=-1)).astype(int)

    for _ in range(trucks):
        here, clock, size = depot, 0, 0
        for place in rng.uniform(0, 60, (40, 2)):
            start = clock + int(minutes(here, place))
            if start + SERVICE_MINUTES + minutes(place, depot) <= DAY_MINUTES:
                places.append(place)
                starts.append(start)
                here, clock, size = place, start + SERVICE_MINUTES, size + 1
        sizes.append(size)

    order = rng.permutation(len(places))
    opens = np.maximum(starts - rng.integers(0, window + 1, len(starts)), 0).tolist()
    sites = np.array(places)[order]
    hauls = minutes(sites, depot).tolist()
    problem = {
        "format": "draysim-problem/1",
        "name": f"tight-{trucks}-trucks-{window}-minutes-seed-{seed}",
        "jobs": [
            {"id": f"j{k}", "earliest": opens[k], "latest": opens[k] + window, "service": SERVICE_MINUTES}
            for k in order.tolist()
        ],
        "transfer": minutes(sites[:, None], sites).tolist(),
        "fleets": [{"id": "yard", "trucks": trucks, "latest": DAY_MINUTES, "out": hauls, "back": hauls}],
    }
    tours = np.split(np.arange(len(places)), np.cumsum(sizes)[:-1])
    visits = [[{"job": f"j{k}", "start": starts[k]} for k in tour.tolist()] for tour in tours]
    return problem, {"routes": [{"fleet": "yard", "visits": tour} for tour in visits], "unserved": []}
