"""From the scenario's settings to a map of numbered places."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from draysim.environment.errors import InputError
from draysim.environment.geography import los_angeles
from draysim.environment.geography.graph import RoadGraph
from draysim.environment.geography.layout import YARDS, Hinterland, Layout, Square, choose_layout, locate
from draysim.environment.geography.mapped_roads import GraphRoads, PlaceCounts, Streets
from draysim.environment.geography.own_roads import graph_of, matrix_roads, refuse_unreached, unreached
from draysim.environment.geography.plane import Floats, Ints, from_centre_km
from draysim.environment.geography.roads import Roads, StraightRoads
from draysim.environment.inputs.companions import contents
from draysim.environment.inputs.customers import read_customers
from draysim.environment.inputs.locations import NO_SITES, Sites
from draysim.environment.inputs.roads.matrix import Matrix
from draysim.environment.inputs.roads.road_file import read_road_file
from draysim.environment.parties import TERMINAL
from draysim.environment.routing.facilities import (
    CHASSIS_YARD,
    DROP_YARD,
    EMPTY_DEPOT,
    FIRM_YARD,
    Facility,
    terminal_sites,
)
from draysim.environment.scenario.keys import terminal_key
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
    """Each customer's share of the orders, after decay with distance. They do not add up to 1."""
    order_sites: Ints
    """The places of the customers that the orders give by their coordinates."""
    bases: Ints
    """The places of firms' depots and drivers' homes."""
    names: tuple[str, ...]
    x_km: Floats
    y_km: Floats
    roads: Roads
    notes: tuple[str, ...]
    """What the user should be told about the inputs."""
    demand_notes: tuple[str, ...]
    """Notes on the customers' shares of orders, which a plan of given orders does not need."""
    facilities: Mapping[Facility, int]
    """The place of each facility: the first terminal, the three shared yards, and the other terminals."""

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


TerminalSites = tuple[tuple[str, Point | None], ...]
"""Each terminal's name and location. The first needs none."""


@dataclass(frozen=True, eq=False)
class _FixedPlaces:
    """The facilities and customers of a scenario, read and checked: the map without its bases and drives.

    `names` and `points` are the facilities', the customers', and last those of the orders' own sites.
    """

    layout: Layout
    own_roads: RoadGraph | Matrix | None
    facilities: tuple[Facility, ...]
    names: tuple[str, ...]
    points: Floats
    weights: Floats
    listed: Sites
    """The customers that a travel-time matrix must have."""
    notes: tuple[str, ...]
    demand_notes: tuple[str, ...]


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
    found = _fixed_places(customers, roads, sites, tables, terminals, order_sites)
    facilities = len(found.facilities)
    placed, depot_points = bases - len(depots), found.layout.points(depots.locations)
    if isinstance(found.own_roads, RoadGraph):
        refuse_unreached(found.own_roads, depots, depot_points, roads)
    points = np.vstack([found.points, found.layout.bases(placed, found.points[facilities:]), depot_points])
    driven, notes = _roads(found, points, roads)
    fixed = len(found.points)
    return Geography(
        customers=np.arange(facilities, fixed),
        customer_weights=found.weights,
        order_sites=np.arange(fixed - len(order_sites), fixed),
        bases=np.arange(fixed, len(points)),
        names=(*found.names, *(f"base {k + 1}" for k in range(placed)), *depots.names),
        x_km=points[:, 0],
        y_km=points[:, 1],
        roads=driven,
        notes=(*found.notes, *notes),
        demand_notes=found.demand_notes,
        facilities={facility: place for place, facility in enumerate(found.facilities)},
    )


def _roads(found: _FixedPlaces, points: Floats, roads: RoadSettings) -> tuple[Roads, list[str]]:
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
    joined = GraphRoads(points, graph, streets, PlaceCounts(len(found.facilities), len(found.points)))
    note = "On a graph this large, drives that touch neither a terminal nor a yard are estimated."
    return joined, [note] if joined.estimated else []


def terminal_degrees(
    roads: RoadSettings, sites: SiteSettings, setting: str = "sites.terminal"
) -> Point | None:
    """The degrees of `sites.terminal`, which the user gave in `setting`; None on the square."""
    return choose_layout(roads, sites, setting).on_globe


