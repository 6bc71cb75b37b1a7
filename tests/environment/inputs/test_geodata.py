"""Places and roads as maps and network models keep them."""

import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from own_port import ROTTERDAM, written

from draysim.environment.errors import InputError
from draysim.environment.inputs.cells import LIMITS
from draysim.environment.inputs.customers import read_customers
from draysim.environment.inputs.roads.road_file import read_road_file
from draysim.environment.scenario.places import TableSettings

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]
A, B, C = [4.0, 51.9], [4.0, 51.904], [4.004, 51.904]
NODES = "node_id,x_coord,y_coord\n1,4.0,51.9\n2,4.0,52.0\n"


def geojson(*features):
    listed = [
        {"type": "Feature", "properties": facts, "geometry": {"type": kind, "coordinates": points}}
        for kind, points, facts in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed}, ensure_ascii=False)


def customers(path, **settings):
    return read_customers(path, "", TableSettings(**settings), ROTTERDAM)


def roads(path, **settings):
    return read_road_file(path, TableSettings(**settings), ROTTERDAM)


def drives(links):
    """Each pair of junctions, as [longitude, latitude], from and to which a truck may go."""
    ends = list(zip(links.tail, links.head, strict=True))
    ends += [(head, tail) for (tail, head), one_way in zip(ends, links.one_way, strict=True) if not one_way]
    return sorted([links.junctions[end][::-1].tolist() for end in pair] for pair in ends)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_points_and_the_centres_of_polygons(tmp_path, encoding):
    square = [[[4, 51], [4, 52], [5, 52], [5, 51.5], [5, 51], [4, 51]]]
    text = geojson(
        ("Point", [4.25, 51.9, 3], {"name": "Café", "weight": 1.25}), ("Polygon", square, {"weight": 3})
    )
    table = customers(written(tmp_path, text, encoding=encoding))
    assert (table.names[0], table.locations, table.weights) == (
        "Café",
        ((51.9, 4.25), (51.5, 4.5)),
        (1.25, 3),
    )


def test_no_feature_is_dropped_in_silence(tmp_path):
    text = geojson(("Point", A, {"features": "dock"}), ("Point", B, {}))
    assert len(customers(written(tmp_path, text.replace('"Feature"', '"feature "', 1))).locations) == 2


@pytest.mark.parametrize(
    "shape", ["", ', "geometry": null', ', "geometry": {"type": "Point", "coordinates": []}']
)
def test_a_feature_with_no_geometry_is_skipped_with_a_note(tmp_path, shape):
    def with_one(text):
        return written(
            tmp_path, text.replace('"features": [', f'"features": [{{"type": "Feature"{shape}}}, ')
        )

    table = customers(with_one(geojson(("Point", A, {"name": "Shed"}))))
    assert (table.names, table.row_numbers) == (("Shed",), (2,))
    assert table.notes[0].endswith("no geometry are left out: row 1.")
    links = roads(with_one(geojson(("LineString", [A, B], {}))))
    assert len(links.km) == 1 and "no geometry" in links.notes[0]


@pytest.mark.parametrize("header", ["location", "geometry"])
@pytest.mark.parametrize(
    "cell",
    [
        "51.9, 4.25",
        "(51.9,4.25)",
        "51,9; 4,25",
        "4.25 51.9",
        "51°54'N 4°15'E",
        "Havenweg 1 (51.9, 4.25)",
        "POINT (4.25 51.9)",
        "SRID=4326;Point Z(4.25 51.9 0)",
        "010100000000000000000011403333333333F34940",
        '{"type": "Point", "coordinates": [4.25, 51.9]}',
    ],
)
def test_a_place_in_one_cell(tmp_path, header, cell):
    table = customers(written(tmp_path, f"name\t{header}\nShed\t{cell}\n"))
    assert (table.names, table.locations) == (("Shed",), ((51.9, 4.25),))


def test_degrees_are_preferred_to_x_and_y(tmp_path):
    assert customers(written(tmp_path, "x,y,lon,lat\n90000,430000,4.25,51.9\n")).locations == ((51.9, 4.25),)


