"""Gate calls that keep availability and cut-offs.

The search bounds when a job starts, but a truck may wait before or after its gate call. So a call that is too
early or too late is moved within that wait. If it cannot be, the search runs again with the job booking its
own slot; then without that arc; and at last without the job.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from math import inf

from draysim.agents.firm.planning.dispatcher import Dispatcher, Proposal
from draysim.agents.firm.planning.formulation import Crew, formulate
from draysim.environment.day.tours import Task
from draysim.environment.routing.itinerary import LOADED_MOVES
from draysim.experiments.dispatching.bounds import (
    ROUNDING_MINUTES,
    Bounds,
    bar,
    bounded,
    forbid_longer_calls,
    take_slot_from_arcs,
)
from draysim.experiments.dispatching.timetable import Halt, halts
from draysim.solver import Call, Plan, Problem
from draysim.solver.plan import NO_SLOT

_EFFORT = 20.0
"""Against a simulated firm's search. This one runs once, and real trucks follow it."""
_REPAIR_EFFORT = 2.0
_ROUNDS_OF_ARCS = 20
"""After so many searches, a job whose call still cannot be timed is left."""


@dataclass(frozen=True)
class Timed:
    proposal: Proposal
    halts: tuple[Halt, ...]


class GateTimes:
    def __init__(
        self, dispatcher: Dispatcher, tasks: Sequence[Task], bounds: Sequence[Bounds], wait_minutes: float
    ) -> None:
        self._dispatcher, self._tasks, self._bounds, self._wait_minutes = (
            dispatcher,
            tasks,
            bounds,
            wait_minutes,
        )
        self._jobs: Mapping[str, int] = {task.order.container: k for k, task in enumerate(tasks)}
        self._barred: dict[str, str] = {}
        self._offsets: dict[int, float] = {}
        self._own_periods: dict[int, int] = {}
        """Of the jobs that book their own slots: their `gate_offset`, and what the last search booked."""

    def search(self, crews: Sequence[Crew]) -> tuple[list[Timed], dict[str, str]]:
        """The tours, and why each other job is left."""
        dispatcher, plan = self._dispatcher, None
        problem = formulate(dispatcher.day, dispatcher.firm, dispatcher.beliefs, self._tasks, crews)
        widest = bounded(problem, self._tasks, self._bounds, dual=False)
        # Allowing for a dual transaction spares most searches a second round, but may shut a late job out.
        problem = replace(problem, jobs=bounded(problem, self._tasks, self._bounds, dual=True))
        while True:
            proposals = dispatcher.solve(
                problem, self._tasks, crews, plan, _REPAIR_EFFORT if plan else _EFFORT
            )
            plan = dispatcher.searches[-1][1]
            booked = self._bookings(plan)
            tours = [self._retimed(proposal, problem, booked) for proposal in proposals]
            broken = [(tour, k, job) for tour in tours for k, job in self._broken(tour.halts)]
            for tour, k, job in broken:
                self._restrict(problem, tour.halts, k, job)
            jobs = tuple(
                replace(wide if job.id in plan.unserved else job, gate_offset=self._offsets.get(k))
                for k, (job, wide) in enumerate(zip(problem.jobs, widest, strict=True))
            )
            if not broken and jobs == problem.jobs:
                return tours, {**plan.unserved, **self._barred}
            problem = replace(problem, jobs=jobs)

    def _bookings(self, plan: Plan) -> Counter[int]:
        """The slots that a plan takes in each period."""
        booked = Counter[int]()
        for route in plan.routes:
            for visit in route.visits:
                if visit.period is not None:
                    self._own_periods[self._jobs[visit.job]] = visit.period
                    booked[visit.period] += 1
            for call in chain(route.calls, *(visit.calls for visit in route.visits)):
                booked[call.period] += call.slots
        return booked

    def _broken(self, stops: Sequence[Halt]) -> Iterator[tuple[int, int]]:
        """Each stop that is outside the bounds of a job whose container it moves, and that job."""
        for k, halt in enumerate(stops):
            for job in self._loaded_moves(halt):
                first, last = self._bounds[job].available, self._bounds[job].cut_off
                is_in_time = first - ROUNDING_MINUTES <= halt.starts <= last + ROUNDING_MINUTES
                if not is_in_time or self._own_periods.get(job, halt.period) != halt.period:
                    yield k, job

    def _loaded_moves(self, halt: Halt) -> list[int]:
        moves = halt.moves if halt.period is not None else []
        return [self._jobs[move.container] for move in moves if move.action in LOADED_MOVES]

    def _timed(self, proposal: Proposal) -> Timed:
        return Timed(
            proposal, tuple(halts(self._dispatcher.day, proposal.tour, proposal.calls, self._wait_minutes))
        )

    def _retimed(self, proposal: Proposal, problem: Problem, booked: Counter[int]) -> Timed:
        """A call out of bounds goes to the first time that has a slot and delays nothing after it."""
        tour = self._timed(proposal)
        for k in dict(self._broken(tour.halts)):
            number = sum(halt.period is not None for halt in tour.halts[:k])
            calls = tour.proposal.calls
            booked[calls[number].period] -= calls[number].slots
            for call in self._other_calls(tour.halts[k], calls[number].slots, problem, booked):
                trial = self._timed(proposal._replace(calls=[*calls[:number], call, *calls[number + 1 :]]))
                returns = trial.halts[-1].arrives
                is_on_time = all(halt.arrives <= halt.starts + ROUNDING_MINUTES for halt in trial.halts)
                if is_on_time and returns <= proposal.tour.returns + ROUNDING_MINUTES:
                    tour = replace(
                        trial, proposal=trial.proposal._replace(tour=proposal.tour._replace(returns=returns))
                    )
                    break
            booked[tour.proposal.calls[number].period] += calls[number].slots
        return tour

    def _other_calls(self, halt: Halt, slots: int, problem: Problem, booked: Counter[int]) -> Iterator[Call]:
        jobs = self._loaded_moves(halt)
        assert halt.period is not None
        gate = problem.periods[halt.period].gate
        for k, period in ((k, period) for k, period in enumerate(problem.periods) if period.gate == gate):
            minute = max(halt.arrives, period.start, *(self._bounds[job].available for job in jobs))
            is_in_time = minute <= min(period.end, *(self._bounds[job].cut_off for job in jobs))
            has_room = period.quota is None or booked[k] + slots <= period.quota
            if is_in_time and has_room and all(self._own_periods.get(job, k) == k for job in jobs):
                yield Call(minute, k, slots)

    def _restrict(self, problem: Problem, stops: Sequence[Halt], k: int, job: int) -> None:
        """So that the next search cannot time the `k`-th stop as badly."""
        before, after = (
            [self._jobs[halt.task.order.container] for halt in part if halt.task]
            for part in (stops[:k], stops[k:])
        )
        if job not in self._offsets:
            self._offsets[job] = take_slot_from_arcs(problem, job, self._tasks[job])
        elif before and after and len(self._dispatcher.searches) < _ROUNDS_OF_ARCS:
            problem.transfer.minutes[before[-1], after[0]] = inf
            if self._tasks[job].order.is_import:
                forbid_longer_calls(problem, job)
        else:
            bar(problem, job)
            self._barred[problem.jobs[job].id] = NO_SLOT
