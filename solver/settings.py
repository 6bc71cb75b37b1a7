"""How to search, and for how long."""

from dataclasses import dataclass
from math import inf


@dataclass(frozen=True)
class Settings:
    plain: bool = False
    """Search as Shiri (2018) does: shifts and interchanges alone, and the best of each neighbourhood."""
    neighbourhood: int = 200
    """The most moves drawn for one step."""
    debug: bool = False
    """Assert that each move changes the cost by what was predicted."""

    def __post_init__(self) -> None:
        if self.neighbourhood < 1:
            raise ValueError(f"neighbourhood is {self.neighbourhood}; it must be at least 1")


DISSERTATION = Settings(plain=True)


def default_iterations(jobs: int) -> int:
    """The moves tried for a problem of this size inside a simulation."""
    return 100 * jobs


def check_seconds(seconds: float) -> None:
    if not 0 <= seconds < inf:
        raise ValueError(f"seconds is {seconds}; it must be a finite number, 0 or more")
