"""Mesa's own tools, on the model."""

from importlib.metadata import requires

import ipyvuetify
import ipywidgets
import mesa
import pytest
import solara
from packaging.requirements import Requirement
from sweeping import Inline, speck

import draysim as ds
from draysim.agents import DrayageFirm, TerminalOperator
from draysim.experiments.runs.audit import Audit

pytestmark = pytest.mark.filterwarnings("ignore:The `iterations` keyword:DeprecationWarning")


def batch(parameters, **options):
    return mesa.batch_run(ds.PortModel, parameters, max_steps=3, display_progress=False, **options)


def test_each_run_of_a_batch_draws_a_seed_and_records_it():
    rows = batch({"scenario": [speck(), speck({"terminal.lanes": 2})]}, iterations=2)
    assert len({row["seed"] for row in rows}) == 4
    for row in rows:
        alone = ds.run(row["scenario"], days=row["day"], seed=row["seed"])
        assert row["truck_km"] == alone.daily["truck_km"].iloc[-1]


def test_a_model_with_no_seed_draws_one_that_repeats_it():
    model = ds.PortModel(speck())
    model.step()
    assert model.results().seed == model.seed != ds.PortModel(speck()).seed
    assert model.results().ledger.equals(ds.run(speck(), days=1, seed=model.seed).ledger)


def test_a_bare_scenario_is_one_value():
    assert [row["scenario"] for row in batch({"scenario": speck()})] == [speck()]


class Inspector(mesa.Agent):
    """It opens a second lane on its second day."""

    days = 0

    def step(self):
        self.days += 1
        if self.days == 2:
            self.model.change({"terminal.lanes": 2})


def test_a_plain_mesa_agent_is_stepped_numbered_and_reported():
    reporters = {
        "agent_reporters": {"usd": "balance_usd"},
        "agenttype_reporters": {Inspector: {"days": "days"}},
    }
    model = ds.PortModel(speck(), seed=1, **reporters)
    built_in, (first, _) = len(model.agents), Inspector.create_agents(model, 2)
    audit = Audit(model)
    for _ in range(3):
        model.step()
        assert audit.faults() == []
    results = model.results()
    assert [agent.unique_id for agent in model.agents] == list(range(1, built_in + 3))
    assert results.periods.groupby("day")["lanes"].max().to_list() == [1, 1, 2]
    own = results.agent_vars[results.agent_vars["agent_id"] == first.unique_id]
    assert own["days"].to_list() == [1, 2, 3]
    assert set(zip(own["name"], own["kind"], strict=True)) == {(f"Inspector-{built_in + 1}", "Inspector")}


def test_an_added_agent_outlasts_a_settling_after_which_other_agents_change_class():
    class Hiring(TerminalOperator):
        def setup(self):
            Inspector(self.model)

    class Other(DrayageFirm):
        pass

    cases = {
        "a": (speck(), ds.Rules(terminal_operator=Hiring)),
        "b": (speck(), ds.Rules(terminal_operator=Hiring, firm=Other)),
    }
    found = ds.compare(cases, settle_days=1, days=2, replications=1, executor=Inline())
    offered = found.daily.query("scenario == 'b'")["slots_offered"].to_list()
    assert offered == found.daily.query("scenario == 'a'")["slots_offered"].to_list()
    assert offered != ds.run(speck(), days=3).daily["slots_offered"].to_list()


def test_each_run_of_a_batch_starts_its_rule_afresh():
    days = []

    def rule(gate):
        days.append(gate.day)
        return [len(days)] * len(gate.periods)

    first, second = batch({"scenario": [speck()], "rules": ds.Rules(quota=rule)}, iterations=2)
    assert first["slots_offered"] == second["slots_offered"]


def test_solara_viz_steps_draws_and_resets_the_model():
    from mesa.visualization import SolaraViz, make_plot_component

    class Speck(ds.PortModel):
        def __init__(self, seed=1):
            super().__init__(speck(), seed=seed)

    model = solara.reactive(Speck())
    parameters = {"seed": {"type": "SliderInt", "value": 4, "min": 1, "max": 9}}
    page = SolaraViz(model, components=[make_plot_component("backlog")], model_params=parameters)
    _, shown = solara.render(solara.AppLayout(children=[page]), handle_error=False)

    def press(label):
        shown.find(ipyvuetify.Btn, children=[label]).widget.click()

    blank = shown.find(ipywidgets.Image).widget.value
    press("Step")
    press("Step")
    assert (model.value.day, shown.find(ipywidgets.Image).widget.value != blank) == (2, True)
    press("Reset")
    press("Step")
    assert model.value.results().daily.equals(ds.run(speck(), days=1, seed=4).daily)
    shown.close()


@pytest.mark.parametrize("version", ["3.4.0", "3.4.1", "3.4.2", "3.5.0", "3.5.1"])
def test_a_mesa_on_which_the_model_fails_is_not_allowed(version):
    (needed,) = (each for each in map(Requirement, requires("draysim")) if each.name == "mesa")
    assert version not in needed.specifier and mesa.__version__ in needed.specifier


def test_a_model_goes_on_after_an_interrupt():
    class Interrupted(ds.PortModel):
        def step(self):
            if self.steps == 2:
                raise KeyboardInterrupt
            super().step()

    model = Interrupted(speck(), seed=1)
    model.step()
    with pytest.raises(KeyboardInterrupt):
        model.step()
    model.step()
    assert model.day == 2
