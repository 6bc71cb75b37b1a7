"""The folder of a study. Whatever has its final name is whole, so that it may be stopped at any moment.

runs/c0007-r002/           cell 7, replication 2: metrics.parquet, agents.parquet and the tables kept
failures/c0007-r003.json   an error, beside the scenario that repeats it
"""

import json
import re
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event
from typing import Any, ClassVar, NamedTuple, Self, TypeVar
from uuid import uuid4

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pydantic import BaseModel, ValidationError

from draysim.environment.errors import InputError
from draysim.environment.parties import TERMINAL
from draysim.environment.records.store import weighted
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import KEYS, absolute_path, as_text, relative_path
from draysim.environment.text_files import read_text
from draysim.experiments.execution.calls import Failure
from draysim.experiments.execution.scheduling import KeptPorts, Schedule, Work
from draysim.experiments.execution.task import AGENTS, Outcome, RunTask, SentFile
from draysim.experiments.execution.worker_pool import WorkerPool
from draysim.experiments.output.files import flush_to_disk, leased, writing_to
from draysim.experiments.output.stakeholders import PORT
from draysim.experiments.runs.events import Aftermath
from draysim.experiments.runs.metrics import CARGO, TOTAL_COST, YEARLY, Measured
from draysim.experiments.runs.store import holds_run
from draysim.experiments.runs.sums import Days
from draysim.experiments.runs.versions import model_name
from draysim.experiments.runs.window import DAYS_A_YEAR, ratio

_LOCK, _PARTIAL, _METRICS = ".lease", ".partial", "metrics.parquet"
_RUN_NAME = re.compile(r"c(\d+)-r(\d+)(?:\.json)?")
_FILE_KEYS = [name for name, key in KEYS.items() if key.is_file]
_MOST_NAMED = 6


class Run(NamedTuple):
    cell: int
    """From 0; from 1 in names."""
    replication: int

    def __str__(self) -> str:
        return f"c{self.cell + 1:04}-r{self.replication:03}"


class Manifest(BaseModel):
    """The file that says what a folder's runs are."""

    file: ClassVar[str]
    formats: ClassVar[tuple[str, ...]]
    """Those that it reads. It writes the last."""

    format: str = ""
    versions: dict[str, str]
    rule_sources: dict[str, str] = {}
    """The code and parameters of the user's rules, by fingerprint. They are for people, and are never run."""

    @classmethod
    def read(cls, folder: Path) -> Self:
        path = folder / cls.file
        try:
            stored = json.loads(read_text(path))
            if stored["format"] not in cls.formats:
                raise InputError(
                    f"{path} has format '{stored['format']}', not '{cls.formats[-1]}'. Upgrade DraySim."
                )
            return cls.model_validate(stored).with_paths(lambda file: str(absolute_path(folder, file)))
        except (json.JSONDecodeError, KeyError, TypeError, AttributeError, ValidationError):
            raise InputError(
                f"{path} is damaged. Restore it, or repeat the command in a new folder."
            ) from None

    def with_paths(self, convert: Callable[[Path], str]) -> Self:
        """The tables' paths are stored relative to the folder, so that a project can be moved or copied."""
        raise NotImplementedError

    def differences(self, stored: Self) -> list[str]:
        """In words, what makes this another study than the stored one."""
        raise NotImplementedError


Kind = TypeVar("Kind", bound=Manifest)


def convert_paths(settings: dict[str, Any], convert: Callable[[Path], str]) -> None:
    """Those among some values by key. A key may have a list of values."""
    for key in _FILE_KEYS:
        if isinstance(value := settings.get(key), list):
            settings[key] = [each and convert(Path(each)) for each in value]
        elif value:
            settings[key] = convert(Path(value))


def changed(name: str, old: Any, new: Any) -> str:
    return f"{name} was {as_text(old):.200} and is now {as_text(new):.200}"


@contextmanager
def store_in(out: str | PathLike[str] | None, kind: str) -> Iterator["Store"]:
    """With no folder given, one that goes afterwards."""
    with TemporaryDirectory(prefix="draysim-") if out is None else nullcontext(out) as folder:
        yield Store(Path(folder).expanduser(), kind)


