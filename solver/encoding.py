"""Turn a problem into the arrays that the kernel reads."""

from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from draysim.solver.gates import gate_names
from draysim.solver.kernel.compiling import Records
from draysim.solver.kernel.folding import ArcTables, fold_arcs
from draysim.solver.kernel.network import (
    ARC,
    ARC_CALL,
    FLEET,
    GATE,
    NODE,
    PASSAGE,
    PERIOD,
    PLENTY,
    Network,
)
from draysim.solver.kernel.spans import NEVER
from draysim.solver.problem import Arcs, Period, Problem


def encode(problem: Problem) -> Network:
    jobs, fleets = len(problem.jobs), len(problem.fleets)
    numbers = {name: g for g, name in enumerate(gate_names(problem.gates, problem.periods, problem.jobs))}
    gates, periods, quotas = _gates(problem, numbers)
    slots = [sum(quotas[first:end]) for first, end, *_ in gates.tolist()]
    amounts = [min(limit.amount, PLENTY) for limit in problem.limits]
    trucks = [min(fleet.trucks, jobs) for fleet in problem.fleets]
    rationed = any(quota < PLENTY for quota in quotas)
    first_fleet = len(quotas) + len(amounts)
    network = Network(
        _nodes(problem, numbers),
        np.array(
            [
                (fleet.weight, fleet.earliest, min(fleet.shift_minutes, NEVER / 2), jobs + f, first_fleet + f)
                for f, fleet in enumerate(problem.fleets)
            ],
            FLEET,
        ),
        gates,
        periods,
        *_blank_arcs(problem),
        np.zeros((jobs, fleets))
        if problem.job_costs is None
        else np.array(problem.job_costs.T, "f8", order="C"),
        np.array([*quotas, *amounts, *trucks, *reversed(slots)], np.int64),
        rationed,
        rationed or bool(amounts),
    )
    fold_arcs(network, _tables(problem.transfer), _tables(problem.out), _tables(problem.back))
    network.nodes["penalty"][network.nodes["required"]] = _price_of_failure(network)
    return network


def _gates(problem: Problem, numbers: dict[str, int]) -> tuple[Records, Records, list[int]]:
    """The gates; and their periods and those periods' quotas, gate by gate."""
    by_gate: list[dict[int, Period]] = [{} for _ in numbers]
    for listed, period in enumerate(problem.periods):
        by_gate[numbers[period.gate]][listed] = period
    gates, periods = [], []
    quotas: list[int] = []
    for own in by_gate:
        fee = min((period.fee for period in own.values()), default=0.0)
        call_cost = min((period.call_cost for period in own.values()), default=0.0)
        hours = *_hours(list(own.values())), *_hours([p for p in own.values() if p.quota != 0])
        gates.append((len(quotas), len(quotas) + len(own), fee, call_cost, *hours))
        periods += [(p.start, p.end, p.fee - fee, p.call_cost - call_cost, k) for k, p in own.items()]
        quotas += [PLENTY if p.quota is None else min(p.quota, PLENTY) for p in own.values()]
    return np.array(gates, GATE), np.array(periods, PERIOD), quotas


def _hours(periods: list[Period]) -> tuple[float, float]:
    return min((p.start for p in periods), default=NEVER), max((p.end for p in periods), default=-NEVER)


def _nodes(problem: Problem, gates: dict[str, int]) -> Records:
    jobs = [
        (
            job.earliest,
            min(job.latest, NEVER),
            job.service,
            job.gate_offset or 0.0,
            job.penalty or 0.0,
            job.gate_offset is not None,
            job.penalty is None,
            gates.get(job.gate, 0),
        )
        for job in problem.jobs
    ]
    bases = [(0.0, min(fleet.latest, NEVER), 0.0, 0.0, 0.0, False, False, 0) for fleet in problem.fleets]
    return np.array(jobs + bases, NODE)


def _blank_arcs(problem: Problem) -> tuple[Records, Records, Records]:
    """With those from one base to another forbidden."""
    jobs, nodes = len(problem.jobs), len(problem.jobs) + len(problem.fleets)
    depth = max(map(_depth, (problem.transfer, problem.out, problem.back)))
    arcs, passages = np.zeros((nodes, nodes), ARC), np.zeros((nodes, nodes), PASSAGE)
    calls, bases = np.zeros((nodes, nodes, depth), ARC_CALL), np.s_[jobs:, jobs:]
    arcs["latest"][bases], passages["draws"][bases], calls["minute"][bases] = -NEVER, -1, np.nan
    return arcs, passages, calls


def _tables(arcs: Arcs) -> ArcTables:
    def plain(table: NDArray[Any] | None, dtype: type, dimensions: int = 3) -> NDArray[Any]:
        if table is None:
            return np.zeros((0,) * dimensions, dtype)
        # numba would compile the kernel again for an array that is read-only.
        return np.ascontiguousarray(table if table.flags.writeable else table.copy(), dtype)

    return ArcTables(
        minutes=plain(arcs.minutes, np.float64),
        cost=plain(arcs.cost, np.float64, dimensions=2),
        call_minutes=plain(arcs.call_minutes, np.float64),
        call_slots=plain(arcs.call_slots, np.int16),
        call_fees=plain(arcs.call_fees, np.float64),
        draws=plain(arcs.draws, np.int32),
        call_gates=plain(arcs.call_gates, np.int16),
    )


def _depth(arcs: Arcs) -> int:
    return 0 if arcs.call_minutes is None else int(arcs.call_minutes.shape[2])


def _price_of_failure(network: Network) -> float:
    """A penalty for a required job that is greater than the difference between any two plans."""
    arcs, periods, fleets = network.arcs, network.periods, network.fleets
    if not network.nodes["required"].any():
        return 0.0
    last_opening = max(
        arcs["earliest"].max(), periods["start"].max(initial=0), fleets["earliest"].max(initial=0)
    )
    minutes = 2 * arcs["minutes"].max() + last_opening - network.nodes["gate_offset"].min(initial=0)
    calls = 0.0
    if len(periods):
        fees = np.nanmax(network.arc_calls["fees"], initial=1.0)
        on_an_arc = max(2, network.passages["calls"].max())
        calls = (2 * on_an_arc + 1) * (fees * periods["fee"].max() + periods["call_cost"].max())
    costs = 4 * np.abs(arcs["cost"]).max() + 2 * np.abs(network.job_costs).max(initial=0) + calls
    dearest_job = fleets["weight"].max(initial=0) * minutes + costs
    return float(np.ceil(len(network.job_costs) * dearest_job + network.nodes["penalty"].sum() + 1))


def longest_tour(network: Network) -> int:
    """No tour holds more jobs than this."""
    jobs = len(network.job_costs)
    arcs, nodes = network.arcs[:jobs, :jobs], network.nodes[:jobs]
    quickest = np.where(arcs["latest"] > -NEVER, arcs["minutes"], inf).min(axis=0, initial=inf)
    day = (nodes["latest"] + nodes["service"]).max(initial=0) - nodes["earliest"].min(initial=NEVER)
    day = min(day, network.fleets["shift_minutes"].max(initial=0))
    return min(jobs, 1 + int(np.searchsorted(np.sort(quickest).cumsum(), day + 1e-3)))
