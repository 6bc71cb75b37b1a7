"""The scenario: everything that a run depends on, but for its seed."""

from draysim.environment.scenario.scenario import Scenario

__all__ = ["Scenario"]
