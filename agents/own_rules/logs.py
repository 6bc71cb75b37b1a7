"""Where rules record what they see, for the user to read afterwards."""

import dis
from collections import deque
from collections.abc import Iterator
from types import CodeType

import mesa
import numpy as np

from draysim.agents.own_rules.contents import Contents, codes_in, is_from_library, variables_of

_LOADS = ("LOAD_GLOBAL", "LOAD_DEREF", "LOAD_ATTR")
_ADDERS = ("append", "appendleft", "extend", "add", "update")
_LOGS = (list, set, dict, deque, np.ndarray)


def logs_in(contents: Contents) -> set[int]:
    """The addresses of the containers that the rules add to and never read, and so cannot answer by."""
    classes = [thing for thing in contents.things.values() if isinstance(thing, type)]
    methods = [
        pair for kind in classes for pair in variables_of(kind).items() if hasattr(pair[1], "__code__")
    ]
    agents = [kind for kind in classes if issubclass(kind, mesa.Agent) and is_from_library(kind)]
    called = contents.names.union(*map(dir, agents))
    # A method that neither the rules nor the model calls is the user's, for reading the log afterwards.
    uncalled = {method for name, method in methods if name not in called and name[:2] != "__"}
    codes = [code for f in contents.functions if f not in uncalled for code in codes_in(f.__code__)]
    uses = {use for code in codes for use in _uses(code)}
    named = [pair for thing in contents.things.values() for pair in variables_of(thing).items()]
    added_to = {id(value) for name, value in named if (name, True) in uses and isinstance(value, _LOGS)}
    return added_to - {id(value) for name, value in named if (name, False) in uses}


def _uses(code: CodeType) -> Iterator[tuple[str, bool]]:
    """Each use of a variable or an attribute, and whether it only adds to it.

    It does if it starts an expression such as `log.append(x)`, `log[key].append(x)` or `log[key] = x`.
    """
    steps = list(dis.get_instructions(code))
    additions = {_start(step) for step in steps if _adds(step)} - {None}
    for step in steps:
        if step.opname in _LOADS:
            yield step.argval, _start(step) in additions


def _adds(step: dis.Instruction) -> bool:
    return step.opname == "STORE_SUBSCR" or (
        step.opname in ("LOAD_ATTR", "LOAD_METHOD") and step.argval in _ADDERS
    )


def _start(step: dis.Instruction) -> tuple[int | None, int] | None:
    """Where its expression begins in the source."""
    at = step.positions
    return (at.lineno, at.col_offset) if at and at.col_offset is not None else None
