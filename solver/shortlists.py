"""Where the search looks first: each job's likeliest partners, and its cheapest fleets."""

from math import inf

import numpy as np

from draysim.solver.kernel.compiling import Floats, Records
from draysim.solver.kernel.insertion import Shortlists
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.spans import NEVER, TOLERANCE

PARTNERS = 40


def shortlist(network: Network) -> Shortlists:
    alone = _cost_alone(network)
    fleets = np.ascontiguousarray(alone.argsort(axis=1, kind="stable"))
    return Shortlists(_partners(network), fleets, alone)


def _cost_alone(network: Network) -> Floats:
    jobs, fleets = len(network.job_costs), network.fleets
    out, back = network.arcs[jobs:, :jobs].T, network.arcs[:jobs, jobs:]
    earliest, home_by = np.maximum(fleets["earliest"], out["earliest"]), back["latest"] - out["minutes"]
    wait = np.maximum(earliest, back["earliest"] - out["minutes"]) - np.minimum(out["latest"], home_by)
    minutes = out["minutes"] + back["minutes"] + np.maximum(wait, 0)
    possible = (fleets["earliest"] <= out["latest"] + TOLERANCE) & (earliest <= home_by + TOLERANCE)
    possible &= minutes <= fleets["shift_minutes"] + TOLERANCE
    cost = fleets["weight"] * minutes + out["cost"] + back["cost"] + network.job_costs
    return np.ascontiguousarray(np.where(possible, cost, inf))


def _partners(network: Network) -> Records:
    """Rank pairs of jobs by how much quicker the arc between them is than is usual for either."""
    jobs = len(network.job_costs)
    if jobs == 1:
        return np.zeros((1, 1), np.int64)
    arcs, nodes = network.arcs[:jobs, :jobs], network.nodes[:jobs]
    possible = (nodes["earliest"] + nodes["service"])[:, None] <= arcs["latest"] + TOLERANCE
    wait = np.maximum(arcs["earliest"] - (nodes["latest"] + nodes["service"])[:, None], 0)
    minutes = np.where(possible, arcs["minutes"] + wait, 0)
    for axis in (0, 1):
        usual = minutes.sum(axis, keepdims=True) / np.maximum(possible.sum(axis, keepdims=True), 1)
        minutes = np.where(possible, minutes - usual, 0)
    minutes[~possible] = NEVER
    minutes = np.minimum(minutes, minutes.T)
    np.fill_diagonal(minutes, inf)
    return np.ascontiguousarray(minutes.argsort(axis=1, kind="stable")[:, : min(PARTNERS, jobs - 1)])
