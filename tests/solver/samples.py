"""Random problems that use every feature, with no geometry to make them kind."""

from dataclasses import replace

import numpy as np

from draysim.solver import Arcs, Fleet, Job, Limit, Period, Problem


def _arcs(rng, rows, jobs, limits, gate):
    minutes = rng.uniform(5, 110, (rows, jobs))
    call_minutes = np.sort(rng.random((rows, jobs, 2)), axis=2) * minutes[..., None]
    calls = rng.choice(3, (rows, jobs), p=[0.35, 0.55, 0.1]) * gate
    call_minutes[np.arange(2) >= calls[..., None]] = np.nan
    draws = np.where(rng.random((rows, jobs, 3)) < 0.15, rng.integers(0, max(limits, 1), (rows, jobs, 3)), -1)
    minutes[rng.random((rows, jobs)) < 0.08] = np.inf
    return Arcs(
        minutes,
        cost=rng.uniform(0, 20, (rows, jobs)),
        call_minutes=call_minutes,
        call_slots=rng.choice(3, (rows, jobs, 2), p=[0.25, 0.65, 0.1]),
        call_fees=rng.integers(0, 3, (rows, jobs, 2)).astype(float),
        draws=draws if limits else None,
    )


def random_problem(seed, jobs, periods=6):
    rng = np.random.default_rng(seed)
    gate, limits, optional = rng.random() < 0.85, int(rng.integers(0, 4)), rng.choice([0, 0.5, 1])
    fleets = [Fleet("company", max(1, jobs // 4), shift_minutes=rng.choice([420, np.inf]))]
    for k in range(1 + jobs // 6):
        fleets.append(Fleet(f"hired-{k}", 1, rng.choice([0, 0.6, 2]), rng.uniform(0, 90), 800, 480))
    edges, rationed = np.linspace(30, 690, periods + 1), rng.random() < 0.7
    return Problem(
        jobs=tuple(
            Job(
                f"job-{j}",
                earliest := rng.uniform(0, 400),
                earliest + rng.uniform(30, 260),
                rng.uniform(5, 60),
                rng.uniform(0, 40) if gate and rng.random() < 0.2 else None,
                rng.uniform(100, 500) if rng.random() < optional else None,
            )
            for j in range(jobs)
        ),
        fleets=tuple(fleets),
        transfer=_arcs(rng, jobs, jobs, limits, gate),
        out=_arcs(rng, len(fleets), jobs, limits, gate),
        back=_arcs(rng, len(fleets), jobs, limits, gate),
        periods=tuple(
            Period(
                edges[p],
                edges[p + 1] - rng.choice([0, 0, 25]),
                int(rng.integers(0, 3 + 2 * jobs // periods)) if rationed and rng.random() < 0.9 else None,
                rng.choice([0, 15]),
                rng.uniform(0, 25),
            )
            for p in range(periods * gate)
        ),
        limits=tuple(Limit(f"limit-{k}", int(rng.integers(0, 2 + jobs // 3))) for k in range(limits)),
        job_costs=rng.uniform(0, 60, (len(fleets), jobs)),
        name=f"random-{seed}",
    )


def _with_gate_calls(rng, arcs, gates):
    """The same arcs with new calls, up to 4 on each. Where there is no call, the gate is nonsense."""
    shape = (*arcs.minutes.shape, rng.choice([1, 2, 3, 4, 4, 4]))
    call_minutes = np.sort(rng.random(shape), axis=2) * np.minimum(arcs.minutes, 110)[..., None]
    calls = rng.choice(5, arcs.minutes.shape, p=[0.35, 0.25, 0.15, 0.1, 0.15])
    no_call = np.arange(shape[2]) >= calls[..., None]
    return replace(
        arcs,
        call_minutes=np.where(no_call, np.nan, call_minutes),
        call_slots=rng.choice(3, shape, p=[0.5, 0.45, 0.05]),
        call_fees=rng.integers(0, 3, shape).astype(float),
        call_gates=np.where(no_call, 99, rng.integers(0, gates, shape)),
    )


def random_gates_problem(seed, jobs, periods=3):
    """Two to four gates, each with its own hours, prices and quotas. One may be shut."""
    rng, problem = np.random.default_rng([seed, 1]), random_problem(seed, jobs)
    names = ["west", "pier", "east", "rail"][: 2 + seed % 3]
    shut, listed = len(names) > 2 and rng.random() < 0.3, []
    for name in names[shut:]:
        edges = np.linspace(rng.uniform(0, 160), rng.uniform(450, 800), periods + 1)
        rationed, least_fee = rng.random() < 0.7, rng.choice([-5, 0, 12])
        for p in range(periods):
            quota = int(rng.integers(0, 3 + jobs // periods)) if rationed else None
            prices = least_fee + rng.choice([0, 15]), rng.uniform(0, 25)
            listed.append(Period(edges[p], edges[p + 1] - rng.choice([0, 0, 25]), quota, *prices, name))
    return replace(
        problem,
        jobs=tuple(
            job if job.gate_offset is None else replace(job, gate=names[rng.integers(len(names))])
            for job in problem.jobs
        ),
        **{
            way: _with_gate_calls(rng, getattr(problem, way), len(names))
            for way in ("transfer", "out", "back")
        },
        periods=tuple(listed[p] for p in rng.permutation(len(listed))),
        gates=tuple(names) if shut or rng.random() < 0.5 else (),
    )
