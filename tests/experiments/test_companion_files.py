"""A table of nodes goes wherever its table of links goes."""

import shutil
from pathlib import Path

import pytest

import draysim as ds
from draysim.environment.inputs.companions import files_read
from draysim.experiments.execution.inputs import InputPacker

CASES = Path(__file__).parents[1] / "cases"


def port_in(folder, case="roads-node-ids", key="roads.file", file="link.csv"):
    shutil.copytree(CASES / case, folder / case)
    return ds.Scenario.load().replace({key: folder / case / file, "demand.orders_per_day": 2})


def test_a_change_to_the_nodes_alone_is_seen_and_recorded(tmp_path):
    scenario, nodes = port_in(tmp_path), tmp_path / "roads-node-ids" / "node.csv"
    before = ds.run(scenario, days=1)
    nodes.write_text(nodes.read_text().replace("33.79", "33.789"))
    after = ds.run(scenario, days=1)
    assert not before.places.equals(after.places)
    assert [key for key, digest in after.input_hashes.items() if before.input_hashes[key] != digest] == [
        "roads.file: node.csv"
    ]


@pytest.mark.parametrize(
    "case", [(), ("conflowgen", "demand.file", "containers.csv")], ids=["GMNS", "ConFlowGen"]
)
def test_a_worker_with_another_disk_gets_them(tmp_path, case):
    scenario = port_in(tmp_path / "sender", *case)
    sent, packed = (
        {p.name: p.read_bytes() for p in files_read(scenario).values()},
        InputPacker().pack(scenario, None),
    )
    shutil.rmtree(tmp_path / "sender")
    received = packed.scenario(packed.local_paths())
    assert len(sent) > 1 and {p.name: p.read_bytes() for p in files_read(received).values()} == sent
