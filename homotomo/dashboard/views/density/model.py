"""“Fit to the data”: a named state's parameters by maximum likelihood."""

import asyncio
import contextlib
import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import panel_material_ui as pmui
import param

from homotomo.analysis.model.fit import checked_model
from homotomo.analysis.model.result import ModelFit, model_title, shown
from homotomo.dashboard.model.fitting import as_target, fitted_model, keep_model, model_of
from homotomo.dashboard.model.link import state_key
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.parts import Part, direct
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.widgets import plots
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.controls import button
from homotomo.dashboard.widgets.markup import Html, hint, joined, severity_kind, table, tag
from homotomo.states import NAMED
from homotomo.states.parameters import COMMON, RADIANS, in_radians
from homotomo.support.validation import InputError

_ABOUT = "The most likely parameters of a named state. Fill in any that you know, to hold them."
_FITTED = "fitted"
# Panel gathers a field's changes for a moment, so the click that follows them can arrive first.
_TYPING_SECONDS = 0.25
_FIELD: dict[str, Any] = {"size": "small", "margin": (10, 4, 4, 4)}


class ModelView:
    """For a measurement, the fitted state becomes the target. A simulation keeps its own state."""

    def __init__(self, store: Store, updater: Updater) -> None:
        self._store, self._updater = store, updater
        self._kind = pmui.Select(
            label="Model",
            description="The kind of state whose parameters are fitted.",
            options={model_title(kind): key for key, kind in NAMED.items()},
            value=state_key(store.settings.state),
            width=300,
            **_FIELD,
        )
        self._button = button(
            "Fit to the data",
            "Find the parameters under which these samples are most likely.",
            self._start,
            variant="contained",
        )
        self._fields: dict[str, Any] = {}
        self._held, self._report = plots.grid_of(least=168, most="168px"), Text()
        self.panel = plots.stack(
            Text(joined([tag("h3", "What went wrong with my state?"), hint(_ABOUT)])),
            plots.row(self._kind, self._button),
            self._held,
            self._report,
        )
        self._kind.param.watch(self._offer_parameters, "value")
        store.settings.param.watch(self._follow_state, "state")
        self._offer_parameters()

    def parts(self, scene: Scene) -> Iterator[Part]:
        yield direct("model", _report(scene), self._report.show)

    def _follow_state(self, event: Any) -> None:
        if type(event.new) is not type(event.old):
            self._kind.value = state_key(event.new)

    def _offer_parameters(self, *_: object) -> None:
        kind = NAMED[self._kind.value]
        kept = {name: field for name, field in self._fields.items() if name in COMMON}
        names = kind.parameter_names()
        self._fields = {name: kept.get(name) or _field(kind.param[name]) for name in names}
        self._held[:] = list(self._fields.values())

    def _start(self) -> None:
        self._button.disabled = True
        self._updater.spawn(self._fit())

    async def _fit(self) -> None:
        try:
            await asyncio.sleep(_TYPING_SECONDS)
            scene, key = self._updater.current(), self._kind.value
            if not scene.usable():
                raise InputError("No model is fitted while a warning makes these samples unusable.")
            _, held = checked_model(key, self._stated())
            model = await self._updater.in_process(
                "Fitting the model…", fitted_model, scene.source, key, held
            )
            await self._updater.apply(partial(self._adopt, scene, model))
        finally:
            self._updater.spawn(
                self._updater.apply(lambda: self._button.param.update(disabled=False))
            )

    def _stated(self) -> dict[str, Any]:
        values = {
            name: getattr(field, "value_input", field.value).strip()
            for name, field in self._fields.items()
        }
        stated = {name: text for name, text in values.items() if text not in ("", _FITTED)}
        for name, text in stated.items():
            with contextlib.suppress(ValueError):
                angle = in_radians(NAMED[self._kind.value].param[name])
                stated[name] = math.radians(float(text)) if angle else float(text)
        return stated

    def _adopt(self, scene: Scene, model: ModelFit) -> None:
        keep_model(scene, model)
        self._store.problems = ()
        if self._store.settings.source == "measured" and self._store.measurement is scene.source:
            self._store.compare_with_fit(as_target(model))
        self._updater.wake()


def _field(declared: Any) -> Any:
    label = declared.label.replace(RADIANS, "(°)")
    options = {"label": label, "description": declared.doc, "width": 160, **_FIELD}
    if isinstance(declared, param.Selector):
        return pmui.Select(options=[_FITTED, *declared.objects], value=_FITTED, **options)
    return pmui.TextInput(placeholder=_FITTED, **options)


def _report(scene: Scene) -> Html:
    if (model := model_of(scene)) is None:
        return Html()
    header, rows = ["Parameter", "Value", "Note"], [list(row) for row in model.rows()]
    if not any(note for *_, note in rows):
        header, rows = header[:2], [row[:2] for row in rows]
    if scene.simulated and type(truth := scene["state"]) is type(model.state):
        header.insert(2, "Simulated with")
        for row in rows:
            row.insert(2, shown(truth.param[row[0]], getattr(truth, row[0]), 0))
    for row in rows:
        row[0] = str(model.state.param[row[0]].label).removesuffix(RADIANS).strip()
    doubts = (tag("p", doubt.prose, kind=severity_kind(doubt)) for doubt in model.own_doubts)
    target = [hint("This state is now the target.")] * (scene.target == as_target(model))
    remarks = (tag("p", remark) for remark in model.remarks())
    return joined(
        [tag("p", tag("b", model.heading)), table(header, rows), *remarks, *doubts, *target]
    )
