"""The brief says what is so, of figures that are planted and policies that are known."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from ports import terminals
from sweeping import Inline, small_sweep, speck

import draysim as ds
from draysim.environment.scenario.scenario import keys_set, value_of
from draysim.experiments.output.formatting import format_dollars
from draysim.experiments.output.phrases import policy_phrase, setting_phrase
from draysim.experiments.report.brief import brief_of
from draysim.experiments.report.contents import Part, Start
from draysim.experiments.report.policies import Policy, alternative_phrases, baseline_phrases
from draysim.experiments.runs.metrics import HORIZON_METRICS, YEARLY
from draysim.experiments.runs.sums import Days
from draysim.experiments.stats.block import Block
from draysim.experiments.stats.horizons import Horizon

BASE, METRICS = speck(), list(HORIZON_METRICS)
QUOTA, SLOTS = "terminal.quota.policy", "terminal.quota.per_period"


def block(*alternatives, seeds=3, overloaded=(), missing=()):
    """An alternative is each group's gain, give or take 1%. A pair of numbers is a gain and its noise."""
    values = np.zeros((seeds, 1 + len(alternatives), len(METRICS)))
    cost, wobble = METRICS.index(YEARLY["port"].name), np.array([-1, 1, 0])[:seeds]
    values[:, :, cost] = 5e7
    for cell, gains in enumerate(alternatives, 1):
        for group, gain in gains.items():
            mean, noise = gain if isinstance(gain, tuple) else (gain, gain / 100)
            values[:, cell, METRICS.index(YEARLY[group].name)] = mean + noise * wobble
            values[:, cell, cost] -= mean + noise * wobble
    values[:, list(overloaded), METRICS.index("overloaded")] = 1
    values[:, list(missing)] = np.nan
    cells = pd.DataFrame({"terminal.lanes": range(1, 2 + len(alternatives))})
    return Block("port", cells, values, METRICS, 0, warmup_days=182, settle_days=182)


def brief(whole, last_day=210, **horizons):
    days = {"short": Days(183, 273), "long": Days(365, 546)}
    part = Part(
        block=whole,
        policy=lambda cell: Policy(BASE.replace({"terminal.lanes": cell + 1}), {}, 183, last_day),
        start=Start.BASELINE,
        planned_runs=whole.values[:, :, 0].size,
        horizons=[Horizon(name, days[name], own) for name, own in horizons.items()],
        by_horizon=pd.DataFrame(),
        by_terminal=pd.DataFrame(),
    )
    return brief_of(part, last_day)


def test_it_tells_the_short_run_from_the_long():
    short = block({"firms": -2_040_000, "ocean carriers": 2_040_000})
    long = block({"shippers": -1_960_000, "ocean carriers": 2_300_000})
    found = brief(long, 546, short=short, long=long)
    assert found.conclusion == (
        "In the long run, Option A lowers the port's total cost by about $340,000 a year. "
        "In the short run it is clearly better for ocean carriers, and clearly worse for trucking firms. "
        "In the long run it is clearly better for ocean carriers, and clearly worse for shippers."
    )
    assert [cell.text for cell in found.gains["Trucking firms"]] == ["▼ \N{MINUS SIGN}$2.0M", "no change"]
    assert found.policies[1] == ("Option A", "2 entry lanes") and "1 entry lane" in found.policies[0][1]
    assert "too short" not in found.on_periods and "about $50 million" in found.on_periods
    assert "too short to show the long run" in brief(short, 273, short=short).on_periods


@pytest.mark.parametrize(
    ("planted", "opening", "figure"),
    [
        (block({"firms": (1e5, 1e6)}), "These runs cannot tell whether Option A lowers", "+$100k"),
        (block({}), "Over days 183 to 210, Option A leaves the port's total cost as it is", "no change"),
        (block({"firms": (1e6, 0)}, seeds=1), "One seed cannot tell", "+$1.0M"),
        (block({"firms": 1e6}, overloaded=[1]), "Option A overloads the port", ""),
        (block({"firms": 1e6}, overloaded=[0]), "The port does not cope under the baseline", "▲ gains"),
    ],
)
def test_no_saving_is_claimed_that_the_runs_do_not_show(planted, opening, figure):
    found = brief(planted)
    assert found.conclusion.startswith(opening) and "$" not in found.conclusion
    assert found.gains["The port as a whole"][0].text == figure
    assert found.coping.startswith("Not" if planted.overloaded_share.any() else "Yes")


def test_without_the_baselines_runs_there_is_no_table():
    found = brief(block({"firms": 1e6}, missing=[0]))
    assert found.conclusion.startswith("Nothing can be compared") and not found.periods
    assert "For the baseline, no run has finished" in found.coping and "3 of the 6" in found.certainty


