"""From the scenario's settings to a map of numbered places."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from hashlib import sha256

import numpy as np

from draysim.environment.errors import InputError
from draysim.environment.geography import los_angeles
from draysim.environment.geography.layout import YARDS, Layout, Square, choose_layout, locate
from draysim.environment.geography.network import GraphRoads, Streets
from draysim.environment.geography.plane import Floats, Ints, from_centre_km
from draysim.environment.geography.roads import Roads, StraightRoads
from draysim.environment.geography.times import FACILITIES
from draysim.environment.scenario.places import (
    CustomerSettings,
    Point,
    RoadSettings,
    SiteSettings,
    TableSettings,
)
from draysim.environment.tables.customers import read_customers
from draysim.environment.text import read_bytes

FACILITY_NAMES = ("terminal", "chassis yard", "empty depot", "drop yard")


@dataclass(frozen=True, eq=False)
class Geography:
    """The port's places, numbered: the facilities, then the customers, then the bases.

    It is shared between runs, so its arrays are read-only.
    """

    customers: Ints
    customer_weights: Floats
    """After decay with distance; not normalised."""
    bases: Ints
    """Firms' depots and drivers' homes."""
    names: tuple[str, ...]
    x_km: Floats
    y_km: Floats
    roads: Roads
    notes: tuple[str, ...]
    """What the user should be told about the inputs."""
    terminal: int = 0
    chassis_yard: int = 1
    empty_depot: int = 2
    drop_yard: int = 3

    def __post_init__(self) -> None:
        for array in (self.customers, self.customer_weights, self.bases, self.x_km, self.y_km):
            array.flags.writeable = False


def build_geography(
    customers: CustomerSettings,
    roads: RoadSettings,
    sites: SiteSettings,
    tables: TableSettings,
    *,
    bases: int,
    fixed_bases: Sequence[Point | None] = (),
) -> Geography:
    """The map, which is the same in every replication and is built once for the same settings and files."""
    contents = tuple(sha256(read_bytes(path)).digest() for path in (customers.file, roads.file) if path)
    free_flow = roads.model_copy(update={"speed_by_hour": (), "traffic_spread": 0.0})
    return _build(customers, free_flow, sites, tables, bases, tuple(fixed_bases[:bases]), contents)


@lru_cache(maxsize=4)
def _build(
    customers: CustomerSettings,
    roads: RoadSettings,
    sites: SiteSettings,
    tables: TableSettings,
    bases: int,
    fixed_bases: tuple[Point | None, ...],
    contents: tuple[bytes, ...],
) -> Geography:
    layout = choose_layout(roads, sites)
    if roads.file:
        raise InputError("roads.file cannot be read yet. Set roads.network to 'straight'.")
    notes: list[str] = []
    if customers.file:
        square = isinstance(layout, Square)
        table = read_customers(customers.file, customers.weight, tables, None if square else layout.terminal)
        names, weights = list(table.names), np.array(table.weights)
        customer_points = layout.points([p[::-1] for p in table.locations] if square else table.locations)
        notes += table.notes
    else:
        names, customer_points = layout.customers(customers.count)
        weights = np.ones(customers.count)
    yards, base_points = layout.yards(customer_points), layout.bases(bases, customer_points)
    for k, yard in enumerate(YARDS):
        if location := getattr(sites, yard):
            yards[k] = locate(layout, location, f"sites.{yard}")
    for k, location in enumerate(fixed_bases):
        if location:
            base_points[k] = locate(layout, location, f"base {k + 1}")
    points = np.vstack([layout.points([layout.terminal]), yards, customer_points, base_points])
    settled = FACILITIES + len(names)
    if customers.halving_km:
        weights = weights * 0.5 ** (from_centre_km(customer_points - points[0]) / customers.halving_km)
        notes.append(f"Customers' weights halve with each {customers.halving_km:g} km from the terminal.")
    return Geography(
        customers=np.arange(FACILITIES, settled),
        customer_weights=weights,
        bases=np.arange(settled, len(points)),
        names=(*FACILITY_NAMES, *names, *(f"base {k + 1}" for k in range(bases))),
        x_km=points[:, 0],
        y_km=points[:, 1],
        roads=_roads(roads, layout, points, settled),
        notes=tuple(notes),
    )


def _roads(roads: RoadSettings, layout: Layout, points: Floats, settled: int) -> Roads:
    if isinstance(layout, Square):
        return StraightRoads(points, roads.straight_kmh, circuity=1.0)
    if roads.network == "straight":
        return StraightRoads(points, roads.straight_kmh, roads.circuity)
    graph = los_angeles.freeways(layout.project, roads.freeway_kmh)
    return GraphRoads(points, graph, Streets(roads.street_kmh, roads.circuity), settled)
