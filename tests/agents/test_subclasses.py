"""Users' subclasses of the agents."""

import copy
import pickle

import pytest
from ports import QUICK_MARKET, terminals
from sweeping import Inline, small_sweep, speck

import draysim as ds
from draysim.agents import (
    ChassisProvider,
    DrayageFirm,
    OceanCarrier,
    OwnerOperator,
    Shipper,
    TerminalOperator,
)

KINDS = {
    "firm": DrayageFirm,
    "owner_operator": OwnerOperator,
    "terminal_operator": TerminalOperator,
    "chassis_provider": ChassisProvider,
    "shipper": Shipper,
    "ocean_carrier": OceanCarrier,
}
MARKET = speck(QUICK_MARKET | terminals(2) | {"chassis.model": "rental-off-terminal", "chassis.lead_days": 1})
GREY = MARKET.replace({"chassis.model": "coop"})
EVERY_DECISION = {
    "terminal.fees.peak_usd": 50,
    "terminal.quota.grace_minutes": 30,
    "terminal.handling.pick_loaded_minutes": 120,
    "owner_operators.turnover_share": 0.5,
    "demand.orders_per_day": 16,
    "terminal.days_per_week": 6,
}
DECISIONS = [(kind, name) for kind in KINDS.values() for name in dir(kind) if name.startswith("decide_")]


class Counting(TerminalOperator):
    """It offers one more slot for each day that it has seen."""

    def setup(self):
        self.days = 0

    def step(self):
        self.days += 1

    def decide_quota(self, gate):
        return [self.days + 1] * len(gate.periods)


COUNTING = ds.Rules(terminal_operator=Counting)


def quotas(results):
    return results.periods.groupby("day")["quota"].first().to_list()


def compared(scenarios, **options):
    return ds.compare(scenarios, **{"days": 2, "replications": 1, "executor": Inline()} | options)


def slots(found, name):
    daily = found.daily[found.daily["scenario"] == name]
    return (daily["slots_offered"] / len(speck().terminal.periods)).fillna(0).to_list()


def test_each_decision_of_a_subclass_has_its_effect_even_if_the_built_in_one_is_off():
    class Firm(DrayageFirm):
        def decide_booking(self, booking):
            return [1] * len(booking.periods)

        def decide_truck_fleet(self, trucks):
            return 7

        def decide_quote(self, firm):
            return 432.0

        def decide_spot(self, morning):
            return 0 if self.name == "firm-1" else 100

        def decide_pay(self, firm):
            return 0.77

        def decide_exit(self, firm):
            return self.name == "firm-2"

    class Driver(OwnerOperator):
        def decide_work(self, driver):
            return self.name == "driver-1"

    class Operator(TerminalOperator):
        def decide_quota(self, gate):
            return [9] * len(gate.periods)

        def decide_manning(self, shift):
            return 1

    class Provider(ChassisProvider):
        def decide_pricing(self, pool):
            return 42.5

        def decide_chassis_fleet(self, stock):
            return 90

    switches = "spare_bookings truck_fleets quotes spot_market driver_pay firm_exit choose_days manning"
    off = {f"adaptation.{name}": False for name in f"{switches} chassis_rates chassis_fleets".split()}
    model = ds.PortModel(
        MARKET.replace(off | {"adaptation.firm_entry": False, "adaptation.change_haulier": False}),
        seed=1,
        rules=ds.Rules(
            firm=Firm, owner_operator=Driver, terminal_operator=Operator, chassis_provider=Provider
        ),
    )
    for _ in range(15):
        model.step()
    results, firm = model.results(), model.firms["firm-1"]
    assert results.appointments["container"].isna().sum() > 100
    assert (firm.fleet, firm.quote_usd) == (7, pytest.approx(432))
    assert results.firms["pay_share"].iloc[-1] == 0.77
    assert results.firms.groupby("firm")["handed_over"].sum().gt(0).to_list() == [True, False]
    assert list(model.firms) == ["firm-1"]
    assert set(results.tours.query("role != 'firm'")["owner"]) <= {"driver-1"}
    assert [driver.offers_to_work() for driver in model.owner_operators[:2]] == [True, False]
    assert set(results.periods["quota"]) == {9}
    assert {count for each in model.port.terminals.values() for count in each.manning.values()} == {1}
    assert {(provider.rate_usd, provider.fleet) for provider in model.providers} == {(42.5, 270)}
    assert "Run with the user's own agents: Firm, Driver, Operator, Provider." in results.notes


def test_a_subclass_repositions():
    class Provider(ChassisProvider):
        def decide_reposition(self, stocks):
            return {("west", "pier"): 2} if stocks.kind == "20" else {}

    port = GREY.replace({"adaptation.reposition_chassis": False})
    results = ds.run(port, days=1, rules=ds.Rules(chassis_provider=Provider))
    assert results.stocks.groupby("site")["sent_out"].sum().to_dict() == {"west": 2, "pier": 0}


