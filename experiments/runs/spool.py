"""Where a run's rows wait on disk for its end: a file with no name, of which even a kill leaves nothing."""

import shutil
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, NamedTuple, Self

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from draysim.environment.records.rows import TABLES
from draysim.environment.records.store import parquet_schema
from draysim.experiments.output.files import SAVING
from draysim.experiments.runs.closing import ORDER_OF_CONTAINERS

_ROWS_A_GROUP = 1 << 16
_PACKED = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
_ON_THIS_THREAD = pa.ipc.IpcReadOptions(use_threads=False)


class Piece(NamedTuple):
    """Some rows of a table, and where they lie in the file."""

    start: int
    size: int
    week: int = 0
    """In which its orders were placed, for a piece of `containers`."""


Index = dict[str, list[Piece]]


class Spool:
    """If the disk fails, the run goes on to its metrics. The error is raised when a table is asked for."""

    def __init__(self, tables: Collection[str] = (), folder: Path | None = None) -> None:
        """It takes only those `tables`. Its file is on the disk of `folder`, or else the temporary one."""
        self.tables = tables
        self._index: Index = defaultdict(list)
        # Windows cannot do without a name.
        self._file: IO[bytes] = TemporaryFile(prefix=SAVING, dir=folder)  # noqa: SIM115
        self._error: OSError | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._close()

    def _close(self) -> None:
        with suppress(OSError):  # What it could not flush is not wanted.
            self._file.close()

    def add(self, table: str, rows: pa.Table) -> None:
        if table not in self.tables or self._error or not len(rows):
            return
        try:
            for week, part in _by_week(rows) if table == "containers" else [(0, rows)]:
                start = self._file.seek(0, 2)
                with pa.ipc.new_stream(self._file, part.schema, options=_PACKED) as stream:
                    stream.write_table(part.combine_chunks())
                self._index[table].append(Piece(start, self._file.tell() - start, week))
        except OSError as error:
            self._error = error
            self._close()

    def write_parquet(self, table: str, target: IO[bytes]) -> None:
        """The file reads back as the frame that `run` gives."""
        self._raise_any_error()
        schema = parquet_schema(TABLES[table])
        with pq.ParquetWriter(target, schema) as writer:
            for rows in _row_groups(self._parts(table)):
                writer.write_table(rows.cast(schema))

    def _parts(self, table: str) -> Iterator[pa.Table]:
        """Orders come as they are completed, and are sorted by the day of placing, a week at a time."""
        if table != "containers":
            yield from map(self._read, self._index[table])
            return
        week = attrgetter("week")
        for _, pieces in groupby(sorted(self._index[table], key=week), week):
            orders = pa.concat_tables(map(self._read, pieces))
            yield orders.sort_by([(column, "ascending") for column in ORDER_OF_CONTAINERS])

    def _read(self, piece: Piece) -> pa.Table:
        self._file.seek(piece.start)
        return pa.ipc.open_stream(self._file.read(piece.size), options=_ON_THIS_THREAD).read_all()

    @property
    def index(self) -> Index:
        return {table: list(pieces) for table, pieces in self._index.items()}

    def copy_to(self, target: IO[bytes]) -> None:
        self._raise_any_error()
        self._file.seek(0)
        shutil.copyfileobj(self._file, target)

    def start_from(self, copy: IO[bytes], index: Index) -> None:
        """Begin with what another spool held."""
        shutil.copyfileobj(copy, self._file)
        self._index.update((table, list(pieces)) for table, pieces in index.items())

    def _raise_any_error(self) -> None:
        if self._error:
            raise self._error


def _by_week(orders: pa.Table) -> list[tuple[int, pa.Table]]:
    weeks = pc.divide(orders["ordered_day"], 7)
    return [(week, orders.filter(pc.equal(weeks, week))) for week in weeks.unique().to_pylist()]


def _row_groups(parts: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """Small ones would make a file large, and slow to read."""
    group: list[pa.Table] = []
    for part in parts:
        group.append(part)
        if sum(map(len, group)) >= _ROWS_A_GROUP:
            yield pa.concat_tables(group)
            group = []
    if group:
        yield pa.concat_tables(group)
