import pytest
from own_port import EXAMPLE, rotterdam, written

from draysim.environment.errors import InputError
from draysim.environment.geography import build_geography
from draysim.environment.routing.facilities import FIRST_TERMINAL

EDGES = "road,from lat,from lon,to lat,to lon,km,minutes,one way\n"
RING = (
    EDGES
    + "N1,51.953,4.052,51.9,4.3,20,15,yes\nN2,51.9,4.3,51.8,4.3,12,10,no\n"
    + "N3,51.8,4.3,51.953,4.052,25,30,yes\n"
)


def mapped(folder, roads, customers="a,51.9,4.3\nb,51.8,4.3\n"):
    files = {
        "roads.file": written(folder, roads, "roads.csv"),
        "customers.file": written(folder, f"name,lat,lon\n{customers}"),
        "sites.empty_depot": "none",
    }
    return geography_of(rotterdam(files))


def geography_of(scenario):
    return build_geography(scenario.customers, scenario.roads, scenario.sites, scenario.tables, bases=2)


def test_an_edge_table_gives_its_own_times_and_keeps_to_one_way_roads(tmp_path):
    found = mapped(tmp_path, RING)
    a = found.names.index("a")
    assert found.roads.leg(found.facilities[FIRST_TERMINAL], a) == pytest.approx((15, 20))
    assert found.roads.leg(a, found.facilities[FIRST_TERMINAL]) == pytest.approx((10 + 30, 12 + 25))


def test_the_example_is_the_same_port_as_an_edge_table_and_as_graphml():
    table, graph = (
        geography_of(rotterdam({"roads.file": EXAMPLE / f"roads.{kind}"})) for kind in ("csv", "graphml")
    )
    drives = [port.roads.between(port.customers[:, None], port.customers) for port in (table, graph)]
    assert drives[0][0] == pytest.approx(drives[1][0]) and drives[0][1] == pytest.approx(drives[1][1])


@pytest.mark.parametrize(
    "matrix",
    [
        ",terminal,a,b\nterminal,0,15,25\na,16,0,10\nb,25,10,0\n",
        "b,a,from,terminal,remark\n0,10,b,,x\n25,15,TERMINAL,0,y\n,0,a,16,z\n",
        "Travel time [s],terminal,a,b\nterminal,0,900,1500\na,960,0,600\nb,1500,600,0\n",
        "h:mm,terminal,a,b\nterminal,0:00,0:15,0:25\na,0:16,0:00,10 min\nb,0:25,0:10,0:00\n",
        "origin,destination,drive_time_sec\nterminal,a,900\na,terminal,960\nterminal,b,1500\nb,a,600\n",
        "from,to,minutes\nterminal,a,15\nA,Terminal,16\nterminal,b,25\nb,a,10\n",
    ],
)
def test_a_matrix_in_any_layout_gives_its_own_times(tmp_path, matrix):
    found = mapped(tmp_path, matrix)
    a, b = found.customers.tolist()
    assert [found.roads.leg(*pair)[0] for pair in ((0, a), (a, 0), (b, 0), (a, b))] == [15, 16, 25, 10]


