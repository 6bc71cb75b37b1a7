"""An experiment's folder. Whatever has its final name is whole, so that it may be stopped at any moment.

runs/c0007-r002/           cell 7, replication 2: metrics.parquet, agents.parquet and the tables kept
failures/c0007-r003.json   an error, beside the scenario that repeats it
"""

import json
import re
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple
from uuid import uuid4

import pyarrow as pa
import pyarrow.parquet as pq

from draysim.environment.errors import InputError
from draysim.environment.parties import TERMINAL
from draysim.environment.scenario import Scenario
from draysim.experiments.execution.calls import Failure
from draysim.experiments.execution.sent_files import SentFile
from draysim.experiments.execution.task import AGENTS, Outcome, Task
from draysim.experiments.output.locks import locked
from draysim.experiments.output.new_files import flush_to_disk, writing_to
from draysim.experiments.runs.metrics import Measured
from draysim.experiments.runs.store import holds_run
from draysim.experiments.runs.sums import Days
from draysim.experiments.runs.versions import model_name

_LOCK, _PARTIAL, _METRICS = ".sweep", ".partial", "metrics.parquet"
_RUN_NAME = re.compile(r"c(\d+)-r(\d+)(?:\.json)?")
_MOST_NAMED = 6


class Run(NamedTuple):
    cell: int
    """From 0; from 1 in names."""
    replication: int

    def __str__(self) -> str:
        return f"c{self.cell + 1:04}-r{self.replication:03}"


def _no_lock_to_check() -> None:
    pass


class RunStore:
    def __init__(self, folder: Path, kind: str) -> None:
        self.folder, self._kind = folder, kind
        self._check_lock: Callable[[], None] = _no_lock_to_check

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
                name: Measured(Days(*own["days"]), own["metrics"])
                for name, own in dict(about.get("horizons", {})).items()
            }
            return Outcome(metrics, {}, tuple(about["notes"]), about["seconds"], by_terminal, by_horizon)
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

    def check_same_model(self, versions: dict[str, str]) -> None:
        if (made_by := model_name(versions)) != model_name():
            raise InputError(
                f"{self.folder} holds runs of another model: {made_by}, and this is {model_name()}. "
                "Name a new folder. That one still opens, with `draysim report` or `ds.load`."
            )

    def check_no_differences(self, found: Sequence[str]) -> None:
        """From what the stored experiment and the one asked for differ in."""
        if found:
            more = f"; and {len(found) - _MOST_NAMED} more" if len(found) > _MOST_NAMED else ""
            raise InputError(
                f"{self.folder} holds another experiment: {'; '.join(found[:_MOST_NAMED])}{more}. "
                "Name a new folder, or undo the change to resume this one."
            )

    def check_unused(self) -> None:
        if self.folder.is_file():
            raise InputError(f"{self.folder} is a file. Name a folder for the results.")
        if self.folder.is_dir() and any(not path.name.startswith(".") for path in self.folder.iterdir()):
            what = "a single run" if holds_run(self.folder) else "other files"
            raise InputError(f"{self.folder} holds {what}, not a {self._kind}. Name a new or empty folder.")

    @contextmanager
    def locked(self) -> Iterator[None]:
        with ExitStack() as held:
            with self._writing():
                self.folder.mkdir(parents=True, exist_ok=True)
                self._check_lock = held.enter_context(locked(self.folder / _LOCK, f"another {self._kind}"))
            shutil.rmtree(self.folder / _PARTIAL, ignore_errors=True)  # Left by one that was killed.
            held.callback(shutil.rmtree, self.folder / _PARTIAL, ignore_errors=True)
            try:
                yield
            finally:
                self._check_lock = _no_lock_to_check

    def new_inbox(self) -> Path:
        """For workers' large files, while the lock is held. A worker that finds it shares the disk."""
        inbox = self.folder.absolute() / _PARTIAL / uuid4().hex
        with self._writing():
            inbox.mkdir(parents=True)
        return inbox

    def save(self, task: Task, result: Outcome | Failure) -> None:
        if isinstance(result, Failure):
            self.save_failure(Run(task.cell, task.replication), result, task.inputs.scenario())
        else:
            self.save_outcome(Run(task.cell, task.replication), result)

    def save_outcome(self, run: Run, outcome: Outcome) -> None:
        about = json.dumps(
            {
                "seconds": outcome.seconds,
                "notes": outcome.notes,
                "terminals": outcome.by_terminal,
                "horizons": {name: own._asdict() for name, own in outcome.by_horizon.items()},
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

    def save_failure(self, run: Run, failure: Failure, scenario: Scenario) -> None:
        self.save_file(self.failure_path(run, ".toml"), scenario.to_toml().encode())
        self.save_file(self.failure_path(run, ".json"), f"{json.dumps(vars(failure), indent=1)}\n".encode())

    def save_file(self, path: Path, content: bytes) -> None:
        with self._writing():
            path.parent.mkdir(exist_ok=True)
            (self._stage("file", {path.name: SentFile(content=content)}) / path.name).replace(path)

    def _stage(self, name: str, files: Mapping[str, SentFile]) -> Path:
        self._check_lock()
        staged = self.folder / _PARTIAL / name
        staged.mkdir(parents=True, exist_ok=True)
        for file_name, file in files.items():
            file.move_to(staged / file_name)
            flush_to_disk(staged / file_name)
        return staged

    def _writing(self) -> AbstractContextManager[None]:
        return writing_to(self.folder, "The finished runs are kept, and the same command resumes.")
