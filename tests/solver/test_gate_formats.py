"""Gates in files and in Python: what is written, what comes back, and what is refused."""

import json
import re
from dataclasses import fields, replace

import numpy as np
import pytest
from samples import random_gates_problem, random_problem

from draysim.solver import Arcs, Job, ProblemError, problem_from_dict, problem_to_dict, solve

ONE, TWO = "draysim-problem/1", "draysim-problem/2"


def sound():
    return {
        "format": TWO,
        "jobs": [{"id": "a", "earliest": 10, "latest": 90, "service": 5, "gate_offset": 0, "gate": "pier"}],
        "transfer": [[0]],
        "fleets": [
            {
                "id": "f",
                "trucks": 1,
                "out": [9],
                "out_call_minutes": [[1, 2, 3]],
                "out_call_gates": [["pier", "west", "pier"]],
                "back": [5],
            }
        ],
        "periods": [{"start": 0, "end": 60, "gate": "west"}, {"start": 30, "end": 60, "gate": "pier"}],
    }


def through_json(problem):
    return json.loads(json.dumps(problem_to_dict(problem), allow_nan=False))


def test_gates_are_numbered_as_listed_or_else_in_order_of_first_mention():
    assert problem_from_dict(sound()).out.call_gates.tolist() == [[[1, 0, 1]]]
    listed = problem_from_dict(sound() | {"gates": ["shut", "pier", "west"]})
    assert listed.out.call_gates.tolist() == [[[1, 2, 1]]]
    (route,) = solve(listed).routes
    assert [call.period for call in route.visits[0].calls] == [1, 0, 1]


@pytest.mark.parametrize("seed", range(12))
def test_a_problem_with_gates_comes_back_from_strict_json_unchanged(seed):
    problem = random_gates_problem(seed, jobs=10)
    data = through_json(problem)
    again = problem_from_dict(data)
    assert data["format"] == TWO and json.dumps(through_json(again)) == json.dumps(data)
    assert (again.jobs, again.periods, again.gates) == (problem.jobs, problem.periods, problem.gates)
    for way in ("transfer", "out", "back"):
        was, now = getattr(problem, way), getattr(again, way)
        made = ~np.isnan(was.call_minutes) & np.isfinite(was.minutes)[..., None]
        for name in (field.name for field in fields(Arcs) if field.name.startswith("call_")):
            assert (getattr(now, name)[..., : made.shape[2]][made] == getattr(was, name)[made]).all()
    assert solve(again) == solve(problem)


def test_a_problem_with_one_unnamed_gate_is_written_in_format_2_and_comes_back_unchanged():
    problem = random_problem(1, jobs=4)
    data = through_json(problem)
    assert data["format"] == TWO and through_json(problem_from_dict(data)) == data
    assert solve(problem_from_dict(data)) == solve(problem)


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (("jobs", 0, "gate"), "peir", "job 'a' has a gate_offset and names the gate 'peir'"),
        (("jobs", 0, "gate"), None, "names no gate. Give one of 'west', 'pier'"),
        (("jobs", 0, "gate"), 1, "jobs[0].gate is 1. Give text"),
        (("gates",), ["west", "pier", "west"], "'west' is used 2 times"),
        (("gates",), ["west"], "period 1 names the gate 'pier'"),
        (("gates",), "west", "Give a list"),
        (("fleets", 0, "out_call_gates"), [["pier", "wets", "pier"]], "[0][1] names the gate 'wets'"),
        (("fleets", 0, "out_call_gates"), [["pier", "west"]], "out_call_gates[0][2] names no gate"),
        (("fleets", 0, "out_call_gates"), None, "fleets[0].out_call_gates[0][0] names no gate"),
        (("fleets", 0, "out_call_gates"), [[1, 0, 1]], "is 1. Give text"),
        (("fleets", 0, "out_call_minutes"), [[1, 2, 3, 4, 5]], "at most 4"),
        (("fleets", 0, "back_call_gates"), [["pier"]], "back has gates for calls, but no call_minutes"),
    ],
)
def test_a_mistake_about_gates_is_refused_with_its_place(path, value, words):
    data = inner = sound()
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = value
    with pytest.raises(ProblemError, match=re.escape(words)):
        problem_from_dict(data)


@pytest.mark.parametrize(
    ("part", "key", "value"),
    [
        ("jobs", "gate", "pier"),
        ("periods", "gate", "pier"),
        ("fleets", "back_call_gates", [[]] * 2),
        ("fleets", "out_call_minutes", [[1, 2, 3], []]),
        (None, "transfer_call_gates", [[[]] * 2] * 2),
        (None, "gates", ["pier"]),
    ],
)
def test_format_1_refuses_what_belongs_to_format_2_and_says_so(part, key, value):
    data = through_json(random_problem(1, jobs=2)) | {"format": ONE}
    (data[part][0] if part else data)[key] = value
    with pytest.raises(ProblemError, match=f'eclare "format": "{TWO}"'):
        problem_from_dict(data)


def calls(width=1, gates=None):
    return Arcs(np.full((1, 1), 9.0), call_minutes=np.ones((1, 1, width)), call_gates=gates)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"out": calls()}, "there are 2 gates. Give call_gates"),
        ({"out": calls(gates=np.array([[[2]]]))}, "out.call_gates[0][0][0] is 2. Give the index of a gate"),
        ({"out": calls(gates=np.array([[[-1]]]))}, "from 0 to 1"),
        ({"out": calls(gates=np.array([[[0.0]]]))}, "whole numbers"),
        ({"out": calls(2, np.array([[[0]]]))}, "Like call_minutes, it must be (1, 1, 2)"),
        ({"out": calls(5)}, "from 1 to 4"),
        ({"out": calls(0)}, "from 1 to 4"),
        ({"gates": "pier"}, "Give a tuple of names"),
        ({"jobs": (Job("a", 0, 9, 1, 0, None, 1),)}, "Give its name, as text"),
        ({"periods": ()}, "job 'a' has a gate_offset and names the gate 'pier'"),
    ],
)
def test_gates_given_in_python_are_checked_too(change, words):
    with pytest.raises(ProblemError, match=re.escape(words)):
        replace(problem_from_dict(sound()), **change)
