"""Whatever a file holds, reading it gives a result or an `InputError`. FUZZ_EXAMPLES sets the effort."""

import csv
import io
import os
import shutil
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from own_port import EXAMPLE, ROTTERDAM

from draysim.environment.emissions import BUILT_IN, load_emissions
from draysim.environment.errors import InputError
from draysim.environment.inputs.customers import read_customers
from draysim.environment.inputs.firms import read_firms
from draysim.environment.inputs.orders.load_list import read_orders
from draysim.environment.inputs.roads.road_file import read_road_file
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.places import TableSettings

AUTO = TableSettings()
CASES, SAN_PEDRO = Path(__file__).parents[2] / "cases", (33.75, -118.24)
CUSTOMERS = read_customers(EXAMPLE / "customers.csv", "", AUTO, ROTTERDAM).names
READERS = {
    EXAMPLE / "customers.csv": lambda path: read_customers(path, "", AUTO, ROTTERDAM),
    EXAMPLE / "firms.csv": lambda path: read_firms(path, AUTO, ROTTERDAM),
    EXAMPLE / "orders.csv": lambda path: read_orders(path, AUTO, ROTTERDAM, customers=CUSTOMERS),
    EXAMPLE / "dispatch.csv": lambda path: read_orders(path, AUTO, ROTTERDAM, dated=False),
    EXAMPLE / "scenario.toml": Scenario.load,
    BUILT_IN: load_emissions,
    CASES / "customers-geojson/sites.geojson": lambda path: read_customers(path, "", AUTO, SAN_PEDRO),
    CASES / "roads-geojson/roads.geojson": lambda path: read_road_file(path, AUTO, SAN_PEDRO),
    CASES / "roads-node-ids/link.csv": lambda path: read_road_file(path, AUTO, SAN_PEDRO),
    CASES / "roads-tntp/net.tntp": lambda path: read_road_file(path, AUTO, SAN_PEDRO),
    CASES / "conflowgen/containers.csv": lambda path: read_orders(path, AUTO, SAN_PEDRO),
} | dict.fromkeys(
    (EXAMPLE / name for name in ("roads.csv", "roads.graphml", "travel-minutes.csv")),
    lambda path: read_road_file(path, AUTO, ROTTERDAM),
)
AWKWARD = [
    "",
    "nan",
    "-inf",
    "1e999",
    "9" * 400,
    "1,234",
    "²",
    "\u0663",
    '"',
    "0",
    "-",
    "31/02/25",
    "24:00",
    "terminal",
]
CELLS = st.sampled_from(AWKWARD) | st.text(max_size=8) | st.text("0123456789.,:/-e' °N", max_size=12)
PLACES = st.integers(0, 10_000)
fuzz = settings(
    max_examples=int(os.environ.get("FUZZ_EXAMPLES", 15)),
    deadline=None,
    derandomize=True,
    suppress_health_check=[HealthCheck.too_slow],
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fuzz")
    for companion in ("roads-node-ids/node.csv", "conflowgen/feeders.csv", "conflowgen/trucks.csv"):
        shutil.copy(CASES / companion, folder)
    return folder / "file"


@pytest.mark.parametrize("sample", READERS, ids=lambda sample: sample.name)
@fuzz
@given(
    st.lists(st.tuples(PLACES, st.integers(0, 40), st.binary(max_size=4) | CELLS.map(str.encode)), max_size=4)
)
def test_damaged_bytes(path, sample, edits):
    data = sample.read_bytes()
    for at, cut, put in edits:
        at %= len(data) + 1
        data = data[:at] + put + data[at + cut :]
    path.write_bytes(data)
    with suppress(InputError):
        assert READERS[sample](path) is not None


@pytest.mark.parametrize("sample", [s for s in READERS if s.suffix == ".csv"], ids=lambda sample: sample.name)
@fuzz
@given(st.lists(st.tuples(PLACES, PLACES, CELLS), max_size=4), st.sampled_from(",;\t"))
def test_strange_cells(path, sample, edits, separator):
    rows = list(csv.reader(sample.read_text("utf-8").splitlines()[:14]))
    for row, column, cell in edits:
        rows[row % len(rows)][column % len(rows[0])] = cell
    csv.writer(text := io.StringIO(), delimiter=separator, escapechar="\\").writerows(rows)
    path.write_bytes(text.getvalue().encode())
    with suppress(InputError):
        assert READERS[sample](path) is not None


@fuzz
@given(
    st.lists(st.integers(1, 10**9).map(lambda cents: cents / 100), min_size=1, max_size=5),
    st.sampled_from([("", "."), (",", "."), (" ", ","), (".", ","), ("'", ".")]),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_numbers_come_back_as_they_were_written(path, weights, marks, separator, encoding):
    local = str.maketrans({",": marks[0], ".": marks[1]})
    rows = [
        ["Zoë", "51.9".translate(local), "4.3".translate(local), f"{w:,.2f}".translate(local)]
        for w in weights
    ]
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(
        [["name", "lat", "lon", "weight"], *rows]
    )
    path.write_bytes(text.getvalue().encode(encoding))
    table = read_customers(path, "", TableSettings(encoding="cp1252"), ROTTERDAM)
    assert (table.weights, set(table.names), set(table.locations)) == (tuple(weights), {"Zoë"}, {(51.9, 4.3)})
