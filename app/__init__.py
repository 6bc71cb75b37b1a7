"""DraySim: an agent-based model of port drayage. The names in `__all__` are its public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from draysim.agents.copies import Log
    from draysim.agents.rules import Rules
    from draysim.environment.errors import InputError
    from draysim.environment.scenario import Scenario
    from draysim.experiments.decisions.calibration.calibrate import calibrate
    from draysim.experiments.decisions.optimization.optimize import optimize
    from draysim.experiments.decisions.sensitivity.sensitivity import sensitivity
    from draysim.experiments.loading import load
    from draysim.experiments.runs.model import PortModel, run
    from draysim.experiments.runs.results import Results
    from draysim.experiments.study.comparison import compare
    from draysim.experiments.study.sweep import sweep

__version__: str

# Imported on first use, so that `draysim --help` answers at once.
_HOMES = {
    "InputError": "environment.errors",
    "PortModel": "experiments.runs.model",
    "Results": "experiments.runs.results",
    "Log": "agents.copies",
    "Rules": "agents.rules",
    "Scenario": "environment.scenario",
    "calibrate": "experiments.decisions.calibration.calibrate",
    "compare": "experiments.study.comparison",
    "load": "experiments.loading",
    "optimize": "experiments.decisions.optimization.optimize",
    "run": "experiments.runs.model",
    "sensitivity": "experiments.decisions.sensitivity.sensitivity",
    "sweep": "experiments.study.sweep",
}

__all__ = [
    "InputError",
    "Log",
    "PortModel",
    "Results",
    "Rules",
    "Scenario",
    "calibrate",
    "compare",
    "load",
    "optimize",
    "run",
    "sensitivity",
    "sweep",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("draysim")
    if name not in _HOMES:
        raise AttributeError(f"module 'draysim' has no attribute '{name}'")
    return getattr(import_module(f"draysim.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
