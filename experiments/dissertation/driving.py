"""What a plan puts on the road: distance, empty movements and exhaust (sections 4.5.7 and 4.5.8)."""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise

import numpy as np

from draysim.environment.emissions import load_emissions
from draysim.environment.routing.itinerary import BOBTAIL, Load, itinerary, loads_along
from draysim.experiments.dissertation.days import Day
from draysim.experiments.dissertation.formulation import Map, homes_of, rigs_of
from draysim.experiments.dissertation.layouts import Layout
from draysim.solver import Plan, Route

_built_in_emissions = cache(load_emissions)


def measure_driving(day: Day, layout: Layout, plan: Plan) -> dict[str, float]:
    """A drive is empty unless it carries a loaded container. As in the dissertation, idling is left out."""
    places = Map(day.orders, layout)
    legs = np.array([leg for route in plan.routes for leg in _legs(day, layout, places, route)])
    minutes, km, loaded = legs[legs[:, 1] > 0].T
    exhaust = _built_in_emissions().kg(km, minutes, loaded > 0, idle_minutes=0)
    return {
        "km": km.sum(),
        "empty_trips_percent": 100 * (1 - loaded.mean()),
        "empty_km_percent": 100 * (1 - km @ loaded / km.sum()),
        **{f"{pollutant}_kg": kg for pollutant, kg in exhaust.items()},
    }


def _legs(day: Day, layout: Layout, places: Map, route: Route) -> Iterator[tuple[float, float, bool]]:
    """The minutes and km of each drive, and whether it is loaded."""
    base = int(route.fleet)
    path, loads, held = [places.bases[base]], [], BOBTAIL
    for job in (int(visit.job) for visit in route.visits):
        need, leaves_with = rigs_of(day.orders[job], layout)
        path += [*(stop.site.kind for stop in itinerary(held, need)), places.customers[job]]
        loads += loads_along(held, need)
        held = leaves_with
    path += [stop.site.kind for stop in itinerary(held, BOBTAIL)]
    loads += loads_along(held, BOBTAIL)
    homes = [places.bases[home] for home in homes_of(layout, base)]
    path.append(min(homes, key=lambda home: places.roads.leg(path[-1], home)))
    for (start, end), load in zip(pairwise(path), loads, strict=True):
        yield *places.roads.leg(start, end), load is Load.LOADED
