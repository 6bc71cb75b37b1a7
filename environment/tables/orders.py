"""A user's table of dated orders, or of one day's jobs."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from draysim.environment.cargo.jobs import LIVE, PICKUPS, JobType
from draysim.environment.errors import InputError
from draysim.environment.routing.itinerary import Site
from draysim.environment.scenario.places import Point, TableSettings
from draysim.environment.tables.cells import CellError
from draysim.environment.tables.columns import Column
from draysim.environment.tables.dates import parse_clock
from draysim.environment.tables.firms import MAX_FIRMS
from draysim.environment.tables.locations import coordinate_columns, read_locations
from draysim.environment.tables.numerals import in_range
from draysim.environment.tables.sites import Sites
from draysim.environment.tables.table import Table, read_table
from draysim.environment.tables.words import NO, YES, Names, first_spellings, one_of, parse_size, party_name

MAX_CARRIERS = 200

_ID = Column(
    "id",
    "order, order id, order no, order number, order ref, reference, ref, job id, job no, "
    "container, container id, container no, container number, booking",
    required=True,
)
_DATE = Column("date", "order date, available, available date, available from, ready date, release date, day")
_JOB = Column("job", "job type, move, move type, task")
_DIRECTION = Column("direction", "import/export, imp/exp, i/e, import or export, flow, order type, type")
_CUSTOMER = Column("customer", "customer name, customer id, site, warehouse, consignee, client, location")
_LOCATION = coordinate_columns("customer", "site", required=False)
_SIZE = Column(
    "size", "container size, size ft, feet, size/type, container type, equipment, iso code, iso, length", True
)
_REEFER = Column("reefer", "is reefer, refrigerated")
_CARRIER = Column("carrier", "ocean carrier, shipping line, steamship line, line, ssl, scac")
_FIRM = Column(
    "firm", "firm name, haulier, hauler, transporter, trucker, trucking company, motor carrier, drayage firm"
)
_HANDLING = Column("handling", "live/drop, live or drop, live, mode")
_EMPTY_AT = Column("empty at", "empty site, empty location, empty return, return to, empty from")
_DEADLINE = Column("deadline", "deadline date, last free day, lfd, cut-off, due, due date")
_FROM = Column("window from", "window start, window open, opens, open, earliest, time from, from")
_TO = Column("window to", "window end, window close, closes, close, latest, time to, until, to")
_SERVICE = Column("service minutes", "service min, service mins, service time min, service", has_unit=True)

_parse_is_import = one_of(
    {True: "import, imports, imp, im, i, inbound", False: "export, exports, exp, ex, e, outbound"}
)
_parse_live = one_of(
    {
        True: "live, live load, live unload, stay with, l",
        False: "drop, dropped, drop and hook, drop and pick, d",
    }
)
_parse_yes_is_live = one_of({True: f"live, {YES}", False: f"drop, {NO}"})
_parse_reefer = one_of({True: f"{YES}, reefer, rf", False: f"{NO}, dry"})
_parse_empty_site = one_of({Site.TERMINAL: "terminal, port", Site.EMPTY_DEPOT: "depot, empty depot"})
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


@dataclass(frozen=True, slots=True)
class OrderRow:
    """None stands for what the file leaves to the scenario."""

    id: str
    date: dt.date | None
    is_import: bool
    job: JobType | None
    live: bool | None
    site: int
    """An index into the table of customers or, if it has its `own_site`, into the orders' `sites`."""
    own_site: bool
    size_ft: int
    reefer: bool
    carrier: str | None
    firm: str | None
    empty_site: Site | None
    deadline: dt.date | None
    window_from_minute: float | None
    window_to_minute: float | None
    service_minutes: float | None

    def window(self, opens: float, closes: float) -> tuple[float, float] | None:
        """Its window, if it has one. An end that it leaves open is the customers' usual one."""
        start, end = self.window_from_minute, self.window_to_minute
        if start is None:
            return None if end is None else (min(opens, end), end)
        return start, max(start, closes) if end is None else end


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
    firms: Sequence[str] | None = None,
    dated: bool = True,
) -> OrderTable:
    """The orders, in the file's order, with names matched to `customers` and, if given, to `firms`.

    One day's jobs need not be `dated`. The `terminal` is None on the square.
    """
    date_column = replace(_DATE, required=dated)
    columns = [_ID, date_column, _JOB, _DIRECTION, _CUSTOMER, *_LOCATION, _SIZE, _REEFER, _CARRIER, _FIRM]
    extras = [_HANDLING, _EMPTY_AT, _DEADLINE, _FROM, _TO, _SERVICE]
    table = read_table(path, "orders", [*columns, *extras], settings)
    for either, other in ((_DIRECTION, _JOB), (_CUSTOMER, _LOCATION[0])):
        if not table.has(either) and not table.has(other):
            raise InputError(f"{table.place} has no column '{either.name}', nor '{other.name}'. Add one.")
    ids, names = table.texts(_ID), table.texts(_CUSTOMER)
    dates, deadlines = table.dates(date_column, _DEADLINE)
    locations = read_locations(table, _LOCATION, terminal)
    indexes, sites = _sites(table, names, locations, customers)
    jobs, imports, lives = _work(table, whole_orders=dated)
    sizes, reefers = table.parsed(_SIZE, parse_size), table.parsed(_REEFER, _parse_reefer)
    firm_names, carriers = _firms(table, firms), _parties(table, _CARRIER, MAX_CARRIERS)
    _refuse_shared_names(table, carriers, set(firms or firm_names))
    opens, closes = _windows(table)
    services, empty_sites = _service_minutes(table), table.parsed(_EMPTY_AT, _parse_empty_site)
    keys = [order and (order, *rest) for order, *rest in zip(ids, dates, jobs, imports, strict=True)]
    table.refuse_repeats(_ID, keys, "Remove one, or give each container its own id.")
    table.faults.check()

    table.note_unused()
    if late := sum(bool(due and day and due < day) for day, due in zip(dates, deadlines, strict=True)):
        table.notes.append(f"{table.place}: orders that are past their deadline on their own date: {late:,}.")
    orders = (
        OrderRow(
            id=ids[k] or "",
            date=dates[k],
            is_import=bool(imports[k]),
            job=jobs[k],
            live=lives[k],
            site=indexes[k],
            own_site=locations[k] is not None,
            size_ft=size.feet,
            reefer=size.reefer if reefers[k] is None else bool(reefers[k]),
            carrier=carriers[k],
            firm=firm_names[k],
            empty_site=empty_sites[k],
            deadline=deadlines[k],
            window_from_minute=opens[k],
            window_to_minute=closes[k],
            service_minutes=services[k],
        )
        for k, size in enumerate(sizes)
        if size
    )
    return OrderTable(table.place, tuple(table.row_numbers), dated, tuple(orders), sites, tuple(table.notes))


