"""The files that are read along with the one that a scenario names. They are known by their names alone."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from draysim.environment.scenario.scenario import Scenario, files_of
from draysim.environment.text_files import read_bytes

CONFLOWGEN_VEHICLES = ("deep_sea_vessels", "feeders", "barges", "trains")
CONFLOWGEN_TRUCKS = "trucks"
SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")

_SUFFIXES = (".csv", ".tsv", ".tntp", ".xlsx", ".geojson", ".json", ".txt")
_LINKS = re.compile(
    r"(.*?)(?:links?|edges?|arcs?|network|net|roads)((?:(?!link|edge|net|roads).)*)", re.IGNORECASE
)


def beside(path: Path, stems: Iterable[str], suffixes: Sequence[str] = ()) -> Path | None:
    """The first file in the folder with one of these names, in any case.

    Without `suffixes` it is a table; for choice, one of the same format.
    """
    files: dict[str, Path] = {}
    with suppress(OSError, ValueError):
        files = {file.name.lower(): file for file in sorted(path.parent.iterdir()) if file != path}
    names = (f"{stem}{suffix}".lower() for stem in stems for suffix in suffixes or (path.suffix, *_SUFFIXES))
    return next((files[name] for name in names if name in files and files[name].is_file()), None)


def shapefile_parts(path: Path) -> list[Path]:
    found = (
        beside(path, [path.stem], [suffix]) for suffix in SHAPEFILE_PARTS if path.suffix.lower() == ".shp"
    )
    return list(filter(None, found))


def node_file(links: Path) -> Path | None:
    """For Anaheim_net.tntp: Anaheim_node.tntp, or else node.csv, and likewise in the plural."""
    before, after = named.groups() if (named := _LINKS.fullmatch(links.stem)) else (f"{links.stem}_", "")
    return beside(links, (f"{before}node{after}", f"{before}nodes{after}", "node", "nodes"))


def gmns_file(links: Path, name: str) -> Path | None:
    """The table 'config' or 'geometry' of a network in the General Modeling Network Specification."""
    return beside(links, [name], (".csv", ".xlsx")) if node_file(links) else None


def companions(key: str, path: Path) -> list[Path]:
    """Of the file that a scenario key names. A cache, a worker and a download need these too."""
    found: list[Path | None] = []
    if key == "roads.file" and path.suffix.lower() != ".shp":
        found = [node_file(path), gmns_file(path, "config"), gmns_file(path, "geometry")]
    elif key == "demand.file" and beside(path, CONFLOWGEN_VEHICLES):
        found = [beside(path, [stem]) for stem in (*CONFLOWGEN_VEHICLES, CONFLOWGEN_TRUCKS)]
    return [*filter(None, found), *shapefile_parts(path)]


def files_read(scenario: Scenario) -> dict[str, Path]:
    """The files that a scenario names, by key, and their companions, as 'roads.file: node.csv'."""
    named = files_of(scenario)
    return named | {
        f"{key}: {file.name}": file for key, path in named.items() for file in companions(key, path)
    }


def contents(key: str, path: Path | None) -> bytes:
    """What tells a cache that a file, or one of its companions, has changed."""
    files = [path, *companions(key, path)] if path else []
    return b"".join(sha256(read_bytes(file)).digest() for file in files)
