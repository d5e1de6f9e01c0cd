"""A scene as a file or as Python."""

from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any, Self

from homotomo.dashboard.model.fitting import model_of
from homotomo.dashboard.model.link import state_key, to_query
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.settings import TARGET
from homotomo.dashboard.model.sources import Files, Measurement, Simulation
from homotomo.export import snippet
from homotomo.export.builder.design import USUAL_PANELS, Design, checked_design
from homotomo.export.results import Results
from homotomo.export.saved import SUFFIX, Analysis, analysis_bytes
from homotomo.export.saving import PICTURED, export_bytes
from homotomo.methods.recipe import Recipe

_SAVED_VIEW = ("state", "compare", "show", "q", "p", "overlay", "zoom", "zoom_q", "zoom_p")
_PREVIEW_DPI = 170  # sharp at the size shown, on a dense screen too
_FILE_KINDS = {SUFFIX: "analysis", ".html": "report"}

RANGES = {"zoom": "As zoomed", "state": "Whole state", "all": "All samples"}
"""The ranges that a figure's maps may cover, with their names for people."""


@dataclass(frozen=True)
class FigureChoices:
    """What a visitor chose in the figure builder.

    `hidden` holds methods and perhaps `TARGET`. Until one is chosen, those hidden on the page are.
    """

    hidden: frozenset[str] | None = None
    panels: frozenset[str] = frozenset(USUAL_PANELS)
    range: str = "zoom"
    columns: int = 2
    guides: bool = True

    def hidden_in(self, scene: Scene) -> frozenset[str]:
        on_page = frozenset(scene.possible_maps) - set(scene.maps)
        return on_page if self.hidden is None else self.hidden

    def methods(self, scene: Scene) -> list[str]:
        """Those to draw: all on the page, if only hidden ones are left there."""
        return [
            name for name in scene.methods if name not in self.hidden_in(scene)
        ] or scene.methods

    def square(self, scene: Scene) -> tuple[tuple[float, float], float]:
        """The centre of the maps, and half their width."""
        if self.range != "zoom":
            return (0.0, 0.0), scene.frame if self.range == "state" else scene.extent
        left, right, bottom, top = scene.window
        return ((left + right) / 2, (bottom + top) / 2), (right - left) / 2


@dataclass(frozen=True)
class Order:
    """All that a worker process needs to make a file."""

    source: Simulation | Measurement
    recipes: tuple[Recipe, ...]
    options: dict[str, Any]
    view: dict[str, str]
    suffix: str
    table: str | None
    design: Design

    @classmethod
    def of(
        cls,
        scene: Scene,
        suffix: str,
        table: str | None = None,
        choices: FigureChoices | None = None,
    ) -> Self:
        """The file for this scene. `choices` shape a figure, and the pictures of a report."""
        recipes, design = _recipes(scene), Design()
        options: dict[str, Any] = {
            "target": scene.target,
            "extent": scene.extent,
            "points": scene.points,
            "through": scene.point,
        }
        if suffix in (".html", SUFFIX) or table == "numbers":
            corrects = any(recipe.corrects_loss for recipe in recipes)
            options["efficiency_error"] = scene["efficiency_error"] * corrects
            options["model"] = model_of(scene)
        if choices and suffix in PICTURED:
            centre, options["extent"] = choices.square(scene)
            design = checked_design(choices.panels, choices.columns, choices.guides, centre)
            recipes = tuple(each for each in recipes if each.method in choices.methods(scene))
            options["target"] = None if TARGET in choices.hidden_in(scene) else scene.target
        pairs = to_query({**scene.values, "compare": scene.target is not None})
        view = {name: value for name, value in pairs.items() if name.split(".")[0] in _SAVED_VIEW}
        return cls(scene.source, recipes, options, view, suffix, table, design)

    @property
    def key(self) -> Hashable:
        """Stands for all that a figure depends on."""
        return self.source.key, repr(self.recipes), *self.options.values(), self.design

    @property
    def name(self) -> str:
        """The name of the file."""
        if isinstance(source := self.source, Simulation):
            stem = state_key(source.state)
        else:
            stem = PurePosixPath((*source.data.origin.files, "measured")[0]).stem
        return f"{stem}-{self.table or _FILE_KINDS.get(self.suffix, 'wigner')}{self.suffix}"

    def content(self) -> bytes:
        """The bytes of the file."""
        results = self._results()
        if self.suffix == SUFFIX:
            recipes = tuple(map(Recipe.of, results.estimates))
            analysis = Analysis(results.data, recipes, self.view, results.efficiency_error)
            return analysis_bytes(analysis)
        return export_bytes(results, self.suffix, self.table, self.design)

    def preview(self) -> bytes:
        """The figure as a PNG for the screen."""
        from homotomo.export.builder.figure import figure_bytes  # loads matplotlib

        return figure_bytes(self._results(), self.design, "png", _PREVIEW_DPI)

    def _results(self) -> Results:
        data = self.source.samples()
        estimates = [recipe.fit(data) for recipe in self.recipes if self.table != "samples"]
        return Results(data, estimates, **self.options)


@dataclass(frozen=True)
class _Played(snippet.Simulated):
    """Simulated samples, of which only the first may have arrived."""

    upto: int = 0

    def lines(self) -> list[str]:
        first = f"data = ht.Quadratures(data.x[:{self.upto}], data.theta[:{self.upto}])"
        return super().lines() + [first] * (self.upto < self.J)


def python_for(scene: Scene, files: Files) -> str:
    """A few lines that make the scene's samples and estimates. `files` are a measurement's."""
    source = scene.source
    origin: snippet.Simulated | snippet.Files | snippet.Saved
    if isinstance(source, Simulation):
        origin = _Played(source.state, source.J, source.seed, source.phases, source.upto)
    elif files.is_saved_analysis:
        origin = snippet.Saved(files.signal[0].name)
    else:
        groups = files.signal, files.vacuum, files.dark, files.mode
        signal, vacuum, dark, mode = ([file.name for file in group] for group in groups)
        origin = snippet.Files(signal, vacuum, files.options, dark, mode)
    return snippet.as_python(origin, _recipes(scene), scene.target)


def _recipes(scene: Scene) -> tuple[Recipe, ...]:
    return tuple(Recipe(name, settings) for name, settings in scene.settings.items())
