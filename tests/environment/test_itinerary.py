"""The one rule against each cell of the dissertation's transfer-time tables, written out as its formulas."""

from itertools import product
from math import dist

import numpy as np
import pytest

from draysim.environment.routing.arcs import Destination, Origin, RoutingTerms, price_arcs
from draysim.environment.routing.catalogue import Catalogue
from draysim.environment.routing.facilities import (
    CHASSIS_YARD,
    DROP_YARD,
    EMPTY_DEPOT,
    FIRM_YARD,
    FIRST_TERMINAL,
    ONE_OF_EACH,
)
from draysim.environment.routing.itinerary import (
    BOBTAIL,
    MOVES,
    Box,
    Frame,
    JobType,
    Load,
    Rig,
    loads_along,
    rigs,
)
from draysim.environment.scenario.yards import Handling

TR, CHY, ECD, DY, TD, CI, CJ = range(7)
POINTS = np.array([(60, 0), (66, 8), (70, 5), (54, 8), (60, 30), (17, 91), (103, 44)], dtype=float)

I, E = JobType.LIVE_IMPORT, JobType.LIVE_EXPORT  # noqa: E741
LD, ED = JobType.DELIVER_LOADED, JobType.DELIVER_EMPTY
LP, EP = JobType.PICK_UP_LOADED, JobType.PICK_UP_EMPTY
D = "depot"


class Plane:
    def between(self, origins, destinations):
        minutes = np.linalg.norm(POINTS[origins] - POINTS[destinations], axis=-1)
        return minutes, minutes


def t(*places):
    return sum(dist(POINTS[a], POINTS[b]) for a, b in zip(places, places[1:], strict=False))  # noqa: RUF007


def handling(gate, pick_loaded, drop_loaded, pick_empty, drop_empty, pick_chassis, drop_chassis, share=1):
    return Handling(
        gate_minutes=gate,
        pick_loaded_minutes=pick_loaded,
        drop_loaded_minutes=drop_loaded,
        pick_empty_minutes=pick_empty,
        drop_empty_minutes=drop_empty,
        pick_chassis_minutes=pick_chassis,
        drop_chassis_minutes=drop_chassis,
        combined_share=share,
    )


def terms_of(terminal, elsewhere, **more):
    times = dict.fromkeys(ONE_OF_EACH, elsewhere) | {FIRST_TERMINAL: terminal}
    return RoutingTerms(
        Plane(), dict(zip(ONE_OF_EACH, (TR, CHY, ECD, DY, TD), strict=True)), Catalogue(times), **more
    )


def job_rigs(job, size, *, chassis, empties, imports=FIRST_TERMINAL, exports=FIRST_TERMINAL, carrier=None):
    loaded_site = imports if job in (I, LD) else exports
    return rigs(
        job,
        chassis=None if chassis is None else Frame(size, chassis, carrier),
        loaded=Box(True, loaded_site),
        empty=Box(False, empties, match=size),
        lifted_off=True,
    )


def arc(terms, before, after, same, entry=0, **layout):
    origin = Origin(TD, BOBTAIL) if before == D else Origin(CI, job_rigs(before, "40", **layout)[1])
    if after == D:
        return price_arcs([origin], [], [TD], terms).back
    need = job_rigs(after, "40" if same else "20", **layout)[0]
    ways = price_arcs([origin], [Destination(CJ, need, entry)], [TD], terms)
    return ways.out if before == D else ways.transfer


def cells(table):
    """A cell is one formula, or a pair: if the equipment can be used for the next job, and if not."""
    for (before, after), cell in table.items():
        for same, minutes in zip(
            (True, False), cell if isinstance(cell, tuple) else (cell, cell), strict=True
        ):
            yield before, after, same, minutes


def test_table_3_2():
    queue, turn, mount = 10, 30, 5
    terms = terms_of(handling(queue, turn, turn, 0, 0, 0, 0), handling(0, 0, 0, mount, mount, 0, 0))
    table = {
        (D, I): t(TD, TR) + queue,
        (D, E): t(TD, ECD, CJ) + mount,
        (I, D): t(CI, ECD, TD) + mount,
        (I, I): t(CI, ECD, TR) + mount + queue,
        (I, E): t(CI, CJ),
        (E, D): t(TR, TD),
        (E, I): 0,
        (E, E): t(TR, ECD, CJ) + mount,
    }
    # Chapter 3 counts the loaded leg as part of the job (Table 3.1); here it lies on the arc.
    for (before, after), minutes in table.items():
        minutes += t(CI, TR) + queue + turn if before == E else 0
        minutes += turn + t(TR, CJ) if after == I else 0
        priced = arc(terms, before, after, True, chassis=None, empties=EMPTY_DEPOT)
        assert priced.minutes[0, 0] == pytest.approx(minutes), (before, after)


