"""What a terminal knows of the cargo that waits for its gate.

It has its yard's inventory and its own gate's records, and carriers send it their manifests, bookings and
free time. It does not know when a customer has packed or emptied a container, or what a firm has planned.
"""

from collections import Counter

from draysim.environment.cargo.orders import Order, Status
from draysim.environment.port import Port
from draysim.environment.terminal.terminal import Terminal


def waiting_cargo(port: Port, terminal: Terminal) -> Counter[str]:
    """Containers, by the name of the field of `GateView` in which they count."""
    soon = port.week.after(port.day, 1)
    orders = (order for order in port.open_orders() if order.terminal == terminal.site)
    return Counter(field for order in orders for field in _counted_in(order, port.day, soon))


def _counted_in(order: Order, today: int, soon: int) -> list[str]:
    is_due = order.due_day + order.waived_days <= soon
    if not order.is_import:
        return ["exports_booked"] + ["exports_due"] * is_due
    if order.status is Status.ON_VESSEL:
        return ["imports_offshore" if order.is_offshore(today) else "imports_inbound"]
    if order.status is Status.AT_TERMINAL:
        released = ["imports_ready"] * (order.ready_day <= today) + ["imports_left"] * (
            order.ready_day < today
        )
        return ["imports_in_yard", *released] + ["imports_due"] * is_due
    return ["empties_out"] + ["empties_due"] * is_due
