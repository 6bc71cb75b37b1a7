"""What each row's transaction was, and whether it was completed."""

import re
from collections import Counter
from enum import IntEnum

import numpy as np
import pandas as pd

from draysim.environment.inputs.cells import is_blank, key
from draysim.environment.inputs.columns import Column
from draysim.environment.inputs.gate_log.columns import (
    CANCELLED,
    CATEGORY,
    DIRECTION,
    LOAD,
    MOVES,
    STATUS,
    TYPE,
    Coded,
    without_driver_names,
)
from draysim.environment.inputs.names import NO, YES
from draysim.environment.inputs.table import Table

COUNTS = ["imports", "exports", "loads", "empties_out", "empties_in", "empties", "chassis", "unknown"]
"""The `loads` and the `empties` are those of which the log does not say whether they came or went."""


class Completion(IntEnum):
    COMPLETE = 0
    UNFINISHED = 1
    """The truck came, and nothing was moved."""
    CANCELLED = 2
    NOT_KNOWN = 3


# A dray-off (DE) takes a loaded export away, and a dray-in (RI) brings a loaded import.
_CODES = {
    code: kind
    for kind, codes in {
        "imports": "di de drayoff drayout pui fo lo",
        "exports": "re ri drayin doe fi li",
        "empties_out": "dm pum eo mo",
        "empties_in": "rm dom ei mi",
        "chassis": "rc dc puc doc",
    }.items()
    for code in codes.split()
}
# 'Deliver' and 'receive' are taken from the terminal's side here. `_in_words` turns a trucker's round.
_OUT = re.compile(r"\b(?:pick\w*|pu|deliver\w*|out|outgate|gateout|outbound|ob|collect\w*|release\w*)\b")
_IN = re.compile(r"\b(?:drop\w*|receiv\w*|receipt|in|ingate|gatein|inbound|ib|return\w*)\b")
_EMPTY = re.compile(r"\b(?:empty|empties|mty|mt|emp|mpty)\b")
_IMPORT = re.compile(r"\b(?:imports?|imprt|imp)\b")
_EXPORT = re.compile(r"\b(?:exports?|exprt|exp)\b")
_LOADED = re.compile(r"\b(?:full|ful|ld|load|loaded|laden|fcl|lcl)\b")
_WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_AND = re.compile(r"[/+&,;|]| and ", re.IGNORECASE)

_ASKS_IF = re.compile("(?:is)?(empty|mt|loaded|laden|full)")
_IN_OUT, _TRADE = {"i": "in", "o": "out"}, {"i": "import", "e": "export", "x": "export", "m": "empty"}
_DROP_PICK, _RECEIVE_DELIVER = {"d": "in", "p": "out"}, {"r": "in", "d": "out"}
_LIFTS = {"load": "out", "unload": "in", "mount": "out", "dismount": "in", "ground": "in"}
_FULL_EMPTY = {
    "f": "full",
    "l": "full",
    "e": "empty",
    "m": "empty",
    "5": "full",
    "4": "empty",
}  # EDIFACT's too.
_LEGENDS = {
    TYPE: (_TRADE, _IN_OUT, _DROP_PICK, _RECEIVE_DELIVER, _LIFTS),
    DIRECTION: (_IN_OUT, _TRADE, _DROP_PICK, _RECEIVE_DELIVER, _LIFTS),
    CATEGORY: (_TRADE,),
    LOAD: (_FULL_EMPTY,),
}
"""What whole cells may stand for in each column, likeliest first."""

_STATUSES = {
    Completion.CANCELLED: re.compile("cancel|^canc?$|^cxl|^cncl|^void|^delet|^abort|noshow"),
    Completion.UNFINISHED: re.compile(
        "trouble|^incomplet|^notcomplet|^reject|^refus|^denied|^fail|^error|^turn(?:ed)?away"
    ),
    Completion.COMPLETE: re.compile(
        "^complet|^ok(?:ay)?$|^done|^closed|^finish|^success|^departed|^exited|^$"
    ),
}
_QUOTABLE = re.compile(
    r"^\w{1,3}$|\b(?:import|export|empty|full|load|rail|dray|gate|yard|bobtail|dual|trans|move|pick|drop|"
    r"deliver|receive|break|bulk|reefer|hold|pend|open|progress|active|other|unknown|in\b|out\b|"
    r"(?:in|out)bound|unload|(?:dis)?mount|ground|collect|laden)",
    re.IGNORECASE,
)
"""A code, or a word of the trade, is surely not a person's name."""


