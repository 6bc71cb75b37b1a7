"""The answer says what is so, of figures that are planted and policies that are known."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sweeping import Inline, said, small_sweep, speck

import draysim as ds
from draysim.experiments.report.answer import Answer, Start
from draysim.experiments.report.detail import cell_sections, interaction_sections
from draysim.experiments.report.policies import Policy
from draysim.experiments.report.sections import console_text
from draysim.experiments.runs.metrics import BOTTOM_LINES, CARGO, TOTAL_COST, YEARLY
from draysim.experiments.runs.sums import Days
from draysim.experiments.stats.block import Block
from draysim.experiments.stats.effects import interactions, main_effects

METRICS = list(
    dict.fromkeys([*(m.name for m in (*YEARLY.values(), *BOTTOM_LINES.values())), "overloaded", CARGO])
)
SHORT, LONG = Days(183, 273), Days(365, 546)


def block(*alternatives, seeds=3, overloaded=(), missing=(), days=LONG):
    """An alternative is each group's yearly gain, give or take 1%. A pair is a gain and its noise."""
    values = np.zeros((seeds, 1 + len(alternatives), len(METRICS)))
    cost, wobble = METRICS.index(YEARLY["port"].name), np.array([-1, 1, 0])[:seeds]
    values[:, :, cost], values[:, :, METRICS.index(CARGO)] = 5e7, 200
    for cell, gains in enumerate(alternatives, 1):
        for group, gain in gains.items():
            mean, noise = gain if isinstance(gain, tuple) else (gain, gain / 100)
            values[:, cell, METRICS.index(YEARLY[group].name)] = mean + noise * wobble
            values[:, cell, cost] -= mean + noise * wobble
    values[:, list(overloaded), METRICS.index("overloaded")] = 1
    values[:, list(missing)] = np.nan
    cells = pd.DataFrame({"scenario": [f"p{cell}" for cell in range(1 + len(alternatives))]})
    return Block("port", cells, values, METRICS, 0, days=days, policy_day=183)


def answer(whole, **horizons):
    return Answer(
        whole=whole,
        horizons=[replace(own, horizon=name) for name, own in horizons.items()],
        policy=lambda cell: Policy(speck({"terminal.lanes": cell + 1}), {}, 183, 546),
        episodes={},
        start=Start.BASELINE,
        settle_days=182,
        runs=np.isfinite(whole.values).any(axis=2).sum(axis=0).tolist(),
        planned=len(whole.values),
    )


def figures(found, who):
    (row,) = (row for section in found.sections for row in section.rows if row[""] == who)
    return [f"{cell.text} {cell.below}".strip() for cell in list(row.values())[1:]]


def test_it_tells_the_short_run_from_the_long():
    short = block({"firms": -2_040_000, "ocean carriers": 2_040_000}, days=SHORT)
    long = block({"shippers": -1_960_000, "ocean carriers": 2_300_000})
    found = answer(long, short=short, long=long)
    assert found.conclusion == (
        "In the long run, “p1” lowers the port's total cost by about $340,000 a year. In the short run, "
        "before prices adjust, “p1” is better for ocean carriers, and worse for trucking firms. In the "
        "long run, “p1” is better for ocean carriers, and worse for shippers. The port keeps up with its "
        "cargo in every run."
    )
    short_run, long_run = figures(found, "Trucking firms")
    assert short_run.startswith("▼ \N{MINUS SIGN}$39k ±") and long_run == "no change"
    text = said(console_text(found.sections))
    assert "“p1”: 2 entry lanes." in text and "about $50 million a year" in text and "of about 2020" in text


@pytest.mark.parametrize(
    ("planted", "opening", "figure"),
    [
        (
            block({"firms": (1e5, 1e6)}),
            "These runs cannot tell whether the port's total cost",
            "+$100k ± $3.6M",
        ),
        (block({}), "“p1” leaves the port's total cost as it is", "no change"),
        (block({"firms": (1e6, 0)}, seeds=1), "With 1 seed, no gain or loss can be given", "too few seeds"),
        (
            block({"firms": (-3e5, 2e7)}, seeds=2),
            "With 2 seeds, no gain or loss can be given",
            "too few seeds",
        ),
        (block({"firms": (-3e5, 2e7)}), "These runs cannot tell", "too few seeds"),
        (block({"firms": 1e6}, overloaded=[1]), "“p1” overloads the port", "overloaded"),
        (block({"firms": -24e6}, overloaded=[1]), "“p1” overloads the port", "▼ worse overloaded"),
        (
            block({"firms": 1e6}, overloaded=[0]),
            "The port does not cope under the baseline",
            "▲ better overloaded",
        ),
    ],
)
def test_no_size_is_given_that_the_runs_do_not_show(planted, opening, figure):
    found = answer(planted)
    assert found.conclusion.startswith(opening) and "$" not in found.conclusion
    assert figures(found, "The port as a whole") == [figure]
    words = planted.difference(1, YEARLY["port"].name)["words"]
    assert ("USD" in words) == ("$" in figure)


def test_without_the_baselines_runs_nothing_is_compared():
    found = answer(block({"firms": 1e6}, missing=[0]))
    assert found.conclusion.startswith("Nothing can be compared")
    assert "runs are missing for “p0”" in found.sections[-1].text


