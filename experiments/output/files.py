"""Writing where the user asks: nothing is replaced unasked, and nothing is left half written.

A folder holds all the earlier files, or all the new ones. One of them is the manifest, whose presence says
that the folder is whole. The earlier files are set aside, manifest first, before the new ones come in,
manifest last. So wherever the process is stopped, a folder without a manifest has every earlier file either
set aside or still in its place.
"""

import errno
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, count
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

from filelock import SoftFileLease, Timeout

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


SAVING, _SET_ASIDE = ".saving-", ".replaced"
_PASSING = (SAVING, ".nfs", ".fuse_hidden")
"""The last two are how network disks show a file that has no name, for as long as it is open."""
_LEASE_SECONDS = 60
"""How long a writer that was killed on another machine keeps its claim. On this one it ends at once."""


def check_new_folder(folder: Path, manifest: str, *, overwrite: bool) -> None:
    """Refuse a folder that results could not or should not be written to. Call it before the work."""
    with writing_to(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Name a folder for the results.")
        if stored_file(folder, manifest, manifest).exists():
            if not overwrite:
                raise InputError(
                    f"{folder} already holds results. Name another folder, or replace them with --overwrite "
                    "(in Python, overwrite=True)."
                )
        elif _holds_other_files(folder):
            raise InputError(
                f"{folder} holds files that are not the results of a run. Name a new or empty folder."
            )
        Path(mkdtemp(dir=nearest_folder(folder))).rmdir()


def nearest_folder(folder: Path) -> Path:
    """Itself, or the one above it that exists already."""
    return next(path for path in (folder, *folder.absolute().parents) if path.exists())


def _holds_other_files(folder: Path) -> bool:
    """Other than temporary ones, and what a first save left behind when it was stopped."""
    names = [path.name for path in folder.glob("*") if not path.name.startswith(_PASSING)]
    return bool(names) and _SET_ASIDE not in names


def stored_file(folder: Path, manifest: str, name: str) -> Path:
    """Where to read one of the files, even after a save that was stopped."""
    set_aside = folder / _SET_ASIDE / name
    return set_aside if set_aside.exists() and not (folder / manifest).exists() else folder / name


@contextmanager
def new_folder(folder: Path, manifest: str, *, overwrite: bool) -> Iterator[Path]:
    """A draft folder to write in. Once all its files are written they move in. Other files are left alone."""
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with leased(folder / f"{SAVING}lease", "another command"):
            check_new_folder(folder, manifest, overwrite=overwrite)  # Another may have saved meanwhile.
            draft = folder / f"{SAVING}draft"
            shutil.rmtree(draft, ignore_errors=True)  # Left by a save that was killed.
            draft.mkdir()
            try:
                yield draft
                files = _manifest_last(draft, manifest)
                for file in files:
                    flush_to_disk(file)
                _put_back(folder, manifest)
                _move_in(files, folder, manifest)
            finally:
                shutil.rmtree(draft, ignore_errors=True)


def _move_in(files: list[Path], folder: Path, manifest: str) -> None:
    (folder / _SET_ASIDE).mkdir()
    try:
        for file in reversed(files):
            if (folder / file.name).is_file():
                (folder / file.name).replace(folder / _SET_ASIDE / file.name)
        for file in files:
            file.replace(folder / file.name)
    except BaseException:
        with suppress(OSError):
            # A first save has nothing to put back, and its empty folder marks what it left as ours.
            if stored_file(folder, manifest, manifest).exists():
                _put_back(folder, manifest)
        raise
    shutil.rmtree(folder / _SET_ASIDE, ignore_errors=True)


def _put_back(folder: Path, manifest: str) -> None:
    """Undo a save that did not get to its end, if there was one."""
    if (folder / _SET_ASIDE).exists():
        if not (folder / manifest).exists():
            for file in _manifest_last(folder / _SET_ASIDE, manifest):
                file.replace(folder / file.name)
        shutil.rmtree(folder / _SET_ASIDE)


def _manifest_last(folder: Path, manifest: str) -> list[Path]:
    return sorted(folder.iterdir(), key=lambda file: (file.name == manifest, file.name))


@contextmanager
def leased(path: Path, rival: str) -> Iterator[Callable[[], None]]:
    """Claim a folder for one writer, by a file in it that is kept fresh. Any file system allows that.

    Gives a check to make before writing: a process that was suspended may have lost its claim.
    """
    lease = SoftFileLease(path, lease_duration=_LEASE_SECONDS)

    def check_held() -> None:
        if lease.compromise:
            raise InputError(f"lost the lock on {path.parent}, perhaps to {rival}. Try again.")

    try:
        lease.acquire(timeout=0.2)  # Not at once: the first try may only clear away a dead writer's file.
    except Timeout:
        raise InputError(
            f"{rival} is writing to {path.parent}. Wait for it to end, or name another folder. "
            f"If it was killed on another machine, wait {_LEASE_SECONDS} seconds."
        ) from None
    try:
        yield check_held
    finally:
        lease.release()
