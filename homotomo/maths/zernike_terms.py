"""The building blocks of the series, for showing how it works."""

import numpy as np

from homotomo.maths.special import chebyshev_u, zernike
from homotomo.support.arrays import Floats


def zernike_term(n: int, m: int, axis: Floats) -> Floats:
    """R_{n+2m}^n(r) cos nφ on the unit disk and NaN outside it, indexed [p, q] on `axis`."""
    z = (axis + 1j * axis[:, None]).ravel()
    radii, place = np.unique(np.minimum(np.abs(z), 1), return_inverse=True)
    values = zernike(n, m, radii)[n, m, place] * np.cos(n * np.angle(z))
    return np.where(np.abs(z) <= 1, values, np.nan).reshape(axis.size, axis.size)


def zernike_projections(n: int, m: int, x: Floats, theta: Floats) -> Floats:
    """Its Radon transform 2/(s + 1) · √(1 − x²) U_s(x) cos nθ, indexed [x, θ], for |x| ≤ 1."""
    s = n + 2 * m
    return np.outer(2 / (s + 1) * np.sqrt(1 - x**2) * chebyshev_u(s, x)[s], np.cos(n * theta))