def test_of_many_it_shows_the_best_that_cope_and_the_worst_under_their_own_names():
    gains = [1e6, 9e6, -4e6, 3e6, 2e6, (2.99e6, -3e4), 8e6, -1e6]
    found = answer(block(*({"firms": gain} for gain in gains), {}, overloaded=[2], missing=[7]))
    assert found.shown == [4, 6, 5, 3]
    assert found.conclusion == (
        "In the long run, “p4” lowers the port's total cost by about $3.0 million a year. “p6” saves about "
        "the same. “p5” and “p1” save less. In the long run, “p3” and “p8” raise the port's total cost by "
        "up to $4.0 million a year. “p9” leaves the port's total cost as it is. “p2” overloads the port, "
        "so no gain or loss there has a fixed size. There is no figure for “p7”. In the long run, “p4” is "
        "better for trucking firms."
    )


def test_one_quantity_has_one_interval():
    planted = block({"firms": 78_000})
    planted.values[:, 1, METRICS.index("firm_profit_usd_per_day")] = [200, 245, 290]
    (measures,) = cell_sections(answer(planted), 1)
    assert {row["Who"] for row in measures.rows} == {"The port as a whole", "Owner-operators"}


def test_an_interaction_with_an_overloaded_cell_has_no_size():
    def sections(**options):
        planted = block({"firms": 1e6}, {"firms": 1e6}, {"firms": 5e6}, **options)
        cells = pd.DataFrame({"terminal.lanes": [1, 1, 2, 2], "terminal.cranes": [1, 2, 1, 2]})
        return next(interaction_sections(answer(replace(planted, cells=cells))))

    assert {row["Against the sum\na year"].text for row in sections().rows} == {"▲ $3.0M"}
    assert sections(overloaded=[3]).rows == []


def effects_on_firms(table):
    return table[table["metric"] == YEARLY["firms"].name]["caveat"].tolist()


def test_no_effect_takes_an_event_for_a_year():
    planted = block({"firms": 1e6}, {"firms": -9e6}, {"firms": -5e6})
    grid = replace(planted, cells=pd.DataFrame({"strike": [0, 0, 1, 1], "terminal.lanes": [1, 2, 1, 2]}))
    assert effects_on_firms(main_effects(grid)) + effects_on_firms(interactions(grid)) == [""] * 3
    struck = replace(grid, one_off=frozenset([2, 3]))
    assert effects_on_firms(main_effects(struck)) + effects_on_firms(interactions(struck)) == ["one-off"] * 3


def test_a_hypercubes_effects_have_the_caveats_of_a_grids():
    def cube(**options):
        planted = block(*({"firms": 1e6 * k} for k in range(1, 6)), **options)
        return replace(planted, cells=pd.DataFrame({"demand.orders_per_day": range(6)}), is_grid=False)

    assert effects_on_firms(main_effects(cube())) == [""]
    assert effects_on_firms(main_effects(cube(overloaded=[5]))) == ["overloaded"]
    assert effects_on_firms(main_effects(replace(cube(), one_off=frozenset([5])))) == ["one-off"]
    more_cargo = cube()
    more_cargo.values[:, :, METRICS.index(CARGO)] += np.outer([9, 10, 11], range(6))
    assert effects_on_firms(main_effects(more_cargo)) == ["other cargo"]


def test_other_cargo_is_said_first_and_nobody_gains_by_cargo_that_is_not_there():
    full, less = (speck({"demand.orders_per_day": orders, "warmup_days": 7}) for orders in (10, 8))
    found = ds.compare({"full": full, "less": less}, days=21, replications=3, executor=Inline())
    means = found.summary.groupby("scenario").mean()
    assert means[YEARLY["port"].name]["less"] < means[YEARLY["port"].name]["full"]
    assert means[TOTAL_COST]["less"] > means[TOTAL_COST]["full"]
    fewer = 100 * (1 - means[CARGO]["less"] / means[CARGO]["full"])
    assert said(found).startswith(
        f"The cargo differs from the baseline's: “less” has {fewer:.2g}% fewer orders."
    )
    assert set(found.gains["verdict"]) <= {"other cargo", "same"}
    assert "lowers" not in str(found) and "▲ +" not in str(found) and "total cost of one order" in said(found)


def opening(source, **options):
    return source.report(**options).partition("</section>")[0]


def test_reports_open_with_it_and_say_how_the_port_began(monkeypatch):
    monkeypatch.setattr("draysim.experiments.report.page.figures_of", lambda block: {})  # They are slow.
    scenarios = {"now": speck(), "<b>new": (speck({"terminal.lanes": 2}), ds.Rules(work=lambda driver: True))}
    page = opening(ds.compare(scenarios, days=2, settle_days=2, replications=1, executor=Inline()))
    assert "“&lt;b&gt;new”: 2 entry lanes and a custom rule for work decisions." in page
    assert "2 days under the baseline" in page and "Short run, before prices adjust, days 4 to 4" in page

    sweep = small_sweep(None, vary={"terminal.lanes": [1, 2]}, settle_days=2)
    assert "2 days under the baseline" in opening(sweep)
    assert "under the base scenario" in opening(sweep, baseline={"terminal.lanes": 2})

    first_release = opening(ds.load(Path(__file__).parents[1] / "released/0.1.0/sweep"))
    assert "neither gains in dollars nor overload" in first_release and "empty port" in first_release
    assert "<table" not in first_release