def test_coordinates_under_other_headers_are_asked_for(tmp_path):
    path = written(tmp_path, "stop_lat,stop_lon\n51.9,4.25\n")
    with pytest.raises(InputError, match=r"'stop_lat', 'stop_lon'.*tables\.columns to 'customers\.latitude="):
        customers(path)
    assert customers(path, columns="customers.latitude=stop_lat; customers.longitude=stop_lon").locations == (
        (51.9, 4.25),
    )


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_lines_meet_where_they_share_a_point_and_divide_their_time(tmp_path, encoding):
    north = [4.0, 51.912]
    text = geojson(
        ("LineString", [A, B, north], {"minutes": 3, "ref": "N1;N2", "name": "Chaussée"}),
        ("MultiLineString", [[B, C]], {"foot": "yes"}),
        ("Point", A, {}),
    )
    links = roads(written(tmp_path, text, encoding=encoding))
    assert drives(links) == sorted(pair[::k] for pair in ([A, B], [B, north], [B, C]) for k in (1, -1))
    assert links.minutes[:2] == pytest.approx([1, 2]) and links.km[0] == pytest.approx(0.445, abs=0.001)
    assert links.roads[0] == ("Chaussée", "N1", "N2") and any("is not a line" in note for note in links.notes)


def as_geojson(tags):
    return geojson(("LineString", [A, B], tags), ("LineString", [B, C], {"oneway": "yes"}))


def as_graphml(tags):
    keys = "".join(f'<key id="{name}" attr.name="{name}"/>' for name in {"x", "y", "oneway", *tags})
    nodes = "".join(
        f'<node id="{k}"><data key="x">{x}</data><data key="y">{y}</data></node>'
        for k, (x, y) in enumerate([A, B, C])
    )
    facts = "".join(f'<data key="{name}">{value}</data>' for name, value in tags.items())
    edges = f'<edge source="0" target="1">{facts}</edge>'
    edges += '<edge source="1" target="2"><data key="oneway">True</data></edge>'
    return f'<graphml>{keys}<graph edgedefault="undirected">{nodes}{edges}</graph></graphml>'


@pytest.mark.parametrize("form", [as_geojson, as_graphml])
@pytest.mark.parametrize(
    ("tags", "ways"),
    [
        ({"highway": "primary"}, [[A, B], [B, A]]),
        ({"oneway": "yes"}, [[A, B]]),
        ({"oneway": "[False, True]"}, [[A, B]]),
        ({"oneway": "-1"}, [[B, A]]),
        ({"highway": "cycleway"}, []),
        ({"highway": "['residential', 'steps']"}, []),
        ({"highway": "primary", "hgv": "no"}, []),
        ({"access": "no"}, []),
        ({"access": "no", "hgv": "designated", "oneway": "1"}, [[A, B]]),
        ({"access": "private", "maxheight": "14'6\"", "maxweight": "40 t", "oneway": "1"}, [[A, B]]),
        ({"maxheight": "3.2"}, []),
        ({"maxweight": "6000 lbs"}, []),
        ({"maxweight": "7,5"}, []),
        ({"maxweight": "80,000 lb", "oneway": "1"}, [[A, B]]),
        ({"maxweight:hgv": "3 tons"}, []),
        ({"access": "psv"}, []),
        ({"highway": "track_grade3", "hgv": "unknown"}, []),
        ({"allowed_uses": "WALK, BIKE"}, []),
    ],
)
def test_tags_say_where_a_truck_may_go(tmp_path, form, tags, ways):
    links = roads(written(tmp_path, form(tags)))
    assert drives(links) == sorted([*ways, [B, C]])
    assert any("closed to trucks" in note for note in links.notes) == (not ways)


def test_graphml_keeps_every_name(tmp_path):
    links = roads(
        written(tmp_path, as_graphml({"ref": "['I 5;I 710', 'CA 1']", "name": "Long Beach Freeway"}))
    )
    assert links.roads[0] == ("CA 1", "I 5", "I 710", "Long Beach Freeway")


