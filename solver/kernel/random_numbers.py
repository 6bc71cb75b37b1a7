"""Random numbers from a state that is passed in, so that a move can be drawn again (SplitMix64)."""

import numpy as np

from draysim.solver.kernel.jit import Record, inlined


@inlined
def scramble(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def _next_bits(state: Record) -> np.uint64:
    state.random_state += np.uint64(0x9E3779B97F4A7C15)
    return scramble(state.random_state)


@inlined
def uniform(state: Record) -> float:
    """Draw a number in [0, 1)."""
    return float(np.int64(_next_bits(state) >> np.uint64(11))) * 2.0**-53


@inlined
def four_draws(state: Record) -> tuple[int, int, int, int]:
    """Draw four whole numbers below 2**16, for the cost of one."""
    bits = int(np.int64(_next_bits(state)))
    return bits & 0xFFFF, bits >> 16 & 0xFFFF, bits >> 32 & 0xFFFF, bits >> 48 & 0xFFFF


@inlined
def draw_below(state: Record, count: int) -> int:
    return int(uniform(state) * count)


@inlined
def draw_rank(state: Record, count: int) -> int:
    """Draw a rank below `count`, the first ranks most often."""
    return int(uniform(state) ** 2 * count)
