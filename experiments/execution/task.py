"""One run as a worker sees it: what it is sent, and what it sends back."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from draysim.experiments.execution.inputs import RunInputs
from draysim.experiments.execution.sent_files import SentFile
from draysim.experiments.execution.settled import SettledPort
from draysim.experiments.stats.horizons import ByHorizon
from draysim.experiments.stats.terminals import ByTerminal

AGENTS = "agents"
"""The table that every outcome has, beside those asked for."""


@dataclass(frozen=True, eq=False)
class Settling:
    """The first days of a base scenario. The tasks that have this very one, and one seed, share them."""

    base: RunInputs
    days: int


@dataclass(frozen=True)
class Task:
    cell: int
    """Which of the experiment's scenarios, from 0."""
    replication: int
    """From 1."""
    inputs: RunInputs
    seed: int
    days: int
    """After any settling."""
    keep: tuple[str, ...]
    settling: Settling | None = None
    new_decisions: tuple[str, ...] = ()
    """Those in which its own rules take over from the base's after the settling."""
    settled: SettledPort | None = None
    """Without it, the run does its own settling."""
    folder: str | None = None
    """Where to leave large files, if the worker can see it."""


@dataclass(frozen=True)
class Outcome:
    metrics: Mapping[str, float]
    tables: Mapping[str, SentFile] = field(repr=False)
    """As Parquet, which is small to send and ready to store."""
    notes: tuple[str, ...]
    seconds: float
    by_terminal: ByTerminal = field(repr=False)
    by_horizon: ByHorizon = field(repr=False)
