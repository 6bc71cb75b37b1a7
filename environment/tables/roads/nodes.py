"""The table of nodes, and GMNS's table of units, that lie beside a table of links."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from draysim.environment.scenario.places import Point
from draysim.environment.tables.cells import CellError
from draysim.environment.tables.columns import Column
from draysim.environment.tables.companions import config_file
from draysim.environment.tables.formats.tntp import FIRST_THROUGH_NODE
from draysim.environment.tables.locations import coordinate_columns, read_locations
from draysim.environment.tables.quantities import Floats
from draysim.environment.tables.roads.network import Flags
from draysim.environment.tables.table import Table, read_table
from draysim.environment.tables.units import LENGTH, SPEED, Measure, Unit
from draysim.environment.tables.words import identifier

_ID = Column(
    "node", "node id, node, node no, node number, osmid, id, n, vertex", vague="junction, name", required=True
)
_LOCATION = coordinate_columns("node")
_UNITS = {LENGTH: Column("long length"), SPEED: Column("speed")}


@dataclass(frozen=True, eq=False)
class Nodes:
    place: str
    index: dict[str, int]
    points: Floats
    zones: Flags
    notes: list[str]

    def find(self, text: str) -> int:
        if (node := self.index.get(identifier(text))) is None:
            raise CellError(f"is not a node in {self.place}. Add it there, or remove the link")
        return node


def read_nodes(path: Path, links: Table, terminal: Point) -> Nodes:
    table = read_table(path, "nodes", [*_LOCATION, _ID], links.settings)
    points, ids = read_locations(table, _LOCATION, terminal), table.parsed(_ID, identifier)
    table.refuse_repeats(_ID, ids, "Remove one.")
    table.faults.check()
    index = {node: k for k, node in enumerate(ids) if node}
    through = links.metadata.get(FIRST_THROUGH_NODE, "")
    count = int(through[:9]) if through.isdecimal() else 0
    zones = np.array([node.isdecimal() and 0 < int(node[:18]) < count for node in index])
    return Nodes(table.place, index, np.array(points), zones, table.notes)


def configured_units(path: Path, links: Table) -> dict[Measure, Unit]:
    """What a config.csv beside the links says."""
    if (config := config_file(path)) is None:
        return {}
    table = read_table(config, "units", list(_UNITS.values()), links.settings)
    units = {measure: measure.named(table.cells(column)[0]) for measure, column in _UNITS.items()}
    return {measure: unit for measure, unit in units.items() if unit}
