"""Following the itinerary rule with what the truck really holds, which may not be what was planned."""

from draysim.environment.cargo.orders import Order, Status
from draysim.environment.chassis.pools import Stock
from draysim.environment.day.custody import complete
from draysim.environment.day.vehicle import Activity, Trouble, Vehicle
from draysim.environment.day.visit import Visit
from draysim.environment.routing.facilities import FIRM_YARD
from draysim.environment.routing.itinerary import BOBTAIL, Rig, is_split, is_street_turn, itinerary


def equip(
    vehicle: Vehicle, yard: int, need: Rig = BOBTAIL, order: Order | None = None, stock: Stock | None = None
) -> Activity[Trouble | None]:
    """Get rid of what the truck holds, and fetch what it needs for an order. `yard` is the firm's."""
    port, held = vehicle.day.port, vehicle.rig
    stops = itinerary(held, need)
    if order and vehicle.order and not stops and is_street_turn(held, need):
        complete(port, vehicle.order, Status.STREET_TURNED)
        vehicle.load(order)
        return None

    for stop in stops:
        # Nobody drives to a gate that is shut all day.
        if not stop.site.is_terminal or port.terminals[stop.site].is_open:
            vehicle.drive(yard if stop.site == FIRM_YARD else port.places[stop.site])
            vehicle.splits += len(stops) > 1 and is_split(stop, stops)
        if trouble := (yield from Visit(vehicle, stop, order, stock, order.kind if order else "").make()):
            if vehicle.order and vehicle.rig != held:
                # Its container was refused at the gate: park that, and try again.
                return (yield from equip(vehicle, yard, need, order, stock))
            return trouble
    return None
