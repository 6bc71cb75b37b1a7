"""A clock that is moved by the solver's work alone, so that a timed solve is the same on any machine."""

import sys
import time

import highspy

from draysim.solver import search, warm_up

MOVE_SECONDS = 4e-6
READING_SECONDS = 2e-4
"""Linear programming and pricing read the clock between their steps, which is how they spend time."""


class FakeClock:
    def __init__(self, slowness):
        self.slowness, self.now = slowness, 0.0

    def __call__(self):
        self.now += self.slowness * READING_SECONDS
        return self.now


class UntimedHighs(highspy.Highs):
    """HiGHS would hold its time limit against the real clock."""

    def setOptionValue(self, option, value):  # noqa: N802
        return None if option == "time_limit" else super().setOptionValue(option, value)


def use_fake_clock(monkeypatch, slowness=1):
    """Put the solver on a machine that is `slowness` times as slow as a usual one. Return its clock."""
    warm_up(exact=True)
    clock, run_stages = FakeClock(slowness), search.run_stages

    def timed(*arguments):
        run_stages(*arguments)
        clock.now += slowness * MOVE_SECONDS * int(arguments[-1]["moves"].sum())

    for name, module in list(sys.modules.items()):
        if name.startswith("draysim.solver") and getattr(module, "perf_counter", None) is time.perf_counter:
            monkeypatch.setattr(module, "perf_counter", clock)
    monkeypatch.setattr(search, "run_stages", timed)
    monkeypatch.setattr(highspy, "Highs", UntimedHighs)
    return clock
