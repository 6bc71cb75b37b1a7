"""What the port does to help itself, held against long runs. Start them through validate.py."""

from collections.abc import Sequence
from typing import get_args

import pandas as pd
from economics import verdict
from trends import RESPONSES, measure, over_seeds, show

import draysim as ds
from draysim.agents.terminal_operator.quotas import QUOTA_POLICIES
from draysim.environment.scenario.chassis import ChassisModel
from draysim.environment.scenario.quick_start import SETTLING_DAYS

PAIRS = {"chassis.model": list(get_args(ChassisModel)), "terminal.quota.policy": list(QUOTA_POLICIES)}
STATE = {
    "total_cost_usd_per_order": "total cost",
    "backlog": "backlog",
    "terminal_dwell_days": "dwell",
    "visit_minutes": "turn",
    "chassis_total": "chassis",
    "overloaded": "overloaded",
}
OFF = {
    "hours": {"adaptation.gate_hours": False},
    "building": {"adaptation.building": False},
    "diversion": {"demand.diversion": 0},
    "hired chassis": {"adaptation.chassis_hire": False},
    "chassis reserve": {"adaptation.chassis_reserve": False},
    "earlier returns": {"adaptation.return_sooner": False},
    "slots kept in the queue": {"terminal.quota.on_time_at": "lane"},
}
"""How each remedy is switched off."""


def _with_more_imports(preset: str) -> ds.Scenario:
    rise = {"day": SETTLING_DAYS + 1, "set": {"conditions.import_factor": 1.19}}
    return ds.Scenario.load(preset).replace({"adaptation.quick_start": True, "changes": [rise]})


def _days(first: int, last: int) -> tuple[int, int]:
    return SETTLING_DAYS + first, SETTLING_DAYS + last


def remedies(preset: str, seeds: Sequence[int]) -> None:
    """Imports rise by 19% for good, which is how 2021 compared with 2019."""
    port = _with_more_imports(preset)
    ports = {"all remedies": port} | {f"no {k}": port.replace(v) for k, v in OFF.items() if k != "building"}
    ports["no hours or diversion"] = ports["no hours"].replace(OFF["diversion"])
    figures = measure(ports, seeds, {"first quarter": _days(1, 91), "second half year": _days(183, 364)})
    show("After 19% more imports", over_seeds(figures), STATE | RESPONSES)
    show("Total cost by seed", figures["total_cost_usd_per_order"].unstack("seed").loc[list(ports)])


def building(preset: str, seeds: Sequence[int]) -> None:
    """The same rise, for long enough to build."""
    port = _with_more_imports(preset)
    ports = {"all remedies": port, "no building": port.replace(OFF["building"])}
    ports |= {f"{name}, no hours": each.replace(OFF["hours"]) for name, each in ports.items()}
    figures = measure(ports, seeds, {"year 1": _days(1, 364), "last half of year 3": _days(911, 1092)})
    show("After 19% more imports", over_seeds(figures), STATE | RESPONSES)


def pairs(preset: str, seeds: Sequence[int]) -> None:
    """The second half year after a change to each. Quick plans save time, and make no port's work easier."""
    port = ds.Scenario.load(preset).replace({"planning.effort": 0.2})
    if port.demand.orders_per_day > 500:
        port = port.replace({"port.sample": "auto"})
    study = ds.sweep(port, PAIRS, replications=len(seeds))._study
    runs = pd.DataFrame(
        {**study.cells.iloc[run.cell], **outcome.by_horizon["long"].metrics}
        for run, outcome in study.outcomes.items()
    )
    columns = STATE | {"queue_minutes": "queue", "congested": "congested"} | RESPONSES
    show("The long run", runs.groupby(list(PAIRS)).mean(numeric_only=True), columns)
    verdict("no pair overloads the port", not runs["overloaded"].any())


def fines(preset: str, seeds: Sequence[int]) -> None:
    port = ds.Scenario.load(preset).replace({"terminal.quota.grace_minutes": 15})
    ports = {
        f"on time at the {place}, {usd} USD": port.replace(
            {"terminal.quota.on_time_at": place, "terminal.fees.no_show_usd": usd}
        )
        for place in ("lane", "queue")
        for usd in (0, 100)
    }
    figures = over_seeds(measure(ports, seeds, {"days 29 to 112": (29, 112)}))
    show("With 15 minutes' grace", figures, {"missed_percent": "missed %", "queue_minutes": "queue"} | STATE)
