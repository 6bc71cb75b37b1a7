"""Tells the kinds of road file apart by their headers."""

from pathlib import Path

import numpy as np

from draysim.environment.errors import InputError
from draysim.environment.inputs.cells import key
from draysim.environment.inputs.columns import VAGUE, Column, TableKind
from draysim.environment.inputs.grid import read_grid
from draysim.environment.inputs.roads.junctions import FROM_NODE, LINE, START, TO_NODE
from draysim.environment.inputs.roads.links import LINK_COLUMNS, Links, read_links
from draysim.environment.inputs.roads.matrix import DESTINATION, ORIGIN, Matrix, read_pairs, read_square
from draysim.environment.inputs.roads.measures import LINK_LENGTH, LINK_TIME
from draysim.environment.inputs.table import Table
from draysim.environment.scenario.places import Point, TableSettings


def read_road_file(path: Path, settings: TableSettings, terminal: Point, name: str = "") -> Links | Matrix:
    """A matrix is known by its place for the first terminal: 'terminal', or that terminal's `name`."""
    label = Column("terminal", name, required=True)
    grid = read_grid(path, TableKind("roads", [*LINK_COLUMNS, ORIGIN, DESTINATION, label]), settings)

    def find(column: Column, better_than: float = np.inf) -> list[int]:
        ranks = enumerate(map(column.rank, grid.headers))
        chosen = [k for called, k in grid.chosen.items() if column.is_called(called)]
        return chosen or [k for k, rank in ranks if rank is not None and rank < better_than]

    def table(*columns: Column) -> Table:
        return Table(grid, TableKind("roads", columns), settings)

    # Links go 'from' and 'to' as well, but between nodes, not from the terminal.
    if find(ORIGIN) and find(DESTINATION) and not find(START.latitude) and not grid.other_sheets.get("nodes"):
        places = {place for k in find(ORIGIN) + find(DESTINATION) for place in grid.values(k)}
        if {label.name, key(name) or label.name} & set(map(key, places)):
            return read_pairs(table(ORIGIN, DESTINATION, LINK_TIME, LINK_LENGTH))
    if any(find(column, VAGUE) for column in (*START, FROM_NODE, LINE)) or (
        find(FROM_NODE) and find(TO_NODE) and not find(label)
    ):
        return read_links(table(*LINK_COLUMNS), path, terminal)
    if find(label):
        return read_square(table(label))
    raise InputError(
        f"{grid.place} is not a road file. Give a map of lines, GraphML, or links with a table of nodes; "
        "an edge table with 'from latitude', 'from longitude', 'to latitude' and 'to longitude'; a table of "
        f"'from', 'to' and 'minutes'; or a square of minutes with '{name or label.name}' among its headers. "
        "If it has those under other headers, name them in tables.columns, as 'roads.from node=HEADER'."
    )
