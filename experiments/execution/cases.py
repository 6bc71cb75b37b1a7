"""A study's scenarios, with any rules of the user's own, and how one goes on from a settled port."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

from draysim.agents.rules import KINDS, Rules, check_takes_over
from draysim.environment.errors import InputError, blaming
from draysim.environment.port import Port
from draysim.environment.scenario.keys import own_key
from draysim.environment.scenario.quick_start import SETTLING_DAYS
from draysim.environment.scenario.scenario import TIMELINE, Scenario, changes_of, key_named, keys_set
from draysim.environment.scenario.terminal import HOLDABLE
from draysim.environment.scenario.timeline import Change
from draysim.environment.terminal.settings import values_in_force
from draysim.experiments.execution.fingerprint import fingerprints
from draysim.experiments.limits import check_count
from draysim.experiments.runs.differences import differences
from draysim.experiments.runs.window import ADAPTING_DAYS

Source = Scenario | str | PathLike[str]
Entry = Source | tuple[Source, Rules | None]
"""A scenario, a preset's name or a file; alone, or paired with rules."""


@dataclass(frozen=True)
class Case:
    scenario: Scenario
    rules: Rules | None = None


def as_case(entry: Entry) -> Case:
    source, rules = entry if isinstance(entry, tuple | list) and len(entry) == 2 else (entry, None)
    if not isinstance(source, Scenario | str | PathLike) or not isinstance(rules, Rules | None):
        raise InputError(
            f"{entry!r:.80} is no scenario. Give a Scenario, a preset's name, a file, "
            "or a pair of one of those and Rules(...)."
        )
    return Case(source if isinstance(source, Scenario) else Scenario.load(source), rules)


def as_cases(entries: Mapping[str, Entry]) -> dict[str, Case]:
    cases = {}
    for name, entry in entries.items():
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"a scenario is named {name!r}. Name each with some text.")
        with blaming(f"scenario '{name}'"):
            cases[name] = as_case(entry)
    return cases


def check_warmup(warmup_days: int, days: int) -> int:
    """A run would quietly shorten a warm-up of more than half its days."""
    check_count("the warm-up", warmup_days, 0, 1_000_000)
    if warmup_days > days // 2:
        raise InputError(
            f"a warm-up of {warmup_days} days is more than half of the {days} days run. "
            f"Run at least {2 * warmup_days} days, or shorten the warm-up."
        )
    return int(warmup_days)


def check_inputs(scenario: Scenario) -> list[str]:
    """Read and check the scenario's files, as a run would. Gives the notes on them."""
    return Port(scenario, seed=1).notes


LASTING_DAYS = 2 * ADAPTING_DAYS
"""With no days given, a port settles for four weeks, and then runs for so many: a year."""
SHORT_DAYS = 60
"""The default where a port cannot settle, or need not."""


class CannotTakeOverError(InputError):
    """An alternative cannot go on from the port that another has settled."""


def postponed(timeline: Iterable[Any], base: Scenario) -> list[dict[str, Any]]:
    """Changes or shocks a settling later, but for the changes that the base has from first to last."""
    standing = [each.model_dump() for each in base.changes if each.day == 1 and each.until_day is None]
    return [
        each
        if each in standing
        else each | {name: each[name] + SETTLING_DAYS for name in ("day", "until_day") if each.get(name)}
        for each in (event.model_dump() for event in timeline)
    ]


def after_settling(scenario: Scenario, base: Scenario) -> Scenario:
    """With a quick start that its author did not ask for, and its dates counted from the end of that."""
    later = {key: postponed(getattr(scenario, key), base) for key in TIMELINE}
    return scenario.replace({"adaptation.quick_start": True, **later})


def holding(scenario: Scenario, keys: Iterable[str]) -> Scenario:
    """In which no terminal changes those keys by itself, since they are the user's to vary."""
    held = [*(scenario.adaptation.held_keys or ()), *(key for key in keys if own_key(key) in HOLDABLE)]
    return scenario.replace({"adaptation.held_keys": list(dict.fromkeys(held))}) if held else scenario


def branch_of(
    base: Scenario, alternative: Scenario, settle_days: int, varied: Iterable[str] = ()
) -> Scenario:
    """The base, with the alternative's timeline, and its values from the day after the settling.

    A `varied` key is set on that day even to the base's own value, which an earlier change may have replaced.
    """
    values = _values_to_set(base, alternative, varied)
    if fixed := [key for key in values if key_named(key).restart]:
        raise CannotTakeOverError(
            f"{', '.join(fixed)} cannot change in mid-run, as settle_days needs. Keep the base scenario's "
            "value, or leave out settle_days."
        )
    _check_same_past(base, alternative, settle_days)
    switch = [Change(day=settle_days + 1, set=values)] if values else []
    return base.replace(
        {
            "name": alternative.name,
            "changes": [*switch, *alternative.changes],  # One of its own on that very day prevails.
            "shocks": alternative.shocks,
        }
    )


def _values_to_set(base: Scenario, alternative: Scenario, varied: Iterable[str]) -> dict[str, Any]:
    # A terminal's own value outlasts later changes of the default, even if the two are equal today.
    in_base = keys_set(base)
    own = [name for name, key in keys_set(alternative).items() if name not in in_base and not key.restart]
    values = {key: after for key, _, after in differences(base, alternative)}
    values |= values_in_force(alternative, [*own, *varied])
    return {key: value for key, value in values.items() if key not in TIMELINE}


def _check_same_past(base: Scenario, alternative: Scenario, settle_days: int) -> None:
    theirs, its = (_spells(scenario, settle_days) for scenario in (base, alternative))
    if days := [spell[0] for spell in (*theirs, *its) if (spell in theirs) != (spell in its)]:
        raise CannotTakeOverError(
            f"its changes and shocks differ from the base scenario's on day {min(days)}, while the port "
            f"settles. Days are counted from the start of the settling: date them from day {settle_days + 1} "
            "on, or give them to the base scenario too."
        )


def _spells(scenario: Scenario, until_day: int) -> list[tuple[int, int, dict[str, Any]]]:
    """The first day, last day and values of each change and shock, as far as that day."""
    changes = changes_of(scenario)
    return [(c.day, min(c.until_day or until_day, until_day), c.set) for c in changes if c.day <= until_day]


def new_decisions(base: Rules | None, alternative: Rules | None) -> tuple[str, ...]:
    """Those for which the alternative has other code or another opening state, or only one has a rule.

    The kinds of agent that change class are among them. A class that cannot do so is refused.
    """
    theirs, its = fingerprints(base), fingerprints(alternative)
    new = tuple(decision for decision in theirs | its if theirs.get(decision) != its.get(decision))
    for kind in (kind for kind in new if kind in KINDS):
        try:
            check_takes_over(kind, getattr(base, kind, None), getattr(alternative, kind, None))
        except InputError as mistake:
            raise CannotTakeOverError(str(mistake)) from None
    return new
