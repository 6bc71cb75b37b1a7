"""The containers that each row stands for, and what they are called."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import NamedTuple

from draysim.environment.tables.cells import CellError, check_size, key
from draysim.environment.tables.columns import Column
from draysim.environment.tables.orders.sizes import Size, parse_kind, parse_sizes, parse_teu
from draysim.environment.tables.table import Table
from draysim.environment.tables.words import NOT_YET, parse_yes_no

_LISTED = re.compile(r"\b(?:([A-Z]{3}[UJZ] ?\d{6}(?:[- ]?\d)?)|TB[ACDN])\b", re.IGNORECASE)
_NO_NUMBER_YET = NOT_YET | {"0", ""}
_MOST_IN_A_ROW = 1000


def _parse_reefer(text: str) -> bool:
    try:
        return parse_yes_no(text)
    except CellError:
        return parse_kind(text)


def _test_few(text: str) -> None:
    """A 'quantity' may count pallets or cartons, of which a container holds many."""
    if not re.fullmatch(r"[1-9](?:\.0)?", text):
        raise CellError("is not a number of containers")


def _numbered(*nouns: str) -> str:
    return ", ".join(
        f"{noun} {end}".strip() for noun in nouns for end in ("", "id", "no", "number", "nr", "ref")
    )


_CONTAINER = Column(
    "container",
    _numbered("container", "cntr", "ctr"),
    vague="containers",
    test=lambda text: _numbers(text, sure=False),
)
_ID = Column(
    "id",
    f"{_numbered('order')}, reference, ref, job id, job no, load, load id, load no, load number, "
    f"{_numbered('work order', 'shipment')}",
)
_BOOKING = Column("booking", _numbered("booking", "bkg"))
_SIZE = Column(
    "size",
    "container size, size ft, feet, size/type, container type, equipment, equipment type, equipment size, "
    "iso code, iso type, iso, container size/type, cntr size, length",
    vague="type",
    test=parse_sizes,
)
_TEU = Column("teu", "size teu")
_REEFER = Column(
    "reefer",
    "is reefer, refrigerated",
    vague="container type, equipment type, cntr type, type",
    test=_parse_reefer,
)
_BOXES = Column(
    "quantity",
    "number of containers, container count, container qty",
    vague="quantity, qty, containers, boxes",
    test=_test_few,
)
BOX_COLUMNS = (_CONTAINER, _ID, _BOOKING, _TEU, _SIZE, _REEFER, _BOXES)


class Box(NamedTuple):
    row: int
    name: str
    size_ft: int
    reefer: bool


def read_boxes(table: Table, work: Sequence[Hashable]) -> list[Box]:
    """A container may be in several rows only if their `work` differs. This checks the table's faults."""
    if not table.has(_CONTAINER) and not table.has(_BOOKING):
        table.require(_ID)
    ids, bookings = table.strings(_ID), table.strings(_BOOKING)
    numbers = [each or [] for each in table.parsed(_CONTAINER, _numbers)]
    sizes, reefers = _sizes(table), table.parsed(_REEFER, _parse_reefer)
    quantities = table.numbers(_BOXES, 1, _MOST_IN_A_ROW, whole=True)
    _refuse_repeats(table, ids, numbers, work)
    table.faults.check()
    counts = _counts(table, numbers, sizes, quantities)
    unclear = [row for row, listed in enumerate(sizes) if not all(size.understood for size in listed)]
    table.note_rows(
        "of a size with unknown words, only the length and any word for a reefer are used", unclear
    )

    of_order = defaultdict(set)
    for order, listed in zip(ids, numbers, strict=True):
        of_order[order].update(listed)
    boxes = []
    is_type = key(table.header(_REEFER)).endswith("type")  # 'High Cube' says nothing against '40RF'.
    for row, order in enumerate(ids):
        for k in range(counts[row]):
            size = sizes[row][min(k, len(sizes[row]) - 1)]
            number = numbers[row][k] if k < len(numbers[row]) else ""
            reefer = size.reefer if reefers[row] is None else bool(reefers[row]) or (is_type and size.reefer)
            name = f"{order} {number}".strip() if len(of_order[order]) > 1 else order or number
            boxes.append(
                Box(row, name or bookings[row] or f"row {table.row_numbers[row]}", size.feet, reefer)
            )
    return boxes


def _counts(
    table: Table, numbers: list[list[str]], sizes: list[tuple[Size, ...]], quantities: list[float | None]
) -> list[int]:
    """Beside one container's number, a quantity may be its whole order's, or its cargo's."""
    counts = [
        1 if len(listed) == len(size) == 1 else max(len(listed), len(size), int(quantity or 1))
        for listed, size, quantity in zip(numbers, sizes, quantities, strict=True)
    ]
    check_size(Path(table.place), sum(counts), 0)
    several = [row for row, count in enumerate(counts) if count > 1]
    table.note_rows("rows that stand for several containers", several)
    table.note_rows(
        f"a row that names its containers stands for those alone, whatever its '{table.header(_BOXES)}'",
        [row for row, count in enumerate(counts) if count < (quantities[row] or 1)],
    )
    return counts


def _sizes(table: Table) -> list[tuple[Size, ...]]:
    if table.has(_SIZE) or not table.has(_TEU):
        table.require(_SIZE)
        table.release(_TEU)
    column, parse = (_SIZE, parse_sizes) if table.has(_SIZE) else (_TEU, parse_teu)
    table.refuse_blanks(column, "Fill it in, or remove the row.")
    return [each or () for each in table.parsed(column, parse)]


def _numbers(text: str, *, sure: bool = True) -> list[str]:
    """A cell may list several containers, or say that there is none yet."""
    if len(listed := _LISTED.findall(text)) > 1:
        return listed
    if not sure and (text.isdigit() and len(text) < 3):
        raise CellError("is not a container's number")
    return [] if key(text) in _NO_NUMBER_YET else [text]


def _refuse_repeats(table: Table, ids: list[str], numbers: list[list[str]], work: Sequence[Hashable]) -> None:
    """Rows of one order that have no container's number are its several boxes. An 'id' names one row."""
    is_own = key(table.header(_ID)) == _ID.name and not table.has(_CONTAINER)
    keys = [
        (order, *listed, each) if listed or (order and is_own) else None
        for order, listed, each in zip(ids, numbers, work, strict=True)
    ]
    table.refuse_repeats(
        _CONTAINER if table.has(_CONTAINER) else _ID, keys, "Remove one, or give each container its own id."
    )
    seen: dict[Hashable, int] = {}
    again = [
        row
        for row, order in enumerate(ids)
        if order and not keys[row] and seen.setdefault((order, work[row]), row) != row
    ]
    table.note_rows("an order's further rows with no container's number are further containers", again)
