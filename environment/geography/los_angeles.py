"""San Pedro Bay: its freeways, its warehouse towns, and where its trucks are based."""

import csv
import tomllib
from importlib.resources import files
from itertools import pairwise
from math import ceil

import numpy as np

from draysim.environment.geography.graph import RoadGraph
from draysim.environment.geography.plane import Floats, Projection, in_unit_disc

TERMINAL_SITE = (33.75, -118.24)
# Assumptions: the chassis yard and empty depot in Wilmington, the drop yard in Carson.
YARD_SITES = ((33.785, -118.245), (33.797, -118.232), (33.815, -118.235))

# Shares of warehouse parcel area, here and in towns.csv, are totals from Warehouse CITY (Radical Research).
COUNTY_PERCENT = {"San Bernardino": 36, "Los Angeles": 33, "Riverside": 25, "Orange": 6}

# An assumption: firms and drivers are spread evenly over these districts north of the harbour.
_TRUCKING_DISTRICTS = {
    "Wilmington": (33.81, -118.26),
    "West Long Beach": (33.81, -118.21),
    "Carson": (33.84, -118.26),
    "Rancho Dominguez": (33.86, -118.22),
    "North Long Beach": (33.86, -118.18),
    "Gardena": (33.89, -118.29),
    "Compton": (33.90, -118.22),
    "Paramount": (33.90, -118.16),
    "South Gate": (33.95, -118.20),
    "Huntington Park": (33.98, -118.22),
}
_DISTRICT_RADIUS_KM = 2.0
_RAMP_SPACING_KM = 2.5
_MOST_RAMPS_ON_A_LINK = 10
# An assumption: a freeway bends, and so is this much longer than the line between its interchanges.
_BENDS = 1.05


def freeways(project: Projection, kmh: float) -> RoadGraph:
    """The schematic graph of the freeways, with ramps between its interchanges."""
    import networkx as nx

    schematic = tomllib.loads(_data("freeways.toml"))
    graph = nx.MultiGraph()
    for junction, degrees in schematic["junctions"].items():
        graph.add_node(junction, point=project(degrees)[0])
    for road, junctions in schematic["roads"].items():
        for start, end in pairwise(junctions):
            first, last = graph.nodes[start]["point"], graph.nodes[end]["point"]
            km = float(np.linalg.norm(last - first)) * _BENDS
            pieces = min(ceil(km / _RAMP_SPACING_KM), _MOST_RAMPS_ON_A_LINK + 1)
            # Two roads that share a stretch share its ramps too.
            ramps = [(start, end, k) for k in range(1, pieces)]
            if (end, start, 1) in graph:
                ramps = [(end, start, pieces - k) for k in range(1, pieces)]
            for k, ramp in enumerate(ramps, 1):
                graph.add_node(ramp, point=first + (last - first) * k / pieces)
            link = {"road": road, "km": km / pieces, "minutes": km / pieces * 60 / kmh}
            graph.add_edges_from((a, b, link) for a, b in pairwise([start, *ramps, end]))
    return RoadGraph.from_networkx(graph)


def customers(project: Projection, count: int, rng: np.random.Generator) -> tuple[list[str], Floats]:
    """Names and points of sites round the warehouse towns, which stand in for their whole counties."""
    towns = list(csv.DictReader(_data("towns.csv").splitlines()))
    county = np.array([town["county"] for town in towns])
    share = np.array([float(town["percent"]) for town in towns])
    for name, percent in COUNTY_PERCENT.items():
        share[county == name] *= percent / 100 / share[county == name].sum()
    # Evenly spaced draws, so that each town gets its share to within one site.
    home = np.searchsorted(np.cumsum(share), (np.arange(count) + 0.5) / count)
    centre = project([(float(town["latitude"]), float(town["longitude"])) for town in towns])
    radius_km = np.array([float(town["radius_km"]) for town in towns])
    number = np.arange(count) - np.searchsorted(home, home) + 1
    names = [f"{towns[town]['town']} {k}" for town, k in zip(home.tolist(), number.tolist(), strict=True)]
    return names, centre[home] + in_unit_disc(rng.random((count, 2))) * radius_km[home, None]


def bases(project: Projection, draws: Floats) -> Floats:
    """A base for each row of three uniform draws."""
    centre = project(list(_TRUCKING_DISTRICTS.values()))
    district = (draws[:, 2] * len(centre)).astype(np.int64)
    return centre[district] + in_unit_disc(draws) * _DISTRICT_RADIUS_KM


def _data(name: str) -> str:
    return files("draysim.environment.geography").joinpath(name).read_text(encoding="utf-8")
