"""Opening whatever DraySim has stored."""

from os import PathLike
from pathlib import Path

from draysim.environment.errors import InputError
from draysim.experiments.decisions.calibration.calibrate import Calibration
from draysim.experiments.decisions.optimization.optimize import Optimization
from draysim.experiments.decisions.runner import DecisionManifest
from draysim.experiments.decisions.sensitivity.sensitivity import Sensitivity
from draysim.experiments.execution.store import Store
from draysim.experiments.runs import store as run_store
from draysim.experiments.runs.results import Results
from draysim.experiments.study.manifest import SweepManifest
from draysim.experiments.study.study import Study
from draysim.experiments.study.sweep import Sweep


def load(folder: str | PathLike[str]) -> Results | Sweep | Calibration | Optimization | Sensitivity:
    """Open stored results, of this release or any earlier one.

    Args:
        folder: That of a run; of a sweep, which may be unfinished or still running; or of a finished
            `calibrate`, `optimize` or `sensitivity`.

    Returns:
        The run's `Results`, the `Sweep`, or the `Calibration`, `Optimization` or `Sensitivity`.

    Raises:
        InputError: The folder holds no results, or they are damaged, or of a later format.
    """
    path = Path(folder).expanduser()
    if (path / SweepManifest.file).exists():
        return Sweep(Study(Store(path)))
    if (path / DecisionManifest.file).exists():
        return _answer(path)
    if run_store.holds_run(path):
        return Results(*run_store.load_run(path))
    cause = f"it has no {run_store.MANIFEST} or {SweepManifest.file}" if path.is_dir() else "it is no folder"
    raise InputError(f"{path} holds no results: {cause}. Name a folder that DraySim wrote.")


def _answer(path: Path) -> Calibration | Optimization | Sensitivity:
    stored = DecisionManifest.read(path)
    if stored.answer is None:
        raise InputError(f"`{stored.command}` has not finished in {path}. Repeat the command to resume it.")
    kinds: list[type[Calibration | Optimization | Sensitivity]] = [Calibration, Optimization]
    return next((kind for kind in kinds if kind._command == stored.command), Sensitivity)._open(
        stored.answer, path
    )
