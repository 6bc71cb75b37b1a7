"""Two temporary penalties that guide the search when trucks are full: shift prices and fines.

A shift price is put on the minutes of trucks whose shifts are full, as in a Lagrangian relaxation. When the
cheap trucks are full, a minute saved on one is worth more than its wage, for it makes room for a job that
would go to a dear truck, or wait. With that price in its weight, a truck gives up jobs that barely pay, and
the search has room to move. The price then fades, and the trucks fill up again.

A fine raises the penalty of a required job for as long as it waits, so that in the end it ejects another. All
required jobs have one penalty. Left at that, the job that is hardest to place would always be the one to
wait. With fines the waiting passes to jobs that have seldom been stranded, which are easier to place.
"""

from math import inf

import numpy as np

from draysim.solver.kernel.draft import Draft
from draysim.solver.kernel.jit import Record, Records, inlined, record
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.random_numbers import draw_below
from draysim.solver.kernel.shortlists import Shortlists
from draysim.solver.kernel.solution import UNSERVED

# For each fleet: its true weight, the minutes that its trucks can work, and those that they do work.
SHIFT_PRICE = record(weight="f8", capacity="f8", used="f8", price="f8")

GREATEST_FALL = 0.15
"""A fleet with more of its minutes to spare than this share loses its price no faster."""

# For each job: its true penalty, and how often it has been found waiting.
STRANDING = record(penalty="f8", count="f8")


@inlined
def adjust_prices(draft: Draft, shifts: Records, stage: Record) -> None:
    """Raise the price of each fleet that has less to spare than the stage wants, and lower the others'."""
    for shift in shifts:
        shift.used = 0.0
    for tour in draft.kept.tours:
        shifts[tour.fleet].used += tour.minutes
    for shift in shifts:
        excess = max(shift.used / shift.capacity + stage.spare - 1, -GREATEST_FALL)
        shift.price = max(shift.price + stage.price_step * excess, 0.0)


@inlined
def apply_prices(network: Network, draft: Draft, shifts: Records, share: float) -> bool:
    """Make each weight the true one plus this share of its price. Return whether any is now above it."""
    for t, tour in enumerate(draft.kept.tours):
        shift = shifts[tour.fleet]
        rise = shift.weight + share * shift.price - network.fleets[tour.fleet].weight
        draft.now.tours[t].estimate = tour.estimate = tour.estimate + rise * tour.minutes
        draft.now.tours[t].surcharge = tour.surcharge = tour.surcharge + rise * tour.delay
    charged = False
    for f, shift in enumerate(shifts):
        network.fleets[f].weight = shift.weight + share * shift.price
        charged |= share * shift.price > 0
    return charged


def unpriced_shifts(network: Network) -> Records:
    fleets = network.fleets
    minutes = np.minimum(
        fleets["shift_minutes"], network.nodes["latest"][fleets["base"]] - fleets["earliest"]
    )
    shifts = np.zeros(len(fleets), SHIFT_PRICE)
    shifts["weight"], shifts["capacity"] = (
        fleets["weight"],
        np.maximum(minutes * network.stocks[fleets["stock"]], 1),
    )
    return shifts


def no_strandings(network: Network) -> Records:
    strandings = np.zeros(len(network.job_costs), STRANDING)
    strandings["penalty"] = network.nodes["penalty"][: len(strandings)]
    return strandings


@inlined
def count_stranding(
    network: Network, draft: Draft, lists: Shortlists, strandings: Records, fine: float
) -> bool:
    """Draw a waiting job. If it is required and within reach, count it, fine it, and return True."""
    tally = draft.tally[0]
    job = draft.waiting[draw_below(tally, tally.waiting)]
    stranded = network.nodes[job].required and lists.alone[job, lists.fleets[job, 0]] < inf
    if stranded:
        strandings[job].count += 1
        network.nodes[job].penalty += fine
    return bool(stranded)


@inlined
def apply_fines(network: Network, draft: Draft, strandings: Records, fine: float) -> bool:
    """Make each penalty the true one plus `fine` for each count. Return whether a waiting job pays."""
    fined = False
    for job, stranding in enumerate(strandings):
        network.nodes[job].penalty = stranding.penalty + fine * stranding.count
        fined |= fine * stranding.count > 0 and draft.kept.tour_of[job] == UNSERVED
    return fined
