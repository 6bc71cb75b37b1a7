"""Whole studies, cut down to two days of each experiment and searches of a few moves."""

import json
import re
from dataclasses import replace

import pandas as pd
import pytest
from fake_clock import use_fake_clock
from sweeping import Inline
from typer.testing import CliRunner

from draysim.cli import cli
from draysim.environment.errors import InputError
from draysim.experiments.dissertation import catalogue
from draysim.experiments.dissertation.catalogue import STUDIES, run_experiments, run_study
from draysim.experiments.dissertation.design import Options
from draysim.experiments.dissertation.figures import draw
from draysim.experiments.dissertation.planning import plan_each, plan_together
from draysim.experiments.dissertation.store import write_page
from draysim.experiments.execution.worker_pool import WorkerPool

QUICK = Options(quick=True)


def cut_down(study):
    def experiments(options):
        return [
            replace(
                experiment,
                classes=experiment.classes[: 2 if experiment.exact else 1],
                moves_per_job=5,
                examine=plan_each if experiment.examine is plan_together else experiment.examine,
            )
            for experiment in study.experiments(options)
        ]

    return replace(study, experiments=experiments)


def rows_of(experiments, seed=1, workers=None):
    return run_experiments(
        experiments, seed, WorkerPool(workers) if workers else WorkerPool(executor=Inline())
    )


def study_command(*words):
    return CliRunner().invoke(cli, ["study", *map(str, words)], catch_exceptions=False)


@pytest.fixture
def small_second_tier(monkeypatch):
    monkeypatch.setitem(catalogue.STUDIES, "second-tier", cut_down(STUDIES["second-tier"]))


@pytest.mark.parametrize("name", STUDIES)
@pytest.mark.slow
def test_every_exhibit_has_figures_and_finds_its_published_ones(name, monkeypatch):
    use_fake_clock(monkeypatch)  # One exhibit needs a day that exact mode proves within its time limit.
    study = cut_down(STUDIES[name])
    tables = rows_of(study.experiments(QUICK))
    sections = study.sections(tables)
    assert len({section.name for section in sections}) == len(sections)
    for section in sections:
        assert len(section.table) and section.table.notna().any().all(), section.name
        if section.chart:
            assert all(axes.lines for axes in draw(section.table, section.chart, section.title).axes)
    assert not re.search(r"\bnan\b", write_page(study, QUICK, "", sections, tables))


@pytest.mark.parametrize(
    ("name", "experiment", "classes"),
    [
        ("chassis", "classes", 144),
        ("second-tier", "layouts", 48),
        ("uncertainty", "cantelli", 108),
        ("uncertainty", "hoeffding", 72),
        ("uncertainty", "replays", 30),
    ],
)
def test_a_full_design_has_the_dissertations_classes(name, experiment, classes):
    (design,) = (each for each in STUDIES[name].experiments(Options()) if each.name == experiment)
    assert len(design.classes) * len(design.alternatives) == classes
    assert design.days >= 3


@pytest.mark.slow
def test_rows_depend_on_the_seed_and_not_on_the_workers():
    models = STUDIES["uncertainty"].experiments(QUICK)[:1]
    alone = rows_of(models)["models"]
    pd.testing.assert_frame_equal(alone, rows_of(models, workers=2)["models"])
    assert not alone.equals(rows_of(models, seed=2)["models"])


@pytest.mark.usefixtures("small_second_tier")
def test_the_command_writes_a_page_and_replaces_it_only_when_asked(tmp_path):
    words = ("second-tier", "--quick", "--workers", 1, "--out", tmp_path)
    assert "README.md" in study_command(*words).stdout
    page = (tmp_path / "README.md").read_text("utf-8")
    manifest = json.loads((tmp_path / "study.json").read_text())
    assert "quick run" in page and manifest["format"] == "draysim-study/1"
    assert {*re.findall(r"\]\((.+?)\)", page), "README.md", "study.json"} == {
        f.name for f in tmp_path.iterdir()
    }

    with pytest.raises(InputError, match="--overwrite"):
        study_command(*words)
    (tmp_path / "study.json").write_text(json.dumps({**manifest, "files": ["of-an-earlier-study.csv"]}))
    (tmp_path / "of-an-earlier-study.csv").touch()
    (tmp_path / "my-notes.txt").touch()
    study_command(*words, "--overwrite")
    assert (tmp_path / "README.md").read_text("utf-8") == page
    assert (tmp_path / "my-notes.txt").exists() and not (tmp_path / "of-an-earlier-study.csv").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["chasis"], "Did you mean 'chassis'"),
        (["chassis", "--workers", 0], "--workers is 0"),
        (["chassis", "--seed", -1], "--seed is -1"),
        (["chassis", "--both-sides"], "'uncertainty' alone"),
        (["uncertainty", "--both-sides"], "--period-minutes 160 or more"),
        (["uncertainty", "--period-minutes", "nan"], "from 30 to 600"),
    ],
)
def test_a_mistake_is_refused_before_anything_is_written(words, message, tmp_path):
    with pytest.raises(InputError, match=message):
        study_command(*words, "--out", tmp_path / "out")
    assert not any(tmp_path.iterdir())


def test_a_folder_of_other_files_is_left_alone(tmp_path):
    (tmp_path / "README.md").write_text("mine")
    with pytest.raises(InputError, match="new or empty folder"):
        run_study("chassis", QUICK, tmp_path, overwrite=True)
    assert (tmp_path / "README.md").read_text() == "mine"
