"""A sweep goes on only with the same model and the same rules, and only one at a time."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.stats
from sweeping import Inline, small_sweep, speck

import draysim as ds

ONE = {"chassis.fleet": [40]}
RELEASED = Path(__file__).parents[1] / "released" / "0.1.0"


@pytest.mark.slow
def test_an_edit_to_the_model_is_noticed_under_one_version_number(tmp_path):
    (tmp_path / "port.toml").write_text(speck().to_toml())
    edited = shutil.copytree(Path(ds.__file__).parent, tmp_path / "edited" / "draysim")
    rules = edited / "agents" / "terminal_operator" / "quotas.py"
    rules.write_text(rules.read_text() + "\n# An edit.\n")
    small_sweep(tmp_path / "out", ds.Scenario.load(tmp_path / "port.toml"), ONE)
    command = [
        sys.executable,
        "-c",
        "from draysim.cli import main; main()",
        "sweep",
        "port.toml",
        "--out=out",
    ]
    command += ["--vary=chassis.fleet=40", "--days=2", "--replications=1"]
    environment = os.environ | {"PYTHONPATH": str(edited.parent)}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (done.returncode, "another model" in done.stderr) == (2, True)


def test_a_released_sweep_is_not_resumed_but_still_opens(tmp_path):
    copy = shutil.copytree(RELEASED, tmp_path / "copy")
    with pytest.raises(ds.InputError, match=r"another model: DraySim 0\.1\.0.*still opens"):
        ds.sweep(copy / "sweep.toml", out=copy / "sweep", replications=3, executor=Inline())
    assert len(ds.load(copy / "sweep").summary) == 4


def test_a_released_run_that_is_saved_again_keeps_its_version(tmp_path):
    ds.load(RELEASED / "run").save(tmp_path)
    assert '"draysim": "0.1.0"' in (tmp_path / "run.json").read_text()


READERS = {
    "list": "DATA = [1, {}]\ndef rule(driver): return DATA[1] > 0",
    "dict in a comprehension": "DATA = dict(a={})\ndef rule(driver): return all([DATA[k] > 0 for k in 'a'])",
    "long array": "import numpy\nDATA = numpy.ones(5000); DATA[2500] = {}\nrule = lambda driver: DATA.all()",
    "long frame in a closure": "import pandas\ndata = pandas.DataFrame(dict(a=[1] * 99 + [{}] + [1] * 99))\n"
    "rule = (lambda frame: lambda driver: frame['a'].all())(data)",
    "function that it calls": "def least(): return {}\ndef rule(driver): return least() > 0",
    "plain object": "class Data: pass\nDATA = Data(); DATA.a = {}\ndef rule(driver): return DATA.a > 0",
    "base class": "class Base: least = {}\nclass Rule(Base):\n"
    " def __call__(self, driver): return self.least > 0\nrule = Rule()",
    "function's attribute": "def rule(driver): return rule.least > 0\nrule.least = {}",
    "submodule": "import types\nown = types.ModuleType('own'); own.data = types.ModuleType('own.data')\n"
    "own.data.least = [{}]\ndef rule(driver): return own.data.least[0] > 0",
    "module": "import types\nconfig = types.ModuleType('config'); config.least = {}\n"
    "def rule(driver): return config.least > 0",
}


@pytest.mark.parametrize("kind", READERS)
def test_a_change_in_what_a_rule_reads_is_another_experiment(kind, tmp_path):
    def sweep(value):
        script = {"__name__": "__main__"}
        exec(READERS[kind].format(value), script)
        return small_sweep(tmp_path, vary=ONE, rules=ds.Rules(work=script["rule"]), days=1)

    assert sweep(1).summary.equals(sweep(1).summary)
    with pytest.raises(ds.InputError, match="the set of rules was"):
        sweep(2)


def test_a_log_and_numpys_global_generator_are_no_part_of_a_rule(tmp_path):
    seen, demand = ds.Log(), scipy.stats.poisson(4)
    rules = ds.Rules(work=lambda driver: seen.append(driver.day) or bool(demand.ppf(0.8) > 0))
    small_sweep(tmp_path, vary=ONE, rules=rules, days=1)
    seen.append(9)
    np.random.random()
    assert len(small_sweep(tmp_path, vary=ONE, rules=rules, days=1, replications=2).summary) == 2


@pytest.fixture(params=["missing", "refused", "local to each machine"])
def poor_flock(request, monkeypatch):
    def flock(*_):
        if number := {"missing": errno.ENOSYS, "refused": errno.ENOLCK}.get(request.param):
            raise OSError(number, os.strerror(number))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)


@pytest.mark.slow
def test_a_second_sweep_is_kept_out_where_flock_does_not_work(poor_flock, tmp_path):
    def intrude(*_):
        with pytest.raises(ds.InputError, match="another sweep is writing"):
            small_sweep(tmp_path, vary=ONE)

    small_sweep(tmp_path, vary=ONE, progress=intrude)
    assert len(small_sweep(tmp_path, vary=ONE, replications=2).summary) == 2
