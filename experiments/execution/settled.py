"""A settled port, packed for the workers that go on from it. It is sent, and never stored."""

import pickle
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from typing import Any, cast

import cloudpickle
import pyarrow as pa

from draysim.agents.own_rules.classes import own_classes
from draysim.agents.own_rules.contents import Contents, is_from_library
from draysim.agents.own_rules.memory import memory_restored
from draysim.agents.rules import Rules
from draysim.experiments.execution.fingerprint import fingerprints
from draysim.experiments.execution.inputs import pickle_rules, unpickle_rules
from draysim.experiments.execution.sent_files import SentFile
from draysim.experiments.runs.spool import Index, Spool
from draysim.experiments.runs.streaming import StreamedRun

_RULES, _CLASS, _INPUT, _PATH = "rules", "class", "input", "path"


@dataclass(frozen=True)
class RuleMemory:
    """Users' rules, with what they remember at the end of the settling."""

    pickled: bytes = field(repr=False)
    digests: Mapping[str, str]

    @classmethod
    def of(cls, rules: Rules) -> "RuleMemory | None":
        """None if they have come to hold something that cannot be pickled, such as an open file."""
        try:
            return cls(pickle_rules(rules), fingerprints(rules))
        except Exception:  # Their own code may raise anything.
            return None

    def travels(self, restored: Rules) -> bool:
        """Whether a copy has it all: what a module holds stays behind.

        Ask once the rules' memory is `restored`, so that their modules are as another worker would find them.
        """
        with memory_restored(vars(restored)), suppress(Exception):
            return fingerprints(unpickle_rules(self.pickled)) == self.digests
        return False


@dataclass(frozen=True)
class SettledPort:
    run: bytes = field(repr=False)
    memory: RuleMemory
    records: SentFile
    """Of the settling days, in the tables that are kept."""
    index: Index = field(repr=False)

    @classmethod
    def of(
        cls,
        run: StreamedRun,
        memory: RuleMemory,
        spool: Spool,
        paths: Mapping[str, Path],
        folder: Path | None,
    ) -> "SettledPort":
        """`paths` are where this machine has the input files."""
        packed = pa.BufferOutputStream()
        with pa.CompressedOutputStream(packed, "zstd") as stream:
            _Packer(stream, run.rules, paths).dump(run)
        records = SentFile.written(spool.copy_to, folder if spool.tables else None)
        return cls(packed.getvalue().to_pybytes(), memory, records, spool.index)

    def unpack(self, spool: Spool, paths: Mapping[str, Path]) -> StreamedRun:
        with self.records.open() as records:
            spool.start_from(records, self.index)
        with pa.CompressedInputStream(pa.BufferReader(self.run), "zstd") as stream:
            unpacker = _Unpacker(BytesIO(stream.read()), unpickle_rules(self.memory.pickled), paths)
        return cast(StreamedRun, unpacker.load())


def _classes_in(rules: Rules) -> dict[str, type]:
    """The user's own, by a name that is the same in every process.

    They travel with the rules. Pickled again with the agents, they would lose what they remember.
    """
    things = Contents(vars(rules)).things.values()
    own = [thing for thing in things if isinstance(thing, type) and not is_from_library(thing)]
    # A class that was sent by value has lost the names of the functions around it.
    names = Counter(kind.__name__ for kind in own)
    return {f".{kind.__name__}": kind for kind in own if names[kind.__name__] == 1} | own_classes(vars(rules))


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    """Leaves out the rules, their classes, and paths: the next machine may have its files elsewhere."""

    def __init__(self, file: Any, rules: Rules, paths: Mapping[str, Path]) -> None:
        super().__init__(file)
        self._rules, self._keys = rules, {path: key for key, path in paths.items()}
        self._classes = {id(kind): name for name, kind in _classes_in(rules).items()}

    def persistent_id(self, thing: object) -> tuple[str, str] | None:
        if isinstance(thing, Path):
            return (_INPUT, self._keys[thing]) if thing in self._keys else (_PATH, str(thing))
        if id(thing) in self._classes:
            return _CLASS, self._classes[id(thing)]
        return (_RULES, "") if thing is self._rules else None


class _Unpacker(pickle.Unpickler):
    def __init__(self, file: Any, rules: Rules, paths: Mapping[str, Path]) -> None:
        super().__init__(file)
        self._rules, self._classes, self._paths = rules, _classes_in(rules), paths

    def persistent_load(self, left_out: tuple[str, str]) -> Rules | type | Path:
        kind, name = left_out
        if kind == _RULES:
            return self._rules
        if kind == _CLASS:
            return self._classes[name]
        return self._paths[name] if kind == _INPUT else Path(name)
