"""Small matplotlib helpers. They use neither pyplot nor global settings, so threads may share them.

Importing this loads matplotlib, so the rest of the package does so only on demand.
"""

import io
import threading
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox
from matplotlib.typing import ColorType

from homotomo.export.plain import one_line
from homotomo.export.truetype import pdf_canvas
from homotomo.support.arrays import Floats
from homotomo.support.validation import InputError

DPI = 300
WIDTHS = {1: 3.4, 2: 7.0}
"""Inches, for one column and for both columns of a journal's page."""
FONT = 8
"""Points: the least that journals accept, with a margin."""


def _through_white() -> Colormap:
    """ColorBrewer's blue to red, whose middle is a pale grey, with white there."""
    anchors = colormaps["RdBu_r"](np.linspace(0, 1, 11))
    anchors[5] = 1
    return LinearSegmentedColormap.from_list("wigner", anchors, N=255)


DIVERGING = _through_white()
SEQUENTIAL = LinearSegmentedColormap.from_list("size", DIVERGING(np.linspace(0.5, 1, 6)))

# Without dates, so that a file does not change merely by being made again.
_METADATA: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
# All figures share one mathtext parser, which is not safe in two threads at once.
_DRAWING = threading.Lock()


def new_figure(width: float, height: float) -> Figure:
    """An empty figure of that size in inches, which lays out its own axes."""
    return Figure(figsize=(width, height), layout="constrained", facecolor="white")


def literal(text: str) -> str:
    """Users' text as matplotlib must be given it: on one line, and never read as mathtext."""
    return one_line(text).replace("$", r"\$")


def heatmap(
    axes: Axes,
    axis: Floats,
    values: Floats,
    limit: float | None = None,
    title: str = "",
    *,
    p_axis: Floats | None = None,
) -> AxesImage:
    """Draw values[p, q] with square pixels, blue at −limit, white at zero and red at +limit.

    `axis` holds the pixels' centres in q, and in p too unless `p_axis` does. `limit` is by default
    the largest |value|. `title` may hold mathtext, so pass users' text through `literal`. Give the
    result to `Figure.colorbar`.
    """
    limit = limit or float(np.abs(values).max()) or 1.0
    half = (axis[1] - axis[0]) / 2
    up = axis if p_axis is None else p_axis
    image = axes.imshow(
        values,
        origin="lower",
        extent=(axis[0] - half, axis[-1] + half, up[0] - half, up[-1] + half),
        aspect="equal",
        cmap=DIVERGING,
        vmin=-limit,
        vmax=limit,
        interpolation="none",
    )
    axes.set(xlabel="$q$", ylabel="$p$")
    axes.set_title(title, fontsize="medium")
    return image


def style(axes: Axes) -> None:
    """Text and lines at the sizes of a printed page."""
    axes.title.set_fontsize(FONT)
    for label in (axes.xaxis.label, axes.yaxis.label):
        label.set_fontsize(FONT + 1)
    if axes.name != "3d":
        axes.tick_params(labelsize=FONT, width=0.6, length=2.5, pad=2)
        axes.xaxis.labelpad = 2
        axes.spines[:].set_linewidth(0.6)


def few_ticks(most: int = 5, **options: Any) -> MaxNLocator:
    """At round numbers, with at most that many intervals between them."""
    return MaxNLocator(most, steps=[1, 2, 3, 5, 10], **options)


def zero_line(axes: Axes, height: float = 0) -> None:
    """A faint level under the curves."""
    axes.axhline(height, color="0.7", lw=0.5, zorder=0)


def band(axes: Axes, x: Floats, y: Floats, error: Floats, colour: ColorType) -> None:
    """y ± error, to lie under a line of that colour."""
    axes.fill_between(x, y - error, y + error, color=colour, alpha=0.3, linewidth=0)


def text_extents(figure: Figure, parts: Iterable[Artist]) -> list[Bbox]:
    """The box in inches of each part that draws anything, with its labels."""
    with _DRAWING:
        boxes = [part.get_tightbbox() for part in parts]
    return [box.transformed(figure.dpi_scale_trans.inverted()) for box in boxes if box]


def render(figure: Figure, format: str, dpi: int = DPI) -> bytes:
    """The figure as a "png", "svg" or "pdf" file. A PDF embeds its fonts as TrueType."""
    if format not in _METADATA:
        raise InputError(f"A figure is saved as png, svg or pdf, not {format!r}.")
    stream = io.BytesIO()
    with _DRAWING:
        own = figure.canvas
        canvas = pdf_canvas()(figure) if format == "pdf" else own
        try:
            canvas.print_figure(stream, format=format, dpi=dpi, metadata=_METADATA[format])
        finally:
            figure.set_canvas(own)
    return stream.getvalue()
