"""A user's table of dated orders, or of one day's jobs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import isnan
from pathlib import Path
from typing import cast

from draysim.environment.errors import InputError, suggest
from draysim.environment.inputs.cells import CellError, first_few, key
from draysim.environment.inputs.columns import Column, TableKind, quantity_column
from draysim.environment.inputs.dates import Moment
from draysim.environment.inputs.firms import MAX_FIRMS
from draysim.environment.inputs.grid import Grid, read_grid
from draysim.environment.inputs.locations import Sites
from draysim.environment.inputs.names import NO, YES, Names, first_spellings, one_of, party_name
from draysim.environment.inputs.orders.conflowgen import as_load_list, is_conflowgen
from draysim.environment.inputs.orders.containers import BOX_COLUMNS, read_boxes
from draysim.environment.inputs.orders.destinations import Destinations
from draysim.environment.inputs.orders.times import (
    CUT_OFF,
    LAST_FREE_DAY,
    TIME_COLUMNS,
    CustomerWindow,
    read_times,
)
from draysim.environment.inputs.quantities import MINUTES, TIME, Floats, Unit
from draysim.environment.inputs.table import Table
from draysim.environment.routing.facilities import EMPTY_DEPOT, Facility, Kind
from draysim.environment.routing.itinerary import LIVE, PICKUPS, JobType
from draysim.environment.scenario.places import Point, TableSettings
from draysim.environment.week import MINUTES_A_DAY

MAX_CARRIERS = 200

_parse_is_import = one_of(
    {
        True: "import, imports, imp, im, i, inbound, in, ib, import load",
        False: "export, exports, exp, ex, e, outbound, out, ob, export load",
    }
)
_parse_live = one_of(
    {
        True: "live, live load, live unload, stay with, l",
        False: "drop, dropped, drop and hook, drop and pick, d",
    }
)
_parse_yes_is_live = one_of({True: f"live, {YES}", False: f"drop, {NO}"})
_parse_job = one_of(
    {
        JobType.LIVE_IMPORT: "live import, import live, live unload",
        JobType.LIVE_EXPORT: "live export, export live, live load",
        JobType.DELIVER_LOADED: "deliver loaded, deliver full, drop loaded, drop full, loaded delivery",
        JobType.DELIVER_EMPTY: "deliver empty, drop empty, empty delivery",
        JobType.PICK_UP_LOADED: "pick up loaded, pick up full, collect loaded, collect full, loaded pickup",
        JobType.PICK_UP_EMPTY: "pick up empty, collect empty, empty pickup, empty return",
    }
)
_IMPORT_JOBS = frozenset({JobType.LIVE_IMPORT, JobType.DELIVER_LOADED, JobType.PICK_UP_EMPTY})

_KINDS = "job type, move, move type, task, order type, load type, type of load, shipment type, category, type"
_JOB = Column("job", vague=_KINDS, test=_parse_job)
_DIRECTION = Column(
    "direction",
    "import/export, imp/exp, i/e, import or export, flow, dir, bound, inbound/outbound",
    vague=_KINDS,
    test=_parse_is_import,
)
_HANDLING = Column(
    "handling", "live/drop, live or drop, live", vague=f"mode, delivery type, {_KINDS}", test=_parse_live
)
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
    window: CustomerWindow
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
    places = Destinations(customers, customer_ids)
    named = _Terminals(terminals)
    table = _open(path, settings, [*places.columns, *named.columns])
    jobs, imports, lives = _read_work(table, whole_orders=dated)
    destinations, sites = places.read(table, imports, terminal, may_draw=dated)
    times = read_times(table, imports, dated=dated)
    firm_names, carriers = _firms(table, firms), _parties(table, _CARRIER, MAX_CARRIERS)
    _check_carriers(table, carriers, set(firms or firm_names))
    services, empty_sites = _service_minutes(table), table.parsed(named.empty_at, named.empty_site)
    berths = table.parsed(_TERMINAL, named.terminal)
    boxes = read_boxes(table, list(zip((each.available.date for each in times), jobs, imports, strict=True)))
    boxes = [box for box in boxes if times[box.row].available.date or not dated]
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
    row_numbers = tuple(table.row_numbers[[box.row for box in boxes]].tolist())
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
    columns = (
        _JOB,
        _DIRECTION,
        _HANDLING,
        *BOX_COLUMNS,
        *of_places,
        *TIME_COLUMNS,
        _CARRIER,
        _FIRM,
        _SERVICE,
    )
    grid = read_grid(path, kind := TableKind("orders", columns), settings)
    if is_conflowgen(grid):
        grid = Grid(grid.place, as_load_list(grid, path, settings), kind, {})
    return Table(grid, kind, settings)


def _read_work(
    table: Table, *, whole_orders: bool
) -> tuple[list[JobType | None], list[bool | None], list[bool | None]]:
    """Each row's job, whether it is an import, and whether it is live. A job implies the other two."""
    jobs, imports = table.parsed(_JOB, _parse_job), _directions(table)
    asks_if_live = table.header(_HANDLING).lower().rstrip("?") == "live"
    lives = table.parsed(_HANDLING, _parse_yes_is_live if asks_if_live else _parse_live)
    for row, job in enumerate(jobs):
        if job is None:
            if imports[row] is None and row not in table.faults:
                column = _DIRECTION if table.has(_DIRECTION) else _JOB
                table.faults.add(row, table.header(column), "has no value. Give a direction or a job.")
            continue
        if whole_orders and job in PICKUPS:
            cause = "is the second half of an order, which the model adds itself. Keep only the delivery."
            table.faults.add(row, table.header(_JOB), cause)
        for column, values, implied in (
            (_DIRECTION, imports, job in _IMPORT_JOBS),
            (_HANDLING, lives, job in LIVE),
        ):
            if values[row] not in (None, implied):
                table.faults.add(
                    row, table.header(column), f"contradicts the job, {job}. Correct or clear it."
                )
            values[row] = implied
    return jobs, imports, lives


