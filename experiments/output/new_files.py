"""Writing a file that the user named: nothing is replaced unasked, and nothing is left half written."""

import errno
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain, count
from pathlib import Path
from tempfile import TemporaryDirectory

from draysim.environment.errors import InputError

_REMEDIES = {
    errno.ENOSPC: "Free some room on that disk, or name a place on another.",
    errno.EDQUOT: "Free some room within your quota, or name a place on another disk.",
    errno.EACCES: "Close it if another program has it open, or name a place where you may write.",
}


def check_new_file(path: Path, *, overwrite: bool) -> None:
    """Refuse a file that could not or should not be written. Call it before the work."""
    with writing_to(path):
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file.")
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}. Make it first.")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not an ordinary file. Name another.")
        if path.exists() and not overwrite:
            raise InputError(f"{path} already exists. Name another file, or replace it with --overwrite.")


@contextmanager
def new_file(path: Path, *, overwrite: bool) -> Iterator[Path]:
    """A draft to write to, which takes the place of `path` once it is whole."""
    check_new_file(path, overwrite=overwrite)
    with writing_to(path), TemporaryDirectory(dir=path.parent, prefix=".draysim-") as folder:
        yield (draft := Path(folder, path.name))
        flush_to_disk(draft)
        draft.replace(path)


def flush_to_disk(path: Path) -> None:
    """Before a file is renamed, or a power cut could leave the name without the content."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def writing_to(path: Path, reassurance: str = "") -> Iterator[None]:
    """Turns the system's error into one that gives the remedy for its cause."""
    try:
        yield
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        remedy = _REMEDIES.get(error.errno or 0, "Name another place.")
        raise InputError(f"cannot write to {path}: {cause}. {remedy} {reassurance}".strip()) from None


def free_name(path: Path, is_ours: Callable[[Path], bool]) -> Path:
    """The path itself, or the first of NAME-2, NAME-3 and so on, at which nothing of the user's lies."""
    paths = chain([path], (path.with_stem(f"{path.stem}-{number}") for number in count(2)))
    with writing_to(path):
        return next(each for each in paths if not each.exists() or (each.is_file() and is_ours(each)))
