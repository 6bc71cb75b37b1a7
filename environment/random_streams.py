"""Common random numbers, which do not depend on the order of events.

Each draw is a function of the seed, its purpose, and the identity of what it is about. So two
policies under one seed meet the same cargo and the same chance events.
"""

from functools import cache
from hashlib import blake2b
from math import exp, log, log1p, sqrt
from statistics import NormalDist
from struct import Struct

import numpy as np

StreamKey = tuple[str | int, ...]

normal_quantile = NormalDist().inv_cdf

WORD = 1 << 32
_WORDS = Struct("<16I")

_HASHER = blake2b(digest_size=8)
"""Each draw copies this hasher, which is quicker than making a new one."""


def lognormal_factor(spread: float, quantile: float) -> float:
    """A factor of mean 1 whose standard deviation is `spread`."""
    if not spread:
        return 1.0
    deviation, shift = log_parameters(spread)
    return exp(deviation * normal_quantile(quantile) + shift)


@cache
def log_parameters(spread: float) -> tuple[float, float]:
    """The deviation and the mean of the logarithm of such a factor."""
    variance = log1p(spread**2)
    return sqrt(variance), -variance / 2


def exponential_factor(quantile: float) -> float:
    """The value at `quantile` of an exponential distribution of mean 1."""
    return -log(1 - quantile)


class RandomStreams:
    """A run's random numbers, each of which is found from the seed and a key."""

    def __init__(self, seed: int | str) -> None:
        self._seed = str(seed)

    def branch(self, number: int) -> "RandomStreams":
        """Separate streams for one of several like things, such as terminals. Number 0 keeps these ones."""
        return RandomStreams(f"{self._seed}/{number}") if number else self

    def _text(self, key: StreamKey) -> bytes:
        return (self._seed + "|%s" * len(key) % key).encode()

    def _bits(self, key: StreamKey) -> int:
        hasher = _HASHER.copy()
        hasher.update(self._text(key))
        return int.from_bytes(hasher.digest()) >> 12

    def uniform(self, *key: str | int) -> float:
        """A number strictly between 0 and 1. The key is a purpose, then identities."""
        return (self._bits(key) + 0.5) / (1 << 52)

    def words(self, *key: str | int) -> tuple[int, ...]:
        """Sixteen whole numbers below `WORD`, in the time of one draw."""
        return _WORDS.unpack(blake2b(self._text(key)).digest())

    def factor(self, spread: float, *key: str | int) -> float:
        """A lognormal factor of mean 1."""
        return lognormal_factor(spread, self.uniform(*key)) if spread else 1.0

    def seed(self, *key: str | int) -> int:
        """A whole number below 2**31, with which to seed another generator."""
        return self._bits(key) >> 21

    def stream(self, *key: str | int) -> np.random.Generator:
        """A numpy generator for this key, for drawing many things at once."""
        return np.random.default_rng(self._bits(key))
