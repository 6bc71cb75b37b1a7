"""Following the itinerary rule with what the truck really holds, which may not be what was planned."""

from draysim.environment.cargo.orders import Order, Status
from draysim.environment.chassis.pools import Pool
from draysim.environment.day.queues import Activity
from draysim.environment.day.vehicle import Trouble, Vehicle
from draysim.environment.day.visit import Visit
from draysim.environment.routing.itinerary import BOBTAIL, Rig, Site, is_street_turn, itinerary


def equip(
    vehicle: Vehicle, yard: int, need: Rig = BOBTAIL, order: Order | None = None, pool: Pool | None = None
) -> Activity[Trouble | None]:
    """Get rid of what the truck holds, and fetch what it needs for an order. `yard` is the firm's."""
    port = vehicle.day.port
    if order and vehicle.order and is_street_turn(vehicle.rig, need):
        port.complete(vehicle.order, Status.STREET_TURNED)
        vehicle.load(order)
        return None

    held = vehicle.rig
    for stop in itinerary(held, need):
        # Nobody drives to a gate that is shut all day.
        if stop.site is not Site.TERMINAL or port.is_open:
            yield from vehicle.drive(yard if stop.site is Site.FIRM_YARD else port.places[stop.site])
        if trouble := (yield from Visit(vehicle, stop, order, pool).make()):
            if vehicle.order and vehicle.rig != held:
                # Its container was refused at the gate: park that, and try again.
                return (yield from equip(vehicle, yard, need, order, pool))
            return trouble
    return None
