"""A table of emission coefficients: one row for each pollutant."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from draysim.environment.errors import InputError
from draysim.environment.inputs.columns import Column, TableKind
from draysim.environment.inputs.names import one_of
from draysim.environment.inputs.table import read_table
from draysim.environment.scenario.places import TableSettings

_POLLUTANT = Column("pollutant", "species, substance, gas, name", required=True)
_LARGEST = 1e9


def read_coefficients(
    path: Path, pollutants: Sequence[str], terms: Sequence[str], settings: TableSettings
) -> dict[str, NDArray[np.float64]]:
    """Each term's column, in the order of `pollutants`."""
    columns = [Column(term, required=True) for term in terms]
    table = read_table(path, TableKind("emissions", [_POLLUTANT, *columns]), settings)
    names = table.parsed(_POLLUTANT, one_of({name: name for name in pollutants}))
    values = [table.numbers(column, -_LARGEST, _LARGEST) for column in columns]
    table.refuse_repeats(_POLLUTANT, names, "Remove one.")
    table.faults.check()
    if missing := [name for name in pollutants if name not in names]:
        raise InputError(f"{table.place} has no row for {', '.join(missing)}. Add one for each.")
    rows = [names.index(name) for name in pollutants]
    return {term: np.array(column, np.float64)[rows] for term, column in zip(terms, values, strict=True)}
