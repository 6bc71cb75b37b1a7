import numpy as np
import pytest
from samples import random_problem

from draysim.solver import DISSERTATION, Settings, solve
from draysim.solver.kernel.tabu import (
    FIRST_TENURE,
    MOST_OFTEN_REPEATED,
    MOST_REPEATS,
    REACTION,
    SIGHTING,
    react,
)


def walk(signatures):
    """The tenure after each solution of a walk, and the steps at which the search would escape."""
    reaction, sightings = (
        np.zeros(1, REACTION).view(np.recarray)[0],
        np.zeros(997, SIGHTING).view(np.recarray),
    )
    reaction.tenure, reaction.longest_tenure = FIRST_TENURE, 50
    tenures, escapes = [], []
    for step, signature in enumerate(signatures, start=1):
        reaction.step = step
        if react.py_func(reaction, sightings, np.uint64(signature)):
            escapes.append(step)
        tenures.append(reaction.tenure)
    return tenures, escapes


def test_the_tenure_falls_to_one_while_no_solution_repeats():
    tenures, escapes = walk(range(1, 40))
    assert tenures[:2] == pytest.approx([5 * 0.9, 5 * 0.9**2])
    assert tenures[-1] == 1 and not escapes


def test_each_return_to_a_recent_solution_raises_the_tenure_by_a_tenth():
    tenures, _ = walk([1, 2, 1, 2])
    assert tenures[2:] == pytest.approx([tenures[1] * 1.1, tenures[1] * 1.1**2])


def test_a_search_that_keeps_returning_escapes():
    assert walk([1] * 40)[1] == [1 + (MOST_REPEATS + 1) * (MOST_OFTEN_REPEATED + 1)]


@pytest.mark.parametrize("settings", [Settings(), DISSERTATION])
def test_the_history_of_a_cramped_search_shows_reaction_and_escape(settings):
    plan = solve(random_problem(2, jobs=5), iterations=100_000, settings=settings)
    history = plan.history
    assert history.iteration[-1] == 100_000
    assert history.tenure.min() < history.tenure.max()
    assert history.escapes[-1] > 0
    assert (np.diff(history.best) <= 0).all() and (history.cost >= history.best - 1e-6).all()
    assert (history.cost > history.best + 1).any()
