"""Small ports, on which a simulated day takes milliseconds."""

from dataclasses import replace

from draysim.environment.scenario import Scenario
from draysim.experiments.runs.audit import Audit
from draysim.experiments.runs.model import PortModel
from draysim.experiments.runs.model import run as run_scenario

TINY = {
    "demand.orders_per_day": 30,
    "customers.count": 60,
    "firms.count": 2,
    "firms.trucks": 8,
    "owner_operators.count": 18,
    "chassis.fleet": 130,
    "terminal.lanes": 1,
    "terminal.cranes": 2,
    "terminal.yard_capacity": 300,
    "terminal.quota.per_period": 4,
    "yards.shuttle_trucks": 3,
    "yards.drop_yard_capacity": 40,
    "planning.effort": 0.2,
}
QUICK_MARKET = {
    "adaptation.memory_days": 7,
    "adaptation.review_days": 2,
    "market.contract_days": 7,
    "market.patience_days": 14,
    "planning.effort": 0.05,
}
"""A port that does in weeks what takes a real one months."""
SITES = {
    "west": [33.766, -118.274],
    "pier": [33.726, -118.248],
    "east": [33.759, -118.211],
    "bay": [33.74, -118.19],
}


def terminals(count=3, **own):
    """Keys for so many terminals of equal size, with each one's `own` keys."""
    return {"terminals": {name: {"site": SITES[name]} | own.get(name, {}) for name in list(SITES)[:count]}}


def tiny(values=None):
    return Scenario.load("san-pedro-bay").replace(TINY | (values or {}))


def audited(scenario, days, seed=1):
    """Run a scenario, checking every conservation law on every day."""
    model = PortModel(scenario, seed=seed)
    audit = Audit(model)
    for _ in range(days):
        model.step()
        for firm in model.firms.values():
            for problem, _ in firm.searches:
                replace(problem)  # Validates it, which the model does not.
        assert audit.faults() == []
    return model.results()


def run(values, days=19, seed=1):
    return run_scenario(tiny({"warmup_days": 5} | values), days=days, seed=seed)


def paid(results, item):
    """Dollars for an item, by the kinds of payer and payee: `firm`, `carrier`, `coop`, and so on."""
    ledger = results.ledger[results.ledger["item"] == item]
    parties = [ledger[side].str.split("-").str[0] for side in ("payer", "payee")]
    return ledger.groupby(parties)["usd"].sum().to_dict()
