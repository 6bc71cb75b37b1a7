"""A tab's comparison and grid. One is under way at a time, in worker processes."""

import logging
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from threading import Event, Thread
from time import monotonic
from typing import Any, NamedTuple

from draysim.dashboard.controls import MAIN_LEVERS
from draysim.dashboard.scenarios import Lineup
from draysim.environment.errors import InputError
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import KEYS
from draysim.experiments.loading import load
from draysim.experiments.study.comparison import Comparison, compare
from draysim.experiments.study.manifest import SweepManifest
from draysim.experiments.study.sweep import Sweep, sweep

GRID = {name: KEYS[name].choices for name in MAIN_LEVERS}


class StudySize(NamedTuple):
    """How long each run of a study is, and on which seeds it is run."""

    days: int
    replications: int
    seed: int
    settle_days: int = 0


class Compared(NamedTuple):
    """A comparison, and the scenarios as they were asked for."""

    comparison: Comparison
    lineup: Lineup

    def named_as(self, lineup: Lineup) -> "Compared":
        """Return the comparison under the names that its scenarios have been given since it ran."""
        has_same_names = list(lineup.scenarios) == list(self.lineup.scenarios)
        if has_same_names or not lineup.has_same_scenarios(self.lineup):
            return self
        names = dict(zip(self.lineup.scenarios, lineup.scenarios, strict=True))
        return Compared(Comparison(self.comparison._study.renamed(names)), lineup)


@dataclass
class StudyJob:
    """A study that is under way: how far it has got, and the event that cancels it."""

    title: str
    cancel: Event = field(default_factory=Event)
    ended: int = 0
    runs: int = 0
    seconds_left: float | None = None


class StudyRunner:
    """Runs a tab's studies in the background, and keeps the latest comparison and grid."""

    def __init__(self, scratch: Path, changed: Callable[[], None]) -> None:
        self._scratch, self._changed = scratch, changed
        self._home = Path.cwd()
        self.job: StudyJob | None = None
        self.failure = ""
        self.compared: Compared | None = None
        self.grid: Sweep | None = None
        self.opened = ""
        """The saved sweep that the grid shows, if it is one."""
        self.saved: list[str] = []

    def compare(self, lineup: Lineup, size: StudySize) -> None:
        def work(job: StudyJob) -> None:
            options: dict[str, Any] = size._asdict() | {"baseline": lineup.baseline}
            found = compare(lineup.scenarios, **options, progress=self._tracker(job), cancel=job.cancel)
            str(found)  # Worked out here, and not while drawing.
            self.compared = Compared(found, lineup)

        self._begin("Comparing", work)

    def follow_names(self, lineup: Lineup) -> Compared | None:
        """Return the latest comparison, under its scenarios' present names."""
        latest = self.compared
        named = latest and latest.named_as(lineup)
        if self.compared is latest:
            self.compared = named
        return named

    def run_grid(self, scenario: Scenario, size: StudySize) -> None:
        """Start the grid. If cancelled, it shows the runs that it has, and resumes when asked again."""
        identity = f"{scenario.to_toml()}{size.days} {size.settle_days} {size.seed}"
        out = self._scratch / "grids" / sha256(identity.encode()).hexdigest()[:16]

        def work(job: StudyJob) -> None:
            try:
                options = size._asdict()
                sweep(scenario, GRID, out=out, **options, progress=self._tracker(job), cancel=job.cancel)
            finally:
                if job.ended and out.exists():
                    self._show(out, "")

        self._begin("Running the grid", work)

    def look_for_sweeps(self) -> None:
        self.saved = list(folders_with(SweepManifest.file, self._home))

    def open_sweep(self, name: str) -> None:
        """Show a saved sweep. It must be on the list, since a browser may not name a path."""
        if name not in self.saved:
            raise InputError(f"There is no saved sweep called '{name}'. Choose one from the list.")
        self._begin("Opening the sweep", lambda _: self._show(self._home / name, name))

    def cancel(self) -> None:
        if job := self.job:
            job.cancel.set()

    def _show(self, folder: Path, name: str) -> None:
        stored = load(folder)
        if not isinstance(stored, Sweep):
            raise InputError(f"{name} no longer holds a sweep. Choose another.")
        stored._study.compared()
        str(stored)  # Worked out here, and not while drawing.
        self.grid, self.opened = stored, name

    def _begin(self, title: str, work: Callable[[StudyJob], None]) -> None:
        def carry_out() -> None:
            try:
                work(job)
            except CancelledError:
                pass
            except Exception as error:
                if not isinstance(error, InputError) and not job.cancel.is_set():
                    logging.getLogger(__name__).exception("%s failed", title.lower())
                cause = str(error) if isinstance(error, InputError) else repr(error).partition("\\n")[0]
                self.failure = f"{title} failed: {cause}"
            self.job = None
            self._changed()

        if self.job:
            raise InputError("One experiment is under way. Wait for it, or cancel it.")
        self.job, self.failure = (job := StudyJob(title)), ""
        Thread(target=carry_out, name="draysim-experiment", daemon=True).start()

    def _tracker(self, job: StudyJob) -> Callable[[int, int], None]:
        began, stored = monotonic(), 0

        def track(ended: int, runs: int) -> None:
            nonlocal stored
            if not job.runs:
                stored = ended
            elif ended - stored > 1:
                job.seconds_left = (monotonic() - began) * (runs - ended) / (ended - stored)
            job.ended, job.runs = ended, runs
            self._changed()

        return track


def folders_with(manifest: str, home: Path) -> dict[str, Path]:
    """Find the folders that hold this file, in `home` or up to two levels below. They are sorted by name."""
    found = (path.parent for depth in range(3) for path in home.glob("[!.]*/" * depth + manifest))
    return dict(sorted((folder.relative_to(home).as_posix(), folder) for folder in found))
