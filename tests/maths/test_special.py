import math
from fractions import Fraction

import numpy as np
import pytest

from homotomo.maths.special import chebyshev_t, chebyshev_u, gauss_legendre, zernike


@pytest.mark.parametrize(("n", "m"), [(0, 0), (0, 1), (3, 2), (8, 30), (40, 100)])
def test_zernike_matches_the_factorial_sum_in_exact_arithmetic(n, m):
    r, f = Fraction(7, 8), math.factorial
    exact = sum(
        (-1) ** k
        * Fraction(f(n + 2 * m - k), f(k) * f(n + m - k) * f(m - k))
        * r ** (n + 2 * (m - k))
        for k in range(m + 1)
    )
    assert zernike(n, m, np.array([7 / 8]))[n, m, 0] == pytest.approx(float(exact), abs=1e-13)


@pytest.mark.parametrize("degree", [0, 1, 2, 7, 33, 1400])
def test_chebyshev_tables_match_their_trigonometric_forms(degree):
    angle, s = np.linspace(0.002, 3.14, 500), np.arange(degree + 1)[:, None]
    assert chebyshev_t(degree, np.cos(angle)) == pytest.approx(np.cos(s * angle), abs=1e-9)
    sines = chebyshev_u(degree, np.cos(angle)) * np.sin(angle)
    assert sines == pytest.approx(np.sin((s + 1) * angle), abs=1e-9)


@pytest.mark.parametrize("frequency", [0.5, 10, 300])
def test_quadrature_resolves_its_frequency(frequency):
    t, dt = gauss_legendre(1, 4, frequency)
    exact = (np.sin(4 * frequency) - np.sin(frequency)) / frequency
    assert np.cos(frequency * t) @ dt == pytest.approx(exact, abs=1e-6)
