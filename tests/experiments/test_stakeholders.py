"""The table of stakeholders is all that metrics and reports need to know of one."""

import subprocess
import sys
from pathlib import Path

import pytest

# Metrics are made from the table when they are first imported, so this needs a process of its own.
WITH_A_NINTH = """
from draysim.experiments.output.stakeholders import GROUPS, Group
GROUPS["authority"] = Group("authority", "authority", "authority", "the port authority", "#000000")

from sweeping import Inline, speck
import draysim as ds
from draysim.agents.model import BasePortModel
from draysim.environment.records.ledger import Item

roles, settle = BasePortModel._roles, BasePortModel._accounts_settle
BasePortModel._roles = lambda model: roles(model) | {"authority": "authority"}

def levy(model, day):
    usd = 100 * model.port.settings_today.terminal.lanes
    model.port.ledger.charge("shippers", "authority", Item.HANDLING, usd)
    settle(model, day)

BasePortModel._accounts_settle = levy
found = ds.sweep(speck(), {"terminal.lanes": [1, 2]}, days=14, replications=2, executor=Inline())
gains = found.gains().set_index("stakeholder")["gain_usd_per_year"]
assert gains["authority"] > 0 and abs(gains.drop("port").sum() - gains["port"]) < 1e-3, gains
assert "The port authority" in found.report()
"""


@pytest.mark.slow
def test_a_ninth_stakeholder_gets_its_gain_and_its_place_in_the_report():
    subprocess.run([sys.executable, "-c", WITH_A_NINTH], cwd=Path(__file__).parents[1], check=True)
