"""The report: one HTML page that needs no network and runs no script."""

import warnings
from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from draysim.environment.scenario import Scenario
from draysim.experiments.output.formatting import format_interval, format_number
from draysim.experiments.output.spreadsheets import csv_bytes
from draysim.experiments.report import findings
from draysim.experiments.report.brief import brief_of
from draysim.experiments.report.contents import ExperimentContents, Part, list_versions, terminal_tables
from draysim.experiments.report.day_plots import visit_spread
from draysim.experiments.report.figures import figures_of
from draysim.experiments.report.horizons import side_by_side
from draysim.experiments.report.sections import ResultSection
from draysim.experiments.report.settings import settings_of
from draysim.experiments.report.terminals import alternatives, figures_by_terminal
from draysim.experiments.runs.overload import backlog_warning
from draysim.experiments.runs.results import Results
from draysim.experiments.stats.gains import EXPLANATION, gains
from draysim.experiments.stats.horizons import too_short
from draysim.experiments.stats.terminals import MEASURES
from draysim.experiments.stats.verdicts import CAUTION, to_settle

_SIGNATURE = b'<meta name="generator" content="DraySim report">'

_LARGEST_DOWNLOAD = 20_000
"""Rows of a table that is embedded in the page."""
_MOST_IN_DETAIL = 30
"""Alternatives that get a table of horizons and a table of terminals each."""


def run_page(results: Results) -> str:
    scenarios = {results.scenario.name: results.scenario}
    days = results.plot()
    return _render(
        "run.html",
        run_tables(results),
        title=results.scenario.name,
        subtitle=f"One run with seed {results.seed}: days {results.warmup_days + 1} to {results.days}",
        alerts=[backlog_warning(results.daily)],
        cards=findings.scorecards(results.summary),
        terminals=figures_by_terminal(results.by_terminal),
        pictures={"days": _picture(days), "visits": _picture(visit_spread(results))},
        scenarios=list(scenarios),
        settings=settings_of(scenarios),
        record={
            "Seed": results.seed,
            **{f"SHA-256 of {k}": h for k, h in results.input_hashes.items()},
            "Versions": list_versions(results.versions),
        },
        notes=results.notes,
    )


def run_tables(results: Results) -> dict[str, pd.DataFrame]:
    by_terminal = terminal_tables(results.by_terminal.reset_index())
    return {"scorecards": results.scorecards, **by_terminal, "daily": results.daily}


def experiment_page(contents: ExperimentContents) -> str:
    return _render(
        "experiment.html",
        contents.tables,
        title=contents.title,
        subtitle=contents.subtitle,
        alerts=contents.alerts,
        parts=[_part(part, contents.last_day) for part in contents.parts],
        lone_cell=None if contents.lone_cell is None else findings.scorecards(contents.lone_cell),
        shortfall=contents.shortfall,
        failures=contents.failures,
        scenarios=list(contents.scenarios),
        settings=settings_of(contents.scenarios, contents.varied),
        record=contents.record,
        notes=contents.notes,
    )


def sections_page(
    sections: Sequence[ResultSection],
    tables: Mapping[str, pd.DataFrame],
    scenarios: Mapping[str, Scenario],
    **facts: Any,
) -> str:
    """`facts` are the page's `title`, `subtitle`, `record` and `notes`, and the `sentences` that open it."""
    return _render(
        "sections.html",
        tables,
        sections=[(section, section.figure and _picture(section.figure)) for section in sections],
        alerts=[],
        scenarios=list(scenarios),
        settings=settings_of(scenarios),
        **facts,
    )


def is_report(path: Path) -> bool:
    with path.open("rb") as file:
        return _SIGNATURE in file.read(1000)


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(
        format_number=format_number,
        format_interval=format_interval,
        caution=CAUTION,
        on_gains=EXPLANATION,
        to_settle=to_settle,
        most=findings.MOST_ROWS,
        terminal_metrics=list(MEASURES.values()),
    )
    return templates


def _render(template: str, tables: Mapping[str, pd.DataFrame], **facts: Any) -> str:
    downloads = {name: _download(table) for name, table in tables.items()}
    return _templates().get_template(template).render(facts, downloads=downloads)


def _part(part: Part, last_day: int) -> Mapping[str, Any]:
    block = part.block
    figures = figures_of(block)
    kinds: Sequence[str] = [kind for kind in figures if kind != "winners" or len(block.cells) <= 12]
    return {
        "block": block,
        "brief": brief_of(part, last_day),
        "policies": findings.policies_in_words(part, _MOST_IN_DETAIL),
        "headline": findings.headline(block),
        "standings": findings.standings(block),
        "scoreboard": findings.scoreboard(block),
        "gains": findings.by_alternative(block, gains(block)),
        "by_horizon": side_by_side(block, part.by_horizon, _MOST_IN_DETAIL),
        "too_short": too_short(last_day - block.warmup_days),
        "by_terminal": alternatives(block, part.by_terminal, _MOST_IN_DETAIL),
        "interactions": findings.clear_interactions(block),
        "pictures": {kind: _picture(figures[kind](block)) for kind in kinds},
    }


def _picture(figure: Figure | Callable[[], Figure]) -> str:
    """SVG with its text left as text, which the browser can set in any script."""
    drawing, svg = figure if isinstance(figure, Figure) else figure(), BytesIO()
    with (
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "draysim"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        drawing.savefig(svg, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{b64encode(svg.getvalue()).decode()}"


def _download(table: pd.DataFrame) -> str | None:
    if len(table) > _LARGEST_DOWNLOAD:
        return None
    return f"data:text/csv;base64,{b64encode(csv_bytes(table)).decode()}"
