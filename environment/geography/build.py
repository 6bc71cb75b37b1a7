"""From the scenario's settings to a map of numbered places."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from draysim.environment.geography import los_angeles
from draysim.environment.geography.graph import RoadGraph
from draysim.environment.geography.layout import Square, choose_layout
from draysim.environment.geography.network import GraphRoads, Streets
from draysim.environment.geography.own_matrix import matrix_roads
from draysim.environment.geography.own_roads import refuse_unreached
from draysim.environment.geography.plane import Floats, Ints
from draysim.environment.geography.roads import Roads, StraightRoads
from draysim.environment.geography.survey import Survey, TerminalSites, survey
from draysim.environment.geography.times import Counts
from draysim.environment.inputs.companions import contents
from draysim.environment.inputs.locations import NO_SITES, Sites
from draysim.environment.inputs.roads.matrix import Matrix
from draysim.environment.parties import TERMINAL
from draysim.environment.routing.facilities import FIRM_YARD, Facility
from draysim.environment.scenario.places import (
    CustomerSettings,
    Point,
    RoadSettings,
    SiteSettings,
    TableSettings,
)


@dataclass(frozen=True, eq=False)
class Geography:
    """The port's places, numbered: the facilities, then the customers, then the bases.

    It is shared between runs, so its arrays are read-only.
    """

    customers: Ints
    customer_weights: Floats
    """After decay with distance; not normalised."""
    order_sites: Ints
    """Those of the customers that the orders give by their coordinates."""
    bases: Ints
    """Firms' depots and drivers' homes."""
    names: tuple[str, ...]
    x_km: Floats
    y_km: Floats
    roads: Roads
    notes: tuple[str, ...]
    """What the user should be told about the inputs."""
    demand_notes: tuple[str, ...]
    """And about the customers' shares of orders, which a plan of given orders does not need."""
    facilities: Mapping[Facility, int]
    """The first terminal, the three shared yards, and then the other terminals."""

    def __post_init__(self) -> None:
        for array in (
            self.customers,
            self.customer_weights,
            self.order_sites,
            self.bases,
            self.x_km,
            self.y_km,
        ):
            array.flags.writeable = False

    def facilities_by_drive(self) -> dict[Facility, list[Facility]]:
        """For each facility, all of them, nearest first. A firm's yard has no one place, and is last."""
        places = self.facilities

        def nearest_to(site: Facility) -> list[Facility]:
            return sorted(
                places, key=lambda other: (other != site, self.roads.leg(places[site], places[other])[0])
            )

        return {site: [*nearest_to(site), FIRM_YARD] for site in places}

    def __deepcopy__(self, memo: object) -> "Geography":
        return self


def build_geography(
    customers: CustomerSettings,
    roads: RoadSettings,
    sites: SiteSettings,
    tables: TableSettings,
    *,
    bases: int,
    terminals: TerminalSites = ((TERMINAL, None),),
    depots: Sites = NO_SITES,
    order_sites: Sites = NO_SITES,
) -> Geography:
    """The map, which is the same in every replication and is built once for the same settings and files.

    The `depots` are the last of the `bases`. The `order_sites` follow the customers of `customers.file`,
    or stand in for generated ones. The first of the `terminals` is at `sites.terminal`.
    """
    files = contents("customers.file", customers.file), contents("roads.file", roads.file)
    free_flow = roads.model_copy(update={"speed_by_hour": (), "traffic_spread": 0.0})
    return _build(customers, free_flow, sites, tables, terminals, bases, depots, order_sites, files)


@lru_cache(maxsize=4)
def _build(
    customers: CustomerSettings,
    roads: RoadSettings,
    sites: SiteSettings,
    tables: TableSettings,
    terminals: TerminalSites,
    bases: int,
    depots: Sites,
    order_sites: Sites,
    files: tuple[bytes, ...],
) -> Geography:
    found = survey(customers, roads, sites, tables, terminals, order_sites)
    facilities = len(found.facilities)
    placed, depot_points = bases - len(depots), found.layout.points(depots.locations)
    if isinstance(found.own_roads, RoadGraph):
        refuse_unreached(found.own_roads, depots, depot_points, roads)
    points = np.vstack([found.points, found.layout.bases(placed, found.points[facilities:]), depot_points])
    driven, notes = _roads(found, points, roads)
    settled = len(found.points)
    return Geography(
        customers=np.arange(facilities, settled),
        customer_weights=found.weights,
        order_sites=np.arange(settled - len(order_sites), settled),
        bases=np.arange(settled, len(points)),
        names=(*found.names, *(f"base {k + 1}" for k in range(placed)), *depots.names),
        x_km=points[:, 0],
        y_km=points[:, 1],
        roads=driven,
        notes=(*found.notes, *notes),
        demand_notes=found.demand_notes,
        facilities={facility: place for place, facility in enumerate(found.facilities)},
    )


def _roads(found: Survey, points: Floats, roads: RoadSettings) -> tuple[Roads, list[str]]:
    streets, graph = Streets(roads.street_kmh, roads.circuity), found.own_roads
    if isinstance(found.layout, Square):
        return StraightRoads(points, roads.straight_kmh, circuity=1.0), []
    if isinstance(graph, Matrix):
        names = found.names[: len(found.facilities) + len(found.listed)]
        return matrix_roads(graph, points, found.facilities, names, found.listed.faults(), roads)
    if graph is None:
        if roads.network == "straight":
            return StraightRoads(points, roads.straight_kmh, roads.circuity), []
        graph = los_angeles.freeways(found.layout.project, roads.freeway_kmh)
    joined = GraphRoads(points, graph, streets, Counts(len(found.facilities), len(found.points)))
    note = "On a graph this large, drives that touch neither a terminal nor a yard are estimated."
    return joined, [note] if joined.estimated else []


def terminal_degrees(
    roads: RoadSettings, sites: SiteSettings, setting: str = "sites.terminal"
) -> Point | None:
    """The degrees of `sites.terminal`, which the user gave in `setting`; None on the square."""
    return choose_layout(roads, sites, setting).on_globe