def read_transactions(table: Table) -> pd.DataFrame:
    """The columns `COUNTS`, whatever the row's `status`."""
    words = [_in_words(table, column, column) for column in _LEGENDS]
    statuses, loads = Coded.of(table.values(STATUS)), _in_words(table, STATUS, LOAD)
    said = [text.lower() for text in loads.texts if not is_blank(text)]
    if said and all(_EMPTY.match(text) or _LOADED.match(text) for text in said):
        # 'Status' often says whether the container is full.
        words[-1] = words[-1] if table.has(LOAD) else loads
        statuses = Coded(np.zeros_like(statuses.codes), [""])
    else:
        _explain(table, STATUS, statuses, [_status(text).name.lower() for text in statuses.texts])

    described = pd.DataFrame({k: each.codes for k, each in enumerate(words)})
    combinations = described.drop_duplicates().to_numpy().tolist()
    texts = ([each.texts[code] for each, code in zip(words, codes, strict=True)] for codes in combinations)
    counts = [list(map(_kinds(own, " ".join(others)).count, COUNTS)) for own, *others in texts]
    combination = described.groupby(list(described), sort=False).ngroup()
    rows = pd.DataFrame(np.array(counts, np.int16)[combination], columns=COUNTS)
    if table.has(MOVES) and not table.has(TYPE):
        moves = np.array(table.numbers(MOVES, 0, 20, whole=True), np.float64)
        rows = rows.mul(np.nan_to_num(moves, nan=1).astype(np.int16), axis=0)
    else:
        table.release(MOVES)
    is_cancelled = Coded.of(table.values(CANCELLED)).map(lambda text: text.lower() in YES.split(", "), bool)
    return rows.assign(
        status=np.where(is_cancelled, np.int8(Completion.CANCELLED), statuses.map(_status, np.int8))
    )


def _in_words(table: Table, column: Column, role: Column) -> Coded:
    """A column's cells in the terminal's words. They explain each other: D is a drop beside P, but not R."""
    cells = Coded.of(table.values(column))
    said = {text.lower() for text in cells.texts}
    legend = max(_LEGENDS[role], key=lambda legend: len(said & legend.keys()))
    if "pi" in said:  # Beside 'pick import', the D of DE and DM is a drop, and not N4's delivery.
        legend = {
            "pi": "import",
            "pm": "empty out",
            "dm": "empty in",
            "de": "export" if "pm" in said else "?",
        }
    elif len(said & legend.keys()) < 2 and (legend is _LIFTS or sum(len(text) == 1 for text in said) > 1):
        legend = {}  # Alone, a 'load' is a full container. Beside V, an L is Dutch for empty.
    if column is LOAD and (asked := _ASKS_IF.fullmatch(key(table.header(LOAD)))):
        yes, no = ("empty", "full") if _EMPTY.match(asked[1]) else ("full", "empty")
        answers = dict.fromkeys(YES.split(", "), yes) | dict.fromkeys(NO.split(", "), no)
        answers |= {"": no} if said - {""} <= set(YES.split(", ")) else {}
        legend = answers | legend if "e" in said else legend | answers
    texts = [legend.get(text.lower(), text) for text in cells.texts]
    if _is_truckers_side("\n".join(said)):
        texts = [
            re.sub("(?i)receiv[a-z]*", "Pick", re.sub("(?i)deliver[a-z]*", "Drop", text)) for text in texts
        ]
    kinds = [" and ".join(_kinds(text, "")) if column is TYPE else "unknown" for text in texts]
    meanings = [
        kind if kind != "unknown" else text.lower() * (text != written)
        for written, text, kind in zip(cells.texts, texts, kinds, strict=True)
    ]
    _explain(table, column, cells, meanings)
    return cells._replace(texts=texts)


