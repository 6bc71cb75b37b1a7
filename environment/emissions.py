"""Exhaust from driving and idling (Shiri 2018, equations 4.15 to 4.18)."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from draysim.environment.errors import InputError
from draysim.environment.inputs.coefficients import read_coefficients
from draysim.environment.scenario.places import TableSettings

POLLUTANTS = ("co2", "co", "voc", "nox", "pm25")
BUILT_IN = Path(__file__).parent / "emissions.csv"

_TERMS = {"K": 0, "a": 1, "b": 2, "c": 3, "d": -1, "e": -2, "f": -3}
"""The power of speed that each coefficient multiplies."""

_SPEED_RANGE_KMH = (8.0, 105.0)
"""Speeds are clipped to this range, outside which the curves diverge."""


@dataclass(frozen=True)
class Emissions:
    """The coefficients of exhaust, with one row for each of `POLLUTANTS`."""

    curve: NDArray[np.float64]
    loaded: NDArray[np.float64]
    idle_g_per_hour: NDArray[np.float64]

    def g_per_km(self, speed_kmh: ArrayLike, loaded: ArrayLike) -> NDArray[np.float64]:
        """Grams for each km, with a row for each pollutant and a column for each leg."""
        speed = np.clip(np.atleast_1d(speed_kmh).astype(float), *_SPEED_RANGE_KMH)
        unloaded = self.curve @ speed ** np.array(list(_TERMS.values()))[:, None]
        load_factor = self.loaded[:, :1] + self.loaded[:, 1:] / speed
        return np.asarray(unloaded * np.where(loaded, load_factor, 1.0))

    def kg(
        self, km: ArrayLike, minutes: ArrayLike, loaded: ArrayLike, idle_minutes: float
    ) -> dict[str, float]:
        """The kg of each pollutant that some legs of driving and some idling give off."""
        km = np.asarray(km, dtype=float)
        speed = 60 * km / np.maximum(minutes, 1e-9)
        grams = (self.g_per_km(speed, loaded) * km).sum(axis=1) + self.idle_g_per_hour * idle_minutes / 60
        return dict(zip(POLLUTANTS, (grams / 1000).tolist(), strict=True))


def load_emissions(path: Path | None = None, settings: TableSettings | None = None) -> Emissions:
    """The user's coefficients, or the built-in ones."""
    return _read(path, settings or TableSettings()) if path else _built_in()


@cache
def _built_in() -> Emissions:
    return _read(BUILT_IN, TableSettings())


def _read(path: Path, settings: TableSettings) -> Emissions:
    terms = [*_TERMS, "loaded_K", "loaded_d", "idle_g_per_hour"]
    table = read_coefficients(path, POLLUTANTS, terms, settings)
    emissions = Emissions(
        np.column_stack([table[term] for term in _TERMS]),
        np.column_stack([table["loaded_K"], table["loaded_d"]]),
        table["idle_g_per_hour"],
    )
    speeds = np.linspace(*_SPEED_RANGE_KMH, 100)
    rates = [emissions.g_per_km(speeds, loaded) for loaded in (False, True)]
    for name, least in zip(
        POLLUTANTS, np.column_stack([*rates, emissions.idle_g_per_hour]).min(axis=1), strict=True
    ):
        if least < 0:
            raise InputError(
                f"{path}: the row for {name} gives less than no exhaust, when idling or at some speed "
                f"from {speeds[0]:g} to {speeds[-1]:g} km/h. Check its signs and units."
            )
    return emissions
