"""The name and the numbers that stand over each map."""

from collections.abc import Callable

from homotomo.analysis.distances import grid_distance, target_grid
from homotomo.analysis.minimum import lowest
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.settings import TARGET
from homotomo.dashboard.runtime.parts import Part
from homotomo.dashboard.widgets import colours
from homotomo.dashboard.widgets.actions import action
from homotomo.dashboard.widgets.markup import Html, icon, tag
from homotomo.methods.registry import METHODS
from homotomo.support.text import plus_minus

_UNUSABLE = "Unusable: no number can be quoted."


def numbers_part(
    scene: Scene, name: str, place: str, show: Callable[[str], None], *, adjustable: bool
) -> Part:
    """The name, W(0,0) ± σ, minimum and distance of a method, or of the target."""
    buttons = _buttons(scene, map_title(name)) if adjustable else ()
    targets = scene.target, scene.shown_target
    key = scene.key(name), scene.corrects_loss, targets, scene.extent, scene["dark"], buttons

    def compute() -> Html:
        label = _target_label(scene) if name == TARGET else scene.label(name)
        lines = _of_target(scene) if name == TARGET else _of_method(scene, name)
        title = tag("b", label, kind="mark", colour=colours.colour(name, scene["dark"]))
        head = tag("div", title, *buttons, kind="head")
        return tag("div", head, *(tag("p", line) for line in lines), kind="numbers")

    return Part(f"{place} {name} numbers", key, compute, show)


def map_title(name: str) -> str:
    """The plain name of a method's map, or of the target's."""
    return "Target" if name == TARGET else METHODS[name].kind.title


def _buttons(scene: Scene, label: str) -> tuple[Html, ...]:
    if len(scene.maps) == 1:
        return (action(icon("restore"), "restore", "Show all the maps.", name="Show all maps"),)
    return (
        action(icon("enlarge"), "enlarge", "Show this map alone.", name=f"Enlarge {label}"),
        action(icon("close"), "hide", "Hide this map.", name=f"Hide {label}"),
    )


def _target_label(scene: Scene) -> str:
    assert scene.target is not None
    label = "Target (simulated stand-in)" if "stand-in" in scene.target.title else "Target"
    if scene.shown_target != scene.target:
        return f"{label}, before the loss"
    return f"{label}, with the loss" if scene.corrects_loss and scene.target.loss else label


def _of_target(scene: Scene) -> list[str]:
    target = scene.shown_target
    assert target is not None
    least = target_grid(target, scene.extent, scene.points).min()
    return [f"W(0,0) = {target.wigner(0, 0):z.4f}", f"minimum {least:z.4f}"]


def _of_method(scene: Scene, name: str) -> list[str]:
    if not scene.usable(name):
        return [_UNUSABLE]
    if not scene.has_values(name):
        return ["Fitting…"]
    estimate, grid = scene.estimate(name), scene.grid(name)
    # The origin is a pixel of the map, so this is the value drawn there.
    origin = float(grid.values[scene.points // 2, scene.points // 2])
    with_error = (
        plus_minus(origin, estimate.sigma(0, 0)) if scene.has_errors(name) else f"{origin:.4f} ± …"
    )
    second = f"minimum {lowest(grid)[0]:z.4f}"
    if (target := scene.target_of(name)) is not None and not estimate.smoothed:
        second += f" · d_L2 {grid_distance(grid, target):.2g}"
        second += " (before loss)" * (target != scene.target)
    return [f"W(0,0) = {with_error}", second]
