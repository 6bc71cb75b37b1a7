"""What each cell of an experiment ran under, in words: the baseline, and how another differs from it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import Any

from draysim.environment.errors import InputError
from draysim.environment.no_effect import unmet_need
from draysim.environment.scenario.keys import split_key, terminal_key
from draysim.environment.scenario.named_terminals import NamedTerminal
from draysim.environment.scenario.scenario import (
    Scenario,
    days_of_change,
    keys_set,
    on_day,
    preset_names,
    timeline_of,
    value_of,
)
from draysim.environment.scenario.timeline import Change, Shock
from draysim.environment.terminal.settings import terminal_named, terminal_settings
from draysim.experiments.output.labels import default_key
from draysim.experiments.output.phrases import (
    CHASSIS_MODEL,
    QUOTA_POLICY,
    SLOTS,
    event_phrase,
    listed,
    phrases,
    quoted,
    rule_phrase,
    setting_phrase,
)
from draysim.experiments.output.sampling import sample_in, sample_phrase
from draysim.experiments.runs.differences import Difference, as_begun, differences

_NO_POLICY = ("name", "warmup_days")
_MOST_TERMINALS = _MOST_CHANGES = 4

DOLLARS = "Dollars are US dollars of about 2020, as the default prices are."


@dataclass(frozen=True)
class Policy:
    """One cell, as it was run."""

    scenario: Scenario
    rules: Mapping[str, str]
    """The fingerprints of the user's own, by decision."""
    first_day: int
    """The first after any settling."""
    last_day: int

    def _is_standing(self, change: Change) -> bool:
        return change.day <= self.first_day and change.holds_on(self.last_day)

    @cached_property
    def standing(self) -> Scenario:
        """The settings with which it begins, apart from its `events`."""
        changes = tuple(filter(self._is_standing, self.scenario.changes))
        try:
            begun = on_day(
                self.scenario.model_copy(update={"changes": changes, "shocks": ()}), self.first_day
            )
        except InputError:  # They make a port only together with a change that is to end.
            begun = on_day(self.scenario, self.first_day)
        return begun.model_copy(update={"changes": (), "shocks": ()})

    @cached_property
    def events(self) -> list[Change | Shock]:
        """The changes and shocks that come or go while it runs, less any keys that do nothing."""
        return self.events_beyond(())

    def events_beyond(self, shared: Sequence[Change | Shock]) -> list[Change | Shock]:
        found: list[Change | Shock] = []
        for change in self.scenario.changes:
            if self._sees(change) and not self._is_standing(change) and change not in shared:
                values = {key: value for key, value in change.set.items() if not self.is_idle(key)}
                found += [change.model_copy(update={"set": values})] * bool(values)
        return found + [
            each for each in self.scenario.shocks if self._sees(each.as_change()) and each not in shared
        ]

    @cached_property
    def terminals(self) -> Mapping[str, NamedTerminal]:
        """Empty if their table has gone since the run."""
        try:
            return terminal_settings(self.standing)
        except InputError:
            return {}

    def _sees(self, change: Change) -> bool:
        return change.day <= self.last_day and (change.until_day or self.last_day) >= self.first_day

    @cached_property
    def _spells(self) -> list[Scenario]:
        days = [day for day in days_of_change(self.scenario) if self.first_day < day <= self.last_day]
        return [on_day(self.scenario, day) for day in (self.first_day, *days)]

    def is_idle(self, key: str) -> bool:
        """Whether it is known to have no effect on any day. A user's rule may read any key."""
        if self.rules:
            return "quota" in self.rules and default_key(key) == QUOTA_POLICY
        try:
            return all(unmet_need(key, settings, self.last_day) for settings in self._spells)
        except InputError:  # Its table of terminals has gone since the run.
            return False


def port_in_words(policy: Policy) -> str:
    """Its size, any sample of it, and how it differs from the preset whose name it bears."""
    port, name = policy.standing, policy.scenario.name
    cargo = "demand.file" if port.demand.file else "demand.orders_per_day"
    size = f"The port has {setting_phrase(cargo, value_of(port, cargo))} and {_terminals_phrase(policy)}."
    with suppress(InputError):  # Its table of firms may have gone since the run.
        if (sample := sample_in(port)).share < 1:
            size += f" Only {sample_phrase(sample)}, but all figures are the whole port's."
    if name not in preset_names():
        return f"{size} Its scenario is {quoted(name)}." if name else size
    preset = replace(
        policy, scenario=Policy(as_begun(Scenario.load(name), like=port), {}, 1, policy.last_day).standing
    )
    if not _differences(preset, own := replace(policy, scenario=port)):
        return f"{size} It is the preset {name}."
    return (
        f"{size} It differs from the preset {name}: "
        f"{listed(alternative_phrases(own, preset), _MOST_CHANGES)}."
    )


