"""The facilities and customers of a scenario, read and checked: all of the map but its bases and drives."""

from dataclasses import dataclass

import numpy as np

from draysim.environment.errors import InputError
from draysim.environment.geography.graph import RoadGraph
from draysim.environment.geography.layout import YARDS, Hinterland, Layout, Square, choose_layout, locate
from draysim.environment.geography.own_roads import graph_of, refuse_unreached, unreached
from draysim.environment.geography.plane import Floats, from_centre_km
from draysim.environment.inputs.customers import read_customers
from draysim.environment.inputs.locations import NO_SITES, Sites
from draysim.environment.inputs.roads.matrix import Matrix
from draysim.environment.inputs.roads.road_file import read_road_file
from draysim.environment.routing.facilities import (
    CHASSIS_YARD,
    DROP_YARD,
    EMPTY_DEPOT,
    Facility,
    terminal_sites,
)
from draysim.environment.scenario.places import (
    CustomerSettings,
    Point,
    RoadSettings,
    SiteSettings,
    TableSettings,
)

TerminalSites = tuple[tuple[str, Point | None], ...]
"""Each terminal's name and location. The first needs none."""


@dataclass(frozen=True, eq=False)
class Survey:
    """`names` and `points` are the facilities', the customers', and last those of the orders' own sites."""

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


def survey(
    customers: CustomerSettings,
    roads: RoadSettings,
    sites: SiteSettings,
    tables: TableSettings,
    terminals: TerminalSites,
    order_sites: Sites,
) -> Survey:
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
        f"terminals.{first}.site" if first_site else "sites.terminal",
        *(f"sites.{yard}" for yard in YARDS),
        *(f"terminals.{name}.site" for name, _ in others),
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
    return Survey(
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
