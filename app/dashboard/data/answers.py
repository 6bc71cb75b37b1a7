"""The stored answers of `calibrate`, `optimize` and `sensitivity`, near the working folder."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from time import monotonic
from typing import NamedTuple

from draysim.dashboard.data.folders import folders_with
from draysim.environment.errors import InputError
from draysim.environment.scenario.scenario import files_of
from draysim.experiments.decisions.answer import Decision
from draysim.experiments.decisions.runner import DecisionManifest
from draysim.experiments.loading import load
from draysim.experiments.report.sections import Section

MANIFEST = DecisionManifest.file
RESCAN_SECONDS = 5
_FOLDERS = re.compile(r"""(?<![^\s=("'])(?:[A-Za-z]:)?(?:[/\\][^\s/\\]+)+[/\\](?=[^\s/\\])""")
"""Of an absolute path, all but its last part."""
_DAMAGE = (InputError, OSError, LookupError, TypeError, ValueError, AttributeError)
"""What comes of reading files that may hold anything."""


class Saved(NamedTuple):
    folder: Path
    written: int
    """When its manifest last changed, which it does whenever its answer does."""


@dataclass(frozen=True, eq=False)
class Opened:
    answer: Decision
    sections: list[Section]
    folder: Path

    @cached_property
    def _known_folders(self) -> list[str]:
        """Those whose names may have spaces, the longest first."""
        inputs = [name.removeprefix("SHA-256 of ") for name in self.answer.record]
        inputs += [
            note.partition(": ")[0] for note in self.answer.notes
        ]  # A file's notes open with its path.
        paths = [*files_of(self.answer.base).values(), *map(Path, inputs), self.folder]
        parents = {str(path.parent) for path in paths if path.is_absolute() and path.parent.name}
        return sorted(parents, key=len, reverse=True)

    def without_folders(self, text: str) -> str:
        """A file goes by its name alone: where it lies on the server is not the browser's business."""
        for folder in self._known_folders:
            text = re.sub(rf"{re.escape(folder)}(?:[/\\][^\s/\\]+)*[/\\]", "", text)
        return _FOLDERS.sub("", text)


def saved_answers(home: Path) -> Mapping[str, Saved]:
    """By name: those in a folder, or up to two levels below it. The list may be some seconds old."""
    return _scan(home, int(monotonic() // RESCAN_SECONDS))


@lru_cache(maxsize=1)
def _scan(home: Path, moment: int) -> Mapping[str, Saved]:
    found = {}
    for name, folder in folders_with(MANIFEST, home).items():
        with suppress(OSError):
            found[name] = Saved(folder, (folder / MANIFEST).stat().st_mtime_ns)
    return found


@lru_cache(maxsize=8)
def open_saved(saved: Saved) -> Opened | str:
    """Or else why it cannot be shown, in words that name no path."""
    try:
        manifest = DecisionManifest.read(saved.folder)
    except (InputError, OSError):
        return (
            f"Its {MANIFEST} is damaged, or was written by a later DraySim. "
            "Restore it, upgrade DraySim, or repeat the command in a new folder."
        )
    if manifest.answer is None:
        return "Its command has not finished. Wait for it, or repeat it with the same --out to resume it."
    with suppress(*_DAMAGE):
        answer = load(saved.folder)
        if isinstance(answer, Decision):
            return Opened(answer, answer._sections(), saved.folder)
    return "Its answer is damaged. Repeat the command with the same --out to mend it."
