"""How the search is tuned: the user's settings, the mix of moves, and the cooling schedule.

The constants were tuned on generated benchmark days and on days saved from the simulation.
"""

from dataclasses import asdict, dataclass
from math import inf

import numpy as np

from draysim.solver.kernel.jit import Floats, Records
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.spans import NEVER
from draysim.solver.kernel.tabu import STAGE, TUNING

TOLERANCES = (0.09, 0.018)
"""The worsening that a step typically accepts, first and last, as a share of the cost of a job."""

DETOURS = (0.4, 0.3)
"""The minutes that crossing two tours may add for an exchange to be tried, as a share of a job's."""

SPARE = (0.12, 0.08)
"""The share of its shifts that a fleet's price tries to keep free."""

PRICE_STEP = 0.7
"""How fast a price follows a fleet's excess of work, in units of the mean cost of a minute."""

PRICES_END = 0.75
"""How far through the search the prices have faded to nothing."""

FINE = 0.02
"""What each move adds to the penalty of a required job that waits, as a share of the cost of a job."""

STRANDED_TOLERANCE = 0.7
"""The least tolerance while a required job waits, as a share of the cost of a job."""

FINES_END = 0.9
"""How far through the search it gives up on required jobs that still wait, and only improves tours."""


@dataclass(frozen=True)
class Settings:
    """How `solve` searches. `DISSERTATION` is `Settings(plain=True)`.

    Attributes:
        plain: Search as Shiri (2018) does: shifts and interchanges alone, and the best of each
            neighbourhood.
        neighbourhood: The most moves drawn for one step.
        debug: Assert that each move changes the cost by what was predicted.

    Raises:
        ValueError: If `neighbourhood` is less than 1.
    """

    plain: bool = False
    neighbourhood: int = 200
    debug: bool = False

    def __post_init__(self) -> None:
        if self.neighbourhood < 1:
            raise ValueError(f"neighbourhood is {self.neighbourhood}; it must be at least 1")


DISSERTATION = Settings(plain=True)
"""The plain search of Shiri (2018), for `solve(problem, settings=DISSERTATION)`."""


def default_iterations(jobs: int) -> int:
    """The moves that `solve` tries by default for a problem of this size.

    Args:
        jobs: The number of jobs in the problem.

    Returns:
        100 for each job.
    """
    return 100 * jobs


def check_seconds(seconds: float) -> None:
    if not 0 <= seconds < inf:
        raise ValueError(f"seconds is {seconds}; it must be a finite number, 0 or more")


@dataclass(frozen=True)
class MoveMix:
    """How often the search draws each kind of move, and how far each kind looks."""

    rebuilds: float
    """The share of moves that rebuild tours."""
    reorders: float
    """The share of moves that change the order of a tour."""
    ejections: float = 0.35
    """The share of moves that let waiting jobs eject others, if many wait."""
    two_enter: float = 0.6
    """The chance that an ejection looks for a second waiting job to bring in."""
    hosts: int = 14
    """The number of partners whose tours an ejection looks at."""
    trucks: float = 0.02
    """The share of moves that give a tour to another fleet. Moves of no other kind exchange strings."""
    cuts: int = 24
    """The number of pairs of cuts that an exchange draws."""
    strings: int = 3
    """The most strings that a rebuilding takes out after the first."""
    string: int = 3
    """The most jobs in each string that a rebuilding takes out."""
    recall: int = 3
    """The most waiting jobs that a rebuilding adds."""
    reach: int = 8
    """The number of partners whose tours an insertion looks at."""
    waiting: float = 0.3
    """The chance that a rebuilding sets out from a waiting job."""
    displace: float = 0.1
    """The chance that a string comes from a tour with a slot in a full period."""
    pair: float = 1.5
    """Divided by the number of jobs, the chance that two of the loose jobs start a tour together."""
    overpay: float = 0.1
    """The chance that jobs are served at more than their penalty."""
    blink: float = 0.01
    """The chance that an insertion overlooks a tour."""
    booking: float = 0.1
    """The chance that slots are booked at each insertion, and not only at the end."""
    surcharge_kept: float = 0.7
    """The share of what its periods cost that a rebuilt tour is expected to go on paying."""
    tabu: bool = True
    """Whether the tabu list is heeded. It is switched off only to measure what it is worth."""
    reactive: bool = True
    """Whether the search reacts to cycles. It is switched off only to measure what that is worth."""


WITH_SHIFTS = asdict(MoveMix(rebuilds=0.04, reorders=0.33))
"""Where shifts bound the tours, their prices make room for the small moves, which are much quicker."""

WITHOUT_SHIFTS = asdict(MoveMix(rebuilds=0.2, reorders=0.1, cuts=40))


def tuning_for(network: Network, settings: Settings) -> Records:
    """Return the record from which the kernel reads its settings and its mix of moves."""
    jobs = len(network.job_costs)
    mix = WITH_SHIFTS if (network.fleets["shift_minutes"] < NEVER / 4).any() else WITHOUT_SHIFTS
    fields = mix | {"plain": settings.plain, "neighbourhood": settings.neighbourhood}
    fields["pair"] = min(0.25, fields["pair"] / jobs)
    return np.array([tuple(fields[name] for name in TUNING.names or ())], TUNING)


@dataclass(frozen=True)
class Cooling:
    """How the search goes from exploring to descending, on the scales of cost and time of one problem."""

    first_tolerance: float = 1.0
    last_tolerance: float = 1.0
    job_minutes: float = 1.0
    job_cost: float = 0.0

    @classmethod
    def suited_to(cls, tours: Records) -> "Cooling":
        """Take the scales from a plan's tours. If some trucks are far dearer, the tolerance starts higher."""
        if not len(tours):
            return cls()
        shares = np.sort(np.repeat(np.abs(tours["estimate"]) / tours["size"], tours["size"])) + 1e-9
        cheap, mean = float(shares[len(shares) // 4]), float(shares.mean())
        minutes = max(float(tours["minutes"].sum()) / len(shares), 1.0)
        return cls(TOLERANCES[0] * mean * min(mean / cheap, 5), TOLERANCES[1] * cheap, minutes, mean)

    def stages(self, moves: Floats, progress: Floats) -> Records:
        """Return stages of `moves[k]` moves at `progress[k]`, which runs from 0 (explore) to 1 (descend)."""
        stages = np.zeros(len(moves), STAGE)
        stages["moves"] = moves
        stages["tolerance"] = _falling(self.first_tolerance, self.last_tolerance, progress)
        stages["detour"] = self.job_minutes * _falling(*DETOURS, progress)
        stages["spare"] = _falling(*SPARE, progress)
        stages["price_step"] = PRICE_STEP * self.job_cost / self.job_minutes
        stages["price_share"] = np.maximum(1 - progress / PRICES_END, 0)
        stages["fine"] = FINE * self.job_cost * (progress < FINES_END)
        stages["stranded_tolerance"] = STRANDED_TOLERANCE * self.job_cost
        return stages


def _falling(first: float, last: float, progress: Floats) -> Floats:
    return first * (last / first) ** progress
