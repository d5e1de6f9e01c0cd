"""The verdict on negativity, and every reason to doubt the pictures."""

from collections.abc import Iterator

from homotomo.analysis.bias import bias_warnings
from homotomo.analysis.goodness import misfit_warnings
from homotomo.analysis.negativity import negativity
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.sources import Measurement
from homotomo.dashboard.runtime.parts import Lane, Part
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.markup import Html, hint, joined, sentences, tag
from homotomo.data.calibration import calibration_sigma
from homotomo.methods.maxlik.estimate import MaxLik
from homotomo.methods.registry import METHODS
from homotomo.support.doubts import Doubt, as_doubts, worst_first
from homotomo.support.text import settings_text


class Notes:
    """Worked out once a drag ends.

    Attributes:
        headline: one line for the top of the page, which counts the warnings in `panel`.
    """

    def __init__(self, name: str) -> None:
        self._name = name
        self.headline = Text(margin=(0, 0, 0, 8), styles={"flex": "1 1 260px"})
        self.panel = Text()

    def parts(self, scene: Scene) -> Iterator[Part]:
        key = tuple(scene.key(name) for name in scene.methods)
        yield Part(self._name, key, lambda: _notes(scene), self._show, Lane.SETTLED, self._dim)

    def _show(self, notes: tuple[Html, Html]) -> None:
        self.headline.show(notes[0])
        self.panel.show(notes[1])

    def _dim(self) -> None:
        self.headline.dim()
        self.panel.dim()


def warnings_of(scene: Scene) -> list[Doubt]:
    """Doubts about the samples, then about each estimate, named unless they apply to all."""
    found: list[Doubt] = []
    if isinstance(scene.source, Measurement):
        found += as_doubts(scene.source.data.origin.warnings) + scene.source.report.warnings
    by_method = {name: _doubts(scene, name) for name in scene.methods if scene.has_values(name)}
    for name, doubts in by_method.items():
        for doubt in doubts:
            common = all(doubt in others for others in by_method.values())
            found.append(doubt if common else doubt.headed(METHODS[name].kind.title))
    return list(worst_first(found))


def _doubts(scene: Scene, name: str) -> tuple[Doubt, ...]:
    def compute() -> tuple[Doubt, ...]:
        estimate = scene.estimate(name)
        misfit = () if estimate.linear else misfit_warnings(estimate)
        return estimate.warnings + bias_warnings(estimate) + misfit

    return scene.held.get((name, "doubts"), scene.fit_key(name), compute)


def _notes(scene: Scene) -> tuple[Html, Html]:
    warnings = warnings_of(scene)
    count = f"{len(warnings)} warning{'s' * (len(warnings) > 1)} below"
    flag = [tag("span", count, kind="flag"), " "] if warnings else []
    facts = [f"{scene.summary.samples:,} samples, {scene.summary.phases}."]
    for name in filter(scene.has_values, scene.methods):
        estimate = scene.estimate(name)
        gap = f", likelihood gap {estimate.gap:.2g}" if isinstance(estimate, MaxLik) else ""
        facts.append(f"{estimate.title}: {settings_text(estimate.settings)}{gap}.")
    facts.append("σ_W is statistical only.")
    if scene.scale_error:
        added = calibration_sigma(scene.estimate("series").wigner(0, 0), scene.scale_error)
        facts.append(f"The finite vacuum record adds ±{added:.2g} to the series' W(0,0).")
    return (
        tag("p", *flag, negativity(scene.summary)),
        joined([sentences(warnings, "warning"), hint(" ".join(facts))]),
    )
