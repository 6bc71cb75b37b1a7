"""The one exception for a user's mistake."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the place, the cause and the remedy."""


def suggest(word: str, valid: Iterable[str], cutoff: float = 0.5) -> str:
    """A sentence that offers the valid word nearest to `word`, or lists them all."""
    choices = list(valid)
    if nearest := get_close_matches(word, choices, n=1, cutoff=cutoff):
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(choices)}."


@contextmanager
def blaming(place: str) -> Iterator[None]:
    """Put the place before the message of any mistake that is found meanwhile."""
    try:
        yield
    except InputError as mistake:
        raise type(mistake)(f"{place}: {mistake}") from None
