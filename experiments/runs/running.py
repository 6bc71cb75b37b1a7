"""Running one scenario with one seed."""

from collections.abc import Callable
from hashlib import file_digest
from os import PathLike

import numpy as np
import pandas as pd

from draysim.agents.model import PortModel
from draysim.agents.rules import Rules
from draysim.environment.errors import InputError
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import DEFAULT_PRESET, files_of
from draysim.experiments.runs.results import Results

MAX_DAYS = 36_500


def run(
    scenario: Scenario | str | PathLike[str] = DEFAULT_PRESET,
    *,
    days: int = 30,
    seed: int = 1,
    rules: Rules | None = None,
    progress: Callable[[int], object] | None = None,
) -> Results:
    """Simulate some calendar days. `progress` is called with each day as it ends."""
    check_days(days)
    model = PortModel(
        scenario if isinstance(scenario, Scenario) else Scenario.load(scenario), seed=seed, rules=rules
    )
    for _ in range(days):
        model.step()
        if progress:
            progress(model.day)
    return results_of(model)


def check_days(days: int) -> None:
    if not isinstance(days, int | np.integer) or not 1 <= days <= MAX_DAYS:
        raise InputError(f"days is {days!r}. Give a whole number from 1 to {MAX_DAYS:,}.")


def results_of(model: PortModel) -> Results:
    """The results of the days that a model has run so far."""
    port = model.port
    tables = {name: table.frame() for name, table in port.records.tables().items()}
    orders = port.records.containers.frame(more=port.open_containers())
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
    own = [name for name, rule in vars(model._rules).items() if rule is not None]
    notes = [f"Run with the user's own rules for: {', '.join(own)}."] if own else []
    return Results(port.scenario, port.seed, tables, (*port.notes, *notes), hash_inputs(port.scenario))


def hash_inputs(scenario: Scenario) -> dict[str, str]:
    """SHA-256 of each file that the scenario names, by key."""
    hashes = {}
    for name, path in files_of(scenario).items():
        try:
            with path.open("rb") as file:
                hashes[name] = file_digest(file, "sha256").hexdigest()
        except OSError:
            hashes[name] = "unreadable"  # Gone since the run began, which is no reason to lose the run.
    return hashes
