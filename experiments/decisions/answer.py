"""What a calibration, a search and a sensitivity analysis have in common when they end."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from hashlib import sha256
from pathlib import Path
from textwrap import fill
from typing import Any, ClassVar, TypeVar

import pandas as pd
import pyarrow as pa
from pydantic_core import to_jsonable_python

from draysim.environment.errors import InputError
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import keys_set
from draysim.environment.scenario.values import plain_value
from draysim.experiments.decisions.folder import DecisionStore
from draysim.experiments.output.spreadsheets import csv_bytes
from draysim.experiments.report.sections import ResultSection

REPORT, SCENARIO = "report.html", "scenario.toml"
_TABLES = "answer"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Answer(ABC):
    """Its fields are what is stored: each a table, a scenario, or something that JSON can hold."""

    _command: ClassVar[str]
    _title: ClassVar[str]

    base: Scenario
    sentences: Sequence[str]
    notes: Sequence[str]
    record: Mapping[str, str]

    def report(self) -> str:
        """Make the report.

        Returns:
            The text of one HTML page that opens offline.
        """
        from draysim.experiments.report.page import sections_page

        return sections_page(
            self._sections(),
            tables_of(self),
            {self.base.name: self.base},
            title=f"{self._title}: {self.base.name}",
            subtitle=self.record["Runs"],
            sentences=self.sentences,
            record=self.record,
            notes=self.notes,
        )

    @abstractmethod
    def _sections(self) -> list[ResultSection]: ...

    def __repr__(self) -> str:
        return "\n".join(fill(line, 100) for line in paragraphs(self))


Kind = TypeVar("Kind", bound=Answer)


def paragraphs(answer: Answer) -> list[str]:
    return [*(f"Note: {note}" for note in answer.notes), *[""] * bool(answer.notes), *answer.sentences]


def _values(answer: Answer) -> dict[str, Any]:
    return {field.name: getattr(answer, field.name) for field in fields(answer)}


def tables_of(answer: Answer) -> dict[str, pd.DataFrame]:
    """By file name less `.csv`: those that have rows."""
    return {
        name.replace("_", "-"): table
        for name, table in _values(answer).items()
        if isinstance(table, pd.DataFrame) and len(table)
    }


def save_answer(answer: Answer, store: DecisionStore) -> dict[str, Any]:
    """Writes its files, and gives what the manifest must hold for it to be opened again."""
    stored: dict[str, Any] = {"facts": {}, "scenarios": {}, "tables": []}
    files = {f"{name}.csv": csv_bytes(table) for name, table in tables_of(answer).items()}
    files[REPORT] = answer.report().encode()
    for name, value in _values(answer).items():
        if isinstance(value, pd.DataFrame):
            stored["tables"].append(name)
            files[f"{_TABLES}/{name}.parquet"] = value.to_parquet(index=False)
        elif isinstance(value, Scenario):
            stored["scenarios"][name] = {key: plain_value(value, key) for key in keys_set(value)}
        else:
            stored["facts"][name] = to_jsonable_python(value)
    if found := getattr(answer, "scenario", None):
        files[SCENARIO] = found.to_toml().encode()
    for name, content in files.items():
        store.save_file(store.folder / name, content)
    return stored | {"files": {name: sha256(content).hexdigest() for name, content in files.items()}}


def open_answer(kind: type[Kind], stored: Mapping[str, Any], folder: Path) -> Kind:
    try:
        scenarios = {name: Scenario().replace(values) for name, values in stored["scenarios"].items()}
        tables = {name: pd.read_parquet(folder / _TABLES / f"{name}.parquet") for name in stored["tables"]}
        return kind(**(stored["facts"] | scenarios | tables))
    except (OSError, pa.ArrowException, KeyError, TypeError):
        raise InputError(f"the answer in {folder} is damaged. Repeat the command to mend it.") from None
