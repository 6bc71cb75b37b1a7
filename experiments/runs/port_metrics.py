"""The metrics of the port as a whole. The first is its bottom line."""

from draysim.experiments.runs.metric import OVERLOADED, YEARLY_UNIT, Metric
from draysim.experiments.runs.window import ratio

PORT_METRICS = (
    Metric(
        "total_cost_usd_per_order",
        "port",
        "Total cost",
        "USD/order",
        "lower",
        lambda w: w.per_order(w.total_cost_usd),
    ),
    Metric(OVERLOADED, "port", "Overloaded", "share of runs", "lower", lambda w: w.is_overloaded),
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
        "Operating cost",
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
        "Import dwell",
        "days",
        "lower",
        lambda w: w.dwell("ashore_day", "out_day", with_offshore=True),
    ),
    Metric(
        "street_dwell_days", "port", "Street dwell", "days", "lower", lambda w: w.dwell("out_day", "done_day")
    ),
)