def test_directions_as_gdal_and_geofabrik_write_them(tmp_path):
    assert [B, A] not in drives(roads(written(tmp_path, as_geojson({"other_tags": '"oneway"=>"yes"'}))))
    text = geojson(("LineString", [A, B], {"oneway": "T"}), ("LineString", [B, C], {"oneway": "B"}))
    assert drives(roads(written(tmp_path, text))) == sorted([[B, A], [B, C], [C, B]])
    assert drives(
        roads(written(tmp_path, geojson(("LineString", [A, B], {"oneway": "F", "fclass": "trunk"}))))
    ) == [[A, B]]
    assert "true and false" in roads(written(tmp_path, as_geojson({"oneway": "F"}))).notes[0]
    compass = geojson(("LineString", [A, B], {"direction": "N"}), ("LineString", [B, C], {"direction": "E"}))
    assert "not used: 'direction'" in roads(written(tmp_path, compass)).notes[0]


def test_a_railway_is_no_road_unless_it_runs_in_one(tmp_path):
    text = geojson(
        ("LineString", [A, B], {"railway": "rail"}),
        ("LineString", [B, C], {"railway": "tram", "highway": "primary"}),
    )
    assert drives(roads(written(tmp_path, text))) == [[B, C], [C, B]]


@pytest.mark.parametrize("form", [as_geojson, as_graphml])
@pytest.mark.parametrize("kmh", [1, 240])
def test_speeds_that_are_no_trucks_are_refused(tmp_path, form, kmh):
    with pytest.raises(InputError, match=f"{kmh}.0 km/h"):
        roads(written(tmp_path, form({"speed_kph": kmh})))


@pytest.mark.parametrize(
    ("text", "minutes", "km"),
    [
        ("Travel time (hours)\n,terminal,Shed\nterminal,0,0.3\nShed,0.4,0\n", 18, np.nan),
        ("Road miles,,\n,terminal,Shed\nterminal,0,10\nShed,10,0\n", np.nan, 16.09344),
        ("Peak hour,,\nto \\ from,terminal,Shed\nterminal,0,24\nShed,18,0\n", 18, np.nan),
        ("from_id,to_id,travel_time\nterminal,Shed,18\n", 18, np.nan),
        ("OriginName,DestinationName,Total_Minutes,Total_Miles\nterminal,Shed,18,10\n", 18, 16.09344),
    ],
)
def test_matrices_as_routing_tools_write_them(tmp_path, text, minutes, km):
    matrix = roads(written(tmp_path, text))
    assert (matrix.minutes[0, 1], matrix.km[0, 1]) == pytest.approx((minutes, km), nan_ok=True)


def test_distances_are_not_taken_for_minutes(tmp_path):
    with pytest.raises(InputError, match="distances in no known unit"):
        roads(written(tmp_path, "Distance,terminal,Shed\nterminal,0,14\nShed,14,0\n"))


@pytest.mark.parametrize(
    ("headers", "values", "config", "columns"),
    [
        ("length,free_speed", "12.875,64.37", "", ""),
        ("length,free_speed", "8,40", "", ""),
        ("length,free_speed", "12875,64.37", "", ""),
        ("length,free_speed", "12875,40", "meter,mph", ""),
        ("length,free_speed", "42240,40", "mile,mph", ""),
        ("length,free_speed", "12875,40", "", "roads.mph=free_speed"),
        ("Length (ft),speed_m/s", "42240,17.88", "", ""),
        ("distanceMeters,maxspeed", "12875,40 mph", "", ""),
        ("length,travel_time", "8,720", "", ""),
        ("length,time (h)", "8 mi,0.2", "", ""),
        ("L,T", "8,12", "", "roads.miles=L; roads.minutes=T"),
        ("length,time\n,,mi,h", "8,0.2", "", ""),
    ],
)
def test_units_come_from_a_header_a_cell_the_config_the_map_or_a_key(
    tmp_path, headers, values, config, columns
):
    written(tmp_path, NODES, "node.csv")
    if config:
        written(tmp_path, f"long_length,speed\n{config}\n", "config.csv")
    links = roads(
        written(tmp_path, f"from_node_id,to_node_id,{headers}\n1,2.0,{values}\n", "link.csv"), columns=columns
    )
    minutes = np.where(np.isnan(links.minutes), links.km / links.kmh * 60, links.minutes)
    assert (links.km[0], minutes[0]) == pytest.approx((12.875, 12), abs=0.01)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(
    "header",
    [
        "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\t;",
        "~ Init node Term node Cap Length Time ;",
        "",
    ],
)
def test_tntp(tmp_path, encoding, header):
    written(tmp_path, "Node X Y ;\n1 4.0 51.9 ;\n2 4.0 52.0 ;\n", "Port_node.tntp", encoding)
    text = f"<NUMBER OF LINKS> 1\r\n<END OF METADATA>\r\n\r\n{header}\r\n\t1\t2\t900\t8\t12\t;\r\n"
    links = roads(written(tmp_path, text, "Port_net.tntp", encoding))
    assert (links.km[0], links.minutes[0], links.one_way[0]) == pytest.approx((12.875, 12, True), abs=0.01)


