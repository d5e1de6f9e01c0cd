"""The polynomial series of Benichi and Furusawa. With s = n + 2m:

w[n, m] = (s + 1)/π · ⟨U_s(x/L) e^{−inθ}⟩
W(r, φ) = 1/L² · Σ_{n ≤ N} Σ_{m ≤ M} (2 − δ_n0) Re(w[n, m] e^{inφ}) R_s^n(r/L)
"""

from typing import Any, Self

import numpy as np
from scipy.ndimage import gaussian_filter1d

from homotomo.data.summary import Summary
from homotomo.maths.fock import laguerre_functions
from homotomo.maths.special import chebyshev_u, gauss_legendre, multiplicity, zernike
from homotomo.methods.estimate import Estimate
from homotomo.methods.series.disk import DiskPolynomial, radial_nodes
from homotomo.methods.series.moments import degrees, mean_variances, means, variance_harmonics
from homotomo.support.arrays import Complexes, Floats, frozen
from homotomo.support.cache import MEGABYTE, cached, cached_property
from homotomo.support.doubts import Doubt, Remedy, Severity
from homotomo.support.validation import real_number, true_or_false, whole_number

MIN_L, MAX_L = 0.1, 100.0
MAX_N = 100
MAX_M = 300
# Up to this many samples, or this share of them, may lie beyond L without distorting W.
_STRAY_SAMPLES, _STRAY_SHARE = 3, 1e-4


