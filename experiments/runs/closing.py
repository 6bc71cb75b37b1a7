"""What is added to a run's records at its end: the open orders, the places named, notes and hashes."""

from collections.abc import Iterable
from hashlib import file_digest

import pandas as pd

from draysim.agents.model import BasePortModel
from draysim.agents.rules import own_classes
from draysim.environment.day.bookkeeping import container_row
from draysim.environment.inputs.companions import files_read
from draysim.environment.no_effect import no_effect_notes
from draysim.environment.port import Port
from draysim.environment.records.rows import ContainerRow
from draysim.environment.scenario.scenario import Scenario

ORDER_OF_CONTAINERS = ["ordered_day", "container"]
PLACE_COLUMNS = {"trips": ("origin", "destination"), "jobs": ("place",), "containers": ("customer",)}
_OF_THE_MARKET = ("quote", "tender", "spot", "pay", "exit", "entry")


def open_orders(port: Port) -> list[ContainerRow]:
    return [container_row(order, port) for order in port.open_orders()]


def place_table(port: Port, named: Iterable[int]) -> pd.DataFrame:
    """The port's facilities, and the places that are `named` in `PLACE_COLUMNS`."""
    geography, places = port.geography, sorted({*port.places.values(), *named})
    return pd.DataFrame(
        {
            "place": places,
            "name": [geography.names[place] for place in places],
            "x_km": geography.x_km[places],
            "y_km": geography.y_km[places],
        }
    )


def notes_on(model: BasePortModel) -> tuple[str, ...]:
    port, rules = model.port, model.rules
    classes = own_classes(rules)
    own = [name for name, rule in vars(rules).items() if rule is not None and name not in classes]
    notes = [f"Run with the user's own rules for: {', '.join(own)}."] if own else []
    if classes:
        notes.append(f"Run with the user's own agents: {', '.join(c.__name__ for c in classes.values())}.")
    if notes and model.drew_without_seed:
        notes.append(
            "Numbers were drawn from `random` or `numpy.random` during the run. The seed does not fix those, "
            "so equal scenarios can differ. Give the rule a generator of its own, such as random.Random(1)."
        )
    # A rule of the user's own may read any key.
    notes = notes or no_effect_notes(port.scenario, port.day)
    if firm := classes.get("firm"):
        own += [name for name in _OF_THE_MARKET if name not in own and firm.overrides(name)]
    if not port.haulage.has_contracts and (unused := [name for name in own if name in _OF_THE_MARKET]):
        notes.append(f"Prices were fixed, so these rules were never asked: {', '.join(unused)}.")
    if any(order.out_of_reach for order in port.open_orders()):
        notes.append("Some jobs wait because no truck can do them within a shift: see the table deferrals.")
    return (*port.notes, *notes)


def hash_inputs(scenario: Scenario) -> dict[str, str]:
    """SHA-256 of each file that is read, by key."""
    hashes = {}
    for name, path in files_read(scenario).items():
        try:
            with path.open("rb") as file:
                hashes[name] = file_digest(file, "sha256").hexdigest()
        except OSError:
            hashes[name] = "unreadable"  # Gone since the run began, which is no reason to lose the run.
    return hashes
