"""The user's own rules as an axis of a sweep."""

from collections.abc import Mapping
from typing import Any

from draysim.agents.rules import Rules
from draysim.environment.errors import InputError
from draysim.experiments.execution.cases import Case
from draysim.experiments.execution.fingerprint import fingerprints

NamedRules = Mapping[str, Rules | None]


def as_named_rules(given: Any) -> NamedRules:
    if not isinstance(given, Mapping) or not given:
        raise InputError(
            f"rules is to vary over {given!r:.80}. Give one set or more, by name: "
            '{"rules": {"built-in": None, "mine": Rules(...)}}.'
        )
    for name, rules in given.items():
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"a set of rules is named {name!r}. Name each with some text.")
        if not isinstance(rules, Rules | None):
            raise InputError(
                f"the rules '{name}' are {rules!r:.80}. Give Rules(...), such as Rules(quota=my_policy), "
                "or None for the built-in ones."
            )
    return dict(given)


def name_of_own(base: Case, varied: NamedRules) -> str | None:
    """Of the first varied rules that are the same as the base scenario's."""
    own = fingerprints(base.rules)
    return next((name for name, rules in varied.items() if fingerprints(rules) == own), None)


def check_own_are_used(base: Case, varied: NamedRules) -> None:
    """With no settling for them to run, the varied rules would take their place in every run."""
    if fingerprints(base.rules) and name_of_own(base, varied) is None:
        raise InputError(
            "rules are both given and varied, and those given would never be used. Add them to the varied "
            "ones, or let them run a settling with settle_days."
        )
