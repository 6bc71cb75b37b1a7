"""Time and memory to load large inputs: python benchmarks/large_inputs.py

Each case runs in a process of its own, on files made up here, from the scenario to a port ready for day 1.
A gate log is read as `draysim check` reads it.
"""

import csv
import json
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

SIDE = 317
"""Junctions along each side of a grid of streets: 100,489 in all."""
ROWS = 100_000
SOUTH, WEST, NORTH, EAST = 51.6, 4.0, 52.2, 5.0
PORT = {"sites.terminal": (51.9, 4.05), "roads.network": "straight", "customers.halving_km": 0}
CASES = {
    "nothing of your own": {},
    "100,000 customers, CSV": {"customers.file": "customers.csv"},
    "100,000 customers, xlsx": {"customers.file": "customers.xlsx"},
    "100,000 customers, GeoJSON": {"customers.file": "customers.geojson"},
    "100,000 dated orders for them": {"customers.file": "customers.csv", "demand.file": "orders.csv"},
    "100,000 junctions, edge table": {"roads.file": "roads.csv"},
    "100,000 junctions, GeoJSON": {"roads.file": "lines.geojson"},
    "100,000 junctions, GMNS": {"roads.file": "gmns/link.csv"},
    "100,000 junctions, GraphML": {"roads.file": "roads.graphml"},
    "100,000 customers on that edge table": {"customers.file": "customers.csv", "roads.file": "roads.csv"},
}
LOG_ROWS = 1_500_000
"""A large terminal's year. It should be read in a minute and 1 GB."""
LOGS = {
    "1,500,000 rows of a gate log, from N4": "n4.csv",
    "1,500,000 rows of a gate log, no ids": "plain.csv",
}


def write_rows(path, header, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header.split(","), *rows])


def write_features(path, kind, features):
    listed = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": points}, "properties": properties}
        for points, properties in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed}))


def make_customers_and_orders(folder):
    import openpyxl

    rng = np.random.default_rng(1)
    places = rng.uniform((SOUTH, WEST, 1), (NORTH, EAST, 100), (ROWS, 3)).round(5).tolist()
    customers = [[f"site {k}", *place] for k, place in enumerate(places)]
    write_rows(folder / "customers.csv", "name,latitude,longitude,weight", customers)
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [["name", "latitude", "longitude", "weight"], *customers]:
        sheet.append(row)
    book.save(folder / "customers.xlsx")
    points = (([x, y], {"name": name, "weight": weight}) for name, y, x, weight in customers)
    write_features(folder / "customers.geojson", "Point", points)
    dates = np.datetime64("2025-01-06") + rng.integers(365, size=ROWS)
    orders = ([k, date, ("import", "export")[k % 2], f"site {k}", "40HC"] for k, date in enumerate(dates))
    write_rows(folder / "orders.csv", "id,date,direction,customer,size", orders)


