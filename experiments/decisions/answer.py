"""From a question to its stored answer: what a calibration, a search and a sensitivity analysis share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from hashlib import sha256
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar, Self, TypeVar

import pandas as pd
import pyarrow as pa
from pydantic_core import to_jsonable_python

from draysim.agents.rules import Rules
from draysim.environment.errors import InputError
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import describe, plain_values
from draysim.experiments.decisions.runner import Condensed, Control, DecisionManifest, ExperimentRunner
from draysim.experiments.decisions.setup import Setup
from draysim.experiments.execution.cases import check_inputs
from draysim.experiments.execution.fingerprint import fingerprints, sources
from draysim.experiments.execution.inputs import InputPacker
from draysim.experiments.execution.store import Store, store_in
from draysim.experiments.output.files import free_name, writing_to
from draysim.experiments.output.spreadsheets import csv_bytes
from draysim.experiments.report.policies import DOLLARS, Policy, port_in_words
from draysim.experiments.report.sections import Section, console_text
from draysim.experiments.runs.differences import port_name
from draysim.experiments.runs.versions import list_versions, versions

Folder = str | PathLike[str] | None

REPORT, SCENARIO = "report.html", "scenario.toml"
_TABLES = "answer"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Decision(ABC):
    """Its fields are what is stored: each a table, a scenario, or something that JSON can hold."""

    _command: ClassVar[str]
    _kind: ClassVar[str]

    base: Scenario
    sentences: Sequence[str]
    notes: Sequence[str]
    record: Mapping[str, str]
    period: str = ""
    rule_sources: Mapping[str, str] | None = None

    @property
    def _title(self) -> str:
        return f"{self._kind}: {port_name(self.base)}"

    @property
    def _port(self) -> Scenario:
        """That which the answer is of."""
        return self.base

    @property
    def _answer(self) -> Section:
        port = port_in_words(Policy(self._port, {}, 1, 1))
        return Section(self.period or "The answer", "\n".join([*self.sentences, f"{port} {DOLLARS}"]))

    @abstractmethod
    def _sections(self) -> list[Section]: ...

    def report(self) -> str:
        """Make the report.

        Returns:
            The text of one HTML page that opens offline.
        """
        from draysim.experiments.report.page import page

        return page(
            self._title,
            [self._answer, *self._sections()],
            tables=tables_of(self),
            scenarios={self.base.name: self.base},
            record=self.record,
            notes=self.notes,
            rule_sources=self.rule_sources or {},
        )

    def __repr__(self) -> str:
        return console_text([Section("", "\n".join(f"Note: {note}" for note in self.notes)), self._answer])

    @classmethod
    def _open(cls, stored: Mapping[str, Any], folder: Path) -> Self:
        try:
            scenarios = {name: Scenario().replace(values) for name, values in stored["scenarios"].items()}
            tables = {
                name: pd.read_parquet(folder / _TABLES / f"{name}.parquet") for name in stored["tables"]
            }
            return cls(**(stored["facts"] | scenarios | tables))
        except (OSError, pa.ArrowException, KeyError, TypeError):
            raise InputError(f"the answer in {folder} is damaged. Repeat the command to mend it.") from None


Kind = TypeVar("Kind", bound=Decision)


def _values(found: Decision) -> dict[str, Any]:
    return {field.name: getattr(found, field.name) for field in fields(found)}


def tables_of(found: Decision) -> dict[str, pd.DataFrame]:
    """By file name less `.csv`: those that have rows."""
    return {
        name.replace("_", "-"): table
        for name, table in _values(found).items()
        if isinstance(table, pd.DataFrame) and len(table)
    }


def answer(
    kind: type[Kind],
    method: Callable[[ExperimentRunner], Kind],
    question: Mapping[str, Any],
    setup: Setup,
    control: Control,
    *,
    condensed: Condensed | None = None,
    confirming_runs: int = 0,
    other_rules: Sequence[Rules | None] = (),
) -> Kind:
    """`question` is what the method was asked, beyond the setup. Its answer gains the setup's record."""
    notes, packer = check_inputs(setup.base), InputPacker()
    asked = DecisionManifest(
        command=kind._command,
        question=to_jsonable_python({**question, **_facts(setup, packer)}),
        runs=setup.runs,
        versions=versions() | {name: version(name) for name in ("optuna", "SALib")},
        rule_sources=sources(setup.rules, *other_rules),
    )
    with store_in(control.out, f"`{kind._command}` study") as store, store.claimed(asked) as stored:
        if stored and stored.runs == asked.runs and (finished := _finished(kind, stored, store.folder)):
            return finished
        if long_run := setup.long_run:
            days = (setup.runs - confirming_runs) * setup.days + confirming_runs * long_run.days
            what = (
                f"Up to {setup.runs:,} runs of {setup.days} days, "
                f"but {confirming_runs:,} of them confirm the answer in the long run."
            )
            control.pool.say_how_long(setup.base, days, setup.runs, what)
        manifest = stored or asked
        with control.pool.held() as pool:
            runner = ExperimentRunner(setup, store, manifest, replace(control, pool=pool), packer, condensed)
            found = method(runner)
        runner.finish()
        record = {**_record(runner, asked, packer), **found.record}
        found = replace(found, notes=[*found.notes, *notes], record=record, rule_sources=asked.rule_sources)
        _save(found, manifest.model_copy(update={"runs": asked.runs}), store)
        return found


