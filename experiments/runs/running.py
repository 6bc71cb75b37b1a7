"""Running one scenario with one seed."""

from collections.abc import Callable
from os import PathLike

from draysim.agents.copies import copied
from draysim.agents.reporters import Reporters, ReportersByType
from draysim.agents.rules import Rules
from draysim.environment.scenario.scenario import DEFAULT_PRESET, Scenario
from draysim.experiments.limits import check_days, check_seed
from draysim.experiments.runs.model import RunModel
from draysim.experiments.runs.results import Results


def run(
    scenario: Scenario | str | PathLike[str] = DEFAULT_PRESET,
    *,
    days: int = 30,
    seed: int = 1,
    rules: Rules | None = None,
    progress: Callable[[int], object] | None = None,
    agent_reporters: Reporters | None = None,
    agenttype_reporters: ReportersByType | None = None,
) -> Results:
    """Simulate a port for some days. The same arguments give the same results.

    Args:
        scenario: A `Scenario`, a preset's name or a TOML file.
        days: Calendar days to simulate. Day 1 is a Monday.
        seed: Fixes the cargo and every chance event.
        rules: Decision rules or agent classes of your own. The run works on a copy of them.
        progress: Called with the number of each day as it ends.
        agent_reporters: What to record of every agent at the end of each day, by column, as in Mesa: an
            attribute's name, a function of the agent, or `[function, [further arguments]]`.
        agenttype_reporters: Such reporters for the agents of some classes only, by class.

    Returns:
        The run's tables and metrics. With reporters, the table `agent_vars` has what they recorded.

    Raises:
        InputError: An argument or an input file has a fault, or a rule gave an impossible answer.
    """
    check_days(days)
    # All in one copy, so that the reporters name the classes that the agents have.
    own = copied((rules, agent_reporters, agenttype_reporters), with_agent_classes=True)
    model = RunModel(
        scenario if isinstance(scenario, Scenario) else Scenario.load(scenario),
        seed=check_seed(seed),
        rules=own[0],
        agent_reporters=own[1],
        agenttype_reporters=own[2],
    )
    for _ in range(days):
        model.step()
        if progress:
            progress(model.day)
    return model.results()
