"""The columns of a gate log, by their names in Navis N4 and in plain words, and which of them are private."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain, count
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from draysim.environment.inputs.cells import CellError, Limits, key
from draysim.environment.inputs.columns import Column, TableKind, quantity_column, spelt
from draysim.environment.inputs.dates import parse_stamp
from draysim.environment.inputs.quantities import TIME, Ints
from draysim.environment.inputs.table import Table

_TIME_FORMS = (
    "{}, {} time, time {}, time of {}, {} date time, date time {}, {} timestamp, {} ts, {} dt, {} dttm, "
    "{} at, {} on, truck {}, truck {} time, visit {}, truck visit {}, {} local, {} time local, {} utc, "
    "{} time utc"
)
_NUMBER_FORMS = "{}, {} id, {} number, {} nbr, {} no, {} num, {} nr"
_PERSONAL = re.compile("driver|drvr|chauffeur|fahrer|conductor|phone|mobile|cdl|twic|surname|^name$")


class Event(NamedTuple):
    """A time of a visit may have its date in a column of its own."""

    time: Column
    date: Column

    def column_in(self, table: Table) -> Column:
        """The one with its time of day, which a column called 'date' may hold too."""
        return self.time if table.has(self.time) else self.date


def check_time(text: str) -> None:
    stamp = parse_stamp(text, of_times=True)
    if stamp is None or stamp.minute is None or (len(text) < 3 and text.isdigit()):
        raise CellError("is not a time")


def _check_date(text: str, *, may_have_time: bool = True) -> None:
    if not ((stamp := parse_stamp(text)) and stamp.days and (may_have_time or not stamp.minute)):
        raise CellError("is not a date")


def _event(name: str, words: str, vague: str) -> Event:
    column = partial(Column, asks=True, is_observed=True)
    dates = spelt(f"{words}, {vague}", "{} date, date {}, truck {} date")
    return Event(
        column(name, spelt(words, _TIME_FORMS), vague=spelt(vague, _TIME_FORMS), test=check_time),
        column(
            f"{name} date", dates, vague=f"{words}, {vague}", test=partial(_check_date, may_have_time=False)
        ),
    )


ARRIVED = _event(
    "arrived",
    "queue start, queue entry, queue in, joined queue, queued, arrived, arrival, arrive, gate arrival, "
    "pregate, pregate in",
    "created, create, creation",
)
ENTERED = _event(
    "entered",
    "entered yard, in gate, gate in, gated in, truck in, entered, entry, enter, yard in, yard entry, "
    "gate entry, check in, checked in, terminal in, terminal entry",
    "in, start, started",
)
LEFT = _event(
    "left",
    "exited yard, out gate, gate out, gated out, truck out, left, exited, exit, yard out, yard exit, "
    "gate exit, check out, checked out, terminal out, terminal exit, departure, departed, depart",
    "out, end, ended",
)
EVENTS = (ARRIVED, ENTERED, LEFT)

WORKING_DATE = Column("shift date", "work date, working date, working day, business date, operating date")
DATE = Column(
    "date", "visit date, gate date, transaction date, tran date, move date", vague="day", test=_check_date
)
ONLY_TIME = Column(
    "time",
    vague="gate time, timestamp, date time, time, transaction time, event time, move time",
    test=check_time,
)
TURN_TIME = quantity_column(
    "turn time",
    "truck turn time, turnaround time, turnaround, truck turnaround time, total turn time, turn, ttt, tat, "
    "visit duration, time in terminal, time on terminal",
    TIME,
    vague="duration, elapsed, elapsed time",
)
RUN_DAY = Column("run day", "day")
RUN_WEIGHT = "weight"
"""It is no `Column`, since a real log's weights are of containers, and are never read."""

VISIT = Column(
    "visit",
    "tvdtls gkey, truck visit gkey, tv gkey, visit gkey, tv key, truck visit key, visit key, visit ref, "
    + spelt("truck visit, visit, gate visit", _NUMBER_FORMS),
)
TICKET = Column("ticket", spelt("bat, ticket, gate ticket, gate pass", _NUMBER_FORMS))
# Not 'licence' alone, nor 'trucker', which may be the driver's.
TRUCK = Column(
    "truck",
    spelt(
        "truck license, truck licence, truck plate, truck license plate, license plate, licence plate, "
        "number plate, plate, tractor plate, vehicle plate, truck, tractor, vehicle, truck registration, "
        "vehicle registration, registration, rego, lpn, rfid, rfid tag",
        _NUMBER_FORMS,
    ),
)
FIRM = Column(
    "firm",
    spelt(
        "trkco, trkc, trucking company, trucking co, truck company, truck co, motor carrier, haulier, "
        "hauler, drayage firm, drayage company, transport company, transporter, firm, company",
        "{}, {} id, {} code, {} scac, {} name, {} gkey",
    )
    + ", trucker scac, trucker code",
)
TERMINAL = Column("terminal", spelt("terminal, facility, marine terminal", "{}, {} id, {} name, {} code"))

