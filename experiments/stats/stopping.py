"""How many seeds to run when the user gives no number. Only the width of an interval decides."""

from collections.abc import Iterable
from math import ceil, inf, isfinite, sqrt
from typing import NamedTuple

from draysim.experiments.runs.metrics import TOTAL_COST
from draysim.experiments.runs.overload import OVERLOADED
from draysim.experiments.stats.block import Block
from draysim.experiments.stats.intervals import CONFIDENCE, half_width
from draysim.experiments.stats.verdicts import LEAST_SEEDS, ONE_OFF, paired

PRECISION = 0.01
"""The half-width that is narrow enough, as a share of the baseline's total cost."""

FIRST_REPLICATIONS, MOST_REPLICATIONS = 4, 20
LEAST_ADDED = 2

FIXED_REPLICATIONS = 10
"""For a single cell or a Latin hypercube, which have no chosen alternatives to hold against a baseline."""


class Width(NamedTuple):
    """How well a difference in total cost is known."""

    share: float
    """Half its interval, over the baseline's cost. Infinite if failed runs leave too few seeds for a size."""
    seeds: int

    def with_more(self, added: int) -> float:
        """The share after so many more seeds, if the spread stayed as it is."""
        if not isfinite(self.share):
            return inf
        now, then = (half_width(1 / sqrt(n), n - 1, CONFIDENCE) for n in (self.seeds, self.seeds + added))
        return float(self.share * then / now)


def widest(blocks: Iterable[Block]) -> Width | None:
    """Among the differences in total cost, less those that no number of seeds would give a size.

    The intervals are taken before they are widened for their family of tests. That widening depends on which
    differences are significant, so a study would stop sooner when chance had made them look large.
    """
    widths = []
    for block in blocks:
        costs = block.of(TOTAL_COST)
        found, means = paired(costs, costs[:, [block.baseline]])
        for cell in block.alternatives:
            cost, seeds = means["baseline"][cell], int(found.count[cell])
            if cost > 0 and block.difference(cell, TOTAL_COST)["caveat"] not in (OVERLOADED, ONE_OFF):
                half = half_width(found.error[cell], found.freedom[cell], CONFIDENCE)
                widths.append(Width(float(half / cost) if seeds >= LEAST_SEEDS else inf, seeds))
    return max(widths, default=None)


def seeds_to_add(width: Width | None, replications: int, most: int) -> int:
    """After so many. A few seeds tell the spread only roughly, so a batch at most doubles them."""
    if width is None or width.share <= PRECISION or replications >= most:
        return 0
    enough = (added for added in range(LEAST_ADDED, replications) if width.with_more(added) <= PRECISION)
    return min(next(enough, replications), most - replications)


def why_so_many(width: Width | None, replications: int, most: int, *, is_batch_whole: bool) -> str:
    """The note on a study's number of seeds."""
    if not is_batch_whole or seeds_to_add(width, replications, most):
        return (
            f"This study was stopped early. Repeat it, and it adds seeds, up to {most}, until each "
            f"difference in total cost is known to within {PRECISION:.0%} of that cost."
        )
    ran = f"{replications:,} seeds were run"
    if width is None:
        return f"{ran}, and no more, since no difference in total cost can be given a size."
    if not isfinite(width.share):
        return f"{ran}, and no more are added unasked. Too few of their runs finished to give a size."
    # Rounded up, so that a width just past the aim does not read as the aim.
    within = f"within {ceil(10_000 * width.share) / 100:g}% of that cost, at {CONFIDENCE:.0%} confidence"
    if width.share <= PRECISION:
        return (
            f"{ran}, which is enough: each difference in total cost that has a size is known to {within}. "
            "The intervals shown may be wider, since they allow for the number of figures compared."
        )
    return (
        f"{ran}, and {most} is the most unless you ask. The least certain difference in total cost is known "
        f"only to {within}, and the aim is {PRECISION:.0%}. Give `replications` (--replications) for more."
    )