@pytest.mark.parametrize(
    ("roads", "cause"),
    [
        (EDGES + "N1,51.953,4.052,51.9,4.3,20,15,no\n", r"row 3: 'b' is 11\.1 km from the nearest connected"),
        (RING.replace(",20,", ",20000,"), "row 2, column 'km'"),
        (RING.replace(",20,", ",2,").replace(",12,", ",1,"), "Row 2 is 2 km long, but its ends are 18"),
        (RING.replace("km", "metres"), "most lengths do not fit.*would fit as km.*'roads.km=metres'"),
        (RING.replace("minutes", "seconds"), "no truck's.*would fit as minutes.*'roads.minutes=seconds'"),
        (RING.replace("minutes", "hours"), "no truck's.*would fit as minutes"),
        (
            EDGES.replace("km", "length") + "N1,51.953,4.052,51.9,4.3,200,15,no\n",
            "'length' has no known unit",
        ),
        (
            "minutes,terminal,a,b\nterminal,0,0.3,0.4\na,,0,0.2\nb,,,0\n",
            "no truck's.*write 'hours' in the corner",
        ),
        (
            ",terminal,a,b\nterminal,0,900,1500\na,,0,600\nb,,,0\n",
            "no truck's.*write 'seconds' in the corner",
        ),
        ("from,to,time\nterminal,a,900\nterminal,b,1500\na,b,600\n", "'roads.seconds=time'"),
        (
            "from,to,minutes,distance\nterminal,a,15,12\n",
            "'distance' has no known unit.*'roads.miles=distance'",
        ),
        (",terminal,a\nterminal,0,15\na,15,0\n", "row 3: 'b' is not in"),
        ("from,to,minutes\nterminal,a,15\nterminal,b,25\n", "lacks the minutes for 1 of its pairs"),
        ("<graphml><graph><node id='1'/></graph></graphml>", "has no edges"),
        (
            "<graphml><graph><edge source='1' target='1'/></graph></graphml>",
            "'nodes', row 1, column 'y': has no value",
        ),
        ("colour,size\nred,4\n", "is not a road file"),
    ],
)
def test_roads_that_cannot_be_right_are_refused(tmp_path, roads, cause):
    with pytest.raises(InputError, match=cause):
        mapped(tmp_path, roads)


def test_a_matrix_of_miles_is_driven_at_the_speed_of_streets(tmp_path):
    found = mapped(tmp_path, "miles,terminal,a,b\nterminal,0,15,20\na,15,0,10\nb,20,10,0\n")
    assert found.roads.leg(0, found.names.index("a")) == pytest.approx((24.14 / 40 * 60, 24.14), abs=0.01)
    assert any("roads.street_kmh" in note for note in found.notes)


@pytest.mark.parametrize(
    "roads",
    [RING.replace(",20,15,", ",20,1,"), "from,to,minutes,km\nterminal,a,1,20\nterminal,b,25,30\na,b,10,12\n"],
)
def test_one_drive_that_no_truck_could_make_takes_its_top_speed(tmp_path, roads):
    found = mapped(tmp_path, roads)
    assert found.roads.leg(0, found.names.index("a")) == pytest.approx((20 / 80 * 60, 20))
    assert any("faster than any truck" in note for note in found.notes)


@pytest.mark.parametrize("road", ["I 5", "I 710", "I 5;I 710"])
def test_a_closure_closes_every_link_that_has_the_name(tmp_path, road):
    found = mapped(tmp_path, RING.replace("N1", "I 5;I 710").replace("yes", "no"))
    a = found.names.index("a")
    assert (found.roads.leg(0, a)[0], found.roads.without(road).leg(0, a)[0]) == pytest.approx((15, 30 + 10))
    assert found.roads.names == ("I 5", "I 710", "N2", "N3")


def test_no_drive_passes_through_the_centre_of_a_zone(tmp_path):
    written(tmp_path, "node x y\n1 4.2 51.9\n2 4.052 51.953\n3 4.3 51.9\n4 4.3 51.8\n", "node.tntp")
    links = [(2, 1, 12, 7), (1, 3, 7, 5), (2, 4, 25, 30), (4, 3, 12, 10)]
    rows = "".join(f"{a} {b} 0 {km} {t} ;\n{b} {a} 0 {km} {t} ;\n" for a, b, km, t in links)
    for first, minutes in ((1, 12), (2, 40)):
        text = f"<FIRST THRU NODE> {first}\n<END OF METADATA>\n{rows}"
        found = mapped(tmp_path, text, "a,51.9,4.3\nzone,51.9,4.2\n")
        assert [found.roads.leg(0, place)[0] for place in found.customers] == pytest.approx([minutes, 7])
