"""The manual: its generated pages are current, its code runs, and its links lead somewhere."""

import re
import shlex
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from runpy import run_path
from urllib.parse import unquote

import pytest
from ports import TINY, tiny
from sweeping import Inline
from typer.testing import CliRunner

import draysim as ds
from draysim.cli import cli
from draysim.environment.scenario.scenario import DEFAULT_PRESET, preset_names
from draysim.experiments.study.sweep import Sweep

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
DECISIONS = ROOT / "docs" / "decisions.md"
GENERATED = run_path(str(ROOT / "docs" / "generate.py"))["PAGES"]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"""\]\(([^)\s]+)|\b(?:src|href)="([^"]+)"|^\[[^\]]+\]: +(\S+)""", re.MULTILINE)
MOST_DAYS, MOST_REPLICATIONS = 4, 2


def python_blocks(page):
    """Each padded to its own line, so that a traceback points into the page."""
    text = page.read_text("utf-8")
    fences = (fence for fence in FENCE.finditer(text) if fence[1] == "python")
    return ["\n" * text.count("\n", 0, fence.start(2)) + fence[2] for fence in fences]


def prose(page):
    return FENCE.sub("", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(link, page):
    path, _, anchor = unquote(link).partition("#")
    target = (page.parent / path).resolve() if path else page
    if not target.exists() or not target.is_relative_to(ROOT.resolve()):
        return False
    return not anchor or target.suffix != ".md" or anchor in anchors(target)


@pytest.fixture
def shrunk(monkeypatch):
    """The real functions, on tiny presets, for a few days and seeds, and in this process."""
    load = ds.Scenario.load

    def load_tiny(source=DEFAULT_PRESET):
        return load(source).replace(TINY) if source in preset_names() else load(source)

    def capped(function, most, **fixed):
        def call(*arguments, **options):
            fewer = {name: min(options.get(name, limit), limit) for name, limit in most.items()}
            if options.get("warmup_days"):
                fewer["warmup_days"] = 1
            if options.get("settle_days"):
                fewer |= {"settle_days": 2, "days": MOST_DAYS - 2}
            return function(*arguments, **options | fewer | fixed)

        return call

    monkeypatch.setattr(ds.Scenario, "load", staticmethod(load_tiny))
    monkeypatch.setattr(ds, "run", capped(ds.run, {"days": MOST_DAYS}))
    with ThreadPoolExecutor(1) as executor:
        for name in ("compare", "sweep"):
            most = {"days": MOST_DAYS, "replications": MOST_REPLICATIONS}
            monkeypatch.setattr(ds, name, capped(getattr(ds, name), most, executor=executor, workers=1))
        yield


@pytest.mark.parametrize("name", GENERATED)
def test_a_generated_page_is_current(name):
    is_current = (ROOT / "docs" / name).read_text("utf-8") == GENERATED[name]()
    assert is_current, "Run: python start.py --group test python docs/generate.py"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if python_blocks(page) and page != DECISIONS], ids=lambda page: page.name
)
@pytest.mark.slow
def test_a_pages_code_runs(page, shrunk, tmp_path, monkeypatch):
    for folder in ("examples", "benchmarks"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for block in python_blocks(page):
        exec(compile(block, page, "exec"), namespace)
    # A sweep stores a run's error and goes on.
    for sweep in (value for value in namespace.values() if isinstance(value, Sweep)):
        assert sweep.failures.empty


@pytest.mark.slow
def test_the_walk_through_the_decisions_runs_in_the_shell_and_in_python(tmp_path, monkeypatch):
    """On a smaller port, for a week, with few runs and one assumption."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    small = tiny(
        {"demand.orders_per_day": 12, "planning.effort": 0.05, "warmup_days": 0, "chassis.fleet": 2000}
    )
    Path("examples/decision/port.toml").write_text(small.to_toml(), "utf-8")
    executor, run = Inline(), ds.run
    monkeypatch.setattr(
        ds,
        "run",
        lambda port, days, seed: run(port.replace({"demand.orders_per_day": 12}), days=14, seed=seed),
    )
    quick = {
        "calibrate": {"runs": 27},
        "optimize": {"runs": 44},
        "sensitivity": {"runs": 44, "uncertain": ["chassis.wait_minutes"]},
    }

    def overruled(function, fixed):
        return lambda *arguments, **options: function(*arguments, **options | fixed)

    for name, options in quick.items():
        monkeypatch.setattr(
            ds, name, overruled(getattr(ds, name), options | {"days": 7, "executor": executor})
        )

    for fence in FENCE.finditer(DECISIONS.read_text("utf-8")):
        if fence[1] == "sh":
            program, *words = shlex.split(fence[2].replace("\\\n", ""))[2:]
            if program == "python":
                run_path(words[0], run_name="__main__")
            else:
                assert "The report is" in CliRunner().invoke(cli, words, catch_exceptions=False).stdout
    made, namespace = executor.runs, {}
    for block in python_blocks(DECISIONS):
        exec(compile(block, DECISIONS, "exec"), namespace)
    assert executor.runs == made, "Python asks the same questions, and finds their answers stored"
    assert namespace["doubts"].report() == Path("doubts/report.html").read_text("utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_somewhere(page):
    links = ["".join(groups) for groups in LINK.findall(re.sub(r"`[^`\n]*`", "", prose(page)))]
    relative = [link for link in links if not re.match(r"https?:|mailto:", link)]
    assert [link for link in relative if not leads_somewhere(link, page)] == []