TYPE = Column(
    "type",
    "sub type, tran sub type, transaction sub type, transaction type, tran type, trans type, txn type, "
    "trx type, move type, movement type, gate move, move kind, type, move, movement, activity, operation",
)
DIRECTION = Column(
    "direction",
    "in/out, out/in, i/o, ib/ob, dir, gate direction, gate in/out, pick/drop, drop/pick, p/d, r/d",
)
CATEGORY = Column("category", "unit category, import/export, export/import, imp/exp, i/e, e/i, i/x")
LOAD = Column(
    "full/empty",
    "empty/full, loaded/empty, load/empty, empty/loaded, laden/empty, full/mt, f/e, e/f, l/e, e/l, f/m, "
    "freight kind, load status, container status, is empty, empty, mt, is loaded, loaded, laden, full",
)
MOVES = Column("moves", "move count, number of moves, transactions, transaction count")
STATUS = Column(
    "status",
    "transaction status, tran status, trans status, txn status, status, move status, visit status, "
    "truck visit status, gate status",
)
CANCELLED = Column("cancelled", "canceled, is cancelled, is canceled, void, voided")
CONTAINER = Column("container", spelt("container, ctr, cntr, unit, equipment", _NUMBER_FORMS))
TRANSACTION = Column(
    "transaction", "tran gkey, gkey, nbr, " + spelt("transaction, tran, trans, txn, eir", _NUMBER_FORMS)
)
SIZE = Column("size", "container size, ctr size, length, eqo eq length, iso, iso code, size type")

GATE_LOG = TableKind(
    "visits",
    (
        *(column for event in EVENTS for column in event),
        *(WORKING_DATE, DATE, ONLY_TIME, TURN_TIME, VISIT, TICKET, TRUCK, FIRM, TERMINAL),
        *(TYPE, DIRECTION, CATEGORY, LOAD, MOVES, STATUS, CANCELLED, CONTAINER, TRANSACTION, SIZE, RUN_DAY),
    ),
    Limits(rows=3_000_000, cells=50_000_000, megabytes=500),
    keeps=lambda header: header == RUN_WEIGHT or _PERSONAL.search(key(header)),
)


class Coded(NamedTuple):
    """A long column as its distinct texts, so that each is read only once."""

    codes: NDArray[np.int32]
    texts: list[str]

    @classmethod
    def of(cls, cells: Iterable[str]) -> Self:
        code_of: defaultdict[str, int] = defaultdict(count().__next__)
        return cls(np.fromiter(map(code_of.__getitem__, cells), np.int32), list(code_of))

    def map(self, read: Callable[[str], object], dtype: type = np.float64) -> NDArray[Any]:
        """The result of `read` for every row."""
        return np.array(list(map(read, self.texts)), dtype)[self.codes]

    def counts(self, rows: Ints | slice = slice(None)) -> Counter[str]:
        """How many of those rows have each text."""
        counts = np.bincount(self.codes[rows], minlength=len(self.texts)).tolist()
        return +Counter(dict(zip(self.texts, counts, strict=True)))


def release_personal(table: Table) -> None:
    """Stop a column such as 'Truck (driver)' from being the truck, whatever `tables.columns` says."""
    for column in GATE_LOG.columns:
        if _PERSONAL.search(key(table.header(column))):
            table.release(column)


def without_driver_names(table: Table, texts: Iterable[str]) -> list[str]:
    """Those of the cells that may be quoted. A row whose cells have slipped puts a name in any column."""
    if not (short := [text for text in texts if len(text) <= 60 and sum(map(str.isdigit, text)) < 6]):
        return []
    personal = (k for k, header in enumerate(table.headers) if _PERSONAL.search(key(header)))
    cells = set(chain.from_iterable(map(table.grid.values, personal)))
    private = {key(part) for cell in cells for part in (cell, *cell.split())}
    return [text for text in short if key(text) not in private and not _PERSONAL.search(key(text))]