# Chapter 4: Table 4.9 on the terminal, 20 minutes for a chassis and 30 for an empty elsewhere.
Q, PCH, DCH, PL, DL, PE, DE, YARD, DEPOT = 15, 42, 18, 48, 43, 30, 30, 20, 30
PCH_PL = 60  # A chassis and a loaded container are one transaction.
SWAP = 0.75 * 2 * YARD


def turn(*minutes):
    return Q + sum(minutes) * (0.75 if len(minutes) > 1 else 1)


TABLE_4_5 = {
    (D, I): t(TD, TR, CJ) + turn(PCH_PL),
    (D, E): t(TD, TR, CJ) + turn(PCH, PE),
    (I, D): t(CI, TR, TD) + turn(DE, DCH),
    (I, I): (t(CI, TR, CJ) + turn(DE, PL), t(CI, TR, CJ) + turn(DE, DCH, PCH_PL)),
    (I, E): (t(CI, CJ), t(CI, TR, CJ) + turn(DE, DCH, PCH, PE)),
    (E, D): t(CI, TR, TD) + turn(DL, DCH),
    (E, I): (t(CI, TR, CJ) + turn(DL, PL), t(CI, TR, CJ) + turn(DL, DCH, PCH_PL)),
    (E, E): (t(CI, TR, CJ) + turn(DL, PE), t(CI, TR, CJ) + turn(DL, DCH, PCH, PE)),
}


def table_4_6(chs):
    by_yard = t(CI, TR, chs, TR, CJ) + SWAP
    return {
        (D, I): t(TD, chs, TR, CJ) + YARD + turn(PL),
        (D, E): t(TD, chs, TR, CJ) + YARD + turn(PE),
        (I, D): t(CI, TR, chs, TD) + turn(DE) + YARD,
        (I, I): (t(CI, TR, CJ) + turn(DE, PL), by_yard + turn(DE) + turn(PL)),
        (I, E): (t(CI, CJ), by_yard + turn(DE) + turn(PE)),
        (E, D): t(CI, TR, chs, TD) + turn(DL) + YARD,
        (E, I): (t(CI, TR, CJ) + turn(DL, PL), by_yard + turn(DL) + turn(PL)),
        (E, E): (t(CI, TR, CJ) + turn(DL, PE), by_yard + turn(DL) + turn(PE)),
    }


TABLE_4_7 = {
    (D, I): t(TD, TR, CJ) + turn(PCH_PL),
    (D, E): t(TD, TR, ECD, CJ) + turn(PCH) + DEPOT,
    (I, D): t(CI, ECD, TR, TD) + DEPOT + turn(DCH),
    (I, I): (t(CI, ECD, TR, CJ) + DEPOT + turn(PL), t(CI, ECD, TR, CJ) + DEPOT + turn(DCH, PCH_PL)),
    (I, E): (t(CI, CJ), t(CI, ECD, TR, ECD, CJ) + DEPOT + turn(DCH, PCH) + DEPOT),
    (E, D): t(CI, TR, TD) + turn(DL, DCH),
    (E, I): (t(CI, TR, CJ) + turn(DL, PL), t(CI, TR, CJ) + turn(DL, DCH, PCH_PL)),
    (E, E): (t(CI, TR, ECD, CJ) + turn(DL) + DEPOT, t(CI, TR, ECD, CJ) + turn(DL, DCH, PCH) + DEPOT),
}


