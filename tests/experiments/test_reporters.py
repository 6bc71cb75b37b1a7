"""Mesa's agent reporters."""

import copy
import pickle

import mesa
import pytest
from sweeping import speck

import draysim as ds
from draysim.agents import ChassisProvider, DrayageFirm, OwnerOperator

OF_ALL = {
    "who": "name",
    "usd": lambda agent: agent.balance_usd,
    "cents": [lambda a, k: k * a.balance_usd, [100]],
}


def stepped(model, days):
    for _ in range(days):
        model.step()
    return model


def test_mesas_frames_have_each_agent_on_each_day():
    class Mine(DrayageFirm):
        def step(self):
            self.last_day = self.model.day

    by_type = {DrayageFirm: {"trucks": "fleet"}, Mine: {"day": "last_day"}}
    model = ds.PortModel(
        speck(), seed=1, rules=ds.Rules(firm=Mine), agent_reporters=OF_ALL, agenttype_reporters=by_type
    )
    collector = stepped(model, 2).datacollector
    today = collector.get_agent_vars_dataframe().xs(2, level="Step")
    assert today["usd"].to_dict() == {agent.unique_id: agent.balance_usd for agent in model.agents}
    assert today["cents"].equals(100 * today["usd"])
    trucks = collector.get_agenttype_vars_dataframe(DrayageFirm)["trucks"]
    assert trucks.to_list() == model.results().firms["trucks"].to_list()
    assert collector.get_agenttype_vars_dataframe(Mine)["day"].to_list() == [1, 1, 2, 2]


def test_a_runs_results_have_them_in_one_table_and_are_otherwise_the_same(tmp_path):
    port = speck({"chassis.model": "coop", "changes": [{"day": 2, "set": {"chassis.model": "terminal"}}]})
    by_type = {OwnerOperator: {"firm": "firm", "odd": lambda driver: {driver.unique_id: object}}}
    results = ds.run(port, days=2, agent_reporters=OF_ALL, agenttype_reporters=by_type)
    plain, table = ds.run(port, days=2), results.agent_vars
    assert set(results.tables) - set(plain.tables) == {"agent_vars"}
    assert all(results.tables[name].equals(rows) for name, rows in plain.tables.items())
    assert table.query("kind == 'chassis_provider'")["name"].to_list() == ["coop", "coop", "terminal"]
    assert table["name"].equals(table["who"])
    assert table["firm"].notna().equals(table["kind"] == "owner_operator")

    results.save(tmp_path)
    loaded = ds.load(tmp_path).agent_vars
    assert loaded["usd"].equals(table["usd"])
    assert loaded["odd"].dropna().to_list() == table["odd"].dropna().map(str).to_list()


def test_nothing_is_kept_of_agents_unless_it_is_asked_for():
    collector = stepped(ds.PortModel(speck(), seed=1), 1).datacollector
    assert not (collector._agent_records or collector._agenttype_records or collector._who)


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
def test_a_copy_of_a_model_goes_on_reporting(copied):
    model = ds.PortModel(
        speck(), seed=1, agent_reporters=OF_ALL, agenttype_reporters={ChassisProvider: {"n": "fleet"}}
    )
    branch = copied(stepped(model, 1))
    assert stepped(branch, 1).results().agent_vars.equals(stepped(model, 1).results().agent_vars)


@pytest.mark.filterwarnings("ignore:The `iterations` keyword:DeprecationWarning")
def test_a_row_of_a_batch_run_has_the_agent_and_the_port_on_the_same_day():
    parameters = {
        "scenario": speck(),
        "seed": 1,
        "agent_reporters": [{"seen_on": lambda agent: agent.model.day}],
    }
    rows = mesa.batch_run(
        ds.PortModel, parameters, max_steps=2, data_collection_period=1, display_progress=False
    )
    assert {(row["day"], row["seen_on"]) for row in rows} >= {(1, 1), (2, 2)}
    assert all(row["day"] == row["seen_on"] for row in rows)


def test_a_misspelt_attribute_gets_a_warning():
    with pytest.warns(UserWarning, match="no DrayageFirm has the attribute 'flet'"):
        ds.run(speck(), days=1, agenttype_reporters={DrayageFirm: {"trucks": "flet"}})


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"agent_reporters": "balance_usd"}, "For mesa.batch_run, put that in a list"),
        ({"agent_reporters": {"usd": 5}}, r"agent_reporters\['usd'\] is 5"),
        ({"agent_reporters": {"Step": "name"}}, "has a column 'Step'"),
        ({"agenttype_reporters": {"firm": {}}}, "names 'firm', but"),
        (
            {"agenttype_reporters": {type("Unused", (DrayageFirm,), {}): {}}},
            "names Unused, but .* to Rules too",
        ),
    ],
)
def test_a_reporter_that_could_not_work_is_refused(given, message):
    with pytest.raises(ds.InputError, match=message):
        ds.PortModel(speck(), seed=1, **given)