def test_links_and_nodes_may_be_sheets_of_one_workbook(tmp_path):
    with pd.ExcelWriter(tmp_path / "network.xlsx") as book:
        pd.read_csv(io.StringIO(NODES)).to_excel(book, sheet_name="Nodes", index=False)
        pd.DataFrame({"from": [1], "to": [2], "km": [12]}).to_excel(book, sheet_name="Links", index=False)
    assert roads(tmp_path / "network.xlsx").junctions.tolist() == [[51.9, 4.0], [52.0, 4.0]]


def test_a_network_that_lists_its_links_both_ways_is_directed(tmp_path):
    written(tmp_path, NODES + "3,4.1,52.0\n", "nodes.csv")
    assert roads(written(tmp_path, "u,v\n1,2\n2,1\n2,3\n", "edges.csv")).one_way.all()
    assert not roads(written(tmp_path, "u,v\n1,2\n2,3\n", "edges.csv")).one_way.any()
    with pytest.raises(InputError, match=r"row 3, column 'v': '4' is not a node in .*nodes\.csv"):
        roads(written(tmp_path, "u,v\n1,2\n2,4\n", "edges.csv"))


def zipped(name):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr(name, "")
    return data.getvalue()


@pytest.mark.parametrize("read", [customers, roads])
@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\x00\x00\x27\x0a" + bytes(96), r"shapefile without its \.shx and \.dbf"),
        (zipped("roads.shp"), r"shapefile without its \.shx and \.dbf"),
        (zipped("roads.csv"), "zip archive with no shapefile.*unpack"),
        (zipped("content.xml"), "damaged workbook"),
        (b"SQLite format 3\x00" + bytes(52) + b"GPKG", "damaged map"),
        (b"PAR1\x15\x04", "damaged Parquet"),
        (b"%PDF-1.4\n", "not a text file.*pdf.*Give CSV"),
        (b'<?xml version="1.0"?>\n<osm version="0.6">\n<node/>', "osm.*ogr2ogr"),
        (b'<kml xmlns="k">\n<Document>', "kml.*ogr2ogr"),
        (b'{"features": [{"attributes": {}, "geometry": {"x": 1}}]}', "no GeoJSON features.*ogr2ogr"),
        (b'{"type": "Point", "coordinates": [4, 52]}', "no GeoJSON features.*ogr2ogr"),
        (b'{"type": "FeatureCollection",\n"features": [', "damaged GeoJSON.*line 2"),
        (geojson(("LineString", [[9e4, 43e4], [9e4, 44e4]], {})).encode(), r"projected.*tables\.crs"),
        (geojson(("LineString", [[4], []], {})).encode(), "row 1, column 'geometry'.*not a geometry"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named_with_the_way_out(tmp_path, read, data, message):
    (path := tmp_path / "file").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read(path)


@pytest.mark.parametrize(
    ("limit", "most", "text", "message"),
    [
        ("rows", 1, as_geojson({}) + "broken", "1 rows"),
        ("cells", 1, as_geojson({}) + "broken", "1 cells"),
        ("rows", 1, as_graphml({}) + "broken", "1 rows"),
        ("rows", 1, geojson(("LineString", [A, [4.0, 51.91], [4.0, 51.92]], {})), "1 stretches"),
        ("rows", 1, "<END OF METADATA>\n" + "1 2 3 4 5\n" * 9, "1 rows"),
        ("cells", 1, "<END OF METADATA>\n1 2 3 4 5\n", "1 cells"),
    ],
    ids=range(6),
)
def test_the_limits_hold_before_the_rest_is_read(tmp_path, monkeypatch, limit, most, text, message):
    monkeypatch.setattr(LIMITS, limit, most)
    with pytest.raises(InputError, match=f"limit of {message}"):
        roads(written(tmp_path, text))
