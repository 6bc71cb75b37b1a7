"""How large an experiment may be. One past a limit is refused before any work is done."""

import numpy as np

from draysim.environment.errors import InputError

MAX_CELLS = 10_000
"""Different scenarios in one experiment."""

MAX_DAYS = 36_500
MAX_RUNS = 100_000
MAX_WORKERS = 1_000
MAX_SEED = 2**62


def check_count(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not least <= value <= most:
        raise InputError(f"{name} is {value!r}. Give a whole number from {least} to {most:,}.")
    return int(value)


def check_days(days: int) -> None:
    if not isinstance(days, int | np.integer) or not 1 <= days <= MAX_DAYS:
        raise InputError(f"days is {days!r}. Give a whole number from 1 to {MAX_DAYS:,}.")


def check_settle_days(settle_days: int, days: int) -> int:
    settle_days = check_count("settle_days", settle_days, 0, MAX_DAYS)
    if settle_days + days > MAX_DAYS:
        raise InputError(
            f"settle_days and days add up to {settle_days + days:,}, and the limit is {MAX_DAYS:,}. "
            "Ask for fewer of either."
        )
    return settle_days


def check_seed(seed: int) -> int:
    if not isinstance(seed, int | np.integer) or not 0 <= seed < 2**63:
        raise InputError(f"the seed is {seed!r}. Give a whole number, 0 or more.")
    return int(seed)


def check_size(cells: int, replications: int = 1) -> None:
    if cells > MAX_CELLS:
        raise InputError(
            f"the experiment has {cells:,} combinations, and the limit is {MAX_CELLS:,}. Vary fewer keys "
            "or values, or draw a Latin hypercube with `samples`."
        )
    if cells * replications > MAX_RUNS:
        raise InputError(
            f"{cells:,} combinations with {replications:,} replications make {cells * replications:,} runs, "
            f"and the limit is {MAX_RUNS:,}. Ask for fewer of either, or split the experiment."
        )