def make_roads(folder):
    latitudes, longitudes = np.linspace(SOUTH, NORTH, SIDE).round(5), np.linspace(WEST, EAST, SIDE).round(5)
    nodes = [(y, x) for y in latitudes.tolist() for x in longitudes.tolist()]
    links = [(k, k + 1, 80 if k // SIDE % 30 == 0 else 40) for k in range(len(nodes)) if (k + 1) % SIDE]
    links += [(k, k + SIDE, 80 if k % SIDE % 30 == 0 else 40) for k in range(len(nodes) - SIDE)]
    header = "from latitude,from longitude,to latitude,to longitude,km,km/h"
    write_rows(folder / "roads.csv", header, ([*nodes[a], *nodes[b], 0.22, kmh] for a, b, kmh in links))
    lines = (([nodes[a][::-1], nodes[b][::-1]], {"maxspeed": kmh}) for a, b, kmh in links)
    write_features(folder / "lines.geojson", "LineString", lines)
    (gmns := folder / "gmns").mkdir()
    write_rows(gmns / "node.csv", "node_id,y_coord,x_coord", ([k, *node] for k, node in enumerate(nodes)))
    header = "from_node_id,to_node_id,directed,length,free_speed"
    write_rows(gmns / "link.csv", header, ([a, b, "false", 220, kmh] for a, b, kmh in links))
    with (folder / "roads.graphml").open("w") as file:
        file.write("<graphml>\n")
        file.writelines(
            f'<key id="{name}" attr.name="{name}"/>\n' for name in ("x", "y", "length", "speed_kph")
        )
        file.write('<graph edgedefault="directed">\n')
        for k, (y, x) in enumerate(nodes):
            file.write(f'<node id="{k}"><data key="y">{y}</data><data key="x">{x}</data></node>\n')
        for a, b, kmh in links:
            facts = f'<data key="length">220</data><data key="speed_kph">{kmh}</data>'
            file.writelines(f'<edge source="{u}" target="{v}">{facts}</edge>\n' for u, v in ((a, b), (b, a)))
        file.write("</graph></graphml>\n")


def make_gate_logs(folder):
    import pandas as pd

    rng, count = np.random.default_rng(1), LOG_ROWS * 4 // 5
    created = np.sort(rng.integers(364, size=count) * 86_400 + rng.integers(7 * 3600, 23 * 3600, count))
    entered = created + rng.integers(60, 2400, count)
    times = {
        "created": created,
        "entered_yard": entered,
        "exited_yard": entered + rng.integers(600, 5400, count),
    }
    trucks = pd.Series(rng.integers(15_000, size=count))
    visits = pd.DataFrame(
        {name: pd.Timestamp("2025-01-06") + pd.to_timedelta(s, "s") for name, s in times.items()}
    )
    visits = visits.assign(
        tvdtls_gkey=70_000_000 + np.arange(count),
        truck_license_nbr="WP" + (10_000 + trucks).astype(str),
        trkco_id="FIRM" + (trucks // 20).astype(str),
        driver_name="Made-up Driver " + trucks.astype(str),
    )
    log = pd.concat([visits, visits[::4]]).sort_index(kind="stable")
    log = log.assign(
        gkey=90_000_000 + np.arange(LOG_ROWS),
        ctr_id=[f"ZZZU{number}" for number in rng.integers(10**6, 10**7, LOG_ROWS)],
        iso_code=rng.choice(["45G1", "22G1", "45R1"], LOG_ROWS),
        sub_type=rng.choice(["DI", "RM", "RE", "DM"], LOG_ROWS),
        status=rng.choice(["COMPLETE", "CANCEL"], LOG_ROWS, p=[0.98, 0.02]),
        line_id=rng.choice(["AAA", "BBB"], LOG_ROWS),
        gross_weight=rng.integers(4000, 30_000, LOG_ROWS),
    )
    log.to_csv(folder / "n4.csv", index=False)
    plain = log[["truck_license_nbr", "sub_type", *times]]
    plain.to_csv(folder / "plain.csv", index=False, sep=";", date_format="%d %b %Y %I:%M:%S %p")


def report(case, began, found):
    seconds = time.process_time() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"{case:38} {seconds:5.1f} s of CPU {peak:6.0f} MB {found}")


def check_log(case, folder):
    """All that `draysim check --gate-log` does."""
    from draysim.environment.scenario import Scenario
    from draysim.experiments.decisions.calibration.port_data import PortData

    began, path = time.process_time(), folder / LOGS[case]
    data = PortData.read(Scenario.load(), path, None, None)
    data.account([])
    report(case, began, f"{len(data.log.visits):9,} visits in {path.stat().st_size / 2**20:.0f} MB")


def load(case, folder):
    from draysim.environment.port import Port
    from draysim.environment.scenario import Scenario

    scenario = Scenario.load().replace(PORT | {key: folder / name for key, name in CASES[case].items()})
    began = time.process_time()
    port = Port(scenario, seed=1)
    report(case, began, f"{len(port.geography.names):9,} places")


def main():
    if len(sys.argv) == 2:
        make_customers_and_orders(Path(sys.argv[1]))
        make_roads(Path(sys.argv[1]))
        make_gate_logs(Path(sys.argv[1]))
    elif len(sys.argv) == 3:
        (check_log if sys.argv[2] in LOGS else load)(sys.argv[2], Path(sys.argv[1]))
    else:
        # A child's peak memory starts from its parent's, so the files are made in a child too.
        with TemporaryDirectory() as folder:
            for arguments in ([], *([case] for case in CASES | LOGS)):
                subprocess.run([sys.executable, __file__, folder, *arguments], check=True)


if __name__ == "__main__":
    main()
