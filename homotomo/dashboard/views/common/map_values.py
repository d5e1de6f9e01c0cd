"""What each map holds, and the colour scale that they share."""

import numpy as np

from homotomo.analysis.distances import target_grid
from homotomo.analysis.reference import finer_series
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.settings import TARGET
from homotomo.dashboard.widgets import plots
from homotomo.methods.registry import METHODS
from homotomo.support.arrays import Floats

SCORE_LIMIT = 6.0  # beyond any fluctuation, so that saturated colour means signal
_NO_ERROR = 1e-9  # a σ_W below this is rounding, outside the disk of the series
_BULK = 0.999  # of the pixels; a few on the rim of the disk can be far noisier than all the rest


def is_quick(name: str) -> bool:
    """Whether the map of a method, or of the target, can follow a slider."""
    return name == TARGET or METHODS[name].kind.linear


def map_values(scene: Scene, name: str) -> Floats | None:
    """The map of a method or of the target, indexed [p, q]; None while it is being fitted."""
    mode = scene.mode
    if name == TARGET:
        return _exact(scene)
    if not (scene.has_errors(name) if mode in ("sigma", "score") else scene.has_values(name)):
        return None
    grid = scene.grid(name)
    if mode == "sigma":
        return grid.sigma
    if mode == "score":
        zeros = np.zeros_like(grid.values)
        return np.divide(grid.values, grid.sigma, zeros, where=grid.sigma > _NO_ERROR)
    return grid.values - _exact(scene, name) if mode == "difference" else grid.values


def scale_limit(scene: Scene, names: tuple[str, ...]) -> float:
    """The end of the colour scale for these maps."""
    if scene.mode in ("wigner", "score"):
        return wigner_limit(scene) if scene.mode == "wigner" else SCORE_LIMIT
    maps = [values for name in names if (values := map_values(scene, name)) is not None]
    return plots.rounded_up(max((float(np.quantile(np.abs(m), _BULK)) for m in maps), default=0))


def wigner_limit(scene: Scene) -> float:
    """A round bound on |W| that does not depend on the orders."""
    largest = [np.abs(_exact(scene)).max()] if scene.target is not None else []
    if not scene.simulated:
        yardstick = finer_series(scene.summary)
        largest.append(np.abs(yardstick.values[yardstick.within]).max())
    fitted = [name for name in scene.methods if not is_quick(name) and scene.has_values(name)]
    largest += [np.abs(scene.grid(name).values).max() for name in fitted]
    return plots.rounded_up(min(float(max(largest)), 1 / np.pi))


def _exact(scene: Scene, method: str = TARGET) -> Floats:
    target = scene.shown_target if method == TARGET else scene.target_of(method)
    assert target is not None
    return target_grid(target, scene.extent, scene.points)
