"""A copy of a model, or of a rule, goes on by itself exactly as the original would."""

import copy
import io
import pickle
import pickletools
import threading
from collections import defaultdict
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
    model = stepped(ds.PortModel(speck()), 2)
    branch = copy.deepcopy(model)
    branch.change({"chassis.model": "terminal"})
    assert stepped(branch, 1).results().pools["ownership"].tolist() == ["coop", "coop", "terminal"]
    assert_same(stepped(model, 1).results(), ds.run(speck(), days=3))


def test_a_model_holds_no_iterator_since_python_3_14_cannot_pickle_one():
    model = stepped(ds.PortModel(tiny(BUSY)), 2)
    assert "itertools" not in [argument for _, argument, _ in pickletools.genops(pickle.dumps(model))]


def test_there_are_no_results_before_the_first_day():
    with pytest.raises(ds.InputError, match="step"):
        ds.PortModel(speck()).results()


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
def test_memory_is_put_back_wherever_it_is_kept(script):
    names = {"__name__": "__main__"}
    exec(f"{script}\nrule = lambda gate: [slots()] * len(gate.periods)", names)
    first, second = (quotas(ds.run(speck(), days=2, rules=ds.Rules(quota=names["rule"]))) for _ in range(2))
    assert first == second and first[0] != first[1]


def test_a_callback_can_steer_a_rule():
    state = {"slots": 1}
    rules = ds.Rules(quota=lambda gate: [state["slots"]] * len(gate.periods))
    steered = ds.run(speck(), days=3, rules=rules, progress=lambda day: state.update(slots=day + 1))
    assert quotas(steered) == [1, 2, 3]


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


@pytest.mark.parametrize(
    ("kind", "copier"), [pair for pair in product(STATEFUL, COPIERS) if pair != ("global", "pickle")]
)
def test_a_copy_takes_its_rules_memory_along(kind, copier):
    model = stepped(ds.PortModel(speck(), rules=ds.Rules(quota=STATEFUL[kind]())), 2)
    branch = COPIERS[copier](model)
    assert [quotas(stepped(each, 1).results()) for each in (branch, model)] == [[1, 2, 3], [1, 2, 3]]


DAYS_SEEN = []


def counting_in_its_module(gate):
    return count_in(DAYS_SEEN, gate)


def test_a_rule_whose_memory_is_in_its_module_starts_each_run_of_an_experiment_afresh():
    both = dict.fromkeys("ab", (speck(), ds.Rules(quota=counting_in_its_module)))
    offered = ds.compare(both, days=2, replications=1, executor=Inline()).daily["slots_offered"]
    assert offered[:2].tolist() == offered[2:].tolist()


def test_a_rule_can_still_record_what_it_sees():
    class Watcher:
        def __init__(self):
            self.days, self.lock = set(), threading.Lock()

        def __call__(self, driver):
            with self.lock:
                self.days.add(driver.day)
            return True

        def last_day(self):
            return max(self.days)

    def quota(gate):
        seen.append(gate.day)
        by_day[gate.day] = len(gate.periods)
        columns["day"].append(gate.day)
        print(gate.day, file=log)

    seen, by_day, columns, watcher = [], {}, defaultdict(list), Watcher()
    log = io.StringIO()
    ds.run(speck(), days=2, rules=ds.Rules(quota=quota, work=watcher))
    assert (seen, list(by_day), watcher.days) == ([1, 2], [1, 2], {1, 2})
    assert columns == {"day": [1, 2]}
    assert log.getvalue() == "1\n2\n"
