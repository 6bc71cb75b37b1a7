import json
from pathlib import Path

import pytest
from reference_runs import RECORD, measure

import draysim as ds


def test_results_change_only_with_the_version():
    recorded = json.loads(RECORD.read_text())
    now = measure()
    remedy = "Raise the version, and run tests/released/reference_runs.py."
    assert {name: now[name] for name in recorded["metrics"]} == pytest.approx(recorded["metrics"]), remedy
    assert recorded["version"] == ds.__version__, remedy


def test_the_citation_is_of_this_version():
    assert f"\nversion: {ds.__version__}\n" in (Path(__file__).parents[2] / "CITATION.cff").read_text()
