"""Maps and graphs as tables, with a row for each feature: shapefiles, GeoPackages, GeoJSON and GraphML."""

import io
import json
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from draysim.environment.errors import InputError
from draysim.environment.inputs.cells import Rows, Sheet, cell_text, is_blank, refusing_damage
from draysim.environment.inputs.columns import TableKind
from draysim.environment.text_files import NotTextError, open_text

SHAPEFILE_MARK, SQLITE_MARK = b"\x00\x00\x27\x0a", b"SQLite format 3\x00"
TO_GEOPACKAGE = "Convert a map with GDAL, as in `ogr2ogr out.gpkg FILE`, or export a GeoPackage from QGIS"

_NO_LANGUAGE = (b"\x00", b"\x57")
"""What programs write in a .dbf file whatever its code page."""
_OTHER_TAG = re.compile(r'"([^"]+)"=>"([^"]*)"')
_GRAPHML_UNITS = {"length": "length (m)", "travel_time": "travel_time (s)"}

Feature = dict[str, Any]


def read_shapefile(parts: Mapping[str, bytes], path: Path, kind: TableKind, code_page: str) -> list[Sheet]:
    """`parts` has the content of the .shp file and of those beside it, by their endings."""
    if missing := [ending for ending in (".shx", ".dbf") if ending not in parts]:
        raise InputError(
            f"{path} is a shapefile without its {' and '.join(missing)}. Keep its files together."
        )
    # GDAL takes some text for instructions to open other files and addresses, so it is given only these.
    if not parts[".shp"].startswith(SHAPEFILE_MARK):
        raise InputError(f"{path} is a damaged shapefile. Export it again.")
    table, notes = parts[".dbf"], tuple[str, ...]()
    if ".cpg" in parts:
        code_page = "utf-8" if b"65001" in parts[".cpg"] else ""
    elif table[29:30] in _NO_LANGUAGE:
        with suppress(NotTextError):
            stream, notes = open_text(table[int.from_bytes(table[8:10], "little") : -1], path, code_page)
            code_page = stream.encoding
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for ending, content in parts.items():
            archive.writestr(f"layer{ending}", content)
    (layer,) = read_layers(packed.getvalue(), path, kind, "utf-8" if code_page == "ascii" else code_page)
    return [replace(layer, name=path.stem, notes=notes)]


def read_layers(data: bytes, path: Path, kind: TableKind, code_page: str = "") -> list[Sheet]:
    """The layers of a GeoPackage or a zipped shapefile, which GDAL reads."""
    import pyogrio

    @cache
    def columns_of(layer: str) -> dict[str, Any]:
        info = layers[layer]
        kind.limits.check(path, info["features"], info["features"] * len(info["fields"]))
        with refusing_damage(path, "map"), warnings.catch_warnings(action="ignore"):
            about, _, shapes, columns = pyogrio.raw.read(
                data, layer, encoding=code_page or None, force_2d=True, datetime_as_string=True
            )
        named = ({} if shapes is None else {"geometry": shapes}) | dict(
            zip(about["fields"], columns, strict=True)
        )
        # A float32 keeps its shortest spelling only as text.
        return {
            k: each.astype(str).astype(float) if each.dtype == np.float32 else each
            for k, each in named.items()
        }

    def features(layer: str) -> Iterator[Feature]:
        columns = columns_of(layer)
        rows = zip(*(each.tolist() for each in columns.values()), strict=True)
        return (dict(zip(columns, row, strict=True)) for row in rows)

    with refusing_damage(path, "map"), warnings.catch_warnings(action="ignore"):
        layers = {
            name: pyogrio.read_info(data, name, force_feature_count=True)
            for name, _ in pyogrio.list_layers(data)
        }
    return [
        _sheet(name, partial(features, name), info["crs"], shapes=str(info["geometry_type"]))
        for name, info in layers.items()
    ]


