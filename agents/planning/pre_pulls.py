"""When it pays to fetch an import while its customer is shut, and park it at the firm's yard."""

from collections.abc import Iterable

from draysim.agents.planning.dispatcher import Dispatcher
from draysim.agents.planning.gate_estimates import LOST_TRIP_HOURS
from draysim.agents.planning.shifts import is_open_late
from draysim.agents.planning.urgency import urgency_usd
from draysim.environment.cargo.orders import Order, Status
from draysim.environment.port import Port


def staging_usd(port: Port, firm: str) -> float:
    """The extra drive, the night pay, and a night's space."""
    settings = port.settings_today
    drive_hours = 2 * port.geography.roads.leg(port.geography.terminal, port.firms[firm].yard)[0] / 60
    hours = drive_hours + settings.yards.handling.pick_loaded_minutes / 60
    night_usd = LOST_TRIP_HOURS * settings.night.wage_usd_per_hour
    return hours * settings.firms.truck_usd_per_hour + night_usd + settings.yards.space_usd_per_day


def _candidates(port: Port, orders: Iterable[Order]) -> list[Order]:
    if not is_open_late(port):
        return []
    at_terminal = (order for order in orders if order.status is Status.AT_TERMINAL and not order.out_of_reach)
    return [order for order in at_terminal if order.live or not port.is_open_at_night(order.customer)]


def to_avoid_fees(dispatcher: Dispatcher, orders: Iterable[Order]) -> list[Order]:
    """Those for which the night's lower fees are worth the staging, and the customer's wait of a day."""
    day, port, dusk = dispatcher.day, dispatcher.day.port, dispatcher.day.settings.night.from_hour * 60
    fees = {period: day.settings.terminal.fees.peak_usd_over(*period) for period in day.book.periods}
    by_day = min((usd for (start, _), usd in fees.items() if start < dusk), default=0.0)
    by_night = min((usd for (start, _), usd in fees.items() if start >= dusk), default=by_day)
    cost_usd = staging_usd(port, dispatcher.firm) + day.settings.planning.day_value_usd
    return _candidates(port, orders) if by_day - by_night > cost_usd else []


def to_avoid_delay(dispatcher: Dispatcher, left: Iterable[Order]) -> list[Order]:
    """Of the jobs that its plan leaves, those that would lose more by waiting on the terminal."""
    port = dispatcher.day.port
    cost_usd = staging_usd(port, dispatcher.firm)
    return [order for order in _candidates(port, left) if urgency_usd(order, port) > cost_usd]
