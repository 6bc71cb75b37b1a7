"""What a sweep costs beyond its runs, and whether its results depend on who performs them.

python start.py python benchmarks/sweep_speed.py [throughput] [identical] [loading]
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import pandas as pd

import draysim as ds

sys.path.append(str(Path(__file__).parents[1] / "tests"))

DAYS = 60


def throughput(folder):
    """Targets: 1.7 times the runs on two workers, under 5% of overhead, and nothing compiled again."""
    ds.run(days=1)
    cache = Path(os.environ["NUMBA_CACHE_DIR"])
    before = {path: path.stat().st_mtime_ns for path in cache.rglob("*.nb?")}
    vary, walls = {"terminal.quota.policy": ["none", "capacity"]}, {}
    for workers in (1, 2):
        began = perf_counter()
        sweep = ds.sweep(
            "san-pedro-bay", vary, days=DAYS, replications=4, workers=workers, out=folder / f"{workers}"
        )
        walls[workers], own = perf_counter() - began, sweep.summary["run_seconds"].sum()
        ends = sorted(path.stat().st_mtime for path in sweep.folder.glob("runs/*/metrics.parquet"))
        print(
            f"{workers} worker(s): {walls[workers]:.1f} s for {len(ends)} runs, whose own time is {own:.1f} s"
        )
        if workers == 1:
            later = own - sweep.summary["run_seconds"].iloc[0]
            between = ends[-1] - ends[0] - later
            print(
                f"  overhead {walls[1] / own - 1:.1%}, of which {walls[1] - own - between:.1f} s is start-up"
            )
            print(f"  between runs {between / later:.2%}, or {1000 * between / (len(ends) - 1):.0f} ms each")
    print(f"two workers give {walls[1] / walls[2]:.2f} times the throughput of one")
    after = {path: path.stat().st_mtime_ns for path in cache.rglob("*.nb?")}
    print(f"workers rewrote {len(after.items() - before.items())} of {len(before)} compiled files")


def identical(folder):
    """Target: equal tables, to the last bit, with a rule of the user's own."""
    from distributed import LocalCluster
    from ports import tiny

    def tables(**how):
        vary = {"chassis.model": ["coop", "mixed"], "terminal.quota.policy": ["none", "adaptive"]}
        rules = ds.Rules(work=lambda driver: driver.day % 3 > 0)
        sweep = ds.sweep(tiny(), vary, days=5, replications=2, keep="all", rules=rules, **how)
        detail = [sweep.table(name) for name in ("daily", "visits", "trips", "ledger", "containers")]
        return [sweep.summary.drop(columns="run_seconds"), *detail]

    one, others = tables(workers=1), {"two workers": tables(workers=2)}
    with ProcessPoolExecutor(2, get_context("spawn")) as executor:
        others["ProcessPoolExecutor under spawn"] = tables(executor=executor)
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": folder}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster:
        others["Dask"] = tables(scheduler=cluster.scheduler_address)
    for name, found in others.items():
        print(f"{name}: {'identical' if all(map(pd.DataFrame.equals, one, found)) else 'DIFFERENT'}")


def loading(folder):
    """Target: seconds. One real run is stored 10,000 times, since reading does not depend on the values."""
    from ports import tiny

    from draysim.experiments.execution.store import Run, Store
    from draysim.experiments.execution.task import RunTask
    from draysim.experiments.execution.worker import perform
    from draysim.experiments.study.file import plan
    from draysim.experiments.study.manifest import SweepManifest

    planned = plan(tiny(), {"chassis.fleet": range(100, 1100)}, {}, {"replications": 10, "keep": "none"})
    outcome, store = perform(RunTask(0, 1, planned.cells[0].inputs, 1, 5, ())), Store(folder)
    with store.claimed(manifest := SweepManifest.of(planned)):
        store.save_manifest(manifest)
        for run in range(10_000):
            store.save_outcome(Run(run // 10, run % 10 + 1), outcome)
    began = perf_counter()
    summary = ds.load(folder).summary
    print(f"a summary of {len(summary):,} runs loads in {perf_counter() - began:.1f} s")


if __name__ == "__main__":
    checks = {check.__name__: check for check in (throughput, identical, loading)}
    for name in sys.argv[1:] or checks:
        with TemporaryDirectory() as scratch:
            checks[name](Path(scratch))
