"""The cells of a Parquet file."""

from datetime import timedelta
from decimal import Decimal
from pathlib import Path

from draysim.environment.errors import InputError
from draysim.environment.files.text import MAX_FILE_MB
from draysim.environment.tables.cells import Grid, Stored, check_size, tidy

PARQUET_MARK = b"PAR1\x15"


def read_parquet(data: bytes, path: Path) -> Grid:
    """Its rows are numbered as in a CSV file, where the headers are row 1."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        check_size(path, about.num_rows, about.num_rows * about.num_columns)
        if sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups)) > MAX_FILE_MB * 2**20:
            raise InputError(f"{path} unpacks to more than the limit of {MAX_FILE_MB} MB. Remove some of it.")
        table = file.read()
        columns = [list(map(_text, column.to_pylist())) for column in table.columns]
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(
            f"{path} is damaged Parquet ({type(error).__name__}). "
            "Export it again, and check that `pandas.read_parquet(FILE)` opens it."
        ) from None
    rows = [list(map(tidy, table.column_names)), *map(list, zip(*columns, strict=True))]
    numbers = [number for number, row in enumerate(rows, 1) if any(row)]
    return Grid(str(path), [rows[number - 1] for number in numbers], numbers, header=0)


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case str():
            return tidy(value)
        case bool():
            return str(value).upper()
        case int() | float() | Decimal():
            return Stored(str(value).removesuffix(".0")) if value == value else ""
        case bytes():
            return value.hex()  # A geometry, as WKB.
        case timedelta():
            return f"{round(value.total_seconds())} s"
    return tidy(str(value))
