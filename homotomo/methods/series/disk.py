"""Polynomials on a disk. The series and its variance are both of this kind."""

import numpy as np

from homotomo.maths.special import chebyshev_fit, chebyshev_nodes, chebyshev_t
from homotomo.support.arrays import Complexes, Floats, Indices, frozen
from homotomo.support.cache import MEGABYTE, cached

_BLOCK = 8192  # points at a time
_RIM = 1 + 1e-12  # a point on the rim is inside, however its radius was rounded


def radial_nodes(degree: int) -> Floats:
    """Radii in (0, 1) whose values fix a `DiskPolynomial` of this degree."""
    count = degree // 2 + 1
    return chebyshev_nodes(2 * count)[:count]


class DiskPolynomial:
    """f(r, φ) = Σ_n Re(f_n(r) e^{inφ}) for r ≤ radius, and 0 outside.

    Args:
        radius: the radius of the disk.
        harmonics: f_n at `radial_nodes` times the radius, shape (orders, nodes). Each f_n is a
            polynomial with the parity of n.
    """

    def __init__(self, radius: float, harmonics: Complexes) -> None:
        self._radius = radius
        parity = (-1) ** np.arange(len(harmonics))[:, None]
        diameter = np.concatenate([harmonics, parity * harmonics[:, ::-1]], axis=1)
        self._coefficients = chebyshev_fit(np.ascontiguousarray(diameter.T).view(np.float64), 0)
        self._orders = len(harmonics)

    def harmonics(self, r: Floats) -> Complexes:
        """f_n(r) for radii within the disk, shape (len(r), orders)."""
        basis = chebyshev_t(len(self._coefficients) - 1, r / self._radius)
        return (basis.T @ self._coefficients).view(np.complex128)

    def at(self, q: Floats, p: Floats) -> Floats:
        """f at points given as two flat arrays."""
        return self._images(q, p, np.ones((self._orders, 1), np.complex128), mirrored=False)[:, 0]

    def on_grid(self, axis: Floats) -> Floats:
        """f[p, q] on a centred square grid, from the radii of one eighth of it."""
        long, short, pixels = _octant(axis.size)
        quarter_turns = np.array([1, 1j, -1, -1j])[np.outer(range(self._orders), range(4)) % 4]
        images = self._images(axis[long], axis[short], quarter_turns, mirrored=True)
        return images.take(pixels)

    def _images(self, q: Floats, p: Floats, turns: Complexes, *, mirrored: bool) -> Floats:
        """f at φ + α for each column e^{inα} of `turns`; then, if mirrored, at −φ + α."""
        r = np.hypot(q, p)
        inside = np.flatnonzero(r <= self._radius * _RIM)
        values = np.zeros((r.size, turns.shape[1] * (1 + mirrored)))
        for start in range(0, inside.size, _BLOCK):
            part = inside[start : start + _BLOCK]
            radial = self.harmonics(r[part])
            direction = (q[part] + 1j * p[part]) / np.maximum(r[part], 1e-300)
            waves = np.vander(direction, self._orders, increasing=True)
            sides = (waves, waves.conj())[: 1 + mirrored]
            values[part] = np.hstack([((radial * side) @ turns).real for side in sides])
        return values


@cached(16 * MEGABYTE)
def _octant(points: int) -> tuple[Indices, Indices, Indices]:
    """Axis indices (q, p) of the points with 0 ≤ p ≤ q, and each pixel's place in their images."""
    long, short = (index + points // 2 for index in np.tril_indices(points - points // 2))
    pixels = np.empty((points, points), np.intp)
    for image in range(8):
        q, p = long, (short if image < 4 else points - 1 - short)
        for _ in range(image % 4):
            q, p = points - 1 - p, q
        pixels[p, q] = 8 * np.arange(long.size) + image
    return frozen(long), frozen(short), frozen(pixels)
