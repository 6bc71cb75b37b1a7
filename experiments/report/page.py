"""The report: one HTML page that needs no network and runs no script."""

import warnings
from base64 import b64encode
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from hashlib import sha256
from io import BytesIO
from pathlib import Path

import matplotlib
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from draysim.environment.parties import TERMINAL
from draysim.environment.scenario.keys import Key, flatten, split_key
from draysim.environment.scenario.scenario import TIMELINE, Scenario, as_text, keys_set, plain_value, value_of
from draysim.environment.scenario.section import ASSUMPTION
from draysim.experiments.output.phrases import event_phrase, listed
from draysim.experiments.output.spreadsheets import csv_bytes
from draysim.experiments.report.answer import Answer
from draysim.experiments.report.day_plots import visit_spread
from draysim.experiments.report.detail import MOST_ROWS, cell_sections, gain_sections, interaction_sections
from draysim.experiments.report.figures import figures_of
from draysim.experiments.report.one_run import run_sections, run_tables
from draysim.experiments.report.sections import Section, as_cell
from draysim.experiments.runs.overload import backlog_warning
from draysim.experiments.runs.results import Results
from draysim.experiments.runs.versions import list_versions
from draysim.experiments.stats.verdicts import LEAST_SEEDS

_SIGNATURE = b'<meta name="generator" content="DraySim report">'
_SEAL = "<!-- SHA-256 of the page as it was written: "

_LARGEST_DOWNLOAD = 20_000
"""Rows of a table that is embedded in the page."""
_MOST_IN_DETAIL, _MOST_DRAWN = 30, 12
"""Alternatives that get tables of their own, and that get a row in the figure of their gains."""


def page(
    title: str,
    sections: Sequence[Section],
    *,
    tables: Mapping[str, pd.DataFrame],
    scenarios: Mapping[str, Scenario],
    record: Mapping[str, str],
    notes: Sequence[str],
    alerts: Sequence[str] = (),
    answers: Sequence[Answer] = (),
    rule_sources: Mapping[str, str] = {},
    varied: Collection[str] = (),
) -> str:
    """Each of the `answers` opens it with a brief. The `record` is what someone would need to repeat it."""
    html = (
        _templates()
        .get_template("page.html")
        .render(
            title=title,
            answers=answers,
            alerts=alerts,
            sections=sections,
            downloads={name: _download(table) for name, table in tables.items()},
            notes=notes,
            record=record,
            rule_sources=rule_sources,
            scenarios=list(scenarios),
            settings=settings_of(scenarios, varied),
        )
    )
    return _sealed(html)


def _sealed(html: str) -> str:
    html = html.replace("\r", "")  # Reading the file would not give these back.
    return f"{html}{_SEAL}{sha256(html.encode()).hexdigest()} -->"


def run_page(results: Results) -> str:
    main, *others = run_sections(results)
    days = Section("Day by day", "", figure=results.plot)
    visits = Section("The spread of turn times", "", figure=partial(visit_spread, results))
    caution = "One run is one draw of cargo and chance events. To judge a policy, use `draysim compare`."
    hashes = {f"SHA-256 of {key}": digest for key, digest in results.input_hashes.items()}
    return page(
        main.heading,
        [replace(main, heading="The main measures", text=f"{main.text}\n{caution}"), days, visits, *others],
        tables=run_tables(results),
        scenarios={results.scenario.name: results.scenario},
        record={"Seed": str(results.seed), **hashes, "Versions": list_versions(results.versions)},
        notes=results.notes,
        alerts=list(filter(None, [backlog_warning(results.daily)])),
    )


def in_detail(answer: Answer) -> Iterator[Section]:
    period, cells = answer.judged, answer.compared[:_MOST_IN_DETAIL]
    if len(answer.whole.alternatives) > len(answer.shown):
        words = answer.descriptions(answer.whole.alternatives[:_MOST_IN_DETAIL], most=20)
        yield Section("The policies in words", "\n".join(words))
    yield from gain_sections(answer)
    for kind, draw in figures_of(answer).items():
        has_sizes = period.seeds >= LEAST_SEEDS and answer.compared
        if kind == "days" or (has_sizes and (kind != "winners" or len(period.cells) <= _MOST_DRAWN)):
            heading = "Day by day" if kind == "days" else kind.replace("-", " ").capitalize()
            yield Section(heading, "", figure=draw)
    yield from interaction_sections(answer)
    for cell in cells:
        yield from cell_sections(answer, cell)


def is_report(path: Path) -> bool:
    """One of DraySim's, which has not been edited. Those of releases up to 0.7.0 have no seal to tell."""
    with path.open("rb") as file:
        if _SIGNATURE not in file.read(1000):
            return False
    text = path.read_text("utf-8", errors="replace")
    html, seal, _ = text.rpartition(_SEAL)
    return not seal or text == _sealed(html)


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(picture=_picture, as_cell=as_cell, most=MOST_ROWS)
    return templates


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


@dataclass(frozen=True)
class Setting:
    """A key as the page lists it."""

    key: Key
    values: list[str]
    """One for each scenario."""
    is_default: bool

    @property
    def is_assumed(self) -> bool:
        return self.key.source.startswith(ASSUMPTION)


def settings_of(scenarios: Mapping[str, Scenario], varied: Collection[str] = ()) -> list[Setting]:
    defaults = Scenario()
    keys = {name: key for scenario in scenarios.values() for name, key in keys_set(scenario).items()}
    return [
        Setting(
            key,
            [_shown(scenario, name) for scenario in scenarios.values()],
            all(value_of(scenario, name) == value_of(defaults, name) for scenario in scenarios.values()),
        )
        for name, key in keys.items()
        if name != "name" and name not in varied
    ]


def _shown(scenario: Scenario, key: str) -> str:
    """A table of terminals is not read, since it may have changed or gone since the run."""
    if (own := split_key(key)) and own[1] not in dict(flatten(scenario.terminals.get(own[0], {}))):
        if scenario.port.terminals_file:
            return "as in the table of terminals, or else the default"
        if own[0] not in (scenario.terminals or [TERMINAL]):
            return "no such terminal"
    if key in TIMELINE:
        return listed([*map(event_phrase, value_of(scenario, key))], MOST_ROWS) or "none"
    return as_text(plain_value(scenario, key))
