"""A user's table of terminals. Any of a terminal's keys may be a column."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

from draysim.environment.errors import InputError
from draysim.environment.inputs.cells import CellError, key
from draysim.environment.inputs.columns import Column, TableKind
from draysim.environment.inputs.dates import parse_stamp
from draysim.environment.inputs.locations import (
    Sites,
    coordinate_columns,
    first_location,
    read_locations,
    skip_shapeless,
)
from draysim.environment.inputs.names import one_of, parse_yes_no, party_name
from draysim.environment.inputs.table import Table, read_table
from draysim.environment.scenario.keys import Key
from draysim.environment.scenario.named_terminals import MAX_TERMINALS, TERMINAL_KEYS, Entry
from draysim.environment.scenario.places import Point, TableSettings

_NAME = Column("name", "terminal, terminal name, facility, facility name, id, code", required=True)
_LOCATION = coordinate_columns("terminal", "gate", "site")
_SHARE = Column(
    "share",
    "share of cargo, cargo share, market share, percent, weight, volume, throughput, teu, "
    "annual teu, teu per year, annual volume, annual throughput, acres",
    asks=True,
)
_SYNONYMS = {
    "carriers": "ocean carriers, shipping lines, lines, carrier",
    "lanes": "gate lanes, entry lanes, in lanes",
    "cranes": "yard cranes",
    "opens_hour": "opens, gate opens, opening time",
    "closes_hour": "closes, gate closes, closing time",
    "quota.policy": "policy",
    "quota.per_period": "slots per period, quota",
}
_SETTINGS = {
    name: Column(re.sub("[._]", " ", name), _SYNONYMS.get(name, ""))
    for name in TERMINAL_KEYS
    if name not in ("site", "share")
}
_TERMINALS = TableKind("terminals", [_NAME, *_LOCATION, _SHARE, *_SETTINGS.values()])
_LARGEST = 1e15


@dataclass(frozen=True)
class TerminalTable:
    sites: Sites
    entries: tuple[Entry, ...]
    """What each row sets, by dotted key. A blank cell sets nothing."""
    notes: tuple[str, ...]


def read_terminals(
    path: Path, settings: TableSettings, near: Point | None, *, is_known: bool
) -> TerminalTable:
    """Sites must be `near` the port, if its place `is_known`, or else the first row. None is the square."""
    table = read_table(path, _TERMINALS, settings)
    skip_shapeless(table, _LOCATION)
    if len(table) > MAX_TERMINALS:
        raise InputError(f"{table.place} has more than the limit of {MAX_TERMINALS} terminals. Merge some.")
    names = table.parsed(_NAME, lambda text: party_name(text, "terminal"))
    table.refuse_repeats(_NAME, [name and (key(name) or name) for name in names], "Give each its own name.")
    sites = read_locations(table, _LOCATION, near if is_known else first_location(table, _LOCATION) or near)
    columns = {"site": sites, "share": _shares(table)}
    columns |= {name: _values(table, column, TERMINAL_KEYS[name]) for name, column in _SETTINGS.items()}
    table.note_unused()
    table.faults.check()
    entries = (
        {name: values[row] for name, values in columns.items() if values[row] is not None}
        for row in range(len(names))
    )
    found = Sites(
        table.place, tuple(table.row_numbers.tolist()), tuple(filter(None, names)), tuple(filter(None, sites))
    )
    return TerminalTable(found, tuple(entries), tuple(table.notes))


def _shares(table: Table) -> list[Any]:
    """Fractions are taken as they are. Percentages, acres or TEU are scaled to add up to 1."""
    shares = table.numbers(_SHARE, 0, _LARGEST)
    if (total := max(1.0, sum(filter(None, shares)))) > 1:
        table.refuse_blanks(_SHARE, "Give every terminal a share, or write the others' as fractions of 1.")
    return [share and share / total for share in shares]


def _values(table: Table, column: Column, setting: Key) -> list[Any]:
    """Of the key's type. Their ranges are checked with the terminal's other settings."""
    annotation = setting.field.annotation
    if setting.choices:
        return table.parsed(column, one_of({choice: choice for choice in setting.choices}))
    if annotation is bool:
        return table.parsed(column, parse_yes_no)
    if setting.is_list_of_names:
        return table.texts(column, _names)
    is_whole = setting.unit == "slots" or int in (annotation, *get_args(annotation))
    number = table.number_parser(lambda: table.cells(column), whole=is_whole)

    if setting.unit == "containers" and "teu" in key(table.header(column)):
        table.note(
            f"column '{table.header(column)}' is read as containers of any size. Convert it if it is in TEU."
        )

    def hour(text: str) -> float:
        if table.grid.sheet.stores_numbers and re.fullmatch(r"\d\d?\.\d+", text):
            return float(text) * (
                24 if float(text) < 1 else 1
            )  # A time of day is stored as a part of the day.
        if re.fullmatch(r"\d\d?[.,](?!00)[0-5]\d", text):
            raise CellError("could be hours and minutes, or a decimal. Write it with a colon, as 07:30")
        return number(text) if re.fullmatch(r"\d\d?([.,]\d+)?", text) else _clock_hour(text)

    return table.parsed(column, hour if setting.unit == "hour" else number)


def _clock_hour(text: str) -> float:
    if (stamp := parse_stamp(text, of_times=True)) is None or stamp.minute is None or stamp.days:
        raise CellError("is not an hour. Write it as 7.5 or 07:30")
    return stamp.minute / 60


def _names(text: str) -> list[str] | None:
    """None for 'all'. A comma parts names only if nothing else does, and never before 'Ltd.' or the like."""
    between = r"[;|]| / " if re.search(r"[;|]| / ", text) else r",(?! *(?i:ltd|inc|llc|s\.?a)\b)"
    return (
        None
        if key(text) in ("all", "any")
        else [name.strip() for name in re.split(between, text) if name.strip()]
    )
