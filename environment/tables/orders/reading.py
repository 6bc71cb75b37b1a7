"""A user's table of dated orders, or of one day's jobs."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isnan
from pathlib import Path
from typing import cast

from draysim.environment.errors import InputError, suggest
from draysim.environment.files.text import read_bytes
from draysim.environment.routing.facilities import EMPTY_DEPOT, Facility, Kind
from draysim.environment.routing.itinerary import JobType
from draysim.environment.scenario.places import Point, TableSettings
from draysim.environment.tables.cells import CellError
from draysim.environment.tables.columns import Column
from draysim.environment.tables.firms import MAX_FIRMS
from draysim.environment.tables.formats.opening import read_grid
from draysim.environment.tables.moments import Moment
from draysim.environment.tables.orders.boxes import BOX_COLUMNS, read_boxes
from draysim.environment.tables.orders.conflowgen import as_orders, is_conflowgen
from draysim.environment.tables.orders.customers import Customers
from draysim.environment.tables.orders.times import TIME_COLUMNS, read_times
from draysim.environment.tables.orders.windows import Window
from draysim.environment.tables.orders.work import WORK_COLUMNS, read_work
from draysim.environment.tables.quantities import (
    Floats,
    how_to_give_unit,
    quantity_column,
    read_quantity,
    refuse_above,
)
from draysim.environment.tables.sites import Sites
from draysim.environment.tables.table import Table
from draysim.environment.tables.units import MINUTES, TIME, Unit
from draysim.environment.tables.words import Names, first_spellings, one_of, party_name
from draysim.environment.week import MINUTES_A_DAY

MAX_CARRIERS = 200

_CARRIER = Column("carrier", "ocean carrier, shipping line, steamship line, ssl, carrier, line, scac")
_FIRM = Column(
    "firm", "firm name, haulier, hauler, transporter, trucker, trucking company, motor carrier, drayage firm"
)
_TERMINAL = Column(
    "terminal",
    "terminal name, marine terminal, port terminal, container terminal, pickup terminal, discharge terminal, "
    "pier",
)
_parse_empty_site = one_of({Kind.TERMINAL: "terminal, port", EMPTY_DEPOT: "depot, empty depot"})
_SERVICE = quantity_column("service", "service time, service duration", TIME, vague="service")


@dataclass(frozen=True, slots=True)
class OrderRow:
    """None stands for what the file leaves to the scenario."""

    id: str
    available: Moment
    deadline: Moment
    window: Window
    is_import: bool
    job: JobType | None
    live: bool | None
    site: int | None
    """An index into the table of customers or, if it has its `own_site`, into the orders' `sites`."""
    own_site: bool
    size_ft: int
    reefer: bool
    carrier: str | None
    firm: str | None
    terminal: Facility | None
    empty_site: Facility | Kind | None
    """`Kind.TERMINAL` if the row does not say which terminal."""
    service_minutes: float | None


@dataclass(frozen=True)
class OrderTable:
    place: str
    row_numbers: tuple[int, ...]
    dated: bool
    """False for one day's jobs, which need no date."""
    orders: tuple[OrderRow, ...]
    sites: Sites
    """The distinct places that orders give by their coordinates."""
    notes: tuple[str, ...]


