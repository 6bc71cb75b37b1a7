"""A study on disk: its page in Markdown, its tables and figures, and a manifest that gives the format."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from draysim.experiments.dissertation.design import DissertationStudy, Options, StudySection, Tables
from draysim.experiments.dissertation.figures import draw
from draysim.experiments.output.files import new_folder, stored_file
from draysim.experiments.output.spreadsheets import write_csv
from draysim.experiments.runs.versions import versions

_METHOD = (
    "The dissertation's days and maps are lost, so these are new days, and only changes can be compared. "
    "Operation time runs from a truck's leaving its base to its return. Alternatives meet the same days. "
    "Brackets hold a 95% t interval over days, not adjusted for the number of comparisons. In a ranking, "
    "`<` parts two neighbours whose paired interval excludes zero, and `~` two whose interval does not."
)
_QUICK = "**This is a quick run**: a few small days and short searches. Its figures are not to be relied on."
_BOTH_SIDES = (
    "Here an export's margin must fit after the start of its period too. Imports and exports each get "
    "half of a period's slots."
)


def write_page(
    study: DissertationStudy, options: Options, command: str, sections: Sequence[StudySection], tables: Tables
) -> str:
    parts = [f"# {study.title}", f"A rerun of Shiri (2018), made by `{command}`."]
    parts += [_QUICK] * options.quick + [study.setting] + [_BOTH_SIDES] * options.both_sides + [_METHOD]
    for name, rows in tables.items():
        if "unserved" in rows and (days := rows.loc[rows["unserved"] > 0, "day"].nunique()):
            parts.append(
                f"On {days} of the days of `{name}` a search left a job unserved. Such a plan has no "
                "operation time, and is left out of its comparisons."
            )
    for section in sections:
        parts += [f"## {section.title}", f"{section.text} ([CSV]({section.name}.csv))"]
        parts += [f"![{section.title}]({section.name}.png)"] * bool(section.chart)
        parts.append(markdown_table(section.table))
    files = ", ".join(f"[{name}](days-{name}.csv)" for name in tables)
    parts += ["## Every day", f"One row for each day and alternative: {files}."]
    return "\n\n".join(parts) + "\n"


def markdown_table(table: pd.DataFrame) -> str:
    """An interval joins the mean that stands before it."""
    names = list(table.columns)
    cells = {name: [_cell(name, value) for value in table[name]] for name in names}
    if "low" in names:
        mean = names[names.index("low") - 1]
        bounds = zip(cells[mean], cells.pop("low"), cells.pop("high"), strict=True)
        cells[mean] = [f"{value} [{low}, {high}]" if low else value for value, low, high in bounds]
    header = [name.replace("_percent", ", %").replace("_", " ") for name in cells]
    lines = [header, ["---"] * len(header), *zip(*cells.values(), strict=True)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _cell(column: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float) or column == "risk":
        return str(value)
    return "" if pd.isna(value) else f"{value:z.2f}"


FORMAT = "draysim-study/1"
MANIFEST = "study.json"
PAGE = "README.md"


def save_study(
    name: str, study: DissertationStudy, options: Options, tables: Tables, folder: Path, *, overwrite: bool
) -> None:
    """An earlier study's files go only once all the new ones are written. Other files are left alone."""
    sections = study.sections(tables)
    earlier = _files_of_study(folder)
    with new_folder(folder, MANIFEST, overwrite=overwrite) as draft:
        for experiment, rows in tables.items():
            write_csv(rows, draft / f"days-{experiment}.csv")
        for section in sections:
            write_csv(section.table, draft / f"{section.name}.csv")
            if section.chart:
                draw(section.table, section.chart, section.title).savefig(
                    draft / f"{section.name}.png", dpi=110
                )
        page = write_page(study, options, _command(name, options), sections, tables)
        (draft / PAGE).write_text(page, "utf-8")
        files = sorted(file.name for file in draft.iterdir())
        manifest = {
            "format": FORMAT,
            "study": name,
            **asdict(options),
            "files": files,
            "versions": versions(),
        }
        (draft / MANIFEST).write_text(json.dumps(manifest, indent=2) + "\n", "utf-8")
    for file in earlier:
        if file.name not in files:
            file.unlink(missing_ok=True)


def _files_of_study(folder: Path) -> list[Path]:
    with suppress(OSError, ValueError, KeyError, TypeError):
        listed = set(json.loads(stored_file(folder, MANIFEST, MANIFEST).read_text("utf-8"))["files"])
        return [file for file in folder.iterdir() if file.name in listed and file.is_file()]
    return []


def _command(name: str, options: Options) -> str:
    words = ["draysim study", name, f"--seed {options.seed}"]
    words += ["--quick"] * options.quick + ["--both-sides"] * options.both_sides
    if options.period_minutes != Options.period_minutes:
        words.append(f"--period-minutes {options.period_minutes:g}")
    return " ".join(words)
