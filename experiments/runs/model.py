"""The model as users meet it: built from a scenario, run for some days, and able to give its results."""

from collections.abc import Callable
from os import PathLike
from secrets import randbelow

import pandas as pd

from draysim.agents.copies import copied
from draysim.agents.model import BasePortModel
from draysim.agents.reporters import Reporters, ReportersByType
from draysim.agents.rules import Rules
from draysim.environment.errors import InputError
from draysim.environment.port import Port
from draysim.environment.scenario.scenario import DEFAULT_PRESET, Scenario
from draysim.experiments.limits import check_days, check_seed
from draysim.experiments.runs.closing import (
    ORDER_OF_CONTAINERS,
    PLACE_COLUMNS,
    hash_inputs,
    notes_on,
    open_orders,
    place_table,
)
from draysim.experiments.runs.results import Results


class PortModel(BasePortModel):
    """A port and everyone who works in it, as a Mesa model to step day by day.

    `copy.deepcopy` or `pickle` gives a model that goes on by itself, exactly as this one would.

    Args:
        scenario: The port and its policies. By default, the preset `san-pedro-bay`.
        seed: Fixes the cargo and every chance event. If none is given, one is drawn.
        rules: Decision rules or agent classes of your own. The model takes a copy of the rules.
        agent_reporters: What to record of every agent at the end of each day, by column, as in Mesa: an
            attribute's name, a function of the agent, or `[function, [further arguments]]`.
        agenttype_reporters: Such reporters for the agents of some classes only, by class.

    Attributes:
        seed: The one that was given or drawn.
        rules: Its own copy of the rules, with what they have come to remember.
        terminals: The terminal operators, by name. Like every agent, each has a `name` and a `balance_usd`.
        terminal: The first of them.
        firms: The drayage firms, by name.
        providers: The chassis providers, one for each pool.
        shippers: The one agent that stands for all customers.
        carriers: The ocean carriers, by name.
        datacollector: Mesa's, with the columns of the table `daily`, `seed`, and your reporters.

    Raises:
        InputError: An argument is not of its kind, or a file that the scenario names has a fault.
    """

    def __init__(
        self,
        scenario: Scenario | None = None,
        *,
        seed: int | None = None,
        rules: Rules | None = None,
        agent_reporters: Reporters | None = None,
        agenttype_reporters: ReportersByType | None = None,
    ) -> None:
        if not isinstance(scenario, Scenario | None):
            raise InputError(
                f"the scenario is {scenario!r}. Give a Scenario, such as Scenario.load({scenario!r})."
            )
        if not isinstance(rules, Rules | None):
            raise InputError(f"the rules are {rules!r}. Say what each decides, as in Rules(quota=my_rule).")
        port = Port(scenario or Scenario.load(), check_seed(randbelow(2**31) if seed is None else seed))
        super().__init__(port, self._own(rules or Rules()), agent_reporters, agenttype_reporters)
        self._collector = self.datacollector  # A user may put a collector of their own in its place.

    def _own(self, rules: Rules) -> Rules:
        return copied(rules, with_agent_classes=False)

    def results(self) -> Results:
        """The records of the days so far. The model can go on afterwards.

        Returns:
            What `run` would give for that many days.

        Raises:
            InputError: No day has been simulated yet.
        """
        if not self.day:
            raise InputError("the model has no results yet. Call step() first.")
        port = self.port
        tables = _tables(port) | self._collector.tables_of_agents()
        return Results(port.scenario, port.seed, tables, notes_on(self), hash_inputs(port.scenario))


class RunModel(PortModel):
    """For a run that has been given a copy of the rules already, agent classes and all."""

    def _own(self, rules: Rules) -> Rules:
        return rules


def _tables(port: Port) -> dict[str, pd.DataFrame]:
    tables = {name: table.frame() for name, table in port.records.tables().items()}
    orders = port.records.containers.frame(more=open_orders(port))
    tables["containers"] = orders.sort_values(ORDER_OF_CONTAINERS, ignore_index=True)
    named = pd.concat(tables[name][column] for name, columns in PLACE_COLUMNS.items() for column in columns)
    return tables | {"places": place_table(port, named.unique().tolist())}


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