def test_of_many_it_shows_the_best_that_cope_and_the_worst():
    gains = [1e6, 9e6, -4e6, 3e6, 2e6, 3e6, 8e6, -1e6]
    found = brief(block(*({"firms": gain} for gain in gains), {}, overloaded=[2], missing=[7]))
    assert [words for _, words in found.policies[1:]] == [f"{n} entry lanes" for n in (5, 6, 2, 4)]
    assert found.conclusion.startswith(
        "Over days 183 to 210, 4 of the 9 alternatives clearly lower the port's total cost. Of the others, "
        "2 clearly raise it, 1 leaves it as it is, 1 overloads the port and 1 has no figure. "
        "Option A saves about $3.0 million a year, but cannot be told from 1 other."
    )
    assert found.coping.startswith("Not under “3 entry lanes”")


def differs(values, base=None, rules=None):
    base = BASE.replace(base or {})
    return alternative_phrases(Policy(base.replace(values), rules or {}, 1, 60), Policy(base, {}, 1, 60))


def test_an_idle_setting_is_not_passed_off_as_policy():
    assert differs({QUOTA: "none", SLOTS: 9}) == ["no appointments"]
    assert differs({QUOTA: "fixed"}) == ["a fixed quota of 4 slots a period"]
    assert "no effect" in differs({SLOTS: 9})[0]
    assert differs({"changes": [{"day": 61, "set": {QUOTA: "none"}}]}) == ["the same policy as the baseline"]
    assert differs({QUOTA: "none"}, rules={"quota": "by_cargo (12ab)"}) == [
        "a custom rule for quota decisions (by_cargo)"
    ]


def test_terminals_and_the_timeline_are_described():
    own = terminals(2, pier={"quota": {"policy": "adaptive"}})
    assert differs({QUOTA: "none"}, own) == [
        "no appointments",
        "an appointment quota that adapts to queues at pier",
    ]
    assert differs({"terminals.west.lanes": 3}, own) == ["3 entry lanes at west"]
    assert differs({"terminals.east.site": [33.759, -118.211]}, own) == ["3 terminals (west, pier and east)"]
    assert "an appointment quota set by capacity at west" in baseline_phrases(
        Policy(BASE.replace(own), {}, 1, 9), []
    )
    surge = {"shocks": [{"kind": "demand-surge", "day": 10, "days": 5, "factor": 1.5}]}
    assert differs(
        {"shocks": [], "changes": [{"day": 30, "set": {"terminal.fees.peak_usd": 40}}]}, surge
    ) == [
        "a peak fee of 40 USD from day 30",
        "without imports at 1.5 times the usual on days 10 to 14",
    ]


def test_every_key_and_choice_has_words():
    scenario = speck(terminals(2))
    for name, key in keys_set(scenario).items():
        for value in (value_of(scenario, name), *key.choices):
            phrase = setting_phrase(name, value)
            assert phrase and not set(phrase) & set("_={}") and "None" not in phrase, phrase
    assert policy_phrase(
        {SLOTS: [5, 5, 2], "customers.file": "/home/me/a.csv", "terminal.opens_hour": 6.5}
    ) == (
        "5 slots a period in periods 1 to 2 (then 2 in period 3), customers from a.csv "
        "and a gate that opens at 06:30"
    )


@pytest.mark.parametrize(
    ("usd", "long", "short"),
    [
        (0, "$0", "$0"),
        (-994, "$990", "$990"),
        (995_001, "$1.0 million", "$1.0M"),
        (12_345, "$12,000", "$12k"),
    ],
)
def test_dollars_have_two_digits(usd, long, short):
    assert (format_dollars(usd), format_dollars(usd, short=True)) == (long, short)


def opening(source, **options):
    return source.report(**options).partition("</section>")[0]


def test_reports_open_with_it_and_say_how_the_port_began(monkeypatch):
    monkeypatch.setattr("draysim.experiments.report.page.figures_of", lambda block: {})  # They are slow.
    scenarios = {"now": BASE, "<b>new": (speck({"terminal.lanes": 2}), ds.Rules(work=lambda driver: True))}
    page = opening(ds.compare(scenarios, days=2, settle_days=2, replications=1, executor=Inline()))
    assert "<dt>&lt;b&gt;new</dt><dd>2 entry lanes; a custom rule for work decisions.</dd>" in page
    assert "2 days under the baseline" in page and "too short to show the short run" in page

    sweep = small_sweep(None, vary={"terminal.lanes": [1, 2]}, settle_days=2)
    assert "2 days under the baseline" in opening(sweep)
    assert "under the base scenario" in opening(sweep, baseline={"terminal.lanes": 2})

    first_release = opening(ds.load(Path(__file__).parents[1] / "released/0.1.0/sweep"))
    assert "did not test for overload" in first_release and "empty port" in first_release
    assert "<table" not in first_release
