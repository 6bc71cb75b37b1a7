"""What each row's transaction was, and whether it was completed."""

import re
from collections import Counter
from collections.abc import Iterable
from enum import IntEnum
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from draysim.environment.tables.cells import is_blank, key
from draysim.environment.tables.gate_log.headers import (
    CANCELLED,
    CATEGORY,
    DIRECTION,
    LOAD,
    MOVES,
    STATUS,
    TYPE,
)
from draysim.environment.tables.gate_log.privacy import impersonal
from draysim.environment.tables.table import Table
from draysim.environment.tables.words import YES

COUNTS = ["imports", "exports", "empties_out", "empties_in", "chassis", "unknown"]


class Status(IntEnum):
    COMPLETE = 0
    UNFINISHED = 1
    """The truck came, and nothing was moved."""
    CANCELLED = 2
    NOT_KNOWN = 3


# A dray-off (DE) takes a loaded export away, and a dray-in (RI) brings a loaded import.
_CODES = {
    code: kind
    for kind, codes in {
        "imports": "di de drayoff drayout pui",
        "exports": "re ri drayin doe",
        "empties_out": "dm pum",
        "empties_in": "rm dom",
        "chassis": "rc dc puc doc",
    }.items()
    for code in codes.split()
}
# 'Deliver' and 'receive' are said from the terminal's side, and 'pick' and 'drop' from the truck's.
_OUT = re.compile(r"\b(?:pick\w*|pu|deliver\w*|out|outgate|gateout|outbound|collect\w*|release\w*)\b")
_IN = re.compile(r"\b(?:drop\w*|receiv\w*|receipt|in|ingate|gatein|inbound|return\w*)\b")
_EMPTY = re.compile(r"\b(?:empty|empties|mty|mt)\b")
_IMPORT = re.compile(r"\b(?:imports?|imprt|imp)\b")
_EXPORT = re.compile(r"\b(?:exports?|exprt|exp)\b")
_LOADED = re.compile(r"\b(?:full|load|loaded|laden|fcl|lcl)\b")
_WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_AND = re.compile(r"[/+&,;|]| and ", re.IGNORECASE)
_LOAD_LETTERS = {"e": "empty", "m": "empty", "f": "full", "l": "full"}

_STATUSES = {
    Status.CANCELLED: re.compile("cancel|^canc?$|^cxl|^cncl|^void|^delet|^abort|noshow"),
    Status.UNFINISHED: re.compile(
        "trouble|^incomplet|^notcomplet|^reject|^refus|^denied|^fail|^error|^turn(?:ed)?away"
    ),
    Status.COMPLETE: re.compile("^complet|^ok|^done|^closed|^finish|^success|^departed|^exited|^$"),
}
_QUOTABLE = re.compile(
    r"^\w{1,3}$|\b(?:import|export|empty|full|load|rail|dray|gate|yard|bobtail|dual|trans|move|pick|drop|"
    r"deliver|receive|break|bulk|reefer|hold|pend|open|progress|active|other|unknown|in\b|out\b)",
    re.IGNORECASE,
)
"""A code, or a word of the trade, is surely not a person's name."""


def read_transactions(table: Table) -> pd.DataFrame:
    """The columns `COUNTS`, whatever the row's `status`, and the `type_text` and `status_text` for notes."""
    types, statuses = table.cells(TYPE), table.cells(STATUS)
    # 'Status' often says whether the container is full.
    is_load = table.has(STATUS) and all(
        is_blank(text)
        or _EMPTY.match(text.lower())
        or _LOADED.match(text.lower())
        or key(text) in _LOAD_LETTERS
        for text in set(statuses)
    )
    loads = table.cells(STATUS if is_load and not table.has(LOAD) else LOAD)
    statuses = [""] * len(statuses) if is_load else statuses
    described = zip(types, table.cells(DIRECTION), table.cells(CATEGORY), loads, strict=True)
    counted, status_of = cache(_counts), cache(_status)
    rows = pd.DataFrame(np.array([counted(*cells) for cells in described]), columns=COUNTS)
    if table.has(MOVES) and not table.has(TYPE):
        rows[COUNTS] = rows[COUNTS].mul(_moves(table), axis=0)
    else:
        table.release(MOVES)
    rows["status"] = np.fromiter(map(status_of, statuses, table.cells(CANCELLED)), np.int64)
    rows["type_text"], rows["status_text"] = types, statuses
    return rows


