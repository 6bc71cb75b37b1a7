"""Dotted keys: the flat view of a scenario that files, flags and controls share."""

import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import NoneType
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from draysim.environment.errors import InputError, suggest
from draysim.environment.scenario.section import ASSUMPTION, Need, Plausible

_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}


@dataclass(frozen=True)
class Key:
    """One setting and all that is known about it."""

    name: str
    field: FieldInfo
    needs: tuple[Need, ...] = ()
    """All that must hold for it to have an effect."""

    @property
    def help(self) -> str:
        return self.field.description or ""

    @property
    def unit(self) -> str:
        return str(_declared(self.field, "unit", ""))

    @property
    def source(self) -> str:
        return str(_declared(self.field, "source", ASSUMPTION))

    @property
    def restart(self) -> bool:
        return bool(_declared(self.field, "restart", False))

    @property
    def plausible(self) -> Plausible | None:
        """The rule for its plausible range, or the reason why it has none."""
        declared: Plausible | None = _declared(self.field, "plausible", None)
        return declared

    @property
    def bounds(self) -> dict[str, float]:
        """The limits on its value, by pydantic's names: `ge`, `gt`, `le` and `lt`."""
        return {
            bound: getattr(limit, bound)
            for limit in self.field.metadata
            for bound in _BOUNDS
            if hasattr(limit, bound)
        }

    @property
    def limits(self) -> str:
        """Its bounds, in words."""
        return ", ".join(f"{_BOUNDS[bound]} {limit:,.10g}" for bound, limit in self.bounds.items())

    @property
    def choices(self) -> tuple[str, ...]:
        return get_args(self.field.annotation) if get_origin(self.field.annotation) is Literal else ()

    @property
    def is_optional(self) -> bool:
        return NoneType in get_args(self.field.annotation)

    @property
    def is_whole_number(self) -> bool:
        return int in (self.field.annotation, *get_args(self.field.annotation))

    @property
    def is_list_of_names(self) -> bool:
        return tuple[str, ...] in get_args(self.field.annotation)

    @property
    def is_file(self) -> bool:
        return Path in get_args(self.field.annotation)


def _declared(field: FieldInfo, fact: str, default: Any) -> Any:
    extra = field.json_schema_extra
    return extra.get(fact, default) if isinstance(extra, dict) else default


@cache
def keys_of(section: type[BaseModel]) -> dict[str, Key]:
    """Every setting under a section, by dotted name."""
    keys: dict[str, Key] = {}
    for name, field in section.model_fields.items():
        inner, needs = field.annotation, _declared(field, "needs", ())
        if isinstance(inner, type) and issubclass(inner, BaseModel):
            by_key = _declared(field, "needs_by_key", {})
            assert by_key.keys() <= keys_of(inner).keys(), f"{name} gives needs to a key that it lacks"
            for k, key in keys_of(inner).items():
                keys[f"{name}.{k}"] = Key(f"{name}.{k}", key.field, (*needs, *by_key.get(k, ()), *key.needs))
        else:
            keys[name] = Key(name, field, needs)
    return keys


def flatten(tables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested tables as dotted keys and values."""
    for name, value in tables.items():
        if isinstance(value, Mapping):
            yield from flatten(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def find_key(name: str, keys: Mapping[str, Key]) -> Key:
    """The key of this name. A mistake is refused with the nearest name."""
    if name in keys:
        return keys[name]
    if inside := [key for key in keys if key.startswith(f"{name}.")]:
        raise InputError(f"'{name}' is a table, not a key. Set one of its keys, such as '{inside[0]}'.")
    # The right word in the wrong table is likelier than a near miss in spelling.
    same_ending = [key for key in keys if key.endswith(f".{name.rpartition('.')[2]}")]
    raise InputError(f"unknown key '{name}'. {suggest(name, same_ending or keys, cutoff=0)}")


def put(tables: dict[str, Any], name: str, value: Any) -> None:
    """Set a dotted key in nested tables, making any table that is missing."""
    *path, last = name.split(".")
    for table in path:
        tables = tables.setdefault(table, {})
    tables[last] = value


def parse_value(text: str, key: Key) -> Any:
    """A value typed on a command line: as TOML reads it, or else as plain text."""
    if key.is_file or str in (key.field.annotation, *get_args(key.field.annotation)):
        return text
    if key.is_list_of_names and not text.startswith("[") and not is_none(text):
        return [name.strip() for name in text.split(",")]
    for spelling in (text, f"[{text}]"):
        try:
            return tomllib.loads(f"value = {spelling}")["value"]
        except tomllib.TOMLDecodeError:
            continue
    return text


def is_none(value: Any) -> bool:
    """Whether a value leaves its key unset: None, 'none' or empty text."""
    return value is None or (isinstance(value, str) and value.lower() in ("none", ""))


def terminal_key(terminal: str, key: str) -> str:
    """The dotted name of one terminal's key, without any dot that a table has in the terminal's name."""
    return f"terminals.{terminal.replace('.', '')}.{key}"


def split_key(name: str) -> tuple[str, str] | None:
    """Split 'terminals.north.quota.policy' into ('north', 'quota.policy'). None for any other table's key."""
    table, _, rest = name.partition(".")
    terminal, _, key = rest.partition(".")
    return (terminal, key) if table == "terminals" and rest else None


def own_key(name: str) -> str | None:
    """A key of [terminal], or of one terminal, without its table: 'quota.policy'. None for any other key."""
    table, _, rest = name.partition(".")
    return own[1] if (own := split_key(name)) else rest if table == "terminal" else None


def explain_errors(error: ValidationError, keys: Mapping[str, Key], within: tuple[str, ...] = ()) -> str:
    """Reword pydantic's complaints, as one sentence for each key at fault, with the cause and the remedy.

    Of a union's complaints, the most specific is kept.
    """
    sentences: dict[str, str] = {}
    for detail in sorted(error.errors(), key=lambda detail: detail["type"].endswith("_type")):
        place = _place((*within, *detail["loc"]), keys)
        sentences.setdefault(place, _sentence(place, detail, keys))
    return " ".join(sentences.values())


def _place(location: tuple[int | str, ...], keys: Mapping[str, Key]) -> str:
    if len(location) > 1 and location[0] in ("changes", "shocks") and isinstance(location[1], int):
        return ".".join([f"{location[0]}[{location[1] + 1}]", *map(str, location[2:])])
    names = [".".join(map(str, location[:length])) for length in range(1, len(location) + 1)]
    return next((name for name in names if name in keys), ".".join(map(str, location)))


def _sentence(place: str, detail: ErrorDetails, keys: Mapping[str, Key]) -> str:
    match detail["type"]:
        case "value_error":
            return f"{place}: {detail['ctx']['error']}."
        case "extra_forbidden":
            events = keys.get(str(detail["loc"][0]))  # The list of changes, or of shocks.
            valid = get_args(events.field.annotation)[0].model_fields if events else keys
            return f"unknown key '{place}'. {suggest(str(detail['loc'][-1]), valid)}"
        case "missing":
            return f"{place}: a value is missing. Add it."
    wanted = (
        detail["msg"].replace("Input should", "it should").replace("tuple", "list").replace("Tuple", "it")
    )
    return f"{place} is {detail['input']!r}, but {wanted}."
