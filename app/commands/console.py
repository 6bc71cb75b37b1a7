"""The commands' output and progress bars. Printing never fails, so it cannot cost a command its work."""

import errno
import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from datetime import timedelta
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Any, TextIO

import typer
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

from draysim.environment.errors import InputError

if TYPE_CHECKING:
    from draysim.experiments.execution.scheduling import Work


_ESCAPED = "backslashreplace"
"""How a stream treats a character that it cannot encode."""

_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)
"""The errors of writing to a closed pipe. Windows gives the second."""

_LOG_SECONDS = 5


def plain_console(*, stderr: bool = False, soft_wrap: bool = False) -> Console:
    """Return a console that prints users' text as it is, with no markup."""
    return Console(stderr=stderr, soft_wrap=soft_wrap, markup=False, emoji=False, highlight=False)


class _FailSafeFile(io.FileIO):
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
    """Make printing safe: escape what a stream cannot encode, and drop what cannot be written.

    It yields a check for the end, which raises `InputError` if output was lost that somebody still wanted.
    """
    (stdout, outlet), (stderr, _) = _made_safe(sys.stdout), _made_safe(sys.stderr)

    def check_delivered() -> None:
        if outlet:
            stdout.flush()
            if outlet.error and outlet.error.errno not in _CLOSED_PIPE:
                raise InputError(f"cannot write the output: {outlet.error.strerror}. Send it elsewhere.")

    with redirect_stdout(stdout), redirect_stderr(stderr):
        yield check_delivered


def _made_safe(stream: TextIO) -> tuple[TextIO, _FailSafeFile | None]:
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors=_ESCAPED)
        with suppress(OSError):  # It may have no file behind it.
            if not stream.isatty():
                outlet = _FailSafeFile(stream.fileno(), "w", closefd=False)
                buffer = io.BufferedWriter(outlet)
                return io.TextIOWrapper(buffer, stream.encoding, _ESCAPED, line_buffering=True), outlet
    return stream, None


@contextmanager
def progress_bar(
    description: str, log_line: str, total: int | None = None
) -> Iterator[Callable[[int, int], None]]:
    """Show one task's progress. Yield a function of the steps done and the steps in all.

    Where there is no terminal, `log_line` is printed at each tenth, with its `{done}` and `{total}`.
    """
    status = plain_console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=status, transient=True) as bar:
        task = bar.add_task("Starting (the very first run compiles the search)", total=total)

        def show(done: int, total: int) -> None:
            bar.update(task, completed=done, total=total, description=description)
            if not status.is_terminal and done * 10 // total > (done - 1) * 10 // total:
                status.print(log_line.format(done=done, total=total))

        yield show


@contextmanager
def progress_meter(
    days: int, settle_days: int, out: Path | None, *, is_even: bool = True, most_runs: int = 0
) -> Iterator[Callable[["Work", "Work"], None]]:
    """Show the progress of many runs. Yield a function of the work ended and the work in all.

    Ctrl-C ends the command. `out` is the folder from which it resumes, or None if it keeps nothing.
    Unless the runs are of even length, their pace does not tell the time that is left.
    If added seeds may take the work up to `most_runs`, that time is only of the present batch.
    """
    status = plain_console(stderr=True, soft_wrap=True)
    columns = (BarColumn(), MofNCompleteColumn(), TextColumn("{task.description}"))
    try:
        with Progress(*columns, console=status, transient=True, disable=not status.is_terminal) as bar:
            yield _Meter(bar, days, settle_days, is_even, most_runs)
    except KeyboardInterrupt:
        if out is None:
            status.print("Stopped. Nothing is kept; with --out, the same command resumes.")
        else:
            status.print(f"Stopped. The finished runs are in {out}; the same command resumes.")
        raise typer.Exit(130) from None


class _Meter:
    """Shows the progress of many runs: as a bar on a terminal, and as a line now and then in a log."""

    def __init__(self, bar: Progress, days: int, settle_days: int, is_even: bool, most_runs: int) -> None:
        self._is_even, self._most_runs, self._runs = is_even, most_runs, 0
        self._bar, self._task = bar, bar.add_task("checking every combination", total=None)
        self._run_days, self._settle_days = days, settle_days
        self._stored_days: int | None = None
        self._began = self._logged = 0.0

    def __call__(self, ended: "Work", total: "Work") -> None:
        now, console = monotonic(), self._bar.console
        settled = f"{ended.settlings:,} of {total.settlings:,} ports settled, " if total.settlings else ""
        may_grow = total.runs < self._most_runs
        if self._stored_days is None:
            self._stored_days, self._began = self._days(ended), now
            more = f"; more seeds may follow, up to {self._most_runs:,} runs" * may_grow
            console.print(self._opening(ended, total) + more)
        elif self._runs < total.runs <= self._most_runs:
            console.print(f"Adding seeds, to narrow the intervals: {total.runs:,} runs in all")
        self._runs = total.runs
        if self._days(ended) <= self._stored_days:
            left = "starting (the very first run compiles the search)"
        else:
            # Over the whole sitting: rich's own estimate looks back only half a minute, less than one run.
            pace = (now - self._began) / (self._days(ended) - self._stored_days)
            left = f"{timedelta(seconds=round(pace * self._days(total.less(ended))))} left"
            left += " in this batch of seeds" * may_grow
            left += " at this pace, but the long runs are slower" * (not self._is_even)
            if not console.is_terminal and (now - self._logged > _LOG_SECONDS or ended == total):
                self._logged = now
                console.print(f"{ended.runs:,} of {total.runs:,} runs, {settled}{left}")
        self._bar.update(self._task, completed=ended.runs, total=total.runs, description=settled + left)

    def _days(self, work: "Work") -> int:
        return work.runs * self._run_days + work.settlings * self._settle_days

    def _opening(self, stored: "Work", total: "Work") -> str:
        words = f"{total.runs:,} runs" + (
            f", of which {stored.runs:,} are already stored" if stored.runs else ""
        )
        if ports := total.less(stored).settlings:
            words += f"; ports to settle first, for {self._settle_days:,} days each: {ports:,}"
        return words
