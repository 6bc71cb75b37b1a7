"""A calibration as it is asked for, with its data read and all of it checked."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

from draysim.environment.errors import InputError, blaming
from draysim.environment.scenario.scenario import key_named
from draysim.experiments.decisions.calibration.fitting import (
    FitPlan,
    Parameter,
    chosen_parameters,
    given_parameters,
)
from draysim.experiments.decisions.calibration.observations import Observations, tally
from draysim.experiments.decisions.calibration.port_data import File, PortData
from draysim.experiments.decisions.calibration.read_off import Reading, read_off
from draysim.experiments.decisions.calibration.terminal import ObservedTerminal
from draysim.experiments.decisions.runner import Condensed
from draysim.experiments.decisions.setup import Point, Ranges, Setup, given_ranges
from draysim.experiments.execution.cases import check_inputs


@dataclass(frozen=True)
class Question:
    setup: Setup
    gate: ObservedTerminal
    data: Observations
    readings: Sequence[Reading]
    parameters: Sequence[Parameter]
    plan: FitPlan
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
        spans = given_ranges(setup, fit or {})
        if both := [key for key in spans if key in known]:
            raise InputError(f"{both[0]} is both set and to be fitted. Leave out one of the two.")
        files = PortData.read(setup.base, gate_log, targets, terminal)
        gate, data = files.gate, files.observations()
        notes = [*files.notes, *(data.log.notes if data.log else ())]
        readings = read_off(gate, data, known)
        with blaming("with the values that were read off the data"):
            start = setup.port_of(Point({key: value for key, value, _ in readings}))
            check_inputs(start)

        plan = FitPlan.within(setup)
        if spans:
            parameters = given_parameters(start, spans, setup.settle_days + setup.days)
        elif not (parameters := chosen_parameters(gate, start, data, known)):
            raise InputError("no key is usually fitted to these data. Name one with --fit KEY=LOW..HIGH.")
        elif left_out := [each.key for each in parameters[plan.most_keys :]]:
            notes.append(f"With more runs, these keys would be fitted too: {', '.join(left_out)}.")
            parameters = parameters[: plan.most_keys]
        plan.check(setup, len(parameters))
        return cls(setup, gate, data, readings, parameters, plan, notes, files.hashes())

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
