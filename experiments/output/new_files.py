"""Writing a file that the user named: nothing is replaced unasked, and nothing is left half written."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from draysim.environment.errors import InputError


def check_new_file(path: Path, *, overwrite: bool) -> None:
    """Refuse a file that could not or should not be written. Call it before the work."""
    with _explained(path):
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
    with _explained(path), TemporaryDirectory(dir=path.parent, prefix=".draysim-") as folder:
        yield (draft := Path(folder, path.name))
        draft.replace(path)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"cannot write {path}: {error.strerror}. Close it if it is open, or name another file."
        ) from None
