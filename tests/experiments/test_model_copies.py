"""A copy of a model, or of a rule, goes on by itself exactly as the original would."""

import copy
import pickle
import pickletools
import threading
from functools import partial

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


@pytest.mark.parametrize("copier", COPIERS)
@pytest.mark.parametrize("kind", STATEFUL)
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


def test_a_rule_can_still_record_what_it_sees(tmp_path):
    class Watcher:
        def __init__(self):
            self.days, self.lock = set(), threading.Lock()

        def __call__(self, driver):
            with self.lock:
                self.days.add(driver.day)
            return True

    def quota(gate):
        seen.append(gate.day)
        by_day[gate.day] = len(gate.periods)
        print(gate.day, file=log)

    seen, by_day, watcher = [], {}, Watcher()
    with (tmp_path / "log").open("w") as log:
        ds.run(speck(), days=2, rules=ds.Rules(quota=quota, work=watcher))
    assert (seen, list(by_day), watcher.days) == ([1, 2], [1, 2], {1, 2})
    assert (tmp_path / "log").read_text() == "1\n2\n"