def _directions(table: Table) -> list[bool | None]:
    """A list of imports alone has no such column, but only an import has a last free day."""
    if table.has(_JOB) or table.has(_DIRECTION):
        return table.parsed(_DIRECTION, _parse_is_import)
    free_days, cut_offs = LAST_FREE_DAY[0], CUT_OFF[0]
    if not table.has(free_days) or table.has(cut_offs):
        table.require(_DIRECTION)
    table.note(
        f"no column gives the direction. With a '{table.header(free_days)}', all are taken as imports."
    )
    return [True] * len(table)


def _firms(table: Table, firms: Sequence[str] | None) -> list[str | None]:
    if firms is None:
        return _parties(table, _FIRM, MAX_FIRMS)
    known = Names(firms, "the table of firms")
    return table.parsed(_FIRM, lambda name: firms[known.find(name)])


def _parties(table: Table, column: Column, most: int) -> list[str | None]:
    as_first = first_spellings()
    names = table.texts(column, lambda text: party_name(as_first(text), column.name))
    if len(set(names) - {None}) > most:
        raise InputError(
            f"{table.place}: column '{table.header(column)}' has more than the limit of {most:,} names. "
            "Merge the smallest, or remove the column."
        )
    return names


def _check_carriers(table: Table, carriers: list[str | None], firms: set[str | None]) -> None:
    """A broker's 'carrier' is the trucker, and a forwarder's is the shipping line."""
    header, names = table.header(_CARRIER), list(dict.fromkeys(filter(None, carriers)))
    as_firms = f"If they are the truckers, {table.setting(_FIRM.name, header)}."
    if (
        names
        and not re.search("ocean|line|ssl", key(header))
        and not table.has(_FIRM)
        and not table.is_chosen(_CARRIER)
    ):
        shown = first_few(list(map(repr, names)), 5)
        table.note(f"'{header}' is read as the ocean carriers: {shown}. {as_firms}")
    for name in firms.intersection(carriers) - {None}:
        cause = f"'{name}' is also a drayage firm, and their accounts must be kept apart. Rename one."
        table.faults.add(carriers.index(name), header, f"{cause} {as_firms}")


def _service_minutes(table: Table) -> list[float | None]:
    def guess(_: Floats) -> Unit:
        remedy = table.setting("service hours", table.header(_SERVICE))
        table.note(f"column '{table.header(_SERVICE)}' is read as minutes. For hours, {remedy}.")
        return MINUTES

    minutes = table.quantities(_SERVICE, guess)
    table.refuse_above(_SERVICE, minutes, MINUTES_A_DAY)
    return [None if isnan(each) else each for each in minutes.tolist()]
