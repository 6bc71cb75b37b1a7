"""Tells the kinds of road file apart by their content."""

from dataclasses import replace
from pathlib import Path

from draysim.environment.errors import InputError
from draysim.environment.files.text import read_bytes
from draysim.environment.scenario.places import Point, TableSettings
from draysim.environment.tables.cells import Grid, key
from draysim.environment.tables.columns import VAGUE, Column
from draysim.environment.tables.companions import node_file
from draysim.environment.tables.formats.opening import head_of, read_grid
from draysim.environment.tables.formats.unread import xml_root
from draysim.environment.tables.formats.workbook import has_sheet
from draysim.environment.tables.roads.graphml import read_graphml
from draysim.environment.tables.roads.links import LINK_COLUMNS, read_links
from draysim.environment.tables.roads.matrix import (
    DESTINATION,
    ORIGIN,
    PAIR_COLUMNS,
    TERMINAL,
    Matrix,
    read_pairs,
    read_square,
)
from draysim.environment.tables.roads.network import Links
from draysim.environment.tables.roads.pieces import FROM_NODE, LINE, START, TO_NODE
from draysim.environment.tables.table import Table


def read_road_file(path: Path, settings: TableSettings, terminal: Point, name: str = "") -> Links | Matrix:
    """A matrix is known by its place for the first terminal: 'terminal', or that terminal's `name`."""
    label = replace(TERMINAL, synonyms=name)
    data = read_bytes(path)
    if xml_root(head_of(data)) == "graphml":
        return read_graphml(data, path, terminal, settings.encoding)
    grid = read_grid(data, path, "roads", [*LINK_COLUMNS, ORIGIN, DESTINATION, label], settings)
    if _is_pairs(grid, label):
        return read_pairs(Table(grid, "roads", PAIR_COLUMNS, settings))
    if any(_find(grid, column, VAGUE) for column in (*START, FROM_NODE, LINE)) or (
        _find(grid, FROM_NODE) and _find(grid, TO_NODE) and not _find(grid, label)
    ):
        # The lines of GeoJSON are the roads, whatever lies beside them.
        nodes = (
            None if grid.headers[0] == LINE.name else path if has_sheet(data, "nodes") else node_file(path)
        )
        return read_links(Table(grid, "roads", LINK_COLUMNS, settings), path, terminal, nodes)
    if _find(grid, label):
        return read_square(Table(grid, "roads", [label], settings))
    raise InputError(
        f"{grid.place} is not a road file. Give GeoJSON lines, GraphML, or links with a table of nodes; "
        "an edge table with 'from latitude', 'from longitude', 'to latitude' and 'to longitude'; a table of "
        f"'from', 'to' and 'minutes'; or a square of minutes with '{name or label.name}' among its headers."
    )


def _find(grid: Grid, column: Column, better_than: float = float("inf")) -> list[int]:
    ranks = enumerate(map(column.rank, grid.headers))
    return [k for k, rank in ranks if rank is not None and rank < better_than]


def _is_pairs(grid: Grid, label: Column) -> bool:
    """Links go 'from' and 'to' as well, but between nodes, not from the terminal."""
    ends = _find(grid, ORIGIN), _find(grid, DESTINATION)
    if not all(ends) or _find(grid, START.latitude):
        return False
    body = grid.rows[(grid.header or 0) + 1 :]
    names = {label.name, key(label.synonyms) or label.name}
    return any(key(row[k]) in names for row in body for k in ends[0] + ends[1] if k < len(row))
