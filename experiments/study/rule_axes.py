"""The user's own rules as axes of a sweep: whole sets under `rules`, or one decision's under `rules.NAME`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from draysim.agents.rules import Rules
from draysim.environment.errors import InputError, blaming, suggest
from draysim.experiments.execution.fingerprint import fingerprints
from draysim.experiments.study.axes import RULES

_BUILT_IN = Rules()


def decision_of(key: str) -> str | None:
    """That of `rules.NAME`."""
    return key.removeprefix(f"{RULES}.") if key.startswith(f"{RULES}.") else None


def is_of_rules(key: str) -> bool:
    return str(key).partition(".")[0] == RULES


def with_rules_dotted(vary: Mapping[str, Any]) -> dict[str, Any]:
    """`{"rules": {"quota": {...}}}` is `{"rules.quota": {...}}`, as with any other key."""
    dotted: dict[str, Any] = {}
    for key, given in vary.items():
        is_nested = key == RULES and isinstance(given, Mapping) and given
        if is_nested and all(isinstance(levels, Mapping) for levels in given.values()):
            dotted |= {f"{RULES}.{decision}": levels for decision, levels in given.items()}
        else:
            dotted[key] = given
    return dotted


@dataclass(frozen=True)
class RuleAxes:
    levels: Mapping[str, Mapping[str, Rules]]
    """By key and then by name. A level of `rules.NAME` has that one rule."""

    @classmethod
    def checked(cls, vary: Mapping[str, Any]) -> Self:
        return cls({key: _levels(key, given) for key, given in vary.items() if is_of_rules(key)})

    def at(self, point: Mapping[str, Any], base: Rules | None) -> Rules | None:
        rules = self.levels[RULES][point[RULES]] if RULES in self.levels else base
        own = {d: getattr(self.levels[key][point[key]], d) for key in self.levels if (d := decision_of(key))}
        return replace(rules or _BUILT_IN, **own) if own else rules

    def names_of(self, base: Rules | None) -> dict[str, str]:
        """By key, the first level that is the same as the base's."""
        return {
            key: name
            for key, levels in self.levels.items()
            for own in [fingerprints(_part(key, base))]
            for name, rules in reversed(list(levels.items()))
            if fingerprints(rules) == own
        }

    def check_used(self, base: Rules | None) -> None:
        """With no settling for the base's rules to run, the varied ones would replace them in every run."""
        if any(fingerprints(_part(key, base)) for key in self.levels.keys() - self.names_of(base).keys()):
            raise InputError(
                "rules are both given and varied, and those given would never be used. Add them to the "
                "varied ones, or let them run a settling with settle_days."
            )


def _part(key: str, rules: Rules | None) -> Rules | None:
    """Those that the key varies."""
    decision = decision_of(key)
    return Rules(**{decision: getattr(rules, decision, None)}) if decision else rules


def _levels(key: str, given: Any) -> dict[str, Rules]:
    if (decision := decision_of(key)) is not None and decision not in vars(_BUILT_IN):
        raise InputError(f"{key}: there is no decision '{decision}'. {suggest(decision, vars(_BUILT_IN))}")
    if not isinstance(given, Mapping) or not given:
        what, example = ("rule", "my_rule") if decision else ("set", "Rules(...)")
        raise InputError(
            f"{key} is to vary over {given!r:.80}. Give one {what} or more, by name: "
            f'{{"{key}": {{"built-in": None, "mine": {example}}}}}.'
        )
    levels = {}
    for name, rules in given.items():
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"a value of {key} is named {name!r}. Name each with some text.")
        with blaming(f"{key} '{name}'"):
            levels[name] = Rules(**{decision: rules}) if decision else _BUILT_IN if rules is None else rules
        if not isinstance(levels[name], Rules):
            raise InputError(
                f"the rules '{name}' are {rules!r:.80}. Give Rules(...), such as Rules(quota=my_policy), "
                "or None for the built-in ones."
            )
    return levels
