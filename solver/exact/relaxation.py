"""The linear relaxation over all tours, by column generation, and a dive from it to whole tours."""

from itertools import count
from math import inf
from time import perf_counter
from typing import NamedTuple

import numpy as np

from draysim.solver.exact.partition import Partition
from draysim.solver.exact.pricing import PricedTours, Pricer
from draysim.solver.kernel.jit import Floats, Records

IMPROVING_COST = -1e-6
"""A tour of lower reduced cost than this can improve the relaxation."""

BEAMS = (6, 40, 0)
"""How many labels are kept at each job: few at first, and at last all (0), which makes the bound tight."""

FIXED_SHARE = 0.7
"""A dive fixes at once every tour that the relaxation uses more than this."""

ROUGH_ROUNDS = 18
LEAST_GAIN = 3e-4
"""Rough column generation takes about `ROUGH_ROUNDS`, and ends when one gains under this share of cost."""


class Relaxation(NamedTuple):
    bound: float
    """A lower bound: any plan costs this, plus at least the reduced cost of any one of its tours."""
    prizes: Floats
    prices: Floats


def generate_columns(partition: Partition, pricer: Pricer, deadline: float) -> Relaxation | None:
    """Add tours until none would help, and return the best bound met on the way."""
    best: Relaxation | None = None
    beams = iter(BEAMS)
    beam = next(beams, None)
    while beam is not None and (solved := partition.relax(deadline)):
        _, prizes, prices = solved
        found = pricer.find(prizes, prices, IMPROVING_COST, deadline, beam)
        relaxation = Relaxation(_lagrangian_bound(pricer, prizes, prices, found), prizes, prices)
        if best is None or relaxation.bound > best.bound:
            best = relaxation
        if not _add_best(partition, found):
            beam = next(beams, None)
    return best if best and best.bound > -inf else None


def generate_columns_roughly(partition: Partition, pricer: Pricer, deadline: float) -> bool:
    """Add tours while they help much. Return False, early, if there is too little time for that."""
    round_seconds, before = (deadline - perf_counter()) / ROUGH_ROUNDS, inf
    for done in count():
        if not (solved := partition.relax(deadline)):
            return done > 0
        cost, prizes, prices = solved
        if done > ROUGH_ROUNDS / 2 and before - cost < LEAST_GAIN * abs(cost):
            break
        due, before = deadline if done else perf_counter() + 2 * round_seconds, cost
        found = pricer.find(prizes, prices, IMPROVING_COST, due, BEAMS[0])
        if not done and perf_counter() > due:
            return False
        if not _add_best(partition, found):
            break
    return True


def _add_best(partition: Partition, found: PricedTours) -> int:
    most = 2 * len(partition.network.job_costs)
    return partition.add(found.tours[np.argsort(found.reduced_costs, kind="stable")[:most]])


def _lagrangian_bound(pricer: Pricer, prizes: Floats, prices: Floats, found: PricedTours) -> float:
    """Return a bound that holds for any prizes and prices, and so does not rest on HiGHS's tolerances."""
    network = pricer.network
    trucks = network.stocks[network.fleets["stock"]]
    gains = trucks * np.minimum(found.least_costs, 0)
    left = np.minimum(network.nodes["penalty"][: len(prizes)] - prizes, 0)
    return float(prizes.sum() - prices @ network.stocks + gains.sum() + left.sum())


def dive(partition: Partition, pricer: Pricer, deadline: float, kept: int = 0) -> Records:
    """Fix the tours that the relaxation uses most, find new ones for the other jobs, and repeat.

    The partition's first `kept` tours are fixed from the start.
    """
    jobs = len(partition.network.job_costs)
    likely = fixed = np.arange(kept)
    if kept:
        partition.fix(fixed)
    while solved := partition.relax(deadline):
        if len(fixed):
            _, prizes, prices = solved
            served = np.isin(np.arange(jobs), partition.tours["node"][fixed])
            found = pricer.find(np.where(served, -inf, prizes), prices, IMPROVING_COST, deadline, BEAMS[0])
            if _add_best(partition, found) and not partition.relax(deadline):
                break
        shares = partition.shares()
        likely = np.flatnonzero(shares > 0.5 + 1e-6)
        shares[fixed] = 0
        fractional = np.where(shares < 1 - 1e-6, shares, 0)
        if fractional.max(initial=0) < 1e-6:
            break
        chosen = np.union1d(np.flatnonzero(shares > FIXED_SHARE), [fractional.argmax()])
        partition.fix(chosen)
        fixed = np.r_[fixed, chosen]
    return partition.tours[likely]
