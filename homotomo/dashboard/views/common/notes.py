"""The verdict on negativity, and every reason to doubt the methods in view."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import cast

from homotomo.analysis.bias import bias_warnings
from homotomo.analysis.goodness import misfit_warnings
from homotomo.analysis.negativity import Negativity, negativity
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.sources import Measurement
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.fits import background
from homotomo.dashboard.runtime.parts import Lane, Part, direct
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.views.common.doubts import Doubts
from homotomo.dashboard.views.common.maps import Maps
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.markup import Html, hint, tag
from homotomo.data.calibration import calibration_sigma
from homotomo.methods.maxlik.estimate import MaxLik
from homotomo.methods.registry import METHODS
from homotomo.support.doubts import Doubt, Severity, worst_first
from homotomo.support.text import settings_text

_CHECKING = "Checking for negativity, bias and misfit…"


@dataclass(frozen=True)
class _Found:
    """Doubts about the samples or every method, those of each method alone, and the facts."""

    common: tuple[Doubt, ...]
    own: dict[str, tuple[Doubt, ...]]
    facts: Html


class Findings:
    """Worked out once a drag ends. A method's own doubts go under its map.

    Args:
        methods: those that the tab always shows, in place of the visitor's choice.

    Attributes:
        warnings: the doubts that concern all the maps, to stand over them.
        verdict: the verdict on negativity.
        details: the settings in force, and what is only worth noting.
    """

    def __init__(
        self, store: Store, updater: Updater, name: str, maps: Maps, methods: Sequence[str] = ()
    ) -> None:
        self._name, self._maps, self._methods = name, maps, tuple(methods)
        self._warnings, self._details = Doubts(store, updater), Doubts(store, updater)
        self.warnings, self.details = self._warnings.panel, self._details.panel
        self.verdict = Text()

    def parts(self, scene: Scene) -> Iterator[Part]:
        methods = self._methods or scene.in_view
        # A presentation has no room under its maps.
        placed = () if scene["present"] else self._maps.names(scene)
        judged = _verdict(scene) is not None
        key = scene.source.key, tuple(map(scene.key, methods)), judged, placed, scene["present"]
        yield Part(
            self._name,
            key,
            lambda: _found(scene, methods),
            lambda found: self._show(found, placed, presenting=scene["present"]),
            Lane.SETTLED,
            self._dim,
        )
        if scene.usable() and not judged:
            yield background("negativity", scene.source.key, partial(_judge, scene))
        if not self._methods:
            yield direct("verdict", _verdict_line(scene), self.verdict.show)

    def _show(self, found: _Found, placed: tuple[str, ...], *, presenting: bool) -> None:
        grave = [doubt for doubt in found.common if doubt.severity is not Severity.NOTED]
        rest = [doubt for doubt in found.common if doubt not in grave]
        for name in (name for name in found.own if name not in placed):
            rest += [doubt.headed(METHODS[name].kind.title) for doubt in found.own[name]]
        self._maps.show_doubts({name: found.own.get(name, ()) for name in placed})
        self._warnings.show([] if presenting else grave)
        self._details.show(grave * presenting + rest, after="" if presenting else found.facts)

    def _dim(self) -> None:
        self._warnings.dim()
        self._details.dim()
        self._maps.dim_doubts()


def _judge(scene: Scene) -> Negativity:
    """It takes a fit, which then also serves the doubts about bias and misfit."""
    data = scene.source.data if isinstance(scene.source, Measurement) else None
    return scene.held.get("verdict", scene.source.key, lambda: negativity(scene.summary, data))


def _verdict(scene: Scene) -> Negativity | None:
    return cast(Negativity | None, scene.held.peek("verdict", scene.source.key))


def _verdict_line(scene: Scene) -> str:
    if not scene.usable():
        return ""
    verdict = _verdict(scene)
    return hint(_CHECKING) if verdict is None else tag("p", verdict)


def _found(scene: Scene, methods: Sequence[str]) -> _Found:
    of = {name: _doubts(scene, name) for name in methods if scene.has_values(name)}
    common = [*scene.doubts]
    for doubt in (doubt for doubts in of.values() for doubt in doubts):
        shared = len(of) > 1 and all(doubt in doubts for doubts in of.values())
        common += [doubt] * (shared or doubt.concerns not in METHODS)
    own = {name: tuple(d for d in doubts if d not in common) for name, doubts in of.items()}
    return _Found(worst_first(common), own, _facts(scene, list(of)))


def _doubts(scene: Scene, name: str) -> tuple[Doubt, ...]:
    estimate = scene.estimate(name)
    if _verdict(scene) is None:
        return estimate.warnings
    return scene.held.get(
        (name, "doubts"),
        scene.fit_key(name),
        lambda: estimate.warnings + bias_warnings(estimate) + misfit_warnings(estimate),
    )


def _facts(scene: Scene, methods: Sequence[str]) -> Html:
    facts = [f"{scene.summary.samples:,} samples, {scene.summary.phases}."]
    for estimate in map(scene.estimate, methods):
        gap = f", likelihood gap {estimate.gap:.2g}" if isinstance(estimate, MaxLik) else ""
        facts.append(f"{estimate.title}: {settings_text(estimate.settings)}{gap}.")
    facts.append("σ_W is statistical only.")
    if scene.scale_error and "series" in methods and scene.usable("series"):
        added = calibration_sigma(scene.estimate("series").wigner(0, 0), scene.scale_error)
        facts.append(f"The finite vacuum record adds ±{added:.2g} to the series' W(0,0).")
    return hint(" ".join(facts))
