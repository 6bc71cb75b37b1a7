"""A program written against the last release keeps working, or the changelog gives its upgrade step."""

from pathlib import Path

import pytest
from surface import announced, gone

import draysim as ds
from draysim.experiments.execution import worker_pool
from draysim.experiments.execution.processes import ThisProcess

PROMISED = Path(__file__).with_name("0.7.0") / "surface.txt"


def test_all_that_it_offered_is_still_offered(monkeypatch):
    monkeypatch.setattr(worker_pool, "LocalProcesses", ThisProcess)
    assert [line for line in gone(PROMISED) if not announced(line)] == []


@pytest.mark.slow
def test_a_broken_promise_is_found(monkeypatch):
    monkeypatch.delattr(ds.Results, "plot")
    assert "member draysim.Results.plot" in gone(PROMISED)
    assert not announced("member draysim.Results.plot")
