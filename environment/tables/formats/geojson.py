"""GeoJSON as a table: a row for each feature, with its properties as columns and its geometry as the first.

Each feature becomes a row of text as soon as it is parsed, so a file's coordinates are never all in memory.
"""

import json
import re
from pathlib import Path
from typing import Any

from draysim.environment.errors import InputError
from draysim.environment.files.text import decode
from draysim.environment.tables.cells import MAX_CELLS, Grid, Stored, check_size, guess_notes, key, tidy
from draysim.environment.tables.formats.unread import refuse_other_json

_BETWEEN_DOCUMENTS = re.compile(r"[\s,\x1e]*")
_OTHER_TAG = re.compile(r'"([^"]+)"=>"([^"]*)"')


def read_geojson(data: bytes, path: Path, encoding: str) -> Grid:
    """A collection of features, a list of them, or one on each line."""
    letters = data.replace(b"\0", b"") if b"\0" in data[:100] else data
    check_size(path, letters.count(b'"Feature"'), 0)
    if letters.count(b",") + letters.count(b"[") + letters.count(b"{") > 2 * MAX_CELLS:
        raise InputError(
            f"{path} has more than the limit of {2 * MAX_CELLS:,} values. Simplify the shapes, "
            "or remove what is not needed."
        )
    text, guess = decode(data, path, encoding)
    features, end, strays = _Features(path), 0, 0
    decoder = json.JSONDecoder(object_hook=features.take, strict=False)
    try:
        while (gap := _BETWEEN_DOCUMENTS.match(text, end)) and gap.end() < len(text):
            rest, end = decoder.raw_decode(text, gap.end())
            strays += _count_strays(rest)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: broken JSON: {error.msg.lower()}. "
            "Mend it, or export the file again."
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} is nested too deeply, or has a number too long. Export it again.") from None
    if not features.rows:
        refuse_other_json(text, path)
    if strays:
        raise InputError(
            f"{path} lists {strays + len(features.rows):,} features, of which {strays:,} cannot be read. "
            'Give each a "type" of "Feature", a "geometry" and "properties", or export the file again.'
        )
    rows = [[tidy(header) for header in features.headers], *features.rows]
    return Grid(str(path), rows, list(range(len(rows))), guess_notes(path, guess), header=0)


def _count_strays(rest: Any) -> int:
    """What stands where a feature should, in a document whose features have been taken out."""
    if isinstance(rest, dict):
        listed = rest.get("features")
        return _count_strays(listed) if isinstance(listed, list) else 1
    return sum(map(_count_strays, rest)) if isinstance(rest, list) else rest is not None


def _is_feature(member: dict[str, Any]) -> bool:
    parts = ("geometry" in member) + ("properties" in member)
    return parts == 2 or (parts == 1 and key(str(member.get("type"))) == "feature")


class _Features:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.headers = {"geometry": 0}
        self.rows: list[list[str]] = []
        self._cells = 0

    def take(self, member: dict[str, Any]) -> dict[str, Any] | None:
        if "features" in member or not _is_feature(member):
            return member
        geometry = member.get("geometry")
        values = _flat(member.get("properties")) | {"geometry": ""}
        if "id" in member:
            values.setdefault("id", member["id"])
        cells = {self.headers.setdefault(name, len(self.headers)): value for name, value in values.items()}
        self._cells += max(cells) + 1
        check_size(self._path, len(self.rows) + 1, self._cells)
        row = [""] * (max(cells) + 1)
        for k, value in cells.items():
            row[k] = _text(value)
        row[0] = json.dumps(geometry, separators=(",", ":")) if geometry else "null"
        self.rows.append(row)
        return None


def _flat(properties: Any) -> dict[str, Any]:
    """Tools that convert OpenStreetMap keep its tags in an inner object, or in GDAL's `other_tags`."""
    if not isinstance(properties, dict):
        return {}
    tags = dict(_OTHER_TAG.findall(str(properties.pop("other_tags", ""))))
    if isinstance(properties.get("tags"), dict):
        tags |= properties.pop("tags")
    return tags | properties


def _text(value: Any) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value)
        case int() | float():
            return Stored(repr(value).removesuffix(".0"))
        case list():
            return ";".join(map(_text, value))
    return tidy(str(value))