def read_geojson(text: str, path: Path, kind: TableKind) -> list[Sheet]:
    """GDAL is not used for this, since it fetches any address that a file gives for its coordinate system."""
    kind.limits.check(path, text.count('"Feature"'), sum(map(text.count, ",[{")) // 2)

    def with_shapes_as_text(member: Feature) -> Feature | str:
        """As text, a file's coordinates take a fraction of the memory."""
        return json.dumps(member) if member.keys() >= {"type", "coordinates"} else member

    with refusing_damage(path, "GeoJSON file"):
        document = json.loads(text, object_hook=with_shapes_as_text, strict=False)
        if (
            not isinstance(document, dict)
            or not document.get("features")
            or "attributes" in document["features"][0]
        ):
            raise InputError(f"{path} is JSON, but has no GeoJSON features. {TO_GEOPACKAGE}.")
        features = [
            {"geometry": each.get("geometry")}
            | ({"id": each["id"]} if "id" in each else {})
            | {name: value for name, value in (each.get("properties") or {}).items() if name != "geometry"}
            for each in document["features"]
        ]
        crs = (document.get("crs") or {}).get("properties", {}).get("name")
    return [_sheet("", lambda: features, crs)]


def read_graphml(text: str, path: Path, kind: TableKind) -> list[Sheet]:
    """A graph as OSMnx writes it, as a table of edges and one of nodes."""
    import networkx as nx

    kind.limits.check(path, max(text.count("<node "), text.count("<edge ")), text.count("<data "))
    # An undirected graph would forget which end of a one-way street is its start.
    text, is_undirected = re.subn(r"""edgedefault=(["'])undirected\1""", 'edgedefault="directed"', text)
    with refusing_damage(path, "GraphML file"), warnings.catch_warnings(action="ignore"):
        graph = nx.parse_graphml(text.lstrip(), force_multigraph=True)
    if not graph.edges:
        raise InputError(f"{path} has no edges. Give GraphML as osmnx.save_graphml writes it.")

    def edges() -> Iterator[Feature]:
        for tail, head, tags in graph.edges(data=True):
            if is_undirected and tags.get("from") == head:  # OSMnx keeps the direction there.
                tail, head = head, tail
            edge = {_GRAPHML_UNITS.get(name, name): value for name, value in tags.items()}
            # A directed graph lists a two-way street twice, each way with its own time.
            if not is_undirected and (graph.has_edge(head, tail) or is_blank(str(tags.get("oneway")))):
                edge["oneway"] = "yes"
            yield {"from node": tail, "to node": head, "oneway": "no"} | edge

    def nodes() -> Iterator[Feature]:
        for node, tags in graph.nodes(data=True):
            yield {"node": node, "x": tags.get("lon", tags.get("x")), "y": tags.get("lat", tags.get("y"))}

    crs = graph.graph.get("crs")
    return [_sheet("edges", edges, crs, format="graphml"), _sheet("nodes", nodes, crs)]


def _sheet(name: str, features: Callable[[], Iterable[Feature]], crs: object, **metadata: str) -> Sheet:
    def rows() -> Rows:
        headers = list(dict.fromkeys(header for each in features() for header in _with_tags(each)))
        yield 0, headers
        for number, feature in enumerate(map(_with_tags, features()), 1):
            cells = [cell_text(feature.get(header)) for header in headers]
            yield number, cells if any(cells) else ["null"]  # It is to be noted, as an empty row is not.

    return Sheet(name, rows, stores_numbers=True, is_map=True, metadata={"crs": str(crs or ""), **metadata})


def _with_tags(feature: Feature) -> Feature:
    """Tools that convert OpenStreetMap keep its tags in an inner object, or in GDAL's `other_tags`."""
    if not feature.keys() & {"tags", "other_tags"}:
        return feature
    own = dict(feature)
    tags = dict(_OTHER_TAG.findall(str(own.pop("other_tags", ""))))
    return tags | (own.pop("tags") if isinstance(own.get("tags"), dict) else {}) | own
