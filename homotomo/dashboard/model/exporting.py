"""A scene as a file or as Python."""

from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any, Self

from homotomo.dashboard.model.link import state_key, to_query
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.sources import Files, Measurement, Simulation
from homotomo.export import snippet
from homotomo.export.results import Results
from homotomo.export.saved import SUFFIX, Analysis, analysis_bytes
from homotomo.export.saving import export_bytes
from homotomo.methods.recipe import Recipe

_SAVED_VIEW = ("state", "compare", "show", "q", "p", "overlay")


@dataclass(frozen=True)
class Order:
    """All that a worker process needs to make a file."""

    source: Simulation | Measurement
    recipes: tuple[Recipe, ...]
    region: dict[str, Any]
    view: dict[str, str]
    suffix: str
    table: str | None

    @classmethod
    def of(cls, scene: Scene, suffix: str, table: str | None) -> Self:
        region = {
            "target": scene.target,
            "extent": scene.extent,
            "points": scene.points,
            "through": scene.point,
        }
        pairs = to_query({**scene.values, "compare": scene.target is not None})
        view = {name: value for name, value in pairs.items() if name.split(".")[0] in _SAVED_VIEW}
        return cls(scene.source, _recipes(scene), region, view, suffix, table)

    @property
    def name(self) -> str:
        """The name of the file."""
        if isinstance(source := self.source, Simulation):
            stem = state_key(source.state)
        else:
            stem = PurePosixPath((*source.data.origin.files, "measured")[0]).stem
        kind = self.table or ("analysis" if self.suffix == SUFFIX else "wigner")
        return f"{stem}-{kind}{self.suffix}"

    def content(self) -> bytes:
        """The bytes of the file."""
        data = self.source.samples()
        estimates = [recipe.fit(data) for recipe in self.recipes if self.table != "samples"]
        if self.suffix == SUFFIX:
            return analysis_bytes(Analysis(data, tuple(map(Recipe.of, estimates)), self.view))
        return export_bytes(Results(data, estimates, **self.region), self.suffix, self.table)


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
        names = [[file.name for file in group] for group in (files.signal, files.vacuum)]
        origin = snippet.Files(names[0], names[1], files.options)
    return snippet.as_python(origin, _recipes(scene), scene.target)


def _recipes(scene: Scene) -> tuple[Recipe, ...]:
    return tuple(Recipe(name, settings) for name, settings in scene.settings.items())