def _facts(setup: Setup, packer: InputPacker) -> dict[str, Any]:
    """An input file may move, but its content may not change."""
    files = packer.pack(setup.base, setup.rules).files
    return {
        **{name: getattr(setup, name) for name in ("days", "settle_days", "seed")},
        "the confirmation": setup.confirming.heading,
        "the set of rules": fingerprints(setup.rules) or None,
        **{key: value for key, value in plain_values(setup.base).items() if key != "name"},
        **{key: [each.sha256 for each in (file, *file.companions)] for key, file in files.items()},
    }


def _finished(kind: type[Kind], stored: DecisionManifest, folder: Path) -> Kind | None:
    """Its files are left as they are, since the user may have edited them."""
    if stored.answer and all((folder / name).is_file() for name in stored.answer["files"]):
        with suppress(InputError):
            return kind._open(stored.answer, folder)
    return None


def _save(found: Decision, manifest: DecisionManifest, store: Store) -> None:
    """Until all files are written the manifest has no answer, so that it never vouches for a mixture."""
    earlier, manifest.answer = manifest.answer, None
    store.save_manifest(manifest)
    with writing_to(store.folder):
        for path in filter(Path.is_file, store.folder.iterdir()):
            if earlier and earlier["files"].get(path.name) == sha256(path.read_bytes()).hexdigest():
                path.unlink()
    stored: dict[str, Any] = {"facts": {}, "scenarios": {}, "tables": []}
    for_people = {f"{name}.csv": csv_bytes(table) for name, table in tables_of(found).items()}
    for_people[REPORT] = found.report().encode()
    if scenario := getattr(found, "scenario", None):
        for_people[SCENARIO] = scenario.to_toml(store.folder).encode()
    files = {_beside_the_users(store.folder / name, content): content for name, content in for_people.items()}
    for name, value in _values(found).items():
        if isinstance(value, pd.DataFrame):
            stored["tables"].append(name)
            files[f"{_TABLES}/{name}.parquet"] = value.to_parquet(index=False)
        elif isinstance(value, Scenario):
            stored["scenarios"][name] = plain_values(value)
        else:
            stored["facts"][name] = to_jsonable_python(value)
    for name, content in files.items():
        store.save_file(store.folder / name, content)
    manifest.answer = stored | {
        "files": {name: sha256(content).hexdigest() for name, content in files.items()}
    }
    store.save_manifest(manifest)


def _beside_the_users(path: Path, content: bytes) -> str:
    """A file that the user has put there, or edited, stays as it is."""
    return free_name(path, lambda each: each.read_bytes() == content).name


def _record(runner: ExperimentRunner, asked: DecisionManifest, packer: InputPacker) -> dict[str, str]:
    setup = runner.setup
    settled = f", from ports that settled for {setup.settle_days:,} days" if setup.settle_days else ""
    confirmed = f" ({setup.confirming.days} to confirm the answer)" * bool(setup.long_run)
    return {
        "Runs": (
            f"{runner.spent:,} runs of {setup.days:,} days{confirmed}{settled}, of a budget of {setup.runs:,}"
        ),
        "First seed": str(setup.seed),
        **({"Own rules": describe(rules)} if (rules := fingerprints(setup.rules)) else {}),
        **{f"SHA-256 of {path}": file.sha256 for path, file in packer.files.items()},
        "Versions": list_versions(asked.versions),
    }
