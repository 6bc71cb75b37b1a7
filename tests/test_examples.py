from pathlib import Path
from runpy import run_path

import pytest
from ports import tiny

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.parametrize("script", ["quota_policy.py", "pricing_rule.py", "booking_rule.py"])
def test_an_example_rule_changes_the_outcome(script, capsys):
    port = tiny({"terminal.handling.gate_minutes": 14})
    run_path(str(EXAMPLES / script))["main"](port, days=9)
    built_in, own = (line.partition(":")[2] for line in capsys.readouterr().out.splitlines())
    assert built_in != own
