"""All that belongs to one browser tab: its model, its files, its comparison and what it is looking at."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from draysim.dashboard.controls import Refusal, named_terminals
from draysim.dashboard.experiment_runner import ExperimentRunner
from draysim.dashboard.limits import check_size
from draysim.dashboard.pages.cards import Choices
from draysim.dashboard.pages.compare import trial
from draysim.dashboard.session import Session
from draysim.dashboard.uploads import File, Uploads
from draysim.environment.errors import InputError, suggest
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.entries import check_known, split_key
from draysim.environment.scenario.keys import parse_value
from draysim.environment.scenario.scenario import key_named, preset_names

OPENING_DAYS = 5
"""A port runs its first working week when it is opened, so that there is something to see."""


class Tab:
    """A method raises `InputError` for a bad request, and then leaves the run as it was."""

    def __init__(self, scenario: Scenario, seed: int, changed: Callable[[], None]) -> None:
        self.session = Session(scenario, seed, changed)
        self.uploads = Uploads(scenario)
        self.runner = ExperimentRunner(self.uploads.folder, changed)
        self.choices = Choices()
        self.refusals: Mapping[str, Refusal] = {}
        self.baseline, self.is_pinned = scenario, False
        """Until the user pins one, the baseline is the port as it was opened."""
        self._ports = {name: name for name in preset_names()} | {scenario.name: scenario}
        self.port_name = scenario.name

    def start(self) -> None:
        self.session.start()
        self.session.advance(OPENING_DAYS)

    def close(self) -> None:
        self.session.close()
        self.runner.cancel()
        self.uploads.close()

    @property
    def port_names(self) -> list[str]:
        """The presets, and the scenarios that this tab was given."""
        return list(self._ports)

    def choose(self, name: str, value: Any) -> None:
        self.choices = Choices(self.choices | {name: value})
        if value in ("Compare", "grid"):
            self.runner.look_for_sweeps()

    def reset(self, seed: int | None = None) -> None:
        """Back to day 0, with every control as it now stands."""
        self._restart(self.session.draft.policy, seed)

    def open_port(self, name: str) -> None:
        if name not in self._ports:
            raise InputError(f"There is no port called '{name}'. {suggest(name, self._ports)}")
        source = self._ports[name]
        self._open(name, source if isinstance(source, Scenario) else _preset(source))

    def open_scenario(self, files: Sequence[File]) -> None:
        """One of the files is the scenario, and any others are tables that it names."""
        scenarios = [file for file in files if file.name.lower().endswith(".toml") or len(files) == 1]
        if len(scenarios) != 1:
            raise InputError(
                f"{len(scenarios)} of those files are scenarios. Choose one .toml, and its tables."
            )
        self.uploads.tables([file for file in files if file not in scenarios])
        name, scenario = scenarios[0].name, self.uploads.scenario(scenarios[0])
        self._open(name, scenario)
        self._ports[name] = scenario

    def open_customers(self, file: File) -> None:
        table = {"customers.file": self.uploads.tables([file])[0]}
        self._restart(self.session.draft.policy.replace(table))
        if not self.is_pinned:
            weight = self.session.draft.start.customers.weight
            self.baseline = self.baseline.replace(table | {"customers.weight": weight})
        self.session.advance(OPENING_DAYS)

    def pin(self) -> None:
        self.baseline, self.is_pinned = self.session.draft.policy, True

    def compare(self) -> None:
        current = self.session.draft.policy
        self.runner.compare(self.baseline, current, trial(self.choices, "pair", self.session.seed))

    def run_grid(self) -> None:
        self.runner.run_grid(self.session.draft.policy, trial(self.choices, "grid", self.session.seed))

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
                self.refusals = others | {name: Refusal(typed, self.uploads.without_folder(str(mistake)))}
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
            parsed = parse_value(value, key) if isinstance(value, str) and value else value
            values[name] = value if isinstance(parsed, dict) else parsed  # A table would pass for more keys.
        self.session.change(values)

    def _open(self, name: str, scenario: Scenario) -> None:
        self._restart(scenario)
        self.port_name = name
        if not self.is_pinned:
            self.baseline = scenario
        self.session.advance(OPENING_DAYS)

    def _restart(self, scenario: Scenario, seed: int | None = None) -> None:
        self.session.restart(scenario, self.session.seed if seed is None else seed)
        self.refusals = {}
        self.choose("day", "latest")


def _preset(name: str) -> Scenario:
    scenario = Scenario.load(name)
    try:
        check_size(scenario)
    except InputError as mistake:
        cause = str(mistake).partition(". ")[0]
        raise InputError(
            f"{name} is too large to open from a browser: {cause}. "
            f"Use `draysim run {name}`, or start the dashboard with `draysim app {name}`."
        ) from None
    return scenario
