"""A rule's answer, checked and converted."""

from collections.abc import Callable, Collection
from math import isfinite
from numbers import Real
from typing import Any

import numpy as np

from draysim.environment.errors import InputError

_MOST = 1_000_000


def _refuse(rule: Callable[..., Any], day: int, answer: object, wanted: str) -> InputError:
    name = getattr(rule, "__name__", type(rule).__name__)
    return InputError(f"on day {day} the rule '{name}' answered {answer!r}. It must answer {wanted}.")


def _is_amount(answer: Any) -> bool:
    return isinstance(answer, Real) and isfinite(answer) and 0 <= float(answer) <= _MOST


def as_price(rule: Callable[..., Any], day: int, answer: Any) -> float:
    if not _is_amount(answer):
        raise _refuse(rule, day, answer, f"a price from 0 to {_MOST:,}")
    return float(answer)


def as_count(rule: Callable[..., Any], day: int, answer: Any, least: int = 0, most: int = _MOST) -> int:
    if not _is_amount(answer) or answer != int(answer) or not least <= answer <= most:
        raise _refuse(rule, day, answer, f"a whole number from {least} to {most:,}")
    return int(answer)


def as_choice(rule: Callable[..., Any], day: int, answer: Any) -> bool:
    if not isinstance(answer, bool | np.bool_):
        raise _refuse(rule, day, answer, "True or False")
    return bool(answer)


def as_name(rule: Callable[..., Any], day: int, answer: Any, names: Collection[str]) -> str:
    if not isinstance(answer, str) or answer not in names:
        raise _refuse(rule, day, answer, f"one of {list(names)}")
    return str(answer)


def as_slots(rule: Callable[..., Any], day: int, answer: Any, periods: int) -> tuple[int, ...]:
    try:
        slots = tuple(as_count(rule, day, number) for number in answer)
    except (TypeError, InputError):
        slots = ()
    if len(slots) != periods:
        raise _refuse(rule, day, answer, f"{periods} whole numbers, one for each period, none negative")
    return slots


def as_moves(
    rule: Callable[..., Any], day: int, answer: Any, places: Collection[str]
) -> dict[tuple[str, str], int]:
    try:
        moves = {(start, end): as_count(rule, day, count) for (start, end), count in answer.items()}
        if all(
            start in places and end in places and (start != end or not n) for (start, end), n in moves.items()
        ):
            return moves
    except (AttributeError, TypeError, ValueError):
        pass
    wanted = f"a dict from (origin, destination) to a whole number, with two of the places {list(places)}"
    raise _refuse(rule, day, answer, wanted)
