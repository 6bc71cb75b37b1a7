"""Opening whatever DraySim has stored."""

from os import PathLike
from pathlib import Path

from draysim.environment.errors import InputError
from draysim.experiments.runs import store as run_store
from draysim.experiments.runs.results import Results
from draysim.experiments.sweeps import manifest
from draysim.experiments.sweeps.results import Sweep
from draysim.experiments.sweeps.store import Store


def load(folder: str | PathLike[str]) -> Results | Sweep:
    """Open stored results, of this release or any earlier one.

    Args:
        folder: That of a run, or of a sweep, which may be unfinished or still running.

    Returns:
        The run's `Results`, or the `Sweep`.

    Raises:
        InputError: The folder holds no results, or they are damaged, or of a later format.
    """
    path = Path(folder).expanduser()
    if (path / manifest.MANIFEST).exists():
        return Sweep(Store(path))
    if run_store.holds_run(path):
        return Results(*run_store.load_run(path))
    cause = f"it has no {run_store.MANIFEST} or {manifest.MANIFEST}" if path.is_dir() else "it is no folder"
    raise InputError(f"{path} holds no results: {cause}. Name a folder that DraySim wrote.")
