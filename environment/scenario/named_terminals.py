"""A port of several terminals: what they share, and the keys that each sets for itself under [terminals]."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from typing import Any, Literal

from pydantic import ValidationError, ValidatorFunctionWrapHandler, field_validator
from pydantic_core import PydanticCustomError

from draysim.environment.errors import InputError, suggest
from draysim.environment.parties import is_reserved
from draysim.environment.scenario.keys import (
    Key,
    explain_errors,
    flatten,
    is_none,
    keys_of,
    put,
    terminal_key,
)
from draysim.environment.scenario.places import Point
from draysim.environment.scenario.section import FACT, METHOD, InputFile, Section, any_of, setting
from draysim.environment.scenario.terminal import TerminalSettings

MAX_TERMINALS = 100


class PortSettings(Section):
    """How much of the port is simulated, and what the terminals do together."""

    sample: float | Literal["auto"] = setting(
        1.0,
        "The share of the port's firms that is simulated, above 0 and up to 1; "
        'or "auto", the least that has been shown to hold. All other keys are of the whole port',
        restart=True,
        plausible=METHOD,
    )
    terminals_file: InputFile = setting(
        None, "A table of terminals. An entry under [terminals] adds one, or overrides a row", restart=True
    )
    booking: Literal["separate", "shared"] = setting(
        "separate",
        "Each terminal has a booking system of its own; or one serves all, "
        "and moves the later slots of a truck that another terminal has held up",
        needs=["several terminals", "appointments"],
    )
    empty_returns: Literal["directed", "anywhere"] = setting(
        "directed",
        "Each day a carrier names the terminal that takes its empties; or any terminal takes them",
        needs="several terminals",
    )
    shared_depot: Literal["none", "chassis", "empties", "both"] = setting(
        "none",
        "What the empty depot takes for everyone: any terminal's chassis, any empty, or both",
        needs=any_of("chassis kept on the terminal", "a shared depot that is not for chassis alone"),
    )

    @field_validator("sample", mode="wrap")
    @classmethod
    def _is_a_share_or_auto(cls, value: object, validate: ValidatorFunctionWrapHandler) -> object:
        with suppress(ValidationError):
            if (sample := validate(value)) == "auto" or 0 < sample <= 1:
                return sample
        raise PydanticCustomError("sample", "it should be above 0 and up to 1, such as 0.1, or 'auto'")

    def shares(self, what: Literal["chassis", "empties"]) -> bool:
        return self.shared_depot in (what, "both")


class NamedTerminal(TerminalSettings):
    """One of several terminals. It takes any key of [terminal], which gives the defaults, and these."""

    site: Point | None = setting(
        None, "Where it is, written as the keys of [sites] are. A lone terminal needs none", restart=True
    )
    share: float | None = setting(
        None,
        "Its part of the port's vessel cargo. Those without one divide what the others leave",
        restart=True,
        ge=0,
        le=1,
        plausible=FACT,
    )
    carriers: tuple[str, ...] | None = setting(
        None, "The names of the ocean carriers that call at it; if unset, all", restart=True, min_length=1
    )
    vessel_calls_per_week: int | None = setting(
        None,
        "Its vessel calls; if unset, demand.vessel_calls_per_week",
        restart=True,
        ge=1,
        le=50,
        plausible=FACT,
    )
    gate_closed: bool = setting(False, "It is shut to trucks, while its vessels still come")
    closed: bool = setting(
        False,
        "Its vessels, empties and chassis go to other terminals, and its gate shuts after its last import",
    )


TERMINAL_KEYS = keys_of(NamedTerminal)
OWN_KEYS = tuple(name for name in TERMINAL_KEYS if name not in keys_of(TerminalSettings))


def cargo_shares(terminals: Mapping[str, NamedTerminal]) -> dict[str, float]:
    """Each terminal's share of the cargo. They are scaled to add up to 1, so that one can be varied alone."""
    given = [terminal.share for terminal in terminals.values() if terminal.share is not None]
    rest = max(0.0, round(1 - sum(given), 9)) / max(1, len(terminals) - len(given))
    shares = {
        name: rest if terminal.share is None else terminal.share for name, terminal in terminals.items()
    }
    return {name: share and share / sum(shares.values()) for name, share in shares.items()}


Entry = Mapping[str, Any]
"""The keys that a terminal sets for itself, as nested tables."""


def keys_at(terminal: str) -> dict[str, Key]:
    """All the keys that one terminal may set, by their dotted names."""
    keys = (Key(f"terminals.{terminal}.{name}", key.field, key.needs) for name, key in TERMINAL_KEYS.items())
    return {key.name: key for key in keys}


def is_terminals_table(name: str) -> bool:
    """Whether a name is that of [terminals], or of one terminal's table in it, and not of a key."""
    return name.split(".")[0] == "terminals" and name.count(".") < 2


