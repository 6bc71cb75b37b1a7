"""Lower bounds on the reduced cost of finishing a tour, from each job at each time of day.

The bounds let a tour repeat jobs, outlast its shift, and wait almost for nothing.
"""

from math import inf
from typing import NamedTuple

from draysim.solver.kernel.compiling import Floats, entry_point, inlined
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.spans import TOLERANCE
from draysim.solver.problem import MAX_DRAWS


class Outlook(NamedTuple):
    prices: Floats
    """The shadow price of each stock, 0 or more."""
    tolls: Floats
    """[node, node]: an arc's cost, with its limits at their price, less the prize for the next job."""
    onward: Floats
    """[interval, job]: the bound, for a job that ends no sooner than the interval starts."""
    first_minute: float
    intervals_per_minute: float


@inlined
def interval_of(outlook: Outlook, minute: float) -> int:
    interval = int((minute - outlook.first_minute) * outlook.intervals_per_minute)
    return max(0, min(interval, len(outlook.onward) - 1))


@entry_point
def set_tolls(network: Network, outlook: Outlook, prizes: Floats) -> None:
    for i in range(len(network.nodes)):
        for j in range(len(network.nodes)):
            toll = network.arcs[i, j].cost - (prizes[j] if j < len(prizes) else 0.0)
            if network.limited:
                draws = network.passages[i, j].draws
                for k in range(MAX_DRAWS):
                    toll += outlook.prices[draws[k]] if draws[k] >= 0 else 0.0
            outlook.tolls[i, j] = toll


@inlined
def _best_way_on(network: Network, outlook: Outlook, f: int, i: int, interval: int) -> tuple[float, bool]:
    """The bound for a job, and whether it rests on bounds of the same interval, which may yet fall."""
    fleet, node = network.fleets[f], network.nodes[i]
    minute = max(outlook.first_minute + interval / outlook.intervals_per_minute, node.earliest + node.service)
    home = network.arcs[i, fleet.base]
    best = (
        outlook.tolls[i, fleet.base] + fleet.weight * home.minutes
        if minute <= home.latest + TOLERANCE
        else inf
    )
    circular = False
    for j in range(len(network.job_costs)):
        arc = network.arcs[i, j]
        if minute <= arc.latest + TOLERANCE:
            then = max(interval, interval_of(outlook, max(minute, arc.earliest) + arc.minutes))
            minutes = arc.minutes + max(0.0, arc.earliest - node.latest - node.service)
            cost = outlook.tolls[i, j] + network.job_costs[j, f] + fleet.weight * minutes
            best = min(best, cost + outlook.onward[then, j])
            circular |= then == interval
    return best, circular


@entry_point
def bound_completions(network: Network, outlook: Outlook, f: int, longest: int) -> float:
    """Fill in the bounds for fleet `f`, and return the bound on the reduced cost of a whole tour."""
    onward, fleet, jobs = outlook.onward, network.fleets[f], len(network.job_costs)
    for interval in range(len(onward) - 1, -1, -1):
        for i in range(jobs):
            onward[interval, i] = onward[interval + 1, i] if interval + 1 < len(onward) else inf
        for _ in range(longest):
            fell = circular = False
            for i in range(jobs):
                node = network.nodes[i]
                first = interval_of(outlook, node.earliest + node.service)
                if first <= interval <= interval_of(outlook, node.latest + node.service + TOLERANCE):
                    best, unsure = _best_way_on(network, outlook, f, i, interval)
                    fell, circular = fell or best < onward[interval, i], circular or unsure
                    onward[interval, i] = min(best, onward[interval, i])
            if not (fell and circular):
                break
    least = inf
    for j in range(jobs):
        arc = network.arcs[fleet.base, j]
        if fleet.earliest <= arc.latest + TOLERANCE:
            cost = outlook.tolls[fleet.base, j] + network.job_costs[j, f] + fleet.weight * arc.minutes
            least = min(
                least, cost + onward[interval_of(outlook, max(fleet.earliest, arc.earliest) + arc.minutes), j]
            )
    return float(least + outlook.prices[fleet.stock])
