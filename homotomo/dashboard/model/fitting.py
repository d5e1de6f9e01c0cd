"""The model last fitted on a page, which holds only for the samples that it was fitted to."""

from collections.abc import Mapping

from homotomo.analysis.model.fit import fit_model
from homotomo.analysis.model.result import ModelFit
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.sources import Measurement, Simulation
from homotomo.states import State

_SLOT = "model"
_PLACES = 5  # below the error of any parameter, from the most samples that are read


def fitted_model(
    source: Simulation | Measurement, key: str, held: Mapping[str, object]
) -> ModelFit:
    """The work of a fit, for a worker process."""
    return fit_model(source.samples(), key, held)


def as_target(model: ModelFit) -> State:
    """The fitted state, without the digits that would only clutter the controls and the link."""
    fitted = {n: p.value for n, p in model.parameters.items() if isinstance(p.value, float)}
    return model.state.replaced(**{name: round(value, _PLACES) for name, value in fitted.items()})


def keep_model(scene: Scene, model: ModelFit) -> None:
    scene.held.drop(_SLOT)
    scene.held.get(_SLOT, scene.source.key, lambda: model)


def model_of(scene: Scene) -> ModelFit | None:
    model: ModelFit | None = scene.held.peek(_SLOT, scene.source.key)
    return model
