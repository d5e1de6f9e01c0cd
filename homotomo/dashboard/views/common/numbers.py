"""The numbers that stand over each map."""

from homotomo.analysis.assessment import lowest
from homotomo.analysis.distances import grid_distance, target_grid
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.runtime.parts import Part
from homotomo.dashboard.widgets import colours
from homotomo.dashboard.widgets.colours import TARGET
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.markup import Html, tag
from homotomo.support.text import plus_minus


def numbers_part(scene: Scene, name: str, place: str, text: Text) -> Part:
    """The name, W(0,0) ± σ, minimum and distance of a method, or of the target."""
    label = _target_label(scene) if name == TARGET else scene.label(name)
    key = scene.key(name), label, scene.target, scene.extent, scene["dark"]

    def compute() -> Html:
        lines = _of_target(scene) if name == TARGET else _of_method(scene, name)
        title = tag("b", label, kind="mark", colour=colours.colour(name, scene["dark"]))
        return tag("div", *(tag("p", line) for line in (title, *lines)), kind="numbers")

    return Part(f"{place} {name} numbers", key, compute, text.show)


def _target_label(scene: Scene) -> str:
    assert scene.target is not None
    return "Target (simulated stand-in)" if "stand-in" in scene.target.title else "Target"


def _of_target(scene: Scene) -> list[str]:
    assert scene.target is not None
    least = target_grid(scene.target, scene.extent, scene.points).min()
    return [f"W(0,0) = {_fixed(scene.target.wigner(0, 0))}", f"minimum {_fixed(least)}"]


def _of_method(scene: Scene, name: str) -> list[str]:
    if not scene.has_values(name):
        return ["Fitting…"]
    estimate, grid = scene.estimate(name), scene.grid(name)
    # The origin is a pixel of the map, so this is the value drawn there.
    origin = float(grid.values[scene.points // 2, scene.points // 2])
    with_error = (
        plus_minus(origin, estimate.sigma(0, 0)) if scene.has_errors(name) else f"{origin:.4f} ± …"
    )
    second = f"minimum {_fixed(lowest(grid)[0])}"
    if (target := scene.target_of(name)) is not None:
        second += f" · d_L2 {grid_distance(grid, target):.2g}"
        second += " (before loss)" * (target != scene.target)
    return [f"W(0,0) = {with_error}", second]


def _fixed(value: float) -> str:
    return f"{round(value, 4) + 0:.4f}"