def table_4_8(chs):
    return {
        (D, I): t(TD, chs, TR, CJ) + YARD + turn(PL),
        (D, E): t(TD, chs, ECD, CJ) + YARD + DEPOT,
        (I, D): t(CI, ECD, chs, TD) + DEPOT + YARD,
        (I, I): (t(CI, ECD, TR, CJ) + DEPOT + turn(PL), t(CI, ECD, chs, TR, CJ) + DEPOT + SWAP + turn(PL)),
        (I, E): (t(CI, CJ), t(CI, ECD, chs, ECD, CJ) + DEPOT + SWAP + DEPOT),
        (E, D): t(CI, TR, chs, TD) + turn(DL) + YARD,
        (E, I): (t(CI, TR, CJ) + turn(DL, PL), t(CI, TR, chs, TR, CJ) + turn(DL) + SWAP + turn(PL)),
        (E, E): (t(CI, TR, ECD, CJ) + turn(DL) + DEPOT, t(CI, TR, chs, ECD, CJ) + turn(DL) + SWAP + DEPOT),
    }


CHAPTER_4 = terms_of(
    handling(Q, PL, DL, PE, DE, PCH, DCH, 0.75).model_copy(
        update={"pick_loaded_and_chassis_minutes": PCH_PL}
    ),
    handling(0, 0, 0, DEPOT, DEPOT, YARD, YARD, 0.75),
)


@pytest.mark.parametrize(
    ("table", "chassis", "empties"),
    [
        (TABLE_4_5, FIRST_TERMINAL, FIRST_TERMINAL),
        (table_4_6(CHY), CHASSIS_YARD, FIRST_TERMINAL),
        (table_4_6(TD), FIRM_YARD, FIRST_TERMINAL),
        (TABLE_4_7, FIRST_TERMINAL, EMPTY_DEPOT),
        (table_4_8(CHY), CHASSIS_YARD, EMPTY_DEPOT),
        (table_4_8(TD), FIRM_YARD, EMPTY_DEPOT),
    ],
)
def test_tables_4_5_to_4_8(table, chassis, empties):
    for before, after, same, minutes in cells(table):
        priced = arc(CHAPTER_4, before, after, same, chassis=chassis, empties=empties)
        assert priced.minutes[0, 0] == pytest.approx(minutes), (before, after, same)


def test_another_carriers_container_needs_another_chassis():
    layout = {"chassis": FIRST_TERMINAL, "empties": FIRST_TERMINAL}
    held = job_rigs(I, "40", carrier="a", **layout)[1]
    needs = [job_rigs(E, "40", carrier=carrier, **layout)[0] for carrier in "ab"]
    priced = price_arcs([Origin(CI, held)], [Destination(CJ, need) for need in needs], [], CHAPTER_4).transfer
    assert priced.minutes[0] == pytest.approx(TABLE_4_5[I, E])


# Chapter 5: Table 5.4. A yard on the terminal shares its gate, so a visit there queues once.
GT_CL = 5
ON = {"gate": 30, "PLC": 30, "DLC": 20, "PEC": 15, "DEC": 10, "SCH": 25, "PCH": 15, "DCH": 10}
OFF = {"gate": 5, "PLC": 10, "DLC": 10, "PEC": 10, "DEC": 10, "SCH": 15, "PCH": 10, "DCH": 5}
CHAPTER_5 = terms_of(handling(30, 30, 20, 15, 10, 15, 10), handling(5, 10, 10, 10, 10, 10, 5))

TABLE_5_1 = {
    (D, "P"): "CHY.PCH",
    (D, ED): "CHY.PCH ECD.PEC",
    (D, LD): "CHY.PCH T.PLC",
    (EP, D): "ECD.DEC CHY.DCH",
    (EP, "P"): ("ECD.DEC", "ECD.DEC CHY.SCH"),
    (EP, ED): ("", "ECD.DEC CHY.SCH ECD.PEC"),
    (EP, LD): ("ECD.DEC T.PLC", "ECD.DEC CHY.SCH T.PLC"),
    (LP, D): "T.DLC CHY.DCH",
    (LP, "P"): ("T.DLC", "T.DLC CHY.SCH"),
    (LP, ED): ("T.DLC ECD.PEC", "T.DLC CHY.SCH ECD.PEC"),
    (LP, LD): ("T.DLC T.PLC", "T.DLC CHY.SCH T.PLC"),
    ("D", D): "CHY.DCH",
    ("D", "P"): ("", "CHY.SCH"),
    ("D", ED): ("ECD.PEC", "CHY.SCH ECD.PEC"),
    ("D", LD): ("T.PLC", "CHY.SCH T.PLC"),
}
TABLE_5_2 = TABLE_5_1 | {
    (D, LD): "DY.PLC",
    (EP, LD): "ECD.DEC CHY.DCH DY.PLC",
    (LP, LD): "T.DLC CHY.DCH DY.PLC",
    ("D", LD): "CHY.DCH DY.PLC",
}
TABLE_5_3 = TABLE_5_2 | {
    (LP, D): "DY.DLC",
    (LP, "P"): "DY.DLC CHY.PCH",
    (LP, ED): "DY.DLC CHY.PCH ECD.PEC",
    (LP, LD): "DY.DLC DY.PLC",
}
EITHER = {"P": (EP, LP), "D": (ED, LD)}


