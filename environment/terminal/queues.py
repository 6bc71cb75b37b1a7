"""The queues for lanes and cranes. They are compiled, since they serve all of a port's trucks."""

from math import inf, isnan, nan

import numpy as np

from draysim.solver.kernel.jit import Floats, entry_point, inlined

_PAUSE_FROM, _PAUSE_UNTIL, _RELIEF_MINUTE, _RELIEF_COUNT, _COUNT, _FIRST = range(6)
"""The fields of a queue's state. From `_FIRST` on are the minutes at which servers come free, in order."""

JOINED, BEGAN, MINUTES, THEN = STEP_FIELDS = range(4)
"""Of one truck in one queue. `THEN` is the time from its service until it joins the next, or leaves."""


class Servers:
    """The lanes or cranes of a facility, for which trucks queue.

    Work in hand when a `pause` begins is finished; no more is begun until it ends.
    They serve in order of arrival, so a truck's turn is known as soon as it joins the queue. A `relief` is
    the minute at which the next shift begins, and the servers that it has.
    """

    def __init__(
        self, count: int, pause: tuple[float, float] = (0, 0), relief: tuple[float, int] = (inf, 0)
    ) -> None:
        self.state = np.array([*pause, *relief, count, *[0] * max(count, relief[1])], float)

    def join(self, now: float, minutes: float, finish_by: float = inf) -> tuple[float | None, float]:
        """When service begins, or None if it could not end in time; and when the truck leaves.

        Trucks must join in order of time.
        """
        begins, leaves = _join_one(self.state, float(now), float(minutes), float(finish_by))
        return None if isnan(begins) else begins, leaves

    def waits(self, joined: Floats, minutes: Floats) -> Floats:
        """Serve trucks that join at those times, for those minutes. Returns how long each waits."""
        waits = np.empty(len(joined))
        _join_all(self.state, np.array(joined), np.array(minutes), waits)
        return waits

    def minutes_after(self, minute: float) -> float:
        """The total minutes for which the servers work on after this one."""
        return float(np.maximum(0.0, self.state[_FIRST : _FIRST + int(self.state[_COUNT])] - minute).sum())


@inlined
def _change_shift(state: Floats) -> None:
    """Change to the next shift's number of servers. Those that stop first finish their work in hand."""
    for added in range(_FIRST + int(state[_COUNT]), _FIRST + int(state[_RELIEF_COUNT])):
        k = added
        while k > _FIRST and state[k - 1] > state[_RELIEF_MINUTE]:
            state[k], k = state[k - 1], k - 1
        state[k] = state[_RELIEF_MINUTE]
    state[_COUNT], state[_RELIEF_MINUTE] = state[_RELIEF_COUNT], inf


@inlined
def _join(state: Floats, now: float, minutes: float, finish_by: float) -> tuple[float, float]:
    if max(now, state[_FIRST]) >= state[_RELIEF_MINUTE]:
        _change_shift(state)
    turn = max(now, state[_FIRST])
    begins = state[_PAUSE_UNTIL] if state[_PAUSE_FROM] <= turn < state[_PAUSE_UNTIL] else turn
    if begins + minutes > finish_by:
        return nan, max(now, min(turn, finish_by - minutes))
    k, last = _FIRST, _FIRST + int(state[_COUNT]) - 1
    while k < last and state[k + 1] < begins + minutes:
        state[k], k = state[k + 1], k + 1
    state[k] = begins + minutes
    return begins, begins + minutes


@entry_point
def _join_one(state: Floats, now: float, minutes: float, finish_by: float) -> tuple[float, float]:
    return _join(state, now, minutes, finish_by)


@entry_point
def _join_all(state: Floats, joined: Floats, minutes: Floats, waits: Floats) -> None:
    for k in range(len(joined)):
        waits[k] = _join(state, joined[k], minutes[k], inf)[1] - minutes[k] - joined[k]


@inlined
def _replace_first(heap: Floats, minute: float, truck: int, step: int) -> None:
    k, child = 0, 1
    while child < len(heap):
        if child + 1 < len(heap) and heap[child + 1, 0] < heap[child, 0]:
            child += 1
        if heap[child, 0] >= minute:
            break
        heap[k, 0], heap[k, 1], heap[k, 2] = heap[child, 0], heap[child, 1], heap[child, 2]
        k, child = child, 2 * child + 1
    heap[k, 0], heap[k, 1], heap[k, 2] = minute, truck, step


@entry_point
def serve_until(
    until: float, lanes: Floats, cranes: Floats, due: Floats, steps: Floats, ends: Floats
) -> None:
    """Take some trucks through a lane and then their cranes, as far as they join a queue before `until`.

    `due` is a heap, with a row for each truck: when it next joins a queue, its number, and its next step.
    `steps` has `STEP_FIELDS` by truck and step, with no `MINUTES` after the last. `ends` has the minute by
    which each truck must be done, and in the end that at which it left.
    """
    while len(due) and due[0, 0] < until:
        truck, step = int(due[0, 1]), int(due[0, 2])
        own = steps[truck, step]
        own[BEGAN], leaves = _join(cranes if step else lanes, own[JOINED], own[MINUTES], ends[truck])
        minute = leaves if isnan(own[BEGAN]) else leaves + own[THEN]
        if isnan(own[BEGAN]) or step + 1 == steps.shape[1] or not steps[truck, step + 1, MINUTES]:
            ends[truck], minute = min(minute, ends[truck]), inf
        else:
            steps[truck, step + 1, JOINED] = minute
        _replace_first(due, minute, truck, step + 1)


def warm_queues() -> None:
    """Compile them, or load them from the cache."""
    servers, none = Servers(1), np.zeros(0)
    servers.join(0, 0)
    servers.waits(none, none)
    serve_until(0.0, servers.state, servers.state, np.zeros((0, 3)), np.zeros((0, 1, 4)), none)
