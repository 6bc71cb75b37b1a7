"""A planted reversal is found, a key with no effect ranks last, and noise is not taken for an effect."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from deciding import port, quickly
from sweeping import Inline

import draysim as ds
from draysim.experiments.decisions.objective import Objective
from draysim.experiments.decisions.sensitivity.analysis import Analysis
from draysim.experiments.decisions.sensitivity.contest import Assumption, Contest, Duels, doubts
from draysim.experiments.decisions.sensitivity.plan import SensitivityPlan
from draysim.experiments.decisions.sensitivity.screening import screen
from draysim.experiments.decisions.sensitivity.weighing import Noise, Response
from draysim.experiments.decisions.setup import Setup
from draysim.experiments.study.axes import Span

COST, PRICE = "total_cost_usd_per_order", "terminal.lane_usd_per_hour"
LANES = {"terminal.lanes": [1, 4]}
SLOW_GATE = {"terminal.handling.gate_minutes": 45, "terminal.quota.policy": "none", PRICE: 2}


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    """More lanes pay while they are cheap. No truck is ever on the straight network."""
    uncertain = {"roads.straight_kmh": "40..80", PRICE: (0, 100), "warehouses.gate_minutes": "5..5.1"}
    out = tmp_path_factory.mktemp("planted")
    return quickly(ds.sensitivity, port(SLOW_GATE), LANES, uncertain=uncertain, runs=110, out=out), out


@pytest.mark.slow
def test_a_planted_reversal_is_found(planted):
    found, _ = planted
    assert found.conclusion.startswith("“4 entry lanes” beats “1 entry lane”")
    assert found.sentences[-1] == "The keys compared: terminal.lanes=4 against terminal.lanes=1."
    # The price changes nothing that anyone does, so the lead is a straight line in it.
    runs = quickly(ds.sweep, port(SLOW_GATE), {PRICE: [0, 100]} | LANES, replications=4, keep="none").summary
    costs = runs.groupby([PRICE, "terminal.lanes"])[COST].mean().unstack()
    free, dear = costs[1] - costs[4]
    reversal = 100 * free / (free - dear)
    first = found.ranking.iloc[0]
    assert (first["key"], first["finding"]) == (PRICE, "clear")
    assert first["reverses_at"] == pytest.approx(reversal, rel=0.15)
    assert first["weight"] == pytest.approx(free - dear)
    assert found.share == pytest.approx(reversal / 100, abs=0.2)
    assert f"turns round when {PRICE} rises to about" in " ".join(found.sentences)


@pytest.mark.slow
def test_a_key_with_no_effect_ranks_last_and_noise_is_no_effect(planted):
    ranking = pd.read_csv(planted[1] / "ranking.csv").set_index("key")
    assert ranking.index.tolist() == [PRICE, "warehouses.gate_minutes", "roads.straight_kmh"]
    assert ranking["finding"].tolist() == ["clear", "cannot tell", "no effect"]
    assert ranking["weight"].iloc[-1] == 0
    assert ranking["reverses_at"].iloc[1:].isna().all()


@pytest.mark.slow
def test_with_no_keys_named_the_screening_finds_the_one_that_matters():
    """Sixty idle lanes cost far more than all else that differs."""
    found = quickly(
        ds.sensitivity,
        port(),
        {"terminal.lanes": [1, 60]},
        runs=130,
        days=7,
        metric="terminal_net_usd_per_year",
    )
    assert found.conclusion.startswith("“1 entry lane” beats") and found.share == 1
    ranking = found.ranking
    assert ranking["key"].iloc[0] == PRICE
    assert len(ranking) > 100 and ranking["key"].is_unique and "terminal.lanes" not in set(ranking["key"])
    assert ranking["finding"].iloc[-1] == "idle" and "roads.straight_kmh" in set(
        ranking.query("finding == 'idle'")["key"]
    )


class Formula:
    """In place of a contest: a lead that is linear in some keys, with noise."""

    def __init__(self, effects, seed):
        self.setup, self.effects, self.rng = SimpleNamespace(seed=seed), effects, np.random.default_rng(seed)

    def is_possible(self, values):
        return True

    def duels(self, runner, cases):
        leads = np.array(
            [sum(self.effects.get(key, 0) * v for key, v in values.items()) for values, _ in cases]
        )
        return Duels(leads + self.rng.normal(size=len(cases)), *np.zeros((2, len(cases)), bool))


def test_screening_finds_three_weighty_keys_of_a_hundred_and_twenty():
    keys = [Assumption(f"k{n}", Span(0, 1, whole=False), 0.5, is_centred=True) for n in range(120)]
    effects, plan = {"k7": 6, "k50": -4, "k99": 3}, SensitivityPlan.within(150, len(keys)).screening
    survivors = [
        {each.key for each in screen(None, Formula(effects, seed), keys, plan)[0]} for seed in range(30)
    ]
    assert max(map(len, survivors)) <= 8
    assert np.mean([key in found for found in survivors for key in effects]) > 0.85


def test_screening_does_not_jam_the_port_by_putting_every_key_at_an_end():
    class Jamming(Formula):
        """Forty of the keys add to a load, which makes the lead wild once it is far from the stated one."""

        def duels(self, runner, cases):
            loads = np.array([sum(values.get(f"k{n}", 0.5) - 0.5 for n in range(40)) for values, _ in cases])
            duels = super().duels(runner, cases)
            return duels._replace(lead=duels.lead + self.rng.normal(size=len(cases)) * loads**4)

    keys = [Assumption(f"k{n}", Span(0, 1, whole=False), 0.5, is_centred=True) for n in range(120)]
    plan = SensitivityPlan.within(150, len(keys)).screening
    survivors = (screen(None, Jamming({"k99": 10}, seed), keys, plan)[0] for seed in range(30))
    assert np.mean([keys[99] in found for found in survivors]) > 0.8


def test_one_wild_key_does_not_blur_the_weights_of_the_rest():
    calm = [np.array([mean - 1.0, mean + 1.0]) for mean in (2, 5, 9, 20, 26)]
    wild = np.array([109.0, 17.0])
    noise = Noise.of([*calm, wild])
    assert noise == (2, 5)
    assert noise.half_width(calm[-1]) < 3 and noise.half_width(wild) > wild.mean()


def test_two_seeds_that_agree_by_chance_are_no_effect_beside_noiseless_prices():
    def duels(*leads):
        return Duels(np.array(leads, float), *np.zeros((2, len(leads)), bool))

    def response(*at_high):
        assumption = Assumption("key", Span(0, 1, whole=False), 0.5, is_centred=True)
        return Response(assumption, {0: duels(30, 30), 1: duels(*at_high)})

    by_chance, weighty, *prices = response(38, 40), response(70, 71), response(31, 31.1), response(32, 32.1)
    stated, responses = duels(22, 38, 25, 35, 30, 30, 24, 36), [by_chance, weighty, *prices]
    analysis = Analysis(None, None, None, stated, [], responses, [], None, 0)
    assert analysis.is_clear(weighty) and not analysis.is_clear(by_chance)


@pytest.mark.slow
def test_a_tie_is_no_conclusion():
    found = quickly(
        ds.sensitivity,
        port(),
        {PRICE: [90, 100]},
        uncertain="roads.straight_kmh",
        metric="visit_minutes",
        runs=44,
    )
    assert found.sentences[0].startswith("There is no conclusion") and "differ in 0 of" in found.sentences[1]


@pytest.mark.slow
@pytest.mark.parametrize("is_jammed_as_stated", [True, False])
def test_a_port_that_completes_no_order_is_overloaded_and_loses(is_jammed_as_stated, tmp_path):
    slots = {"terminal.quota.policy": ["none", "fixed"]}
    base = port({"terminal.quota.per_period": 0 if is_jammed_as_stated else 30, "demand.import_share": 1})
    uncertain = {PRICE: "50..100"} if is_jammed_as_stated else {"terminal.quota.per_period": "0..40"}
    found = quickly(ds.sensitivity, base, slots, uncertain=uncertain, runs=44, out=tmp_path)
    jammed = found.responses[found.responses["lead"].isna()]
    assert len(jammed) and jammed["overloaded"].all()
    assert jammed["holds"].eq(found.conclusion.startswith("“no appointments” beats")).all()
    if is_jammed_as_stated:
        assert (
            found.share == 1
            and "The port is overloaded under “a fixed appointment quota”" in found.sentences[1]
        )
    assert 'class="number overloaded"' in found.report() and "moves the lead" not in repr(found)
    assert "nan" not in " ".join(found.sentences) and ds.load(tmp_path).report() == found.report()


def test_a_port_that_copes_beats_one_that_does_not():
    duels = Duels(np.array([5.0, -5, 5, -5]), np.array([1, 0, 1, 0], bool), np.array([0, 1, 1, 0], bool))
    assert duels.wins.tolist() == [False, True, True, False]


def test_half_of_a_plausible_range_is_drawn_on_each_side_of_the_stated_value():
    contest = Contest.checked(Setup.checked(port(), 100, 7, 0, 1), LANES, Objective.parse(COST))
    (usual,), (given,) = (doubts(contest, {PRICE: span}).varied for span in (None, "50..250"))
    assert usual.at(0.5) == 90 != sum(usual.ends) / 2
    assert given.at(0.5) == 150


@pytest.mark.slow
def test_the_second_policy_may_be_a_scenario_with_rules_from_a_settled_port():
    shut = ds.Rules(quota=lambda gate: [0] * len(gate.periods))
    counted, ask = Inline(), {"uncertain": [PRICE], "metric": "max:gate_moves_per_open_day", "settle_days": 3}
    found = quickly(
        ds.sensitivity, port(), (port({"terminal.cranes": 3}), shut), runs=66, executor=counted, **ask
    )
    assert found.conclusion.startswith("the baseline beats “3 yard cranes” with other rules")
    assert found.lead > 3 and counted.runs <= 66


@pytest.mark.parametrize(
    ("compare", "options", "message"),
    [
        (None, {}, "nothing is compared"),
        ({"terminal.lanes": [1, 2, 3]}, {}, "Give two values"),
        ({"terminal.lanes": "1..3"}, {}, "Give two values"),
        ({"terminal.lanes": [2, 2]}, {}, "the same"),
        ({"terminal.lanes": [0, 2]}, {}, "or equal to 1"),
        (LANES, {"uncertain": {"terminal.lanes": "1..3"}}, "both compared and uncertain"),
        (LANES, {"uncertain": {PRICE: "90..10"}}, "rising"),
        (LANES, {"uncertain": {PRICE: "-5..10"}}, "the range -5..10"),
        (LANES, {"uncertain": {PRICE: "1..9:2"}}, "no step"),
        (LANES, {"uncertain": {"chassis.model": "1..2"}}, "not a number.*--set"),
        (LANES, {"uncertain": ["terminal.cranes"]}, "no plausible range"),
        (LANES, {"metric": "cost"}, "unknown metric"),
        (LANES, {"runs": 40}, r"40 runs is too small to weigh 1\d\d assumptions. Give at least 1\d\d"),
    ],
)
def test_a_mistake_is_told_before_the_first_run(compare, options, message):
    counted = Inline()
    with pytest.raises(ds.InputError, match=message):
        quickly(ds.sensitivity, port(), compare, executor=counted, **options)
    assert not counted.runs
