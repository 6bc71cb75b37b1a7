"""Where each row is, from two columns or from one, in degrees and checked against where the port is."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from math import asin, cos, isfinite, isnan, radians, sin, sqrt
from typing import Any, NamedTuple

import numpy as np

from draysim.environment.errors import InputError
from draysim.environment.inputs.cells import CellError, is_blank, key
from draysim.environment.inputs.columns import Column
from draysim.environment.inputs.quantities import Floats, readings
from draysim.environment.inputs.table import Faults, Table
from draysim.environment.scenario.places import Point

EARTH_RADIUS_KM = 6371.0
FARTHEST_KM = 2000
"""No truck is sent farther than this from its port."""
SQUARE_MINUTES = 120
_SURELY_LOCAL_KM = 300
_MOST_DEGREES = 360

_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_DEGREES = re.compile(
    rf"([NSEW])? ?([-+])? ?{_PART}"
    rf"(?: ?[°d: ] ?(?:{_PART}(?: ?[': ] ?(?:{_PART} ?(?:\"|'')?)?)?)?)? ?([NSEW])?",
    re.IGNORECASE | re.ASCII,
)
# Collections are left out: they nest without bound, and GEOS reads them by recursion.
_WKT = re.compile(r"(?:SRID=\d+; ?)?((?:MULTI)?(?:POINT|LINESTRING|POLYGON)[ ZM]*\(.*)", re.IGNORECASE)
_WKB = re.compile(r"(?:010[1-6]0000[02A8]0|00[02A8]000000[1-6])[\dA-F]{32,}", re.IGNORECASE)
_NO_SHAPE = re.compile(
    r'EMPTY$|"coordinates": ?(?:\[\]|null)|^010[1-7]0{14}$|^01010{6}(?:0{12}F8[7F]F){2}$', re.IGNORECASE
)
_LAST_BRACKET = re.compile(r"[(\[]([^()\[\]]*)[)\]]$")
_BETWEEN_COORDINATES = [
    re.compile(mark) for mark in (r" ?[;/|] ?", ", ", ",", r"(?<=[NSEW]) ", r" (?=[NSEW])", " ")
]


@dataclass(frozen=True)
class Sites:
    """Named places from a user's table, each with its row for later messages."""

    place: str = ""
    row_numbers: tuple[int, ...] = ()
    names: tuple[str, ...] = ()
    locations: tuple[Point, ...] = ()

    def __len__(self) -> int:
        return len(self.names)

    def faults(self) -> Faults:
        """An empty list of faults, in which a site's index stands for its row."""
        return Faults(self.place, self.row_numbers)


NO_SITES = Sites()


def parse_coordinate(text: str, hemispheres: str) -> float:
    """33.75, 33,75, 33.75 N or 33°45'00"N; or a projected one. `hemispheres` is 'NS' or 'EW'."""
    with suppress(ValueError):
        if "_" not in text and isfinite(value := float(text.replace(",", "."))):
            return value
    if (values := readings(text)) and abs(value := min(values.values())) >= 10_000:
        return value
    error = CellError("is not a coordinate. Write degrees, such as -118.24")
    if not (match := _DEGREES.fullmatch(text)):
        raise error
    before, sign, *parts, after = match.groups()
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    letter = (before or after or "").upper()
    if letter not in hemispheres:
        raise CellError("belongs in the other column: latitude and longitude look swapped")
    if minutes >= 60 or seconds >= 60 or (before and after) or (letter and sign):
        raise error
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if sign == "-" or letter in ("S", "W") else 1)


def parse_geometry(text: str) -> Any:
    """A Shapely geometry, whose x is the longitude, from WKT, hexadecimal WKB or GeoJSON."""
    import shapely
    from shapely.geometry import shape

    # Shapely lets through whatever a malformed structure makes Python raise.
    with suppress(Exception), np.errstate(all="ignore"):
        if wkt := _WKT.match(text):
            geometry = shapely.from_wkt(wkt[1])
        else:
            geometry = shapely.from_wkb(text) if _WKB.match(text) else shape(json.loads(text))
        if isfinite(sum(geometry.bounds) + geometry.length):
            return geometry
    raise CellError("is not a geometry. Write WKT or GeoJSON, such as POINT (-118.24 33.75)")


