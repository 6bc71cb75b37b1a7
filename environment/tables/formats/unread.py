"""Formats that are recognised and not read, each with the way to convert it."""

import io
import re
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from draysim.environment.errors import InputError
from draysim.environment.tables.formats.workbook import ZIP_MARK

TO_GEOJSON = (
    "Convert it with GDAL, as in `ogr2ogr -t_srs EPSG:4326 out.geojson FILE`, or export GeoJSON from QGIS"
)
_TO_XLSX = "Open it in a spreadsheet, and save it as xlsx or CSV"
_FROM_OSM = 'Convert its roads with GDAL: `ogr2ogr -where "highway is not null" roads.geojson FILE lines`'
_UNPACK = "Unpack it, and name the file inside"
_TO_TABLES = "Write its links and nodes as link.csv and node.csv, or as GeoJSON, in degrees"

_BY_FIRST_BYTES = {
    rb"\xd0\xcf\x11\xe0": ("an old xls workbook, or a workbook with a password", _TO_XLSX),
    rb"\x00\x00\x27\x0a": ("a shapefile", TO_GEOJSON),
    rb"\x03.[\x01-\x0c][\x01-\x1f]...\x00": (
        "a dBase table, as beside a shapefile",
        f"{TO_GEOJSON}, from the .shp",
    ),
    rb"fgb\x03": ("FlatGeobuf", TO_GEOJSON),
    rb"SQLite format 3\x00.{52}GP": ("a GeoPackage", TO_GEOJSON),
    rb"SQLite format 3\x00": (
        "an SQLite database",
        "Export its table as CSV. ConFlowGen does so with ExportContainerFlowManager",
    ),
    rb"\x00\x00\x00.\x0a\x09OSMHeader": ("an OpenStreetMap PBF extract", _FROM_OSM),
    rb"\x89HDF": (
        "HDF5, as of an OMX matrix",
        "Write the matrix as CSV, with the places' names along its edges",
    ),
    rb"%PDF-": ("a PDF", "Export the table as xlsx or CSV from the program that made it"),
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a": ("a compressed archive", _UNPACK),
}
_BY_ZIP_MEMBER = {
    r"\.shp$": ("a zipped shapefile", f"Unpack it. {TO_GEOJSON}"),
    r"\.kml$": ("KMZ", TO_GEOJSON),
    r"^content\.xml$": ("an OpenDocument spreadsheet", _TO_XLSX),
    r"^xl/workbook\.bin$": ("an xlsb workbook", _TO_XLSX),
    r"\.iwa$": ("a Numbers workbook", "Export it from Numbers as xlsx or CSV"),
    r"": ("a zip archive", _UNPACK),
}
_BY_XML_ROOT = {
    "osm": ("OpenStreetMap XML", _FROM_OSM),
    "kml": ("KML", TO_GEOJSON),
    "gpx": ("GPX", TO_GEOJSON),
    "featurecollection": ("GML", TO_GEOJSON),
    "network": ("a MATSim network", _TO_TABLES),
    "net": ("a SUMO network", "Convert it to GeoJSON with SUMO's net2geojson.py"),
    "workbook": ("an Excel 2003 XML workbook", _TO_XLSX),
    "html": ("a web page", f"If it holds the table: {_TO_XLSX.lower()}"),
    "table": ("an HTML table", _TO_XLSX),
    "graphml": ("GraphML, a graph of roads", "Name it in roads.file"),
}
_BY_JSON_TEXT = {
    r'"esriGeometry|"attributes"\s*:': ("Esri JSON", TO_GEOJSON),
    r'"Topology"': ("TopoJSON", TO_GEOJSON),
    r'"osm3s"': ("Overpass JSON", "Export it as GeoJSON from overpass turbo"),
    r'"FeatureCollection"': ("GeoJSON with no features", "Export it again with at least one"),
    r'"type"\s*:\s*"(Multi)?(Point|LineString|Polygon)"': (
        "a geometry outside any GeoJSON feature",
        TO_GEOJSON,
    ),
    r"": (
        "JSON, but not GeoJSON features",
        "Convert it with `pandas.read_json(FILE).to_csv('out.csv', index=False)`",
    ),
}
_XML_ROOT = re.compile(r"\s*(?:<[?!].*?>\s*)*+<(?:\w+:)?([\w.-]+)(?:[\s/][^<>]*)?>(?=\s*(?:<|$))", re.DOTALL)


def xml_root(head: str) -> str:
    """The first element's name, or '' if this is not XML."""
    root = _XML_ROOT.match(head)
    return root[1].lower() if root else ""


def refuse_unread(data: bytes, head: str, path: Path) -> None:
    """`head` is the beginning of `data`, as text."""
    for first_bytes, advice in _BY_FIRST_BYTES.items():
        if re.match(first_bytes, data, re.DOTALL):
            _refuse(path, *advice)
    if root := xml_root(head):
        _refuse(path, *_BY_XML_ROOT.get(root, ("XML", "Export the table as xlsx, CSV or GeoJSON")))
    if data.startswith(ZIP_MARK):
        members = ""
        with (
            suppress(Exception),
            zipfile.ZipFile(io.BytesIO(data)) as archive,
        ):  # Else it is a damaged workbook.
            members = "\n".join(archive.namelist()).lower()
        if members and "workbook.xml" not in members:
            _refuse_first(path, _BY_ZIP_MEMBER, members)


def refuse_other_json(text: str, path: Path) -> NoReturn:
    _refuse_first(path, _BY_JSON_TEXT, text)


def _refuse_first(path: Path, formats: dict[str, tuple[str, str]], text: str) -> NoReturn:
    _refuse(path, *next(advice for mark, advice in formats.items() if re.search(mark, text, re.MULTILINE)))


def _refuse(path: Path, name: str, remedy: str) -> NoReturn:
    raise InputError(f"{path} is {name}, which cannot be read here. {remedy}.")
