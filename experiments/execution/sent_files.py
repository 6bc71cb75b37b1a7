"""A file on its way between a worker and the experiment's own process."""

import os
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from typing import IO
from uuid import uuid4

from draysim.experiments.runs.store import Writer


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
