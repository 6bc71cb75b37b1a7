"""ConFlowGen's export as a table of orders. The containers' dates are in their vehicles' files."""

from collections import Counter
from datetime import date
from functools import cache
from pathlib import Path

from draysim.environment.errors import InputError
from draysim.environment.inputs.cells import CellError, Sheet, key
from draysim.environment.inputs.columns import Column, TableKind
from draysim.environment.inputs.companions import CONFLOWGEN_TRUCKS, CONFLOWGEN_VEHICLES, beside
from draysim.environment.inputs.dates import Calendar, Moment
from draysim.environment.inputs.grid import Grid
from draysim.environment.inputs.names import identifier, one_of
from draysim.environment.inputs.table import Table, read_table
from draysim.environment.scenario.places import TableSettings

_ID, _LENGTH, _STORAGE, _DELIVERED_BY, _PICKED_UP_BY = (
    Column(name, required=True)
    for name in ("id", "length", "storage requirement", "delivered by", "picked up by")
)
_CAME_ON, _LEFT_ON = (
    {
        "truck": Column(f"{way} by truck"),
        "vehicle": Column(f"{way} by vehicle", f"{way} by large scheduled vehicle"),
    }
    for way in ("delivered", "picked up")
)
_ARRIVAL = Column("realized arrival", required=True)
_PICKUP, _DELIVERY = (Column(f"realized container {move} time") for move in ("pickup", "delivery"))

_parse_mode = one_of({mode: mode.removesuffix("s") for mode in (*CONFLOWGEN_VEHICLES, CONFLOWGEN_TRUCKS)})
_parse_storage = one_of({kind: kind for kind in ("standard", "reefer", "empty", "dangerous goods")})
_HEADERS = ["id", "size", "reefer", "direction", "date", "window date", "cut-off", "handling"]
_DAYS_TO_DROP = 5
"""With fewer until its cut-off, an export is packed while the driver waits: an assumption."""
_OTHER_LENGTH, _LONGEST_FT = -1, 45


def is_conflowgen(grid: Grid) -> bool:
    return {key(_STORAGE.name), key(_DELIVERED_BY.name), key(_PICKED_UP_BY.name)} <= set(
        map(key, grid.headers)
    )


def as_load_list(grid: Grid, path: Path, settings: TableSettings) -> Sheet:
    """A loaded box that a truck takes away is an import, and one that a truck brings is an export."""
    columns = _ID, _LENGTH, _STORAGE, _DELIVERED_BY, _PICKED_UP_BY, *_CAME_ON.values(), *_LEFT_ON.values()
    table = Table(grid, TableKind("containers", columns), settings)
    ids, storages = table.strings(_ID), table.parsed(_STORAGE, _parse_storage)
    lengths = table.numbers(_LENGTH, _OTHER_LENGTH, 100, whole=True)
    came_by, left_by = table.parsed(_DELIVERED_BY, _parse_mode), table.parsed(_PICKED_UP_BY, _parse_mode)
    table.faults.check()
    vehicles, left_out = _Vehicles(table, path), Counter[str]()
    orders: dict[int, list[str]] = {}
    for row, (came, left) in enumerate(zip(came_by, left_by, strict=True)):
        assert came and left
        if why := _why_left_out(storages[row], came, left):
            left_out[why] += 1
            continue
        feet = _LONGEST_FT if lengths[row] == _OTHER_LENGTH else lengths[row]
        inward, onward = vehicles.when(row, came, _CAME_ON), vehicles.when(row, left, _LEFT_ON)
        work = _as_import if left == CONFLOWGEN_TRUCKS else _as_export
        orders[row] = [ids[row], f"{feet:g}", str(storages[row] == "reefer"), *work(inward, onward)]
    table.faults.check()
    summary = ", ".join(f"{count:,} {why}" for why, count in left_out.items()) or "none"
    if not orders:
        raise InputError(f"{table.place} has no loaded container that a truck moves. It has: {summary}.")
    table.note(
        f"ConFlowGen's export, of whose times only the days are used. Containers left out: {summary}. "
        f"Exports with under {_DAYS_TO_DROP} days until their cut-off are packed live."
    )
    odd = [row for row in orders if lengths[row] == _OTHER_LENGTH]
    table.note_rows(f"containers of ConFlowGen's 'other' length are taken as {_LONGEST_FT} feet", odd)
    rows = [(0, _HEADERS), *((table.row_numbers.item(row), cells) for row, cells in orders.items())]
    return Sheet("", lambda: rows, tuple(table.notes))


def _why_left_out(storage: str | None, came_by: str, left_by: str) -> str:
    if storage == "empty":
        return "empty"
    trucks = [came_by, left_by].count(CONFLOWGEN_TRUCKS)
    return ("transhipped without a truck", "", "both brought and taken by truck")[trucks]


def _as_import(lands: date, collected: date) -> list[str]:
    """Its customer takes it from the day of ConFlowGen's truck."""
    return ["import", str(lands), str(collected), "", ""]


def _as_export(delivered: date, leaves: date) -> list[str]:
    handling = "live" if (leaves - delivered).days < _DAYS_TO_DROP else ""
    return ["export", str(delivered), "", str(leaves), handling]


class _Vehicles:
    """Each mode's file is read when a container first needs it, since an unused mode's has no headers."""

    def __init__(self, containers: Table, path: Path) -> None:
        self._containers, self._path = containers, path
        self._ids, self._times = cache(containers.strings), cache(self._read)

    def when(self, row: int, mode: str, columns: dict[str, Column]) -> date:
        """The date on which a container's vehicle is at the terminal."""
        by_truck = mode == CONFLOWGEN_TRUCKS
        column = columns["truck" if by_truck else "vehicle"]
        time = _ARRIVAL if not by_truck else _DELIVERY if columns is _CAME_ON else _PICKUP
        vehicle = self._ids(column)[row]
        day = self._times(mode)[time].get(identifier(vehicle), Moment()).date
        if day is None:
            error = CellError(f"has no '{time.name}' among the {mode}. Export all the files together")
            self._containers.refuse(row, column, vehicle, error)
        return day or date.min

    def _read(self, mode: str) -> dict[Column, dict[str, Moment]]:
        if (path := beside(self._path, [mode])) is None:
            raise InputError(
                f"{self._path} is ConFlowGen's table of containers, which has no dates. "
                f"Put {mode}{self._path.suffix} of the same export beside it."
            )
        columns = (_PICKUP, _DELIVERY) if mode == CONFLOWGEN_TRUCKS else (_ARRIVAL,)
        table = read_table(path, TableKind(mode, [_ID, *columns]), self._containers.settings)
        ids = [identifier(text) for text in table.strings(_ID)]
        calendar = Calendar(table, Counter(text for column in columns for text in table.cells(column)))
        times = {column: dict(zip(ids, calendar.read(column), strict=True)) for column in columns}
        table.faults.check()
        self._containers.notes += table.notes
        return times
