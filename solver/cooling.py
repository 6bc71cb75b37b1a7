"""How the search goes, stage by stage, from roaming to descending."""

from dataclasses import dataclass

import numpy as np

from draysim.solver.kernel.compiling import Floats, Records
from draysim.solver.kernel.tabu import STAGE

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
"""The tolerance is at least this while such a job waits."""

FINES_END = 0.9
"""From here on, the search gives up on such jobs and betters the tours."""


@dataclass(frozen=True)
class Cooling:
    """The scales of one problem, taken from a plan for it."""

    first_tolerance: float = 1.0
    last_tolerance: float = 1.0
    job_minutes: float = 1.0
    job_cost: float = 0.0

    @classmethod
    def suited_to(cls, tours: Records) -> "Cooling":
        """Where some trucks are much dearer than others, the tolerance starts higher."""
        if not len(tours):
            return cls()
        shares = np.sort(np.repeat(np.abs(tours["estimate"]) / tours["size"], tours["size"])) + 1e-9
        cheap, mean = float(shares[len(shares) // 4]), float(shares.mean())
        minutes = max(float(tours["minutes"].sum()) / len(shares), 1.0)
        return cls(TOLERANCES[0] * mean * min(mean / cheap, 5), TOLERANCES[1] * cheap, minutes, mean)

    def stages(self, moves: Floats, progress: Floats) -> Records:
        """`moves[k]` moves at each point `progress[k]`, which runs from 0 (roam) to 1 (descend)."""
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
