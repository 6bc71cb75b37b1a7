"""A pair of coordinate columns, checked against where the port is."""

from dataclasses import replace
from math import asin, cos, radians, sin, sqrt

from draysim.environment.scenario.places import Point
from draysim.environment.tables.columns import Column
from draysim.environment.tables.table import Table

EARTH_RADIUS_KM = 6371.0
FARTHEST_KM = 2000
"""No truck is sent farther than this from its port."""
SQUARE_MINUTES = 120
_SURELY_LOCAL_KM = 300

LATITUDE = Column("latitude", "lat, lat deg, latitude deg, gps lat, geo lat, latitud, breitengrad, y")
LONGITUDE = Column(
    "longitude", "lon, long, lng, lon deg, longitude deg, gps lon, geo lon, longitud, längengrad, x"
)


def coordinate_columns(*owners: str, required: bool, alone: bool = True) -> tuple[Column, Column]:
    """Latitude and longitude, also as 'depot lat' or 'lat depot' for each owner, and `alone` if allowed."""

    def named(column: Column) -> Column:
        words = [column.name, *column.synonyms.split(", ")]
        owned = [f"{a} {b}" for owner in owners for w in words for a, b in ((owner, w), (w, owner))]
        name, *synonyms = words + owned if alone else owned
        return replace(column, name=name, synonyms=", ".join(synonyms), required=required)

    return named(LATITUDE), named(LONGITUDE)


def read_locations(
    table: Table, columns: tuple[Column, Column], terminal: Point | None
) -> list[Point | None]:
    """Each row's (latitude, longitude). Without a `terminal`, as on the square, its (x, y)."""
    locations: list[Point | None] = []
    pairs = zip(table.degrees(columns[0], "NS"), table.degrees(columns[1], "EW"), strict=True)
    for row, (latitude, longitude) in enumerate(pairs):
        if latitude is not None and longitude is not None:
            locations.append(point := (latitude, longitude) if terminal else (longitude, latitude))
            if cause := misplaced(point, terminal):
                table.faults.add(row, table.header(columns[0]), cause)
            continue
        locations.append(None)
        if latitude != longitude and row not in table.faults:
            blank = columns[0] if latitude is None else columns[1]
            table.faults.add(row, table.header(blank), "has no value. Give both coordinates.")
    return locations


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
    # A slip that lands within a truck's range cannot be told from a far customer, unless it fits far better.
    near_km = FARTHEST_KM if km > FARTHEST_KM else km / 5
    if km_apart((longitude, latitude), terminal) < near_km:
        return f"{shown} has latitude and longitude swapped, or else sites.terminal has. Exchange them."
    if km == float("inf"):
        return (
            f"{shown} is not on the globe. Give latitude (-90 to 90) and longitude (-180 to 180) in degrees."
        )
    if km <= FARTHEST_KM:
        return ""
    away = f"{shown} is {km:,.0f} km from the terminal at ({terminal[0]:g}, {terminal[1]:g})."
    if min(km_apart(p, terminal) for p in ((latitude, -longitude), (-latitude, longitude))) < near_km:
        return f"{away} Check the signs: south and west are negative."
    return f"{away} Correct it, or set sites.terminal to your port."


def on_globe(point: Point) -> bool:
    return abs(point[0]) <= 90 and abs(point[1]) <= 180


def km_apart(a: Point, b: Point) -> float:
    if not on_globe(a):
        return float("inf")
    north, east = radians(a[0] - b[0]), radians(a[1] - b[1])
    haversine = sin(north / 2) ** 2 + cos(radians(a[0])) * cos(radians(b[0])) * sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * asin(min(1.0, sqrt(haversine)))
