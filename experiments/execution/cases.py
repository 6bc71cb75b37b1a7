"""A named scenario of an experiment, with any rules of the user's own."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike

from draysim.agents.rules import Rules
from draysim.environment.errors import InputError
from draysim.environment.port import Port
from draysim.environment.scenario import Scenario
from draysim.experiments.limits import check_count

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
        try:
            cases[name] = as_case(entry)
        except InputError as mistake:
            raise InputError(f"scenario '{name}': {mistake}") from None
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
