"""A study's summary: its runs' metrics as CSV, and as TOML what made them."""

import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import pandas as pd
import tomli_w

from draysim.environment.scenario import Scenario
from draysim.experiments.execution.store import Store
from draysim.experiments.report.answer import Answer, Start
from draysim.experiments.report.policies import Policy
from draysim.experiments.runs.metrics import METRICS
from draysim.experiments.runs.sums import Days
from draysim.experiments.runs.versions import versions
from draysim.experiments.stats.block import WHOLE_RUN, Block
from draysim.experiments.study.study import Study

SHIPPED, PORT = Path(__file__).parent, "three-terminals"


@dataclass(frozen=True, eq=False)
class Summary:
    title: str
    command: str
    version: str
    """Of DraySim, which is raised whenever results change."""
    settle_days: int
    keys: list[str]
    runs: pd.DataFrame
    """A row for each horizon, seed and cell, the baseline first."""

    @classmethod
    def of(cls, sweep_folder: Path, title: str, command: str) -> "Summary":
        """Of a sweep of one base scenario, and the seeds on which all its cells have run."""
        study = Study(Store(sweep_folder))
        manifest, (answer,) = study.manifest, study.answers()
        block = answer.whole
        blocks = [block, *(own for own in answer.horizons if own.days != block.days)]
        runs = pd.concat(table for own in blocks for table in _seeds(own, study.seeds))
        runs[["first_day", "last_day"]] -= manifest.settle_days
        keys = list(block.cells.columns)
        return cls(title, command, manifest.versions["draysim"], manifest.settle_days, keys, runs)

    @classmethod
    def read(cls, path: Path) -> "Summary":
        about = tomllib.loads(path.with_suffix(".toml").read_text("utf-8"))
        return cls(**about, runs=pd.read_csv(path.with_suffix(".csv")))

    def write(self, path: Path) -> None:
        about = {name: getattr(self, name) for name in ("title", "command", "version", "settle_days", "keys")}
        path.with_suffix(".toml").write_text(tomli_w.dumps(about), "utf-8")
        self.runs.round(6).to_csv(path.with_suffix(".csv"), index=False, float_format="%.7g")

    @property
    def is_of_this_version(self) -> bool:
        return self.version == versions()["draysim"]

    @cached_property
    def periods(self) -> dict[str, Block]:
        """By horizon. Their days count from the end of the settling."""
        return {name: self._period(name) for name in self.runs["horizon"].unique()}

    def _period(self, horizon: str) -> Block:
        runs = self.runs[self.runs["horizon"] == horizon].dropna(axis="columns", how="all")
        cells = runs[self.keys].drop_duplicates(ignore_index=True)
        metrics = [name for name in METRICS if name in runs]
        values = runs[metrics].to_numpy(float).reshape(-1, len(cells), len(metrics))
        first_day, last_day = (int(runs[column].iloc[0]) for column in ("first_day", "last_day"))
        return Block(self.title, cells, values, metrics, 0, horizon=horizon, days=Days(first_day, last_day))

    @cached_property
    def conclusion(self) -> str:
        whole = self.periods[WHOLE_RUN]
        port, cells, seeds = Scenario.load(PORT), whole.cells.to_dict("records"), len(whole.values)
        return Answer(
            whole=whole,
            horizons=[block for block in self.periods.values() if block is not whole],
            policy=lambda cell: Policy(
                port.replace({key: cells[cell][key] for key in self.keys}), {}, *whole.days
            ),
            episodes={},
            start=Start.BASELINE,
            settle_days=self.settle_days,
            runs=[seeds] * len(cells),
            planned=seeds,
        ).conclusion


@cache
def shipped() -> dict[str, Summary]:
    """By study, the one with most cells first."""
    found = {path.stem: Summary.read(path) for path in sorted(SHIPPED.glob("*.toml"))}
    return dict(sorted(found.items(), key=lambda item: -len(item[1].periods[WHOLE_RUN].cells)))


def _seeds(block: Block, seeds: Sequence[int]) -> Iterator[pd.DataFrame]:
    if block.baseline:
        raise ValueError("a study must list the baseline's value of each key first")
    cells = block.cells.assign(horizon=block.horizon, first_day=block.days.first, last_day=block.days.last)
    for seed, values in zip(seeds, block.values, strict=True):
        metrics = pd.DataFrame(values, columns=list(block.metrics), index=block.cells.index)
        if metrics.notna().any(axis="columns").all():
            yield cells.assign(seed=seed).join(metrics)