def chapter_5_minutes(formula, start, end, places):
    minutes, here = 0, start
    for term in formula.split():
        facility, action = term.split(".")
        place = places[facility]
        times = ON if place == TR else OFF
        minutes += times[action] + (t(here, place) + times["gate"] if place != here else 0)
        here = place
    return minutes + t(here, end) + (GT_CL if end == CJ else 0)


@pytest.mark.parametrize("chassis", [FIRST_TERMINAL, CHASSIS_YARD])
@pytest.mark.parametrize("empties", [FIRST_TERMINAL, EMPTY_DEPOT])
@pytest.mark.parametrize(
    ("table", "imports", "exports"),
    [
        (TABLE_5_1, FIRST_TERMINAL, FIRST_TERMINAL),
        (TABLE_5_2, DROP_YARD, FIRST_TERMINAL),
        (TABLE_5_3, DROP_YARD, DROP_YARD),
    ],
)
def test_tables_5_1_to_5_3_in_all_twelve_layouts(table, imports, exports, chassis, empties):
    places = {"T": TR, "DY": DY, "CHY": CHAPTER_5.places[chassis], "ECD": CHAPTER_5.places[empties]}
    layout = {"chassis": chassis, "empties": empties, "imports": imports, "exports": exports}
    for row, column, same, formula in cells(table):
        minutes = chapter_5_minutes(formula, TD if row == D else CI, TD if column == D else CJ, places)
        for before, after in product(EITHER.get(row, [row]), EITHER.get(column, [column])):
            priced = arc(CHAPTER_5, before, after, same, entry=GT_CL, **layout)
            assert priced.minutes[0, 0] == pytest.approx(minutes), (before, after, same)


def test_an_appointment_depends_on_the_next_job():
    terms = RoutingTerms(
        CHAPTER_4.roads,
        CHAPTER_4.places,
        Catalogue(CHAPTER_4.catalogue.handling, {FIRST_TERMINAL: MOVES}),
    )
    layout = {"chassis": CHASSIS_YARD, "empties": FIRST_TERMINAL}

    street_turn = arc(terms, I, E, True, **layout)
    assert np.isnan(street_turn.call_minutes).all()

    dual = arc(terms, I, I, True, **layout)
    assert dual.call_minutes[0, 0, 0] == pytest.approx(t(CI, TR))
    assert dual.call_slots[0, 0].tolist() == [2, 0]
    assert dual.call_fees[0, 0].tolist() == [1, 0]

    twice = arc(terms, I, I, False, **layout)
    assert twice.call_minutes[0, 0] == pytest.approx([t(CI, TR), t(CI, TR, CHY, TR) + turn(DE) + SWAP])
    assert twice.call_slots[0, 0].tolist() == [1, 1]


def test_a_dropped_container_keeps_its_chassis():
    boxes = {"loaded": Box(True, FIRST_TERMINAL), "empty": Box(False, FIRST_TERMINAL)}
    equipment = {"chassis": Frame("40", FIRST_TERMINAL), "lifted_off": False, **boxes}
    assert rigs(LD, **equipment)[1] == BOBTAIL
    assert rigs(EP, **equipment)[0] == BOBTAIL


def test_loads_follow_the_swap_of_figure_4_2b():
    held = Rig(Frame("20", CHASSIS_YARD), Box(False, FIRST_TERMINAL, match="20"))
    need = Rig(Frame("40", CHASSIS_YARD), Box(False, FIRST_TERMINAL, match="40"))
    assert loads_along(held, need) == [Load.EMPTY, Load.CHASSIS, Load.CHASSIS, Load.EMPTY]
