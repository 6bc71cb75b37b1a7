import pytest
from own_port import EXAMPLE, rotterdam, written

from draysim.environment.errors import InputError
from draysim.environment.geography import build_geography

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
    assert found.roads.leg(found.terminal, a) == pytest.approx((15, 20))
    assert found.roads.leg(a, found.terminal) == pytest.approx((10 + 30, 12 + 25))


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
        (RING.replace(",20,", ",2,"), "row 2: is 2 km long, but its ends are 18"),
        (RING.replace("km", "length"), "column 'length' has no known unit"),
        (",terminal,a\nterminal,0,15\na,15,0\n", "row 3: 'b' is not in"),
        ("from,to,minutes\nterminal,a,15\nterminal,b,25\n", "lacks the minutes for 1 of its pairs"),
        ("<graphml><graph><node id='1'/></graph></graphml>", "line 1: node '1' has no x and y"),
        ("colour,size\nred,4\n", "is not a road file"),
    ],
)
def test_roads_that_cannot_be_right_are_refused(tmp_path, roads, cause):
    with pytest.raises(InputError, match=cause):
        mapped(tmp_path, roads)
