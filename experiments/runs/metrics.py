"""Every figure by which a run is judged, for the port and for each stakeholder, from the records alone."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import pandas as pd

from draysim.environment.emissions import POLLUTANTS
from draysim.environment.parties import Role
from draysim.environment.records.ledger import Item
from draysim.experiments.output.stakeholders import GROUPS, PORT
from draysim.experiments.runs.overload import BACKLOG_STATES, CONGESTED, OVERLOADED, RECOVERING
from draysim.experiments.runs.sums import Days, Sums
from draysim.experiments.runs.window import Window, ratio

TOTAL_COST, CARGO = "total_cost_usd_per_order", "orders_placed_per_day"
DIVERTED = "diverted_percent"
RESPONSES = "hours_added_per_week", "lanes_added", "cranes_added", "yard_added", DIVERTED
"""The metrics of what terminals and shippers did of their own accord."""
YEARLY_UNIT = "USD/year"


@dataclass(frozen=True)
class Metric:
    name: str
    stakeholder: str
    label: str
    unit: str
    better: Literal["higher", "lower", "neither"]
    """For that stakeholder."""
    measure: Callable[[Window], float]


_Row = tuple[str, str, str, Literal["higher", "lower", "neither"], Callable[[Window], float]]
"""A metric's fields, less its stakeholder."""

_DELAY_FEES = (Item.DEMURRAGE, Item.DETENTION, Item.ROLL)
_CHASSIS_ITEMS = tuple(item for item in Item if item.startswith("chassis"))


def _pollutant(name: str) -> _Row:
    label = {"co2": "CO2", "co": "CO", "voc": "VOC", "nox": "NOx", "pm25": "PM2.5"}[name]
    return f"{name}_kg_per_order", label, "kg/order", "lower", lambda w: w.per_order(w.total(f"{name}_kg"))


