"""One run of the tabu search: its arrays, and the calls into the kernel."""

from collections.abc import Iterable, Iterator
from math import inf
from time import perf_counter

import numpy as np

from draysim.solver.kernel.booking import CALL_TO_BOOK, EVENT, write_timetable
from draysim.solver.kernel.draft import CUTS, TALLY, Draft
from draysim.solver.kernel.jit import Floats, Integers, Records
from draysim.solver.kernel.network import Network, longest_tour
from draysim.solver.kernel.penalties import no_strandings, unpriced_shifts
from draysim.solver.kernel.shortlists import shortlist
from draysim.solver.kernel.solution import GIVEN_STOP, STOP, UNSERVED, Solution, empty_solution
from draysim.solver.kernel.tabu import (
    FIRST_TENURE,
    PROGRESS,
    REACTION,
    SIGHTING,
    STAGE,
    TabuMemory,
    run_stages,
    start_search,
)
from draysim.solver.plan import History
from draysim.solver.problem import MAX_CALLS
from draysim.solver.tuning import Cooling, Settings, tuning_for

Stop = tuple[int, tuple[int, ...]]
"""A node, and its periods as the kernel notes them. A tour is its jobs' stops and then its base's."""

POLISH_FROM = 0.75
"""How far through its cooling the search starts, when it takes up a plan that is already good."""

STAGES = 100
LEAST_STAGE_SECONDS = 0.001
MOVES_AT_ONCE = 20_000
"""Python regains control after this many moves, so that Ctrl-C is heard."""


