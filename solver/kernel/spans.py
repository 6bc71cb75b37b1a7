"""Any stretch of a tour in three numbers, so that joining two takes constant time."""

from typing import NamedTuple

from draysim.solver.kernel.jit import Record, inlined

NEVER = 1e9
"""A minute after all others. Finite, so that differences stay numbers."""

TOLERANCE = 1e-7


class Span(NamedTuple):
    minutes: float
    """Without waiting."""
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
def join(first: Span, second: Span) -> Span:
    latest = second.latest - first.minutes
    return Span(
        first.minutes + second.minutes,
        greater(first.earliest, second.earliest - first.minutes),
        lesser(first.latest, latest) if first.earliest <= latest + TOLERANCE else -NEVER,
    )


@inlined
def duration(span: Span) -> float:
    """Least minutes, waiting included. At least NEVER if the stretch cannot be driven."""
    return span.minutes + greater(span.earliest - span.latest, 0.0)


@inlined
def along(arc: Record) -> Span:
    return Span(arc.minutes, arc.earliest, arc.latest)


@inlined
def head(stop: Record) -> Span:
    """From base to the end of this stop."""
    return Span(stop.head_minutes, stop.head_earliest, stop.head_latest)


@inlined
def tail(stop: Record) -> Span:
    """From the end of this stop to base."""
    return Span(stop.tail_minutes, stop.tail_earliest, stop.tail_latest)


@inlined
def setting_out(fleet: Record) -> Span:
    return Span(0.0, fleet.earliest, NEVER)
