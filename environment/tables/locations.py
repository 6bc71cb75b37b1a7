"""Where each row is, from two columns or from one, checked against where the port is."""

from dataclasses import replace
from math import asin, cos, radians, sin, sqrt
from statistics import median
from typing import NamedTuple

from draysim.environment.errors import InputError
from draysim.environment.scenario.places import Point
from draysim.environment.tables.cells import CellError, is_blank
from draysim.environment.tables.columns import Column
from draysim.environment.tables.formats.unread import TO_GEOJSON
from draysim.environment.tables.geometry import is_geometry, parse_place
from draysim.environment.tables.numerals import in_range, parse_degrees
from draysim.environment.tables.table import Table

EARTH_RADIUS_KM = 6371.0
FARTHEST_KM = 2000
"""No truck is sent farther than this from its port."""
SQUARE_MINUTES = 120
_SURELY_LOCAL_KM = 300
_MOST_DEGREES = 360


class Coordinates(NamedTuple):
    latitude: Column
    longitude: Column
    both: Column
    """A geometry, or a pair in one cell."""


_COORDINATES = Coordinates(
    Column(
        "latitude",
        "lat, lat deg, latitude deg, gps lat, geo lat, latitud, breitengrad, y, y coord, "
        "y coordinate, point y",
        test=lambda text: in_range(parse_degrees(text, "NS"), -180, 180),
    ),
    Column(
        "longitude",
        "lon, long, lng, lon deg, longitude deg, gps lon, geo lon, longitud, längengrad, x, x coord, "
        "x coordinate, point x",
        test=lambda text: in_range(parse_degrees(text, "EW"), -180, 180),
    ),
    Column(
        "coordinates",
        "geometry, wkt, geom, the geom, coords, lat lon, lat long, lat lng, latitude longitude, "
        "lon lat, lng lat",
        vague="location, position, point, gps, shape, geo point",
        test=parse_place,
    ),
)


def coordinate_columns(*owners: str, alone: bool = True) -> Coordinates:
    """Also as 'depot lat' or 'lat depot' for each owner, and `alone` if that is allowed."""

    def named(column: Column) -> Column:
        words = [column.name, *column.synonyms.split(", ")]
        owned = [f"{a} {b}" for owner in owners for w in words for a, b in ((owner, w), (w, owner))]
        name, *synonyms = words + owned if alone else owned
        vague = column.vague and ", ".join([*owners, *[column.vague] * alone])
        return replace(column, name=name, synonyms=", ".join(synonyms), vague=vague)

    return Coordinates(*map(named, _COORDINATES))


def find_locations(table: Table, columns: Coordinates) -> None:
    """For want of a known header, take one such as 'stop_lat', or any whose values are places."""
    if any(map(table.has, columns)):
        return
    if table.claim_by_values(columns.latitude, "lat(itude)?$"):
        table.claim_by_values(columns.longitude, "(lon|long|lng|longitude)$")
    else:
        table.claim_by_values(columns.both)


def read_locations(
    table: Table, columns: Coordinates, terminal: Point | None, *, required: bool = True
) -> list[Point | None]:
    """Each row's (latitude, longitude). Without a `terminal`, as on the square, its (x, y)."""
    if required:
        find_locations(table, columns)
    if (required or any(map(table.has, columns))) and not table.has(columns.both):
        table.require(columns.latitude, columns.longitude)
    halves = zip(table.degrees(columns.latitude, "NS"), table.degrees(columns.longitude, "EW"), strict=True)
    cells = table.cells(columns.both)
    locations: list[Point | None] = []
    from_cells = []
    for row, (latitude, longitude) in enumerate(halves):
        point = None if latitude is None or longitude is None else (latitude, longitude)
        if (point is None or is_projected(point)) and not is_blank(cells[row]):
            from_cells.append(row)
        elif point is None and (required or latitude != longitude) and row not in table.faults:
            blank = columns.longitude if latitude is not None else columns.latitude
            header = table.header(blank if table.has(blank) else columns.both)
            table.faults.add(row, header, "has no value. Give both coordinates.")
        locations.append(point if terminal or not point else _swapped(point))
    for row, point in _places_in_cells(table, columns.both, from_cells, terminal).items():
        locations[row] = point
    refuse_projected(table, [point for point in locations if point])
    header = table.header(columns.both if from_cells else columns.latitude)
    for row, point in enumerate(locations):
        if point and (cause := misplaced(point, terminal)):
            table.faults.add(row, header, cause)
    return locations


