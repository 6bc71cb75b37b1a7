"""Compile all that a firm's morning calls, or load it from the cache."""

import numpy as np

from draysim.agents.firm.planning.punctuality import warm_leads
from draysim.environment.geography.roads import StraightRoads
from draysim.environment.routing.arcs import RoutingTerms, price_arcs
from draysim.environment.routing.catalogue import Catalogue
from draysim.environment.routing.facilities import FIRST_TERMINAL
from draysim.environment.scenario.yards import Handling
from draysim.environment.terminal.queues import warm_queues
from draysim.solver import warm_up


def warm_planning() -> None:
    warm_up()
    warm_leads()
    warm_queues()
    roads = StraightRoads(np.zeros((1, 2)), kmh=1, circuity=1)
    price_arcs((), (), [0], RoutingTerms(roads, {FIRST_TERMINAL: 0}, Catalogue({FIRST_TERMINAL: Handling()})))
