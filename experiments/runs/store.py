"""One run on disk: a folder of Parquet tables, the scenario, and a manifest that gives the format."""

import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from tempfile import mkdtemp
from typing import NamedTuple

import pandas as pd
import pyarrow as pa

from draysim.environment.errors import InputError
from draysim.environment.files.text import read_text
from draysim.environment.scenario import Scenario

FORMAT = "draysim-results/1"
MANIFEST = "run.json"
_SCENARIO = "scenario.toml"


class StoredRun(NamedTuple):
    scenario: Scenario
    seed: int
    tables: Mapping[str, pd.DataFrame]
    notes: tuple[str, ...]
    input_hashes: Mapping[str, str]


def versions() -> dict[str, str]:
    return {name: version(name) for name in ("draysim", "mesa", "simpy", "numba", "numpy", "scipy", "pandas")}


def check_folder(folder: Path, *, overwrite: bool, manifest: str = MANIFEST) -> None:
    """Refuse a folder that results could not or should not be written to. Call it before a long run."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the results.")
    if (folder / manifest).exists():
        if not overwrite:
            raise InputError(
                f"{folder} already holds results. Name another folder, or replace them with --overwrite "
                "(in Python, overwrite=True)."
            )
    elif folder.exists() and any(folder.iterdir()):
        raise InputError(
            f"{folder} holds files that are not the results of a run. Name a new or empty folder."
        )
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        Path(mkdtemp(dir=nearest)).rmdir()
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}. Name another folder.") from None


def save_run(run: StoredRun, folder: Path, *, overwrite: bool) -> None:
    """Earlier results are replaced only once all the new files are written. Other files are left alone."""
    check_folder(folder, overwrite=overwrite)
    manifest = {
        "format": FORMAT,
        "seed": run.seed,
        "days": len(run.tables["daily"]),
        "tables": list(run.tables),
        "notes": run.notes,
        "input_hashes": dict(run.input_hashes),
        "versions": versions(),
    }
    with staged(folder, MANIFEST) as staging:
        for name, table in run.tables.items():
            table.to_parquet(staging / f"{name}.parquet", index=False)
        (staging / _SCENARIO).write_text(run.scenario.to_toml(), "utf-8")
        (staging / MANIFEST).write_text(json.dumps(manifest, indent=2) + "\n", "utf-8")


@contextmanager
def staged(folder: Path, manifest: str) -> Iterator[Path]:
    """A folder to write in. Its files move to `folder` once all are written, the manifest last."""
    folder.mkdir(parents=True, exist_ok=True)
    staging = Path(mkdtemp(prefix=".saving-", dir=folder))
    try:
        yield staging
        for file in sorted(staging.iterdir(), key=lambda file: file.name == manifest):
            file.replace(folder / file.name)
    except OSError as error:
        raise InputError(
            f"cannot write to {folder}: {error.strerror or error}. Free some room, or name another folder."
        ) from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def load_run(folder: Path) -> StoredRun:
    path = folder / MANIFEST
    if not path.exists():
        raise InputError(
            f"{folder} holds no results: it has no {MANIFEST}. Name a folder that DraySim wrote."
        )
    try:
        manifest = json.loads(read_text(path))
        if manifest["format"] != FORMAT:
            raise InputError(f"{path} has format '{manifest['format']}', not '{FORMAT}'. Upgrade DraySim.")
        names, seed, notes, hashes = (manifest[key] for key in ("tables", "seed", "notes", "input_hashes"))
    except (json.JSONDecodeError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged ({error}). Restore it, or repeat the run.") from None
    tables = {name: _read_table(folder / f"{name}.parquet") for name in names}
    return StoredRun(Scenario.load(folder / _SCENARIO), seed, tables, tuple(notes), hashes)


def _read_table(path: Path) -> pd.DataFrame:
    try:
        return pd.read_parquet(path)
    except (OSError, pa.ArrowException):
        raise InputError(f"{path} is missing or damaged. Restore it, or repeat the run.") from None
