"""The search's constants, tuned on generated benchmark days and on days saved from the simulation."""

from dataclasses import asdict, dataclass

import numpy as np

from draysim.solver.kernel.compiling import Records
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.spans import NEVER
from draysim.solver.kernel.tabu import TUNING
from draysim.solver.settings import Settings


@dataclass(frozen=True)
class MoveMix:
    rebuilds: float
    """The share of moves that rebuild tours."""
    reorders: float
    """The share that change the order of a tour."""
    ejections: float = 0.35
    """The share that let waiting jobs eject others, if many wait."""
    two_enter: float = 0.6
    """The chance that an ejection looks for a second waiting job to bring in."""
    hosts: int = 14
    """Partners whose tours an ejection looks at."""
    trucks: float = 0.02
    """The share that give a tour to another fleet. The rest exchange strings."""
    cuts: int = 24
    """Pairs of cuts that an exchange draws."""
    strings: int = 3
    """The most strings that a rebuilding takes out after the first."""
    string: int = 3
    """The most jobs in each."""
    recall: int = 3
    """The most waiting jobs that it adds."""
    reach: int = 8
    """Partners whose tours an insertion looks at."""
    waiting: float = 0.3
    """The chance that a rebuilding sets out from a waiting job."""
    displace: float = 0.1
    """The chance that a string comes from a tour with a slot in a full period."""
    pair: float = 1.5
    """Divided by the number of jobs, the chance that two of the loose jobs start a tour together."""
    venture: float = 0.1
    """The chance that jobs are served at more than their penalty."""
    blink: float = 0.01
    """The chance that an insertion overlooks a tour."""
    booking: float = 0.1
    """The chance that slots are booked at each insertion, and not only at the end."""
    surcharge_kept: float = 0.7
    """The share of what its periods cost that a rebuilt tour is expected to go on paying."""
    tabu: bool = True
    reactive: bool = True
    """These two are switched off only to measure what they are worth."""


WITH_SHIFTS = asdict(MoveMix(rebuilds=0.04, reorders=0.33))
"""Where shifts bound the tours, their prices make room for the small moves, which are much quicker."""

WITHOUT_SHIFTS = asdict(MoveMix(rebuilds=0.2, reorders=0.1, cuts=40))


def tuning_for(network: Network, settings: Settings) -> Records:
    jobs = len(network.job_costs)
    mix = WITH_SHIFTS if (network.fleets["shift_minutes"] < NEVER / 4).any() else WITHOUT_SHIFTS
    fields = mix | {"plain": settings.plain, "neighbourhood": settings.neighbourhood}
    fields["pair"] = min(0.25, fields["pair"] / jobs)
    return np.array([tuple(fields[name] for name in TUNING.names or ())], TUNING)
