"""Running one scenario with one seed."""

from collections.abc import Callable
from os import PathLike

from draysim.agents.own_rules.memory import memory_restored
from draysim.agents.rules import Rules
from draysim.environment.scenario.scenario import DEFAULT_PRESET, Scenario
from draysim.experiments.limits import check_days, check_seed
from draysim.experiments.runs.model import PortModel
from draysim.experiments.runs.results import Results


def run(
    scenario: Scenario | str | PathLike[str] = DEFAULT_PRESET,
    *,
    days: int = 30,
    seed: int = 1,
    rules: Rules | None = None,
    progress: Callable[[int], object] | None = None,
) -> Results:
    """Simulate a port for some days. The same arguments give the same results.

    Args:
        scenario: A `Scenario`, a preset's name or a TOML file.
        days: Calendar days to simulate. Day 1 is a Monday.
        seed: Fixes the cargo and every chance event.
        rules: Decision rules of your own. What they remember of the run is undone at its end.
        progress: Called with the number of each day as it ends.

    Returns:
        The run's tables and metrics.

    Raises:
        InputError: An argument or an input file has a fault, or a rule gave an impossible answer.
    """
    check_days(days)
    model = PortModel(
        scenario if isinstance(scenario, Scenario) else Scenario.load(scenario),
        seed=check_seed(seed),
        rules=rules,
    )
    with memory_restored(vars(rules or Rules())):
        for _ in range(days):
            model.step()
            if progress:
                progress(model.day)
    return model.results()
