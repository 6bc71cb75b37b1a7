"""What each order asks for: its direction, its job, and whether the driver waits."""

from draysim.environment.routing.itinerary import LIVE, PICKUPS, JobType
from draysim.environment.tables.columns import Column
from draysim.environment.tables.orders.times import CUT_OFF, LAST_FREE_DAY
from draysim.environment.tables.table import Table
from draysim.environment.tables.words import NO, YES, one_of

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
    "direction", "import/export, imp/exp, i/e, import or export, flow", vague=_KINDS, test=_parse_is_import
)
_HANDLING = Column(
    "handling", "live/drop, live or drop, live", vague=f"mode, delivery type, {_KINDS}", test=_parse_live
)
WORK_COLUMNS = (_JOB, _DIRECTION, _HANDLING)


def read_work(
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
    if (
        table.has(_JOB)
        or table.has(_DIRECTION)
        or table.claim_by_values(_DIRECTION, "dir|imp|exp|bound|type|kind|cat")
    ):
        return table.parsed(_DIRECTION, _parse_is_import)
    free_days, cut_offs = LAST_FREE_DAY[0], CUT_OFF[0]
    if not table.has(free_days) or table.has(cut_offs):
        table.require(_DIRECTION)
    table.note(
        f"no column gives the direction. With a '{table.header(free_days)}', all are taken as imports."
    )
    return [True] * len(table.rows)
