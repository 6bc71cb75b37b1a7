"""Where the search looks first. `solver/shortlists.py` draws these up."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from draysim.solver.kernel.chance import near_front
from draysim.solver.kernel.compiling import Floats, Integers, Record, Records, inlined, record

# An arc without its window, in a quarter of the memory. One that cannot be driven takes NEVER minutes.
LINK = record(minutes="f4", cost="f4")


class Shortlists(NamedTuple):
    partners: NDArray[np.uint32]
    """[job, rank]: jobs that go well just before or just after it, best first."""
    fleets: Integers
    """[job, rank]: fleets, by the cost of serving the job alone."""
    alone: Floats
    """[job, fleet]: that cost, or infinity."""
    links: Records
    """[node, node]: enough to rule out most moves."""


@inlined
def draw_partner(tally: Record, lists: Shortlists, job: int) -> int:
    return int(lists.partners[job, near_front(tally, lists.partners.shape[1])])
