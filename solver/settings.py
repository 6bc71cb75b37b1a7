"""How to search, and for how long."""

from dataclasses import dataclass
from math import inf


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
