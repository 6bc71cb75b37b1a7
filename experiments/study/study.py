"""The one study behind a sweep and a comparison: making its runs, and reading its answer from them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from statistics import median
from threading import Event
from typing import Any, Self

import numpy as np
import pandas as pd

from draysim.environment.errors import InputError, blaming
from draysim.environment.scenario import Scenario
from draysim.experiments.execution.calls import Failure
from draysim.experiments.execution.cases import check_inputs
from draysim.experiments.execution.scheduling import Work, work_in
from draysim.experiments.execution.store import Run, Store
from draysim.experiments.execution.task import AGENTS, Outcome, RunTask
from draysim.experiments.execution.worker_pool import WorkerPool, raise_if_cancelled
from draysim.experiments.output.phrases import listed
from draysim.experiments.report.answer import Answer, Start
from draysim.experiments.report.policies import Policy
from draysim.experiments.report.sections import Section, console_text
from draysim.experiments.runs.metrics import METRICS, Measured
from draysim.experiments.runs.overload import OVERLOADED
from draysim.experiments.runs.sums import Days
from draysim.experiments.runs.window import ADAPTING_DAYS, HORIZONS, days_to_settle, measured_days
from draysim.experiments.stats.block import Block
from draysim.experiments.stats.events import Episode
from draysim.experiments.stats.intervals import Floats
from draysim.experiments.stats.stopping import Width, seeds_to_add, why_so_many, widest
from draysim.experiments.study.axes import SCENARIO, baseline_cell, matching, table_of_cells
from draysim.experiments.study.design import Design, place_of
from draysim.experiments.study.manifest import SweepManifest

Values = Mapping[str, Any]
"""Some varied keys, each with one of its values."""


def run_study(
    design: Design,
    store: Store,
    pool: WorkerPool,
    progress: Callable[[Work, Work], object] | None = None,
    cancel: Event | None = None,
    *,
    stops_at_failure: bool = False,
) -> "Study":
    """Make the runs that the store lacks, batch by batch if the number of seeds was left open.

    `progress` is told what has ended, and what there is in all up to the end of the batch.
    """
    asked = SweepManifest.of(design)
    for cell in design.cells if store.check(asked) is None else ():
        raise_if_cancelled(cancel)
        with blaming(place_of(cell.values)):
            check_inputs(cell.inputs.scenario())
    most = asked.most_replications

    def received(task: RunTask, result: Outcome | Failure) -> Outcome | Failure:
        if stops_at_failure and isinstance(result, Failure):
            raise result.as_error(f"{place_of(design.cells[task.cell].values)}, seed {task.seed}")
        return result

    def tell(total: Work, left: Work) -> object:
        return progress and progress(total.less(left), total)

    with store.claimed(asked) as stored, pool.held(lazily=True) as workers:
        tried = {run for run in store.finished() if store.is_whole(run, asked.keep)}
        manifest = asked.continuing(stored, tried) if stored else asked
        must_say_how_long = design.request.days is None
        while True:
            store.save_manifest(manifest)
            planned = _tasks(design, manifest.replications if most else asked.replications)
            tasks = [task for task in planned if (task.cell, task.replication) not in tried]
            if tasks and must_say_how_long:
                _say_how_long(pool, design, tasks, manifest.replications)
                must_say_how_long = False
            store.carry_out(tasks, workers, cancel, partial(tell, work_in(planned)), received)
            if not most or not (added := seeds_to_add(Study(store).widest, manifest.replications, most)):
                return Study(store)
            tried |= {Run(task.cell, task.replication) for task in tasks}
            manifest = manifest.model_copy(update={"replications": manifest.replications + added})


def _tasks(design: Design, replications: int) -> list[RunTask]:
    """Replication by replication, so that a study that is cut short is still balanced."""
    return [
        RunTask(
            k,
            r,
            c.inputs,
            int(design.request.seed) + r - 1,
            design.days,
            design.keep,
            c.settling,
            c.new_decisions,
            costs_events=True,
        )
        for r in range(1, replications + 1)
        for k, c in enumerate(design.cells)
    ]


def _say_how_long(pool: WorkerPool, design: Design, tasks: Sequence[RunTask], replications: int) -> None:
    def days_of(work: Work) -> int:
        return work.runs * design.days + work.settlings * design.settle_days

    left, may_follow = work_in(tasks), max(0, (design.most_replications or 0) - replications)
    settling = f", after {design.settle_days} days of settling" * bool(design.settle_days)
    what = f"{left.runs:,} runs of {design.days} days{settling}."
    more_days = may_follow * days_of(work_in(_tasks(design, 1)))
    pool.say_how_long(tasks[0].inputs.scenario(), days_of(left), left.runs, what, more_days)


def common_seeds(finished: Mapping[int, set[int]]) -> set[int]:
    """Of each cell's replications, those that all have. A cell that would leave too few is passed over."""
    fullest, *others = sorted(filter(None, finished.values()), key=len, reverse=True) or [set()]
    common, least = fullest, median(map(len, (fullest, *others))) // 2 or 1
    for own in others:
        common = common & own if len(common & own) >= least else common
    return common


