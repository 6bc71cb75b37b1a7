"""A Dask cluster as an executor."""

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

    def threads() -> int:
        try:
            return int(sum(client.nthreads().values()))
        except (OSError, AttributeError):  # The client has dropped a scheduler that went away.
            raise InputError(f"lost the Dask scheduler at '{address}'. Start it again.") from None

    with client:
        yield client.get_executor(pure=False), threads
