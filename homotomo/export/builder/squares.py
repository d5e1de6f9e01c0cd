"""The panels drawn once for each subject: the map, the surface over its shadow, and ρ."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LightSource, Normalize
from mpl_toolkits.mplot3d.art3d import Poly3DCollection  # type: ignore[import-untyped]

from homotomo.analysis.cuts import Cut
from homotomo.export.figures import DIVERGING, FONT, SEQUENTIAL, few_ticks, heatmap, style
from homotomo.support.arrays import Floats

# A surface has at most this many facets a side: enough for fringes, and quick to draw.
_FACETS = 100
# Low enough to look under the plane W = 0, where the negative parts are.
_ELEVATION = 17
# The usual view and its mirror image, which is taken if the state is this much wider in it.
_AZIMUTHS, _WIDER = (-55, -125), 1.1
# The light's compass bearing and height in degrees: from the front, in either view.
_LIGHT = LightSource(azdeg=195, altdeg=55)
# Matplotlib leaves room round 3-D axes for a vertical one, which these do without.
_ZOOM = 1.1
# Inches: a figure or sign of a tick's label, and how far a label may pass the edge of its map.
_FIGURE, _OVERHANG = 0.072, 0.04
# The shadow lies this far under the lowest W, as a fraction of the range of W.
_SHADOW_GAP = 0.45
# The brightness of a facet that faces away from the light.
_AMBIENT = 0.68
# The flat part is this opaque, and the surface is solid from this fraction of the largest |W|.
_FLAT_OPACITY, _SOLID_FROM = 0.3, 0.12


def draw_map(
    axes: Axes, width: float, q: Floats, p: Floats, W: Floats, limit: float, guides: list[Cut]
) -> None:
    """W[p, q] on `axes` that are `width` inches wide, with the paths of any cuts."""
    heatmap(axes, q, W, limit, p_axis=p)
    for cut in guides:
        axes.plot(cut.q, cut.p, color="0.25", lw=0.4, ls=(0, (4, 3)), scalex=False, scaley=False)
    axes.set(xticks=_map_ticks(q, width), yticks=_map_ticks(p, width))


def side_view(q: Floats, p: Floats, W: Floats) -> float:
    """The azimuth in degrees from which the peaks of W[p, q] stand beside one another."""
    weights, spreads = W**2 / (np.sum(W**2) or 1), []
    for angle in np.radians(_AZIMUTHS):
        across = p[:, None] * np.cos(angle) - q * np.sin(angle)
        spreads.append(np.sum(weights * (across - np.sum(weights * across)) ** 2))
    return _AZIMUTHS[int(spreads[1] > _WIDER**2 * spreads[0])]


def draw_surface(
    axes: Any, q: Floats, p: Floats, W: Floats, low: float, high: float, azimuth: float
) -> None:
    """W[p, q] above its own map, on 3-D `axes` that span W from `low` to `high`."""
    stride, limit = -(-q.size // (_FACETS + 1)), max(high, -low)
    floor = low - _SHADOW_GAP * (high - low)
    (Q, P), W = np.meshgrid(q[::stride], p[::stride]), W[::stride, ::stride]
    middle = (W[1:, 1:] + W[1:, :-1] + W[:-1, 1:] + W[:-1, :-1]) / 4
    colours = DIVERGING(Normalize(-limit, limit)(middle))
    axes.add_collection3d(_facets(Q, P, np.full_like(W, floor), colours, 1), autolim=False)
    edge = np.array([[0, 0, -1, -1, 0], [0, -1, -1, 0, 0]])
    axes.plot(Q[0, edge[0]], P[edge[1], 0], floor, color="0.5", lw=0.4, zorder=2)
    steepness = (q[-1] - q[0]) / (high - floor)
    step = stride * (q[1] - q[0])
    light = _LIGHT.hillshade(middle, steepness, step, step)
    colours[..., :3] *= _AMBIENT + (1 - _AMBIENT) * light[..., None]
    colours[..., 3] = np.interp(np.abs(middle), (0, _SOLID_FROM * limit), (_FLAT_OPACITY, 1))
    axes.add_collection3d(_facets(Q, P, W, colours, 3), autolim=False)
    axes.set(xlim=(q[0], q[-1]), ylim=(p[0], p[-1]), zlim=(floor, high))
    axes.view_init(_ELEVATION, azimuth)
    axes.set_box_aspect((1, 1, 1), zoom=_ZOOM)
    axes.grid(False)
    axes.patch.set_visible(False)
    axes.set_xlabel("$q$", labelpad=-9)
    axes.set_ylabel("$p$", labelpad=-9)
    for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
        axis.pane.set_visible(False)
        axis.line.set_linewidth(0.5)
        axis.set_major_locator(few_ticks(3, prune="both"))
    # The colour bar beside it is the scale of W.
    axes.zaxis.line.set_visible(False)
    axes.set_zticks([])
    axes.tick_params(pad=-4, labelsize=FONT - 1)


def draw_matrix(axes: Axes, size: Floats, limit: float) -> None:
    """|ρ[m, n]|, laid out as a matrix is written."""
    axes.imshow(size, cmap=SEQUENTIAL, vmin=0, vmax=limit, origin="upper", interpolation="none")
    axes.set(xlabel="$n$", ylabel="$m$")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(few_ticks(integer=True))


def add_colour_bar(axes: Axes, width: float, limit: float, of_matrix: bool) -> None:
    """At the right of `axes`, which are `width` inches wide."""
    scale = ScalarMappable(
        Normalize(0 if of_matrix else -limit, limit), SEQUENTIAL if of_matrix else DIVERGING
    )
    box = axes.get_position(original=True)
    inch = box.width / width
    place = axes.figure.add_axes((box.x1 + 0.06 * inch, box.y0, 0.07 * inch, box.height))
    bar = axes.figure.colorbar(scale, cax=place, ticks=few_ticks(4))
    bar.set_label(r"$|\rho_{mn}|$" if of_matrix else "$W$", labelpad=1)
    style(place)


def _map_ticks(axis: Floats, width: float) -> Floats:
    """As many as have room for their labels, side by side and clear of the next map's."""
    inch, inside = (axis[-1] - axis[0]) / width, []
    for most in (6, 4, 3):
        ticks = np.array(few_ticks(most).tick_values(axis[0], axis[-1]))
        label = _FIGURE * max(len(f"{tick:g}") for tick in ticks.round(9))
        margin = max(label / 2 - _OVERHANG, 0) * inch
        inside.append(ticks[(ticks >= axis[0] + margin) & (ticks <= axis[-1] - margin)])
        if inside[-1].size > 1 and (label + _FIGURE) * inch < ticks[1] - ticks[0]:
            return np.asarray(inside[-1])
    return np.unique([*inside[0][:1], *inside[0][-1:]])


def _facets(Q: Floats, P: Floats, Z: Floats, colours: Floats, zorder: int) -> Poly3DCollection:
    """Made at once, where `plot_surface` would loop over them."""
    points = np.stack([Q, P, Z], axis=-1)
    corners = np.stack([points[:-1, :-1], points[:-1, 1:], points[1:, 1:], points[1:, :-1]], axis=2)
    return Poly3DCollection(
        corners.reshape(-1, 4, 3),
        facecolors=colours.reshape(-1, 4).copy(),
        linewidth=0,
        antialiased=False,
        rasterized=True,
        clip_on=False,
        zorder=zorder,
    )
