"""The Decisions view, in a real browser, on folders that the three methods wrote."""

import json
import shutil
from pathlib import Path

import pytest
from deciding import port, queue_model_log, quickly

import draysim as ds
from draysim.dashboard.views import decisions_view
from draysim.dashboard.views.cards import Choices
from draysim.dashboard.views.decisions_view import decisions
from draysim.experiments.decisions.answer import Decision

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def found(server):
    home, pick = server.folder, "terminal.handling.pick_loaded_minutes"
    (log := home / "my logs" / "gate.csv").parent.mkdir()
    queue_model_log(days=10, visits=12).to_csv(log, index=False)
    lanes, price = {"terminal.lanes": [1, 4]}, ["terminal.lane_usd_per_hour"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Decision, "report", lambda _: "")  # It is slow to draw, and is never read.
        made = {
            "best": quickly(ds.optimize, port({"name": "<i>x"}), lanes, runs=15, out=home / "best"),
            "a/doubts": quickly(
                ds.sensitivity, port(), lanes, uncertain=price, runs=44, out=home / "a/doubts"
            ),
            "fit": quickly(ds.calibrate, port(), log, fit={pick: "10..60"}, runs=24, out=home / "fit"),
        }
    for name in ("a/b/too deep", "torn", "unfinished", "garbled"):
        shutil.copytree(home / "best", home / name, ignore=shutil.ignore_patterns("runs"))
    (home / "torn/answer/gains.parquet").write_text("")
    (home / "garbled/decision.json").write_text("{")
    manifest = json.loads((home / "best/decision.json").read_text())
    (home / "unfinished/decision.json").write_text(json.dumps(manifest | {"answer": None}))
    return made


def test_each_folder_shows_its_answer_or_says_why_not(found, server, planner):
    planner.visit("Decisions")
    offered = planner.page.get_by_label("Folder", exact=True).locator("option").all_inner_texts()
    assert offered == ["a/doubts", "best", "fit", "garbled", "torn", "unfinished"]

    def shown(name):
        planner.pick("Folder", name)
        words = planner.page.locator(".ds").inner_text()
        assert str(server.folder) not in words and "my logs" not in words and not planner.alerts
        return words

    for name, drawn in (("best", "Each group"), ("a/doubts", "The lead, as one"), ("fit", "The log against")):
        words = shown(name)
        assert all(sentence in words for sentence in found[name].sentences)
        planner.card(drawn).locator("svg").wait_for()
    planner.pick("Measure", "Gate queue")
    assert len(planner.rows("Observed against simulated")) == len(found["fit"].checks)
    assert "The best policy: <i>x" in shown("best")
    assert ["4 entry lanes", "terminal.lanes=4"] in [
        row[1].split("\n") for row in planner.rows("The finalists")
    ]
    assert "has not finished" in shown("unfinished")
    assert "answer is damaged" in shown("torn") and "decision.json is damaged" in shown("garbled")


def test_a_path_cannot_be_named_and_a_redraw_reads_nothing(found, server, monkeypatch):
    monkeypatch.chdir(server.folder / "a/b/too deep/answer")
    assert decisions(Choices(decision="..")).cards[0].title == "No results yet"
    monkeypatch.chdir(server.folder)
    monkeypatch.setattr(decisions_view, "monotonic", lambda: 0)
    first = decisions(Choices(decision="a/b/too deep"))
    assert first.pickers[0]["value"] == "a/doubts"
    for owner, name in ((decisions_view, "load"), (decisions_view, "DecisionManifest"), (Path, "glob")):
        monkeypatch.delattr(owner, name)
    assert decisions(Choices()).cards[0] == first.cards[0]
