"""The one place where a user's file is opened and its text decoded."""

import codecs
import re
import tomllib
from hashlib import sha256
from pathlib import Path
from typing import Any

from draysim.environment.errors import InputError
from draysim.environment.files.code_pages import likeliest_code_pages

MAX_FILE_MB = 200

# UTF-32's little-endian mark begins with UTF-16's, so it must be tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_QUOTED_OR_NO_BREAK = re.compile(r"""("(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?)|[\xa0\u202f]""")
_PADDING = re.compile(r'(?<=[^\x00-\x1f])\x00++(?=[,;\t|"\r\n])')
_FENCED = re.compile(r"(\s*+)```\w*+ *+(\n.*\n)```\s*", re.DOTALL)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")


def read_text(path: Path) -> str:
    """A file's text, with no byte-order mark and with `\\n` for every line end."""
    data = read_bytes(path)
    text, guess = decode(data, path)
    # The two share most of their codes, and only a table has a note to say which was taken.
    if guess == "cp949" and "gb18030" in likeliest_code_pages(data):
        raise InputError(f"{path} is not Unicode, and could be Korean or Chinese. Save it as UTF-8.")
    return text


def read_toml_text(path: Path) -> str:
    """As `read_text`, less the no-break spaces that come with lines pasted from a page or a document."""
    return _QUOTED_OR_NO_BREAK.sub(lambda found: found[1] or " ", read_text(path))


def parse_toml(text: str, origin: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        remedy = "Mend that line: text goes in straight quotes, and a Windows path in single ones."
        if str(error).startswith(("Cannot declare", "Cannot overwrite")):
            remedy = "That table or key is named twice. Merge the two, or give each its own name."
        raise InputError(f"{origin} is not valid TOML: {error}. {remedy}") from None


def read_bytes(path: Path) -> bytes:
    """A file's content. One past the size limit is refused before it is read."""
    limit = MAX_FILE_MB * 2**20
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file inside it.")
        if path.stat().st_size <= limit:
            with path.open("rb") as file:
                # A pipe has no size until it is read.
                data = file.read() if path.is_file() else file.read(limit + 1)
            if len(data) <= limit:
                return data
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read: {cause}. Check its name and permissions.") from None
    raise InputError(f"{path} is larger than the limit of {MAX_FILE_MB} MB. Remove what is not needed.")


def fingerprint(path: Path | None) -> bytes:
    """What tells a cache that a file has changed."""
    return sha256(read_bytes(path)).digest() if path else b""


def decode(data: bytes, path: Path, encoding: str = "") -> tuple[str, str]:
    """The text in `data`, and the code page if one had to be guessed.

    `encoding` names the code page of a file that is not Unicode.
    """
    guess = ""
    unicode = _unicode_form(data)
    try:
        text = data.decode(unicode or "utf-8")
    except UnicodeDecodeError as error:
        if unicode or (not encoding and _is_mostly_utf8(data)):
            raise _damaged(path, unicode or "utf-8", error) from None
        guess = "" if encoding else likeliest_code_pages(data)[0]
        try:
            text = data.decode(encoding or guess)
        except UnicodeDecodeError as error:
            raise _damaged(path, encoding or guess, error) from None
    # DOS tools end a file with Ctrl-Z, and some exports pad it, or its values, with zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        text = _PADDING.sub("", text)
    if _CONTROL.search(text):
        raise InputError(f"{path} is not a text file. Save it as plain text in UTF-8.")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if fenced := _FENCED.fullmatch(text):  # copied from a page of Markdown
        text = fenced[1] + fenced[2]
    return text, guess


def _damaged(path: Path, encoding: str, error: UnicodeDecodeError) -> InputError:
    line = error.object[: error.start].count(b"\n") + 1
    return InputError(
        f"{path}, line {line}: a character is not valid {encoding}. Retype it, and save the file as UTF-8."
    )


def _unicode_form(data: bytes) -> str:
    """The encoding that a mark declares, or that the zero bytes of unmarked UTF-16 betray."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(odd - even) > len(head) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return ""


def _is_mostly_utf8(data: bytes) -> bool:
    """Bytes of a code page seldom form UTF-8 by chance, so this is UTF-8 into which some were pasted."""
    text = data[:1_000_000].decode("utf-8", errors="replace")
    bad = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", errors="ignore")) - bad >= 2 * bad
