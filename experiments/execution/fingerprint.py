"""A digest of a user's rule, by which to tell that it has changed, or differs from another."""

from hashlib import sha256
from types import CodeType, ModuleType
from typing import Any

import numpy as np
import pandas as pd

from draysim.agents.own_rules.contents import PLAIN, Contents
from draysim.agents.own_rules.logs import logs_in
from draysim.agents.rules import Rules


def fingerprints(rules: Rules | None) -> dict[str, str]:
    """By decision: the rule's name, and a digest of its code and of all that it refers to.

    A pickle's bytes would not do: they differ from one process to the next, and name a module's functions.
    """
    own = {decision: rule for decision, rule in vars(rules or Rules()).items() if rule is not None}
    digests = _Digests(own)
    return {
        decision: f"{getattr(rule, '__name__', type(rule).__name__)} ({digests.of(rule)[:10]})"
        for decision, rule in own.items()
    }


class _Digests:
    def __init__(self, rules: object) -> None:
        self._contents = Contents(rules)
        # Logs do not count, and nor does numpy's global generator, to which scipy's objects refer.
        ignored = {*logs_in(self._contents), id(np.random.random.__self__)}  # type: ignore[attr-defined]
        self._known: dict[int, tuple[Any, str]] = dict.fromkeys(ignored, (None, ""))
        """By address. Each thing is kept, so that its address is not used again."""

    def of(self, thing: Any) -> str:
        if type(thing) in PLAIN:
            return sha256(thing).hexdigest() if isinstance(thing, bytes) else ascii(thing)
        if id(thing) not in self._known:
            self._known[id(thing)] = thing, "itself"  # For as long as its parts refer back to it.
            parts = [self.of(part) for part in self._facts(thing)]
            if isinstance(thing, set | frozenset):  # Their order differs from one process to the next.
                parts.sort()
            self._known[id(thing)] = thing, sha256(f"{type(thing).__name__}{parts}".encode()).hexdigest()
        return self._known[id(thing)][1]

    def _facts(self, thing: Any) -> list[Any]:
        match thing:
            case CodeType():
                return [thing.co_code, thing.co_names, thing.co_consts]
            case type() | ModuleType():
                return [thing.__name__, *self._contents.parts(thing)]
            case pd.DataFrame() | pd.Series():  # Equal tables may be laid out differently in memory.
                table = pd.DataFrame(thing)
                return [table.index.tolist(), [(name, column.tolist()) for name, column in table.items()]]
        return self._contents.parts(thing)
