"""A scenario packed for a worker that shares neither memory nor disk: with its input files and rules.

It holds no `Path`, since one that was pickled on Windows cannot be unpickled on Linux.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from typing import Any, cast

from draysim.agents.copies import pack, unpack
from draysim.agents.rules import Rules
from draysim.environment.inputs.companions import companions
from draysim.environment.scenario.keys import put
from draysim.environment.scenario.scenario import Scenario, files_of
from draysim.environment.text_files import read_bytes

_UNPACKING = Lock()


@dataclass(frozen=True)
class InputFile:
    path: str
    name: str
    sha256: str
    content: bytes = field(repr=False)
    companions: tuple["InputFile", ...] = ()
    """The files beside it that are read with it."""

    def on_this_machine(self) -> Path:
        """The file itself, if it is here and unchanged, or else a copy that lasts as long as the process."""
        files = (self, *self.companions)
        with suppress(OSError):
            if all(
                (path := Path(file.path)).is_file() and path.read_bytes() == file.content for file in files
            ):
                return Path(self.path)
        folder = Path(
            _scratch().name, sha256(repr([(file.name, file.sha256) for file in files]).encode()).hexdigest()
        )
        with _UNPACKING:
            for file in files:
                if not (folder / file.name).exists():
                    folder.mkdir(parents=True, exist_ok=True)
                    partial = folder.with_suffix(".partial")
                    partial.write_bytes(file.content)
                    partial.replace(folder / file.name)
        return folder / self.name


@cache
def _scratch() -> TemporaryDirectory[str]:
    return TemporaryDirectory(prefix="draysim-inputs-")


@dataclass(frozen=True)
class RunInputs:
    settings: Mapping[str, Any] = field(repr=False)
    """The scenario's tables, with its paths as text."""
    files: Mapping[str, InputFile]
    """By scenario key."""
    rules: bytes = field(repr=False)
    """Pickled, so that a rule with a memory begins each run afresh. They are sent, never stored."""

    def scenario(self, paths: Mapping[str, Path] | None = None) -> Scenario:
        """With its files where the sender has them, or else at these `paths`."""
        return Scenario().replace({**self.settings, **(paths or {})})

    def local_paths(self) -> dict[str, Path]:
        return {key: file.on_this_machine() for key, file in self.files.items()}

    def fresh_rules(self) -> Rules:
        return cast(Rules, unpack(self.rules))


class InputPacker:
    """Reads each file once, so that all runs of an experiment see the same content."""

    def __init__(self) -> None:
        self.files: dict[Path, InputFile] = {}

    def pack(self, scenario: Scenario, rules: Rules | None) -> RunInputs:
        files = {
            name: replace(self._read(path), companions=tuple(map(self._read, companions(name, path))))
            for name, path in files_of(scenario).items()
        }
        settings = scenario.model_dump()
        for name, file in files.items():
            put(settings, name, file.path)
        return RunInputs(settings, files, _packed(rules or Rules()))

    def _read(self, path: Path) -> InputFile:
        if path not in self.files:
            content = read_bytes(path)
            self.files[path] = InputFile(str(path), path.name, sha256(content).hexdigest(), content)
        return self.files[path]


def _packed(rules: Rules) -> bytes:
    """Unpacked once here too, so that rules that a worker could not use are refused before any run."""
    content, _ = pack(rules)
    unpack(content)
    return content
