"""The search's memory of where it has been, and its reaction to cycles (Shiri 2018, Figure 3.7)."""

import numpy as np

from draysim.solver.kernel.compiling import Record, Records, inlined, record

REACTION = record(
    step="i8",
    tenure="f8",
    longest_tenure="f8",
    tenure_changed="i8",
    mean_cycle="f8",
    often_repeated="i8",
    escapes="i8",
    last_escape="i8",
)

SIGHTING = record(signature="u8", step="i4", repeats="i4")

FIRST_TENURE = 5.0
INCREASE = 1.1
DECREASE = 0.9
LONGEST_CYCLE = 50
REPEATS = 3
CHAOS = 6


@inlined
def react(reaction: Record, sightings: Records, signature: np.uint64) -> bool:
    """Note a visit to a solution and adjust the tenure. Return whether the search should escape."""
    sighting = sightings[signature % np.uint64(len(sightings))]
    cycle = reaction.step - sighting.step
    seen = sighting.signature == signature and sighting.step > reaction.last_escape
    sighting.signature, sighting.step = signature, reaction.step
    sighting.repeats = sighting.repeats + 1 if seen else 0
    if sighting.repeats > REPEATS:
        sighting.repeats = 0
        reaction.often_repeated += 1
        if reaction.often_repeated > CHAOS:
            reaction.often_repeated = 0
            return True
    # The tenure stays a real number: rounded up at each change, as published, it could never fall below 9.
    if seen and cycle < LONGEST_CYCLE:
        reaction.tenure = min(reaction.tenure * INCREASE, reaction.longest_tenure)
        reaction.mean_cycle = 0.1 * cycle + 0.9 * reaction.mean_cycle
        reaction.tenure_changed = reaction.step
    elif reaction.step - reaction.tenure_changed > reaction.mean_cycle:
        reaction.tenure = max(reaction.tenure * DECREASE, 1.0)
        reaction.tenure_changed = reaction.step
    return False
