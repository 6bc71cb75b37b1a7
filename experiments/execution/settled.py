"""A settled port, packed for the workers that go on from it. It is sent, and never stored."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

import pyarrow as pa

from draysim.agents.copies import pack, unpack
from draysim.environment.errors import InputError
from draysim.experiments.execution.sent_files import SentFile
from draysim.experiments.runs.spool import Index, Spool
from draysim.experiments.runs.streaming import StreamedRun


@dataclass(frozen=True)
class SettledPort:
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
