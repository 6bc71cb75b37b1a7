"""A copy of a model, or of a rule, goes on by itself exactly as the original would."""

import copy
import dataclasses
import enum
import functools
import io
import multiprocessing
import os
import pickle
import pickletools
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product

import pytest
from own_port import rotterdam
from ports import tiny
from sweeping import Inline, speck

import draysim as ds

BUSY = {
    "chassis.model": "mixed",
    "terminal.quota.policy": "adaptive",
    "yards.drop_yard": "imports-and-exports",
    "adaptation.memory_days": 7,
    "chassis.lead_days": 1,
    "owner_operators.turnover_share": 0.5,
    "changes": [{"day": 8, "set": {"chassis.fleet": 160}}],
    "shocks": [{"kind": "closed-road", "day": 3, "days": 8, "road": "I-710"}],
}
COPIERS = {"deepcopy": copy.deepcopy, "pickle": lambda model: pickle.loads(pickle.dumps(model))}


def stepped(model, days):
    for _ in range(days):
        model.step()
    return model


def assert_same(results, expected):
    assert [name for name, table in expected.tables.items() if not table.equals(results.tables[name])] == []
    assert (results.scenario, results.seed, results.notes) == (
        expected.scenario,
        expected.seed,
        expected.notes,
    )


@pytest.mark.parametrize("copier", COPIERS)
@pytest.mark.parametrize("scenario", [tiny(BUSY), rotterdam()], ids=["generated", "own files"])
def test_a_copy_goes_on_as_the_original_would(scenario, copier):
    model = stepped(ds.PortModel(scenario, seed=2), 4)
    branch = stepped(COPIERS[copier](model), 6)
    assert_same(model.results(), ds.run(scenario, days=4, seed=2))
    assert_same(branch.results(), ds.run(scenario, days=10, seed=2))
    stepped(model, 6)
    assert_same(model.results(), branch.results())
    assert [agent.unique_id for agent in branch.agents] == [agent.unique_id for agent in model.agents]
    assert (branch.steps, len(branch.datacollector.get_model_vars_dataframe())) == (10, 10)


def test_a_change_to_a_copy_leaves_the_original_alone():
    model = stepped(ds.PortModel(speck(), seed=1), 2)
    branch = copy.deepcopy(model)
    branch.change({"chassis.model": "terminal"})
    assert stepped(branch, 1).results().pools["ownership"].tolist() == ["coop", "coop", "coop", "terminal"]
    assert_same(stepped(model, 1).results(), ds.run(speck(), days=3))


def test_a_model_holds_no_iterator_since_python_3_14_cannot_pickle_one():
    model = stepped(ds.PortModel(tiny(BUSY), seed=1), 2)
    assert "itertools" not in [argument for _, argument, _ in pickletools.genops(pickle.dumps(model))]


def test_there_are_no_results_before_the_first_day():
    with pytest.raises(ds.InputError, match="step"):
        ds.PortModel(speck(), seed=1).results()


class Counting:
    def __init__(self):
        self.calls = 0

    def __call__(self, gate):
        self.calls += 1
        return [self.calls] * len(gate.periods)


def counting_closure():
    calls = 0

    def rule(gate):
        nonlocal calls
        calls += 1
        return [calls] * len(gate.periods)

    return rule


def count_in(days, gate):
    days.append(gate.day)
    return [len(days)] * len(gate.periods)


def counting_script():
    """A list of the script's, filled by the rule and read by a function that it calls."""
    script = {}
    exec("days = []\ndef slots(): return len(days)", script)
    exec("def rule(gate): days.append(gate.day); return [slots() for _ in gate.periods]", script)
    return script["rule"]


STATEFUL = {
    "object": Counting,
    "method": lambda: Counting().__call__,
    "closure": counting_closure,
    "partial": lambda: partial(count_in, []),
    "global": counting_script,
}


def quotas(results):
    return results.periods.groupby("day")["quota"].max().tolist()


@pytest.mark.parametrize("kind", STATEFUL)
def test_a_rule_with_a_memory_starts_each_run_afresh(kind):
    rules = ds.Rules(quota=STATEFUL[kind]())
    assert [quotas(ds.run(speck(), days=2, rules=rules)) for _ in range(2)] == [[1, 2], [1, 2]]


