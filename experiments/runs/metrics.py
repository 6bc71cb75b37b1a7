"""Every figure by which a run is judged, for the port and for each stakeholder, from the records alone."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from draysim.environment.parties import Role
from draysim.experiments.runs.metric import YEARLY_UNIT, Metric
from draysim.experiments.runs.overload import BACKLOG_STATES
from draysim.experiments.runs.port_metrics import PORT_METRICS
from draysim.experiments.runs.stakeholder_metrics import STAKEHOLDER_METRICS
from draysim.experiments.runs.sums import Days, Sums
from draysim.experiments.runs.window import Window

_METRICS = (*PORT_METRICS, *STAKEHOLDER_METRICS)

METRICS: Mapping[str, Metric] = {metric.name: metric for metric in _METRICS}

YEARLY: Mapping[str, Metric] = {
    metric.stakeholder: metric for metric in _METRICS if metric.unit == YEARLY_UNIT
}
"""What all the others net in a year adds up to minus the port's total cost."""


def bottom_lines(measured: Collection[str]) -> dict[str, Metric]:
    """By stakeholder. A sweep of an earlier release lacks some, and has the next in their place."""
    lines: dict[str, Metric] = {}
    for metric in _METRICS:
        if metric.name in measured and metric.name not in BACKLOG_STATES and metric.unit != YEARLY_UNIT:
            lines.setdefault(metric.stakeholder, metric)
    for stakeholder, metric in YEARLY.items():  # For a stakeholder that has no other metric.
        if metric.name in measured:
            lines.setdefault(stakeholder, metric)
    return lines


BOTTOM_LINES: Mapping[str, Metric] = bottom_lines(METRICS)


def summarise(sums: Sums) -> "pd.Series[float]":
    window = Window(sums)
    return pd.Series({name: float(metric.measure(window)) for name, metric in METRICS.items()}, name="value")


TERMINAL_METRICS: Mapping[str, Metric] = {
    name: METRICS[name]
    for name in (
        "gate_moves_per_open_day",
        "visit_minutes",
        "visit_p90_minutes",
        "queue_minutes",
        "dual_percent",
        "dual_moves_percent",
        "empties_redirected_percent",
        "missed_percent",
        "terminal_dwell_days",
        "yard_fill_percent",
        "imports_offshore",
        "terminal_profit_usd_per_day",
    )
}
"""Those that are also measured for each terminal."""

_OWN_LABELS = {"empties_redirected_percent": "Empties taken for another terminal"}
TERMINAL_MEASURES: Mapping[str, Metric] = {
    name: replace(metric, label=_OWN_LABELS.get(name, metric.label))
    for name, metric in TERMINAL_METRICS.items()
}
"""The same as they read for one terminal, which counts the empties that it receives."""


def summarise_terminals(sums: Sums) -> pd.DataFrame:
    """A row for each terminal: the metrics of the records that are its own."""
    found = {}
    for name in sums.tables["terminals"]["terminal"].unique():
        window = Window(sums.at(name))
        found[name] = [float(metric.measure(window)) for metric in TERMINAL_METRICS.values()]
    return pd.DataFrame.from_dict(found, "index", columns=list(TERMINAL_METRICS)).rename_axis("terminal")


class Measured(NamedTuple):
    """Some days of one run."""

    days: Days
    metrics: Mapping[str, float]
    terminals: Mapping[str, Mapping[str, float]] = {}
    """Their metrics, by terminal and then by name."""


def measure(sums: Sums) -> Measured:
    terminals = {str(name): dict(own) for name, own in summarise_terminals(sums).iterrows()}
    return Measured(sums.days, dict(summarise(sums)), terminals)


def agent_column(horizon: str) -> str:
    return f"{horizon}_run_net_usd_per_year"


def yearly_by_agent(sums: Sums, horizons: Mapping[str, Sums] = {}) -> pd.DataFrame:
    """Each firm's and each owner-operator's part of its group's `net_usd_per_year`.

    Each of the `horizons` has a column too, which is NaN for one who was not in the trade then.
    """
    window = Window(sums)
    agents = window.by_agent[window.by_agent["role"].isin((Role.FIRM, Role.OWNER_OPERATOR))]
    table = agents[["role", "agent"]].assign(net_usd_per_year=agents["surplus"] * window.to_a_year(Role.FIRM))
    for name, own in horizons.items():
        part = yearly_by_agent(own).rename(columns={"net_usd_per_year": agent_column(name)})
        table = table.merge(part, how="left", on=["role", "agent"])
    return table
