"""A calibration as it is asked for, with its data read and all of it checked."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from hashlib import sha256
from os import PathLike
from pathlib import Path
from typing import Any, Self

import pandas as pd

from draysim.environment.errors import InputError, blaming
from draysim.environment.files.text import read_bytes
from draysim.environment.scenario.scenario import key_named
from draysim.environment.tables.gate_log.reading import read_gate_log
from draysim.environment.tables.targets import read_targets
from draysim.experiments.decisions.calibration.fitting import (
    Parameter,
    Plan,
    chosen_parameters,
    given_parameters,
)
from draysim.experiments.decisions.calibration.observations import Log, Observations, tally
from draysim.experiments.decisions.calibration.read_off import Reading, read_off
from draysim.experiments.decisions.calibration.terminal import ObservedTerminal
from draysim.experiments.decisions.runner import Condensed
from draysim.experiments.decisions.setup import Point, Ranges, Setup, given_ranges
from draysim.experiments.execution.cases import check_inputs

File = str | PathLike[str] | None


@dataclass(frozen=True)
class Question:
    setup: Setup
    gate: ObservedTerminal
    data: Observations
    readings: Sequence[Reading]
    parameters: Sequence[Parameter]
    plan: Plan
    notes: Sequence[str]
    hashes: dict[str, str]

    @classmethod
    def checked(
        cls,
        setup: Setup,
        gate_log: File,
        targets: File,
        terminal: str | None,
        fit: Ranges | None,
        known: Collection[str],
    ) -> Self:
        if gate_log is None and targets is None:
            raise InputError("there is nothing to fit to. Give a gate log, a table of targets, or both.")
        known = [key_named(key).name for key in ([known] if isinstance(known, str) else known)]
        gate = ObservedTerminal.checked(setup.base, terminal, has_log=gate_log is not None)
        spans = given_ranges(setup, fit or {})
        if both := [key for key in spans if key in known]:
            raise InputError(f"{both[0]} is both set and to be fitted. Leave out one of the two.")
        files = {
            name: _path(file)
            for name, file in (("gate log", gate_log), ("targets", targets))
            if file is not None
        }
        data, notes = _read(files, gate, terminal)
        readings = read_off(gate, data, known)
        with blaming("with the values that were read off the data"):
            start = setup.port_of(Point({key: value for key, value, _ in readings}))
            check_inputs(start)

        plan = Plan.within(setup)
        if spans:
            parameters = given_parameters(start, spans, setup.settle_days + setup.days)
        elif not (parameters := chosen_parameters(gate, start, data, known)):
            raise InputError("no key is usually fitted to these data. Name one with --fit KEY=LOW..HIGH.")
        elif left_out := [each.key for each in parameters[plan.most_keys :]]:
            notes.append(f"With more runs, these keys would be fitted too: {', '.join(left_out)}.")
            parameters = parameters[: plan.most_keys]
        plan.check(setup, len(parameters))
        hashes = {
            f"SHA-256 of the {name}": sha256(read_bytes(path)).hexdigest() for name, path in files.items()
        }
        return cls(setup, gate, data, readings, parameters, plan, notes, hashes)

    @property
    def start(self) -> dict[str, Any]:
        """The values that were read off."""
        return {key: value for key, value, _ in self.readings}

    @property
    def condensed(self) -> Condensed | None:
        return Condensed("tally", "visits", self._tally) if self.data.log else None

    def _tally(self, visits: pd.DataFrame) -> pd.DataFrame:
        visits = visits[visits["day"] >= self.setup.judged_days.first]
        return tally(visits[visits["terminal"] == self.gate.name] if self.gate.name else visits)


def _path(file: str | PathLike[str]) -> Path:
    if not isinstance(file, str | PathLike):
        raise InputError(f"a {type(file).__name__} is no file. Write the table to one, and give its name.")
    return Path(file).expanduser()


def _read(
    files: dict[str, Path], gate: ObservedTerminal, terminal: str | None
) -> tuple[Observations, list[str]]:
    given, on_file = read_targets(files["targets"]) if "targets" in files else ([], ())
    targets, notes = gate.placed(given, terminal)
    notes[:0] = on_file
    if not (path := files.get("gate log")):
        return Observations(None, targets), notes
    log = Log.of(read_gate_log(path, terminal=terminal, tables=gate.scenario.tables), str(path))
    return Observations(log, targets), [*log.notes, *notes]
