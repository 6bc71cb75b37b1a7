"""Reading, writing and varying a `Scenario`, and finding its keys and their values."""

import json
from collections.abc import Iterable, Mapping
from functools import reduce
from importlib.resources import files
from os import PathLike
from os.path import relpath
from pathlib import Path
from typing import Any, Self

import tomli_w
from pydantic import ValidationError
from pydantic_core import to_jsonable_python

from draysim.environment.errors import InputError, blaming, suggest
from draysim.environment.parties import TERMINAL
from draysim.environment.scenario.behaviour import AdaptationSettings, PlanningSettings
from draysim.environment.scenario.cargo import DemandSettings, WarehouseSettings
from draysim.environment.scenario.chassis import ChassisSettings
from draysim.environment.scenario.keys import (
    Key,
    explain_errors,
    find_key,
    flatten,
    is_none,
    keys_of,
    parse_value,
    put,
    split_key,
    terminal_key,
)
from draysim.environment.scenario.named_terminals import (
    OWN_KEYS,
    TERMINAL_KEYS,
    PortSettings,
    check_known,
    checked_entries,
    is_terminals_table,
    keys_at,
    removes_terminals,
    resolve_terminal,
    with_entries_named,
)
from draysim.environment.scenario.places import CustomerSettings, RoadSettings, SiteSettings, TableSettings
from draysim.environment.scenario.prices import (
    EmissionSettings,
    MarketSettings,
    RoadHarmSettings,
    TariffSettings,
    WaitingSettings,
)
from draysim.environment.scenario.section import METHOD, Section, setting, subsection
from draysim.environment.scenario.terminal import TerminalSettings
from draysim.environment.scenario.timeline import Change, Conditions, Shock
from draysim.environment.scenario.trucking import FirmSettings, NightSettings, OwnerOperatorSettings
from draysim.environment.scenario.yards import YardSettings
from draysim.environment.text_files import parse_toml, read_toml_text

FORMAT = "draysim-scenario/2"
_DEFAULTS_BY_FORMAT: Mapping[str, Mapping[str, Any]] = {
    "draysim-scenario/1": {
        "market.prices": "fixed",
        "firms.overhead_usd_per_order": 0,
        "firms.office_usd_per_day": 0,
        "terminal.chassis_room_share": 1,
        "market.carrier_pass_through": 0,
        "adaptation.terminal_charges": False,
        "adaptation.manning": False,
        "adaptation.own_or_rent": False,
    },
    FORMAT: {},
}
"""The values that a file of each format takes in place of its preset's. The first knew no markets."""
DEFAULT_PRESET = "san-pedro-bay"
_PRESETS = files(__package__) / "presets"
TIMELINE = ("changes", "shocks")


def preset_names() -> list[str]:
    return sorted(file.name.removesuffix(".toml") for file in _PRESETS.iterdir())


