"""Any stretch of a tour in three numbers, so that joining two takes constant time."""

from typing import NamedTuple

from draysim.solver.kernel.jit import Record, inlined

NEVER = 1e9
"""A minute after all others. Finite, so that differences stay numbers."""

TOLERANCE = 1e-7


class TimeSpan(NamedTuple):
    """The timing of a stretch of a tour."""

    minutes: float
    """How long the stretch takes, without waiting."""
    earliest: float
    """To set out sooner than this is only to wait longer."""
    latest: float
    """To set out later than this is to miss a window. -NEVER if the stretch cannot be driven."""


# One instruction each, unlike `max` and `min`, which take care over NaN.
@inlined
def greater(one: float, other: float) -> float:
    return one if one > other else other


@inlined
def lesser(one: float, other: float) -> float:
    return one if one < other else other


@inlined
def join(first: TimeSpan, second: TimeSpan) -> TimeSpan:
    latest = second.latest - first.minutes
    return TimeSpan(
        first.minutes + second.minutes,
        greater(first.earliest, second.earliest - first.minutes),
        lesser(first.latest, latest) if first.earliest <= latest + TOLERANCE else -NEVER,
    )


@inlined
def duration(span: TimeSpan) -> float:
    """Return a span's least minutes, waiting included. They are at least NEVER if it cannot be driven."""
    return span.minutes + greater(span.earliest - span.latest, 0.0)


@inlined
def arc_span(arc: Record) -> TimeSpan:
    return TimeSpan(arc.minutes, arc.earliest, arc.latest)


@inlined
def head(stop: Record) -> TimeSpan:
    """Return the span from base to the end of this stop."""
    return TimeSpan(stop.head_minutes, stop.head_earliest, stop.head_latest)


@inlined
def tail(stop: Record) -> TimeSpan:
    """Return the span from the end of this stop to base."""
    return TimeSpan(stop.tail_minutes, stop.tail_earliest, stop.tail_latest)


@inlined
def start_span(fleet: Record) -> TimeSpan:
    return TimeSpan(0.0, fleet.earliest, NEVER)
