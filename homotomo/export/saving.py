"""Any export, chosen by the suffix of a file's name."""

from __future__ import annotations  # so that help() shows ArrayLike by name

import os
from collections.abc import Sequence
from pathlib import PurePath

from numpy.typing import ArrayLike

from homotomo.analysis.model.result import ModelFit
from homotomo.data.quadratures import Quadratures
from homotomo.export.builder.design import USUAL_PANELS, Design, checked_design
from homotomo.export.files import require_writable, write_atomically
from homotomo.export.results import POINTS, THROUGH, Results
from homotomo.export.saved import SUFFIX, Analysis, analysis_bytes
from homotomo.export.tables import csv_bytes, npz_bytes, require_table
from homotomo.methods.estimate import Estimate
from homotomo.methods.recipe import Recipe
from homotomo.reading.sources import PathLike
from homotomo.states import State
from homotomo.support.validation import InputError

_TABLE_WRITERS = {".csv": csv_bytes, ".npz": npz_bytes}
PICTURED = (".png", ".svg", ".pdf", ".html")
"""The suffixes of files that a `Design` shapes."""
_SUFFIXES = (*_TABLE_WRITERS, *PICTURED, SUFFIX)
_USUAL = Design()


def save(
    path: PathLike,
    data: Quadratures,
    *estimates: Estimate,
    table: str | None = None,
    target: State | None = None,
    extent: float | None = None,
    points: int = POINTS,
    through: ArrayLike = THROUGH,
    panels: str | Sequence[str] = USUAL_PANELS,
    columns: int = 2,
    guides: bool = True,
    centre: ArrayLike = (0, 0),
    model: ModelFit | None = None,
    efficiency_error: float = 0.0,
) -> None:
    """Write a table (.csv, .npz), figure (.png, .svg, .pdf), report (.html) or .homotomo file.

    Args:
        path: its suffix picks the format. The file is written whole or not at all.
        data: the samples.
        estimates: any number of estimates made from them.
        table: "grid", "radial", "circular", "coefficients", "rho", "numbers" or "samples". By
            default the grid, or the samples if there is no estimate.
        target: a state to show beside the estimates in maps and cuts.
        extent, points: the maps' half-width and size, as in `on_grid`. A figure by default
            frames the state.
        through: the point (q, p) that the radial and the circular cut pass through.
        panels: what a figure shows: any of "map", "surface", "cuts", "rho", "photons" and
            "marginals".
        columns: its width on a journal's page, 1 or 2.
        guides: whether it draws the cuts' paths on the maps, and lines at zero.
        centre: the point (q, p) in the middle of its maps.
        model: a result of `fit`, for the report.
        efficiency_error: as in `assess`, for the table of numbers, the report and the analysis.
    """
    suffix = checked_suffix(path, table)
    results = Results(
        data,
        estimates,
        target=target,
        extent=extent,
        points=points,
        through=through,
        model=model,
        efficiency_error=efficiency_error,
    )
    design = checked_design(panels, columns, guides, centre)
    require_writable(path)
    write_atomically(path, export_bytes(results, suffix, table, design))


def export_bytes(
    results: Results, suffix: str, table: str | None = None, design: Design = _USUAL
) -> bytes:
    """The file with that suffix, such as ".pdf". `table` is as in `save`."""
    if suffix in _TABLE_WRITERS:
        usual = "grid" if results.estimates else "samples"
        return _TABLE_WRITERS[suffix](results, usual if table is None else table)
    if suffix == SUFFIX:
        recipes = tuple(map(Recipe.of, results.estimates))
        return analysis_bytes(Analysis(results.data, recipes, {}, results.efficiency_error))
    # These load matplotlib.
    from homotomo.export.builder.figure import figure_bytes
    from homotomo.export.report import report_bytes

    if suffix == ".html":
        return report_bytes(results, design)
    return figure_bytes(results, design, suffix.removeprefix("."))


def checked_suffix(path: PathLike, table: str | None) -> str:
    """The suffix of `path` in lower case, if that format exists and can hold `table`."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"The path to write comes first, not {type(path).__name__}.")
    suffix = PurePath(path).suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(
            f"Cannot tell the format of {os.fspath(path)!r}: end it in {', '.join(_SUFFIXES)}."
        )
    if table is not None:
        require_table(table)
        if suffix not in _TABLE_WRITERS:
            raise InputError(f"The table {table!r} is written as .csv or .npz, not as {suffix}.")
    return suffix
