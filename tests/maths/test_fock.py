import math

import numpy as np
import pytest
import qutip
from scipy.special import eval_genlaguerre, gammaln

from homotomo.maths import fock

AXIS = np.linspace(-6, 6, 41)


def lopsided(dim, seed=0):
    return qutip.rand_dm(dim, seed=seed).full()


@pytest.mark.parametrize(("n", "square"), [(50, 0.063344), (200, 0.031791)])
def test_hermite_functions_at_the_origin(n, square):
    assert fock.hermite_functions(n + 1, 0.0)[n] ** 2 == pytest.approx(square, abs=1e-6)


def test_hermite_functions_stay_orthonormal_where_the_first_underflows():
    x = np.arange(-60, 60, 0.04)
    psi = fock.hermite_functions(2 * fock.MAX_DIM, x)[::109]
    np.testing.assert_allclose(0.04 * psi @ psi.T, np.eye(len(psi)), atol=1e-10)


@pytest.mark.parametrize("d", [0, 1, 7, 60])
def test_laguerre_functions_match_their_formula(d):
    z, m = np.linspace(0, 300, 61), np.arange(101)[:, None]
    scale = np.exp((gammaln(m + 1) - gammaln(m + d + 1) - z) / 2)
    expected = scale * z ** (d / 2) * eval_genlaguerre(m, d, z)
    np.testing.assert_allclose(fock.laguerre_functions(d, 101, z), expected, atol=1e-11)


@pytest.mark.parametrize("dim", [2, 7, 40])
def test_wigner_matches_qutip_however_the_points_are_laid_out(dim):
    rho, p = lopsided(dim), AXIS[3:] + 0.1
    expected = qutip.wigner(qutip.Qobj(rho), AXIS, p)
    mesh = np.meshgrid(AXIS, p)
    for found in (
        fock.wigner(rho, AXIS[None, :], p[:, None]),
        fock.wigner(rho, AXIS[:, None], p).T,
        fock.wigner(rho, *mesh),
        fock.wigner(rho, mesh[0].ravel(), mesh[1].ravel()).reshape(expected.shape),
    ):
        np.testing.assert_allclose(found, expected, atol=1e-12)


def test_wigner_of_a_bright_coherent_state():
    rho = qutip.coherent_dm(120, 7, method="analytic").full()
    assert fock.wigner(rho, 9.899, 0) == pytest.approx(0.31831, abs=1e-5)


@pytest.mark.parametrize("n", [100, fock.MAX_DIM - 1])
def test_wigner_of_many_photons_is_a_laguerre_function(n):
    r = np.linspace(0, math.sqrt(2 * n) + 3, 200)
    expected = (-1) ** n / math.pi * fock.laguerre_functions(0, n + 1, 2 * r**2)[n]
    rho = np.diag(np.eye(n + 1, dtype=complex)[n])
    np.testing.assert_allclose(fock.wigner(rho, 0.6 * r, 0.8 * r), expected, atol=1e-10)


def test_marginal_is_the_projection_of_wigner():
    rho, theta, along = lopsided(6), 0.7, np.arange(-9, 9, 0.1)
    q = AXIS[:, None] * math.cos(theta) - along * math.sin(theta)
    p = AXIS[:, None] * math.sin(theta) + along * math.cos(theta)
    projected = 0.1 * fock.wigner(rho, q, p).sum(axis=1)
    np.testing.assert_allclose(fock.marginal(rho, AXIS, theta), projected, atol=1e-12)
    kets = fock.quadrature_kets(6, AXIS, np.full_like(AXIS, theta))
    np.testing.assert_allclose((kets.conj() * (rho @ kets)).sum(axis=0), projected, atol=1e-12)


def test_loss_is_a_beam_splitter():
    dim, loss = 6, 0.3
    rho = lopsided(dim)
    a, b = qutip.destroy(dim) & qutip.qeye(dim), qutip.qeye(dim) & qutip.destroy(dim)
    splitter = (math.asin(math.sqrt(loss)) * (a.dag() * b - a * b.dag())).expm()
    mixed = splitter * (qutip.Qobj(rho) & qutip.fock_dm(dim, 0)) * splitter.dag()
    np.testing.assert_allclose(fock.with_loss(rho, loss), mixed.ptrace(0).full(), atol=1e-12)


def test_total_loss_leaves_the_vacuum():
    np.testing.assert_allclose(fock.with_loss(lopsided(3), 1), np.diag([1, 0, 0]), atol=1e-14)
