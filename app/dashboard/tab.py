"""All that belongs to one browser tab: its model, its files, its comparison and what it is looking at."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from draysim.dashboard.controls import Refusal, named_terminals, typed_value
from draysim.dashboard.permalinks import Bookmark
from draysim.dashboard.scenarios import Lineup, SavedScenarios
from draysim.dashboard.session import BaselineRun, Session, opening_day
from draysim.dashboard.size_limits import most_opening_days
from draysim.dashboard.snapshot import Snapshot
from draysim.dashboard.studies import StudyRunner
from draysim.dashboard.uploads import File, Uploads, scenario_receipts, table_receipts
from draysim.dashboard.views.cards import Choices
from draysim.dashboard.views.compare_view import study_size
from draysim.environment.errors import InputError, suggest
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import split_key
from draysim.environment.scenario.named_terminals import check_known
from draysim.environment.scenario.scenario import key_named, preset_names
from draysim.experiments.runs.differences import differences
from draysim.experiments.runs.model import PortModel


class Notice(NamedTuple):
    """What came of an upload or a link. It is shown until it is closed, or another port is opened."""

    title: str = ""
    lines: Sequence[str] = ()
    is_of_tables: bool = False


class Tab:
    """The state of one browser tab. A bad request raises `InputError`, and leaves the run as it was."""

    def __init__(self, scenario: Scenario, seed: int, changed: Callable[[], None]) -> None:
        self.served = scenario
        self.session = Session(scenario, seed, changed, self._keep_baseline)
        self.uploads = Uploads(scenario)
        self.runner = StudyRunner(self.uploads.folder, changed)
        self.saved = SavedScenarios.of(scenario)
        self.choices = Choices()
        self.refusals: Mapping[str, Refusal] = {}
        self.notice = Notice()
        self.link_note = ""
        """What the page's address holds, if the dashboard writes it."""
        self._baseline_run = BaselineRun(lambda: None if self.session.playing else changed())
        """The baseline asks for no redraw while the port plays, since each day then brings one anyway."""
        self._ports = {name: name for name in preset_names()} | {scenario.name: scenario}
        self.port_name = scenario.name

    def start(self, *, warm_up: bool = True) -> None:
        self.session.start()
        self._baseline_run.start()
        if warm_up:
            self.warm_up()

    def close(self) -> None:
        self.session.close()
        self._baseline_run.close()
        self.runner.cancel()
        self.uploads.close()

    @property
    def port_names(self) -> list[str]:
        """The presets, and the scenarios that this tab was given."""
        return list(self._ports)

    @property
    def baseline(self) -> Scenario:
        return self.saved.baseline

    @property
    def lineup(self) -> Lineup:
        return self.saved.lineup(self.session.draft.policy)

    @property
    def bookmark(self) -> Bookmark:
        session = self.session
        return Bookmark(session.draft, self.saved, session.seed, session.last_day, self.choices)

    def baseline_beside(self, snapshot: Snapshot, seed: int) -> Snapshot | None:
        """Return the baseline as far as it has got, if it is another run. It pauses during a fast-forward."""
        baseline = self.baseline
        if not (snapshot.day and differences(baseline, snapshot.scenario)):
            return None
        return self._baseline_run.snapshot(
            baseline, seed, snapshot.day, advance=not self.session.is_fast_forwarding
        )

    def _keep_baseline(self, model: PortModel) -> None:
        """Copy a model that is about to part from the baseline, which then need not start again at day 1."""
        if model.port.scenario == self.baseline:
            self._baseline_run.branch_from(model)

    def choose(self, name: str, value: Any) -> None:
        self.choices = Choices(self.choices | {name: value})
        if value in ("Compare", "grid"):
            self.runner.look_for_sweeps()

    def warm_up(self) -> None:
        self.session.run_to(opening_day(self.session.draft.scenario))

    def reset(self, seed: int | None = None) -> None:
        """Go back to day 0, with every control as it now stands."""
        self._restart(self.session.draft.policy, seed)

    def go_to(self, bookmark: Bookmark, notes: Sequence[str]) -> None:
        """Open a link's bookmark, and repeat its run for as many days as a port may run on opening."""
        self.session.replay(bookmark.draft, bookmark.seed)
        self.saved, self.choices = bookmark.saved, Choices()
        for name, value in bookmark.choices.items():
            self.choose(name, value)
        self._list_port(bookmark.draft.start)
        if (day := min(bookmark.day, most_opening_days(bookmark.draft.scenario))) < bookmark.day:
            notes = [
                *notes,
                f"The link was made on day {bookmark.day:,}, and opens on day {day}. Run on from there.",
            ]
        self.notice = Notice("About this link", notes)
        self.session.run_to(day)

    def open_port(self, name: str) -> None:
        if name not in self._ports:
            raise InputError(f"There is no port called '{name}'. {suggest(name, self._ports)}")
        source = self._ports[name]
        self._open(name, source if isinstance(source, Scenario) else Scenario.load(source))

    def open_scenario(self, files: Sequence[File]) -> None:
        """Open uploaded files, of which one is the scenario and any others are tables that it names."""
        scenarios = [file for file in files if file.name.lower().endswith(".toml") or len(files) == 1]
        if len(scenarios) != 1:
            raise InputError(
                f"{len(scenarios)} of those files are scenarios. Choose one .toml, and its tables."
            )
        tables = self.uploads.tables([file for file in files if file not in scenarios])
        name, scenario = scenarios[0].name, self.uploads.scenario(scenarios[0])
        self._open(name, scenario)
        self._ports[name] = scenario
        lines = [*scenario_receipts(name, scenario), *table_receipts(self.session.snapshot, tables)]
        self.notice = Notice("Your upload", lines, is_of_tables=bool(tables))

    def open_customers(self, file: File) -> None:
        tables = self.uploads.tables([file])
        scenario = self.session.draft.policy.replace({"customers.file": tables[0]})
        self._restart(scenario)
        if not self.saved.is_pinned:
            self.share_customers()
        self.notice = Notice("Your upload", table_receipts(self.session.snapshot, tables), is_of_tables=True)
        self.warm_up()

    def share_customers(self) -> None:
        self.saved = self.saved.with_customers_of(self.session.draft.policy)

    def close_notice(self) -> None:
        self.notice = Notice()

    def load(self, name: str) -> None:
        scenario = self.saved.named(name)
        self._restart(scenario)
        self._list_port(scenario)
        self.close_notice()
        self.choose("mode", "pair")
        self.warm_up()

    def keep(self, saved: SavedScenarios) -> None:
        """Replace the saved scenarios. Their list stays on show, even if there is now nothing to compare."""
        self.saved = saved
        self.choose("mode", "pair")

    def compare(self) -> None:
        self.runner.compare(self.lineup, study_size(self.choices, "pair", self.session.seed))
        self.choose("mode", "pair")

    def run_grid(self) -> None:
        self.runner.run_grid(self.session.draft.policy, study_size(self.choices, "grid", self.session.seed))
        self.choose("mode", "grid")

    def open_sweep(self, name: str) -> None:
        if name:
            self.runner.open_sweep(name)
            self.choose("mode", "grid")

    def set(self, name: str, typed: str | bool) -> None:
        """Move a control. A refusal is kept to be shown beside it, and is tried again with its neighbours.

        So shares that must add up to 1 can be typed one at a time.
        """
        table = key_named(name).name.rpartition(".")[0]
        if own := split_key(name):  # A control cannot add a terminal.
            known = named_terminals(self.session.draft.policy).values()
            check_known(own[0], list(known))
        others = {key: refusal for key, refusal in self.refusals.items() if key != name}
        beside = {key: refusal.value for key, refusal in others.items() if key.rpartition(".")[0] == table}
        for attempt in (beside | {name: typed}, {name: typed})[0 if beside else 1 :]:
            try:
                self._change(attempt)
            except InputError as mistake:
                self.refusals = others | {name: Refusal(typed, self.uploads.without_paths(str(mistake)))}
            else:
                self.refusals = {key: refusal for key, refusal in others.items() if key not in attempt}
                return

    def _change(self, typed: Mapping[str, str | bool]) -> None:
        values: dict[str, Any] = {}
        for name, value in typed.items():
            key = key_named(name)
            if name in ("changes", "shocks") or (key.is_file and value != ""):
                raise InputError(f"{name} cannot be typed here. Upload a file.")
            if value == "" and not key.is_optional and key.field.annotation is not str:
                raise InputError(f"{name} needs a value. Type one.")
            parsed = typed_value(value, key) if isinstance(value, str) and value else value
            values[name] = value if isinstance(parsed, dict) else parsed  # A table would pass for more keys.
        self.session.change(values)
        if self.choices.get("view") != "Compare" and not self.runner.job:
            self.choose("mode", None)  # Compare will open on what this changes.

    def _open(self, name: str, scenario: Scenario) -> None:
        self._restart(scenario)
        self.port_name = name
        if not self.saved.is_pinned:
            self.saved = SavedScenarios.of(scenario)
        self.close_notice()
        self.warm_up()

    def _list_port(self, scenario: Scenario) -> None:
        """Select the listed port of which this scenario is a variant, or else add it to the list."""
        names = {getattr(port, "name", port): name for name, port in self._ports.items()}
        self.port_name = names.get(scenario.name, scenario.name)
        self._ports.setdefault(self.port_name, scenario)

    def _restart(self, scenario: Scenario, seed: int | None = None) -> None:
        self.session.restart(scenario, self.session.seed if seed is None else seed)
        self.refusals = {}
        self.choose("day", "latest")
