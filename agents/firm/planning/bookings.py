"""What a tour claims of the things that firms share: slots, chassis, and room in the drop yard."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from draysim.environment.cargo.orders import Order
from draysim.environment.day.tours import Task
from draysim.environment.day.world import Day
from draysim.environment.port import Port
from draysim.environment.routing.facilities import DROP_YARD
from draysim.environment.routing.itinerary import BOBTAIL, DROPS, MOVES, Action, Rig, Stop, itinerary
from draysim.environment.terminal.appointments import Move
from draysim.environment.terminal.crowd import NO_PERIOD


class Errand(NamedTuple):
    """A planned stop, with the order whose container the truck brings and the task that it prepares for."""

    stop: Stop
    carrying: Order | None
    task: Task | None

    def moves(self) -> Iterator[Move]:
        for action in self.stop.actions:
            order = self.carrying if action in DROPS else self.task.order if self.task else None
            if order and action in MOVES:
                yield Move(order.container, action)


def errands(held: Rig, carrying: Order | None, tasks: Sequence[Task]) -> list[Errand]:
    """Every stop of a tour, from holding this until the truck is bobtail again."""
    planned = []
    for task in (*tasks, None):
        for stop in itinerary(held, task.need if task else BOBTAIL):
            planned.append(Errand(stop, carrying, task))
        if task:
            held, carrying = task.leaves_with, task.order
    return planned


def tour_km(port: Port, firm: str, home: int, tasks: Sequence[Task]) -> float:
    places, legs = port.places_of(firm), port.geography.roads.legs
    path, held = [home], BOBTAIL
    for task in tasks:
        path += [places[stop.site] for stop in itinerary(held, task.need)]
        path.append(task.place)
        held = task.leaves_with
    path += [places[stop.site] for stop in itinerary(held, BOBTAIL)]
    return sum([legs[ends][1] for ends in pairwise([*path, home])])


def claim(day: Day, firm: str, planned: Sequence[Errand], periods: Sequence[int]) -> None:
    """Book a tour. `periods` has one for each of its stops at a terminal, numbered as the solver has them."""
    first = day.books.first_periods
    at_terminals = (each for each in planned if each.stop.site in first)
    for errand, period in zip(at_terminals, periods, strict=True):
        site, starts = errand.stop.site, NO_PERIOD
        for move in errand.moves():
            day.books[site].book(firm, move, period - first[site])
            starts = day.books[site].periods[period - first[site]][0]
        day.crowds[site].planned[starts] += 1
    for stop, carrying, task in planned:
        if stop.site in day.crowds and stop.site not in first:
            day.crowds[stop.site].planned[NO_PERIOD] += 1
        if task and Action.PICK_CHASSIS in stop.actions:
            task.stock.today.claims[firm, task.order.kind] += 1
        if carrying and stop.site == DROP_YARD and Action.DROP_LOADED in stop.actions:
            day.port.drop_yard.promised.add(carrying.container)


def release(day: Day, planned: Sequence[Errand], *, keeping: Order | None) -> None:
    """Undo `claim`, but for the space kept for the container in hand. The firm keeps the slots, as spares."""
    for errand in planned:
        stop, carrying, task = errand
        for move in errand.moves():
            day.books.release(move)
        if task and Action.PICK_CHASSIS in stop.actions:
            task.stock.today.claims[task.order.firm, task.order.kind] -= 1
        if carrying and carrying is not keeping:
            day.port.drop_yard.promised.discard(carrying.container)
