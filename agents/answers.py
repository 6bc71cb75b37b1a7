"""The answer to a decision, checked and converted."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from math import isfinite
from numbers import Real
from typing import Any

import numpy as np

from draysim.environment.errors import InputError

_MOST = 1_000_000


@dataclass(slots=True)
class RuleAnswer:
    """Each method gives the value as one kind of answer, or raises an `InputError` that names the rule."""

    value: Any
    rule: Callable[..., Any]
    day: int

    def amount(self, what: str, most: int = _MOST) -> float:
        if not _is_amount(self.value) or self.value > most:
            raise self._refusal(f"{what} from 0 to {most:,}")
        return float(self.value)

    def count(self, least: int = 0, most: int = _MOST) -> int:
        if not _is_count(self.value) or not least <= self.value <= most:
            raise self._refusal(f"a whole number from {least} to {most:,}")
        return int(self.value)

    def choice(self) -> bool:
        if not isinstance(self.value, bool | np.bool_):
            raise self._refusal("True or False")
        return bool(self.value)

    def name(self, names: Collection[str | None]) -> Any:
        if not isinstance(self.value, str | None) or self.value not in names:
            raise self._refusal(f"one of {list(names)}")
        return self.value and str(self.value)

    def hours(self) -> tuple[float, float, int]:
        match tuple(self.value) if np.iterable(self.value) else ():
            case before, after, days if _is_amount(before) and _is_amount(after) and _is_count(days):
                return float(before), float(after), int(days)
        raise self._refusal("three numbers, none negative: hours before, hours after and whole days")

    def slots(self, periods: int, *, or_for: int | None = None) -> tuple[int, ...]:
        slots = tuple(self.value) if np.iterable(self.value) else ()
        if len(slots) not in (periods, or_for) or not all(map(_is_count, slots)):
            raise self._refusal(f"{periods} whole numbers, one for each period, none negative")
        return tuple(map(int, slots))

    def moves(self, places: Collection[str]) -> dict[tuple[str, str], int]:
        try:
            if all(
                _is_count(count) and start in places and end in places and (start != end or not count)
                for (start, end), count in self.value.items()
            ):
                return {ends: int(count) for ends, count in self.value.items()}
        except (AttributeError, TypeError, ValueError):
            pass
        raise self._refusal(
            f"a dict from (origin, destination) to a whole number, with two of the places {list(places)}"
        )

    def _refusal(self, wanted: str) -> InputError:
        name = getattr(self.rule, "__name__", type(self.rule).__name__)
        return InputError(
            f"on day {self.day} the rule '{name}' answered {self.value!r}. It must answer {wanted}."
        )


def _is_amount(value: Any) -> bool:
    return isinstance(value, (int, float, Real)) and isfinite(value) and 0 <= float(value) <= _MOST


def _is_count(value: Any) -> bool:
    return _is_amount(value) and bool(value == int(value))