class Scenario(Section):
    """A port and its policies. Get one from `load`, and vary it with `replace`.

    It never changes. Each key is an attribute, as in `scenario.terminal.quota.policy`, and `model_dump()`
    gives them all; `scenario.terminals` has what each terminal sets for itself. `draysim init` writes a file
    that explains every key.
    """

    name: str = setting(DEFAULT_PRESET, "A label for results", restart=True, max_length=200)
    warmup_days: int = setting(
        14,
        "Days left out of summaries, while the empty port fills: at most half the run, "
        "and then as many more as leave whole weeks",
        unit="days",
        restart=True,
        ge=0,
        plausible=METHOD,
    )
    chassis: ChassisSettings = ChassisSettings()
    terminal: TerminalSettings = TerminalSettings()
    terminals: dict[str, dict[str, Any]] = setting(
        {}, "The keys that each terminal sets for itself, by its name"
    )
    port: PortSettings = PortSettings()
    demand: DemandSettings = DemandSettings()
    customers: CustomerSettings = CustomerSettings()
    warehouses: WarehouseSettings = WarehouseSettings()
    yards: YardSettings = YardSettings()
    firms: FirmSettings = FirmSettings()
    owner_operators: OwnerOperatorSettings = OwnerOperatorSettings()
    market: MarketSettings = MarketSettings()
    night: NightSettings = NightSettings()
    planning: PlanningSettings = PlanningSettings()
    adaptation: AdaptationSettings = AdaptationSettings()
    tariffs: TariffSettings = TariffSettings()
    waiting: WaitingSettings = WaitingSettings()
    conditions: Conditions = Conditions()
    roads: RoadSettings = RoadSettings()
    sites: SiteSettings = SiteSettings()
    tables: TableSettings = subsection(
        TableSettings(), "tables of your own", columns="the tables that it names", time_zone="dated orders"
    )
    emissions: EmissionSettings = EmissionSettings()
    road_harm: RoadHarmSettings = RoadHarmSettings()
    changes: tuple[Change, ...] = setting((), "Changes of any key from a given day")
    shocks: tuple[Shock, ...] = setting((), "Disruptions that last a while")

    # Pydantic would yield the fields, which `mesa.batch_run` would take for a list of scenarios.
    __iter__ = None  # type: ignore[assignment]

    def __hash__(self) -> int:
        return hash((self.name, self.chassis, self.terminal, self.demand))

    @classmethod
    def load(cls, source: str | PathLike[str] = DEFAULT_PRESET) -> Self:
        """Read a preset or a scenario file.

        Args:
            source: A preset's name, or a TOML file. A file starts from the preset that it names.

        Returns:
            The scenario, with the file's relative paths taken from its own folder.

        Raises:
            InputError: There is no such preset or file, or a key is unknown or has an impossible value.
        """
        if isinstance(source, str) and source in preset_names():
            return cls._parse(
                (_PRESETS / f"{source}.toml").read_text("utf-8"), source, Path.cwd(), preset=None
            )
        path = Path(source)
        if not path.exists() and not path.suffix and len(path.parts) == 1:
            raise InputError(
                f"'{source}' is neither a file nor a preset. {suggest(str(source), preset_names())}"
            )
        return cls._parse(read_toml_text(path), str(path), path.absolute().parent, name=path.stem)

    @classmethod
    def _parse(
        cls,
        text: str,
        origin: str,
        folder: Path,
        *,
        preset: str | None = DEFAULT_PRESET,
        name: str | None = None,
    ) -> Self:
        tables = parse_toml(text, origin)
        with blaming(origin):
            if (version := str(tables.pop("format", FORMAT))) not in _DEFAULTS_BY_FORMAT:
                raise InputError(
                    f"its format is '{version}', but this DraySim reads up to '{FORMAT}'. Upgrade DraySim."
                )
            preset = tables.pop("preset", preset)
            if preset is not None and preset not in preset_names():
                raise InputError(f"unknown preset '{preset}'. {suggest(str(preset), preset_names())}")
            base = cls() if preset is None else cls.load(preset)
            return base._with({"name": name or origin, **_DEFAULTS_BY_FORMAT[version]} | tables, folder)

    def replace(self, values: Mapping[str, Any]) -> Self:
        """Vary the scenario.

        Args:
            values: New values by dotted key, such as `{"chassis.fleet": 800}`. A relative path is taken from
                the working folder. `"terminals.north.lanes"` is one terminal's key, and
                `{"terminals.north": None}` takes that terminal away.

        Returns:
            A new scenario. This one is unchanged.

        Raises:
            InputError: A key is unknown, or has an impossible value.
        """
        return self._with(values, Path.cwd())

    def _with(self, values: Mapping[str, Any], folder: Path) -> Self:
        scenario = self._assign(values, folder)
        for day in days_of_change(scenario):
            with blaming(f"the changes that hold on day {day}"):
                on_day(scenario, day)
        return scenario

    def _assign(self, values: Mapping[str, Any], folder: Path) -> Self:
        tables = self.model_dump()
        for name, value in flatten(with_entries_named(values)):
            if removes_terminals(tables, name, value):
                continue
            key = key_named(name)
            if key.is_optional and is_none(value):
                value = None
            elif key.is_file and isinstance(value, str | PathLike):
                value = absolute_path(folder, Path(value))
            elif isinstance(value, bool) and key.field.annotation is not bool:
                raise InputError(f"{name} is {str(value).lower()}, but it is no switch. Give it a value.")
            put(tables, name, value)
        try:
            scenario = self.model_validate(tables)
        except ValidationError as error:
            raise InputError(explain_errors(error, KEYS)) from None
        entries = checked_entries(
            scenario.terminal, scenario.terminals, complete=not scenario.port.terminals_file
        )
        return scenario.model_copy(update={"terminals": entries})

    def to_toml(self, folder: str | PathLike[str] | None = None) -> str:
        """Write the scenario down.

        Args:
            folder: Where the text is to be saved. The paths of its tables are then relative to that, so
                that a project can be moved or copied. Without it they are absolute.

        Returns:
            Every key and its value, as the text of a file that `load` reads back to an equal scenario.
        """
        tables = self.model_dump(mode="json", exclude_none=True)
        # A key that is left out must mean "not set", whatever the default preset says of it.
        for name, key in keys_set(self).items():
            if key.is_optional and value_of(self, name) is None:
                put(tables, name, "none")
        if folder is not None:
            for name, path in files_of(self).items():
                put(tables, name, relative_path(Path(folder), path))
        if not self.terminals:
            del tables["terminals"]
        return tomli_w.dumps({"format": FORMAT} | tables)


KEYS: Mapping[str, Key] = {name: key for name, key in keys_of(Scenario).items() if name != "terminals"}
"""The keys that every scenario has. Each terminal adds its own."""


