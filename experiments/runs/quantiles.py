"""Exact quantiles of more values than should be held in memory."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from math import nan
from pathlib import Path
from tempfile import TemporaryFile, gettempdir
from typing import IO
from weakref import finalize

import numpy as np
from numpy.typing import NDArray

from draysim.experiments.output.files import writing_to

Values = NDArray[np.float64]

_MOST_HELD = 1 << 16
_BINS_A_UNIT = 16


class Sample:
    """Values that come in parts. The latest stay in memory, and earlier ones go to a temporary file."""

    def __init__(self) -> None:
        self._held: Values = np.empty(0)
        self._file: IO[bytes] | None = None

    def add(self, values: Values) -> None:
        if len(self._held) >= _MOST_HELD:
            with writing_to(Path(gettempdir())):
                self._spill()
        self._held = np.concatenate([self._held, values])

    def _spill(self) -> None:
        if self._file is None:
            self._file = TemporaryFile()  # noqa: SIM115
            finalize(self, self._file.close)
        self._file.seek(0, 2)
        self._file.write(self._held.tobytes())
        self._file.flush()
        self._held = np.empty(0)

    def parts(self) -> Iterator[Values]:
        if self._file is not None:
            self._file.seek(0)
            while part := self._file.read(_MOST_HELD * self._held.itemsize):
                yield np.frombuffer(part)
        yield self._held


def quantile(samples: Collection[Sample], share: float) -> float:
    """What `numpy.quantile` gives for all their values: a histogram finds its place, and a second pass it."""

    def parts() -> Iterator[Values]:
        return (part for sample in samples for part in sample.parts())

    bins, counts = _histogram(map(_bin, parts()))
    if not len(bins):
        return nan
    rank, fraction = divmod((counts.sum() - 1) * share, 1)
    ranks = np.minimum([rank, rank + 1], counts.sum() - 1)
    wanted = _at(ranks, bins, counts)
    near = _histogram(part[np.isin(_bin(part), wanted)] for part in parts())
    return float(np.quantile(_at(ranks - counts[bins < wanted[0]].sum(), *near), fraction))


def _bin(values: Values) -> Values:
    return np.floor(values * _BINS_A_UNIT)


def _histogram(parts: Iterable[Values]) -> tuple[Values, NDArray[np.int64]]:
    """The distinct values in rising order, and how often each occurs."""
    counts: Counter[float] = Counter()
    for part in parts:
        distinct, times = np.unique(part, return_counts=True)
        counts.update(dict(zip(distinct.tolist(), times.tolist(), strict=True)))
    values = sorted(counts)
    return np.array(values), np.array([counts[value] for value in values])


def _at(ranks: Values, values: Values, counts: NDArray[np.int64]) -> Values:
    return values[np.searchsorted(counts.cumsum(), ranks, side="right")]
