"""One run on disk: a folder of Parquet tables, the scenario, and a manifest that gives the format."""

import json
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from draysim.environment.errors import InputError
from draysim.environment.files.text import read_text, read_toml_text
from draysim.environment.scenario import Scenario
from draysim.experiments.output.new_folders import check_new_folder, new_folder, stored_file
from draysim.experiments.runs.migration import from_format_1, from_format_2, from_format_3

FORMAT = "draysim-results/4"
_MIGRATIONS = {
    "draysim-results/1": (from_format_1, from_format_2, from_format_3),
    "draysim-results/2": (from_format_2, from_format_3),
    "draysim-results/3": (from_format_3,),
    FORMAT: (),
}
MANIFEST = "run.json"
_SCENARIO = "scenario.toml"
_ROWS_A_PART = 1 << 16

Writer = Callable[[IO[bytes]], object]
"""It writes a file's content."""


class StoredRun(NamedTuple):
    scenario: Scenario
    seed: int
    tables: Mapping[str, pd.DataFrame]
    notes: tuple[str, ...]
    input_hashes: Mapping[str, str]
    versions: Mapping[str, str]


def save_run(run: StoredRun, tables: Mapping[str, Writer], folder: Path, *, overwrite: bool) -> None:
    """Earlier results are replaced only once all the new files are written. Other files are left alone."""
    check_new_folder(folder, MANIFEST, overwrite=overwrite)
    manifest = {
        "format": FORMAT,
        "seed": run.seed,
        "days": len(run.tables["daily"]),
        "tables": list(tables),
        "notes": run.notes,
        "input_hashes": dict(run.input_hashes),
        "versions": dict(run.versions),
    }
    with new_folder(folder, MANIFEST, overwrite=overwrite) as draft:
        for name, write in tables.items():
            with (draft / f"{name}.parquet").open("wb") as file:
                write(file)
        (draft / _SCENARIO).write_text(run.scenario.to_toml(folder), "utf-8")
        (draft / MANIFEST).write_text(json.dumps(manifest, indent=2) + "\n", "utf-8")


def holds_run(folder: Path) -> bool:
    return stored_file(folder, MANIFEST, MANIFEST).exists()


def load_run(folder: Path, only: Collection[str] | None = None) -> StoredRun:
    """A run in an earlier format is loaded whole, even if `only` some tables are asked for."""
    file = partial(stored_file, folder, MANIFEST)
    path = file(MANIFEST)
    try:
        manifest = json.loads(read_text(path))
        if manifest["format"] not in _MIGRATIONS:
            raise InputError(f"{path} has format '{manifest['format']}', not '{FORMAT}'. Upgrade DraySim.")
        names, seed, notes, hashes = (manifest[key] for key in ("tables", "seed", "notes", "input_hashes"))
        versions = manifest["versions"]
    except (json.JSONDecodeError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged ({error}). Restore it, or repeat the run.") from None
    if only is not None and manifest["format"] == FORMAT:
        names = [name for name in names if name in only]
    tables = {name: _read_table(file(f"{name}.parquet")) for name in names}
    scenario = Scenario._parse(read_toml_text(file(_SCENARIO)), str(file(_SCENARIO)), folder.absolute())
    for migrate in _MIGRATIONS[manifest["format"]]:
        tables = migrate(tables, scenario)
    return StoredRun(scenario, seed, tables, tuple(notes), hashes, versions)


def read_in_parts(folder: Path, table: str) -> Iterator[pd.DataFrame]:
    """A table of the present format, in one part or more. No day's rows are split between two."""
    path = stored_file(folder, MANIFEST, f"{table}.parquet")
    with _reading(path), pq.ParquetFile(path, pre_buffer=False) as file:
        rest = file.schema_arrow.empty_table().to_pandas(use_threads=False)
        for batch in file.iter_batches(_ROWS_A_PART, use_threads=False):
            rows = pd.concat([rest, batch.to_pandas(use_threads=False)], ignore_index=True)
            end = rows["day"].searchsorted(rows["day"].iloc[-1]) if "day" in rows else len(rows)
            yield rows.iloc[:end]
            rest = rows.iloc[end:]
        yield rest


def _read_table(path: Path) -> pd.DataFrame:
    with _reading(path):
        return pd.read_parquet(path)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, pa.ArrowException):
        raise InputError(f"{path} is missing or damaged. Restore it, or repeat the run.") from None
