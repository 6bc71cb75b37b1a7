"""A guess at the code page of text that is not Unicode."""

import re
import unicodedata

# What spreadsheets and editors write when they do not write Unicode. The first that fits best is taken.
_CODE_PAGES = ("cp1252", "mac_roman", "cp850", "cp1250", "cp1251", "cp949", "cp932", "gb18030", "cp950")
_USUAL_SIGNS = "\u00a0\u00b0\u00ba\u00aa\u00a3\u20ac\u2013\u2014\u2018\u2019\u201c\u201d\u00ab\u00bb\u2116"
_RARE_LETTERS = "\u00f0\u00d0\u00fe\u00de\u00ff\u0178\u0192\u00b5\u02c6\u02c7\u0131\ufb01\ufb02"
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_SAMPLE_LINES, _SAMPLE_BYTES = 200, 1_000_000


def likeliest_code_pages(data: bytes) -> list[str]:
    """Those under which the fewest characters are out of place, the most usual first.

    Detection libraries judge by running text, and go wrong on what a table offers: a few short names.
    """
    lines = [line for line in data[:_SAMPLE_BYTES].splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:_SAMPLE_LINES])[: _SAMPLE_BYTES // 20]

    def oddness(code_page: str) -> float:
        text = f"  {sample.decode(code_page, errors='replace')}  "
        odd = [_is_odd(text, found.start(), code_page) for found in _NOT_ASCII.finditer(text)]
        return round(sum(odd) / max(1, len(odd)), 1) + ("\ufffd" in text[:-3])

    scores = {code_page: oddness(code_page) for code_page in _CODE_PAGES}
    return [code_page for code_page, score in scores.items() if score == min(scores.values())]


def _is_odd(text: str, at: int, code_page: str) -> bool:
    before, letter, after = text[at - 1], text[at], text[at + 1]
    script = _script(letter)
    if not letter.isalpha() or letter in _USUAL_SIGNS:
        inside_a_word = before.isalpha() and after.isalpha() and letter not in "\u2019\u00a0\u2013"
        return script not in ("IDEOGRAPHIC", "FULLWIDTH") and (letter not in _USUAL_SIGNS or inside_a_word)
    if letter in _RARE_LETTERS or script == "HALFWIDTH" or (before.islower() and letter.isupper()):
        return True
    if script == "LATIN":
        # Western words have few accents, and seldom three in a row.
        return not (before.isascii() or after.isascii()) or (
            before.isupper() and letter.islower() and after.isupper()
        )
    if any(neighbour.isascii() and neighbour.isalpha() for neighbour in (before, after)):
        return True
    if code_page == "cp949":
        return script != "HANGUL" or len(letter.encode("euc_kr")) != 2
    return code_page == "gb18030" and not letter.encode("gb2312", errors="ignore")


def _script(letter: str) -> str:
    return unicodedata.name(letter, "").partition(" ")[0]
