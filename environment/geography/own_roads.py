"""A user's road graph or travel-time matrix, fitted to the port's places."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from draysim.environment.errors import InputError
from draysim.environment.geography.graph import NO_ROAD, RoadGraph
from draysim.environment.geography.network import JoinedRoads, Streets
from draysim.environment.geography.plane import Floats, Projection, crow_km
from draysim.environment.geography.times import FACILITIES, ExactTimes
from draysim.environment.scenario.places import RoadSettings
from draysim.environment.tables.cells import CellError
from draysim.environment.tables.faults import Faults
from draysim.environment.tables.links import Links
from draysim.environment.tables.matrix import Matrix
from draysim.environment.tables.sites import Sites
from draysim.environment.tables.words import Names


def graph_of(links: Links, project: Projection, roads: RoadSettings) -> RoadGraph:
    """One-way links with every length and time filled in."""
    points = project(links.junctions)
    crow = crow_km(points[:, 0], points[:, 1], links.tail, links.head)
    km = np.where(np.isnan(links.km), crow * roads.circuity, links.km)
    kmh = np.where(np.isnan(links.kmh), roads.street_kmh, np.clip(links.kmh, 1, roads.freeway_kmh))
    minutes = np.where(np.isnan(links.minutes), km * 60 / kmh, links.minutes)
    names = tuple(sorted(set(links.roads) - {""}))
    number = {name: k for k, name in enumerate(names)}
    road = np.array([number.get(name, NO_ROAD) for name in links.roads])
    back = ~links.one_way
    return RoadGraph(
        points,
        tail=np.concatenate([links.tail, links.head[back]]),
        head=np.concatenate([links.head, links.tail[back]]),
        minutes=np.concatenate([minutes, minutes[back]]),
        km=np.concatenate([km, km[back]]),
        road=np.concatenate([road, road[back]]),
        names=names,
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


def matrix_roads(
    matrix: Matrix, points: Floats, names: Sequence[str], faults: Faults, streets: Streets
) -> tuple[JoinedRoads, list[str]]:
    """The roads, and notes on them. `names` are the facilities' and customers'; `faults` is the customers'.

    The terminal and every customer must be in the matrix. Other places join it at the nearest that is.
    """
    labels = Names(matrix.names, matrix.place)
    if len(labels.matches(names[0])) != 1:
        raise InputError(f"{matrix.place} should have one place called '{names[0]}'. Rename the terminal's.")
    label_of: dict[int, int] = {}
    for place, name in enumerate(names):
        try:
            label_of[place] = labels.find(name)
        except CellError as error:
            if place >= FACILITIES:
                faults.add(place - FACILITIES, "", f"'{name}' {error}.")
    faults.check()

    listed, used = np.array(list(label_of)), np.array(list(label_of.values()))
    if len(set(used.tolist())) < len(used):
        twice = matrix.names[np.bincount(used).argmax()]
        raise InputError(f"{matrix.place}: '{twice}' could be either of two places. Give each its own name.")
    minutes, km = matrix.minutes[np.ix_(used, used)], matrix.km[np.ix_(used, used)]
    if len(gaps := np.argwhere(np.triu(np.isnan(minutes)))):
        shown = "; ".join(f"'{names[a]}' and '{names[b]}'" for a, b in listed[gaps[:10]])
        raise InputError(
            f"{matrix.place} lacks the minutes for {len(gaps):,} of its pairs. Add them: {shown}."
        )
    km = np.where(
        np.isnan(km), crow_km(points[:, 0], points[:, 1], listed[:, None], listed) * streets.circuity, km
    )
    gap_km, row = KDTree(points[listed]).query(points)
    row[listed] = np.arange(len(listed))  # two listed places may share their coordinates

    joined = [f"the {names[place]}" for place in range(FACILITIES) if place not in label_of]
    notes = [f"{matrix.place}: {', '.join([*joined, 'the bases'])} join it by street at the nearest place."]
    if spare := [f"'{matrix.names[k]}'" for k in np.setdiff1d(np.arange(len(matrix.names)), used)]:
        notes.append(f"{matrix.place}: {len(spare):,} of its places are not used: {', '.join(spare[:10])}.")
    return JoinedRoads(points, gap_km, ExactTimes(minutes, km, row), streets), notes
