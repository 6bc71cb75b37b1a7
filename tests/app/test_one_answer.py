"""The console, the report and the dashboard give the same periods, verdicts and figures."""

import pickle
import re
import shutil
from html import unescape
from types import SimpleNamespace

import pytest
from sweeping import Inline, said, small_sweep, speck

import draysim as ds
from draysim.dashboard.scenarios import Lineup
from draysim.dashboard.studies import Compared
from draysim.dashboard.views.cards import Choices
from draysim.dashboard.views.compare_view import verdict_cards
from draysim.dashboard.views.grid_cards import heat_cards
from draysim.experiments.output.formatting import format_number
from draysim.experiments.report import page, sections
from draysim.experiments.study.study import common_seeds

BASE = speck({"warmup_days": 0})
CHOKED = {
    "terminal.quota.policy": "fixed",
    "terminal.quota.per_period": 1,
    "terminal.quota.period_minutes": 600,
}
CASES = {
    "settled": ({"terminal.fees.handling_usd": 200}, {"workers": 2}, "Long run, days 211 to 392"),
    "overloaded": (CHOKED, {"days": 21}, "overloads the port"),
    "strike": ({"shocks": [{"kind": "closed-gate", "day": 8, "days": 4}]}, {"days": 42}, "once"),
}


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    monkeypatch.setattr(page, "figures_of", lambda block: {})
    monkeypatch.setattr(sections, "WIDTH", 200)  # So that no table is split, and repeats its first column.


def words(text):
    return re.sub(r"[()]", "", text).split()


def on_screen(cards):
    """The words of the cards, as far as the brief goes."""
    cards = [card for card in cards if not card.title.startswith("Heat map")]
    found = []
    for card in cards[: 1 + [card.title for card in cards].index("How sure is this?")]:
        content = card.drawing.content
        found += [
            card.title * (card.title != "Warning"),
            content.get("lead", ""),
            content.get("footnote", ""),
        ]
        found += content["headings"]
        for cell in (cell for row in content["rows"] for cell in row):
            found += [cell] if isinstance(cell, str) else [cell["text"], cell.get("aside", "")]
    return words(" ".join(found))


def assert_all_agree(found, cards):
    console = words(str(found).partition("\nNote: ")[0])
    brief = found.report().partition('<section class="brief">')[2].partition("</section>")[0]
    in_report = words(unescape(re.sub(r"<[^>]*>", " ", brief)))
    assert sorted(console) == sorted(in_report) == sorted(on_screen(cards))
    figures = [
        [word for word in each if re.match(r"[▲▼]$|.?\$|overloaded$", word)]
        for each in (console, in_report, on_screen(cards))
    ]
    assert figures[0] == figures[1] == figures[2]


@pytest.mark.parametrize("case", [pytest.param("settled", marks=pytest.mark.slow), "overloaded", "strike"])
def test_of_a_comparison(case):
    values, options, expected = CASES[case]
    scenarios = {"now": BASE, "new": BASE.replace(values)}
    found = ds.compare(
        scenarios, replications=3, **options | ({"executor": Inline()} if "days" in options else {})
    )
    cards = verdict_cards(Compared(found, Lineup(scenarios, "now", "new")), Choices())
    assert expected in said(found)
    assert_all_agree(found, cards)
    if case == "overloaded":
        money = [
            row[-1]
            for card in cards
            if card.title == "Other measures: new"
            for row in card.drawing.content["rows"]
            if "USD" in row[1]["aside"]
        ]
        assert money and not any(re.search(r"\d", cell["text"] + cell["aside"]) for cell in money)


def test_of_an_unfinished_grid_whose_figures_are_all_of_the_same_seeds(tmp_path):
    vary = {"terminal.lanes": [1, 2], "terminal.cranes": [2, 3]}
    small_sweep(tmp_path, BASE, vary, days=7, replications=4)
    for run in ("c0003-r004", "c0004-r004"):
        shutil.rmtree(tmp_path / "runs" / run)
    found = ds.load(tmp_path)
    cards = heat_cards(SimpleNamespace(grid=found, saved=[], opened=""), Choices())
    assert_all_agree(found, cards)
    assert "of the same 3 seeds" in said(found) and len(found.summary) == 14

    cost = "metric == 'total_cost_usd_per_order'"
    means = found.summary.query("seed <= 3").groupby(list(vary))["total_cost_usd_per_order"].mean().to_numpy()
    assert found.means().query(cost)["mean"].tolist() == pytest.approx(means)
    assert found.differences().query(cost)["difference"].tolist() == pytest.approx(means[1:] - means[0])
    (heat,) = (card for card in cards if card.title.startswith("Heat map"))
    cells = [cell for row in heat.drawing.content["rows"] for cell in row[1:]]
    assert [cell["text"] for cell in cells] == list(map(format_number, means)) and heat.note.endswith(
        "3 seeds"
    )
    assert ["3 of 4 runs" in cell["aside"] for cell in cells] == [False, False, True, True]


def test_a_cell_that_keeps_failing_does_not_cost_the_others_their_seeds():
    ten = set(range(1, 11))
    assert common_seeds({0: ten, 1: ten, 2: ten - {4}, 3: {2}, 4: set()}) == ten - {4}
    assert common_seeds({0: {1, 2}, 1: {1, 2}, 2: {1}}) == {1}


def test_a_comparison_outlives_its_folder_and_takes_new_names():
    scenarios = {"now": BASE, "new": BASE.replace({"terminal.lanes": 2})}
    found = pickle.loads(pickle.dumps(ds.compare(scenarios, days=2, replications=1, executor=Inline())))
    lineup = Lineup(dict(zip(("old", "wide"), scenarios.values(), strict=True)), "old", "wide")
    renamed = Compared(found, Lineup(scenarios, "now", "new")).named_as(lineup).comparison
    assert set(renamed.daily["scenario"]) == set(renamed.summary["scenario"]) == {"old", "wide"}
    assert "“wide”: 2 entry lanes" in said(renamed) and "“new”: 2 entry lanes" in said(found)
