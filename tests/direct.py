"""Slow per-sample sums, straight from the formulas, and data to try them on."""

import numpy as np
from scipy.special import eval_chebyu, eval_jacobi

from homotomo import Quadratures


def series_terms(data, L, N, M, q, p):
    r, phi = np.hypot(q, p) / L, np.arctan2(p, q)
    terms = np.zeros(len(data))
    if r > 1:
        return terms
    inside = np.abs(data.x) <= L
    u = np.array([eval_chebyu(s, data.x / L * inside) for s in range(N + 2 * M + 1)]) * inside
    m = np.arange(M + 1)
    for n in range(N + 1):
        radial = (-1) ** m * r**n * eval_jacobi(m, n, 0, 1 - 2 * r**2)
        weight = (2 - (n == 0)) * (n + 2 * m + 1) / (np.pi * L**2) * radial
        terms += np.cos(n * (phi - data.theta)) * (weight @ u[n + 2 * m])
    return terms


def backprojection_terms(data, kc, q, p):
    u = q * np.cos(data.theta) + p * np.sin(data.theta) - data.x
    return (np.cos(kc * u) + kc * u * np.sin(kc * u) - 1) / (2 * np.pi * u**2)


def mean_and_sigma(terms):
    return terms.mean(), terms.std() / np.sqrt(terms.size - 1)


def stratified_mean_and_sigma(terms, labels, shares):
    groups = [terms[labels == k] for k in range(len(shares))]
    mean = sum(a * g.mean() for a, g in zip(shares, groups, strict=True))
    variance = sum(a**2 * g.var(ddof=1) / g.size for a, g in zip(shares, groups, strict=True))
    return mean, np.sqrt(variance)


def gaussian_data(theta, seed=0, mean=(1.2, -0.6), variances=(0.2, 1.25), angle=0.4):
    """A displaced, squeezed, tilted Gaussian state: no mirror or swap leaves it alone."""
    centre = mean[0] * np.cos(theta) + mean[1] * np.sin(theta)
    spread = variances[0] * np.cos(theta - angle) ** 2 + variances[1] * np.sin(theta - angle) ** 2
    return Quadratures(np.random.default_rng(seed).normal(centre, np.sqrt(spread)), theta)


def gaussian_wigner(q, p, mean=(1.2, -0.6), variances=(0.2, 1.25), angle=0.4):
    z = (q - mean[0] + 1j * (p - mean[1])) * np.exp(-1j * angle)
    exponent = z.real**2 / variances[0] + z.imag**2 / variances[1]
    return np.exp(-exponent / 2) / (2 * np.pi * np.sqrt(np.prod(variances)))


def random_phases(J, seed=1, turn=2 * np.pi):
    return np.random.default_rng(seed).uniform(0, turn, J)
