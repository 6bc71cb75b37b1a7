"""The report: one HTML page that needs no network and runs no script."""

import warnings
from base64 import b64encode
from collections.abc import Mapping, Sequence
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from draysim.environment.errors import InputError
from draysim.environment.scenario.scenario import KEYS
from draysim.experiments.comparisons.results import Comparison
from draysim.experiments.output.formatting import format_interval, format_number
from draysim.experiments.output.spreadsheets import csv_bytes
from draysim.experiments.report import findings
from draysim.experiments.report.day_plots import visit_spread
from draysim.experiments.report.exports import tables_of
from draysim.experiments.report.figures import figures_of
from draysim.experiments.report.settings import settings_of
from draysim.experiments.runs.metrics import BOTTOM_LINES
from draysim.experiments.runs.results import Results
from draysim.experiments.stats.block import Block
from draysim.experiments.stats.verdicts import CAUTION
from draysim.experiments.sweeps.design import as_text, describe
from draysim.experiments.sweeps.results import Sweep, Values

_SIGNATURE = b'<meta name="generator" content="DraySim report">'

_LARGEST_DOWNLOAD = 20_000
"""Rows of a table that is embedded in the page."""


def render(source: Results | Comparison | Sweep, baseline: Values | None = None) -> str:
    """The report of a run, a comparison or a sweep. `baseline` picks a sweep's cell to compare with."""
    if isinstance(source, Results):
        template, facts = "run.html", _run(source)
    elif isinstance(source, Comparison):
        template, facts = "experiment.html", _comparison(source)
    else:
        template, facts = "experiment.html", _sweep(source, baseline)
    downloads = {name: _download(table) for name, table in tables_of(source, baseline).items()}
    return _templates().get_template(template).render(facts, downloads=downloads, notes=source.notes)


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
        bottom_lines=BOTTOM_LINES,
        most=findings.MOST_ROWS,
    )
    return templates


def _run(results: Results) -> dict[str, Any]:
    scenarios = {results.scenario.name: results.scenario}
    return {
        "title": results.scenario.name,
        "subtitle": f"One run with seed {results.seed}: days {results.warmup_days + 1} to {results.days}",
        "cards": findings.scorecards(results.summary),
        "pictures": {"days": _picture(results.plot()), "visits": _picture(visit_spread(results))},
        "scenarios": list(scenarios),
        "settings": settings_of(scenarios),
        "record": {"Seed": results.seed, **{f"SHA-256 of {k}": h for k, h in results.input_hashes.items()}},
    }


def _comparison(comparison: Comparison) -> dict[str, Any]:
    seeds = comparison.summary["seed"]
    return {
        "title": "Comparison of scenarios",
        "subtitle": _extent(len(comparison.scenarios), "scenarios", comparison.replications, comparison.days),
        "parts": [_part(comparison._block)],
        "lone_cell": None,
        "shortfall": "",
        "failures": [],
        "scenarios": list(comparison.scenarios),
        "settings": settings_of(comparison.scenarios),
        "record": {"Seeds": f"{seeds.min()} to {seeds.max()}"},
    }


def _sweep(sweep: Sweep, baseline: Values | None) -> dict[str, Any]:
    if sweep.summary.empty:
        failed = f" {len(sweep.failures):,} failed: see {sweep.folder / 'failures'}." * bool(
            len(sweep.failures)
        )
        raise InputError(
            f"{sweep.folder} holds no finished run yet.{failed} Repeat the sweep to go on with it."
        )
    manifest, blocks = sweep._manifest, sweep._blocks(baseline)
    keys = [key for key in sweep.cells.columns if key in KEYS] or ["scenario"]
    kind = "combinations" if manifest.samples is None else "points of a Latin hypercube"
    record: dict[str, Any] = {
        key: values if isinstance(values, str) else ", ".join(map(as_text, values))
        for key, values in manifest.vary.items()
    }
    record["Seeds"] = f"{sweep.seed} to {sweep.seed + sweep.replications - 1}"
    record |= {f"Own rules in {name}": describe(b.rules) for name, b in manifest.scenarios.items() if b.rules}
    record |= {f"SHA-256 of {path}": digest for path, digest in sweep.input_hashes.items()}
    record["Versions"] = ", ".join(f"{name} {version}" for name, version in sweep.versions.items())
    return {
        "title": f"Sweep of {' and '.join(keys) if len(keys) < 4 else f'{len(keys)} keys'}",
        "subtitle": _extent(len(sweep.cells), kind, sweep.replications, sweep.days),
        "parts": [_part(block) for block in blocks],
        "lone_cell": None if blocks else findings.scorecards(sweep._measured.mean()),
        "shortfall": sweep._shortfall,
        "failures": [
            (describe({key: row[key] for key in (*sweep.cells.columns, "seed")}), row["error"], row["repeat"])
            for row in sweep.failures.to_dict("records")
        ],
        "scenarios": list(sweep.scenarios),
        "settings": settings_of(sweep.scenarios, manifest.vary),
        "record": record,
    }


def _extent(cells: int, kind: str, replications: int, days: int) -> str:
    seeds = "one seed" if replications == 1 else f"the same {replications:,} seeds"
    return f"{cells:,} {kind}, each run for {days:,} days on {seeds}"


def _part(block: Block) -> Mapping[str, Any]:
    figures = figures_of(block)
    kinds: Sequence[str] = [kind for kind in figures if kind != "winners" or len(block.cells) <= 12]
    return {
        "block": block,
        "headline": findings.headline(block),
        "standings": findings.standings(block),
        "scoreboard": findings.scoreboard(block),
        "interactions": findings.clear_interactions(block),
        "pictures": {kind: _picture(figures[kind](block)) for kind in kinds},
    }


def _picture(drawing: Figure) -> str:
    """SVG with its text left as text, which the browser can set in any script."""
    svg = BytesIO()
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
