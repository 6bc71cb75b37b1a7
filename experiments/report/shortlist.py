"""The few alternatives that fit on the brief's page, and what it calls them."""

from dataclasses import dataclass
from functools import cached_property
from string import ascii_uppercase
from textwrap import shorten

import numpy as np
from numpy.typing import NDArray

from draysim.experiments.output.phrases import counted, listed
from draysim.experiments.report.contents import Part
from draysim.experiments.report.periods import Period, periods_of
from draysim.experiments.report.policies import Policy, alternative_phrases, baseline_phrases

MOST_SHOWN = 4
_LONGEST_NAME, _LONGEST_DESCRIPTION = 24, 170
"""In characters."""


@dataclass(frozen=True)
class Shortlist:
    part: Part
    last_day: int

    @cached_property
    def periods(self) -> list[Period]:
        """The last is the one by which alternatives are judged."""
        return periods_of(self.part.block, self.part.horizons, self.last_day)

    @cached_property
    def alternatives(self) -> list[int]:
        return self.part.block.alternatives

    @cached_property
    def ranked(self) -> list[int]:
        """Those from which a choice is made. Empty if they are too few to fill the page."""
        if len(self.alternatives) <= MOST_SHOWN or not self.periods:
            return []
        judged = self.periods[-1]
        firsts: dict[tuple[float, ...], int] = {}
        for cell in judged.ranked():
            firsts.setdefault(judged.figures(cell), cell)
        cells = [cell for cell in firsts.values() if not judged.changes_nothing(cell)]
        return cells if len(cells) >= MOST_SHOWN and all(map(judged.is_sized, cells)) else []

    @cached_property
    def shown(self) -> list[int]:
        """The best for the port and the worst. Failing a ranking, those with most to show."""
        if self.ranked:
            return [*self.ranked[: MOST_SHOWN - 1], self.ranked[-1]]
        if not self.periods:
            return self.alternatives[:MOST_SHOWN]
        judged = self.periods[-1]
        best_first = sorted(judged.ranked(), key=judged.changes_nothing)
        return sorted(list(dict.fromkeys([*best_first, *self.alternatives]))[:MOST_SHOWN])

    @cached_property
    def ran(self) -> NDArray[np.bool_]:
        """[replication, cell]"""
        return np.asarray(np.isfinite(self.part.block.values).any(axis=2))

    @cached_property
    def seeds(self) -> dict[int, int]:
        """For each alternative, those that have finished under both it and the baseline."""
        pairs = (self.ran & self.ran[:, [self.part.block.baseline]]).sum(axis=0)
        return {cell: int(pairs[cell]) for cell in self.alternatives}

    @cached_property
    def baseline(self) -> Policy:
        return self.part.policy(self.part.block.baseline)

    @cached_property
    def policies(self) -> dict[int, Policy]:
        return {cell: self.part.policy(cell) for cell in self.shown}

    @cached_property
    def has_names(self) -> bool:
        """Whether the user's names will do as headings. Otherwise they get letters."""
        return all(0 < len(policy.name) <= _LONGEST_NAME for policy in self.policies.values())

    def heading(self, cell: int) -> str:
        if self.has_names:
            return self.policies[cell].name
        return f"Option {ascii_uppercase[self.shown.index(cell)]}"

    def called(self, cell: int) -> str:
        """Within a sentence."""
        if cell == self.part.block.baseline:
            return "the baseline"
        if cell not in self.shown:
            policy = self.part.policy(cell)
            words = policy.name or listed(alternative_phrases(policy, self.baseline))
            return quoted(clipped(words, _LONGEST_DESCRIPTION // 2))
        return quoted(self.heading(cell)) if self.has_names else self.heading(cell)

    def description(self, policy: Policy) -> str:
        """As much of how it differs from the baseline as fits two lines."""
        return _fitted(alternative_phrases(policy, self.baseline), "change")

    @cached_property
    def baseline_description(self) -> str:
        return _fitted(baseline_phrases(self.baseline, list(self.policies.values())), "setting")


def quoted(name: str) -> str:
    return f"\N{LEFT DOUBLE QUOTATION MARK}{name}\N{RIGHT DOUBLE QUOTATION MARK}"


def clipped(text: str, most: int) -> str:
    whole_words = shorten(text, most, placeholder="\N{HORIZONTAL ELLIPSIS}")
    return whole_words if len(whole_words) > 1 or len(text) <= most else text[: most - 1] + whole_words


def _fitted(phrases: list[str], kind: str) -> str:
    shown = [clipped(phrases[0], _LONGEST_DESCRIPTION)]
    for phrase in phrases[1:]:
        if len(", ".join([*shown, phrase])) > _LONGEST_DESCRIPTION:
            break
        shown.append(phrase)
    shown += [counted(len(phrases) - len(shown), f"other {kind}")] * (len(phrases) > len(shown))
    return "; ".join(shown)
