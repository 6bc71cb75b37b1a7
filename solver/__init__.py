"""Pure optimisation: a `Problem` in, a `Plan` out."""

from draysim.solver.plan import Call, History, Plan, Route, Visit
from draysim.solver.problem import Arcs, Fleet, Job, Limit, Period, Problem
from draysim.solver.settings import DISSERTATION, Settings, default_iterations
from draysim.solver.solving import solve
from draysim.solver.validation import ProblemError

__all__ = [
    "DISSERTATION",
    "Arcs",
    "Call",
    "Fleet",
    "History",
    "Job",
    "Limit",
    "Period",
    "Plan",
    "Problem",
    "ProblemError",
    "Route",
    "Settings",
    "Visit",
    "default_iterations",
    "solve",
]