# fmt: off
_ROWS: Mapping[str, list[_Row]] = {
    "port": [
        (TOTAL_COST, "Total cost", "USD/order", "lower",
            lambda w: w.per_order_on_offer(w.total_cost_usd)),
        (OVERLOADED, "Overloaded", "share of runs", "lower", lambda w: w.backlog.overloaded),
        (CONGESTED, "Congested", "share of runs", "lower", lambda w: w.backlog.congested),
        (RECOVERING, "Congested, but recovering", "share of runs", "neither", lambda w: w.backlog.recovering),
        ("total_cost_usd_per_year", "Total cost in a year", YEARLY_UNIT, "lower",
            lambda w: w.per_year(w.total_cost_usd)),
        ("system_cost_usd_per_order", "Operating cost", "USD/order", "lower",
            lambda w: w.per_order(w.system_cost_usd)),
        (CARGO, "Orders placed, here or diverted", "orders/calendar day", "neither",
            lambda w: w.per_day(w.orders_on_offer)),
        (DIVERTED, "Cargo sent to other ports", "%", "lower",
            lambda w: 100 * ratio(w.total("orders_diverted"), w.orders_on_offer)),
        ("orders_completed_per_open_day", "Orders completed", "orders/open day", "neither",
            lambda w: ratio(w.total("orders_completed"), len(w.open_days))),
        ("gate_moves_per_open_day", "Gate moves", "moves/open day", "neither",
            lambda w: ratio(w.total("gate_moves"), len(w.open_days))),
        ("backlog", "Backlog", "jobs", "lower", lambda w: w.daily["backlog"].mean()),
        ("visit_minutes", "Mean turn time", "minutes", "lower", lambda w: w.mean("visits", "turn_minutes")),
        ("visit_p90_minutes", "90th percentile of turn time", "minutes", "lower",
            lambda w: w.turn_minutes_quantile(0.9)),
        ("queue_minutes", "Mean gate queue", "minutes", "lower", lambda w: w.mean("visits", "queue_minutes")),
        ("dual_percent", "Dual transactions, of visits", "%", "higher",
            lambda w: 100 * ratio(w.total("dual_visits"), w.total("visits"))),
        ("dual_moves_percent", "Dual transactions, of moves", "%", "higher",
            lambda w: 100 * ratio(2 * w.total("dual_visits"), w.total("gate_moves"))),
        ("empties_redirected_percent", "Empties sent to another terminal", "%", "lower",
            lambda w: 100 * ratio(w.total("empties_redirected"), w.total("empties_returned"))),
        ("chassis_splits_per_order", "Chassis splits", "splits/order", "lower",
            lambda w: w.per_order(w.total("chassis_splits"))),
        ("chassis_repositioned_per_order", "Chassis repositioned", "trips/order", "lower",
            lambda w: w.per_order(w.total("chassis_repositioned"))),
        ("missed_percent", "Appointments missed", "%", "lower",
            lambda w: 100 * ratio(w.total("slots_missed"), w.total("slots_booked"))),
        ("gate_moves_per_truck", "Gate moves by a working truck", "moves/day", "higher",
            lambda w: ratio(w.total("gate_moves"), w.total("trucks_working"))),
        ("operation_minutes_per_order", "Truck time", "minutes/order", "lower",
            lambda w: w.per_order(w.total("operation_minutes"))),
        ("terminal_dwell_days", "Import dwell", "days", "lower",
            lambda w: w.dwell("terminal", with_offshore=True)),
        ("street_dwell_days", "Street dwell", "days", "lower", lambda w: w.dwell("street")),
    ],
    "firms": [
        ("firm_profit_usd_per_day", "Profit", "USD/day", "higher", lambda w: w.per_day(w.net(Role.FIRM))),
        ("firm_margin_percent", "Margin on haulage", "%", "higher",
            lambda w: 100 * ratio(w.net(Role.FIRM), w.sum("ledger", "usd", item=Item.HAULAGE))),
        ("firms", "Active firms", "firms", "neither", lambda w: w.daily["firms"].mean()),
        ("large_firm_profit_usd_per_order", "Profit of large firms", "USD/order", "higher",
            lambda w: w.firms_profit_per_order(large=True)),
        ("small_firm_profit_usd_per_order", "Profit of small firms", "USD/order", "higher",
            lambda w: w.firms_profit_per_order(large=False)),
        ("firm_gate_fees_usd_per_order", "No-show and peak fees", "USD/order", "lower",
            lambda w: w.per_order(w.paid(Role.FIRM, (Item.NO_SHOW, Item.PEAK)))),
        ("firm_chassis_usd_per_order", "Chassis cost", "USD/order", "lower",
            lambda w: w.per_order(w.paid(Role.FIRM, _CHASSIS_ITEMS))),
        ("company_trucks", "Company trucks", "trucks", "neither", lambda w: w.daily["company_trucks"].mean()),
    ],
    "owner-operators": [
        ("owner_operator_net_usd_per_week", "Net earnings of one driver", "USD/week", "higher",
            lambda w: 7 * w.mean("stakeholders", "net", role=Role.OWNER_OPERATOR)),
        ("owner_operator_net_usd_per_hour", "Net earnings for an hour worked", "USD/h", "higher",
            lambda w: ratio(w.net(Role.OWNER_OPERATOR),
                w.sum("tours", "minutes", role=Role.OWNER_OPERATOR) / 60)),
        ("owner_operator_waiting_minutes", "Unpaid waiting", "minutes/tour", "lower",
            lambda w: w.mean("tours", "waiting_minutes", role=Role.OWNER_OPERATOR)),
        ("owner_operators", "Active drivers", "drivers", "neither",
            lambda w: w.daily["owner_operators"].mean()),
        ("owner_operator_exits", "Left the trade", "drivers", "lower", Window.exits),
    ],
    "terminal": [
        ("terminal_profit_usd_per_day", "Profit of gate, yard and chassis", "USD/day", "higher",
            lambda w: w.per_day(w.net(Role.TERMINAL))),
        ("yard_fill_percent", "Yard fill", "%", "lower", lambda w: 100 * w.daily["yard_fill"].mean()),
        ("hours_added_per_week", "Gate hours added", "h/week", "neither",
            lambda w: 7 * w.per_day(w.total("hours_added"))),
        ("lanes_added", "Lanes built, by the end", "lanes", "neither", lambda w: w.last("lanes_added")),
        ("cranes_added", "Cranes bought, by the end", "cranes", "neither", lambda w: w.last("cranes_added")),
        ("yard_added", "Yard built, by the end", "containers", "neither", lambda w: w.last("yard_added")),
    ],
    "chassis providers": [
        ("provider_profit_usd_per_day", "Profit of the co-op or rental pool", "USD/day", "higher",
            lambda w: w.per_day(w.net(Role.PROVIDER))),
        ("chassis_total", "Chassis in the port", "chassis", "neither",
            lambda w: w.daily["chassis_total"].mean()),
        ("chassis_utilisation_percent", "Chassis-days hired", "%", "higher",
            lambda w: 100 * ratio(w.sum("pools", "hired"), w.sum("pools", "total"))),
        ("chassis_from_outside_percent", "Hired from outside the port", "%", "neither",
            lambda w: 100 * ratio(w.sum("pools", "from_outside"), w.sum("pools", "total"))),
        ("chassis_in_repair_percent", "Out of service", "%", "lower",
            lambda w: 100 * ratio(w.total("chassis_in_repair"), w.total("chassis_total"))),
        ("chassis_refused_per_open_day", "Jobs without a chassis", "jobs/open day", "lower",
            lambda w: w.open_days["chassis_refused"].mean()),
    ],
    "shippers": [
        ("shipper_cost_usd_per_order", "Haulage, freight, fees and waiting cargo", "USD/order", "lower",
            lambda w: w.per_order_on_offer(-w.surplus(Role.SHIPPER))),
        ("haul_usd_per_order", "Haulage", "USD/order", "lower",
            lambda w: w.per_order(w.sum("ledger", "usd", item=Item.HAULAGE))),
        ("freight_usd_per_order", "Ocean freight that pays for this port", "USD/order", "lower",
            lambda w: w.per_loaded_move(w.paid(Role.SHIPPER, (Item.FREIGHT,)))),
        ("shipper_delay_fees_usd_per_order", "Demurrage, detention and rolls", "USD/order", "lower",
            lambda w: w.per_order(w.paid(Role.SHIPPER, _DELAY_FEES))),
        ("import_delivery_days", "From vessel to delivery", "days", "lower",
            lambda w: w.dwell("delivery", with_offshore=True)),
    ],
    "ocean carriers": [
        ("carrier_net_cost_usd_per_order", "Handling, equipment and waiting, less freight and fees",
            "USD/order", "lower", lambda w: w.per_carrier_order(-w.surplus(Role.CARRIER))),
        ("carrier_chassis_usd_per_order", "Chassis cost", "USD/order", "lower",
            lambda w: w.per_loaded_move(w.paid(Role.CARRIER, _CHASSIS_ITEMS))),
        ("imports_offshore", "Imports waiting on vessels", "containers", "lower",
            lambda w: w.daily["imports_offshore"].mean()),
    ],
    "public": [
        ("harm_usd_per_order", "Harm from exhaust and on the roads", "USD/order", "lower",
            lambda w: w.per_order_on_offer(w.harm_usd)),
        ("roads_usd_per_order", "Congestion, crashes and wear", "USD/order", "lower",
            lambda w: w.per_order(w.total("roads_usd"))),
        ("emissions_usd_per_order", "Harm from exhaust", "USD/order", "lower",
            lambda w: w.per_order(w.total("emissions_usd"))),
        *map(_pollutant, POLLUTANTS),
        ("truck_km_per_order", "Distance driven", "km/order", "lower",
            lambda w: w.per_order(w.total("truck_km"))),
        ("unloaded_km_percent", "Distance without a load", "%", "lower",
            lambda w: 100 * ratio(w.total("unloaded_km"), w.total("truck_km"))),
    ],
}
"""By stakeholder, its bottom line first. A day is a calendar day."""
# fmt: on