def _sites(
    table: Table, names: list[str | None], locations: list[Point | None], customers: Sequence[str]
) -> tuple[list[int], Sites]:
    """Each row's `site`. Coordinates in the row are believed before a name, which is then only a label."""
    known, indexes = Names(customers, "the table of customers"), [0] * len(names)
    own: dict[tuple[str | None, Point], int] = {}
    first_rows = []
    for row, (name, location) in enumerate(zip(names, locations, strict=True)):
        if location:
            if (name, location) not in own:
                own[name, location] = len(own)
                first_rows.append(table.row_numbers[row])
            indexes[row] = own[name, location]
        elif name and customers:
            try:
                indexes[row] = known.find(name)
            except CellError as error:
                table.refuse(row, _CUSTOMER, name, error)
        elif name and not table.has(_LOCATION[0]):
            raise InputError(
                f"{table.place} names customers, but nothing says where they are. "
                "Add the columns 'latitude' and 'longitude', or use a scenario that sets customers.file."
            )
        elif row not in table.faults:
            column = _LOCATION[0] if name or not table.has(_CUSTOMER) else _CUSTOMER
            table.faults.add(row, table.header(column), "has no value. Say where the order goes.")
    labels = tuple(name or f"{point[0]:g}, {point[1]:g}" for name, point in own)
    return indexes, Sites(table.place, tuple(first_rows), labels, tuple(point for _, point in own))


def _work(
    table: Table, *, whole_orders: bool
) -> tuple[list[JobType | None], list[bool | None], list[bool | None]]:
    """Each row's job, whether it is an import, and whether it is live. A job implies the other two."""
    jobs, imports = table.parsed(_JOB, _parse_job), table.parsed(_DIRECTION, _parse_is_import)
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


def _windows(table: Table) -> tuple[list[float | None], list[float | None]]:
    opens = table.parsed(_FROM, parse_clock)
    # A window that closes at 00:00 closes at the day's end.
    closes = table.parsed(_TO, lambda text: parse_clock(text) or 1440.0)
    for row, (start, end) in enumerate(zip(opens, closes, strict=True)):
        if start is not None and end is not None and end < start:
            cause = "is before the window opens. Use the 24-hour clock, within one day."
            table.faults.add(row, table.header(_TO), cause)
    return opens, closes


def _service_minutes(table: Table) -> list[float | None]:
    number = table.number_parser(lambda: table.cells(_SERVICE))

    def parse(text: str) -> float:
        if ":" in text:
            return parse_clock(text)
        return in_range(number(re.sub(r"(?i) ?min(?:ute)?s?\.?$", "", text)), 0, 1440)

    return table.parsed(_SERVICE, parse)
