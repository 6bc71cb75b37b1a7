"""Dividing whole things by shares."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import floor


def apportion(total: int, shares: Sequence[float], offset: float = 0.5) -> list[int]:
    """Whole parts of `total`, each within one of its exact share.

    With an `offset` drawn uniformly from 0 to 1, each part is exact on average.
    """
    whole = sum(shares)
    if not whole:
        return [0] * len(shares)
    marks = [min(total, floor(total * part / whole + offset)) for part in accumulate(shares)]
    return [end - start for start, end in pairwise([0, *marks[:-1], total])]


def apportion_to_all(total: int, shares: Sequence[float]) -> list[int]:
    """Whole parts of `total`, of which every share above zero gets one, if there are enough to go round."""
    parts = apportion(total, shares)
    for k, share in enumerate(shares):
        largest = parts.index(max(parts))
        if share and not parts[k] and parts[largest] > 1:
            parts[largest] -= 1
            parts[k] = 1
    return parts
