"""Paths through phase space along which W is plotted and exported."""

import math
from typing import NamedTuple

import numpy as np

from homotomo.methods.estimate import centred_axis
from homotomo.support.arrays import Floats


class Cut(NamedTuple):
    """Points along a path, each array of shape (points,).

    Attributes:
        coordinate: the signed radius along a radial cut, or the angle in radians round a circle.
        q, p: where the points lie.
    """

    coordinate: Floats
    q: Floats
    p: Floats


def radial_cut(q: float, p: float, extent: float, points: int = 401) -> Cut:
    """The whole diameter through (q, p), from −extent to extent, positive towards that point.

    Through the origin itself it is the q axis.
    """
    r, radius = centred_axis(extent, points), math.hypot(q, p)
    cos, sin = (q / radius, p / radius) if radius else (1.0, 0.0)
    return Cut(r, r * cos, r * sin)


def circular_cut(q: float, p: float, points: int = 361) -> Cut:
    """The circle about the origin through (q, p), anticlockwise from the q axis, from 0 to 2π."""
    phi, radius = np.linspace(0, 2 * math.pi, points), math.hypot(q, p)
    return Cut(phi, radius * np.cos(phi), radius * np.sin(phi))