def _metrics_of(stakeholder: str) -> Iterator[Metric]:
    """A group's yearly sum comes second."""
    rows = list(_ROWS.get(stakeholder, ()))
    if group := GROUPS.get(stakeholder):

        def measure(w: Window) -> float:
            return w.net_usd_per_year(group.role) if group.role else w.per_year(-w.harm_usd)

        rows.insert(
            1, (f"{group.prefix}_net_usd_per_year", group.yearly_label, YEARLY_UNIT, "higher", measure)
        )
    return (Metric(row[0], stakeholder, *row[1:]) for row in rows)


_METRICS = tuple(metric for stakeholder in (PORT, *GROUPS) for metric in _metrics_of(stakeholder))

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
        "hours_added_per_week",
        "lanes_added",
        "cranes_added",
        "yard_added",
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
    """Each firm's and each owner-operator's part of its group's `net_usd_per_year`, with its `weight`.

    Each of the `horizons` has a column too, which is NaN for one who was not in the trade then.
    """
    window = Window(sums)
    agents = window.by_agent[window.by_agent["role"].isin((Role.FIRM, Role.OWNER_OPERATOR))]
    table = agents[["role", "agent"]].assign(net_usd_per_year=agents["surplus"] * window.to_a_year(Role.FIRM))
    for name, own in horizons.items():
        part = yearly_by_agent(own).rename(columns={"net_usd_per_year": agent_column(name)})
        table = table.merge(part.drop(columns="weight"), how="left", on=["role", "agent"])
    return table.assign(weight=sums.weight)
