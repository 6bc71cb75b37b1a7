from ports import audited, tiny

from draysim.environment.chassis.models import SUPPLY_MODELS
from draysim.environment.scenario.scenario import KEYS


def test_the_table_describes_every_model_that_a_scenario_can_name():
    assert tuple(SUPPLY_MODELS) == KEYS["chassis.model"].choices


def test_a_model_does_what_its_row_says_whatever_its_name(monkeypatch):
    off_terminal = audited(tiny({"chassis.model": "rental-off-terminal"}), days=3)
    monkeypatch.setitem(SUPPLY_MODELS, "coop", SUPPLY_MODELS["rental-off-terminal"])
    renamed = audited(tiny({"chassis.model": "coop"}), days=3)
    assert renamed.ledger.equals(off_terminal.ledger)
    assert renamed.trips.equals(off_terminal.trips)
