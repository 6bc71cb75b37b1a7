"""A stored run whose large tables are read a part at a time, so that its report takes little memory."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from draysim.experiments.runs.results import Results
from draysim.experiments.runs.store import load_run, read_in_parts
from draysim.experiments.runs.sums import BY_DAY


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ResultsOnDisk(Results):
    """Its `tables` are only those of `BY_DAY`, unless they had to be migrated."""

    folder: Path

    @classmethod
    def open(cls, folder: Path) -> "ResultsOnDisk":
        return cls(*load_run(folder, only=BY_DAY), folder=folder)

    def _parts(self, table: str) -> Iterable[pd.DataFrame]:
        return super()._parts(table) if table in self.tables else read_in_parts(self.folder, table)
