"""The containers that each row stands for: their names, and their sizes in words or in ISO 6346's codes."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import lru_cache
from typing import NamedTuple

from draysim.environment.inputs.cells import LIMITS, CellError, key
from draysim.environment.inputs.columns import Column
from draysim.environment.inputs.names import NOT_YET, parse_yes_no
from draysim.environment.inputs.quantities import readings
from draysim.environment.inputs.table import Table

_ISO_6346 = re.compile(r"([24l])[0-9cdeflmnp]([abghknprstuvw][\da-z])")
_ISO_REEFER = re.compile(r"r.|h[0-4r]")
"""The other types that begin with H are insulated, and have nothing to cool them."""
_ISO_1984 = re.compile(r"([24]|9(?=5))\d(\d)\d")
_ISO_FEET = {"2": 20, "4": 40, "l": 45, "9": 45}
_COUNT = re.compile(r"(\d{1,3}) ?[x\u00d7*] ?(?=[a-z]{0,2}\d\d)", re.IGNORECASE)
_COUNT_AFTER = re.compile(r"(?<=[a-z]) ?[x\u00d7*] ?(\d\d?)$", re.IGNORECASE)
_AND = re.compile(r" ?[,;+&/] ?| and ")
_HEIGHT = re.compile(r"(?<=[^\d])[89] ?(?:'|ft|\.|-) ?6|(?<=\d\d)[89]6(?!\d)|(?<=\D)[89]6(?!\d)")
_TOKENS = re.compile(r"\d+|[^\W\d_]+")
_FEET = {"20": 20, "40": 40, "45": 45, "twenty": 20, "forty": 40, "fortyfive": 45}
_REEFER_WORD = re.compile(
    r"r|rf|rh|rq|re|rt|rs|hr|nr|ref|reef|rfr|reefers?|refrigerated|refrigerator|ku?e?hl(?:container)?|frigo"
)
_DRY = re.compile(
    r"ft|feet|foot|f|fuss|hc|hq|h|high|hi|cube|d|dv|dc|dr|dry|van|gp|general|purpose|st|std|sd|standard|ot|open|top|"
    r"hard|side|fr|flat|rack|platform|tk|tank|iso|pw|pallet|wide|nor|non|operating|container|box|freight|cargo|"
    r"steel|bulk|ventilated|insulated|collapsible|x"
)
_KNOWN = re.compile(f"(?:{_REEFER_WORD.pattern}|{_DRY.pattern}){{1,4}}")
_COLD = re.compile(f"(?:ft|feet|foot)?(?:hc|hq|highcube)?(?:{_REEFER_WORD.pattern})(?:h|hc|hq|highcube)?")
_SWITCHED_OFF = re.compile(r"\b(?:nor|non)\b|nonop")


class Size(NamedTuple):
    feet: int
    reefer: bool
    understood: bool = True
    """False if it has words that may mean anything."""


@lru_cache(maxsize=256)
def parse_sizes(text: str) -> tuple[Size, ...]:
    """One for each container of '40HC', '40HC x 2' or '1 x 20GP, 2 x 40HC'."""
    parts = _AND.split(text[:100])
    counts = [_COUNT.match(part) or _COUNT_AFTER.search(part) for part in parts]
    if not all(counts):
        return (parse_size(text),)
    return tuple(
        parse_size(count.string[: count.start()] + count.string[count.end() :])
        for count in filter(None, counts)
        for _ in range(max(1, int(count[1])))
    )


@lru_cache(maxsize=256)
def parse_size(text: str) -> Size:
    """45G1 and 4510 are 40-foot high cubes, in ISO 6346 of 1995 and of 1984."""
    if feet := {20, 40, 45}.intersection(readings(text).values()):
        return Size(int(feet.pop()), reefer=False)
    code, is_code = key(text), text.isalnum()
    if is_code and code in ("45gp", "45rt", "45re"):
        raise CellError("is 40 feet as an ISO code and 45 in trade use. Write 40HC or 45HC")
    if (size := _in_words(text[:100])) and size.understood:
        return size
    if iso := _ISO_6346.fullmatch(code):
        return Size(_ISO_FEET[iso[1]], bool(_ISO_REEFER.fullmatch(iso[2])))
    if old := _ISO_1984.fullmatch(text.removesuffix(".0")):
        return Size(_ISO_FEET[old[1]], old[2] in "34")
    if size:
        return size
    raise CellError("is not a container size. Write 20, 40 or 45, or a code such as 40HC or 45G1")


def parse_teu(text: str) -> tuple[Size, ...]:
    if feet := {20, 40, 45}.intersection(20 * teu for teu in readings(text).values()):
        return (Size(int(feet.pop()), reefer=False),)
    raise CellError("is not one container's TEU. Write 1, 2 or 2.25")


def parse_kind(text: str) -> bool:
    """Whether a type of equipment with no length, such as 'High Cube' or 'RF', is a reefer."""
    if (size := parse_size(f"40 {text}") if not text[0].isdigit() else parse_size(text)).understood:
        return size.reefer
    raise CellError("is not a type of container, such as 'dry' or 'reefer'")


def _in_words(text: str) -> Size | None:
    text = re.sub(r"forty[- ]five", "fortyfive", _HEIGHT.sub(" ", text.lower()))
    tokens = list(map(key, _TOKENS.findall(text)))
    feet, words = [_FEET[token] for token in tokens if token in _FEET], [t for t in tokens if t not in _FEET]
    if len(set(feet)) != 1 or any(word.isdigit() for word in words):
        return None
    reefer = any(map(_COLD.fullmatch, words)) and not _SWITCHED_OFF.search(text)
    return Size(feet[0], reefer, understood=all(map(_KNOWN.fullmatch, words)))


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


class Container(NamedTuple):
    """One container of an order, and the row that it is in, counted from 0."""

    row: int
    name: str
    size_ft: int
    reefer: bool


def read_boxes(table: Table, work: Sequence[Hashable]) -> list[Container]:
    """A container may be in several rows only if their `work` differs. This checks the table's faults."""
    if not table.has(_CONTAINER) and not table.has(_BOOKING):
        table.require(_ID)
    ids, bookings = table.strings(_ID), table.strings(_BOOKING)
    numbers = [each or [] for each in table.texts(_CONTAINER, _numbers)]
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
                Container(row, name or bookings[row] or f"row {table.row_numbers[row]}", size.feet, reefer)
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
    LIMITS.check(table.place, sum(counts))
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
