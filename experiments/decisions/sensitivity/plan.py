"""How the budget is divided. It is counted in duels: a run of each policy, and any settling."""

from dataclasses import dataclass, replace
from itertools import count
from typing import Self

from draysim.experiments.decisions.sensitivity.contest import Contest

BISECTIONS, BISECTED_KEYS = 3, 3
"""Steps toward a reversal, and the most keys for which one is sought."""

_LEAST_CASES, _CASES_SHARE = 8, 0.2
_LEAST_SEEDS, _MOST_SEEDS = 2, 12
_STATED_SHARE, _LEAST_CONFIRMING = 0.05, 3
_LEAST_WEIGHED, _MOST_WEIGHED = 3, 12
_GROUP_COUNTS = (4, 8, 16, 32, 64)
"""A fractional factorial has a power of two of factors, and twice as many points."""
_MOST_ROUNDS = 5


@dataclass(frozen=True)
class Screening:
    groups: int
    rounds: int
    keys: int
    survivors: int

    @classmethod
    def within(cls, duels: int, keys: int, survivors: int) -> Self | None:
        """The design that can find the most weighty keys, if any can find one."""
        designs = (
            cls(groups, rounds, keys, survivors)
            for groups in _GROUP_COUNTS
            for rounds in range(1, _MOST_ROUNDS + 1)
            if groups < 2 * keys and survivors < keys
        )
        useful = (each for each in designs if each.duels <= duels and each.groups_kept >= 1)
        return max(useful, key=lambda each: each.groups_kept, default=None)

    @property
    def duels(self) -> int:
        return 2 * self.groups * self.rounds

    def kept_after(self, round_number: int) -> int:
        """Few keys go at first, while there is little to judge them by."""
        return round(self.keys * float((self.survivors / self.keys) ** (round_number / self.rounds) ** 2))

    @property
    def groups_kept(self) -> float:
        """In an average round, and so about as many weighty keys as can be found."""
        return self.groups * float((self.survivors / self.keys) ** (1 / self.rounds))


@dataclass(frozen=True)
class SensitivityPlan:
    seeds: int
    """At each end of a key's range, and at each step toward a reversal."""
    screening: Screening | None
    """None if every key can be weighed by itself."""
    cases: int
    """The least. They get all that the other stages leave."""
    stated_seeds: int
    """More than at any other point, since they decide what the conclusion is."""
    confirming_runs: int = 0
    """For the long run, if the others are short."""

    @classmethod
    def within(cls, duels: int, keys: int) -> Self | None:
        cases = max(_LEAST_CASES, round(_CASES_SHARE * duels))
        spare = duels - cases
        if (seeds := spare // _duels_a_seed(keys)) >= _LEAST_SEEDS:
            seeds = min(seeds, _MOST_SEEDS)
            return cls(seeds, None, cases, 2 * seeds)
        seeds = max(_LEAST_SEEDS, min(spare // 80, _MOST_SEEDS))
        weighed = max(_LEAST_WEIGHED, min(spare // (9 * seeds), _MOST_WEIGHED, keys - 1))
        more_stated = max(0, min(round(_STATED_SHARE * duels), 2 * _MOST_SEEDS) - 2 * seeds)
        screening = Screening.within(spare - seeds * _duels_a_seed(weighed) - more_stated, keys, weighed)
        return cls(seeds, screening, cases, 2 * seeds + more_stated) if screening else None

    @classmethod
    def checked(cls, contest: Contest, keys: int) -> Self:
        setup = contest.setup
        seeds = min(max(_LEAST_CONFIRMING, setup.runs // 60), _MOST_SEEDS) if setup.long_run else 0
        confirming = seeds * (2 + setup.confirming.settlings)
        duels = (setup.runs - confirming) // contest.runs_a_duel
        if plan := cls.within(duels, keys):
            return replace(plan, confirming_runs=confirming)
        least = (
            confirming
            + next(more for more in count(duels) if cls.within(max(0, more), keys)) * contest.runs_a_duel
        )
        remedy = ", or name fewer as uncertain" * (keys > 1)
        raise contest.setup.too_few_runs(least, f"to weigh {keys:,} assumption{'s' * (keys > 1)}", remedy)


def _duels_a_seed(keys: int) -> int:
    """Two at the stated values, each key's ends, and one reversal. Any other is sought if runs are left."""
    return 2 + 2 * keys + BISECTIONS
