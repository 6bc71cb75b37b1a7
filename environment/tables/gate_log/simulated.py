"""DraySim's own table of visits, read as a gate log."""

import datetime as dt

import numpy as np
import pandas as pd

from draysim.environment.tables.cells import key
from draysim.environment.tables.columns import Column
from draysim.environment.tables.gate_log.headers import EVENTS, MOVES
from draysim.environment.tables.gate_log.timestamps import EPOCH
from draysim.environment.tables.table import Table
from draysim.environment.week import MINUTES_A_DAY

DAY = Column("run day", "day")
FIRST_MONDAY = dt.date(2024, 1, 1)


def is_simulated(table: Table) -> bool:
    """Whether it has a run's columns, with days that are numbers and times that are minutes."""
    return (
        table.has(DAY)
        and table.has(MOVES)
        and all(
            key(table.header(event.time)) == event.time.name and table.has(event.time) for event in EVENTS
        )
        and table.cells(DAY)[0].removesuffix(".0").isdigit()
        and not any(":" in text for text in table.cells(EVENTS[0].time)[:100])
    )


def read_simulated_times(table: Table) -> pd.DataFrame:
    """As `read_times`, and the `midnight` from which each row counts its minutes."""
    days = np.array(table.numbers(DAY, 1, 36_500, whole=True), np.float64)
    midnight = (days - 1 + (FIRST_MONDAY - EPOCH).days) * MINUTES_A_DAY
    table.note(f"this is a run's table of visits. Its day 1 is taken as Monday {FIRST_MONDAY}.")
    times = {
        time.name: midnight + np.array(table.numbers(time, 0, 7 * MINUTES_A_DAY), np.float64)
        for time, _ in EVENTS
    }
    return pd.DataFrame(times | {"midnight": midnight})
