"""The random numbers behind what may befall a container on one day, all drawn at once."""

from draysim.environment.random_streams import WORD, RandomStreams

LANE, BOX, CHASSIS, TICKET, CRANE = STEPS = range(5)
"""The steps of a visit. A container has one draw for each when picked up, and another when dropped."""

CALLED_OFF = 2 * len(STEPS)


class Draws:
    def __init__(self, streams: RandomStreams, day: int) -> None:
        self._streams, self._day = streams, day
        self._words: dict[str, tuple[int, ...]] = {}

    def quantile(self, subject: str, purpose: int, dropping: bool = False) -> float:
        """Strictly between 0 and 1. The subject is a container, or a truck that has come for none."""
        if not (words := self._words.get(subject)):
            words = self._words[subject] = self._streams.words("events", subject, self._day)
        return (words[purpose + len(STEPS) if dropping else purpose] + 0.5) / WORD
