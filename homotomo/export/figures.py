"""Small matplotlib helpers. They use neither pyplot nor global settings, so threads may share them.

Importing this loads matplotlib, so the rest of the package does so only on demand.
"""

import io
import threading

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from homotomo.export.plain import one_line
from homotomo.support.arrays import Floats
from homotomo.support.validation import InputError

DPI = 300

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
    axes: Axes, axis: Floats, values: Floats, limit: float | None = None, title: str = ""
) -> AxesImage:
    """Draw values[p, q] with square pixels, blue at −limit, white at zero and red at +limit.

    `axis` holds the pixels' centres in both q and p. `limit` is by default the largest |value|.
    `title` may hold mathtext, so pass users' text through `literal`. Give the result to
    `Figure.colorbar`.
    """
    limit = limit or float(np.abs(values).max()) or 1.0
    half = (axis[1] - axis[0]) / 2
    low, high = float(axis[0] - half), float(axis[-1] + half)
    image = axes.imshow(
        values,
        origin="lower",
        extent=(low, high, low, high),
        aspect="equal",
        cmap="RdBu_r",
        vmin=-limit,
        vmax=limit,
        interpolation="none",
    )
    axes.set(xlabel="$q$", ylabel="$p$")
    axes.set_title(title, fontsize="medium")
    return image


def render(figure: Figure, format: str, dpi: int = DPI) -> bytes:
    """The figure as a "png", "svg" or "pdf" file."""
    if format not in _METADATA:
        raise InputError(f"A figure is saved as png, svg or pdf, not {format!r}.")
    stream = io.BytesIO()
    with _DRAWING:
        figure.savefig(stream, format=format, dpi=dpi, metadata=_METADATA[format])
    return stream.getvalue()
