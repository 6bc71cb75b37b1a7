"""Pure optimisation: a `Problem` in, a `Plan` out."""

from draysim.solver.formats import plan_from_dict, plan_to_dict, problem_from_dict, problem_to_dict
from draysim.solver.methods import solve, solve_exact, warm_up
from draysim.solver.plan import Call, History, Plan, Route, Visit
from draysim.solver.problem import Arcs, Fleet, Job, Limit, Period, Problem, ProblemError
from draysim.solver.tuning import DISSERTATION, Settings, default_iterations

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
    "plan_from_dict",
    "plan_to_dict",
    "problem_from_dict",
    "problem_to_dict",
    "solve",
    "solve_exact",
    "warm_up",
]