def key_named(name: str) -> Key:
    """A key of any scenario, or of any terminal. A mistake is refused with the nearest name."""
    if name == "terminals.file":
        raise InputError(f"unknown key '{name}'. Did you mean 'port.terminals_file'?")
    if (own_key := name.removeprefix("terminal.")) in OWN_KEYS and own_key != name:
        raise InputError(f"'{name}' has no default. Set it for one terminal, as 'terminals.NAME.{own_key}'.")
    if is_terminals_table(name):
        raise InputError(
            f"'{name}' is a table, not a key. Set a terminal's key, such as 'terminals.north.lanes'."
        )
    return find_key(name, keys_at(own[0]) if (own := split_key(name)) else KEYS)


def is_key(name: str) -> bool:
    return own[1] in TERMINAL_KEYS if (own := split_key(name)) else name in KEYS


def keys_set(scenario: Scenario) -> dict[str, Key]:
    """`KEYS`, then each terminal's site and whatever else it sets. Their values give the whole scenario."""
    own = (
        terminal_key(terminal, name)
        for terminal, entry in scenario.terminals.items()
        for name in ("site", *dict(flatten(entry)))
    )
    return {**KEYS, **{name: key_named(name) for name in own}}


def value_of(scenario: Scenario, key: str) -> Any:
    """The value of a dotted key. A table of terminals is not read.

    A terminal that does not set a key has the value in [terminal].
    """
    if own := split_key(key):
        terminal = resolve_terminal(own[0], scenario.terminal, scenario.terminals.get(own[0], {}))
        return reduce(getattr, own[1].split("."), terminal)
    return reduce(getattr, key.split("."), scenario)


def files_of(scenario: Scenario) -> dict[str, Path]:
    """The files that a scenario names, by key."""
    return {name: path for name, key in KEYS.items() if key.is_file and (path := value_of(scenario, name))}


def absolute_path(folder: Path, file: Path) -> Path:
    """The absolute path of a file named from a folder, without `..`, so that one file has one path."""
    path = folder.absolute() / file.expanduser()
    return path.parent.resolve() / path.name if ".." in path.parts else path


def relative_path(folder: Path, file: Path) -> str:
    """The path of a file from a folder. It stays absolute if the two share only the root."""
    start, file = folder.expanduser().resolve(), file.parent.resolve() / file.name
    return str(file) if start.parts[:2] != file.parts[:2] else Path(relpath(file, start)).as_posix()


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """`KEY=VALUE` flags as values for `replace`."""
    values = {}
    for assignment in assignments:
        name, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals:
            raise InputError(f"'{assignment}' has no value. Write KEY=VALUE, such as chassis.fleet=800.")
        values[name] = text if is_terminals_table(name) else parse_value(text, key_named(name))
    return values


def timeline_of(scenario: Scenario) -> tuple[Change | Shock, ...]:
    return (*scenario.changes, *scenario.shocks)


def changes_of(scenario: Scenario) -> list[Change]:
    """The changes and shocks, as changes in order of their first day, so that a later one overrides."""
    return sorted((event.as_change() for event in timeline_of(scenario)), key=lambda change: change.day)


def days_of_change(scenario: Scenario) -> list[int]:
    """The days on which a change begins, or has just ended."""
    changes = changes_of(scenario)
    return sorted({c.day for c in changes} | {c.until_day + 1 for c in changes if c.until_day is not None})


def on_day(scenario: Scenario, day: int) -> Scenario:
    """The settings in force on a day."""
    values = {name: value for c in changes_of(scenario) if c.holds_on(day) for name, value in c.set.items()}
    for name in values:
        if key_named(name).restart or name in TIMELINE:
            raise InputError(f"'{name}' cannot change in mid-run. Set it for the whole run.")
        if (own := split_key(name)) and not scenario.port.terminals_file:
            check_known(own[0], list(scenario.terminals) or [TERMINAL])
    return scenario._assign(values, Path.cwd()) if values else scenario


def as_text(value: Any) -> str:
    """A key's value as the user would type it."""
    return "none" if value is None else value if isinstance(value, str) else json.dumps(value)


def describe(values: Mapping[str, Any]) -> str:
    """Keys and their values as the user would type them: 'a=1, b=2'."""
    return ", ".join(f"{name}={as_text(value)}" for name, value in values.items())


def plain_value(scenario: Scenario, key: str) -> Any:
    """The value of a dotted key, as JSON holds it."""
    return to_jsonable_python(value_of(scenario, key))


def plain_values(scenario: Scenario) -> dict[str, Any]:
    """The value of every key as JSON holds it, from which `Scenario().replace` makes the scenario again."""
    return {key: plain_value(scenario, key) for key in keys_set(scenario)}
