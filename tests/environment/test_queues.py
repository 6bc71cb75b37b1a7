from math import factorial
from statistics import fmean

import numpy as np
import pytest

from draysim.environment.terminal.queues import Servers


def erlang_c(servers, offered):
    """The chance of having to wait in an M/M/c queue."""
    busy = offered**servers / factorial(servers) * servers / (servers - offered)
    return busy / (sum(offered**k / factorial(k) for k in range(servers)) + busy)


def waits(lanes, arrivals, services, pause=(0, 0), finish_by=np.inf):
    gate = Servers(lanes, pause)
    turns = [gate.join(*truck, finish_by) for truck in zip(arrivals, services, strict=True)]
    return [None if began is None else began - came for (began, _), came in zip(turns, arrivals, strict=True)]


@pytest.mark.parametrize(("lanes", "offered"), [(1, 0.5), (4, 2.8)])
def test_the_gate_agrees_with_erlang_c(lanes, offered):
    rng, trucks, service = np.random.default_rng(1), 40_000, 3.0
    arrivals = rng.exponential(service / offered, trucks).cumsum()
    waited = waits(lanes, arrivals.tolist(), rng.exponential(service, trucks).tolist())
    share = erlang_c(lanes, offered)
    assert fmean(wait > 1e-9 for wait in waited) == pytest.approx(share, rel=0.04)
    assert fmean(waited) == pytest.approx(share * service / (lanes - offered), rel=0.08)


def test_work_in_hand_is_finished_but_none_is_begun_during_the_meal_break():
    assert waits(1, [8, 9], [5, 5], pause=(10, 40)) == [0, 31]


def test_a_truck_leaves_the_queue_when_it_could_no_longer_finish_in_time():
    assert waits(1, [0, 0, 0], [10, 10, 10], finish_by=25) == [0, 10, None]
    gate = Servers(1)
    gate.join(0, 20)
    assert gate.join(1, 10, finish_by=25) == (None, 15)
    assert gate.join(2, 10) == (20, 30)  # The truck that gave up has held nobody back.