def test_a_subclass_that_leaves_every_decision_to_super_changes_nothing():
    asked = ds.Log()

    def passing_on(built_in):
        def method(name):
            return lambda self, view: (asked.append(name), getattr(built_in, name)(self, view))[1]

        names = [name for name in dir(built_in) if name.startswith("decide_")]
        return type("Same", (built_in,), {name: method(name) for name in names})

    port = GREY.replace(
        {
            "terminal.quota.policy": "adaptive",
            "changes": [{"day": 3, "set": {"chassis.model": "rental-off-terminal"}}],
        }
        | EVERY_DECISION
    )
    same = ds.Rules(**{kind: passing_on(built_in) for kind, built_in in KINDS.items()})
    own, usual = (ds.run(port, days=16, rules=rules) for rules in (same, None))
    assert set(asked) == {name for _, name in DECISIONS}
    assert [
        name for name in ("daily", "ledger", "firms") if not own.tables[name].equals(usual.tables[name])
    ] == []


def test_the_model_calls_each_built_in_method_even_with_every_adaptation_off(monkeypatch):
    asked = set()
    for kind, name in DECISIONS:
        method = getattr(kind, name)
        monkeypatch.setattr(kind, name, lambda self, view, m=method: asked.add(m.__name__) or m(self, view))
    off = {f"adaptation.{key}": False for key, on in GREY.adaptation.model_dump().items() if on is True}
    rented = {"changes": [{"day": 3, "set": {"chassis.model": "rental-off-terminal"}}]}
    ds.run(GREY.replace(EVERY_DECISION | off | rented), days=16)
    assert asked == {name for _, name in DECISIONS}


def test_editing_one_built_in_method_changes_the_run(monkeypatch):
    monkeypatch.setattr(TerminalOperator, "decide_quota", lambda self, gate: [7] * len(gate.periods))
    assert quotas(ds.run(speck(), days=2)) == [7, 7]


def test_super_asks_the_rule_that_is_given_beside_the_class():
    class Doubling(TerminalOperator):
        def decide_quota(self, gate):
            return [2 * slots for slots in super().decide_quota(gate)]

    rules = ds.Rules(terminal_operator=Doubling, quota=lambda gate: [3] * len(gate.periods))
    assert quotas(ds.run(speck(), days=1, rules=rules)) == [6]


def test_agents_that_enter_in_mid_run_are_of_the_subclass_and_are_set_up_once():
    class Dated:
        def setup(self):
            self.set_up_on = [*getattr(self, "set_up_on", []), self.model.day]

    own = {kind: type(kind, (Dated, built_in), {}) for kind, built_in in KINDS.items()}
    eager = {"owner_operators.turnover_share": 1, "owner_operators.floor_usd_per_hour": 1, "firms.trucks": 1}
    port = GREY.replace(eager | {"changes": [{"day": 3, "set": {"chassis.model": "motor-carrier"}}]})
    model = ds.PortModel(port, seed=1, rules=ds.Rules(entry=lambda trade: True, **own))
    for _ in range(11):
        model.step()
    assert {type(agent) for agent in model.agents} == set(own.values())
    assert {len(agent.set_up_on) for agent in model.agents} == {1}
    late = {type(agent).__name__ for agent in model.agents if agent.set_up_on != [0]}
    assert late == {"firm", "owner_operator", "chassis_provider"}


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_of_a_model_has_its_own_agents_memory(copied):
    model = ds.PortModel(speck(), seed=1, rules=COUNTING)
    model.step()
    branch = copied(model)
    for each in (model, model, branch):
        each.step()
    assert (quotas(model.results()), quotas(branch.results())) == ([1, 2, 3], [1, 2])


def test_a_run_has_its_own_copy_of_what_the_class_remembers_and_shares_its_log():
    draws = ds.Log()

    class Shared(OwnerOperator):
        made = 0

        def setup(self):
            Shared.made += 1

        def step(self):
            draws.append((Shared.made, self.random.random()))

    for _ in range(2):
        ds.run(speck(), days=1, rules=ds.Rules(owner_operator=Shared))
    assert len(draws) == 6 and draws[:3] == draws[3:] and draws[0][0] == 3


def test_a_class_and_a_rule_that_share_a_variable_still_do_in_a_run_a_model_and_its_copy():
    def rules():
        state = {"slots": 1}

        class Operator(TerminalOperator):
            def step(self):
                state["slots"] = self.model.day + 1

        return ds.Rules(terminal_operator=Operator, quota=lambda gate: [state["slots"]] * len(gate.periods))

    model = ds.PortModel(speck(), seed=1, rules=rules())
    model.step()
    branch = copy.deepcopy(model)
    branch.step()
    branch.step()
    assert quotas(branch.results()) == quotas(ds.run(speck(), days=3, rules=rules())) == [1, 2, 3]


