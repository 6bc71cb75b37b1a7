"""Tells the kinds of road file apart by their content."""

from pathlib import Path

from draysim.environment.errors import InputError
from draysim.environment.files.text import read_bytes
from draysim.environment.scenario.places import Point, TableSettings
from draysim.environment.tables.columns import Column, find_header
from draysim.environment.tables.graphml import looks_like_xml, read_graphml
from draysim.environment.tables.links import LINK_COLUMNS, START, Links, read_links
from draysim.environment.tables.matrix import (
    DESTINATION,
    ORIGIN,
    PAIR_COLUMNS,
    TERMINAL,
    Matrix,
    read_pairs,
    read_square,
)
from draysim.environment.tables.table import Table, read_grid


def read_road_file(path: Path, settings: TableSettings, terminal: Point) -> Links | Matrix:
    """An edge table, GraphML, or a travel-time matrix."""
    data = read_bytes(path)
    if looks_like_xml(data):
        return read_graphml(data, path, terminal, settings.encoding)
    grid = read_grid(data, path, "roads", [*LINK_COLUMNS, ORIGIN, DESTINATION, TERMINAL], settings)

    def count(*columns: Column) -> int:
        return find_header(grid.rows, columns)[0]

    if count(*START):
        return read_links(Table(grid, "roads", LINK_COLUMNS, settings), terminal)
    if count(ORIGIN, DESTINATION) == 2:
        return read_pairs(Table(grid, "drives", PAIR_COLUMNS, settings))
    if count(TERMINAL):
        return read_square(Table(grid, "drives", [TERMINAL], settings))
    raise InputError(
        f"{grid.place} is not a road file. Give GraphML; an edge table with 'from latitude', "
        "'from longitude', 'to latitude' and 'to longitude'; a table of 'from', 'to' and 'minutes'; "
        "or a square of minutes with 'terminal' among its headers."
    )
