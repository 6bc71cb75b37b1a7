"""`sweep.json`: all that decides the results of a sweep or a comparison, and what each cell ran under."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from draysim.environment.errors import InputError
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import as_text, key_named, on_day, plain_values
from draysim.environment.scenario.timeline import Change, Shock
from draysim.environment.terminal.settings import values_in_force
from draysim.experiments.execution.cases import Case, branch_of
from draysim.experiments.execution.fingerprint import fingerprints, sources
from draysim.experiments.execution.store import Manifest, Run, changed, convert_paths
from draysim.experiments.report.policies import Policy
from draysim.experiments.runs.events import Event, events_among
from draysim.experiments.runs.sums import Days
from draysim.experiments.runs.versions import list_versions, versions
from draysim.experiments.study.axes import RULES, SCENARIO, Span
from draysim.experiments.study.design import Design
from draysim.experiments.study.rule_axes import decision_of, is_of_rules


class Base(BaseModel):
    settings: dict[str, Any]
    """Every scenario key."""
    rules: dict[str, str]
    own_values: dict[str, Any] = {}
    """Of the varied keys. Those that a terminal inherits, or has from a table, are not among `settings`."""


class SweepManifest(Manifest):
    """The first format had no settling, the second no varied rules, and the third no varied decisions."""

    file = "sweep.json"
    formats = tuple(f"draysim-sweep-results/{version}" for version in (1, 2, 3, 4))

    days: int
    settle_days: int = 0
    settles_alone: bool = False
    seed: int
    """Of the first replication. Each later one has the next."""
    replications: int
    """While seeds are being added, up to the end of the batch that is under way."""
    most_replications: int | None = None
    """Up to which seeds are added. None if their number is fixed."""
    samples: int | None
    keep: list[str]
    vary: dict[str, list[Any] | str]
    varied_rules: dict[str, dict[str, str]] = {}
    """The fingerprints of each value of the key `rules`."""
    varied_decisions: dict[str, dict[str, str | None]] = {}
    """By decision, the fingerprint of each value of its key `rules.NAME`. The built-in rule has none."""
    input_hashes: dict[str, str]
    notes: list[str] = []
    scenarios: dict[str, Base]
    cells: list[dict[str, Any]]

    @classmethod
    def of(cls, design: Design) -> Self:
        request, levels = design.request, design.rule_axes.levels
        vary: dict[str, list[Any] | str] = {}
        for name, axis in design.axes.items():
            drawn = list({as_text(cell.values[name]): cell.values[name] for cell in design.cells}.values())
            is_file = not is_of_rules(name) and key_named(name).is_file
            listed = drawn if request.samples is None or is_file else to_jsonable_python(axis)
            vary[name] = str(axis) if isinstance(axis, Span) else listed
        return cls(
            days=design.days,
            settle_days=design.settle_days,
            settles_alone=design.settles_alone,
            seed=int(request.seed),
            replications=design.replications,
            most_replications=design.most_replications,
            samples=request.samples and int(request.samples),
            keep=list(design.keep),
            vary=vary,
            varied_rules={name: fingerprints(rules) for name, rules in levels.get(RULES, {}).items()},
            varied_decisions={
                decision: {name: fingerprints(rules).get(decision) for name, rules in own.items()}
                for key, own in levels.items()
                if (decision := decision_of(key))
            },
            rule_sources=sources(
                *(base.rules for base in design.bases.values()),
                *(rules for own in levels.values() for rules in own.values()),
            ),
            input_hashes={str(path): file.sha256 for path, file in design.packer.files.items()},
            versions=versions(),
            scenarios={
                name: Base(
                    settings=plain_values(base.scenario),
                    rules=fingerprints(base.rules),
                    own_values=_baseline_values(base, design),
                )
                for name, base in design.bases.items()
            },
            cells=[dict(cell.values) for cell in design.cells],
        )

    @property
    def keys(self) -> list[str]:
        return list(self.cells[0])

    @property
    def baseline(self) -> str | None:
        """The scenario with which a comparison compares the others. A sweep has none."""
        return next(iter(self.scenarios.values())).own_values.get(SCENARIO)

    @property
    def days_run(self) -> Days:
        """After any settling."""
        return Days(self.settle_days + 1, self.settle_days + self.days)

    def base_name(self, cell: int) -> str:
        return str(self.cells[cell].get(SCENARIO, next(iter(self.scenarios))))

    def rules_of(self, cell: int) -> dict[str, str]:
        """Its fingerprints, by decision."""
        values = self.cells[cell]
        rules = (
            self.varied_rules[values[RULES]]
            if RULES in values
            else self.scenarios[self.base_name(cell)].rules
        )
        own = {
            decision: named[values[f"{RULES}.{decision}"]]
            for decision, named in self.varied_decisions.items()
        }
        return {decision: rule for decision, rule in (rules | own).items() if rule}

    def events_of(self, cell: int) -> list[Event]:
        settings = self.scenarios[self.base_name(cell)].settings | self.cells[cell]
        changes, shocks = (
            map(Change.model_validate, settings["changes"]),
            map(Shock.model_validate, settings["shocks"]),
        )
        return events_among([*changes, *shocks], self.days_run)

    def policy_of(self, cell: int, base: Scenario) -> Policy:
        values = {
            key: value for key, value in self.cells[cell].items() if key != SCENARIO and not is_of_rules(key)
        }
        scenario = base.replace(values)
        if self.settle_days and values and not self.settles_alone:
            with suppress(InputError):  # Its table of terminals may have gone since the run.
                scenario = branch_of(base, scenario, self.settle_days, values)
        return Policy(scenario, self.rules_of(cell), *self.days_run)

    @property
    def record(self) -> dict[str, str]:
        """What someone would need in order to repeat it."""
        settled = f", after {self.settle_days:,} of settling" * bool(self.settle_days)
        return {
            **{
                k: axis if isinstance(axis, str) else ", ".join(map(as_text, axis))
                for k, axis in self.vary.items()
            },
            **({"Points of a Latin hypercube": str(self.samples)} if self.samples else {}),
            "Days": f"{self.days:,}{settled}",
            "Seeds": f"{self.seed} to {self.seed + self.replications - 1}",
            **{f"SHA-256 of {path}": digest for path, digest in self.input_hashes.items()},
            "Versions": list_versions(self.versions),
        }

    @property
    def named_sources(self) -> dict[str, str]:
        """Each rule's source, under its decision and the name by which the user gave it."""
        sets = {f"in the scenario {name}": base.rules for name, base in self.scenarios.items()}
        sets |= {f"in the set {name}": rules for name, rules in self.varied_rules.items()}
        named = {
            f"for {decision} {where}": rule for where, own in sets.items() for decision, rule in own.items()
        }
        for decision, own in self.varied_decisions.items():
            named |= {f"for {decision} called {name}": rule for name, rule in own.items() if rule}
        return {name: self.rule_sources.get(rule, f"# {rule}") for name, rule in named.items()}

    def with_paths(self, convert: Callable[[Path], str]) -> Self:
        moved = self.model_copy(deep=True)
        moved.input_hashes = {convert(Path(path)): digest for path, digest in self.input_hashes.items()}
        bases = (part for base in moved.scenarios.values() for part in (base.settings, base.own_values))
        for settings in (*bases, *moved.cells, moved.vary):
            convert_paths(settings, convert)
        return moved

    def differences(self, stored: Self) -> list[str]:
        """An input file may move, but its content may not change."""
        found = [
            f"the input file {path} has changed"
            for path, digest in self.input_hashes.items()
            if stored.input_hashes.get(path, digest) != digest
        ]
        old = _facts(stored)
        found += [
            changed(name, old[name], value)
            for name, value in _facts(self).items()
            if name in old and old[name] != value and _unmoved(old[name], stored) != _unmoved(value, self)
        ]
        if not found and _unmoved(stored.cells, stored) != _unmoved(self.cells, self):
            found.append("this version of scipy draws other points for the hypercube")
        return found

    def continuing(self, stored: Self, done: Iterable[Run]) -> Self:
        """Asking for fewer replications than are stored hides none of them."""
        upgrades = [
            f"The sweep began with {name} {old} and was resumed with {self.versions.get(name)}."
            for name, old in stored.versions.items()
            if self.versions.get(name) != old
        ]
        # A batch that was begun is finished before it is judged, as in a study that was never stopped.
        begun = stored.replications if self.most_replications and stored.most_replications else 0
        replications = max([self.replications, begun, *(run.replication for run in done)])
        notes = list(dict.fromkeys(stored.notes + upgrades))
        return self.model_copy(
            update={"replications": replications, "versions": stored.versions, "notes": notes}
        )

    def renamed(self, names: Mapping[str, str]) -> Self:
        """A comparison's, with new names for its scenarios."""
        own = {SCENARIO: names[str(self.baseline)]}
        scenarios = {
            names[old]: base.model_copy(update={"own_values": own}) for old, base in self.scenarios.items()
        }
        return self.model_copy(
            update={"scenarios": scenarios, "cells": [{SCENARIO: name} for name in scenarios]}
        )


