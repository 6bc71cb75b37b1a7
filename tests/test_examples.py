from pathlib import Path
from runpy import run_path

import pytest
from ports import tiny

import draysim as ds

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.parametrize(
    "script", ["quota_policy.py", "cargo_quota.py", "pricing_rule.py", "booking_rule.py"]
)
def test_an_example_rule_changes_the_outcome(script, capsys):
    port = tiny({"terminal.handling.gate_minutes": 14})
    run_path(str(EXAMPLES / script))["main"](port, days=9)
    built_in, own = (line.partition(":")[2] for line in capsys.readouterr().out.splitlines())
    assert built_in != own


def test_the_rotterdam_examples_drivers_make_a_living():
    port = ds.Scenario.load(EXAMPLES / "own-port/scenario.toml")
    summary = ds.run(port, days=28).summary
    assert summary["owner_operator_net_usd_per_hour"] > 0.9 * port.owner_operators.floor_usd_per_hour
    assert not summary["overloaded"]
