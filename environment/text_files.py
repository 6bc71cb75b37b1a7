"""The one place where a user's file is opened and its text decoded."""

import io
import logging
import re
import tomllib
from pathlib import Path
from typing import Any, TextIO

from draysim.environment.errors import InputError

MAX_FILE_MB = 200

_UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
# What spreadsheets write when they do not write Unicode. Among fewer, a few short names are guessed better.
_CODE_PAGES = "cp1252 mac-roman cp1250 cp1251 cp1253 cp1255 cp1256 cp874 cp949 cp932 gb18030 big5"
_QUOTED_OR_NO_BREAK = re.compile(r"""("(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?)|[\xa0\u202f]""")


def read_bytes(path: Path, limit_mb: int = 0) -> bytes:
    """A file's content. One past the limit, which is `MAX_FILE_MB` unless given, is not read."""
    limit = (limit_mb or MAX_FILE_MB) * 2**20
    try:
        if path.stat().st_size <= limit:
            with path.open("rb") as file:
                # A pipe has no size until it is read.
                data = file.read() if path.is_file() else file.read(limit + 1)
            if len(data) <= limit:
                return data
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        if isinstance(error, OSError) and path.is_dir():
            raise InputError(f"{path} is a folder. Name a file inside it.") from None
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read: {cause}. Check its name and permissions.") from None
    raise InputError(f"{path} is larger than the limit of {limit >> 20} MB. Remove what is not needed.")


class NotTextError(InputError):
    """A file that is in no text encoding."""


def open_text(data: bytes, path: Path, code_page: str = "") -> tuple[TextIO, tuple[str, ...]]:
    """The text in `data` as a stream, and a note if it is not Unicode and its `code_page` was guessed."""
    import chardet

    choices = [*_UNICODE, *_CODE_PAGES.split()]
    found = chardet.detect(data, max_bytes=len(data) + 1, include_encodings=choices, compat_names=False)
    if not (encoding := found["encoding"]):
        raise NotTextError(f"{path} is not a text file ({found['mime_type']}).")
    is_guess = encoding not in _UNICODE
    if is_guess and code_page:
        try:
            data.decode(code_page)
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{path}, line {line}: a character is not valid {code_page}. "
                "Correct tables.encoding, or save the file as UTF-8."
            ) from None
    note = f"{path} is not Unicode and was read as {encoding}. If names look wrong, save it as UTF-8"
    note += " or, for a table, set tables.encoding."
    stream = io.TextIOWrapper(io.BytesIO(data), (is_guess and code_page) or encoding, errors="replace")
    return stream, (note,) * (is_guess and not code_page)


def read_text(path: Path) -> str:
    """A file's text, with no byte-order mark and with `\\n` for every line end."""
    stream, notes = open_text(read_bytes(path), path)
    for note in notes:
        logging.getLogger("draysim").warning("Note: %s", note)
    return stream.read()


def read_toml_text(path: Path) -> str:
    """A TOML file's text, less the no-break spaces that come with lines pasted from a page or a document."""
    return _QUOTED_OR_NO_BREAK.sub(lambda found: found[1] or " ", read_text(path))


def parse_toml(text: str, origin: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        remedy = "Mend that line: text goes in straight quotes, and a Windows path in single ones."
        if str(error).startswith(("Cannot declare", "Cannot overwrite")):
            remedy = "That table or key is named twice. Merge the two, or give each its own name."
        raise InputError(f"{origin} is not valid TOML: {error}. {remedy}") from None
