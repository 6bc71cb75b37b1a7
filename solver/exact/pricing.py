"""Given prizes for jobs and prices for stocks, find the tours that are worth more than they cost."""

from dataclasses import dataclass
from math import inf
from time import perf_counter

import numpy as np

from draysim.solver.exact.kernel.labelling import (
    BRANCH,
    LABEL,
    NONE,
    TASK,
    Completions,
    Labels,
    bound_completions,
    explore,
    set_arc_costs,
)
from draysim.solver.kernel.jit import Floats, Integers, Records
from draysim.solver.kernel.network import Network, longest_tour
from draysim.solver.kernel.solution import GIVEN_STOP
from draysim.solver.kernel.spans import NEVER
from draysim.solver.problem import MAX_CALLS

INTERVALS = 24
MOST_LABELS = 3_000_000
WORK_AT_ONCE = 300_000
"""Python regains control after this much labelling, to look at the clock and hear Ctrl-C."""


@dataclass(frozen=True)
class PricedTours:
    """The tours that one round of pricing found."""

    tours: Records
    """[tour, position]: the jobs and then the base, padded with node -1."""
    reduced_costs: Floats
    least_costs: Floats
    """[fleet]: none of its tours has a lower reduced cost than this."""
    complete: bool
    """Whether the labelling ran to its end for every fleet."""


class Pricer:
    """The pricing problem of column generation, with the memory for its labels."""

    def __init__(self, network: Network) -> None:
        nodes, jobs = len(network.nodes), len(network.job_costs)
        self.network, self.longest = network, longest_tour(network)
        first = network.nodes["earliest"][:jobs].min()
        ends = (network.nodes["latest"] + network.nodes["service"])[:jobs]
        last = max(ends[ends < NEVER].max(initial=0), network.nodes["earliest"].max()) + 1
        self._bounds = Completions(
            np.zeros(len(network.stocks)),
            np.zeros((nodes, nodes)),
            np.zeros((INTERVALS, jobs)),
            float(first),
            float((INTERVALS - 1) / (last - first)),
        )
        # The operating system commits this memory only as it is used.
        self._labels = Labels(
            np.zeros(1, TASK),
            np.empty(MOST_LABELS, LABEL),
            np.zeros(jobs, np.int64),
            np.zeros(jobs, np.int64),
            np.zeros(MAX_CALLS, BRANCH),
        )

    def find(
        self,
        prizes: Floats,
        prices: Floats,
        ceiling: float,
        deadline: float,
        beam: int = 0,
        every: bool = False,
    ) -> PricedTours:
        """Find tours of reduced cost under `ceiling`: `every` one, or a fleet's best to end at each job."""
        network, bounds, labels = self.network, self._bounds, self._labels
        bounds.prices[:] = prices
        set_arc_costs(network, bounds, prizes)
        tours, costs = [self._no_tours()], [np.zeros(0)]
        least_costs, complete = np.zeros(len(network.fleets)), True
        for f in np.flatnonzero(network.stocks[network.fleets["stock"]]).tolist():
            if perf_counter() > deadline or sum(map(len, tours)) > MOST_LABELS / 3:
                least_costs[f], complete = -inf, False
                continue
            least_costs[f] = bound_completions(network, bounds, f, self.longest)
            if least_costs[f] >= ceiling:
                continue
            finished = self._explore(f, ceiling, deadline, beam, every)
            complete &= finished
            made = labels.all[: labels.task["made"][0]]
            home = network.fleets["base"][f]
            ends = np.flatnonzero(made["node"] == home)[1:] if every else labels.best_ending
            ends = ends[ends != NONE]
            if finished or not every:
                tours.append(self._trace(ends))
                costs.append(made["cost"][ends])
            if finished and beam == 0:
                least_costs[f] = made["cost"][ends].min(initial=ceiling)
        return PricedTours(
            np.concatenate(tours, dtype=GIVEN_STOP), np.concatenate(costs), least_costs, complete
        )

    def _no_tours(self, count: int = 0) -> Records:
        tours = np.zeros((count, self.longest + 1), GIVEN_STOP)
        tours["node"] = NONE
        return tours

    def _explore(self, fleet: int, ceiling: float, deadline: float, beam: int, every: bool) -> bool:
        labels = self._labels
        labels.task[0] = (fleet, ceiling, every, beam, self.longest, 0, 0, 0)
        labels.first_rival[:] = labels.best_ending[:] = NONE
        task = labels.task[0]
        while True:
            task["work"] = WORK_AT_ONCE
            explore(self.network, self._bounds, labels)
            if task["made"] == MOST_LABELS:
                return False
            if task["extended"] == task["made"]:
                return True
            if perf_counter() > deadline:
                return False

    def _trace(self, ends: Integers) -> Records:
        tours, rows = self._no_tours(len(ends)), np.arange(len(ends))
        while len(rows):
            labels = self._labels.all[ends]
            tours["node"][rows, labels["size"] - 1] = labels["node"]
            tours["periods"][rows, labels["size"] - 1] = labels["periods"]
            rows, ends = rows[labels["size"] > 1], labels["parent"][labels["size"] > 1]
        return tours
