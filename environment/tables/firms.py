"""A user's table of drayage firms."""

from dataclasses import dataclass
from pathlib import Path

from draysim.environment.errors import InputError
from draysim.environment.scenario.places import Point, TableSettings
from draysim.environment.tables.columns import Column
from draysim.environment.tables.locations import coordinate_columns, read_locations
from draysim.environment.tables.table import read_table

MAX_TRUCKS_IN_A_FIRM = 10_000

_NAME = Column("name", "firm, firm name, company, company name, haulier, trucker, motor carrier, id", True)
_DEPOT = coordinate_columns("depot", "yard", "base", required=True)
_TRUCKS = Column("trucks", "company trucks, own trucks, number of trucks, tractors, fleet, fleet size", True)
_OWNER_OPERATORS = Column("owner operators", "owner ops, owner drivers, contractors, independents, oo, ioo")
_SHARE = Column("share", "share of orders, order share, market share, percent, weight")


@dataclass(frozen=True)
class FirmRow:
    name: str
    depot: Point
    trucks: int
    owner_operators: int
    share: float | None
    """Of the port's orders. Shares add up to 1, or are all None."""


@dataclass(frozen=True)
class FirmTable:
    firms: tuple[FirmRow, ...]
    notes: tuple[str, ...]


def read_firms(path: Path, settings: TableSettings, terminal: Point | None) -> FirmTable:
    """Depots are checked against the `terminal`, which is None on the square."""
    table = read_table(path, "firms", [_NAME, *_DEPOT, _TRUCKS, _OWNER_OPERATORS, _SHARE], settings)
    names = table.texts(_NAME)
    depots = read_locations(table, _DEPOT, terminal)
    trucks = table.numbers(_TRUCKS, 0, MAX_TRUCKS_IN_A_FIRM, whole=True)
    owner_operators = table.numbers(_OWNER_OPERATORS, 0, MAX_TRUCKS_IN_A_FIRM, whole=True)
    shares = table.numbers(_SHARE, 0, 1e15)
    table.refuse_repeats(_NAME, [name and name.casefold() for name in names], "Give each firm its own name.")
    shared = any(share is not None for share in shares)
    if shared:
        table.refuse_blanks(_SHARE, "Give every firm a share, or none.")
    table.faults.check()
    total = sum(filter(None, shares))
    if shared and not total:
        raise InputError(f"{table.place}: every share is 0. Give at least one firm a share above 0.")
    table.note_unused()
    firms = (
        FirmRow(name, depot, int(own or 0), int(hired or 0), (share or 0.0) / total if shared else None)
        for name, depot, own, hired, share in zip(names, depots, trucks, owner_operators, shares, strict=True)
        if name and depot
    )
    return FirmTable(tuple(firms), tuple(table.notes))
