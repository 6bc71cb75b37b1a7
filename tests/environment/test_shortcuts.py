"""What is remembered or drawn in bulk for speed gives what the plain way would."""

from copy import deepcopy
from itertools import product

import numpy as np
import pytest
from ports import terminals, tiny
from scipy.stats import kstest

import draysim as ds
from draysim.agents.firm.planning.punctuality import _cheapest_leads
from draysim.agents.firm.planning.warming import warm_planning
from draysim.environment.day.world import CALLED_OFF, STEPS, Draws
from draysim.environment.geography import roads
from draysim.environment.random_streams import RandomStreams
from draysim.environment.routing.catalogue import NO_STOP, Catalogue
from draysim.environment.routing.facilities import DROP_YARD, EMPTY_DEPOT, ONE_OF_EACH, terminal_sites
from draysim.environment.routing.itinerary import BOBTAIL, LOADED_MOVES, Box, Frame, Rig, itinerary
from draysim.environment.routing.kernel import write_arcs
from draysim.environment.scenario.yards import Handling
from draysim.solver.kernel.network import fold_arcs


def test_the_catalogue_has_the_itinerary_of_every_pair_however_it_grew():
    gates, handling = terminal_sites(2), Handling()
    frames = [Frame(kind, site, owner) for kind, site, owner in product(("20", "40"), gates, "ab")]
    boxes = [None, *(Box(True, site) for site in (*gates, DROP_YARD))]
    boxes += [Box(False, site, match) for site in (gates[0], EMPTY_DEPOT) for match in (None, "x", "y")]
    rigs = [BOBTAIL, *(Rig(*parts) for parts in product(frames, boxes))]
    catalogue = Catalogue(dict.fromkeys((*ONE_OF_EACH, *gates), handling), dict.fromkeys(gates, LOADED_MOVES))
    for helds, needs in (rigs[:3], rigs[-9:]), (rigs[::7], rigs[:1]), (rigs, rigs):
        numbers = catalogue.between(helds, needs).ravel()
        for number, (held, need) in zip(numbers, product(helds, needs), strict=True):
            stops, listed = itinerary(held, need), catalogue.itineraries[number]
            visits = catalogue.visits[listed[listed != NO_STOP]]
            assert [catalogue.sites[site] for site in visits["site"]] == [stop.site for stop in stops]
            assert visits["handling_minutes"].tolist() == [handling.visit_minutes(s.actions) for s in stops]
            assert catalogue.calls[number] == sum(stop.site in gates for stop in stops)


def test_roads_remember_only_so_many_legs_and_a_copy_has_its_own(monkeypatch):
    monkeypatch.setattr(roads, "_LEGS_REMEMBERED", 3)
    plane = roads.StraightRoads(np.array([[0.0, 0], [3, 4], [6, 8]]), kmh=30, circuity=1)
    for a, b in 2 * [*product(range(3), repeat=2)]:
        assert plane.legs[a, b] == (10 * abs(a - b), 5 * abs(a - b))
        assert len(plane.legs) <= 3
    copy = deepcopy(plane)
    assert not copy.legs
    assert copy.legs[0, 2] == (20, 10)


def test_a_containers_draws_are_uniform_and_independent():
    draws = Draws(RandomStreams(1), day=5)
    purposes = [*product(STEPS, (False, True)), (CALLED_OFF, False)]
    table = np.array([[draws.quantile(f"I1-{k}", *purpose) for purpose in purposes] for k in range(4000)])
    assert kstest(table.ravel(), "uniform").pvalue > 0.01
    assert np.corrcoef(table.T) == pytest.approx(np.eye(len(purposes)), abs=0.06)


def test_draws_depend_on_the_seed_the_day_and_the_container_alone():
    def draw(seed=1, day=5, container="I1-1", before=()):
        draws = Draws(RandomStreams(seed), day)
        return [draws.quantile(subject, CALLED_OFF) for subject in (*before, container)][-1]

    assert draw() == draw(before=("E2-7", "I1-1"))
    assert len({draw(), draw(seed=2), draw(day=6), draw(container="I1-2")}) == 4


def test_a_run_needs_no_other_compiled_code_than_warming_gives():
    warm_planning()
    whole_numbers = {"terminal.opens_hour": 8, "terminal.fees.peak_usd": 30, "terminal.night_shift": True}
    ds.run(tiny(whole_numbers | terminals(2) | {"planning.replan_on_events": True}), days=3)
    assert [len(kernel.signatures) for kernel in (write_arcs, fold_arcs, _cheapest_leads)] == [1, 1, 1]
