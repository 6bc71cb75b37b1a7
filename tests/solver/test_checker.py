"""The checker on which the other tests rest must itself be able to fail."""

from dataclasses import replace

import numpy as np
import pytest
from checker import check

from draysim.solver import Arcs, Fleet, Job, Limit, Period, Plan, Problem, Route, Visit

LEG = np.array([[10.0]])
JOB, FLEET, PERIOD = Job("a", 20, 40, 5, gate_offset=0), Fleet("f", 1), Period(0, 60, 1)
OUT = Arcs(LEG, draws=np.array([[[0, -1, -1]]]))
PROBLEM = Problem((JOB,), (FLEET,), Arcs(LEG), OUT, Arcs(LEG), (PERIOD,), (Limit("chassis", 1),))
PLAN = Plan(25, (Route("f", (Visit("a", 30, period=0),), leaves=20, returns=45),), {})


@pytest.mark.parametrize(
    "change",
    [
        {"jobs": (replace(JOB, latest=29),)},
        {"jobs": (replace(JOB, service=6),)},
        {"jobs": (replace(JOB, id="b"),)},
        {"fleets": (replace(FLEET, trucks=0),)},
        {"fleets": (replace(FLEET, shift_minutes=24),)},
        {"fleets": (replace(FLEET, weight=2),)},
        {"periods": (replace(PERIOD, quota=0),)},
        {"periods": (replace(PERIOD, end=29),)},
        {"periods": (replace(PERIOD, gate="other"), PERIOD)},
        {"limits": (Limit("chassis", 0),)},
        {"out": Arcs(LEG + 1)},
    ],
)
def test_a_plan_fails_once_the_problem_is_a_little_harder(change):
    check(PROBLEM, PLAN)
    with pytest.raises(AssertionError):
        check(replace(PROBLEM, **change), PLAN)
