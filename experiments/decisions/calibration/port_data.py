"""The files in which a real port is observed, and an account of how they were read."""

from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import file_digest
from os import PathLike
from pathlib import Path
from typing import Self

import pandas as pd

from draysim.environment.errors import InputError
from draysim.environment.inputs.gate_log.transactions import COUNTS
from draysim.environment.inputs.gate_log.visits import GateLog, read_gate_log
from draysim.environment.inputs.table import ColumnReading
from draysim.environment.inputs.targets import Target, read_targets
from draysim.environment.scenario import Scenario
from draysim.experiments.decisions.calibration.observations import (
    MEASURES,
    Distribution,
    Observations,
    SplitLog,
    tally,
    target_band,
    with_moves,
)
from draysim.experiments.decisions.calibration.read_off import read_off, read_off_table
from draysim.experiments.decisions.calibration.terminal import ObservedTerminal
from draysim.experiments.output.formatting import clock, format_number

File = str | PathLike[str] | None


@dataclass(frozen=True)
class PortData:
    """A gate log, a table of targets, or both."""

    gate: ObservedTerminal
    paths: dict[str, Path]
    log: GateLog | None
    targets: list[Target]
    """In their metrics' units, and under the scenario's names for their terminals."""
    target_columns: tuple[ColumnReading, ...]
    notes: list[str]

    @classmethod
    def read(cls, scenario: Scenario, gate_log: File, targets: File, terminal: str | None) -> Self:
        gate = ObservedTerminal.checked(scenario, terminal, has_log=gate_log is not None)
        files = {"gate log": gate_log, "targets": targets}
        paths = {name: _path(file) for name, file in files.items() if file is not None}
        given, on_file, columns = (
            read_targets(paths["targets"], scenario.tables) if "targets" in paths else ([], (), ())
        )
        placed, notes = gate.placed(given, terminal)
        log = read_gate_log(paths["gate log"], scenario.tables, terminal) if "gate log" in paths else None
        return cls(gate, paths, log, placed, columns, [*(log.notes if log else ()), *on_file, *notes])

    def observations(self) -> Observations:
        """Raises `InputError` if the log has too little to be fitted to."""
        return Observations(
            SplitLog.of(self.log, str(self.paths["gate log"])) if self.log else None, self.targets
        )

    def hashes(self) -> dict[str, str]:
        found = {}
        for name, path in self.paths.items():
            with path.open("rb") as file:
                found[f"SHA-256 of the {name}"] = file_digest(file, "sha256").hexdigest()
        return found

    def account(self, known: list[str]) -> tuple[dict[str, pd.DataFrame], list[str]]:
        """What a fit that keeps the `known` keys would start from: tables of text by title, and notes."""
        tables, notes = {}, list(self.notes)
        if self.log:
            tables[f"The columns of {self.paths['gate log']}"] = _columns(self.log.columns)
            tables["What the gate log says"] = pd.DataFrame(
                _log_figures(self.log), columns=["Figure", "Value"]
            )
        if self.targets:
            tables[f"The columns of {self.paths['targets']}"] = _columns(self.target_columns)
            rows = (
                (each.metric, each.terminal, _span(each.low, each.high), _span(*target_band(each)), each.unit)
                for each in self.targets
            )
            tables["The targets"] = pd.DataFrame(
                rows, columns=["Metric", "Terminal", "Value", "Fits from", "Unit"]
            )
        try:
            data = self.observations()
        except InputError as shortfall:
            return tables, [*notes, f"A fit would be refused: {shortfall}"]
        if readings := read_off(self.gate, data, known):
            keys = read_off_table(self.gate.scenario, readings)
            tables["Keys that a fit would take from these data"] = keys.rename(columns=str.capitalize)
        return tables, [*notes, *(data.log.notes if data.log else ())]


def _path(file: str | PathLike[str]) -> Path:
    if not isinstance(file, str | PathLike):
        raise InputError(f"a {type(file).__name__} is no file. Write the table to one, and give its name.")
    return Path(file).expanduser()


def _columns(readings: tuple[ColumnReading, ...]) -> pd.DataFrame:
    return pd.DataFrame(readings, columns=["Header", "Read as", "Values"])


def _span(low: float, high: float) -> str:
    return f"{low:,.6g}" if low == high else f"{low:,.6g} to {high:,.6g}"


def _log_figures(log: GateLog) -> Iterator[tuple[str, str]]:
    visits, dates = log.visits, log.visits["date"]
    yield "Visits", f"{len(visits):,}"
    yield "Working days", f"{dates.nunique():,}, from {dates.min():%Y-%m-%d} to {dates.max():%Y-%m-%d}"
    span = visits["arrived"].fillna(visits["entered"]).quantile([0, 1])
    yield "Earliest and latest truck", " and ".join(map(clock, span))
    counts = (
        f"{count:,} {str(name).replace('_', ' ')}" for name, count in visits[COUNTS].sum().items() if count
    )
    yield "Transactions", ", ".join(counts) or "none completed"
    tallied = tally(with_moves(log))
    for name, measure in MEASURES.items():
        found = Distribution.of(tallied, name)
        if measure.kind != "time" and len(found.values):
            unit, spread = " minutes" * (measure.kind == "duration"), _span(*found.values[[0, -1]])
            yield measure.label, f"{format_number(found.mean)}{unit} on average ({spread})"
        elif measure.kind == "duration":
            yield measure.label, "not in the log"