class TabuSearch:
    """The state of one search: the solution that it is at, the best so far, and its tabu memory."""

    def __init__(self, network: Network, settings: Settings, seed: int) -> None:
        jobs, longest = len(network.job_costs), longest_tour(network)
        tours = min(jobs, int(network.stocks[network.fleets["stock"]].sum())) + 1
        tuning = tuning_for(network, settings)
        self.network = network
        self.lists = shortlist(network)
        self._draft = Draft(
            now=empty_solution(network, tours, longest),
            kept=empty_solution(network, tours, longest),
            tally=np.zeros(1, TALLY),
            touched=np.zeros(tours, np.int64),
            loose=np.zeros(jobs, np.int64),
            waiting=np.zeros(jobs, np.int64),
            calls=np.zeros((longest + 1) * (MAX_CALLS + 1) + 1, CALL_TO_BOOK),
            scanned=np.zeros(tours, np.int64),
            cuts=np.zeros(tuning["cuts"][0], CUTS),
            string=np.zeros(longest + 2, STOP),
        )
        self._draft.tally["random_state"] = seed * 0xD1342543DE82EF95 % 2**64
        self._draft.tally["debug"] = settings.debug
        self._memory = TabuMemory(
            tuning=tuning,
            progress=_one_record(PROGRESS, best_cost=inf),
            reaction=_one_record(REACTION, tenure=FIRST_TENURE, longest_tenure=max(FIRST_TENURE, jobs)),
            sightings=np.zeros(4093, SIGHTING),
            left_at=np.zeros((jobs, tours), np.int32),
            best=empty_solution(network, tours, longest),
            shifts=unpriced_shifts(network),
            strandings=no_strandings(network),
        )
        self.best = self._memory.best
        self._stages: list[Records] = []
        self.cooling = Cooling()

    @property
    def best_cost(self) -> float:
        return float(self._memory.progress["best_cost"][0])

    def start_from(self, stops: Iterable[Stop]) -> None:
        """Go to these tours, as far as they fit, and insert the other jobs, the most pressing first."""
        given = np.array(list(stops), GIVEN_STOP)
        start_search(self.network, self._draft, self.lists, self._memory, given, self._most_pressing_first())
        self.cooling = Cooling.suited_to(self.best.tours[self.best.tours["size"] > 0])
        progress, reaction = self._memory.progress[0], self._memory.reaction[0]
        costs = {"cost": progress["cost"], "best_cost": progress["best_cost"]}
        self._stages.append(
            _one_record(STAGE, **costs, tenure=reaction["tenure"], escapes=reaction["escapes"])
        )

    def _most_pressing_first(self) -> Integers:
        jobs, alone = self.network.nodes[: len(self.network.job_costs)], self.lists.alone
        urgency = np.where(jobs["required"], jobs["latest"], alone.min(axis=1, initial=inf) - jobs["penalty"])
        return np.lexsort((urgency, np.isfinite(alone).sum(axis=1) > 1, ~jobs["required"]))

    def start_from_tours(self, tours: Records) -> None:
        self.start_from(tours[tours["node"] >= 0])

    def return_to_best(self) -> None:
        self.start_from_tours(self.best_tours())

    def best_tours(self) -> Records:
        return _tours_of(self.best)

    def current_tours(self) -> Records:
        return _tours_of(self._draft.kept)

    def run_for(self, iterations: int) -> None:
        """Cool from start to end in this many moves."""
        stages = max(STAGES, iterations // MOVES_AT_ONCE)
        moves = np.full(stages, iterations // stages) + (np.arange(stages) < iterations % stages)
        progress = np.arange(stages) / (stages - 1)
        at_once = max(1, stages * MOVES_AT_ONCE // max(iterations, 1))
        for stage in range(0, stages, at_once):
            self._run(moves[stage : stage + at_once], progress[stage : stage + at_once])

    def run_until(self, deadline: float, iterations: float = inf, first: float = 0.0) -> None:
        """Cool from stage `first` to the end, by the deadline or the last move, whichever is sooner."""
        for _ in self.stages_until(deadline, iterations, first):
            pass

    def stages_until(self, deadline: float, iterations: float, first: float = 0.0) -> Iterator[None]:
        """Search as `run_until` does, and yield after each stage."""
        began, done, moves = perf_counter(), 0, 50
        while (now := perf_counter()) < deadline and done < iterations:
            moves = int(min(moves, iterations - done))
            share = max((now - began) / (deadline - began), done / iterations)
            self._run(np.array([moves]), np.array([first + (1 - first) * share]))
            yield
            done += moves
            now = perf_counter()
            seconds = min(max((deadline - began) / STAGES, LEAST_STAGE_SECONDS), deadline - now)
            moves = max(1, int(min(MOVES_AT_ONCE, seconds * done / (now - began), iterations / 20)))

    def _run(self, moves: Floats, progress: Floats) -> None:
        stages = self.cooling.stages(moves, progress)
        run_stages(self.network, self._draft, self.lists, self._memory, stages)
        self._stages.append(stages)

    def timetable(self) -> Records:
        """List the events of the best solution, tour by tour.

        This books its periods again, with more care than the search took, which may lower its cost.
        """
        events = np.zeros((len(self.best.tour_of) + len(self.best.tours)) * (MAX_CALLS + 2), EVENT)
        count = write_timetable(self.network, self.best, self._draft.calls, events)
        tours, left = self.best.tours, np.flatnonzero(self.best.tour_of == UNSERVED)
        cost = (tours["estimate"] + tours["surcharge"]).sum() + self.network.nodes["penalty"][left].sum()
        self._memory.progress["best_cost"] = self._stages[-1]["best_cost"][-1] = min(cost, self.best_cost)
        return events[:count]

    def history(self) -> History:
        stages = np.concatenate(self._stages, dtype=STAGE)
        return History(
            stages["moves"].cumsum(), stages["cost"], stages["best_cost"], stages["tenure"], stages["escapes"]
        )


def _tours_of(solution: Solution) -> Records:
    """Return [tour, position]: each tour's jobs and then its base, padded with node -1."""
    sizes = solution.tours["size"]
    stops = solution.stops[sizes > 0, 1:]
    tours = np.zeros(stops.shape, GIVEN_STOP)
    tours["node"], tours["periods"] = stops["node"], stops["periods"]
    tours["node"][np.arange(stops.shape[1]) > sizes[sizes > 0, None]] = -1
    return tours


def _one_record(dtype: np.dtype[np.void], **fields: float) -> Records:
    return np.array([tuple(fields.get(name, 0) for name in dtype.names or ())], dtype)
