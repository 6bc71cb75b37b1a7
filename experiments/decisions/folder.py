"""The folder of a calibration, a search or a sensitivity analysis.

decision.json   the question, the points tried, and at the end the answer
runs/           as in a sweep's folder; a run's cell is the number of its point
answer/         the answer's tables
report.html, scenario.toml and the tables as CSV are for people, and are never read.
"""

import json
from collections.abc import Mapping
from hashlib import sha256
from itertools import count
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from draysim.environment.errors import InputError
from draysim.environment.files.text import read_text
from draysim.environment.scenario.values import as_text
from draysim.experiments.execution.run_store import RunStore

FORMAT = "draysim-decision/1"
MANIFEST = "decision.json"


class Manifest(BaseModel):
    format: str = FORMAT
    command: str
    """`calibrate`, `optimize` or `sensitivity`."""
    question: dict[str, Any]
    """All that decides the answer, but for the budget. Input files are given by their hashes."""
    runs: int
    versions: dict[str, str]
    points: list[dict[str, Any]] = []
    answer: dict[str, Any] | None = None


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    try:
        stored = json.loads(read_text(path))
        if stored["format"] != FORMAT:
            raise InputError(f"{path} has format '{stored['format']}', not '{FORMAT}'. Upgrade DraySim.")
        return Manifest.model_validate(stored)
    except (json.JSONDecodeError, KeyError, TypeError, ValidationError):
        raise InputError(f"{path} is damaged. Restore it, or repeat the command in a new folder.") from None


class DecisionStore(RunStore):
    def __init__(self, folder: Path, command: str, *, is_temporary: bool) -> None:
        super().__init__(folder, f"`{command}` study")
        self.is_temporary = is_temporary

    def check(self, asked: Manifest) -> Manifest | None:
        """Refuse a folder that holds anything but this question. Gives the stored manifest, if any."""
        with self._writing():
            if not (self.folder / MANIFEST).exists():
                self.check_unused()
                return None
            stored = read_manifest(self.folder)
        if stored.command != asked.command:
            raise InputError(f"{self.folder} holds the results of `{stored.command}`. Name a new folder.")
        self.check_same_model(stored.versions)
        self.check_no_differences(_differences(stored.question, asked.question))
        return stored

    def save_manifest(self, manifest: Manifest) -> None:
        self.save_file(self.folder / MANIFEST, f"{manifest.model_dump_json(indent=1)}\n".encode())

    def clear_away(self, name: str, digest: str) -> None:
        """A file that an earlier answer left at the top of the folder. If it was edited since, it is kept."""
        with self._writing():
            if Path(name).name != name or not (path := self.folder / name).is_file():
                return
            if sha256(path.read_bytes()).hexdigest() == digest:
                path.unlink()
            else:
                names = (path.with_stem(f"{path.stem}-edited-{number}") for number in count(1))
                path.rename(next(each for each in names if not each.exists()))


def _differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    return [
        f"{name} was {as_text(old.get(name)):.200} and is now {as_text(new.get(name)):.200}"
        for name in {**old, **new}
        if old.get(name) != new.get(name)
    ]
