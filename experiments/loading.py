"""Opening whatever DraySim has stored."""

from os import PathLike
from pathlib import Path

from draysim.environment.errors import InputError
from draysim.experiments.decisions import folder as decision
from draysim.experiments.decisions.answer import open_answer
from draysim.experiments.decisions.calibration.results import Calibration
from draysim.experiments.decisions.optimization.results import Optimization
from draysim.experiments.decisions.sensitivity.results import Sensitivity
from draysim.experiments.runs import store as run_store
from draysim.experiments.runs.results import Results
from draysim.experiments.sweeps import manifest
from draysim.experiments.sweeps.results import Sweep
from draysim.experiments.sweeps.store import Store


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
    if (path / manifest.MANIFEST).exists():
        return Sweep(Store(path))
    if (path / decision.MANIFEST).exists():
        return _answer(path)
    if run_store.holds_run(path):
        return Results(*run_store.load_run(path))
    cause = f"it has no {run_store.MANIFEST} or {manifest.MANIFEST}" if path.is_dir() else "it is no folder"
    raise InputError(f"{path} holds no results: {cause}. Name a folder that DraySim wrote.")


def _answer(path: Path) -> Calibration | Optimization | Sensitivity:
    stored = decision.read_manifest(path)
    if stored.answer is None:
        raise InputError(f"`{stored.command}` has not finished in {path}. Repeat the command to resume it.")
    match stored.command:
        case "calibrate":
            return open_answer(Calibration, stored.answer, path)
        case "optimize":
            return open_answer(Optimization, stored.answer, path)
    return open_answer(Sensitivity, stored.answer, path)
