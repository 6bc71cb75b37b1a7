"""Opening whatever DraySim has stored."""

from os import PathLike
from pathlib import Path

from draysim.experiments.results import Results
from draysim.experiments.run_store import load_run


def load(folder: str | PathLike[str]) -> Results:
    """The results saved in a folder."""
    return load_run(Path(folder))
