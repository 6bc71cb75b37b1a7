"""The lists, sets and dictionaries in which rules record what they see, for the user to read afterwards."""

import dis
from collections import deque
from collections.abc import Iterator
from itertools import pairwise
from types import CodeType, FunctionType
from typing import Any

from draysim.agents.own_rules.contents import closure_of, codes_in, globals_of, is_fixed
from draysim.agents.own_rules.copies import Inventory

_LOADS = ("LOAD_GLOBAL", "LOAD_DEREF", "LOAD_ATTR")
_ADDERS = ("append", "extend", "add", "update")


def logs_of(rules: object) -> dict[int, Any]:
    """By address, those that the rules add to and never read. They cannot sway an answer."""
    inventory = Inventory()
    inventory.add(rules)
    functions = [function for function in inventory.functions if not is_fixed(function)]
    uses = {use for function in functions for code in codes_in(function.__code__) for use in _uses(code)}
    named = [pair for thing in inventory.things.values() for pair in _variables(thing).items()]
    read = {id(value) for name, value in named if (name, False) in uses}
    return {
        id(value): value
        for name, value in named
        if (name, True) in uses and id(value) not in read and isinstance(value, list | set | dict | deque)
    }


def _variables(thing: Any) -> dict[str, Any]:
    if isinstance(thing, FunctionType):
        return globals_of(thing) | closure_of(thing)
    return dict(getattr(thing, "__dict__", {}))


def _uses(code: CodeType) -> Iterator[tuple[str, bool]]:
    """Each use of a variable or an attribute, and whether it is as in `log.append(x)` or `log[key] = x`."""
    steps = list(dis.get_instructions(code))
    stores = {_start(step) for step in steps if step.opname == "STORE_SUBSCR"} - {None}
    for step, following in pairwise(steps):
        if step.opname in _LOADS:
            is_added_to = following.opname in ("LOAD_ATTR", "LOAD_METHOD") and following.argval in _ADDERS
            yield step.argval, is_added_to or _start(step) in stores


def _start(step: dis.Instruction) -> tuple[int | None, int] | None:
    """Where its expression begins in the source."""
    at = step.positions
    return (at.lineno, at.col_offset) if at and at.col_offset is not None else None
