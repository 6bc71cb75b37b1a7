"""Files for the browser to save."""

from collections.abc import Callable, Mapping
from io import BytesIO
from threading import Lock
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

import pandas as pd

from draysim.dashboard.tab import Tab
from draysim.environment.errors import InputError
from draysim.environment.inputs.companions import files_read
from draysim.environment.records.rows import TABLES
from draysim.environment.records.store import columns_of
from draysim.environment.scenario import Scenario
from draysim.experiments.output.spreadsheets import csv_text
from draysim.experiments.report.one_run import terminal_tables
from draysim.experiments.runs.results import Results
from draysim.experiments.study.comparison import Comparison
from draysim.experiments.study.sweep import Sweep

_SCENARIO = "scenario.toml"
_matplotlib = Lock()
"""Matplotlib's settings belong to the whole process, so tabs take turns to draw."""


class Download(NamedTuple):
    name: str
    data: bytes


def scenario(tab: Tab) -> Download:
    """Save the scenario with the changes made so far. Uploaded tables go with it, in a zip."""
    session = tab.session
    files = _files_to_repeat(tab, session.draft.scenario, max(session.snapshot.day, 1), session.seed)
    return Download(_SCENARIO, files[_SCENARIO]) if len(files) == 1 else Download("scenario.zip", _zip(files))


def tables(tab: Tab) -> Download:
    """Save every table as CSV, with the scorecards, the meaning of each column, and the scenario."""
    results = _results(tab)
    meanings = [(name, c.name, c.meaning) for name, row in TABLES.items() for c in columns_of(row)]
    columns = pd.DataFrame(meanings, columns=["table", "column", "meaning"])
    by_terminal = terminal_tables(results.by_terminal.reset_index())
    frames = {**results.tables, "scorecards": results.scorecards, **by_terminal, "columns": columns}
    # Without a byte-order mark, Excel garbles all but ASCII.
    files = {f"tables/{name}.csv": csv_text(frame).encode("utf-8-sig") for name, frame in frames.items()}
    return Download(
        "tables.zip", _zip(files | _files_to_repeat(tab, results.scenario, results.days, results.seed))
    )


def _results(tab: Tab) -> Results:
    if not tab.session.snapshot.open_days:
        raise InputError("There is nothing to save yet. Run a day first.")
    return tab.session.results()


def _report(tab: Tab, name: str, source: Results | Comparison | Sweep | None) -> Download:
    from draysim.experiments.report.page import run_page  # It brings in matplotlib, which is slow to start.

    if source is None:
        raise InputError(f"There is no {name} yet. Run one first.")
    with _matplotlib:
        page = run_page(source) if isinstance(source, Results) else source.report()
    return Download(f"{name}.html", tab.uploads.without_paths(page).encode())


def _comparison(tab: Tab) -> Comparison | None:
    compared = tab.runner.follow_names(tab.lineup)
    return compared.comparison if compared else None


def _files_to_repeat(tab: Tab, followed: Scenario, days: int, seed: int) -> dict[str, bytes]:
    """Return the files from which `draysim run` repeats a run."""
    uploaded = [path for path in files_read(followed).values() if tab.uploads.holds(path)]
    text = f"# To repeat the run: draysim run {_SCENARIO} --days {days} --seed {seed}\n"
    text += tab.uploads.without_folder(followed.to_toml())
    return {path.name: path.read_bytes() for path in uploaded} | {_SCENARIO: text.encode()}


def _zip(files: Mapping[str, bytes]) -> bytes:
    packed = BytesIO()
    with ZipFile(packed, "w", ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


DOWNLOADS: Mapping[str, Callable[[Tab], Download]] = {
    "scenario": scenario,
    "tables": tables,
    "report": lambda tab: _report(tab, "report", _results(tab)),
    "comparison": lambda tab: _report(tab, "comparison", _comparison(tab)),
    "grid": lambda tab: _report(tab, "grid", tab.runner.grid),
}
