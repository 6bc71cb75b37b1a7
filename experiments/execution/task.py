"""One run as a worker sees it: what it is sent, and what it sends back."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from typing import IO, cast
from uuid import uuid4

import pyarrow as pa

from draysim.agents.copies import pack, unpack
from draysim.environment.errors import InputError
from draysim.experiments.execution.inputs import RunInputs
from draysim.experiments.runs.events import Aftermath
from draysim.experiments.runs.metrics import Measured
from draysim.experiments.runs.spool import Index, Spool
from draysim.experiments.runs.store import Writer
from draysim.experiments.runs.streaming import StreamedRun


@dataclass(frozen=True)
class SentFile:
    """It lies in a folder that both can see, and so costs no memory. Without one, it carries its content."""

    path: str | None = None
    content: bytes = field(default=b"", repr=False)

    @classmethod
    def written(cls, write: Writer, folder: Path | None = None) -> "SentFile":
        if folder is None:
            write(buffer := BytesIO())
            return cls(content=buffer.getvalue())
        with (path := folder / uuid4().hex).open("xb") as file:
            write(file)
        return cls(str(path))

    @property
    def is_here(self) -> bool:
        return self.path is None or os.access(self.path, os.R_OK)

    def open(self) -> IO[bytes]:
        return BytesIO(self.content) if self.path is None else Path(self.path).open("rb")

    def move_to(self, target: Path) -> None:
        if self.path is None:
            target.write_bytes(self.content)
        else:
            Path(self.path).replace(target)

    def discard(self) -> None:
        if self.path is not None:
            Path(self.path).unlink(missing_ok=True)


@dataclass(frozen=True)
class SettledPort:
    """It is sent to the workers that go on from it, and never stored."""

    run: bytes = field(repr=False)
    """With the user's rules, and all that they remember."""
    size: int
    """Of `run`, before it was compressed."""
    paths: tuple[tuple[str | None, str], ...]
    """Left out of `run`, since the next machine may have its files elsewhere. An input has its key."""
    records: SentFile
    """Of the settling days, in the tables that are kept."""
    index: Index = field(repr=False)

    @classmethod
    def of(
        cls, run: StreamedRun, spool: Spool, paths: Mapping[str, Path], folder: Path | None
    ) -> "SettledPort | None":
        """`paths` are where this machine has the input files.

        None if the user's rules or agents have come to hold what cannot be pickled, such as an open file.
        """
        try:
            content, left_out = pack(run, lambda thing: isinstance(thing, Path))
        except InputError:
            return None
        keys = {path: key for key, path in paths.items()}
        return cls(
            pa.compress(content, "zstd", asbytes=True),
            len(content),
            tuple((keys.get(path), str(path)) for path in left_out),
            SentFile.written(spool.copy_to, folder if spool.tables else None),
            spool.index,
        )

    def unpack(self, spool: Spool, paths: Mapping[str, Path]) -> StreamedRun:
        with self.records.open() as records:
            spool.start_from(records, self.index)
        here = [paths[key] if key else Path(name) for key, name in self.paths]
        return cast(StreamedRun, unpack(pa.decompress(self.run, self.size, "zstd", asbytes=True), here))


AGENTS = "agents"
"""The table that every outcome has, beside those asked for."""


@dataclass(frozen=True, eq=False)
class Settling:
    """The first days of a base scenario. The tasks that have this very one, and one seed, share them."""

    base: RunInputs
    days: int


@dataclass(frozen=True)
class RunTask:
    cell: int
    """Which of the experiment's scenarios, from 0."""
    replication: int
    """From 1."""
    inputs: RunInputs
    seed: int
    days: int
    """After any settling."""
    keep: tuple[str, ...]
    settling: Settling | None = None
    new_decisions: tuple[str, ...] = ()
    """Those in which its own rules take over from the base's after the settling."""
    settled: SettledPort | None = None
    """Without it, the run does its own settling."""
    folder: str | None = None
    """Where to leave large files, if the worker can see it."""
    costs_events: bool = False
    """Whether to measure any events against a twin that has none."""


@dataclass(frozen=True)
class Outcome:
    metrics: Mapping[str, float]
    tables: Mapping[str, SentFile] = field(repr=False)
    """As Parquet, which is small to send and ready to store."""
    notes: tuple[str, ...]
    seconds: float
    by_terminal: Mapping[str, Mapping[str, float]] = field(repr=False)
    by_horizon: Mapping[str, Measured] = field(repr=False)
    """Those for which the run was long enough."""
    aftermath: Aftermath | None = None
