"""The metrics of each stakeholder, its bottom line first. A day is a calendar day."""

from draysim.environment.emissions import POLLUTANTS
from draysim.environment.parties import Role
from draysim.environment.records.ledger import Item
from draysim.experiments.output.stakeholders import GROUPS, Group
from draysim.experiments.runs.metric import YEARLY_UNIT, Metric
from draysim.experiments.runs.window import Window, ratio

_DELAY_FEES = (Item.DEMURRAGE, Item.DETENTION, Item.ROLL)
_CHASSIS_ITEMS = tuple(item for item in Item if item.startswith("chassis"))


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


def _yearly(group: Group) -> Metric:
    def measure(w: Window) -> float:
        return w.net_usd_per_year(group.role) if group.role else w.per_year(-w.total("emissions_usd"))

    return Metric(
        f"{group.prefix}_net_usd_per_year", group.name, group.yearly_label, YEARLY_UNIT, "higher", measure
    )


_OWN_METRICS = (
    Metric(
        "firm_profit_usd_per_day",
        "firms",
        "Profit",
        "USD/day",
        "higher",
        lambda w: w.per_day(w.net(Role.FIRM)),
    ),
    Metric(
        "firm_margin_percent",
        "firms",
        "Margin on haulage",
        "%",
        "higher",
        lambda w: 100 * ratio(w.net(Role.FIRM), w.paid(Role.SHIPPER, (Item.HAULAGE,))),
    ),
    Metric("firms", "firms", "Active firms", "firms", "neither", lambda w: w.daily["firms"].mean()),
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
        lambda w: 7 * w.mean("stakeholders", "net", role=Role.OWNER_OPERATOR),
    ),
    Metric(
        "owner_operator_net_usd_per_hour",
        "owner-operators",
        "Net earnings for an hour worked",
        "USD/h",
        "higher",
        lambda w: ratio(w.net(Role.OWNER_OPERATOR), w.sum("tours", "minutes", role=Role.OWNER_OPERATOR) / 60),
    ),
    Metric(
        "owner_operator_waiting_minutes",
        "owner-operators",
        "Unpaid waiting",
        "minutes/tour",
        "lower",
        lambda w: w.mean("tours", "waiting_minutes", role=Role.OWNER_OPERATOR),
    ),
    Metric(
        "owner_operators",
        "owner-operators",
        "Active drivers",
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
        lambda w: 100 * ratio(w.sum("pools", "hired"), w.sum("pools", "total")),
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
    Metric(
        "haul_usd_per_order",
        "shippers",
        "Haulage",
        "USD/order",
        "lower",
        lambda w: w.per_order(w.paid(Role.SHIPPER, (Item.HAULAGE,))),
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
        "From vessel to delivery",
        "days",
        "lower",
        lambda w: w.dwell("delivery", with_offshore=True),
    ),
    Metric(
        "carrier_net_cost_usd_per_order",
        "ocean carriers",
        "Handling, equipment and waiting, less delay fees",
        "USD/order",
        "lower",
        lambda w: w.per_loaded_move(-w.surplus(Role.CARRIER)),
    ),
    Metric(
        "carrier_chassis_usd_per_order",
        "ocean carriers",
        "Chassis cost",
        "USD/order",
        "lower",
        lambda w: w.per_loaded_move(w.paid(Role.CARRIER, _CHASSIS_ITEMS)),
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
        "Distance without a load",
        "%",
        "lower",
        lambda w: 100 * ratio(w.total("unloaded_km"), w.total("truck_km")),
    ),
)


def _of(group: Group) -> list[Metric]:
    own = [metric for metric in _OWN_METRICS if metric.stakeholder == group.name]
    return [*own[:1], _yearly(group), *own[1:]]


STAKEHOLDER_METRICS = tuple(metric for group in GROUPS.values() for metric in _of(group))
