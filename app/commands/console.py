"""The commands' output. Printing never fails, so that it can never cost a command its work."""

import errno
import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO

from rich.console import Console

from draysim.environment.errors import InputError

_SPELT_OUT = "backslashreplace"
_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)
"""The second is how Windows says it."""


def plain_console(*, stderr: bool = False, soft_wrap: bool = False) -> Console:
    """One that prints users' text as it is."""
    return Console(stderr=stderr, soft_wrap=soft_wrap, markup=False, emoji=False, highlight=False)


class _Outlet(io.FileIO):
    """A pipe or a file that, once a write has failed, drops the rest."""

    error: OSError | None = None

    def write(self, data: Any, /) -> int:
        try:
            if not self.error:
                return super().write(data)
        except OSError as error:
            self.error = error
        return len(data)


@contextmanager
def safe_output() -> Iterator[Callable[[], None]]:
    """Characters that a stream cannot encode are spelt out, and what cannot be written is dropped.

    Gives a check for the end, which raises `InputError` if output was lost that somebody still wanted.
    """
    (stdout, outlet), (stderr, _) = _made_safe(sys.stdout), _made_safe(sys.stderr)

    def check_delivered() -> None:
        if outlet:
            stdout.flush()
            if outlet.error and outlet.error.errno not in _CLOSED_PIPE:
                raise InputError(f"cannot write the output: {outlet.error.strerror}. Send it elsewhere.")

    with redirect_stdout(stdout), redirect_stderr(stderr):
        yield check_delivered


def _made_safe(stream: TextIO) -> tuple[TextIO, _Outlet | None]:
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors=_SPELT_OUT)
        with suppress(OSError):  # It may have no file behind it.
            if not stream.isatty():
                outlet = _Outlet(stream.fileno(), "w", closefd=False)
                buffer = io.BufferedWriter(outlet)
                return io.TextIOWrapper(buffer, stream.encoding, _SPELT_OUT, line_buffering=True), outlet
    return stream, None
