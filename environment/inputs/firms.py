"""A user's table of drayage firms."""

from dataclasses import dataclass
from pathlib import Path

from draysim.environment.errors import InputError
from draysim.environment.inputs.columns import Column, TableKind
from draysim.environment.inputs.locations import Sites, coordinate_columns, read_locations, skip_shapeless
from draysim.environment.inputs.names import party_name
from draysim.environment.inputs.table import read_table
from draysim.environment.scenario.places import Point, TableSettings

MAX_FIRMS = 2000
MAX_TRUCKS = 100_000

_NAME = Column(
    "name",
    "firm, firm name, company, company name, haulier, hauler, transporter, trucker, trucking company, "
    "motor carrier, carrier, id",
    required=True,
)
_DEPOT = coordinate_columns("depot", "yard", "base")
_TRUCKS = Column(
    "trucks",
    "company trucks, own trucks, number of trucks, no of trucks, truck count, tractors, power units, "
    "vehicles, fleet, fleet size",
    required=True,
    asks=True,
)
_OWNER_OPERATORS = Column("owner operators", "owner ops, owner drivers, contractors, independents, oo, ioo")
_SHARE = Column("share", "share of orders, order share, market share, percent, weight")
_OVERHEAD = Column("overhead per order", "overhead usd per order, overheads per order")
_FIRMS = TableKind("firms", [_NAME, *_DEPOT, _TRUCKS, _OWNER_OPERATORS, _SHARE, _OVERHEAD])


@dataclass(frozen=True)
class FirmRow:
    name: str
    trucks: int
    owner_operators: int
    share: float | None
    """Of the port's orders. Shares add up to 1, or are all None."""
    overhead_usd_per_order: float | None = None


@dataclass(frozen=True)
class FirmTable:
    firms: tuple[FirmRow, ...]
    depots: Sites
    notes: tuple[str, ...]


def read_firms(path: Path, settings: TableSettings, terminal: Point | None) -> FirmTable:
    """Depots are checked against the `terminal`, which is None on the square."""
    table = read_table(path, _FIRMS, settings)
    skip_shapeless(table, _DEPOT)
    if len(table) > MAX_FIRMS:
        raise InputError(f"{table.place} has more than the limit of {MAX_FIRMS:,} firms. Merge the smallest.")
    names = table.parsed(_NAME, lambda text: party_name(text, "firm"))
    depots = read_locations(table, _DEPOT, terminal)
    trucks = table.numbers(_TRUCKS, 0, MAX_TRUCKS, whole=True)
    owner_operators = table.numbers(_OWNER_OPERATORS, 0, MAX_TRUCKS, whole=True)
    shares = table.numbers(_SHARE, 0, 1e15)
    overheads = table.numbers(_OVERHEAD, 0, 10_000)
    table.refuse_repeats(_NAME, [name and name.casefold() for name in names], "Give each firm its own name.")
    shared = any(share is not None for share in shares)
    if shared:
        table.refuse_blanks(_SHARE, "Give every firm a share, or none.")
    for row, fleet in enumerate(zip(trucks, owner_operators, strict=True)):
        if not any(fleet) and row not in table.faults:
            cause = "leaves the firm with no truck. Give it trucks or owner operators, or remove the row."
            table.faults.add(row, table.header(_TRUCKS), cause)
    table.faults.check()
    if sum(filter(None, trucks + owner_operators)) > MAX_TRUCKS:
        raise InputError(f"{table.place} has more than the limit of {MAX_TRUCKS:,} trucks. Check the counts.")
    total = sum(filter(None, shares))
    if shared and not total:
        raise InputError(f"{table.place}: every share is 0. Give at least one firm a share above 0.")
    table.note_unused()
    firms = tuple(
        FirmRow(name, int(own or 0), int(hired or 0), (share or 0.0) / total if shared else None, usd)
        for name, own, hired, share, usd in zip(
            names, trucks, owner_operators, shares, overheads, strict=True
        )
        if name
    )
    labels = tuple(f"{firm.name} depot" for firm in firms)
    sites = Sites(table.place, tuple(table.row_numbers.tolist()), labels, tuple(filter(None, depots)))
    return FirmTable(firms, sites, tuple(table.notes))
