from typing import get_args

import numpy as np
import pytest

from draysim.agents.firm.planning.margins import cantelli_minutes, hoeffding_minutes
from draysim.environment.cargo.orders import packing_minutes
from draysim.environment.scenario.cargo import Distribution

QUANTILES = (np.arange(4000) + 0.5) / 4000


def test_margins_of_the_dissertations_first_experiment():
    assert cantelli_minutes(15.87, 0.05) == pytest.approx(69.2, abs=0.05)
    assert hoeffding_minutes([(5, 60)], 0.05) == pytest.approx(67.3, abs=0.05)
    assert hoeffding_minutes([(5, 70)], 0.05) == pytest.approx(79.6, abs=0.05)


def test_four_equal_subtasks_halve_the_margin():
    assert hoeffding_minutes([(10, 20)] * 4, 0.05) == pytest.approx(hoeffding_minutes([(40, 80)], 0.05) / 2)


@pytest.mark.parametrize("distribution", get_args(Distribution))
def test_every_distribution_has_its_moments_and_keeps_cantellis_promise(distribution):
    minutes = np.array([packing_minutes(distribution, 60, 15, q) for q in QUANTILES])
    assert minutes.mean() == pytest.approx(60, rel=0.002)
    assert minutes.std() == pytest.approx(15, rel=0.01)
    for risk in (0.025, 0.05, 0.11, 0.3):
        assert (minutes > 60 + cantelli_minutes(15, risk)).mean() <= risk