def test_after_a_settling_a_class_takes_over_goes_on_or_gives_way():
    own = (speck(), COUNTING)
    found = compared({"base": speck(), "own": own}, settle_days=2)
    assert slots(found, "own") == [*slots(found, "base")[:2], 1, 2]
    back = compared({"own": own, "base": speck()}, settle_days=2)
    assert slots(back, "own") == [1, 2, 3, 4]
    assert slots(back, "base")[2:] != [3, 4]
    assert not any("settled for itself" in note for note in back.notes)


def test_what_a_class_itself_remembers_outlasts_the_settling():
    class Tally:
        days = 0

    class Operator(TerminalOperator):
        mornings = 0

        def setup(self):
            self.tally = Tally()

        def decide_quota(self, gate):
            Operator.mornings += 1
            type(self.tally).days += 10
            return [Operator.mornings + self.tally.days] * len(gate.periods)

    own = (speck(), ds.Rules(terminal_operator=Operator))
    found = compared({"a": own, "b": own}, settle_days=2)
    assert slots(found, "a") == slots(found, "b") == [11, 22, 33, 44]
    assert not any("settled for itself" in note for note in found.notes)


def test_agents_that_cannot_be_pickled_settle_in_each_run():
    class Generating(Counting):
        def setup(self):
            super().setup()
            self.more = (day for day in range(9))

    own = (speck(), ds.Rules(terminal_operator=Generating))
    found = compared({"a": own, "b": own}, settle_days=1, days=1)
    assert slots(found, "b") == [1, 2]
    assert any("settled for itself" in note for note in found.notes)


def test_a_class_with_its_own_init_cannot_take_over():
    class Made(DrayageFirm):
        def __init__(self, *arguments):
            super().__init__(*arguments)

    executor = Inline()
    with pytest.raises(ds.InputError, match=r"scenario 'own': Made has an __init__ .* setup\(\)"):
        compared({"base": speck(), "own": (speck(), ds.Rules(firm=Made))}, settle_days=1, executor=executor)
    assert executor.runs == 0


def test_a_sweep_resumes_with_the_same_class_and_refuses_an_edited_one(tmp_path):
    def sweep(slots):
        class Operator(TerminalOperator):
            def decide_quota(self, gate):
                return [slots] * len(gate.periods)

        executor, rules = Inline(), ds.Rules(terminal_operator=Operator)
        small_sweep(tmp_path, vary={"terminal.lanes": [1]}, days=1, rules=rules, executor=executor)
        return executor.runs

    assert (sweep(3), sweep(3)) == (1, 0)
    with pytest.raises(ds.InputError, match=r"the set of rules was .*terminal_operator"):
        sweep(4)


NOTEBOOK = """
from draysim.agents import TerminalOperator

class Counting(TerminalOperator):
    days = 0
    def step(self):
        self.days += 1
    def decide_quota(self, gate):
        return [self.days + 1] * len(gate.periods)

class Tenfold(Counting):
    def decide_quota(self, gate):
        return [10 * slots for slots in super().decide_quota(gate)]
"""


@pytest.mark.slow
def test_a_class_with_no_file_behind_it_reaches_a_worker_process():
    exec(NOTEBOOK, cell := {"__name__": "__main__"})
    own = {name: (speck(), ds.Rules(terminal_operator=cell[name])) for name in ("Counting", "Tenfold")}
    found = compared(own, settle_days=1, days=1, executor=None, workers=1)
    assert (slots(found, "Counting"), slots(found, "Tenfold")) == ([1, 2], [1, 20])
    assert not any("settled for itself" in note for note in found.notes)


def test_a_market_decision_that_is_never_asked_gets_a_note():
    class Firm(DrayageFirm):
        def decide_quote(self, firm):
            return 1.0

    results = ds.run(speck({"market.prices": "fixed"}), days=1, rules=ds.Rules(firm=Firm))
    assert "Prices were fixed, so these rules were never asked: quote." in results.notes


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"firm": dict}, "Give a subclass of draysim.agents.DrayageFirm"),
        ({"firm": lambda model: None}, "Give a subclass of draysim.agents.DrayageFirm"),
        ({"firm": Counting}, r"Give it as Rules\(terminal_operator=Counting\)"),
        ({"quota": Counting}, r"Give it as Rules\(terminal_operator=Counting\)"),
        ({"firm": type("F", (DrayageFirm,), {"decide_qoute": min})}, "never be called.*decide_quote"),
    ],
)
def test_a_class_that_could_not_work_is_refused(given, message):
    with pytest.raises(ds.InputError, match=message):
        ds.Rules(**given)


def test_an_impossible_answer_is_refused_with_the_methods_name():
    class Operator(TerminalOperator):
        def decide_quota(self, gate):
            return 5

    with pytest.raises(ds.InputError, match="on day 1 the rule 'decide_quota' answered 5"):
        ds.run(speck(), days=1, rules=ds.Rules(terminal_operator=Operator))
