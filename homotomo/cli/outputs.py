"""The files that --out asks for."""

import argparse
import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from homotomo.export.builder.design import PANELS, USUAL_PANELS, Design, checked_design
from homotomo.export.files import require_writable, write_atomically
from homotomo.export.results import POINTS, THROUGH, Results
from homotomo.export.saved import SUFFIX, Analysis, analysis_bytes
from homotomo.export.saving import PICTURED, checked_suffix, export_bytes
from homotomo.export.tables import TABLES
from homotomo.methods.recipe import Recipe
from homotomo.methods.registry import METHODS
from homotomo.reading import Source
from homotomo.support.validation import InputError


class FigureRequest(NamedTuple):
    """The design of figures and reports, and the methods to show `beside` the one in use."""

    design: Design = Design()
    beside: tuple[str, ...] = ()


class Output(NamedTuple):
    """A file to write, and for .csv and .npz the table to put in it, if one was named."""

    path: str
    suffix: str
    table: str | None
    figure: FigureRequest = FigureRequest()

    def write(self, results: Results, analysis: Analysis) -> None:
        """Write `analysis` to a .homotomo file, and `results` to any other."""
        if self.suffix == SUFFIX:
            write_atomically(self.path, analysis_bytes(analysis))
            return
        if self.suffix in PICTURED:
            saved = {recipe.method: recipe for recipe in reversed(analysis.recipes)}
            shown = {estimate.method for estimate in results.estimates}
            others = (saved.get(m, Recipe(m, {})) for m in self.figure.beside if m not in shown)
            results = results.beside([recipe.fit(results.data) for recipe in others])
        content = export_bytes(results, self.suffix, self.table, self.figure.design)
        write_atomically(self.path, content)


def add_output_options(parser: argparse.ArgumentParser) -> None:
    """Add --json, --out and the flags that shape the files written."""
    group = parser.add_argument_group("results")
    group.add_argument("--json", action="store_true", help="Print one JSON object, not text.")
    group.add_argument(
        "--out",
        action="append",
        default=[],
        metavar="[TABLE=]FILE",
        help="Write a figure (.png, .svg, .pdf), a report (.html), the whole analysis "
        f"(.homotomo) or a table (.csv, .npz). TABLE is one of {', '.join(TABLES)}; by default the "
        "first. May be repeated.",
    )
    group.add_argument(
        "--extent",
        type=float,
        metavar="X",
        help="The maps written run from -X to X: by default 6 or as far as the data, and in a "
        "figure as far as the state can be seen.",
    )
    group.add_argument(
        "--points",
        type=int,
        default=POINTS,
        help="Points along each side of the maps written (default %(default)s).",
    )
    group.add_argument(
        "--through",
        type=float,
        nargs=2,
        default=THROUGH,
        metavar=("Q", "P"),
        help="The point that the radial and circular cuts pass through (default 1 0).",
    )
    _add_figure_options(parser.add_argument_group("figures and reports"))


def _add_figure_options(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--panels",
        default=",".join(USUAL_PANELS),
        metavar="LIST",
        help=f"Any of {', '.join(PANELS)}, joined by commas (default %(default)s).",
    )
    group.add_argument(
        "--beside",
        action="append",
        default=[],
        choices=list(METHODS),
        metavar="METHOD",
        help="Show this method too, with its saved settings or those chosen from the data. May be "
        "repeated.",
    )
    group.add_argument(
        "--columns",
        type=int,
        choices=(1, 2),
        default=2,
        help="The figure's width on a journal's page (default %(default)s).",
    )
    group.add_argument(
        "--guides",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="Draw the cuts' paths on the maps, and lines at zero (on by default).",
    )
    group.add_argument(
        "--centre",
        type=float,
        nargs=2,
        default=(0, 0),
        metavar=("Q", "P"),
        help="The point in the middle of a figure's maps (default 0 0).",
    )


def requested_figure(args: argparse.Namespace) -> FigureRequest:
    """What the flags for figures ask for, checked before any work."""
    panels = args.panels.replace(",", " ").split()
    design = checked_design(panels, args.columns, args.guides, args.centre)
    return FigureRequest(design, tuple(dict.fromkeys(args.beside)))


def checked_outputs(
    requests: Sequence[str], inputs: Sequence[Source], figure: FigureRequest | None = None
) -> list[Output]:
    """What each --out asks for, once it is known that it can be written and harms no input."""
    outputs: dict[str, Output] = {}
    for request in requests:
        output = _parsed(request)._replace(figure=figure or FigureRequest())
        require_writable(output.path)
        require_no_input(output.path, inputs)
        place = os.path.realpath(Path(output.path).expanduser())
        if outputs.setdefault(place, output) is not output:
            raise InputError(f"--out names {output.path} twice.")
    return list(outputs.values())


def require_no_input(path: str, inputs: Sequence[Source]) -> None:
    """Refuse to write over one of the files that are read."""
    place = Path(path).expanduser()
    if place.exists() and any(
        isinstance(file.content, Path) and place.samefile(file.content) for file in inputs
    ):
        raise InputError(f"{path} is an input, and is never overwritten. Rename --out.")


def _parsed(request: str) -> Output:
    """A word before "=" names a table. ./L=5.csv is a file's name."""
    word, equals, rest = request.partition("=")
    table, path = (word, rest) if equals and word.isalpha() else (None, request)
    if table is not None and table not in TABLES:
        raise InputError(
            f"There is no table {table!r}. There are {', '.join(TABLES)}. If that is part of the "
            f"file's name, write ./{request}."
        )
    return Output(path, checked_suffix(path, table), table)
