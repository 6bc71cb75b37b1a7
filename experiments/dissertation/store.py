"""A study on disk: its page, tables and figures, and a manifest that gives the format."""

import json
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from draysim.experiments.dissertation.design import Options
from draysim.experiments.dissertation.figures import draw
from draysim.experiments.dissertation.page import write_page
from draysim.experiments.dissertation.sections import Study, Tables
from draysim.experiments.output.new_folders import new_folder, stored_file
from draysim.experiments.output.spreadsheets import write_csv
from draysim.experiments.runs.versions import versions

FORMAT = "draysim-study/1"
MANIFEST = "study.json"
PAGE = "README.md"


def save_study(
    name: str, study: Study, options: Options, tables: Tables, folder: Path, *, overwrite: bool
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
