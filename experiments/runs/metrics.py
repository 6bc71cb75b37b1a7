"""Every figure by which a run is judged, for the port and for each stakeholder, from the records alone."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from draysim.environment.emissions import POLLUTANTS
from draysim.environment.parties import SUPPLIERS, Role
from draysim.environment.records.ledger import Item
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


# The first metric of each stakeholder is its bottom line. An order is a completed one; a day, a calendar day.
_METRICS = (
    Metric(
        "system_cost_usd_per_order",
        "port",
        "Cost of trucks, chassis and gate",
        "USD/order",
        "lower",
        lambda w: w.per_order(w.ledger["usd"][w.ledger["payee"] == SUPPLIERS].sum()),
    ),
    Metric(
        "orders_completed_per_open_day",
        "port",
        "Orders completed",
        "orders/open day",
        "higher",
        lambda w: ratio(w.completed, len(w.open_days)),
    ),
    Metric(
        "gate_moves_per_open_day",
        "port",
        "Gate moves",
        "moves/open day",
        "neither",
        lambda w: ratio(w.total("gate_moves"), len(w.open_days)),
    ),
    Metric("backlog", "port", "Backlog", "jobs", "lower", lambda w: w.open_days["backlog"].mean()),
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
        "Import dwell in the terminal",
        "days",
        "lower",
        lambda w: w.dwell("ashore_day", "out_day"),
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
        "owner_operator_net_usd_per_hour",
        "owner-operators",
        "Net earnings",
        "USD/h",
        "higher",
        lambda w: ratio(w.net(Role.OWNER_OPERATOR), w.hired_hours),
    ),
    Metric(
        "owner_operator_net_usd_per_week",
        "owner-operators",
        "Net earnings of one driver",
        "USD/week",
        "higher",
        lambda w: 7 * ratio(w.net(Role.OWNER_OPERATOR), len(w.driver_days)),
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
        "Haulage and fees",
        "USD/order",
        "lower",
        lambda w: w.per_order(-w.net(Role.SHIPPER)),
    ),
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
        "From discharge to delivery",
        "days",
        "lower",
        lambda w: w.dwell("ashore_day", "delivered_day"),
    ),
    Metric(
        "carrier_net_cost_usd_per_order",
        "ocean carriers",
        "Handling and chassis, less delay fees",
        "USD/order",
        "lower",
        lambda w: w.per_order(-w.net(Role.CARRIER)),
    ),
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

BOTTOM_LINES: Mapping[str, Metric] = {
    stakeholder: next(metric for metric in _METRICS if metric.stakeholder == stakeholder)
    for stakeholder in STAKEHOLDERS
}


def summarise(tables: Mapping[str, pd.DataFrame], first_day: int) -> "pd.Series[float]":
    window = Window(tables, first_day)
    return pd.Series({name: float(metric.measure(window)) for name, metric in METRICS.items()}, name="value")