def _with_cargo(metrics: dict[str, float]) -> dict[str, float]:
    """Releases up to 0.7.0 stored it only as the ratio of two other metrics."""
    if CARGO in metrics or (yearly := metrics.get(YEARLY[PORT].name)) is None:
        return metrics
    return metrics | {CARGO: ratio(yearly, DAYS_A_YEAR * metrics[TOTAL_COST])}


class Store:
    def __init__(self, folder: Path, kind: str = "sweep") -> None:
        self.folder, self._kind = folder, kind
        self._check_lock: Callable[[], None] | None = None

    def finished(self) -> list[Run]:
        return self._listed("runs")

    def failed(self) -> list[Run]:
        return sorted(set(self._listed("failures")) - set(self.finished()))

    def _listed(self, kind: str) -> list[Run]:
        names = [path.name for path in self.folder.glob(f"{kind}/c*")]
        return sorted(Run(int(m[1]) - 1, int(m[2])) for m in map(_RUN_NAME.fullmatch, names) if m)

    def table_path(self, run: Run, table: str) -> Path:
        return self.folder / "runs" / str(run) / f"{table}.parquet"

    def failure_path(self, run: Run, suffix: str) -> Path:
        return self.folder / "failures" / f"{run}{suffix}"

    def outcome(self, run: Run) -> Outcome | None:
        """A stored run, less its tables. None if it is damaged."""
        try:
            with pq.ParquetFile(self.table_path(run, "metrics")) as file:
                table = file.read(use_threads=False)
            about = json.loads(table.schema.metadata[b"draysim"])
            metrics = dict(zip(table["metric"].to_pylist(), table["value"].to_numpy().tolist(), strict=True))
            # Earlier releases had one terminal, whose metrics were the port's.
            by_terminal = about.get("terminals", {TERMINAL: metrics})
            by_horizon = {
                name: Measured(Days(*own["days"]), _with_cargo(own["metrics"]), own.get("terminals", {}))
                for name, own in dict(about.get("horizons", {})).items()
            }
            event = Aftermath(*about["event"]) if about.get("event") else None
            notes, seconds = tuple(about["notes"]), about["seconds"]
            return Outcome(_with_cargo(metrics), {}, notes, seconds, by_terminal, by_horizon, event)
        except (OSError, pa.ArrowException, KeyError, TypeError, ValueError):
            return None

    def is_whole(self, run: Run, keep: Sequence[str]) -> bool:
        try:
            for table in (*keep, AGENTS):
                pq.read_metadata(self.table_path(run, table))
        except (OSError, pa.ArrowException):
            return False
        return self.outcome(run) is not None

    def failure(self, run: Run) -> Failure:
        try:
            return Failure(**json.loads(self.failure_path(run, ".json").read_bytes()))
        except (OSError, ValueError, TypeError):
            return Failure("the record of the error is damaged")

    def read(self, run: Run, table: str) -> pd.DataFrame:
        try:
            rows = weighted(table, pd.read_parquet(path := self.table_path(run, table)))
        except (OSError, pa.ArrowException):
            raise InputError(f"{path} is missing or damaged. Repeat the command to mend it.") from None
        return rows.assign(weight=1.0) if table == AGENTS and "weight" not in rows else rows

    def check(self, asked: Kind) -> Kind | None:
        """Refuse a folder that holds anything but this study. Gives the stored manifest, if any."""
        with self._writing():
            if self.folder.is_file():
                raise InputError(f"{self.folder} is a file. Name a folder for the results.")
            if not (self.folder / asked.file).exists():
                if any(self.folder.glob("[!.]*")):
                    what = "a single run" if holds_run(self.folder) else "other files"
                    raise InputError(
                        f"{self.folder} holds {what}, not a {self._kind}. Name a new or empty folder."
                    )
                return None
            stored = asked.read(self.folder)
        if (made_by := model_name(stored.versions)) != model_name():
            raise InputError(
                f"{self.folder} holds runs of another model: {made_by}, and this is {model_name()}. "
                "Name a new folder. That one still opens, with `draysim report` or `ds.load`."
            )
        if found := asked.differences(stored):
            more = f"; and {len(found) - _MOST_NAMED} more" if len(found) > _MOST_NAMED else ""
            raise InputError(
                f"{self.folder} holds another experiment: {'; '.join(found[:_MOST_NAMED])}{more}. "
                "Name a new folder, or undo the change to resume this one."
            )
        return stored

    @contextmanager
    def claimed(self, asked: Kind) -> Iterator[Kind | None]:
        """Keep other writers out. Gives the stored manifest, if any."""
        self.check(asked)
        with ExitStack() as held:
            with self._writing():
                self.folder.mkdir(parents=True, exist_ok=True)
                self._check_lock = held.enter_context(leased(self.folder / _LOCK, f"another {self._kind}"))
            held.callback(setattr, self, "_check_lock", None)
            shutil.rmtree(self.folder / _PARTIAL, ignore_errors=True)  # Left by one that was killed.
            held.callback(shutil.rmtree, self.folder / _PARTIAL, ignore_errors=True)
            yield self.check(asked)  # Again, since another may have come and gone meanwhile.

    def carry_out(
        self,
        tasks: Sequence[RunTask],
        pool: WorkerPool,
        cancel: Event | None,
        progress: Callable[[Work], object],
        received: Callable[[RunTask, Outcome | Failure], Outcome | Failure] = lambda task, result: result,
        kept: KeptPorts | None = None,
    ) -> None:
        """Make the runs, and store each as it ends. Call it while the folder is claimed.

        `progress` is told the work that is left. `received` may change a result, or raise an error to stop.
        """
        inbox = self.folder.absolute() / _PARTIAL / uuid4().hex  # A worker that finds it shares the disk.
        with self._writing():
            inbox.mkdir(parents=True)
        schedule = Schedule([replace(task, folder=str(inbox)) for task in tasks], kept)
        progress(schedule.left)
        with closing(schedule.carry_out(pool, cancel)) as calls:
            for ended in calls if tasks else ():
                for task, result in ended:
                    run = Run(task.cell, task.replication)
                    if isinstance(result, Failure):
                        self._save_failure(run, result, task.inputs.scenario())
                    if isinstance(result := received(task, result), Outcome):
                        self.save_outcome(run, result)
                progress(schedule.left)

    def save_outcome(self, run: Run, outcome: Outcome) -> None:
        about = json.dumps(
            {
                "seconds": outcome.seconds,
                "notes": outcome.notes,
                "terminals": outcome.by_terminal,
                "horizons": {name: own._asdict() for name, own in outcome.by_horizon.items()},
                "event": outcome.aftermath,
            }
        )
        # Two long columns, since fifty short ones take ten times as long to open.
        metrics = pa.table({"metric": list(outcome.metrics), "value": list(outcome.metrics.values())})
        packed = pa.BufferOutputStream()
        pq.write_table(metrics.replace_schema_metadata({"draysim": about}), packed)
        files = {f"{name}.parquet": file for name, file in outcome.tables.items()}
        with self._writing():
            staged = self._stage(
                str(run), files | {_METRICS: SentFile(content=packed.getvalue().to_pybytes())}
            )
            target = self.table_path(run, "metrics").parent
            target.parent.mkdir(exist_ok=True)
            shutil.rmtree(target, ignore_errors=True)  # A damaged run is being replaced.
            staged.rename(target)
            for suffix in (".json", ".toml"):
                self.failure_path(run, suffix).unlink(missing_ok=True)

    def _save_failure(self, run: Run, failure: Failure, scenario: Scenario) -> None:
        file = self.failure_path(run, ".toml")
        self.save_file(file, scenario.to_toml(file.parent).encode())
        self.save_file(self.failure_path(run, ".json"), f"{json.dumps(vars(failure), indent=1)}\n".encode())

    def save_manifest(self, manifest: Manifest) -> None:
        stored = manifest.with_paths(partial(relative_path, self.folder))
        stored.format = manifest.formats[-1]
        self.save_file(self.folder / manifest.file, f"{stored.model_dump_json(indent=1)}\n".encode())

    def save_file(self, path: Path, content: bytes) -> None:
        with self._writing():
            path.parent.mkdir(exist_ok=True)
            (self._stage("file", {path.name: SentFile(content=content)}) / path.name).replace(path)

    def _stage(self, name: str, files: Mapping[str, SentFile]) -> Path:
        assert self._check_lock, "the folder must be claimed"
        self._check_lock()
        staged = self.folder / _PARTIAL / name
        staged.mkdir(parents=True, exist_ok=True)
        for file_name, file in files.items():
            file.move_to(staged / file_name)
            flush_to_disk(staged / file_name)
        return staged

    def _writing(self) -> AbstractContextManager[None]:
        return writing_to(self.folder, "The finished runs are kept, and the same command resumes.")