def _baseline_values(base: Case, design: Design) -> dict[str, Any]:
    values = own_values(
        base.scenario, [key for key in design.axes if not is_of_rules(key)], design.settle_days
    )
    baseline = {} if design.request.baseline is None else {SCENARIO: design.request.baseline}
    return values | baseline | design.rule_axes.names_of(base.rules)


def own_values(base: Scenario, varied: Iterable[str], settle_days: int) -> dict[str, Any]:
    """After a settling, those that are in force at its end."""
    base = on_day(base, settle_days) if settle_days else base
    try:
        return {key: to_jsonable_python(value) for key, value in values_in_force(base, varied).items()}
    except InputError:  # The base may be a port only with the varied keys. Each cell is checked by itself.
        return {}


def _facts(manifest: SweepManifest) -> dict[str, Any]:
    facts: dict[str, Any] = {
        **{name: getattr(manifest, name) for name in ("days", "settle_days", "seed", "samples", "keep")},
        "settling each cell by itself": manifest.settles_alone,
        "the scenario that settles": manifest.settle_days and manifest.baseline,
        "the list of varied keys": manifest.keys,
        **({"the list of scenarios": list(manifest.scenarios)} if SCENARIO in manifest.keys else {}),
        **{f"the variation of {name}": values for name, values in manifest.vary.items()},
        **{f"the set of rules '{name}'": rules or None for name, rules in manifest.varied_rules.items()},
        **{f"the choice of {decision} rules": rules for decision, rules in manifest.varied_decisions.items()},
    }
    for name, base in manifest.scenarios.items():
        where = f" in '{name}'" if SCENARIO in manifest.keys else ""
        fixed = {key: value for key, value in base.settings.items() if key not in (*manifest.vary, "name")}
        facts |= {f"{key}{where}": value for key, value in fixed.items()}
        facts[f"the list of terminals' keys{where}"] = [key for key in fixed if key.startswith("terminals.")]
        facts[f"the set of rules{where}"] = base.rules or None
    return facts


def _unmoved(value: Any, manifest: SweepManifest) -> Any:
    """With each input file's path replaced by its content's hash."""
    if isinstance(value, dict):
        return {name: _unmoved(each, manifest) for name, each in value.items()}
    if isinstance(value, list):
        return [_unmoved(each, manifest) for each in value]
    return manifest.input_hashes.get(value, value)
