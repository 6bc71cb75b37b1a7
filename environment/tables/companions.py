"""The files that are read along with the one that a scenario names. They are known by their names alone."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from draysim.environment.files.text import fingerprint
from draysim.environment.scenario.scenario import Scenario, files_of

CONFLOWGEN_VEHICLES = ("deep_sea_vessels", "feeders", "barges", "trains")
CONFLOWGEN_TRUCKS = "trucks"

_SUFFIXES = (".csv", ".tsv", ".tntp", ".xlsx", ".geojson", ".json", ".txt")
_LINKS = re.compile(
    r"(.*?)(?:links?|edges?|arcs?|network|net|roads)((?:(?!link|edge|net|roads).)*)", re.IGNORECASE
)


def beside(path: Path, stems: Iterable[str]) -> Path | None:
    """The first table in the folder with one of these names, in any case; for choice, of the same format."""
    files: dict[str, Path] = {}
    with suppress(OSError, ValueError):
        files = {file.name.lower(): file for file in sorted(path.parent.iterdir()) if file != path}
    names = (f"{stem}{suffix}".lower() for stem in stems for suffix in (path.suffix, *_SUFFIXES))
    return next((files[name] for name in names if name in files and files[name].is_file()), None)


def node_file(links: Path) -> Path | None:
    """For Anaheim_net.tntp: Anaheim_node.tntp, or else node.csv, and likewise in the plural."""
    before, after = named.groups() if (named := _LINKS.fullmatch(links.stem)) else (f"{links.stem}_", "")
    return beside(links, (f"{before}node{after}", f"{before}nodes{after}", "node", "nodes"))


def config_file(links: Path) -> Path | None:
    found = beside(links, ["config"]) if node_file(links) else None
    return found if found and found.suffix.lower() in (".csv", ".xlsx") else None


def companions(key: str, path: Path) -> list[Path]:
    """Of the file that a scenario key names. A cache, a worker and a download need these too."""
    found: list[Path | None] = []
    if key == "roads.file":
        found = [node_file(path), config_file(path)]
    elif key == "demand.file" and beside(path, CONFLOWGEN_VEHICLES):
        found = [beside(path, [stem]) for stem in (*CONFLOWGEN_VEHICLES, CONFLOWGEN_TRUCKS)]
    return [file for file in found if file]


def files_read(scenario: Scenario) -> dict[str, Path]:
    """The files that a scenario names, by key, and their companions, as 'roads.file: node.csv'."""
    named = files_of(scenario)
    return named | {
        f"{key}: {file.name}": file for key, path in named.items() for file in companions(key, path)
    }


def contents(key: str, path: Path | None) -> bytes:
    """What tells a cache that a file, or one of its companions, has changed."""
    return b"".join(map(fingerprint, [path, *companions(key, path)])) if path else b""
