"""Numbers as a planner types them: with commas or spaces between the thousands."""

import re
from typing import Any, get_args, get_origin

from draysim.environment.errors import InputError
from draysim.environment.scenario.keys import Key, parse_value

_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([,\s])[0-9]{3}(\1[0-9]{3})*(\.[0-9]*)?")
_GROUPED_BY_POINTS = re.compile(r"[1-9][0-9]{0,2}(\.[0-9]{3})+")
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9.]*,[0-9]+")


def whole_number(typed: Any, what: str, least: int, most: int) -> int:
    text = _ungrouped(str(typed).strip())
    if not (text.isdecimal() and len(text) < 20 and least <= int(text) <= most):
        raise InputError(f"{what} is '{str(typed)[:40]}'. Give a whole number from {least} to {most:,}.")
    return int(text)


def typed_value(text: str, key: Key) -> Any:
    """As on a command line, except that "1,200" is one number wherever one number will do."""
    kinds = _kinds(key.field.annotation)
    if not kinds & {int, float}:
        return parse_value(text, key)
    text = text.strip()
    if tuple in kinds and text.count(",") > 1:
        return parse_value(text, key)
    number = _ungrouped(text)
    if _DECIMAL_COMMA.fullmatch(number):
        remedy = "Write thousands as 1,200"
        remedy += ", and decimals with a point, as 1.5" * (float in kinds)
        remedy += ", and a list with spaces, as 10, 20" * (tuple in kinds)
        raise InputError(f"{key.name} is '{text[:40]}', in which the comma is unclear. {remedy}.")
    if float not in kinds and _GROUPED_BY_POINTS.fullmatch(number):
        raise InputError(f"{key.name} is '{text[:40]}', but takes a whole number. Write thousands as 1,200.")
    return parse_value(number, key)


def _ungrouped(text: str) -> str:
    return text.replace(grouped[1], "") if (grouped := _GROUPED.fullmatch(text)) else text


def _kinds(annotation: Any) -> set[type]:
    """Which of `int`, `float` and `tuple` a value may be."""
    if get_origin(annotation) is tuple:
        return {tuple}
    if annotation is int or annotation is float:
        return {annotation}
    return {kind for option in get_args(annotation) for kind in _kinds(option)}
