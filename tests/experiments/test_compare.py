from concurrent.futures import CancelledError
from threading import Event

import pytest
from sweeping import Inline, said, speck

import draysim as ds


def compare(scenarios, **options):
    return ds.compare(scenarios, **{"days": 2, "replications": 2, "executor": Inline()} | options)


class ClosesAfterOneDay:
    days = 0

    def __call__(self, gate):
        self.days += 1
        return [50 if self.days == 1 else 0] * len(gate.periods)


def test_scenarios_meet_the_same_seeds_and_rules_begin_each_run_afresh():
    rule, calls = ClosesAfterOneDay(), []
    found = compare(
        {"shut": (speck(), ds.Rules(quota=rule)), "base": speck(), "twin": speck({"warmup_days": 0})},
        baseline="base",
        seed=5,
        progress=lambda *counts: calls.append(counts),
    )
    alone = ds.run(speck(), days=2, seed=6).summary
    assert found.summary.set_index(["scenario", "seed"]).loc["base", 6][alone.index].equals(alone)
    assert set(found.differences.query("scenario == 'twin'")["verdict"]) <= {"same", "no data", "cannot tell"}
    assert found.differences.query("scenario == 'twin'")["difference"].abs().max() == 0
    offered = found.daily.query("scenario == 'shut'")["slots_offered"]
    assert (offered > 0).tolist() == [True, False, True, False]
    assert rule.days == 0
    assert calls == [(done, 6) for done in range(7)]
    assert "The baseline, “base”" in said(found) and "“shut”: a custom rule" in said(found)


def test_a_rules_error_names_the_scenario_the_seed_and_the_line():
    with pytest.raises(RuntimeError, match=r"(?s)'own', seed 1: ZeroDivisionError.*in <lambda>"):
        compare({"own": (speck(), ds.Rules(quota=lambda gate: 1 / 0)), "base": speck()}, workers=1)


def test_it_can_be_cancelled():
    cancel, executor = Event(), Inline()
    with pytest.raises(CancelledError):
        options = {"cancel": cancel, "progress": lambda done, _: done and cancel.set()}
        compare({"a": speck(), "b": speck()}, executor=executor, workers=1, **options)
    assert executor.runs == 1


@pytest.mark.parametrize(
    ("second", "options", "message"),
    [
        ("no-such-port", {}, "scenario 'b': 'no-such-port' is neither"),
        ((speck(), print), {}, "is no scenario"),
        ((speck(), ds.Rules(quota=(day for day in ()).send)), {}, "the rules cannot be copied"),
        (speck(), {"baseline": "c"}, "baseline 'c' is not among"),
        (speck(), {"warmup_days": 2}, "Run at least 4 days"),
        (speck(), {"replications": 0}, "replications is 0"),
        (speck(), {"replications": 60_000}, "the limit is 100,000"),
        (speck(), {"workers": 0}, "workers is 0"),
    ],
)
def test_mistakes_are_refused_before_any_run(second, options, message):
    executor = Inline()
    with pytest.raises(ds.InputError, match=message):
        compare({"a": speck(), "b": second}, executor=executor, **options)
    assert executor.runs == 0