class Series(Estimate):
    """W as a sum of Zernike polynomials on the disk of radius L, to orders N and M.

    With `shrink`, coefficients with n ≥ 1 are scaled towards zero where noise dominates them.
    σ_W stays that of the plain series: the bias this adds is less than the noise it removes.
    """

    method = "series"
    title = "Polynomial series"
    linear = True

    def __init__(self, summary: Summary, L: float, N: int, M: int, shrink: bool = False) -> None:
        super().__init__(summary)
        self.L = real_number("L", L, MIN_L, MAX_L)
        self.N = whole_number("N", N, 0, MAX_N)
        self.M = whole_number("M", M, 0, MAX_M)
        self.shrink = true_or_false("shrink", shrink)
        self._norm = (degrees(self.N, self.M) + 1) / np.pi

    @property
    def settings(self) -> dict[str, Any]:
        return {"L": self.L, "N": self.N, "M": self.M, "shrink": self.shrink}

    @property
    def resolution(self) -> float:
        return 2 * (self.M + 1) / self.L

    def refit(self, summary: Summary) -> Self:
        return type(self)(summary, self.L, self.N, self.M, self.shrink)

    @cached_property
    def coefficients(self) -> Complexes:
        """w[n, m], shape (N + 1, M + 1)."""
        w = self._norm * means(self.summary, self.L, self.N, self.M)
        return frozen(w * _gains(np.abs(w) ** 2, self.coefficient_sigma**2) if self.shrink else w)

    @cached_property
    def coefficient_sigma(self) -> Floats:
        """The standard error of each coefficient, as a distance in the complex plane."""
        return frozen(self._norm * np.sqrt(mean_variances(self.summary, self.L, self.N, self.M)))

    @property
    def outside(self) -> int:
        """The number of samples with |x| > L. They add nothing to W, but count in J."""
        return self.summary.outside(self.L)

    @cached_property
    def origin_terms(self) -> Floats:
        x = self.summary.x / self.L
        even = chebyshev_u(2 * self.M, np.clip(x, -1, 1))[::2]
        weights = self._norm[0] * (-1) ** np.arange(self.M + 1) / self.L**2
        return np.where(np.abs(x) <= 1, weights @ even, 0)

    def partial_sums(self, q: float, p: float) -> tuple[Floats, Floats]:
        """W(q, p) and σ_W(q, p) for each radial order from 0 to M."""
        r, phi = np.hypot(q, p) / self.L, np.arctan2(p, q)
        N = self.N if r > 0 else 0  # no other harmonic reaches the origin
        radial = zernike(N, self.M, np.array([min(r, 1)])) * (r <= 1) / self.L**2
        kernels = self._norm[: N + 1, :, None] * radial * np.tri(self.M + 1).T
        waves = np.exp(1j * phi * np.arange(2 * N + 1))
        terms = (waves[: N + 1] * multiplicity(N)) @ (self.coefficients[: N + 1] * radial[..., 0])
        variance = waves @ variance_harmonics(self.summary, self.L, kernels)
        return np.cumsum(terms.real), _root(variance.real)

    def _doubts(self) -> tuple[Doubt, ...]:
        doubts, phases = [], self.summary.phases
        if outside := self.outside:
            found = f"{outside:,} of {self.summary.samples:,} samples lie outside L = {self.L:g}."
            reach, strays = (
                self.summary.reach,
                max(_STRAY_SAMPLES, _STRAY_SHARE * self.summary.samples),
            )
            if reach > self.L and outside > strays:
                found += " The disk cuts the state, which distorts W everywhere."
                remedy = Remedy(f"Raise L above {reach:.1f}, or leave it to the data", drop=("L",))
                doubts.append(self.doubt("disk-too-small", found, remedy))
            else:
                found += " They count in J but add nothing to W."
                doubts.append(self.doubt("samples-outside", found, severity=Severity.NOTED))
        if phases.max_order < self.N:
            effect = "are zero" if phases.kind == "invariant" else "are confused with lower ones"
            doubts.append(
                self.doubt(
                    "order-beyond-phases",
                    f"N = {self.N} is more than the phases support ({phases}): harmonics above "
                    f"N = {phases.max_order} {effect}.",
                    Remedy("Lower N", {"N": phases.max_order}),
                )
            )
        elif phases.max_order == 0 and phases.kind != "invariant":
            doubts.append(
                self.doubt(
                    "round-only",
                    "These phases support only N = 0, which draws a round state whatever the "
                    "true one.",
                )
            )
        return tuple(doubts)

    @cached_property
    def _polynomial(self) -> DiskPolynomial:
        radial = _radial_table(self.N, self.M, self.N + 2 * self.M)
        weighted = self.coefficients * multiplicity(self.N)[:, None] / self.L**2
        parts = np.stack([weighted.real, weighted.imag], axis=1) @ radial
        return DiskPolynomial(self.L, parts[:, 0] + 1j * parts[:, 1])

    @cached_property
    def _variance(self) -> DiskPolynomial:
        radial = _radial_table(self.N, self.M, 2 * (self.N + 2 * self.M))
        kernels = radial * (self._norm / self.L**2)[..., None]
        return DiskPolynomial(self.L, variance_harmonics(self.summary, self.L, kernels))

    def _wigner(self, q: Floats, p: Floats) -> Floats:
        return self._polynomial.at(q, p)

    def _sigma(self, q: Floats, p: Floats) -> Floats:
        return _root(self._variance.at(q, p))

    def _wigner_grid(self, axis: Floats) -> Floats:
        return self._polynomial.on_grid(axis)

    def _sigma_grid(self, axis: Floats) -> Floats:
        return _root(self._variance.on_grid(axis))

    def _density_matrix(self, dim: int) -> Complexes:
        """ρ[n, n + d] = 4π (−1)^n ∫ w_d(r) ℓ_n^d(2r²) r dr, with w_d the d-th harmonic of W."""
        frequency = 2 * (self.N + 2 * self.M) / self.L + 3 * np.sqrt(2 * dim + 1)
        r, dr = gauss_legendre(0, self.L, frequency)
        harmonics = self._polynomial.harmonics(r) / multiplicity(self.N)
        rho = np.zeros((dim, dim), np.complex128)
        for d in range(min(self.N + 1, dim)):
            n = np.arange(dim - d)
            overlap = laguerre_functions(d, n.size, 2 * r**2) @ (harmonics[:, d] * r * dr)
            rho[n, n + d] = 4 * np.pi * (-1) ** n * overlap
            rho[n + d, n] = rho[n, n + d].conj()
        return rho


@cached(32 * MEGABYTE)
def _radial_table(N: int, M: int, degree: int) -> Floats:
    return frozen(np.ascontiguousarray(zernike(N, M, radial_nodes(degree))))


def _gains(power: Floats, variance: Floats) -> Floats:
    """A cautious Wiener filter, from the power and variance of neighbouring radial orders."""
    smooth_power, smooth_variance = gaussian_filter1d([power, variance], 2, mode="nearest")
    gains = np.clip(1 - 1.5 * smooth_variance / np.maximum(smooth_power, 1e-300), 0, 1)
    weights = 1 / (degrees(len(power) - 1, power.shape[1] - 1) + 1)
    gains[np.sum(weights * (power - 2 * variance), axis=1) < 0] = 0
    gains[0] = 1
    return np.asarray(gains)


def _root(variance: Floats) -> Floats:
    return np.sqrt(np.maximum(variance, 0))