class Study:
    """The runs that were in the store when it was opened. Each is read when it is first needed."""

    def __init__(self, store: Store) -> None:
        self.store, self.manifest = store, SweepManifest.read(store.folder)
        self.finished, self.failed = (
            [run for run in runs if 0 <= run.cell < len(self.manifest.cells) and run.replication > 0]
            for runs in (store.finished(), store.failed())
        )
        self._held: dict[tuple[Run, str], pd.DataFrame] = {}

    def hold(self) -> Self:
        """Read everything, so that the folder may go."""
        tables = (*self.manifest.keep, AGENTS)
        self._held = {(run, name): self.store.read(run, name) for run in self.outcomes for name in tables}
        return self

    def renamed(self, names: Mapping[str, str]) -> Self:
        """A comparison, with new names for its scenarios."""
        other = copy(self)
        other.manifest = self.manifest.renamed(names)
        for derived in ("cells", "scenarios", "summary", "_usual_answers"):
            vars(other).pop(derived, None)
        return other

    @cached_property
    def cells(self) -> pd.DataFrame:
        return table_of_cells(self.manifest.cells)

    @cached_property
    def scenarios(self) -> Mapping[str, Scenario]:
        return {name: Scenario().replace(base.settings) for name, base in self.manifest.scenarios.items()}

    @cached_property
    def outcomes(self) -> dict[Run, Outcome]:
        return {run: outcome for run in self.finished if (outcome := self.store.outcome(run))}

    @cached_property
    def summary(self) -> pd.DataFrame:
        rows = [{**outcome.metrics, "run_seconds": outcome.seconds} for outcome in self.outcomes.values()]
        measured = pd.DataFrame(rows, columns=None if rows else [*METRICS, "run_seconds"], dtype=float)
        return self.named(list(self.outcomes)).join(measured)

    def named(self, runs: Sequence[Run]) -> pd.DataFrame:
        replications = np.array([run.replication for run in runs], dtype=np.int64)
        table = self.cells.iloc[[run.cell for run in runs]].reset_index(drop=True)
        return table.assign(replication=replications, seed=self.manifest.seed + replications - 1)

    def table_of(self, runs: Sequence[Run], name: str) -> pd.DataFrame:
        frames = [self._held[run, name] if self._held else self.store.read(run, name) for run in runs]
        named = self.named(runs).drop(columns="seed")
        named = named.loc[named.index.repeat([len(frame) for frame in frames])].reset_index(drop=True)
        return pd.concat([named, pd.concat(frames, ignore_index=True)], axis=1)

    @cached_property
    def _replications(self) -> Mapping[int, set[int]]:
        """Those that each cell has finished."""
        found = defaultdict(set)
        for cell, replication in self.outcomes:
            found[cell].add(replication)
        return found

    @cached_property
    def _common(self) -> list[int]:
        return sorted(common_seeds(self._replications))

    @property
    def seeds(self) -> list[int]:
        """Those on which the cells are compared."""
        return [self.manifest.seed + replication - 1 for replication in self._common]

    def _compared_runs(self, cell: int) -> list[Run]:
        """Every figure is of the same seeds, so a cell has all of them or none."""
        return [Run(cell, r) for r in self._common] if self._replications[cell] >= {*self._common} else []

    def _table(self, cells: Sequence[int], name: str, row: int) -> pd.DataFrame | None:
        runs = self._compared_runs(cells[row])
        return self.table_of(runs, name) if runs and name in (*self.manifest.keep, AGENTS) else None

    def _runs(self, cells: Sequence[int]) -> dict[tuple[int, int], Outcome]:
        """By the replication's row of a block, and the cell's."""
        return {
            (k, row): self.outcomes[run]
            for row, cell in enumerate(cells)
            for k, run in enumerate(self._compared_runs(cell))
        }

    def _values(self, cells: int, runs: Mapping[tuple[int, int], Measured]) -> tuple[Floats, list[str]]:
        metrics = [name for name in METRICS if name in next((run.metrics for run in runs.values()), METRICS)]
        values = np.full((len(self._common) or 1, cells, len(metrics)), np.nan)
        for place, run in runs.items():
            values[place] = [run.metrics.get(name, np.nan) for name in metrics]
        return values, metrics

    def block(self, cells: pd.DataFrame, name: str = "", baseline: int = 0) -> Block:
        """Of some rows of `cells`, over all their measured days."""
        manifest, numbers = self.manifest, list(cells.index)
        warmup_days = manifest.scenarios[manifest.base_name(numbers[baseline])].settings["warmup_days"]
        days = measured_days(manifest.days, warmup_days, manifest.settle_days)
        outcomes = self._runs(numbers)
        runs = {place: Measured(days, run.metrics) for place, run in outcomes.items()}
        values, metrics = self._values(len(cells), runs)
        # The release that did not measure overload did not round to whole weeks either.
        if OVERLOADED not in metrics:
            days = Days(min(warmup_days, manifest.days // 2) + 1, days.last)
        return Block(
            name,
            cells,
            values,
            metrics,
            baseline,
            is_grid=manifest.samples is None,
            days=days,
            table=partial(self._table, numbers),
            terminals={place: run.by_terminal for place, run in outcomes.items()},
        )

    def _horizons(self, whole: Block) -> Iterator[Block]:
        outcomes = self._runs(list(whole.cells.index))
        for name in HORIZONS:
            if runs := {
                place: run.by_horizon[name] for place, run in outcomes.items() if name in run.by_horizon
            }:
                values, metrics = self._values(len(whole.cells), runs)
                # A pile-up that shows only later had begun by then.
                own = values[:, :, metrics.index(OVERLOADED)]
                np.maximum(own, whole.of(OVERLOADED), out=own)
                days = runs.get((0, whole.baseline), next(iter(runs.values()))).days
                terminals = {place: run.terminals for place, run in runs.items()}
                yield replace(
                    whole, values=values, metrics=metrics, horizon=name, days=days, terminals=terminals
                )

    def answers(self, baseline: Values | None = None) -> list[Answer]:
        """One for each base scenario. If nothing else was varied, one in which those are the cells."""
        return self._answers(dict(baseline)) if baseline else self._usual_answers

    @cached_property
    def _usual_answers(self) -> list[Answer]:
        return self._answers({})

    def _answers(self, chosen: dict[str, Any]) -> list[Answer]:
        keys = [key for key in self.cells.columns if key != SCENARIO and self.cells[key].nunique() > 1]
        bases = self.manifest.scenarios
        matching(self.cells, chosen)
        if keys and SCENARIO in self.cells:
            parts = {name: self.cells[self.cells[SCENARIO] == name] for name in bases}
            chosen.pop(SCENARIO, None)
        else:
            parts, keys = {next(iter(bases)): self.cells} if len(self.cells) > 1 else {}, keys or [SCENARIO]
        answers = []
        for name, cells in parts.items():
            baseline = baseline_cell(cells, chosen, bases[name].settings | bases[name].own_values)
            answers.append(self._answer(self.block(cells[keys], name, list(cells.index).index(baseline))))
        return answers

    def _answer(self, whole: Block) -> Answer:
        manifest, cells = self.manifest, list(whole.cells.index)
        start, episodes = self._start(whole), {}
        events = list(map(manifest.events_of, cells))
        for row, cell in enumerate(cells):
            if events[row]:
                runs = (self.outcomes[run].aftermath for run in self._compared_runs(cell))
                episodes[row] = Episode(events[row], list(filter(None, runs)))

        policy_day, base = 1 if start is Start.OWN_POLICY else manifest.settle_days + 1, whole.baseline
        adapting_days = (
            days_to_settle(self._policy(cells, base).scenario) if policy_day == 1 else ADAPTING_DAYS
        )

        def with_events(block: Block) -> Block:
            felt = {row for row, own in episodes.items() if own.is_felt_on(block.days)}
            differing = (row for row in block.alternatives if events[row] != events[block.baseline])
            return replace(
                block,
                policy_day=policy_day,
                adapting_days=adapting_days,
                one_off=frozenset(row for row in differing if row in felt or block.baseline in felt),
                has_event=block.baseline in felt,
            )

        return Answer(
            whole=with_events(whole),
            horizons=list(map(with_events, self._horizons(whole))),
            policy=partial(self._policy, cells),
            episodes=episodes,
            start=start,
            settle_days=manifest.settle_days,
            runs=[len(self._replications[cell]) for cell in cells],
            planned=manifest.replications,
        )

    def _policy(self, cells: Sequence[int], row: int) -> Policy:
        return self.manifest.policy_of(cells[row], self.scenarios[self.manifest.base_name(cells[row])])

    def _start(self, whole: Block) -> Start:
        """A comparison names the scenario under which all settled. A sweep settles each by itself."""
        manifest, cell = self.manifest, int(whole.cells.index[whole.baseline])
        if manifest.settles_alone or (SCENARIO in whole.cells and manifest.baseline is None):
            return Start.OWN_POLICY
        base = manifest.scenarios[manifest.base_name(cell)]
        settled = {SCENARIO: manifest.base_name(cell)} | base.settings | base.own_values
        is_baseline = all(settled.get(key) == value for key, value in manifest.cells[cell].items())
        return Start.BASELINE if is_baseline else Start.BASE_SCENARIO

    def compared(self, baseline: Values | None = None) -> list[Answer]:
        if answers := self.answers(baseline):
            return answers
        raise InputError("the sweep has one cell, and so nothing to compare. Give a key two values or more.")

    @property
    def widest(self) -> Width | None:
        """Of the differences in total cost, over all the measured days and in each horizon."""
        return widest(block for answer in self.answers() for block in (answer.whole, *answer.horizons))

    @property
    def warnings(self) -> list[str]:
        """Of a port that does not keep up."""
        if not (answers := self.answers()):
            return self.block(self.cells).backlog_warnings
        return [
            f"{answer.whole.name}. " * (len(answers) > 1) + warning
            for answer in answers
            for warning in answer.backlog_warnings
        ]

    @property
    def notes(self) -> list[str]:
        """Which runs are missing, why there are so many seeds, and what you should know about the inputs."""
        manifest, whose = self.manifest, defaultdict[str, dict[str, None]](dict)
        for run, outcome in self.outcomes.items():
            for note in outcome.notes:
                whose[note][manifest.base_name(run.cell)] = None
        notes = [
            f"In {listed(list(names))}: " * (len(names) < len(manifest.scenarios)) + note
            for note, names in whose.items()
        ]
        if OVERLOADED not in self.summary:
            notes.append(
                "An earlier release made this sweep. Its costs leave out drivers' time and all waiting."
            )
        planned = len(self.cells) * manifest.replications
        if most := manifest.most_replications:
            is_whole = len(self.finished) + len(self.failed) >= planned
            notes.insert(0, why_so_many(self.widest, manifest.replications, most, is_batch_whole=is_whole))
        if (missing := planned - len(self.outcomes)) > 0:
            counts = {"failed": len(self.failed), "damaged on disk": len(self.finished) - len(self.outcomes)}
            causes = "".join(f", {count:,} {cause}" for cause, count in counts.items() if count)
            notes.insert(
                0, f"{missing:,} of {planned:,} runs are missing{causes}. Repeat the sweep to add them."
            )
        return [*notes, *manifest.notes]

    def __str__(self) -> str:
        """The answer in words, as the brief has it."""
        sections = []
        for answer in (answers := self.answers()):
            lead, *rest = answer.sections
            lead = replace(lead, heading=lead.heading + f": {answer.whole.name}" * (len(answers) > 1))
            sections += [Section("", "\n".join(answer.alerts)), lead, *rest]
        if not answers:
            sections = [
                Section("", "\n".join([*self.warnings, "There is one cell, and so nothing to compare."]))
            ]
        return console_text([*sections, Section("", "\n".join(f"Note: {note}" for note in self.notes))])
