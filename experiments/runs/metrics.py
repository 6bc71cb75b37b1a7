"""Every figure by which a run is judged, for the port and for each stakeholder, from the records alone."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from draysim.environment.emissions import POLLUTANTS
from draysim.environment.parties import Role
from draysim.environment.records.ledger import Item
from draysim.experiments.runs.overload import is_overloaded
from draysim.experiments.runs.window import Window, ratio

STAKEHOLDERS = (
    "port",
    "firms",
    "owner-operators",
    "terminal",
    "chassis providers",
    "shippers",
    "ocean carriers",
    "public",
)

OVERLOADED, YEARLY_UNIT = "overloaded", "USD/year"

_DELAY_FEES = (Item.DEMURRAGE, Item.DETENTION, Item.ROLL)
_CHASSIS_ITEMS = tuple(item for item in Item if item.startswith("chassis"))


@dataclass(frozen=True)
class Metric:
    name: str
    stakeholder: str
    label: str
    unit: str
    better: Literal["higher", "lower", "neither"]
    """For that stakeholder."""
    measure: Callable[[Window], float]


def _pollutant(name: str) -> Metric:
    label = {"co2": "CO2", "co": "CO", "voc": "VOC", "nox": "NOx", "pm25": "PM2.5"}[name]
    return Metric(
        f"{name}_kg_per_order",
        "public",
        label,
        "kg/order",
        "lower",
        lambda w: w.per_order(w.total(f"{name}_kg")),
    )


def _yearly(name: str, stakeholder: str, role: Role, label: str = "Net in a year") -> Metric:
    return Metric(
        f"{name}_net_usd_per_year",
        stakeholder,
        label,
        YEARLY_UNIT,
        "higher",
        lambda w: w.per_year(w.surplus(role)),
    )


# The first metric of each stakeholder is its bottom line. A day is a calendar day.
_METRICS = (
    Metric(
        "total_cost_usd_per_order",
        "port",
        "Total cost",
        "USD/order",
        "lower",
        lambda w: w.per_order(w.total_cost_usd),
    ),
    Metric(
        OVERLOADED, "port", "Overloaded", "share of runs", "lower", lambda w: is_overloaded(w.tables["daily"])
    ),
    Metric(
        "total_cost_usd_per_year",
        "port",
        "Total cost in a year",
        YEARLY_UNIT,
        "lower",
        lambda w: w.per_year(w.total_cost_usd),
    ),
    Metric(
        "system_cost_usd_per_order",
        "port",
        "Trucks, drivers, chassis, gate and land",
        "USD/order",
        "lower",
        lambda w: w.per_order(w.system_cost_usd),
    ),
    Metric(
        "orders_completed_per_open_day",
        "port",
        "Orders completed",
        "orders/open day",
        "neither",
        lambda w: ratio(w.total("orders_completed"), len(w.open_days)),
    ),
    Metric(
        "gate_moves_per_open_day",
        "port",
        "Gate moves",
        "moves/open day",
        "neither",
        lambda w: ratio(w.total("gate_moves"), len(w.open_days)),
    ),
    Metric("backlog", "port", "Backlog", "jobs", "lower", lambda w: w.daily["backlog"].mean()),
    Metric("visit_minutes", "port", "Mean turn time", "minutes", "lower", lambda w: w.visit_minutes.mean()),
    Metric(
        "visit_p90_minutes",
        "port",
        "90th percentile of turn time",
        "minutes",
        "lower",
        lambda w: float(w.visit_minutes.quantile(0.9)),
    ),
    Metric(
        "queue_minutes",
        "port",
        "Mean gate queue",
        "minutes",
        "lower",
        lambda w: (w.visits["entered"] - w.visits["arrived"]).mean(),
    ),
    Metric(
        "dual_percent",
        "port",
        "Dual transactions",
        "%",
        "higher",
        lambda w: 100 * ratio(w.total("dual_visits"), w.total("visits")),
    ),
    Metric(
        "missed_percent",
        "port",
        "Appointments missed",
        "%",
        "lower",
        lambda w: 100 * ratio(w.total("slots_missed"), w.total("slots_booked")),
    ),
    Metric(
        "gate_moves_per_truck",
        "port",
        "Gate moves by a working truck",
        "moves/day",
        "higher",
        lambda w: ratio(w.total("gate_moves"), w.total("trucks_working")),
    ),
    Metric(
        "operation_minutes_per_order",
        "port",
        "Truck time",
        "minutes/order",
        "lower",
        lambda w: w.per_order(w.total("operation_minutes")),
    ),
    Metric(
        "terminal_dwell_days",
        "port",
        "Import dwell, offshore and in the terminal",
        "days",
        "lower",
        lambda w: w.dwell("ashore_day", "out_day", with_offshore=True),
    ),
    Metric(
        "street_dwell_days", "port", "Street dwell", "days", "lower", lambda w: w.dwell("out_day", "done_day")
    ),
    Metric(
        "firm_profit_usd_per_day",
        "firms",
        "Profit before overheads",
        "USD/day",
        "higher",
        lambda w: w.per_day(w.net(Role.FIRM)),
    ),
    _yearly("firm", "firms", Role.FIRM),
    Metric(
        "large_firm_profit_usd_per_order",
        "firms",
        "Profit of large firms",
        "USD/order",
        "higher",
        lambda w: w.firms_profit_per_order(large=True),
    ),
    Metric(
        "small_firm_profit_usd_per_order",
        "firms",
        "Profit of small firms",
        "USD/order",
        "higher",
        lambda w: w.firms_profit_per_order(large=False),
    ),
    Metric(
        "firm_gate_fees_usd_per_order",
        "firms",
        "No-show and peak fees",
        "USD/order",
        "lower",
        lambda w: w.per_order(w.paid(Role.FIRM, (Item.NO_SHOW, Item.PEAK))),
    ),
    Metric(
        "firm_chassis_usd_per_order",
        "firms",
        "Chassis cost",
        "USD/order",
        "lower",
        lambda w: w.per_order(w.paid(Role.FIRM, _CHASSIS_ITEMS)),
    ),
    Metric(
        "company_trucks",
        "firms",
        "Company trucks",
        "trucks",
        "neither",
        lambda w: w.daily["company_trucks"].mean(),
    ),
    Metric(
        "owner_operator_net_usd_per_week",
        "owner-operators",
        "Net earnings of one driver",
        "USD/week",
        "higher",
        lambda w: 7 * ratio(w.net(Role.OWNER_OPERATOR), len(w.driver_days)),
    ),
    _yearly(
        "owner_operator",
        "owner-operators",
        Role.OWNER_OPERATOR,
        "Net in a year, less the worth of their time",
    ),
    Metric(
        "owner_operator_net_usd_per_hour",
        "owner-operators",
        "Net earnings for an hour worked",
        "USD/h",
        "higher",
        lambda w: ratio(w.net(Role.OWNER_OPERATOR), w.hired_hours),
    ),
    Metric(
        "owner_operator_waiting_minutes",
        "owner-operators",
        "Unpaid waiting",
        "minutes/tour",
        "lower",
        lambda w: w.hired_tours["waiting_minutes"].mean(),
    ),
    Metric(
        "owner_operators",
        "owner-operators",
        "In the trade",
        "drivers",
        "neither",
        lambda w: w.daily["owner_operators"].mean(),
    ),
    Metric("owner_operator_exits", "owner-operators", "Left the trade", "drivers", "lower", Window.exits),
    Metric(
        "terminal_profit_usd_per_day",
        "terminal",
        "Profit of gate, yard and chassis",
        "USD/day",
        "higher",
        lambda w: w.per_day(w.net(Role.TERMINAL)),
    ),
    _yearly("terminal", "terminal", Role.TERMINAL),
    Metric(
        "yard_fill_percent",
        "terminal",
        "Yard fill",
        "%",
        "lower",
        lambda w: 100 * w.daily["yard_fill"].mean(),
    ),
    Metric(
        "provider_profit_usd_per_day",
        "chassis providers",
        "Profit of the co-op or rental pool",
        "USD/day",
        "higher",
        lambda w: w.per_day(w.net(Role.PROVIDER)),
    ),
    _yearly("provider", "chassis providers", Role.PROVIDER),
    Metric(
        "chassis_total",
        "chassis providers",
        "Chassis in the port",
        "chassis",
        "neither",
        lambda w: w.daily["chassis_total"].mean(),
    ),
    Metric(
        "chassis_utilisation_percent",
        "chassis providers",
        "Chassis-days hired",
        "%",
        "higher",
        lambda w: 100 * ratio(w.pools["hired"].sum(), w.pools["total"].sum()),
    ),
    Metric(
        "chassis_in_repair_percent",
        "chassis providers",
        "Out of service",
        "%",
        "lower",
        lambda w: 100 * ratio(w.total("chassis_in_repair"), w.total("chassis_total")),
    ),
    Metric(
        "chassis_refused_per_open_day",
        "chassis providers",
        "Jobs without a chassis",
        "jobs/open day",
        "lower",
        lambda w: w.open_days["chassis_refused"].mean(),
    ),
    Metric(
        "shipper_cost_usd_per_order",
        "shippers",
        "Haulage, fees and waiting cargo",
        "USD/order",
        "lower",
        lambda w: w.per_order(-w.surplus(Role.SHIPPER)),
    ),
    _yearly("shipper", "shippers", Role.SHIPPER),
    Metric(
        "shipper_delay_fees_usd_per_order",
        "shippers",
        "Demurrage, detention and rolls",
        "USD/order",
        "lower",
        lambda w: w.per_order(w.paid(Role.SHIPPER, _DELAY_FEES)),
    ),
    Metric(
        "import_delivery_days",
        "shippers",
        "From vessel to delivery",
        "days",
        "lower",
        lambda w: w.dwell("ashore_day", "delivered_day", with_offshore=True),
    ),
    Metric(
        "carrier_net_cost_usd_per_order",
        "ocean carriers",
        "Handling, equipment and waiting, less delay fees",
        "USD/order",
        "lower",
        lambda w: w.per_order(-w.surplus(Role.CARRIER)),
    ),
    _yearly("carrier", "ocean carriers", Role.CARRIER),
    Metric(
        "carrier_chassis_usd_per_order",
        "ocean carriers",
        "Chassis cost",
        "USD/order",
        "lower",
        lambda w: w.per_order(w.paid(Role.CARRIER, _CHASSIS_ITEMS)),
    ),
    Metric(
        "imports_offshore",
        "ocean carriers",
        "Imports waiting on vessels",
        "containers",
        "lower",
        lambda w: w.daily["imports_offshore"].mean(),
    ),
    Metric(
        "emissions_usd_per_order",
        "public",
        "Harm from exhaust",
        "USD/order",
        "lower",
        lambda w: w.per_order(w.total("emissions_usd")),
    ),
    Metric(
        "public_net_usd_per_year",
        "public",
        "Net in a year",
        YEARLY_UNIT,
        "higher",
        lambda w: w.per_year(-w.total("emissions_usd")),
    ),
    *map(_pollutant, POLLUTANTS),
    Metric(
        "truck_km_per_order",
        "public",
        "Distance driven",
        "km/order",
        "lower",
        lambda w: w.per_order(w.total("truck_km")),
    ),
    Metric(
        "unloaded_km_percent",
        "public",
        "Of it without a load",
        "%",
        "lower",
        lambda w: 100 * ratio(w.total("unloaded_km"), w.total("truck_km")),
    ),
)

METRICS: Mapping[str, Metric] = {metric.name: metric for metric in _METRICS}

YEARLY: Mapping[str, Metric] = {
    metric.stakeholder: metric for metric in _METRICS if metric.unit == YEARLY_UNIT
}
"""What all the others net in a year adds up to minus the port's total cost."""


def bottom_lines(measured: Collection[str]) -> dict[str, Metric]:
    """By stakeholder. A sweep of an earlier release lacks some, and has the next in their place."""
    lines: dict[str, Metric] = {}
    for metric in _METRICS:
        if metric.name in measured and metric.name != OVERLOADED and metric.unit != YEARLY_UNIT:
            lines.setdefault(metric.stakeholder, metric)
    return lines


BOTTOM_LINES: Mapping[str, Metric] = bottom_lines(METRICS)


def summarise(tables: Mapping[str, pd.DataFrame], first_day: int) -> "pd.Series[float]":
    window = Window(tables, first_day)
    return pd.Series({name: float(metric.measure(window)) for name, metric in METRICS.items()}, name="value")


def yearly_by_agent(tables: Mapping[str, pd.DataFrame], first_day: int) -> pd.DataFrame:
    """Each firm's and each owner-operator's part of its group's `net_usd_per_year`."""
    window = Window(tables, first_day)
    agents = window.by_agent[window.by_agent["role"].isin((Role.FIRM, Role.OWNER_OPERATOR))]
    return agents[["role", "agent"]].assign(net_usd_per_year=agents["surplus"] * window.per_year(1.0))
