"""Where the search looks first: each job's likeliest partners, and its cheapest fleets."""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from draysim.solver.kernel.jit import Floats, Integers, Record, Records, inlined, record
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.random_numbers import draw_rank
from draysim.solver.kernel.spans import NEVER, TOLERANCE

# An arc without its window, in a quarter of the memory. One that cannot be driven takes NEVER minutes.
LINK = record(minutes="f4", cost="f4")


PARTNERS = 40


class Shortlists(NamedTuple):
    partners: NDArray[np.uint32]
    """[job, rank]: jobs that go well just before or just after the job, best first."""
    fleets: Integers
    """[job, rank]: fleets, by the cost of serving the job alone."""
    alone: Floats
    """[job, fleet]: the cost of serving the job alone, or infinity."""
    links: Records
    """[node, node]: each arc's minutes and cost, which are enough to rule out most moves."""


@inlined
def draw_partner(tally: Record, lists: Shortlists, job: int) -> int:
    return int(lists.partners[job, draw_rank(tally, lists.partners.shape[1])])


def shortlist(network: Network) -> Shortlists:
    alone = cost_alone(network)
    fleets = np.ascontiguousarray(alone.argsort(axis=1, kind="stable"))
    links = _links(network)
    return Shortlists(_partners(network, links), fleets, alone, links)


def _links(network: Network) -> Records:
    arcs, nodes, jobs = network.arcs, network.nodes, len(network.job_costs)
    possible = (nodes["earliest"] + nodes["service"])[:, None] <= arcs["latest"] + TOLERANCE
    links = np.empty(arcs.shape, LINK)
    links["minutes"], links["cost"] = np.where(possible, arcs["minutes"], NEVER), arcs["cost"]
    links[jobs:, jobs:] = 0  # a truck that stays at home
    return links


def cost_alone(network: Network) -> Floats:
    jobs, fleets = len(network.job_costs), network.fleets
    out, back = network.arcs[jobs:, :jobs].T, network.arcs[:jobs, jobs:]
    earliest, home_by = np.maximum(fleets["earliest"], out["earliest"]), back["latest"] - out["minutes"]
    wait = np.maximum(earliest, back["earliest"] - out["minutes"]) - np.minimum(out["latest"], home_by)
    minutes = out["minutes"] + back["minutes"] + np.maximum(wait, 0)
    possible = (fleets["earliest"] <= out["latest"] + TOLERANCE) & (earliest <= home_by + TOLERANCE)
    possible &= minutes <= fleets["shift_minutes"] + TOLERANCE
    cost = fleets["weight"] * minutes + out["cost"] + back["cost"] + network.job_costs
    return np.ascontiguousarray(np.where(possible, cost, inf))


def _partners(network: Network, links: Records) -> NDArray[np.uint32]:
    """Rank pairs of jobs by how much quicker the arc between them is than is usual for either."""
    jobs = len(network.job_costs)
    nodes, minutes = network.nodes[:jobs], links["minutes"][:jobs, :jobs].copy()
    possible = minutes < NEVER
    wait = network.arcs["earliest"][:jobs, :jobs] - (nodes["latest"] + nodes["service"])[:, None]
    minutes += np.maximum(wait, 0, dtype=np.float32)
    for axis in (0, 1):
        minutes *= possible
        minutes -= minutes.sum(axis, keepdims=True) / np.maximum(
            possible.sum(axis, keepdims=True), 1, dtype="f4"
        )
    minutes[~possible] = NEVER
    minutes = np.minimum(minutes, minutes.T)
    np.fill_diagonal(minutes, 2 * NEVER)
    return _least(minutes, min(PARTNERS, max(jobs - 1, 1)))


def _least(minutes: NDArray[np.float32], count: int) -> NDArray[np.uint32]:
    """Return [row, rank]: the columns of fewest whole minutes. A row breaks ties from its own column on."""
    size, rows = len(minutes), np.arange(len(minutes))[:, None]
    keys = minutes.astype(np.int64) * size + (rows.T - rows + size * (rows > rows.T))
    keys.sort(axis=1)  # several times as fast as a stable argsort
    return ((keys[:, :count] + rows) % size).astype(np.uint32)
