"""Raise the penalty of a required job for as long as it waits, so that in the end it ejects another.

All required jobs have one penalty. Left at that, the job that is hardest to place would always be the one
to wait. This way the waiting passes to jobs that have seldom been stranded, which are easier to place.
"""

from math import inf

import numpy as np

from draysim.solver.kernel.chance import below
from draysim.solver.kernel.compiling import Records, inlined, record
from draysim.solver.kernel.draft import Draft
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.schedule import UNSERVED
from draysim.solver.kernel.shortlists import Shortlists

# For each job: its true penalty, and how often it has been found waiting.
STRANDING = record(penalty="f8", count="f8")


def never_stranded(network: Network) -> Records:
    strandings = np.zeros(len(network.job_costs), STRANDING)
    strandings["penalty"] = network.nodes["penalty"][: len(strandings)]
    return strandings


@inlined
def count_stranding(
    network: Network, draft: Draft, lists: Shortlists, strandings: Records, fine: float
) -> bool:
    """Draw a waiting job. If it is required and within reach, count it, fine it, and return True."""
    tally = draft.tally[0]
    job = draft.waiting[below(tally, tally.waiting)]
    stranded = network.nodes[job].required and lists.alone[job, lists.fleets[job, 0]] < inf
    if stranded:
        strandings[job].count += 1
        network.nodes[job].penalty += fine
    return bool(stranded)


@inlined
def set_fines(network: Network, draft: Draft, strandings: Records, fine: float) -> bool:
    """Make each penalty the true one plus `fine` for each count. Return whether a waiting job pays."""
    fined = False
    for job, stranding in enumerate(strandings):
        network.nodes[job].penalty = stranding.penalty + fine * stranding.count
        fined |= fine * stranding.count > 0 and draft.kept.tour_of[job] == UNSERVED
    return fined
