"""The part of a port that is simulated: which firms, and how its counts relate to the whole port's."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import ceil
from statistics import fmean

import numpy as np

from draysim.environment.errors import InputError
from draysim.environment.parties import Firm
from draysim.environment.scenario import Scenario
from draysim.environment.shares import apportion_to_all

_LEAST_FIRMS, _LEAST_ORDERS, _LEAST_ORDERS_A_TERMINAL = 6, 185, 45
"""The least samples that matched whole ports: firms, daily orders."""

_BIAS = (
    (
        0.5,
        "Expect too many jobs without a chassis, and total cost and a policy's effect to be out by 1 to 2%.",
    ),
    (
        0.0,
        "Expect total cost to be out by 2% or more, and missed slots by 20%. An effect may have any sign.",
    ),
)
"""What was measured in samples of at least that part of the smallest that holds."""

_DATED = "the dated orders of demand.file are particular containers, which cannot be sampled"


@dataclass(frozen=True)
class Sample:
    """Some of a port's firms, at their real size, with their share of all that firms have in common."""

    firms: int
    of_firms: int

    @property
    def share(self) -> float:
        return self.firms / self.of_firms

    @property
    def weight(self) -> float:
        """How many firms, trucks, containers or dollars of the port each of the sample's stands for."""
        return self.of_firms / self.firms

    def whole(self, count: float) -> int:
        """The port's count, from the sample's."""
        return round(count * self.weight)

    def part(self, count: int, draw: float = 0.5) -> int:
        """The sample's count, from the port's. With a uniform `draw`, it is exact on average."""
        whole, rest = divmod(count * self.firms, self.of_firms)
        return whole + (rest > draw * self.of_firms)

    def parts(self, counts: Sequence[int], draw: float) -> list[int]:
        """The sample's part of each count, rounded so that every run of them is within one of exact."""
        wholes, rests = np.divmod(np.cumsum([0, *counts]) * self.firms, self.of_firms)
        return list(np.diff(wholes + (rests > draw * self.of_firms)).tolist())

    def choose_firms(
        self, firms: Sequence[Firm], yard_km: Sequence[float], overhead_usd: float
    ) -> list[Firm]:
        """One firm for each size class, with the mean size, fleets and overhead of its class.

        It has the name and the yard of one member, chosen so that the sample's cargo is as far from its
        firms' yards as the port's is. `overhead_usd` is that of a firm that has none of its own.
        """
        by_size = sorted(range(len(firms)), key=lambda k: -firms[k].share)
        classes: dict[int, dict[int, float]] = {}
        surplus_km = 0.0
        for ranks in self._classes():
            members = {by_size[rank]: part for rank, part in ranks.items()}
            share = sum(part * firms[k].share for k, part in members.items())
            due_km = sum(part * firms[k].share * yard_km[k] for k, part in members.items())
            typical = min(
                (k for k in members if k not in classes),
                key=lambda k: abs(surplus_km + share * yard_km[k] - due_km),
            )
            surplus_km += share * yard_km[typical] - due_km
            classes[typical] = members
        classes = dict(sorted(classes.items()))

        def totals(name: str) -> list[float]:
            return [
                sum(part * getattr(firms[k], name) for k, part in each.items()) for each in classes.values()
            ]

        trucks, drivers = (
            apportion_to_all(self.part(round(sum(counts))), counts)
            for counts in map(totals, ("trucks", "owner_operators"))
        )
        return [
            replace(
                firms[k],
                share=share,
                trucks=own,
                owner_operators=hired,
                overhead_usd_per_order=_mean_overhead(firms, members, overhead_usd),
            )
            for (k, members), share, own, hired in zip(
                classes.items(), totals("share"), trucks, drivers, strict=True
            )
        ]

    def _classes(self) -> Iterator[dict[int, float]]:
        """Each holds `weight` firms, by rank, so the firm at its edge may be only partly in it."""
        size = self.firms
        for start, end in pairwise(range(0, (size + 1) * self.of_firms, self.of_firms)):
            ranks = range(start // size, ceil(end / size))
            yield {rank: (min(end, (rank + 1) * size) - max(start, rank * size)) / size for rank in ranks}


WHOLE = Sample(1, 1)


def _mean_overhead(firms: Sequence[Firm], members: Mapping[int, float], usual_usd: float) -> float | None:
    own = [firms[k].overhead_usd_per_order for k in members]
    if len(set(own)) == 1:
        return own[0]
    cargo = [part * firms[k].share or 1e-9 for k, part in members.items()]
    return fmean([usual_usd if usd is None else usd for usd in own], cargo)


def _least_that_holds(scenario: Scenario, firms: int, terminals: int) -> int:
    """The fewest firms to simulate, which may be more than a small port has."""
    orders = max(_LEAST_ORDERS, _LEAST_ORDERS_A_TERMINAL * terminals)
    return max(_LEAST_FIRMS, ceil(firms * orders / max(1, scenario.demand.orders_per_day)))


def sample_of(scenario: Scenario, firms: int, terminals: int) -> Sample:
    """What `port.sample` comes to in a port of so many firms and terminals."""
    share = scenario.port.sample
    if share == "auto":
        least = firms if scenario.demand.file else _least_that_holds(scenario, firms, terminals)
        return Sample(min(firms, least), firms)
    if share < 1 and scenario.demand.file:
        raise InputError(
            f"port.sample is {share:g}, but {_DATED}. "
            "Set port.sample to 1, or give demand.orders_per_day in place of the file."
        )
    return Sample(max(1, round(share * firms)), firms)


def sample_notes(scenario: Scenario, sample: Sample, terminals: int) -> Iterator[str]:
    """Note a sample that is smaller than has been shown to hold, or that could not be taken."""
    least = _least_that_holds(scenario, sample.of_firms, terminals)
    if scenario.demand.file and scenario.port.sample == "auto":
        yield f"The whole port is simulated, since {_DATED}."
    elif sample.share < 1 and sample.firms < least:
        bias = next(words for part, words in _BIAS if sample.firms >= part * least)
        yield (
            f"A sample of {sample.share:.3g} is smaller than has been shown to hold for a port of this size. "
            f'{bias} port.sample = "auto" takes {min(1, least / sample.of_firms):.3g}.'
        )
