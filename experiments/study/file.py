"""A sweep written down as TOML."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from draysim.environment.errors import InputError, blaming, suggest
from draysim.environment.scenario.keys import flatten
from draysim.environment.scenario.scenario import (
    DEFAULT_PRESET,
    KEYS,
    Scenario,
    is_key,
    key_named,
    preset_names,
)
from draysim.environment.text_files import parse_toml, read_toml_text
from draysim.experiments.study.axes import SCENARIO, as_axis
from draysim.experiments.study.design import Bases, Design, StudyRequest, design

FORMAT = "draysim-sweep/1"
_OPTIONS = ("days", "settle_days", "replications", "seed", "warmup_days", "samples", "keep")
_ENTRIES = ("format", SCENARIO, "vary", "set", *_OPTIONS)


def read_sweep(source: object) -> StudyRequest | None:
    """The sweep in a file; None if `source` is anything else, such as a scenario's file or a preset."""
    if not isinstance(source, str | PathLike) or source in preset_names() or not Path(source).is_file():
        return None
    path = Path(source)
    tables = parse_toml(read_toml_text(path), str(path))
    only_a_sweep_has = set(_ENTRIES) - {"format", *KEYS}
    if not only_a_sweep_has & set(tables) and not str(tables.get("format")).startswith("draysim-sweep"):
        return None
    with blaming(str(path)):
        return _request(tables, path.absolute().parent)


def _request(tables: Mapping[str, Any], folder: Path) -> StudyRequest:
    if (version := tables.get("format", FORMAT)) != FORMAT:
        raise InputError(f"its format is '{version}', but this DraySim reads '{FORMAT}'. Upgrade DraySim.")
    for name in tables:
        if name not in _ENTRIES:
            is_of_scenario = name == "terminals" or any(name in (key, key.partition(".")[0]) for key in KEYS)
            remedy = (
                "Put a scenario's keys under [set] or [vary]." if is_of_scenario else suggest(name, _ENTRIES)
            )
            raise InputError(f"unknown entry '{name}'. {remedy}")
    vary, fixed = (_table(tables, name) for name in ("vary", "set"))
    base = _bases(vary.pop(SCENARIO, tables.get(SCENARIO, DEFAULT_PRESET)), folder)
    vary = _anchored(vary, folder)
    for name, values in vary.items():
        as_axis(name, values)
    options = {name: tables[name] for name in _OPTIONS if name in tables}
    return StudyRequest(base=base, vary=vary, set=_anchored(fixed, folder), **options)


def _table(tables: Mapping[str, Any], name: str) -> dict[str, Any]:
    table = tables.get(name, {})
    if not isinstance(table, dict):
        raise InputError(f"{name} is {table!r}. Make it a table: a line [{name}], with the keys below it.")
    if stray := [entry for entry in table if entry in _OPTIONS and entry not in KEYS]:
        raise InputError(f"'{stray[0]}' stands under [{name}]. Move it up, above the first [table].")
    return dict(table)


def _bases(given: Any, folder: Path) -> Bases:
    if isinstance(given, dict):
        return {name: _base(source, folder) for name, source in given.items()}
    return [_base(source, folder) for source in given] if isinstance(given, list) else _base(given, folder)


def _base(source: Any, folder: Path) -> Scenario:
    """A preset, a file, or a table of keys that is read as a scenario's file is."""
    if isinstance(source, dict):
        values = {name: value for name, value in source.items() if name != "preset"}
        return _base(source.get("preset", DEFAULT_PRESET), folder).replace(_anchored(values, folder))
    if not isinstance(source, str) or not source:
        raise InputError(f"a scenario is {source!r}. Give a preset's name or a file's, in quotes.")
    if source in preset_names():
        return Scenario.load(source)
    path = folder / Path(source).expanduser()
    if not path.exists() and not path.suffix:
        raise InputError(f"'{source}' is neither a file nor a preset. {suggest(source, preset_names())}")
    return Scenario.load(path)


def _anchored(tables: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Dotted keys, with the paths among their values taken from the sweep file's own folder."""

    def anchor(value: Any) -> Any:
        if isinstance(value, list):
            return [anchor(each) for each in value]
        is_path = isinstance(value, str) and value.lower() not in ("", "none")
        return folder / Path(value).expanduser() if is_path else value

    return {name: anchor(v) if is_key(name) and key_named(name).is_file else v for name, v in flatten(tables)}


def plan(
    base: Bases, vary: Mapping[str, Any] | None, fixed: Mapping[str, Any], options: Mapping[str, Any]
) -> Design:
    """What is given here prevails over a sweep file. An option that is None is not given."""
    given = {name: value for name, value in options.items() if value is not None}
    filed = read_sweep(base)
    if filed is None:
        return design(StudyRequest(base=base, vary={} if vary is None else vary, set=fixed, **given))
    axes = {name: values for name, values in filed.vary.items() if name not in fixed} | dict(vary or {})
    values = {name: value for name, value in filed.set.items() if name not in (vary or {})} | dict(fixed)
    with blaming(str(base)):
        return design(replace(filed, vary=axes, set=values, **given))