def read_orders(
    path: Path,
    settings: TableSettings,
    terminal: Point | None,
    *,
    customers: Sequence[str] = (),
    customer_ids: Sequence[str] = (),
    firms: Sequence[str] | None = None,
    terminals: Sequence[str] = (),
    dated: bool = True,
) -> OrderTable:
    """The orders, in the file's order, with names matched to `customers` and, if given, to `firms`.

    One day's jobs need not be `dated`. The `terminal` is None on the square. Only where the port has
    named `terminals` is a column of them read.
    """
    places = Customers(customers, customer_ids)
    named = _Terminals(terminals)
    table = _open(path, settings, [*places.columns, *named.columns])
    jobs, imports, lives = read_work(table, whole_orders=dated)
    destinations, sites = places.read(table, imports, terminal, may_draw=dated)
    times = read_times(table, imports, dated=dated)
    firm_names, carriers = _firms(table, firms), _parties(table, _CARRIER, MAX_CARRIERS)
    _refuse_shared_names(table, carriers, set(firms or firm_names))
    services, empty_sites = _service_minutes(table), table.parsed(named.empty_at, named.empty_site)
    berths = table.parsed(_TERMINAL, named.terminal)
    boxes = read_boxes(table, list(zip((each.available.date for each in times), jobs, imports, strict=True)))
    table.note_unused()
    orders = tuple(
        OrderRow(
            id=name,
            available=times[k].available,
            deadline=times[k].deadline,
            window=times[k].window,
            is_import=bool(imports[k]),
            job=jobs[k],
            live=lives[k],
            site=destinations[k].site,
            own_site=destinations[k].own,
            size_ft=size_ft,
            reefer=reefer,
            carrier=carriers[k],
            firm=firm_names[k],
            terminal=berths[k],
            empty_site=empty_sites[k],
            service_minutes=services[k],
        )
        for k, name, size_ft, reefer in boxes
    )
    row_numbers = tuple(table.row_numbers[box.row] for box in boxes)
    return OrderTable(table.place, row_numbers, dated, orders, sites, tuple(table.notes))


class _Terminals:
    """The columns that may name one of the port's terminals."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names, self._known = names, Names(names, "")
        self.empty_at = Column(
            "empty at",
            "empty site" + ", return terminal, empty terminal, empty return terminal" * bool(names),
            vague="empty location, empty return, return to, empty from",
            test=self.empty_site,
        )
        self.columns = [self.empty_at, _TERMINAL] if names else [self.empty_at]

    def terminal(self, text: str) -> Facility:
        if len(found := self._known.matches(text)) != 1:
            hint = suggest(text[:100], self._names).rstrip(".")
            raise CellError(
                f"is not one of the port's terminals. Add it under [terminals], or correct it. {hint}"
            )
        return Facility(Kind.TERMINAL, found[0])

    def empty_site(self, text: str) -> Facility | Kind:
        if self._known.matches(text):
            return self.terminal(text)
        try:
            return cast(Facility | Kind, _parse_empty_site(text))
        except CellError as error:
            raise CellError(f"{error}{''.join(f', {name!r}' for name in self._names[:20])}") from None


def _open(path: Path, settings: TableSettings, of_places: Sequence[Column]) -> Table:
    columns = (*WORK_COLUMNS, *BOX_COLUMNS, *of_places, *TIME_COLUMNS, _CARRIER, _FIRM, _SERVICE)
    grid = read_grid(read_bytes(path), path, "orders", columns, settings)
    return Table(
        as_orders(grid, path, settings) if is_conflowgen(grid) else grid, "orders", columns, settings
    )


def _firms(table: Table, firms: Sequence[str] | None) -> list[str | None]:
    if firms is None:
        return _parties(table, _FIRM, MAX_FIRMS)
    known = Names(firms, "the table of firms")
    return table.parsed(_FIRM, lambda name: firms[known.find(name)])


def _parties(table: Table, column: Column, most: int) -> list[str | None]:
    spelt = first_spellings()
    names = table.parsed(column, lambda text: party_name(spelt(text), column.name))
    if len(set(names) - {None}) > most:
        raise InputError(
            f"{table.place}: column '{table.header(column)}' has more than the limit of {most:,} names. "
            "Merge the smallest, or remove the column."
        )
    return names


def _refuse_shared_names(table: Table, carriers: list[str | None], firms: set[str | None]) -> None:
    for name in firms.intersection(carriers) - {None}:
        cause = f"'{name}' is also a drayage firm, and their accounts must be kept apart. Rename one."
        table.faults.add(carriers.index(name), table.header(_CARRIER), cause)


def _service_minutes(table: Table) -> list[float | None]:
    def guess(_: Floats) -> Unit:
        remedy = how_to_give_unit(table, _SERVICE, "service hours")
        table.note(f"column '{table.header(_SERVICE)}' is read as minutes. For hours, {remedy}.")
        return MINUTES

    minutes = read_quantity(table, _SERVICE, guess)
    refuse_above(table, _SERVICE, minutes, MINUTES_A_DAY)
    return [None if isnan(each) else each for each in minutes.tolist()]