def note_transactions(table: Table, rows: pd.DataFrame) -> None:
    """Of the rows that are kept."""
    for status, text in (
        (Status.UNFINISHED, "rows that were not completed count as visits, but not as transactions"),
        (Status.NOT_KNOWN, "rows whose status is not understood are taken as completed"),
    ):
        if len(texts := rows["status_text"][rows["status"] == status]):
            table.note(f"{text}: {_tally(table, texts)}.")
    unknown = rows["type_text"][(rows["unknown"] > 0) & (rows["status"] != Status.UNFINISHED)]
    if len(unknown) and table.has(TYPE):
        table.note(f"transactions whose type is not understood count as unknown: {_tally(table, unknown)}.")
    elif len(unknown):
        table.note("no column such as 'sub_type' or 'move type' was found, so transactions count as unknown.")


def _tally(table: Table, texts: Iterable[str]) -> str:
    counts = Counter("" if is_blank(text) else text for text in texts)
    named = impersonal(table, (text for text, _ in counts.most_common(50) if _is_quotable(text)))[:10]
    parts = [f"{counts.pop(text):,} '{text}'" for text in named]
    parts += [f"{counts.pop(''):,} blank"] if "" in counts else []
    parts += [f"{counts.total():,} other" if parts else f"{counts.total():,}"] if counts else []
    return ", ".join(parts)


def _is_quotable(text: str) -> bool:
    return bool(_QUOTABLE.search(text) or _STATUSES[Status.UNFINISHED].search(key(text)))


def _moves(table: Table) -> NDArray[np.int64]:
    return np.array(
        [1 if count is None else count for count in table.numbers(MOVES, 0, 20, whole=True)], np.int64
    )


def _status(text: str, cancelled: str) -> Status:
    if cancelled.lower() in YES.split(", "):
        return Status.CANCELLED
    word = "" if is_blank(text) else key(text)
    return next((status for status, words in _STATUSES.items() if words.search(word)), Status.NOT_KNOWN)


def _counts(text: str, direction: str, category: str, load: str) -> tuple[int, ...]:
    """Other columns may complete the type: 'Export' is dropped loaded, unless they say 'out' and 'empty'."""
    if not (kinds := _dual(text)):
        fuller = _kind(f"{text} {direction} {category} {_LOAD_LETTERS.get(key(load), load)}")
        is_whole = _OUT.search(text.lower()) or _IN.search(text.lower())
        kinds = [_kind(text) if fuller == "unknown" and is_whole else fuller]
    return tuple(map(kinds.count, COUNTS))


def _dual(text: str) -> list[str]:
    """The transactions of a cell that holds several, as 'RM/DI' and 'Empty In Import Out' do."""
    if key(text) in ("dual", "dualtransaction", "dualmove", "double"):
        return ["unknown"] * 2
    parts, words = _AND.split(text), text.split()
    if len(parts) == 1 and len(words) == 4:
        parts = [" ".join(words[:2]), " ".join(words[2:])]
    kinds = [_kind(part) for part in parts]
    is_code_and_meaning = len(set(kinds)) == 1 and len(set(map(key, parts))) > 1
    # Without a direction in each part, 'Import/Export' and 'Export/Out' are one transaction.
    are_whole = all(
        key(part) in _CODES or _OUT.search(part.lower()) or _IN.search(part.lower()) for part in parts
    )
    return (
        kinds if len(kinds) > 1 and are_whole and "unknown" not in kinds and not is_code_and_meaning else []
    )


def _kind(text: str) -> str:
    words = [word.lower() for word in _WORDS.findall(text)]
    for code in ("".join(words[:2]), *words[:1]):
        if code in _CODES:
            return _CODES[code]
    phrase = " ".join(words)
    is_out, is_in = bool(_OUT.search(phrase)), bool(_IN.search(phrase))
    is_import, is_export = bool(_IMPORT.search(phrase)), bool(_EXPORT.search(phrase))
    is_loaded, is_empty = is_import or is_export or _LOADED.search(phrase), _EMPTY.search(phrase)
    if "chassis" in words and ("bare" in words or not (is_loaded or is_empty)):
        return "chassis"
    if is_out != is_in and is_empty:
        return "empties_out" if is_out else "empties_in"
    if is_out != is_in and is_loaded:
        return "imports" if is_out else "exports"
    if is_import != is_export and not (is_empty or is_out):
        return "imports" if is_import else "exports"
    return "unknown"