@pytest.mark.parametrize(
    "script",
    [
        "import itertools\ncount = itertools.count(1)\nslots = lambda: next(count)",
        "import random\ndraw = random.Random(2).random\nslots = lambda: int(99 * draw())",
        "import numpy\nrng = numpy.random.default_rng(2)\nslots = lambda: rng.integers(99)",
        "import numpy\ndraw = numpy.random.default_rng(2).integers\nslots = lambda: draw(99)",
        "import collections\nseen = collections.Counter()\ndef slots(): seen['a'] += 1; return seen['a']",
        "class Slots:\n n = 0\n def __call__(self): Slots.n += 1; return Slots.n\nslots = Slots()",
        "n = 0\nclass Slots:\n def __call__(self):\n  global n; n += 1; return n\nslots = Slots()",
        "def slots(days=[]): days.append(1); return len(days)",
        "NONE = object()\nclass Slots:\n __slots__ = 'n',\n def __init__(self): self.n = NONE\n"
        " def __call__(self): self.n = 1 if self.n is NONE else self.n + 1; return self.n\nslots = Slots()",
    ],
)
def test_each_run_has_its_own_memory_wherever_it_is_kept(script):
    names = {"__name__": "__main__"}
    exec(f"{script}\nrule = lambda gate: [slots()] * len(gate.periods)", names)
    first, second = (quotas(ds.run(speck(), days=2, rules=ds.Rules(quota=names["rule"]))) for _ in range(2))
    assert first == second and first[0] != first[1]


@pytest.mark.parametrize("kind", STATEFUL)
def test_runs_on_several_threads_share_no_memory(kind):
    rules, together = ds.Rules(quota=STATEFUL[kind]()), threading.Barrier(2)

    def run(_):
        return quotas(ds.run(speck(), days=3, rules=rules, progress=lambda day: together.wait(60)))

    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(run, range(2))) == [[1, 2, 3], [1, 2, 3]]


def test_a_run_leaves_the_users_own_class_and_globals_untouched():
    names = {"__name__": "__main__"}
    exec("n = 0\nclass Rule:\n def __call__(self, gate):\n  global n; n += 1", names)
    method = names["Rule"].__call__
    ds.run(speck(), days=2, rules=ds.Rules(quota=names["Rule"]()))
    assert (names["n"], names["Rule"].__call__) == (0, method)


def test_a_model_has_its_own_copy_of_the_rules_to_read_and_to_steer():
    mine = Counting()
    model = stepped(ds.PortModel(speck(), seed=1, rules=ds.Rules(quota=mine)), 2)
    assert (mine.calls, model.rules.quota.calls) == (0, 2)
    model.rules.quota.calls = 8
    assert quotas(stepped(model, 1).results()) == [1, 2, 9]


def test_the_users_own_enums_and_records_are_equal_inside_and_outside_a_run():
    class Mode(enum.Enum):
        SHUT = 0, "shut"

        def __init__(self, slots, label):
            self.slots = slots

    @dataclasses.dataclass
    class Row:
        mode: Mode
        slots: int

    seen = ds.Log()
    ds.run(speck(), days=1, rules=ds.Rules(quota=lambda gate: seen.append(Row(Mode.SHUT, Mode.SHUT.slots))))
    assert seen == [Row(Mode.SHUT, 0)]


def test_a_rule_may_use_the_decorators_of_functools_and_be_falsy():
    @functools.singledispatch
    def slots(day):
        return day

    class Rule(list):
        @functools.cached_property
        def periods(self):
            return 10

        def __call__(self, gate):
            return [slots(gate.day)] * self.periods

    both = dict.fromkeys("ab", (speck(), ds.Rules(quota=Rule())))
    offered = ds.compare(both, days=1, settle_days=1, replications=1, executor=Inline()).daily[
        "slots_offered"
    ]
    assert offered.to_list() == [10, 20, 10, 20]


def test_an_error_of_the_users_own_class_can_be_caught():
    class EnoughError(Exception):
        pass

    def rule(gate):
        raise EnoughError

    with pytest.raises(EnoughError):
        ds.run(speck(), days=1, rules=ds.Rules(quota=rule))


