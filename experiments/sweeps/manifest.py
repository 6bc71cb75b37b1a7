"""`sweep.json`: all that decides a sweep's results, and how two of them differ."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import to_jsonable_python

from draysim.environment.errors import InputError
from draysim.environment.files.text import read_text
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import key_named, keys_set, on_day
from draysim.environment.scenario.values import as_text, plain_value
from draysim.environment.setup.terminals import values_in_force
from draysim.experiments.execution.cases import Case
from draysim.experiments.execution.fingerprint import fingerprints
from draysim.experiments.runs.versions import versions
from draysim.experiments.sweeps.axes import RULES, SCENARIO, Span
from draysim.experiments.sweeps.design import Design
from draysim.experiments.sweeps.rule_axis import name_of_own

FORMAT = "draysim-sweep-results/3"
_FORMATS = ("draysim-sweep-results/1", "draysim-sweep-results/2", FORMAT)
"""The first had no settling, and the second no varied rules."""
MANIFEST = "sweep.json"


class Base(BaseModel):
    settings: dict[str, Any]
    """Every scenario key."""
    rules: dict[str, str]
    own_values: dict[str, Any] = {}
    """Of the varied keys. Those that a terminal inherits, or has from a table, are not among `settings`."""


class Manifest(BaseModel):
    format: str = FORMAT
    days: int
    settle_days: int = 0
    seed: int
    """Of the first replication. Each later one has the next."""
    replications: int
    samples: int | None
    keep: list[str]
    vary: dict[str, list[Any] | str]
    varied_rules: dict[str, dict[str, str]] = {}
    """The fingerprints of each value of the key `rules`."""
    input_hashes: dict[str, str]
    versions: dict[str, str]
    notes: list[str] = []
    scenarios: dict[str, Base]
    cells: list[dict[str, Any]]

    @property
    def keys(self) -> list[str]:
        return list(self.cells[0])


def manifest_of(design: Design) -> Manifest:
    request = design.request
    vary: dict[str, list[Any] | str] = {}
    for name, axis in design.axes.items():
        drawn = list({as_text(cell.values[name]): cell.values[name] for cell in design.cells}.values())
        is_file = name != RULES and key_named(name).is_file
        listed = drawn if request.samples is None or is_file else to_jsonable_python(axis)
        vary[name] = str(axis) if isinstance(axis, Span) else listed
    return Manifest(
        days=int(request.days),
        settle_days=int(request.settle_days),
        seed=int(request.seed),
        replications=int(request.replications),
        samples=request.samples and int(request.samples),
        keep=list(design.keep),
        vary=vary,
        varied_rules={name: fingerprints(rules) for name, rules in design.varied_rules.items()},
        input_hashes=dict(design.input_hashes),
        versions=versions(),
        scenarios={
            name: Base(
                settings={k: plain_value(base.scenario, k) for k in keys_set(base.scenario)},
                rules=fingerprints(base.rules),
                own_values=_baseline_values(base, design),
            )
            for name, base in design.bases.items()
        },
        cells=[dict(cell.values) for cell in design.cells],
    )


def _baseline_values(base: Case, design: Design) -> dict[str, Any]:
    keys = [key for key in design.axes if key != RULES]
    named = {SCENARIO: design.baseline, RULES: name_of_own(base, design.varied_rules)}
    values = own_values(base.scenario, keys, design.request.settle_days)
    return values | {key: name for key, name in named.items() if name is not None}


def own_values(base: Scenario, varied: Iterable[str], settle_days: int) -> dict[str, Any]:
    """After a settling, those that are in force at its end."""
    base = on_day(base, settle_days) if settle_days else base
    try:
        return {key: to_jsonable_python(value) for key, value in values_in_force(base, varied).items()}
    except InputError:  # The base may be a port only with the varied keys. Each cell is checked by itself.
        return {}


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    try:
        stored = json.loads(read_text(path))
        if stored["format"] not in _FORMATS:
            raise InputError(f"{path} has format '{stored['format']}', not '{FORMAT}'. Upgrade DraySim.")
        return Manifest.model_validate(stored)
    except (json.JSONDecodeError, KeyError, TypeError, ValidationError):
        raise InputError(f"{path} is damaged. Restore it, or repeat the sweep in a new folder.") from None


def differences(stored: Manifest, asked: Manifest) -> list[str]:
    """What makes `asked` another experiment. An input file may move, but its content may not change."""
    found = [
        f"the input file {path} has changed"
        for path, digest in asked.input_hashes.items()
        if stored.input_hashes.get(path, digest) != digest
    ]
    old = _facts(stored)
    for name, value in _facts(asked).items():
        if name in old and old[name] != value and _unmoved(old[name], stored) != _unmoved(value, asked):
            found.append(f"{name} was {as_text(old[name]):.200} and is now {as_text(value):.200}")
    if not found and _unmoved(stored.cells, stored) != _unmoved(asked.cells, asked):
        found.append("this version of scipy draws other points for the hypercube")
    return found


def _facts(manifest: Manifest) -> dict[str, Any]:
    facts: dict[str, Any] = {
        **{name: getattr(manifest, name) for name in ("days", "settle_days", "seed", "samples", "keep")},
        "the list of varied keys": manifest.keys,
        **({"the list of scenarios": list(manifest.scenarios)} if SCENARIO in manifest.keys else {}),
        **{f"the variation of {name}": values for name, values in manifest.vary.items()},
        **{f"the set of rules '{name}'": rules or None for name, rules in manifest.varied_rules.items()},
    }
    for name, base in manifest.scenarios.items():
        where = f" in '{name}'" if SCENARIO in manifest.keys else ""
        fixed = {key: value for key, value in base.settings.items() if key not in (*manifest.vary, "name")}
        facts |= {f"{key}{where}": value for key, value in fixed.items()}
        facts[f"the list of terminals' keys{where}"] = [key for key in fixed if key.startswith("terminals.")]
        facts[f"the set of rules{where}"] = base.rules or None
    return facts


def _unmoved(value: Any, manifest: Manifest) -> Any:
    """With each input file's path replaced by its content's hash."""
    if isinstance(value, dict):
        return {name: _unmoved(each, manifest) for name, each in value.items()}
    if isinstance(value, list):
        return [_unmoved(each, manifest) for each in value]
    return manifest.input_hashes.get(value, value)