def other_sample_in_words(policy: Policy, baseline: Policy) -> str:
    """A sentence with a space before it, if it is not of the same firms as the baseline."""
    with suppress(InputError):
        sample, usual = sample_in(policy.standing), sample_in(baseline.standing)
        if sample != usual and min(sample.share, usual.share) < 1:
            return f" Its sample differs, which adds to the difference: {sample_phrase(sample)}."
    return ""


def differs_only_in(events: Sequence[Change | Shock], policy: Policy, baseline: Policy) -> bool:
    one, other = (each.events_beyond(events) for each in (policy, baseline))
    return one == other and policy.rules == baseline.rules and not _differences(baseline, policy)


def baseline_phrases(baseline: Policy, others: list[Policy]) -> list[str]:
    """Its chassis model and quota policy, and then whatever of its own the others do differently."""
    differing = [
        each for other in others for each in _differences(baseline, other) if not other.is_idle(each.key)
    ]
    values = {key: before for key, before, _ in differing if not _is_site(key) and _has(baseline, key)}
    values = {key: value for key, value in values.items() if default_key(key) != QUOTA_POLICY}
    levers = {CHASSIS_MODEL: baseline.standing.chassis.model, **_quotas(baseline)}
    return [
        *phrases(levers | _in_effect(baseline, values)),
        *[_terminals_phrase(baseline)] * any(map(_adds_or_removes_terminal, differing)),
        *(rule_phrase(decision, rule) for decision, rule in baseline.rules.items()),
        *map(event_phrase, baseline.events),
    ]


def alternative_phrases(policy: Policy, baseline: Policy) -> list[str]:
    """What it does differently. A setting that has no effect is named only if nothing else differs."""
    differing = _differences(baseline, policy)
    values = {each.key: each.after for each in differing if not _adds_or_removes_terminal(each)}
    if values.get(QUOTA_POLICY) == "fixed" and not policy.is_idle(QUOTA_POLICY):
        values[SLOTS] = policy.standing.terminal.quota.per_period
    active = _in_effect(policy, values)
    if "quota" in baseline.rules:
        active = _quotas(policy) | active
    found = [
        *phrases(active),
        *[_terminals_phrase(policy)] * any(map(_adds_or_removes_terminal, differing)),
        *(
            rule_phrase(decision, policy.rules.get(decision))
            for decision in {**policy.rules, **baseline.rules}
            if policy.rules.get(decision) != baseline.rules.get(decision)
        ),
        *map(event_phrase, policy.events_beyond(timeline_of(baseline.scenario))),
        *(f"without {event_phrase(event)}" for event in baseline.events_beyond(timeline_of(policy.scenario))),
    ]
    if found or not values:
        return found or ["the same policy as the baseline, on these days"]
    idle = setting_phrase(*next(iter(values.items())))
    return [f"the baseline, but for settings that have no effect there, such as {idle}"]


def _in_effect(policy: Policy, values: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are not idle. A default of the terminals is followed by any terminal's exception to it."""
    found = {}
    for key, value in values.items():
        if policy.is_idle(key):
            continue
        found[key] = value
        if (own_key := key.removeprefix("terminal.")) != key:
            own = {name: attrgetter(own_key)(terminal) for name, terminal in policy.terminals.items()}
            found |= {terminal_key(name, own_key): each for name, each in own.items() if each != value}
    return found


def _is_site(key: str) -> bool:
    return bool((own := split_key(key)) and own[1] == "site")


def _has(policy: Policy, key: str) -> bool:
    """False for the key of a terminal that it is known to lack."""
    own = split_key(key)
    return not (own and policy.terminals) or bool(terminal_named(own[0], policy.terminals))


def _terminals_phrase(policy: Policy) -> str:
    if len(names := list(policy.terminals)) > 1:
        return f"{len(names):,} terminals ({listed(names, _MOST_TERMINALS)})"
    return "one terminal" if names else "its own terminals"


def _adds_or_removes_terminal(difference: Difference) -> bool:
    return _is_site(difference.key) and None in (difference.before, difference.after)


def _quotas(policy: Policy) -> dict[str, Any]:
    """The port's quota policy, or each terminal's if they differ. Empty if a user's rule replaces it."""
    quotas = {name: terminal.quota for name, terminal in policy.terminals.items()}
    if "quota" in policy.rules or not quotas:
        return {}
    if len({quota.policy for quota in quotas.values()}) > 1:
        return {terminal_key(name, "quota.policy"): quota.policy for name, quota in quotas.items()}
    first, *others = quotas.values()
    has_slots = first.policy == "fixed" and all(other.per_period == first.per_period for other in others)
    return {QUOTA_POLICY: first.policy} | ({SLOTS: first.per_period} if has_slots else {})


def _differences(baseline: Policy, policy: Policy) -> list[Difference]:
    before, after = baseline.standing, policy.standing
    try:
        found = differences(before, after)
    except InputError:  # A table of terminals has gone since the run.
        keys = keys_set(before) | keys_set(after)
        pairs = (Difference(key, value_of(before, key), value_of(after, key)) for key in keys)
        found = [each for each in pairs if each.before != each.after]
    return [each for each in found if each.key not in _NO_POLICY]
