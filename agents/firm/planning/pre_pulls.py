"""When it pays to fetch an import while its customer is shut, and park it at the firm's yard."""

from collections.abc import Collection, Iterable

from draysim.agents.firm.planning.dispatcher import Dispatcher
from draysim.agents.firm.planning.shifts import is_late_gate
from draysim.agents.firm.planning.urgency import urgency_usd
from draysim.environment.cargo.orders import Order, Status
from draysim.environment.port import Port
from draysim.environment.routing.facilities import Facility


def staging_usd(port: Port, firm: str, terminal: Facility) -> float:
    """The extra drive, the night pay, and a night's space."""
    settings = port.settings_today
    drive_hours = 2 * port.geography.roads.leg(port.places[terminal], port.firms[firm].yard)[0] / 60
    hours = drive_hours + settings.yards.handling.pick_loaded_minutes / 60
    night_usd = settings.planning.lost_trip_hours * settings.night.wage_usd_per_hour
    return hours * settings.firms.truck_usd_per_hour + night_usd + settings.yards.space_usd_per_day


def _candidates(port: Port, orders: Iterable[Order], terminals: Collection[Facility]) -> list[Order]:
    late = {site for site in terminals if is_late_gate(port.terminals[site], port)}
    ashore = (order for order in orders if order.terminal in late and order.status is Status.AT_TERMINAL)
    return [o for o in ashore if not o.out_of_reach and (o.live or not port.is_open_at_night(o.customer))]


def to_avoid_fees(dispatcher: Dispatcher, orders: Iterable[Order]) -> list[Order]:
    """Those for which the night's lower fees are worth the staging, and the customer's wait of a day."""
    day, port, dusk = dispatcher.day, dispatcher.day.port, dispatcher.day.settings.night.from_hour * 60

    def pays(site: Facility) -> bool:
        gate = day.gates[site]
        if not gate.terminal.settings.fees.peak_usd:
            return False
        fees = {period: gate.terminal.settings.fees.peak_usd_over(*period) for period in gate.book.periods}
        by_day = min((usd for (start, _), usd in fees.items() if start < dusk), default=0.0)
        by_night = min((usd for (start, _), usd in fees.items() if start >= dusk), default=by_day)
        return (
            by_day - by_night > staging_usd(port, dispatcher.firm, site) + day.settings.planning.day_value_usd
        )

    return _candidates(port, orders, list(filter(pays, day.gates)))


def to_avoid_delay(dispatcher: Dispatcher, left: Iterable[Order]) -> list[Order]:
    """Of the jobs that its plan leaves, those that would lose more by waiting on the terminal."""
    port, firm = dispatcher.day.port, dispatcher.firm
    candidates = _candidates(port, left, port.terminals)
    return [
        order for order in candidates if urgency_usd(order, port) > staging_usd(port, firm, order.terminal)
    ]