def first_location(table: Table, columns: Coordinates) -> Point | None:
    """The first row's, as it is written. None if it is no place on the globe."""
    find_locations(table, columns)
    latitude, longitude, both = (table.cells(column)[0] for column in columns)
    try:
        is_split = not is_blank(latitude)
        point = (
            (parse_degrees(latitude, "NS"), parse_degrees(longitude, "EW")) if is_split else parse_place(both)
        )
    except CellError:
        return None
    return point if on_globe(point) else None


def _places_in_cells(
    table: Table, column: Column, rows: list[int], terminal: Point | None
) -> dict[int, Point]:
    """A geometry has its longitude first. Pairs are in the order that puts them nearer to the terminal."""
    cells, places = table.cells(column), {}
    if not rows:
        table.release(column)
    for row in rows:
        try:
            places[row] = parse_place(cells[row])
        except CellError as error:
            table.refuse(row, column, cells[row], error)
    pairs = [row for row in places if not is_geometry(cells[row])]
    turned = set() if terminal else places.keys() - pairs
    if terminal and pairs:
        as_written = median(km_apart(places[row], terminal) for row in pairs)
        if median(km_apart(_swapped(places[row]), terminal) for row in pairs) < min(as_written, FARTHEST_KM):
            turned = set(pairs)
            table.note(f"column '{table.header(column)}' is read as longitude, then latitude.")
    return {row: _swapped(point) if row in turned else point for row, point in places.items()}


def _swapped(point: Point) -> Point:
    return point[1], point[0]


def is_projected(point: Point) -> bool:
    return max(map(abs, point)) > _MOST_DEGREES


def refuse_projected(table: Table, points: list[Point]) -> None:
    if points and all(map(is_projected, points)):
        raise InputError(
            f"{table.place}: coordinates such as {points[0][1]:.10g} and {points[0][0]:.10g} are projected, "
            f"and degrees are needed. {TO_GEOJSON}. A table must be told its system with -s_srs."
        )


def misplaced(point: Point, terminal: Point | None) -> str:
    """What is wrong with a location, given where the terminal is; '' if nothing is."""
    if terminal is None:
        inside = all(0 <= minutes <= SQUARE_MINUTES for minutes in point)
        return "" if inside else f"{point} is off the square. Give x and y from 0 to {SQUARE_MINUTES}."
    km = km_apart(point, terminal)
    if km <= _SURELY_LOCAL_KM:
        return ""
    latitude, longitude = point
    shown = f"({latitude:g}, {longitude:g})"
    # A slip cannot be told from a far customer, or from another port, unless it fits far better.
    near_km = min(km / 5, FARTHEST_KM / 2)
    if km_apart((longitude, latitude), terminal) < near_km:
        return f"{shown} has latitude and longitude swapped, or else sites.terminal has. Exchange them."
    if km == float("inf"):
        return (
            f"{shown} is not on the globe. Give latitude (-90 to 90) and longitude (-180 to 180) in degrees."
        )
    if km <= FARTHEST_KM:
        return ""
    away = f"{shown} is {km:,.0f} km from the terminal at ({terminal[0]:g}, {terminal[1]:g})."
    mirrored = min(km_apart(p, terminal) for p in ((latitude, -longitude), (-latitude, longitude)))
    if mirrored < _SURELY_LOCAL_KM:
        return f"{away} Check the signs, here and in sites.terminal: south and west are negative."
    return f"{away} Correct it, or set sites.terminal to your port."


def on_globe(point: Point) -> bool:
    return abs(point[0]) <= 90 and abs(point[1]) <= 180


def km_apart(a: Point, b: Point) -> float:
    if not on_globe(a):
        return float("inf")
    north, east = radians(a[0] - b[0]), radians(a[1] - b[1])
    haversine = sin(north / 2) ** 2 + cos(radians(a[0])) * cos(radians(b[0])) * sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * asin(min(1.0, sqrt(haversine)))
