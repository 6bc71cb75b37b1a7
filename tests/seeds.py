"""How a test of a noisy effect is run."""

import pytest


def on_several_seeds(test):
    """For the direction of a noisy effect, which must hold on each seed."""
    return pytest.mark.slow(pytest.mark.parametrize("seed", [1, 2, 3])(test))
