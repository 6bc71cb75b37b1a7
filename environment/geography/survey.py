"""The facilities and customers of a scenario, read and checked: all of the map but its bases and drives."""

from dataclasses import dataclass

import numpy as np

from draysim.environment.errors import InputError
from draysim.environment.geography.graph import RoadGraph
from draysim.environment.geography.layout import YARDS, Hinterland, Layout, choose_layout, locate
from draysim.environment.geography.own_roads import graph_of, unreached
from draysim.environment.geography.plane import Floats, from_centre_km
from draysim.environment.geography.times import FACILITIES
from draysim.environment.scenario.places import CustomerSettings, RoadSettings, SiteSettings, TableSettings
from draysim.environment.tables.customers import read_customers
from draysim.environment.tables.faults import Faults
from draysim.environment.tables.matrix import Matrix
from draysim.environment.tables.road_file import read_road_file

FACILITY_NAMES = ("terminal", "chassis yard", "empty depot", "drop yard")


@dataclass(frozen=True, eq=False)
class Survey:
    """`names` and `points` are the facilities' and then the customers'."""

    layout: Layout
    own_roads: RoadGraph | Matrix | None
    names: tuple[str, ...]
    points: Floats
    weights: Floats
    customer_faults: Faults
    notes: tuple[str, ...]


def survey(
    customers: CustomerSettings, roads: RoadSettings, sites: SiteSettings, tables: TableSettings
) -> Survey:
    notes: list[str] = []
    layout, own_roads = choose_layout(roads, sites), None
    if isinstance(layout, Hinterland) and roads.file:
        found = read_road_file(roads.file, tables, layout.terminal)
        notes += found.notes
        own_roads = (
            found if isinstance(found, Matrix) else _connected(graph_of(found, layout.project, roads), notes)
        )
    if isinstance(own_roads, RoadGraph):
        layout = Hinterland(layout.terminal, own_roads)

    if customers.file:
        table = read_customers(customers.file, customers.weight, tables, layout.on_globe)
        names, sites_km, weights = list(table.names), layout.points(table.locations), np.array(table.weights)
        faults = Faults(table.place, table.row_numbers)
        notes += table.notes
    elif isinstance(own_roads, Matrix):
        raise InputError(
            f"{own_roads.place} is a matrix, which needs the customers' table. Set customers.file."
        )
    else:
        (names, sites_km), weights, faults = (
            layout.customers(customers.count),
            np.ones(customers.count),
            Faults("", ()),
        )
        if type(layout) is Hinterland:
            notes.append("Customers are scattered round the terminal. Give real ones in customers.file.")
        if customers.weight:
            notes.append("customers.weight has no effect without customers.file.")

    points = np.vstack([layout.points([layout.terminal]), layout.yards(sites_km), sites_km])
    for place, yard in enumerate(YARDS, 1):
        if location := getattr(sites, yard):
            points[place] = locate(layout, location, f"sites.{yard}")
    if isinstance(own_roads, RoadGraph):
        for place, cause in unreached(own_roads, points, roads).items():
            if place < FACILITIES:
                raise InputError(f"sites.{('terminal', *YARDS)[place]} {cause}")
            faults.add(place - FACILITIES, "", f"'{names[place - FACILITIES]}' {cause}")
        faults.check()
    if customers.halving_km:
        weights = _decayed(weights, from_centre_km(sites_km - points[0]), customers.halving_km)
        notes.append(f"Customers' weights halve with each {customers.halving_km:g} km from the terminal.")
    return Survey(layout, own_roads, (*FACILITY_NAMES, *names), points, weights, faults, tuple(notes))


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
