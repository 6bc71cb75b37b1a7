"""The folder of a calibration, a search or a sensitivity analysis.

decision.json   the question, the points tried, and at the end the answer
runs/           as in a sweep's folder; a run's cell is the number of its point
answer/         the answer's tables
report.html, scenario.toml and the tables as CSV are for people, and are never read.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

from pydantic import ConfigDict

from draysim.experiments.execution.store import Manifest, changed, convert_paths


class DecisionManifest(Manifest):
    """The first format had absolute paths, and no confirmation in the long run."""

    model_config = ConfigDict(ser_json_inf_nan="constants")
    file = "decision.json"
    formats = ("draysim-decision/1", "draysim-decision/2")

    command: str
    """`calibrate`, `optimize` or `sensitivity`."""
    question: dict[str, Any]
    """All that decides the answer, but for the budget. Input files are given by their hashes."""
    runs: int
    points: list[dict[str, Any]] = []
    answer: dict[str, Any] | None = None

    def with_paths(self, convert: Callable[[Path], str]) -> Self:
        moved = self.model_copy(deep=True)
        for settings in moved.answer["scenarios"].values() if moved.answer else ():
            convert_paths(settings, convert)
        return moved

    def differences(self, stored: Self) -> list[str]:
        if stored.command != self.command:
            return [f"it holds the results of `{stored.command}`"]
        old, new = stored.question, self.question
        return [
            changed(name, old.get(name), new.get(name))
            for name in old | new
            if old.get(name) != new.get(name)
        ]

    def file_of(self, name: str) -> str | None:
        """What the answer's file is called. It has a number if the user has a file of that name."""
        files = self.answer["files"] if self.answer else ()
        return next((each for each in files if Path(each).match(name.replace(".", "*."))), None)
