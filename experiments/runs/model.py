"""The model as users meet it: built from a scenario, and able to give its results."""

from copy import deepcopy
from hashlib import file_digest

import pandas as pd

from draysim.agents.model import BasePortModel
from draysim.agents.rules import Rules
from draysim.environment.day.bookkeeping import container_row
from draysim.environment.errors import InputError
from draysim.environment.port import Port
from draysim.environment.scenario.scenario import Scenario
from draysim.environment.setup.idle_notes import idle_notes
from draysim.environment.tables.companions import files_read
from draysim.experiments.limits import check_seed
from draysim.experiments.runs.batch_run import current_batch_run
from draysim.experiments.runs.results import Results


class PortModel(BasePortModel):
    """A port and everyone who works in it, as a Mesa model to step day by day.

    `copy.deepcopy` or `pickle` gives a model that goes on by itself, exactly as this one would.

    Args:
        scenario: The port and its policies. By default, the preset `san-pedro-bay`.
        seed: Fixes the cargo and every chance event. By default 1; in `mesa.batch_run`, 1 plus the iteration.
        rules: Decision rules of your own. They keep whatever they remember.

    Attributes:
        terminals: The terminal operators, by name. Like every agent, each has a `name` and a `balance_usd`.
        terminal: The first of them.
        firms: The drayage firms, by name.
        providers: The chassis providers, one for each pool.
        datacollector: Mesa's, with the columns of the table `daily`.

    Raises:
        InputError: An argument is not of its kind, or a file that the scenario names has a fault.
    """

    def __init__(
        self, scenario: Scenario | None = None, *, seed: int | None = None, rules: Rules | None = None
    ) -> None:
        if not isinstance(scenario, Scenario | None):
            raise InputError(
                f"the scenario is {scenario!r}. Give a Scenario, such as Scenario.load({scenario!r})."
            )
        if not isinstance(rules, Rules | None):
            raise InputError(f"the rules are {rules!r}. Say what each decides, as in Rules(quota=my_rule).")
        rules = rules or Rules()
        if batch := current_batch_run(type(self)):
            seed, rules = batch.choose_seed(seed), deepcopy(rules)
        super().__init__(Port(scenario or Scenario.load(), check_seed(1 if seed is None else seed)), rules)

    def results(self) -> Results:
        """The records of the days so far. The model can go on afterwards.

        Returns:
            What `run` would give for that many days.

        Raises:
            InputError: No day has been simulated yet.
        """
        if not self.day:
            raise InputError("the model has no results yet. Call step() first.")
        port, own = self.port, [name for name, rule in vars(self._rules).items() if rule is not None]
        # A rule of the user's own may read any key.
        notes = (
            [f"Run with the user's own rules for: {', '.join(own)}."]
            if own
            else idle_notes(port.scenario, port.day)
        )
        if any(order.out_of_reach for order in port.open_orders()):
            notes.append(
                "Some jobs wait because no truck can do them within a shift: see the table deferrals."
            )
        return Results(
            port.scenario, port.seed, _tables(port), (*port.notes, *notes), _hash_inputs(port.scenario)
        )


def _tables(port: Port) -> dict[str, pd.DataFrame]:
    tables = {name: table.frame() for name, table in port.records.tables().items()}
    orders = port.records.containers.frame(more=(container_row(order, port) for order in port.open_orders()))
    tables["containers"] = orders.sort_values(["ordered_day", "container"], ignore_index=True)

    geography = port.geography
    named = (
        tables["trips"]["origin"],
        tables["trips"]["destination"],
        tables["jobs"]["place"],
        orders["customer"],
    )
    places = sorted({*port.places.values(), *pd.concat(named).unique().tolist()})
    tables["places"] = pd.DataFrame(
        {
            "place": places,
            "name": [geography.names[place] for place in places],
            "x_km": geography.x_km[places],
            "y_km": geography.y_km[places],
        }
    )
    return tables


def _hash_inputs(scenario: Scenario) -> dict[str, str]:
    """SHA-256 of each file that is read, by key."""
    hashes = {}
    for name, path in files_read(scenario).items():
        try:
            with path.open("rb") as file:
                hashes[name] = file_digest(file, "sha256").hexdigest()
        except OSError:
            hashes[name] = "unreadable"  # Gone since the run began, which is no reason to lose the run.
    return hashes
