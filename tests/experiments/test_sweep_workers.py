"""Real processes. Each costs seconds to start, so each test asks several things of them."""

import os
import socket
import subprocess
import sys

import dask
import pytest
from distributed import Client, LocalCluster
from sweeping import CUSTOMERS, Inline, assert_same_tables, small_sweep, speck

import draysim as ds


@pytest.fixture
def port(tmp_path):
    (tmp_path / "sites.csv").write_text(CUSTOMERS)
    return speck({"customers.file": tmp_path / "sites.csv"})


def test_a_dead_worker_costs_one_run_and_two_workers_agree_with_one(tmp_path, port):
    poison = tmp_path / "poison"

    def quota(gate):
        if gate.scenario.chassis.model == "motor-carrier":
            try:
                poison.unlink()
            except FileNotFoundError:
                return None
            os._exit(9)
        return [1] * len(gate.periods)

    options = {
        "base": port,
        "vary": {"chassis.model": ["coop", "motor-carrier", "terminal"]},
        "rules": ds.Rules(quota=quota),
    }
    expected = small_sweep(tmp_path / "one", **options)
    poison.touch()
    with pytest.warns(UserWarning, match="worker died"):
        broken = small_sweep(tmp_path / "two", workers=2, **options)
    assert (len(broken.summary), broken.failures["chassis.model"].tolist()) == (2, ["motor-carrier"])
    assert_same_tables(small_sweep(tmp_path / "two", **options), expected)


def test_dask_needs_no_shared_disk_and_outlives_a_worker(tmp_path, port):
    expected = small_sweep(tmp_path / "here", port, executor=Inline())
    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, **loopback) as cluster, Client(cluster) as client:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--host=127.0.0.1", "--nthreads=1", "--no-nanny", "--no-dashboard"]
        command += ["--dashboard-address=127.0.0.1:0", f"--local-directory={tmp_path}"]
        workers = [subprocess.Popen(command) for _ in range(2)]

        def meddle(done, _):
            if done == 0:
                port.customers.file.unlink()
            if done == 1:
                workers[0].kill()

        try:
            client.wait_for_workers(2, timeout=120)
            options = {"scheduler": cluster.scheduler_address, "progress": meddle}
            found = small_sweep(tmp_path / "there", port, **options)
            assert len(client.nthreads()) == 1
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert_same_tables(found, expected)
    assert found.notes == expected.notes


def test_a_scheduler_that_does_not_answer_is_named():
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "200ms"}):
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(ds.InputError, match=f"cannot reach a Dask scheduler at '{address}'"):
            small_sweep(None, scheduler=address)
