"""A user's road graph or travel-time matrix, fitted to the port's places."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from draysim.environment.errors import InputError
from draysim.environment.geography.graph import RoadGraph
from draysim.environment.geography.mapped_roads import ExactTimes, JoinedRoads, Streets
from draysim.environment.geography.plane import Floats, Ints, Projection, straight_km
from draysim.environment.inputs.cells import CellError
from draysim.environment.inputs.locations import Sites
from draysim.environment.inputs.names import Names
from draysim.environment.inputs.roads.links import Links
from draysim.environment.inputs.roads.matrix import Matrix
from draysim.environment.inputs.roads.measures import (
    LONGEST_MINUTES,
    MISFIT_NOTE,
    TOO_FAST_NOTE,
    TOO_SLOW_NOTE,
    is_impossible,
    median_kmh,
    misfits,
    time_unit,
    too_fast,
    too_slow,
)
from draysim.environment.inputs.table import Faults
from draysim.environment.parties import TERMINAL
from draysim.environment.routing.facilities import Facility
from draysim.environment.scenario.places import RoadSettings

_NEIGHBOURS_KM = 1.0
"""Between places this close, a rounded time says nothing about speed."""
_NO_ROUTE_MINUTES = 600
"""A drive that is far too slow and takes longer than this is no detour."""


def graph_of(links: Links, project: Projection, roads: RoadSettings) -> RoadGraph:
    """The graph of a user's links, each made one-way, with every length and time filled in."""
    points = project(links.junctions)
    crow = straight_km(points[:, 0], points[:, 1], links.tail, links.head)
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


def matrix_roads(
    matrix: Matrix,
    points: Floats,
    facilities: Sequence[Facility],
    names: Sequence[str],
    faults: Faults,
    roads: RoadSettings,
) -> tuple[JoinedRoads, list[str]]:
    """The roads of a user's matrix, and notes on them.

    `names` are the facilities' and the customers'; `faults` gathers what is wrong with the customers.
    Every customer and the first terminal, which may be called 'terminal', must be in the matrix. Other places
    join it at the nearest that is.
    """
    labels, first = Names(matrix.names, matrix.place), names[0]
    if not labels.matches(first) and TERMINAL not in names:
        names = [TERMINAL, *names[1:]]
    if len(labels.matches(names[0])) != 1:
        raise InputError(f"{matrix.place} should have one place called '{first}'. Rename the terminal's.")
    label_of: dict[int, int] = {}
    for place, name in enumerate(names):
        try:
            label_of[place] = labels.find(name)
        except CellError as error:
            if place >= len(facilities):
                faults.add(place - len(facilities), "", f"'{name}' {error}.")
    faults.check()

    listed, used = np.array(list(label_of)), np.array(list(label_of.values()))
    if len(set(used.tolist())) < len(used):
        twice = matrix.names[np.bincount(used).argmax()]
        raise InputError(f"{matrix.place}: '{twice}' could be either of two places. Give each its own name.")
    crow = straight_km(points[:, 0], points[:, 1], listed[:, None], listed)
    minutes, km, notes = _drives(matrix, used, crow, roads)
    gap_km, row = KDTree(points[listed]).query(points)
    row[listed] = np.arange(len(listed))  # two listed places may share their coordinates

    joined = [
        f"{'terminal' if facility.is_terminal else 'the'} {names[place]}"
        for place, facility in enumerate(facilities)
        if place not in label_of
    ]
    notes.append(
        f"{matrix.place}: {', '.join([*joined, 'the bases'])} join it by street at the nearest place."
    )
    if spare := [f"'{matrix.names[k]}'" for k in np.setdiff1d(np.arange(len(matrix.names)), used)]:
        notes.append(f"{matrix.place}: {len(spare):,} of its places are not used: {', '.join(spare[:10])}.")
    return JoinedRoads(
        points, gap_km, ExactTimes(minutes, km, row), Streets(roads.street_kmh, roads.circuity)
    ), notes


def _drives(
    matrix: Matrix, used: Ints, crow: Floats, roads: RoadSettings
) -> tuple[Floats, Floats, list[str]]:
    """Minutes and km between the `used` places of a matrix, held against the straight lines, and notes."""
    minutes, km = matrix.minutes[np.ix_(used, used)], matrix.km[np.ix_(used, used)]

    def named(drives: NDArray[np.bool_]) -> str:
        pairs = used[np.argwhere(np.triu(drives | drives.T))]
        shown = "; ".join(f"'{matrix.names[a]}' and '{matrix.names[b]}'" for a, b in pairs[:10])
        return f"{len(pairs):,} of its pairs: {shown}"

    if (gaps := np.isnan(minutes) & np.isnan(km)).any():
        raise InputError(f"{matrix.place} lacks the minutes for {named(gaps)}. Add them.")
    apart = np.where(crow > _NEIGHBOURS_KM, crow, np.nan)
    odd = misfits(km, apart)
    if 2 * odd.sum() > np.isfinite(km + apart).sum():
        raise InputError(
            f"{matrix.place}: the lengths do not fit the map for {named(odd)}. Check their unit."
        )
    _refuse_impossible_speeds(matrix, apart, minutes)

    km = np.where(np.isnan(km), crow * roads.circuity, km)
    fast, untimed = too_fast(apart, minutes), np.isnan(minutes)
    minutes = np.select([fast, untimed], [km * 60 / roads.freeway_kmh, km * 60 / roads.street_kmh], minutes)
    slow = too_slow(crow, minutes)
    is_nines = np.isin((minutes / matrix.unit.factor).round(6), (9999, 99_999)) & too_slow(
        crow, minutes, 3, 0
    )
    if (endless := is_nines | (slow & (minutes > _NO_ROUTE_MINUTES)) | (minutes > LONGEST_MINUTES)).any():
        raise InputError(
            f"{matrix.place} has up to {minutes[endless].max() / matrix.unit.factor:,.0f} {matrix.unit.name} "
            f"for {named(endless)}. "
            "Routing tools write such a value for 'no route'. Give the time, or remove the place."
        )
    doubts = (
        (TOO_SLOW_NOTE, slow),
        (MISFIT_NOTE, odd),
        (TOO_FAST_NOTE, fast),
        ("drives with a length and no time are made at roads.street_kmh", untimed),
    )
    notes = [f"{matrix.place}: {text}, for {named(drives)}." for text, drives in doubts if drives.any()]
    return minutes, km, notes


def _refuse_impossible_speeds(matrix: Matrix, crow: Floats, minutes: Floats) -> None:
    if not is_impossible(kmh := median_kmh(crow, minutes)):
        return
    remedy = "Check them, and the coordinates"
    if unit := time_unit(crow, minutes / matrix.unit.factor):
        remedy = matrix.to_give_unit.replace("UNIT", unit.name, 1)
        remedy = f"They would fit as {unit.name}. If they are, {remedy}"
    raise InputError(
        f"{matrix.place}: read as {matrix.unit.name}, its times are no truck's: the median drive would "
        f"cover the straight line at {kmh:,.1f} km/h. {remedy}."
    )
