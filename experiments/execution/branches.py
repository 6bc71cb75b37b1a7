"""An alternative that goes on from a settled port, written as a scenario with a scheduled change."""

from collections.abc import Iterable
from typing import Any

from draysim.agents.rules import KINDS, Rules, check_takes_over
from draysim.environment.errors import InputError
from draysim.environment.scenario.scenario import Scenario, key_named, keys_set
from draysim.environment.scenario.timeline import Change
from draysim.environment.setup.terminals import values_in_force
from draysim.experiments.execution.fingerprint import fingerprints
from draysim.experiments.runs.differences import differences

_TIMELINE = ("changes", "shocks")


def branch_of(
    base: Scenario, alternative: Scenario, settle_days: int, varied: Iterable[str] = ()
) -> Scenario:
    """The base, with the alternative's timeline, and its values from the day after the settling.

    A `varied` key is set on that day even to the base's own value, which an earlier change may have replaced.
    """
    values = _values_to_set(base, alternative, varied)
    if fixed := [key for key in values if key_named(key).restart]:
        raise InputError(
            f"{', '.join(fixed)} cannot change in mid-run, as settle_days needs. Keep the base scenario's "
            "value, or leave out settle_days, so that each run starts from an empty port."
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
    return {key: value for key, value in values.items() if key not in _TIMELINE}


def _check_same_past(base: Scenario, alternative: Scenario, settle_days: int) -> None:
    theirs, its = (_spells(scenario, settle_days) for scenario in (base, alternative))
    if days := [spell[0] for spell in (*theirs, *its) if (spell in theirs) != (spell in its)]:
        raise InputError(
            f"its changes and shocks differ from the base scenario's on day {min(days)}, while the port "
            f"settles. Days are counted from the start of the settling: date them from day {settle_days + 1} "
            "on, or give them to the base scenario too."
        )


def _spells(scenario: Scenario, until_day: int) -> list[tuple[int, int, dict[str, Any]]]:
    """The first day, last day and values of each change and shock, as far as that day."""
    changes = (*scenario.changes, *(shock.as_change() for shock in scenario.shocks))
    return [(c.day, min(c.until_day or until_day, until_day), c.set) for c in changes if c.day <= until_day]


def new_decisions(base: Rules | None, alternative: Rules | None) -> tuple[str, ...]:
    """Those for which the alternative has other code or another opening state, or only one has a rule.

    The kinds of agent that change class are among them. A class that cannot do so is refused.
    """
    theirs, its = fingerprints(base), fingerprints(alternative)
    new = tuple(decision for decision in theirs | its if theirs.get(decision) != its.get(decision))
    for kind in (kind for kind in new if kind in KINDS):
        check_takes_over(kind, getattr(base, kind, None), getattr(alternative, kind, None))
    return new
