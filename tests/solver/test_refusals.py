"""A problem that makes no sense cannot be built, so no compiled code ever sees one."""

import json
import re
from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest
from samples import random_problem

from draysim.solver import (
    Arcs,
    Job,
    ProblemError,
    Settings,
    plan_from_dict,
    plan_to_dict,
    problem_from_dict,
    problem_to_dict,
    solve,
    solve_exact,
)


def sound():
    return {
        "format": "draysim-problem/1",
        "jobs": [{"id": name, "earliest": 10, "latest": 90, "service": 5} for name in "ab"],
        "transfer": [[0, 5], [5, 0]],
        "fleets": [{"id": "f", "trucks": 1, "out": [5, 5], "back": [5, 5]}],
        "periods": [{"start": 30, "end": 60, "quota": 1}],
    }


MISTAKES = [
    (("jobs", 0, "earliest"), nan, "job 'a': earliest is nan"),
    (("jobs", 0, "latest"), nan, "job 'a': latest is nan"),
    (("jobs", 0, "gate_offset"), nan, "gate_offset is nan"),
    (("transfer", 0, 1), nan, "transfer[0][1] is nan"),
    (("fleets", 0, "weight"), nan, "weight is nan"),
    (("jobs", 1, "service"), -1, "job 'b': service is -1"),
    (("jobs", 1, "service"), inf, "service is inf"),
    (("transfer", 1, 0), -5, "transfer[1][0] is -5"),
    (("fleets", 0, "back", 1), -5, "back[0][1] is -5"),
    (("transfer", 1), [5], "transfer[1] has 1 entries"),
    (("fleets", 0, "out"), [5, 5, 5], "fleets[0].out has 3 entries"),
    (("jobs", 1, "id"), "a", "'a' is used 2 times"),
    (("jobs", 0, "latest"), 9, "ends at 9, before it starts at 10"),
    (("periods", 0, "end"), 29, "period 0: the window ends at 29"),
    (("periods", 0, "quota"), -1, "quota is -1"),
    (("fleets", 0, "trucks"), 1.5, "whole number"),
    (("jobs", 0, "service"), "5", "without quotes"),
    (("jobs", 0, "penalti"), 5, "Did you mean 'penalty'?"),
    (("fleets", 0, "out_draws"), [[0], []], "the index of a limit"),
    (("fleets", 0, "out_call_minutes"), [[6], []], "between 0 and the arc's own minutes"),
    (("fleets", 0, "out_call_minutes"), [[1, 2, 3], []], "at most 2"),
    (("format",), "draysim-problem/3", "This version reads"),
]


@pytest.mark.parametrize(("path", "value", "words"), MISTAKES)
def test_a_mistake_is_refused_with_its_place(path, value, words):
    data = inner = sound()
    problem_from_dict(data)
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = value
    with pytest.raises(ProblemError, match=re.escape(words)):
        problem_from_dict(data)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"transfer": Arcs(np.zeros((2, 3)))}, "must be (2, 2)"),
        ({"transfer": Arcs([[0, 5], [5]])}, "numpy array"),
        ({"job_costs": np.array([[0, nan]])}, "job_costs[0][1] is nan"),
        ({"jobs": (Job("a", -1, 9, 1), Job("b", 0, 9, 1))}, "earliest is -1"),
    ],
)
def test_a_problem_built_in_python_is_checked_too(change, words):
    with pytest.raises(ProblemError, match=re.escape(words)):
        replace(problem_from_dict(sound()), **change)


@pytest.mark.parametrize("seconds", [-1, nan, inf])
@pytest.mark.parametrize("solver", [solve, solve_exact])
def test_a_time_limit_must_be_finite(solver, seconds):
    with pytest.raises(ValueError, match="seconds is"):
        solver(problem_from_dict(sound()), seconds=seconds)


def test_counts_of_moves_cannot_be_negative():
    with pytest.raises(ValueError, match="iterations is -1"):
        solve(problem_from_dict(sound()), iterations=-1)
    with pytest.raises(ValueError, match="neighbourhood is 0"):
        Settings(neighbourhood=0)


@pytest.mark.parametrize("seed", range(6))
def test_problems_and_plans_come_back_from_strict_json_unchanged(seed):
    def through_json(data):
        return json.loads(json.dumps(data, allow_nan=False))

    problem = random_problem(seed, jobs=12)
    plan = solve(problem)
    assert solve(problem_from_dict(through_json(problem_to_dict(problem)))) == plan
    assert plan_from_dict(through_json(plan_to_dict(plan))) == plan


@pytest.mark.parametrize("key", ["jobs", "fleets"])
def test_a_problem_past_the_limit_is_refused_before_its_tables_are_read(key):
    data = sound()
    with pytest.raises(ProblemError, match=f"{key} has 3,001 entries, and the limit is 3,000"):
        problem_from_dict(data | {key: data[key][:1] * 3001})