def _is_truckers_side(lines: str) -> bool:
    """A terminal delivers the imports, and a trucker, who picks those up, delivers the exports."""
    delivered = set(re.findall("imp|exp", " ".join(line for line in lines.splitlines() if "deliver" in line)))
    has_pickups = bool(re.search("pick|collect", lines)) and not re.search("receiv|drop", lines)
    return delivered == {"exp"} or (has_pickups and not delivered)


def _explain(table: Table, column: Column, cells: Coded, meanings: list[str]) -> None:
    """Show the commonest cells, each with what it is taken to mean."""
    meaning = dict(zip(cells.texts, meanings, strict=True))
    shown = (
        f"'{text}' {meaning[text].replace('_', ' ')}".strip() for text in _quotable(table, cells.counts())
    )
    table.explanations[column] = ", ".join(shown)


def note_transactions(table: Table, rows: pd.DataFrame) -> None:
    """Tell the user what was not understood in the rows that are kept."""
    for status, text in (
        (Completion.UNFINISHED, "rows that were not completed count as visits, but not as transactions"),
        (Completion.NOT_KNOWN, "rows whose status is not understood are taken as completed"),
    ):
        if len(found := rows.index[rows["status"] == status]):
            table.note(f"{text}: {_tally(table, STATUS, found)}.")
    unknown = rows.index[(rows["unknown"] > 0) & (rows["status"] != Completion.UNFINISHED)]
    tallies = (f"'{table.header(c)}' has {_tally(table, c, unknown)}" for c in _LEGENDS if table.has(c))
    if len(unknown) and (said := "; ".join(tallies)):
        table.note(f"transactions count as unknown, unless the manual's words replace their codes: {said}.")
    elif len(unknown):
        table.note(
            f"no column gives the transactions' types. If one does, {table.setting('type', 'HEADER')}."
        )


def _tally(table: Table, column: Column, rows: "pd.Index[int]") -> str:
    counts = Coded.of(table.values(column)).counts(rows.to_numpy())
    parts = [f"{counts.pop(text):,} '{text}'" for text in _quotable(table, counts)]
    if blanks := sum(counts.pop(text) for text in list(counts) if is_blank(text)):
        parts.append(f"{blanks:,} blank")
    return ", ".join(parts + [f"{counts.total():,} other"] * bool(counts))


def _quotable(table: Table, counts: Counter[str]) -> list[str]:
    """The commonest of the texts that are surely no person's name."""
    texts = (text for text, _ in counts.most_common(50) if not is_blank(text))
    known = (text for text in texts if _QUOTABLE.search(text) or _status(text) != Completion.NOT_KNOWN)
    return without_driver_names(table, known)[:10]


def _status(text: str) -> Completion:
    word = "" if is_blank(text) else key(text)
    return next((status for status, words in _STATUSES.items() if words.search(word)), Completion.NOT_KNOWN)


def _kinds(text: str, others: str) -> list[str]:
    """The `others` columns may complete the type: 'Export' is loaded, unless they say 'out' and 'empty'."""
    fuller = _kind(f"{text} {others}")
    is_whole = _OUT.search(text.lower()) or _IN.search(text.lower())
    return _dual(text) or [_kind(text) if fuller in ("unknown", "loads", "empties") and is_whole else fuller]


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
    if is_empty and is_out != is_in:
        return "empties_out" if is_out else "empties_in"
    if is_empty:
        return "unknown" if _LOADED.search(phrase) else "empties"
    if is_import != is_export:  # To a shipper an import is inbound, and to the gate it is outbound.
        return "imports" if is_import else "exports"
    if is_loaded and is_out != is_in:
        return "imports" if is_out else "exports"
    return "loads" if _LOADED.search(phrase) else "unknown"
