"""Real processes. Each costs seconds to start, so each test asks several things of them."""

import os
import pickle
import socket
import subprocess
import sys
from concurrent.futures import CancelledError

import dask
import pytest
from distributed import Client, LocalCluster
from sweeping import CUSTOMERS, Inline, assert_same_tables, small_sweep, speck

import draysim as ds


@pytest.fixture
def port(tmp_path):
    (tmp_path / "sites.csv").write_text(CUSTOMERS)
    return speck({"customers.file": tmp_path / "sites.csv"})


@pytest.mark.slow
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


@pytest.mark.slow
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
            client.wait_for_workers(2, timeout=1200)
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


def dask_command(kind, *options, draysim=True):
    """A scheduler or a worker on loopback, as on a machine with DraySim or without."""
    script = "" if draysim else "import sys; sys.modules['draysim'] = None; "
    script += f"from distributed.cli.dask_{kind} import main; main()"
    quiet = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    return subprocess.Popen([sys.executable, "-c", script, *quiet, *options])


@pytest.mark.slow
def test_a_cluster_says_what_it_lacks_and_its_scheduler_needs_no_draysim(tmp_path, port, caplog):
    file = tmp_path / "scheduler.json"
    processes = [dask_command("scheduler", "--port=0", f"--scheduler-file={file}", draysim=False)]
    worker = ["--nthreads=1", "--no-nanny", f"--scheduler-file={file}", f"--local-directory={tmp_path}"]
    try:
        with Client(scheduler_file=file, timeout=1200, set_as_default=False) as client:
            options = {"base": port, "vary": {"chassis.fleet": [40]}, "scheduler": client.scheduler.address}
            with pytest.raises(CancelledError):
                small_sweep(None, **options, cancel=CancelledAfter(looks=4))
            assert caplog.text.count("has no workers") == 1

            processes.append(dask_command("worker", *worker, draysim=False))
            with pytest.warns(UserWarning, match="worker cannot import.*Install the same DraySim"):
                small_sweep(None, **options)
            client.retire_workers(list(client.nthreads()), close_workers=True)
            processes[-1].kill()

            processes.append(dask_command("worker", *worker))
            found = small_sweep(None, **options)
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert_same_tables(found, small_sweep(None, port, options["vary"]))


class CancelledAfter:
    def __init__(self, looks):
        self.looks = looks

    def is_set(self):
        self.looks -= 1
        return self.looks < 0


def test_no_path_travels_to_a_worker_or_back_since_another_system_could_not_unpickle_it(port, monkeypatch):
    class Remote(Inline):
        def submit(self, function, /, *args):
            return super().submit(function, *pickle.loads(pickle.dumps(args)))

    def refuse(path, *_):
        raise NotImplementedError(f"cannot instantiate {type(path).__name__} on your system")

    monkeypatch.setattr(type(port.customers.file), "__reduce_ex__", refuse, raising=False)
    assert len(small_sweep(None, port, {"chassis.fleet": [40]}, executor=Remote()).summary) == 1
