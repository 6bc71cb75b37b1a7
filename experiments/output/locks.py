"""One writer at a time in a folder, on one machine or on a cluster's shared disk."""

import errno
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, SoftFileLease, Timeout

from draysim.environment.errors import InputError

LEASE_SECONDS = 60
"""How long a writer that was killed on another machine keeps its claim. On this one it ends at once."""

_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


@contextmanager
def leased(path: Path, rival: str) -> Iterator[Callable[[], None]]:
    """Claim a folder by a file in it, which is kept fresh and then removed. Any file system allows that.

    Gives a check to make before writing: a process that was suspended may have lost its claim.
    """
    lease = SoftFileLease(path, lease_duration=LEASE_SECONDS)

    def check_held() -> None:
        if lease.compromise:
            raise InputError(f"lost the lock on {path.parent}, perhaps to {rival}. Try again.")

    with _refused_if_held(path, rival):
        # Not at once: the first try may only clear away a dead writer's file.
        lease.acquire(timeout=0.2)
    try:
        yield check_held
    finally:
        lease.release()


@contextmanager
def locked(path: Path, rival: str) -> Iterator[Callable[[], None]]:
    """A lease, and the system's lock too, which never expires. A cluster may lack it, or not share it."""
    lock = FileLock(path.with_suffix(".lock"), fallback_to_soft=False)
    with ExitStack() as held:
        try:
            with _refused_if_held(path, rival):
                held.enter_context(lock.acquire(blocking=False))
        except OSError as error:
            if error.errno not in _NO_FLOCK:
                raise
        yield held.enter_context(leased(path.with_suffix(".lease"), rival))


@contextmanager
def _refused_if_held(path: Path, rival: str) -> Iterator[None]:
    try:
        yield
    except Timeout:
        raise InputError(
            f"{rival} is writing to {path.parent}. Wait for it to end, or name another folder. "
            f"If it was killed on another machine, wait {LEASE_SECONDS} seconds."
        ) from None