def _fixed_places(
    customers: CustomerSettings,
    roads: RoadSettings,
    sites: SiteSettings,
    tables: TableSettings,
    terminals: TerminalSites,
    order_sites: Sites,
) -> _FixedPlaces:
    notes: list[str] = []
    demand_notes: list[str] = []
    layout, own_roads = choose_layout(roads, sites), None
    if isinstance(layout, Hinterland) and roads.file:
        found = read_road_file(roads.file, tables, layout.terminal, terminals[0][0])
        notes += found.notes
        own_roads = (
            found if isinstance(found, Matrix) else _connected(graph_of(found, layout.project, roads), notes)
        )
    if isinstance(own_roads, RoadGraph):
        layout = Hinterland(layout.terminal, own_roads)

    listed, extra = order_sites, NO_SITES
    weights = np.ones(len(order_sites) or customers.count)
    if customers.file:
        table = read_customers(customers.file, customers.weight, tables, layout.on_globe)
        listed, extra, weights = table, order_sites, np.array(table.weights + (0.0,) * len(order_sites))
        notes += table.notes
        demand_notes += table.weight_notes
    elif customers.weight:
        demand_notes.append("customers.weight has no effect without customers.file.")
    if listed:
        names, sites_km = list(listed.names), layout.points(listed.locations)
    elif isinstance(own_roads, Matrix):
        raise InputError(
            f"{own_roads.place} is a matrix, which needs the customers' table. Set customers.file."
        )
    else:
        names, sites_km = layout.customers(customers.count)
        if type(layout) is Hinterland:
            demand_notes.append(
                "Customers are scattered round the terminal. Give real ones in customers.file."
            )

    (first, first_site), *others = terminals
    settings = [
        terminal_key(first, "site") if first_site else "sites.terminal",
        *(f"sites.{yard}" for yard in YARDS),
        *(terminal_key(name, "site") for name, _ in others),
    ]
    locations = [layout.terminal, *(getattr(sites, yard) for yard in YARDS), *(site for _, site in others)]
    facilities = np.zeros((len(settings), 2))
    facilities[1 : 1 + len(YARDS)] = layout.yards(sites_km)
    for place, (location, setting) in enumerate(zip(locations, settings, strict=True)):
        if location:
            facilities[place] = locate(layout, location, setting)
    if isinstance(own_roads, RoadGraph):
        for place, cause in unreached(own_roads, facilities, roads).items():
            raise InputError(f"{settings[place]} {cause}")
        for given in (listed, extra):
            refuse_unreached(own_roads, given, layout.points(given.locations), roads)
    points = np.vstack([facilities, sites_km, layout.points(extra.locations)])
    if customers.halving_km and (customers.file or not order_sites):
        km = from_centre_km(points[len(facilities) :] - points[0])
        # On the square a minute counts as a km here, so that the speed of the roads moves no cargo.
        km = km / layout.km_per_minute if isinstance(layout, Square) else km
        weights = _decayed(weights, km, customers.halving_km)
        middle = "first terminal" if others else "terminal"
        demand_notes.append(
            f"Customers' weights halve with each {customers.halving_km:g} km from the {middle}."
        )
    yards = (yard.replace("_", " ") for yard in YARDS)
    every_name = (first, *yards, *(name for name, _ in others), *names, *extra.names)
    gates = terminal_sites(len(terminals))
    kinds = (gates[0], CHASSIS_YARD, EMPTY_DEPOT, DROP_YARD, *gates[1:])
    return _FixedPlaces(
        layout, own_roads, kinds, every_name, points, weights, listed, tuple(notes), tuple(demand_notes)
    )


def _connected(whole: RoadGraph, notes: list[str]) -> RoadGraph:
    graph = whole.main_part()
    if lost := len(whole.points) - len(graph.points):
        notes.append(
            f"{lost:,} of the {len(whole.points):,} junctions in roads.file cannot be both reached and left, "
            "and are not used. Links meet only where their ends coincide."
        )
    return graph


def _decayed(weights: Floats, km: Floats, halving_km: float) -> Floats:
    with np.errstate(over="ignore"):
        decayed = weights * 0.5 ** (km / halving_km)
    if not decayed.sum() > 1e-200:
        raise InputError(f"customers.halving_km: {halving_km:g} leaves no customer any weight. Raise it.")
    return decayed
