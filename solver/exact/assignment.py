"""A quick lower bound, for when column generation has not come near its end.

It has a module of its own because scipy is slow to import.
"""

from math import inf

import numpy as np
from scipy.optimize import linear_sum_assignment

from draysim.solver.kernel.network import Network
from draysim.solver.kernel.spans import NEVER


def assignment_bound(network: Network, failures: int) -> float:
    """No plan that leaves at most `failures` required jobs costs less than this.

    Each job is given one successor: directly, or by way of a base. Waiting, shifts and stocks are ignored,
    and each arc is driven by whichever fleet does it cheapest.
    """
    jobs, arcs = len(network.job_costs), network.arcs
    arc_costs = np.where(arcs["latest"] > -NEVER, arcs["cost"], inf)
    minutes = np.where(arcs["latest"] > -NEVER, arcs["minutes"], 0)
    direct, out, back = np.full((jobs, jobs), inf), np.full(jobs, inf), np.full(jobs, inf)
    for f in np.flatnonzero(network.stocks[network.fleets["stock"]]):
        base, costs = network.fleets["base"][f], arc_costs + network.fleets["weight"][f] * minutes
        costs[:, :jobs] += network.job_costs[:, f]
        direct = np.minimum(direct, costs[:jobs, :jobs])
        out, back = np.minimum(out, costs[base, :jobs]), np.minimum(back, costs[:jobs, base])

    # A job that is left is its own successor, at its penalty. A required one is paired with a spare row
    # and a spare column, for nothing.
    nodes = network.nodes[:jobs]
    np.fill_diagonal(direct, np.where(nodes["required"], inf, nodes["penalty"]))
    table = np.zeros((jobs + failures, jobs + failures))
    table[:jobs, :jobs] = np.minimum(direct, back[:, None] + out)
    spare = np.where(nodes["required"], 0, inf)
    table[jobs:, :jobs], table[:jobs, jobs:] = spare, spare[:, None]
    return float(table[linear_sum_assignment(table)].sum())
