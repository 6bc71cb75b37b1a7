"""Exhaust from driving and idling (Shiri 2018, equations 4.15 to 4.18)."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

POLLUTANTS = ("co2", "co", "voc", "nox", "pm25")
BUILT_IN = Path(__file__).parent / "data" / "emissions.csv"

_TERMS = {"K": 0, "a": 1, "b": 2, "c": 3, "d": -1, "e": -2, "f": -3}
"""The power of speed that each coefficient multiplies."""

_SPEED_RANGE_KMH = (8.0, 105.0)
"""The curves diverge outside it."""


@dataclass(frozen=True)
class Emissions:
    """Coefficients, with one row for each of `POLLUTANTS`."""

    curve: NDArray[np.float64]
    loaded: NDArray[np.float64]
    idle_g_per_hour: NDArray[np.float64]

    def g_per_km(self, speed_kmh: ArrayLike, loaded: ArrayLike) -> NDArray[np.float64]:
        """[pollutant, leg]"""
        speed = np.clip(np.atleast_1d(speed_kmh).astype(float), *_SPEED_RANGE_KMH)
        unloaded = self.curve @ speed ** np.array(list(_TERMS.values()))[:, None]
        load_factor = self.loaded[:, :1] + self.loaded[:, 1:] / speed
        return np.asarray(unloaded * np.where(loaded, load_factor, 1.0))

    def kg(
        self, km: ArrayLike, minutes: ArrayLike, loaded: ArrayLike, idle_minutes: float
    ) -> dict[str, float]:
        """Each pollutant from some legs and some idling."""
        km = np.asarray(km, dtype=float)
        speed = 60 * km / np.maximum(minutes, 1e-9)
        grams = (self.g_per_km(speed, loaded) * km).sum(axis=1) + self.idle_g_per_hour * idle_minutes / 60
        return dict(zip(POLLUTANTS, (grams / 1000).tolist(), strict=True))


@cache
def load_emissions(path: Path | None = None) -> Emissions:
    table = pd.read_csv(path or BUILT_IN, index_col="pollutant").loc[list(POLLUTANTS)]
    return Emissions(
        table[list(_TERMS)].to_numpy(float),
        table[["loaded_K", "loaded_d"]].to_numpy(float),
        table["idle_g_per_hour"].to_numpy(float),
    )