def _is_geometry(text: str) -> bool:
    return text.startswith("{") or bool(_WKT.match(text) or _WKB.match(text))


def _parse_place(text: str) -> Point:
    """A geometry's centre, or a pair: latitude first if letters tell, and else as written."""
    if _is_geometry(text):
        centre = parse_geometry(text).centroid
        return centre.y, centre.x
    if bracketed := _LAST_BRACKET.search(text[-200:]):  # An address may come first.
        text = bracketed[1].strip()
    for between in _BETWEEN_COORDINATES:
        # '51,9' is one number, and '12 14' is no place.
        if len(parts := between.split(text)) == 2 and not all(part.lstrip("+-").isdigit() for part in parts):
            for north, east in (parts, parts[::-1]):
                with suppress(CellError):
                    return parse_coordinate(north.strip(), "NS"), parse_coordinate(east.strip(), "EW")
    raise CellError("is not a place. Write latitude and longitude, such as 33.75, -118.24")


class Coordinates(NamedTuple):
    latitude: Column
    longitude: Column
    both: Column
    """A geometry, or a pair in one cell."""


_COORDINATES = Coordinates(
    Column(
        "latitude",
        "lat, lat deg, latitude deg, gps lat, geo lat, latitud, breitengrad, y, y coord, "
        "y coordinate, point y, northing",
        test=partial(parse_coordinate, hemispheres="NS"),
    ),
    Column(
        "longitude",
        "lon, long, lng, lon deg, longitude deg, gps lon, geo lon, longitud, längengrad, x, x coord, "
        "x coordinate, point x, easting",
        test=partial(parse_coordinate, hemispheres="EW"),
    ),
    Column(
        "coordinates",
        "geometry, wkt, geom, the geom, coords, lat lon, lat long, lat lng, latitude longitude, "
        "lon lat, lng lat",
        vague="location, position, point, gps, shape, geo point",
        test=_parse_place,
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


def skip_shapeless(table: Table, columns: Coordinates) -> None:
    """Leave out the features of a map that have no geometry, and no coordinates in their place."""
    if key(table.header(columns.both)) in ("geometry", "wkt", "geom", "thegeom"):
        cells = zip(table.cells(columns.both), table.cells(columns.latitude), strict=True)
        is_shapeless = [has_no_shape(shape) and is_blank(latitude) for shape, latitude in cells]
        table.skip_rows(np.array(is_shapeless), "features with no geometry are left out")


def has_no_shape(text: str) -> bool:
    return is_blank(text) or (len(text) < 100 and bool(_NO_SHAPE.search(text)))


def read_locations(
    table: Table, columns: Coordinates, terminal: Point | None, *, required: bool = True
) -> list[Point | None]:
    """Each row's (latitude, longitude). Without a `terminal`, as on the square, its (x, y)."""
    if (required or any(map(table.has, columns))) and not table.has(columns.both):
        table.require(columns.latitude, columns.longitude)
    table.coordinates += columns[:2]
    norths = table.parsed(columns.latitude, partial(parse_coordinate, hemispheres="NS"))
    easts = table.parsed(columns.longitude, partial(parse_coordinate, hemispheres="EW"))
    cells, points = table.cells(columns.both), np.array([norths, easts], np.float64).T
    # A map's own geometry is in the map's coordinate system, which its other columns need not be.
    is_place = (abs(points) <= _MOST_DEGREES).all(axis=1) & points.any(axis=1)
    rows = [row for row in np.flatnonzero(~is_place).tolist() if not has_no_shape(cells[row])]
    for row in rows:
        try:
            points[row] = _parse_place(cells[row])
        except CellError as error:
            table.refuse(row, columns.both, cells[row], error)
    if not rows:
        table.release(columns.both)
    pairs = [row for row in rows if not _is_geometry(cells[row]) and row not in table.faults]
    if terminal is None:
        points[pairs] = points[pairs, ::-1]
        points = points[:, ::-1]
    else:
        as_written, turned = (km_between(points[pairs, ::step], np.array([terminal])) for step in (1, -1))
        if pairs and np.median(turned) < min(np.median(as_written), FARTHEST_KM):
            points[pairs] = points[pairs, ::-1]
            table.note(f"column '{table.header(columns.both)}' is read as longitude, then latitude.")
        points = in_degrees(table, points)
    header = table.header(columns.both if rows or not table.has(columns.latitude) else columns.latitude)
    locations: list[Point | None] = [None if isnan(y + x) else (y, x) for y, x in points.tolist()]
    for row, point in enumerate(locations):
        if point and (cause := misplaced(point, terminal)):
            table.faults.add(row, header, cause)
        elif not point and (required or norths[row] != easts[row]) and row not in table.faults:
            blank = header if norths[row] is None else table.header(columns.longitude)
            table.faults.add(row, blank, "has no value. Give both coordinates.")
    return locations


def first_location(table: Table, columns: Coordinates) -> Point | None:
    """The first row's, in degrees. None if it is no place on the globe."""
    north, east, both = (next(table.values(column)) for column in columns)
    with suppress(CellError):
        is_split = not is_blank(north)
        point = (
            (parse_coordinate(north, "NS"), parse_coordinate(east, "EW")) if is_split else _parse_place(both)
        )
        y, x = in_degrees(table, np.array([point]))[0].tolist()
        return (y, x) if on_globe((y, x)) else None
    return None


def in_degrees(table: Table, points: Floats) -> Floats:
    """Rows of (y, x) as (latitude, longitude). Those that are too large to be degrees are projected."""
    sizes = np.abs(points).max(axis=1)
    if not (is_projected := sizes > _MOST_DEGREES).any():
        return points
    import pyproj

    srids = re.findall(r"SRID=(\d+)", " ".join(cell[:20] for cell in table.grid.first_rows[0]))
    for name in filter(None, (*srids, table.crs, table.settings.crs)):
        # GeoJSON and config.csv often claim degrees for what is projected.
        with suppress(pyproj.exceptions.ProjError):
            if (crs := pyproj.CRS(name)).is_projected:
                transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
                degrees = np.column_stack(transformer.transform(*points.T[::-1].tolist())[::-1])
                if crs.name not in table.faults.hints[""]:
                    table.note(f"coordinates are converted from {crs.name}.")
                    table.faults.hints[""] += f" They are taken as {crs.name}. Check that, and tables.crs."
                return np.where(is_projected[:, None], degrees, points)
    if is_projected.sum() <= (sizes <= _MOST_DEGREES).sum():
        return points  # These are slips, which will be listed by row.
    y, x = points[is_projected.argmax()]
    raise InputError(
        f"{table.place}: coordinates such as {x:.10g} and {y:.10g} are projected, and the file does not say "
        "how. Name their coordinate system in tables.crs, such as 'EPSG:2229'."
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
    """As `km_between`, for two points, where arrays would be slow. It is infinite if `a` is no place."""
    if not on_globe(a):
        return float("inf")
    north, east = radians(a[0] - b[0]), radians(a[1] - b[1])
    haversine = sin(north / 2) ** 2 + cos(radians(a[0])) * cos(radians(b[0])) * sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * asin(min(1.0, sqrt(haversine)))


def km_between(a: Floats, b: Floats) -> Floats:
    """Along the globe, for rows of (latitude, longitude). `b` may be one row for all of `a`."""
    north, east = np.radians(a - b).T
    haversine = (
        np.sin(north / 2) ** 2
        + np.cos(np.radians(a[:, 0])) * np.cos(np.radians(b[:, 0])) * np.sin(east / 2) ** 2
    )
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1))))
