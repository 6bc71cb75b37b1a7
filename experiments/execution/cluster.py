"""A Dask cluster as an executor."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from draysim.environment.errors import InputError


@contextmanager
def connect(address: str) -> Iterator[tuple[Executor, Callable[[], int]]]:
    """An executor on the scheduler at `address`, and a count of its workers' threads, which may change."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask, which is not installed. Install DraySim's extra 'cluster'."
        ) from None
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at '{address}': {error}. Start one with `dask scheduler`, "
            "and give the address that it prints."
        ) from None

    was_empty = False

    def threads() -> int:
        nonlocal was_empty
        try:
            count = int(sum(client.nthreads().values()))
        except (OSError, AttributeError):  # The client has dropped a scheduler that went away.
            raise InputError(f"lost the Dask scheduler at '{address}'. Start it again.") from None
        if not count and not was_empty:
            # No error: a batch system may take hours to start them.
            logging.getLogger(__name__).warning(
                "The Dask scheduler has no workers. Waiting for one: start it with `dask worker %s`.", address
            )
        was_empty = not count
        return count

    with client:
        yield client.get_executor(pure=False), threads
