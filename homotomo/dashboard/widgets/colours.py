"""Colours for both themes. A method has one hue in every plot, and all suit colour-blind eyes."""

from functools import cache

from bokeh.palettes import Cividis256, interp_palette

from homotomo.dashboard.model.settings import TARGET as TARGET
from homotomo.methods.registry import METHODS

GUIDE = "#888888"
ACCENT = "#CC79A7"

# Zero takes the colour of the page, so that a dark page does not glare.
_DIVERGING = {
    False: ("#053061", "#2f79b5", "#a2cde3", "#ffffff", "#f7b596", "#c43c3c", "#67001f"),
    True: ("#c9ecff", "#56a8e8", "#24568c", "#17171a", "#8c3324", "#e8765a", "#ffe0c2"),
}


def colour(name: str, dark: bool) -> str:
    """The colour of a method, or of the target."""
    if name == TARGET:
        return "#eeeeee" if dark else "#222222"
    return brightened(METHODS[name].colour, dark)


def brightened(shade: str, dark: bool) -> str:
    """`shade`, mixed with white if it has to stand on a dark page."""
    return str(interp_palette((shade, "#ffffff"), 4)[1]) if dark else shade


@cache
def palette(diverging: bool, dark: bool) -> tuple[str, ...]:
    """Blue through zero to red for signed values; otherwise from dark blue to yellow."""
    return tuple(interp_palette(_DIVERGING[dark], 255) if diverging else Cividis256)
