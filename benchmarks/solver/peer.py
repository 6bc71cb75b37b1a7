"""PyVRP, with its default settings, on a benchmark problem. It cannot express appointment quotas."""

import warnings
from time import perf_counter

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning


def can_express(problem):
    return all(job["gate_offset"] is None for job in problem["jobs"])


def _model(problem):
    """A depot for each fleet, then the jobs. Only duration is paid for.

    Distances are the same minutes at no cost, since PyVRP finds a job's neighbours by them.
    """
    fleets, jobs = problem["fleets"], problem["jobs"]
    bases = len(fleets)
    minutes = np.zeros((bases + len(jobs),) * 2, np.int64)
    minutes[bases:, bases:] = problem["transfer"]
    minutes[:bases, bases:] = [fleet["out"] for fleet in fleets]
    minutes[bases:, :bases] = np.transpose([fleet["back"] for fleet in fleets])
    np.fill_diagonal(minutes, 0)
    clients = [
        pyvrp.Client(
            bases + j, service_duration=job["service"], tw_early=job["earliest"], tw_late=job["latest"]
        )
        for j, job in enumerate(jobs)
    ]
    trucks = [
        pyvrp.VehicleType(
            fleet["trucks"],
            start_depot=f,
            end_depot=f,
            unit_distance_cost=0,
            unit_duration_cost=fleet["weight"],
        )
        for f, fleet in enumerate(fleets)
    ]
    places, depots = [pyvrp.Location(0, 0) for _ in minutes], [pyvrp.Depot(f) for f in range(bases)]
    return pyvrp.ProblemData(places, clients, depots, trucks, [minutes], [minutes])


def solve(problem, seconds, seed):
    """A plan in the referee's format, or None if it found no feasible one. Its set-up is not on its clock."""
    data, began = _model(problem), perf_counter()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PenaltyBoundWarning)
        result = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed, collect_stats=False)
    took = perf_counter() - began
    if not result.is_feasible():
        return None
    routes = [
        {
            "fleet": problem["fleets"][route.vehicle_type()]["id"],
            "visits": [
                {"job": problem["jobs"][stop.idx]["id"], "start": stop.start_time, "period": None}
                for stop in route
                if stop.is_client()
            ],
        }
        for route in result.best.routes()
    ]
    return {"cost": result.cost(), "routes": routes, "unserved": [], "seconds": took}
