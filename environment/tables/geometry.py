"""A place or a line in one cell: WKT, hexadecimal WKB, GeoJSON, or a pair of coordinates."""

import json
import re
import warnings
from contextlib import suppress
from math import isfinite
from typing import Any

from draysim.environment.scenario.places import Point
from draysim.environment.tables.cells import CellError
from draysim.environment.tables.numerals import parse_degrees

# Collections are left out: they nest without bound, and GEOS reads them by recursion.
_WKT = re.compile(r"(?:SRID=\d+; ?)?((?:MULTI)?(?:POINT|LINESTRING|POLYGON)[ ZM]*\(.*)", re.IGNORECASE)
_WKB = re.compile(r"(?:010[1-6]0000[02A8]0|00[02A8]000000[1-6])[\dA-F]{32,}", re.IGNORECASE)
_LAST_BRACKET = re.compile(r"[(\[]([^()\[\]]*)[)\]]$")
_BETWEEN_COORDINATES = [
    re.compile(mark) for mark in (r" ?[;/|] ?", ", ", ",", r"(?<=[NSEW]) ", r" (?=[NSEW])", " ")
]


def is_geometry(text: str) -> bool:
    return text.startswith("{") or bool(_WKT.match(text) or _WKB.match(text))


def parse_geometry(text: str) -> Any:
    """A Shapely geometry, whose x is the longitude."""
    import shapely
    from shapely.geometry import shape

    # Shapely lets through whatever a malformed structure makes Python raise.
    with suppress(Exception), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if wkt := _WKT.match(text):
            geometry = shapely.from_wkt(wkt[1])
        else:
            geometry = shapely.from_wkb(text) if _WKB.match(text) else shape(json.loads(text))
        if isfinite(sum(geometry.bounds) + geometry.length):
            return geometry
    raise CellError("is not a geometry. Write WKT or GeoJSON, such as POINT (-118.24 33.75)")


def parse_centre(text: str) -> Point:
    """The latitude and longitude of a geometry's centroid."""
    centre = parse_geometry(text).centroid
    return centre.y, centre.x


def parse_pair(text: str) -> Point:
    """Two coordinates: latitude first if their letters tell, and else as written. An address may precede."""
    if bracketed := _LAST_BRACKET.search(text[-200:]):
        text = bracketed[1].strip()
    for between in _BETWEEN_COORDINATES:
        # '51,9' is one number, and '12 14' is no place.
        if len(parts := between.split(text)) == 2 and not all(part.lstrip("+-").isdigit() for part in parts):
            for latitude, longitude in (parts, parts[::-1]):
                with suppress(CellError):
                    return parse_degrees(latitude.strip(), "NS"), parse_degrees(longitude.strip(), "EW")
    raise CellError("is not a place. Write latitude and longitude, such as 33.75, -118.24")


def parse_place(text: str) -> Point:
    return parse_centre(text) if is_geometry(text) else parse_pair(text)