def with_entries_named(values: Mapping[str, Any]) -> Mapping[str, Any]:
    """The values, with a key put in each terminal's empty entry so that flattening keeps the terminal.

    A dot in a terminal's name is refused, since it would be read as the end of a table's name.
    """
    entries = values.get("terminals")
    if not isinstance(entries, Mapping):
        return values
    if dotted := [name for name, entry in entries.items() if "." in name and isinstance(entry, Mapping)]:
        raise InputError(
            f"terminal '{dotted[0]}' has a dot in its name, which keys cannot have. Leave it out."
        )
    return {**values, "terminals": {name: {"site": None} if e == {} else e for name, e in entries.items()}}


def removes_terminals(tables: dict[str, Any], name: str, value: Any) -> bool:
    """Take one terminal, or all, out of the `tables` if the assignment sets it to none."""
    if not (is_terminals_table(name) and is_none(value)):
        return False
    terminal = name.partition(".")[2]
    if terminal and terminal not in tables["terminals"]:
        hint = suggest(terminal, tables["terminals"]) if tables["terminals"] else "Remove the line."
        hint = "A table's terminal goes with its row." if tables["port"]["terminals_file"] else hint
        raise InputError(f"there is no entry for terminal '{terminal}' to take away. {hint}")
    tables["terminals"] = {
        other: e for other, e in tables["terminals"].items() if terminal not in ("", other)
    }
    return True


def resolve_terminal(name: str, defaults: TerminalSettings, *entries: Entry) -> NamedTerminal:
    """A terminal's settings. Each entry overrides what comes before it."""
    tables = defaults.model_dump()
    for key, value in (pair for entry in entries for pair in flatten(entry)):
        if value is not None or key not in OWN_KEYS:
            put(tables, key, value)
    try:
        return NamedTerminal.model_validate(tables)
    except ValidationError as error:
        raise InputError(explain_errors(error, keys_at(name), within=("terminals", name))) from None


def checked_entries(
    defaults: TerminalSettings,
    entries: Mapping[str, Entry],
    *,
    complete: bool,
) -> Mapping[str, Entry]:
    """Check the terminals' entries, and return them with their values in one spelling.

    They are `complete` unless a table of terminals has more to say.
    """
    check_names(entries)
    terminals = {name: resolve_terminal(name, defaults, entry) for name, entry in entries.items()}
    if complete:
        check_sites_and_shares(terminals)
    plain: dict[str, dict[str, Any]] = {}
    for name, entry in entries.items():
        values, given = dict(flatten(terminals[name].model_dump(mode="json"))), dict(flatten(entry))
        plain[name] = {}
        for key in (*OWN_KEYS, *TERMINAL_KEYS):
            if key in given and (values[key] is not None or key not in OWN_KEYS):
                put(plain[name], key, values[key])
    return plain


def check_names(names: Iterable[str]) -> None:
    """Refuse terminals' names that are unprintable, reserved, repeated or too many."""
    seen: dict[str, str] = {}
    for name in names:
        if not name.strip() or not name.isprintable() or len(name) > 60:
            raise InputError(
                f"a terminal is called {name[:70]!r}. Give it a name of 1 to 60 plain characters."
            )
        if is_reserved(name, but="terminal"):
            raise InputError(f"terminal '{name}' has the model's name for another party or place. Rename it.")
        if (first := seen.setdefault(" ".join(name.casefold().split()), name)) != name:
            raise InputError(
                f"terminal '{first}' is named twice, the second time as '{name}'. "
                "Spell it one way, or give each terminal its own name."
            )
    if len(seen) > MAX_TERMINALS:
        raise InputError(f"there are {len(seen):,} terminals, and the limit is {MAX_TERMINALS}. Merge some.")


def check_known(name: str, terminals: Collection[str]) -> None:
    if name not in terminals:
        raise InputError(f"the port has no terminal '{name}'. {suggest(name, terminals)}")


def check_sites_and_shares(terminals: Mapping[str, NamedTerminal]) -> None:
    """Refuse terminals that lack a site, are all closed, or leave one or all without cargo."""
    placed = [name for name, terminal in terminals.items() if terminal.site]
    for name in terminals:
        if name not in placed and len(terminals) > 1:
            hint = suggest(name, placed)
            give = f"{hint} If not, give" if hint.startswith("Did") else "Give"
            raise InputError(
                f"terminal '{name}' has no site. "
                f"{give} {terminal_key(name, 'site')} as [latitude, longitude]."
            )
    if terminals and all(terminal.closed for terminal in terminals.values()):
        raise InputError("every terminal is closed, so the carriers have nowhere to call. Keep one open.")
    shares = cargo_shares(terminals)
    if unshared := [
        name for name, terminal in terminals.items() if terminal.share is None and not shares[name]
    ]:
        raise InputError(
            f"the other terminals' shares leave no cargo for '{unshared[0]}'. "
            f"Give {terminal_key(unshared[0], 'share')}."
        )
    if terminals and not any(shares.values()):
        raise InputError("every terminal's share is 0. Give at least one a share above 0.")
