"""Mesa's own tools, on the model."""

import warnings
from importlib.metadata import requires

import ipyvuetify
import ipywidgets
import mesa
import pytest
import solara
from packaging.requirements import Requirement
from sweeping import speck

import draysim as ds

pytestmark = pytest.mark.filterwarnings("ignore:The `iterations` keyword:DeprecationWarning")


def batch(parameters, **options):
    return mesa.batch_run(ds.PortModel, parameters, max_steps=3, display_progress=False, **options)


def test_each_iteration_has_the_next_seed_whatever_the_scenario():
    scenarios = [speck(), speck({"terminal.lanes": 2})]
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        rows = batch({"scenario": scenarios}, iterations=3)
    assert len({row["truck_km"] for row in rows}) > 2
    for row in rows:
        alone = ds.run(row["scenario"], days=row["day"], seed=row["iteration"] + 1)
        assert row["truck_km"] == alone.daily["truck_km"].iloc[-1]


def test_a_bare_scenario_is_one_value():
    assert [row["scenario"] for row in batch({"scenario": speck()})] == [speck()]
    assert dict(speck())["chassis"] == speck().chassis


def test_iterations_that_repeat_a_run_are_not_made_in_silence():
    with pytest.warns(UserWarning, match="repeats an earlier run"):
        batch({"scenario": [speck()], "seed": [1, 1]}, iterations=2)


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
