"""The columns of a gate log, by their names in Navis N4 and in plain words."""

from typing import NamedTuple

from draysim.environment.tables.cells import CellError
from draysim.environment.tables.columns import Column
from draysim.environment.tables.dates import parse_stamp
from draysim.environment.tables.quantities import quantity_column
from draysim.environment.tables.units import TIME

KIND = "visits"
"""The table's name in `tables.columns`."""

_TIME_FORMS = (
    "{}, {} time, time {}, {} date time, date time {}, {} timestamp, {} ts, {} dt, {} dttm, {} at, {} on, "
    "truck {}, truck {} time, visit {}, truck visit {}, {} local, {} time local, {} utc, {} time utc"
)
_NUMBER_FORMS = "{}, {} id, {} number, {} nbr, {} no, {} num, {} nr"


class Event(NamedTuple):
    """A time of a visit may have its date in a column of its own."""

    time: Column
    date: Column


def _spelt(words: str, forms: str) -> str:
    return ", ".join(form.format(word) for word in words.split(", ") for form in forms.split(", "))


def _check_time(text: str) -> None:
    stamp = parse_stamp(text, of_times=True)
    if stamp is None or stamp.minute is None or (len(text) < 3 and text.isdigit()):
        raise CellError("is not a time")


def _check_date(text: str) -> None:
    if not ((stamp := parse_stamp(text)) and stamp.days):
        raise CellError("is not a date")


def _event(name: str, words: str, vague: str) -> Event:
    return Event(
        Column(name, _spelt(words, _TIME_FORMS), vague=_spelt(vague, _TIME_FORMS), test=_check_time),
        Column(
            f"{name} date",
            _spelt(f"{words}, {vague}", "{} date, date {}"),
            vague=words,
            test=_check_date,
        ),
    )


ARRIVED = _event(
    "arrived",
    "queue start, queue entry, queue in, joined queue, queued, arrived, arrival, arrive, gate arrival, "
    "pregate, pregate in, created",
    "queue, create, creation",
)
ENTERED = _event(
    "entered",
    "entered yard, in gate, gate in, gated in, entered, entry, enter, yard in, yard entry, gate entry, "
    "check in, checked in, terminal in",
    "in, start, started",
)
LEFT = _event(
    "left",
    "exited yard, out gate, gate out, gated out, left, exited, exit, yard out, yard exit, gate exit, "
    "check out, checked out, terminal out, departure, departed, depart",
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
    test=_check_time,
)
TURN_TIME = quantity_column(
    "turn time",
    "truck turn time, turnaround time, turnaround, truck turnaround time, total turn time, turn, ttt, tat, "
    "visit duration, time in terminal, time on terminal",
    TIME,
    vague="duration, elapsed, elapsed time",
)

VISIT = Column(
    "visit",
    "tvdtls gkey, truck visit gkey, tv gkey, visit gkey, tv key, truck visit key, visit key, visit ref, "
    + _spelt("truck visit, visit, gate visit", _NUMBER_FORMS),
)
TICKET = Column("ticket", _spelt("bat, ticket, gate ticket, gate pass", _NUMBER_FORMS))
# Not 'licence' alone, nor 'trucker', which may be the driver's.
TRUCK = Column(
    "truck",
    _spelt(
        "truck license, truck licence, truck plate, truck license plate, license plate, licence plate, "
        "number plate, plate, tractor plate, vehicle plate, truck, tractor, vehicle, truck registration, "
        "vehicle registration, registration, rego, lpn, rfid, rfid tag",
        _NUMBER_FORMS,
    ),
)
FIRM = Column(
    "firm",
    _spelt(
        "trkco, trkc, trucking company, trucking co, truck company, truck co, motor carrier, haulier, "
        "hauler, drayage firm, drayage company, transport company, transporter, firm, company",
        "{}, {} id, {} code, {} scac, {} name, {} gkey",
    )
    + ", trucker scac, trucker code",
)
TERMINAL = Column("terminal", _spelt("terminal, facility, marine terminal", "{}, {} id, {} name, {} code"))

TYPE = Column(
    "type",
    "sub type, tran sub type, transaction sub type, transaction type, tran type, trans type, txn type, "
    "trx type, move type, movement type, gate move, move kind, type, move, movement, activity, operation",
)
DIRECTION = Column("direction", "in/out, gate direction, pick/drop, drop/pick")
CATEGORY = Column("category", "unit category, import/export, imp/exp")
LOAD = Column("full/empty", "empty/full, loaded/empty, load/empty, f/e, freight kind, load status")
MOVES = Column("moves", "move count, number of moves, transactions, transaction count")
STATUS = Column(
    "status",
    "transaction status, tran status, trans status, txn status, status, move status, visit status, "
    "truck visit status, gate status",
)
CANCELLED = Column("cancelled", "canceled, is cancelled, is canceled, void, voided")
CONTAINER = Column("container", _spelt("container, ctr, cntr, unit, equipment", _NUMBER_FORMS))
TRANSACTION = Column(
    "transaction", "tran gkey, gkey, nbr, " + _spelt("transaction, tran, trans, txn, eir", _NUMBER_FORMS)
)
SIZE = Column("size", "container size, ctr size, length, eqo eq length, iso, iso code, size type")

COLUMNS = (
    *(column for event in EVENTS for column in event),
    *(WORKING_DATE, DATE, ONLY_TIME, TURN_TIME, VISIT, TICKET, TRUCK, FIRM, TERMINAL),
    *(TYPE, DIRECTION, CATEGORY, LOAD, MOVES, STATUS, CANCELLED, CONTAINER, TRANSACTION, SIZE),
)
