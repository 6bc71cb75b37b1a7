"""A user's road graph, fitted to the port's places."""

import numpy as np

from draysim.environment.geography.graph import RoadGraph
from draysim.environment.geography.plane import Floats, Projection, crow_km
from draysim.environment.inputs.locations import Sites
from draysim.environment.inputs.roads.links import Links
from draysim.environment.scenario.places import RoadSettings


def graph_of(links: Links, project: Projection, roads: RoadSettings) -> RoadGraph:
    """One-way links with every length and time filled in."""
    points = project(links.junctions)
    crow = crow_km(points[:, 0], points[:, 1], links.tail, links.head)
    km = np.where(np.isnan(links.km), crow * roads.circuity, links.km)
    kmh = np.where(np.isnan(links.kmh), roads.street_kmh, np.clip(links.kmh, 1, roads.freeway_kmh))
    minutes = np.where(np.isnan(links.minutes), km * 60 / kmh, links.minutes)
    labels = tuple(sorted(set(links.roads)))
    number = {label: k for k, label in enumerate(labels)}
    road = np.array([number[label] for label in links.roads])
    back = ~links.one_way
    return RoadGraph(
        points,
        tail=np.concatenate([links.tail, links.head[back]]),
        head=np.concatenate([links.head, links.tail[back]]),
        minutes=np.concatenate([minutes, minutes[back]]),
        km=np.concatenate([km, km[back]]),
        road=np.concatenate([road, road[back]]),
        labels=labels,
        zones=links.zones,
    )


def unreached(graph: RoadGraph, points: Floats, roads: RoadSettings) -> dict[int, str]:
    """Why the roads do not reach a place, for each place that they do not."""
    gap_km, _ = graph.nearest(points)
    return {
        place: f"is {gap_km[place]:,.1f} km from the nearest connected junction in {roads.file}. "
        f"Move it, extend the roads, or raise roads.reach_km from {roads.reach_km:g}."
        for place in np.flatnonzero(gap_km > roads.reach_km).tolist()
    }


def refuse_unreached(graph: RoadGraph, sites: Sites, points: Floats, roads: RoadSettings) -> None:
    """List, by row, the user's sites that the roads do not reach."""
    faults = sites.faults()
    for site, cause in unreached(graph, points, roads).items():
        faults.add(site, "", f"'{sites.names[site]}' {cause}")
    faults.check()