@pytest.mark.parametrize(
    "script",
    [
        "import random\ndraw = lambda: random.random()",
        "from random import random as draw",
        "import numpy\ndraw = lambda: numpy.random.rand()",
        "from numpy.random import rand as draw",
    ],
)
def test_a_rule_that_draws_without_the_seed_gets_a_note(script):
    names = {"__name__": "__main__"}
    exec(f"{script}\nrule = lambda driver: bool(draw() < 0.5)", names)
    both = dict.fromkeys("ab", (speck(), ds.Rules(work=names["rule"])))
    found = ds.compare(both, days=1, replications=1, executor=Inline())
    assert sum("The seed does not fix those" in note for note in found.notes) == 1
    assert "seed" not in " ".join(ds.run(speck(), days=1, rules=ds.Rules(quota=Counting())).notes)


def test_a_cached_helper_of_a_script_travels_with_its_rule():
    names = {"__name__": "__main__"}
    exec("import functools\n@functools.cache\ndef slots(n): return n and 1 + slots(n - 1)", names)
    exec("rule = lambda gate: [slots(gate.day)] * len(gate.periods)", names)
    both = dict.fromkeys("ab", (speck(), ds.Rules(quota=names["rule"])))
    offered = ds.compare(both, days=2, replications=1, executor=Inline()).daily["slots_offered"]
    assert offered.to_list() == [10, 20, 10, 20]


def test_what_only_the_script_can_name_is_refused_before_any_run(monkeypatch):
    class Named:
        __module__ = "__main__"

        def __reduce__(self):
            return "MARK"

    monkeypatch.setattr(sys.modules["__main__"], "MARK", mark := Named(), raising=False)
    both, executor = dict.fromkeys("ab", (speck(), ds.Rules(work=lambda driver: bool(mark)))), Inline()
    with pytest.raises(ds.InputError, match=r"'MARK' is known only by its name .* import it from a module"):
        ds.compare(both, days=1, replications=1, executor=executor)
    assert executor.runs == 0


def test_a_daemon_process_makes_its_runs_itself(monkeypatch):
    monkeypatch.setitem(multiprocessing.current_process()._config, "daemon", True)
    pids = ds.Log()
    own = speck(), ds.Rules(quota=lambda gate: pids.append(os.getpid()))
    ds.compare({"a": speck(), "b": own}, days=1, replications=1, workers=2)
    assert pids == [os.getpid()]


class SelfRuled(ds.PortModel):
    def __init__(self):
        super().__init__(speck(), rules=ds.Rules(quota=self.quota))

    def quota(self, gate):
        return [self.day] * len(gate.periods)


@pytest.mark.parametrize("copier", COPIERS)
def test_a_rule_that_refers_to_its_model_follows_the_copy(copier):
    branch = stepped(COPIERS[copier](stepped(SelfRuled(), 1)), 2)
    assert quotas(branch.results()) == [1, 2, 3]
    assert {agent.model for agent in branch.agents} == {branch}


@pytest.mark.parametrize(("kind", "copier"), list(product(STATEFUL, COPIERS)))
def test_a_copy_takes_its_rules_memory_along(kind, copier):
    model = stepped(ds.PortModel(speck(), seed=1, rules=ds.Rules(quota=STATEFUL[kind]())), 2)
    branch = COPIERS[copier](model)
    assert [quotas(stepped(each, 1).results()) for each in (branch, model)] == [[1, 2, 3], [1, 2, 3]]


DAYS_SEEN = []


def counting_in_its_module(gate):
    return count_in(DAYS_SEEN, gate)


def test_a_rule_whose_memory_is_in_its_module_starts_each_run_of_an_experiment_afresh():
    both = dict.fromkeys("ab", (speck(), ds.Rules(quota=counting_in_its_module)))
    offered = ds.compare(both, days=2, replications=1, executor=Inline()).daily["slots_offered"]
    assert offered[:2].tolist() == offered[2:].tolist()


def test_a_rule_records_what_it_sees_in_a_log_or_a_file_and_may_hold_a_lock():
    seen, plain, file, lock = ds.Log(), [], io.StringIO(), threading.Lock()

    def quota(gate):
        with lock:
            seen.append(gate.day)
        plain.append(gate.day)
        print(gate.day, file=file)

    ds.run(speck(), days=2, rules=ds.Rules(quota=quota))
    assert (seen, plain, file.getvalue()) == ([1, 2], [], "1\n2\n")
