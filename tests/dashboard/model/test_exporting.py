from homotomo.dashboard.model.exporting import FigureChoices, Order
from homotomo.dashboard.model.fitting import fitted_model, keep_model, model_of
from homotomo.dashboard.model.scene import TARGET, Held, Scene
from homotomo.dashboard.model.settings import DEFAULTS
from homotomo.dashboard.model.sources import Simulation
from homotomo.states import Fock


def scene_of(held=None, **values):
    values = DEFAULTS | {"state": Fock(loss=0.2), "dark": False, "crowded": False} | values
    source = Simulation(values["state"], 2000, values["seed"], None, 2000)
    return Scene(values, source, source.summary(), held or Held())


def test_a_figure_follows_the_zoom_and_the_choices_but_a_table_does_not():
    scene = scene_of(zoom=1.5, zoom_q=1.0, zoom_p=-0.5)
    choices = FigureChoices(frozenset({"series", TARGET}), frozenset({"rho", "map"}), columns=1)
    figure, table = (Order.of(scene, suffix, choices=choices) for suffix in (".pdf", ".csv"))
    assert (figure.options["extent"], figure.design.centre) == (1.5, (1, -0.5))
    assert (figure.design.panels, figure.options["target"]) == (("map", "rho"), None)
    assert [recipe.method for recipe in figure.recipes] == ["backprojection"]
    assert (table.options["extent"], len(table.recipes)) == (scene.extent, 2)
    assert Order.of(scene, ".homotomo").view["zoom_p"] == "-0.5"


def test_a_model_goes_into_the_report_of_its_own_samples_only():
    scene = scene_of()
    keep_model(scene, model := fitted_model(scene.source, "fock", {"n": 1}))
    assert Order.of(scene, ".html").options["model"] is model
    assert model_of(scene_of(scene.held, seed=1)) is None
