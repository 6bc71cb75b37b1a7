"""Numbers as they are shown to people: alike in the console, reports and the dashboard."""

from math import floor, isfinite, log10

NEGLIGIBLE = 1e-6
"""Anything smaller is what rounding left of a zero."""


def format_number(value: float, *, signed: bool = False) -> str:
    """Three significant digits, but whole numbers from 100 up. A whole number gets no decimals."""
    if not isfinite(value):
        return "-"
    if abs(value) < NEGLIGIBLE:
        return "0"
    decimals = 0 if value == round(value) else max(0, 2 - floor(log10(abs(float(f"{value:.3g}")))))
    return f"{value:{'+' if signed else '-'},.{decimals}f}"


def format_rounded(value: float, *, signed: bool = True) -> str:
    """Three significant digits however large it is, for a sum that is known no better."""
    return format_number(float(f"{value:.3g}"), signed=signed)


def format_dollars(usd: float, *, short: bool = False) -> str:
    """Its size, to two significant digits: $1.2 million and $340,000; or, if `short`, $1.2M and $340k."""
    size = float(f"{abs(usd):.2g}")
    for scale, word, letter in ((1e9, " billion", "B"), (1e6, " million", "M"), (1e3, "", "k")):
        if size >= scale and (suffix := letter if short else word):
            return f"${size / scale:,.{int(size < 10 * scale)}f}{suffix}"
    return f"${size:,.0f}" if size >= 1 or size < NEGLIGIBLE else f"${size:.2f}"


def format_gain(usd: float) -> str:
    """In short, with its sign."""
    return ("+" if usd > 0 else "\N{MINUS SIGN}" if usd < 0 else "") + format_dollars(usd, short=True)


def format_margin(usd: float) -> str:
    return f"\N{PLUS-MINUS SIGN} {format_dollars(usd, short=True)}"


def format_interval(low: float, high: float) -> str:
    """Of a difference. Empty if there is none, as from one replication."""
    return f"{format_number(low, signed=True)} to {format_number(high, signed=True)}" if isfinite(low) else ""


def clock(minute: float) -> str:
    """08:30. A time after the next midnight runs on: 25:30."""
    return "{:02}:{:02}".format(*divmod(round(minute), 60))


def format_duration(seconds: float) -> str:
    """Roughly: 40 seconds, 12 minutes, 2.5 hours."""
    size, unit = (3600, "hours") if seconds >= 7200 else (60, "minutes") if seconds >= 120 else (1, "seconds")
    return f"{float(f'{max(2, seconds / size):.2g}'):,g} {unit}"
