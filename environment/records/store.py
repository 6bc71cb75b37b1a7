"""Where rows gather: as tuples through the day, then packed into Arrow so that a year stays small."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, Generic, NamedTuple, TypeVar, cast, get_args, get_type_hints

import pandas as pd
import pyarrow as pa

from draysim.environment.records import rows

Row = TypeVar("Row", bound=tuple[Any, ...])

_ARROW = {int: pa.int32(), float: pa.float64(), str: pa.string(), bool: pa.bool_()}


class RecordColumn(NamedTuple):
    """One column of a table of records, as its row type declares it."""

    name: str
    type: type
    optional: bool
    meaning: str


@cache
def columns_of(row_type: type) -> tuple[RecordColumn, ...]:
    columns = []
    weight = {} if row_type in rows.OF_THE_WHOLE_PORT else {"weight": rows.WEIGHT}
    for name, hint in (get_type_hints(row_type, include_extras=True) | weight).items():
        annotation, meaning = get_args(hint)
        either = get_args(annotation)
        columns.append(RecordColumn(name, either[0] if either else annotation, bool(either), meaning))
    return tuple(columns)


@cache
def _struct(row_type: type) -> pa.StructType:
    return pa.struct([(column.name, _ARROW[column.type]) for column in columns_of(row_type)])


@cache
def _as_written(row_type: type) -> pa.StructType:
    return pa.struct([field for field in _struct(row_type) if field.name != "weight"])


def _pack(row_type: type, records: Sequence[tuple[Any, ...]], weight: float) -> pa.RecordBatch:
    batch = pa.RecordBatch.from_struct_array(pa.array(records, _as_written(row_type)))
    if row_type in rows.OF_THE_WHOLE_PORT:
        return batch
    return batch.append_column("weight", pa.repeat(pa.scalar(weight, pa.float64()), len(batch)))


@cache
def _wide_schema(row_type: type) -> pa.Schema:
    plain = {c.name for c in columns_of(row_type) if c.type is int and not c.optional}
    return pa.schema(f.with_type(pa.int64()) if f.name in plain else f for f in _struct(row_type))


def to_frame(row_type: type, table: pa.Table) -> pd.DataFrame:
    """A table as a DataFrame. Its types follow the row type, not the values, so that all runs' are alike."""
    wide, optional = table.cast(_wide_schema(row_type)), {pa.int32(): pd.Int64Dtype()}
    return cast(pd.DataFrame, wide.to_pandas(types_mapper=optional.get, use_threads=False))


@cache
def parquet_schema(row_type: type) -> pa.Schema:
    """The Parquet schema with which rows read back as `to_frame` gives them."""
    schema = pa.schema(f.with_type(pa.int64()) if f.type == pa.int32() else f for f in _struct(row_type))
    return pa.Table.from_pandas(RecordTable(row_type).frame(), schema, preserve_index=False).schema


def weighted(table: str, frame: pd.DataFrame) -> pd.DataFrame:
    """A table that was stored before ports could be sampled, with the weight of a whole port."""
    lacks = (
        table in rows.TABLES and rows.TABLES[table] not in rows.OF_THE_WHOLE_PORT and "weight" not in frame
    )
    return frame.assign(weight=1.0) if lacks else frame


class RecordTable(Generic[Row]):
    """The rows of one type: today's as tuples, and those of each closed day packed into Arrow."""

    def __init__(self, row_type: type[Row], weight: float = 1.0) -> None:
        self._row_type: type = row_type
        self._weight = weight
        self.today: list[Row] = []
        self._days: dict[int, pa.RecordBatch] = {}
        """The closed days that have not been taken, by number."""
        self._last_day = 0

    def __len__(self) -> int:
        """The number of rows in the closed days that have not been taken."""
        return sum(map(len, self._days.values()))

    def add(self, row: Row) -> None:
        self.today.append(row)

    def close_day(self) -> None:
        self._last_day += 1
        self._days[self._last_day] = _pack(self._row_type, self.today, self._weight)
        self.today.clear()

    def rows(self, day: int) -> list[dict[str, Any]]:
        """The rows of one closed day."""
        return cast(list[dict[str, Any]], self._days[day].to_pylist())

    def frame(
        self, first_day: int = 1, last_day: int | None = None, more: Iterable[Row] = ()
    ) -> pd.DataFrame:
        """The rows of some days, in a time that does not depend on how many others there are."""
        days = range(1, self._last_day + 1)[first_day - 1 : last_day]
        return to_frame(self._row_type, self._joined(days, more))

    def take(self, more: Iterable[Row] = ()) -> pa.Table:
        """The days closed since it was last asked, which the table then forgets."""
        taken = self._joined(self._days, more)
        self._days.clear()
        return taken

    def _joined(self, days: Iterable[int], more: Iterable[Row]) -> pa.Table:
        last = _pack(self._row_type, list(more), self._weight)
        return pa.Table.from_batches([*(self._days[day] for day in days), last])


class Records:
    """All the tables that a run fills."""

    def __init__(self, weight: float) -> None:
        self.daily = RecordTable(rows.DailyRow)
        self.visits = RecordTable(rows.VisitRow, weight)
        self.containers = RecordTable(rows.ContainerRow, weight)
        """It has completed orders only, by the day of completion."""
        self.trips = RecordTable(rows.TripRow, weight)
        self.stakeholders = RecordTable(rows.StakeholderRow, weight)
        self.ledger = RecordTable(rows.PaymentRow, weight)
        self.tours = RecordTable(rows.TourRow, weight)
        self.jobs = RecordTable(rows.JobRow, weight)
        self.deferrals = RecordTable(rows.DeferralRow, weight)
        self.appointments = RecordTable(rows.AppointmentRow, weight)
        self.periods = RecordTable(rows.PeriodRow, weight)
        self.pools = RecordTable(rows.PoolRow, weight)
        self.searches = RecordTable(rows.SearchRow, weight)
        self.terminals = RecordTable(rows.TerminalRow)
        self.stocks = RecordTable(rows.StockRow, weight)
        self.firms = RecordTable(rows.FirmDayRow, weight)

    def tables(self) -> dict[str, RecordTable[Any]]:
        return dict(vars(self))

    def close_day(self) -> None:
        for table in self.tables().values():
            table.close_day()
