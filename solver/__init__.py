"""Pure optimisation: a `Problem` in, a `Plan` out."""

from draysim.solver.plan import Call, Plan, Route, Visit
from draysim.solver.problem import Arcs, Fleet, Job, Limit, Period, Problem

__all__ = ["Arcs", "Call", "Fleet", "Job", "Limit", "Period", "Plan", "Problem", "Route", "Visit"]
