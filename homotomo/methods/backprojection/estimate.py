"""Filtered back-projection with a hard cutoff k_c:

    W(q, p) = 1/2 · ⟨K(q cos θ + p sin θ − x)⟩,    K(u) = 1/π · ∫₀^{k_c} k cos(ku) dk

Written as that integral, W is a sum of plane waves whose amplitudes are the Fourier transforms of
the summary's rows. So is the mean of K², which gives σ_W.
"""

import math
from collections.abc import Callable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import j0

from homotomo.data.summary import Summary
from homotomo.maths.fock import laguerre_functions
from homotomo.maths.special import gauss_legendre
from homotomo.methods.backprojection.fourier import farthest, mean_waves, near_nodes, transforms
from homotomo.methods.backprojection.waves import SquarePolynomial, Waves
from homotomo.methods.estimate import Estimate, extent_holding
from homotomo.support.arrays import Complexes, Floats
from homotomo.support.cache import MEGABYTE, Cache, cached_property
from homotomo.support.doubts import Doubt, Severity
from homotomo.support.validation import InputError, real_number

MIN_KC, MAX_KC = 0.1, 40.0
_MAX_PHASE = 1000  # of k_c times the distance from the origin
_FEW_POINTS = 4  # up to this many, summing the waves is quicker than fitting a square

_Evaluate = Callable[[Waves], Floats]


def kernel(u: ArrayLike, kc: ArrayLike) -> Floats:
    """K(u) = (cos k_c u + k_c u sin k_c u − 1)/(π u²), in a form that holds at u = 0."""
    z = np.multiply(u, kc) / np.pi
    return np.asarray(np.square(kc) / np.pi * (np.sinc(z) - np.sinc(z / 2) ** 2 / 2))


def highest_kc(extent: float) -> float:
    """The highest k_c for which a map of ±extent can be computed."""
    return min(MAX_KC, max(math.floor(0.7 * _MAX_PHASE / extent), 1))  # corners lie √2 further


class BackProjection(Estimate):
    """W by the inverse Radon transform, keeping wave numbers up to `kc`."""

    method = "backprojection"
    title = "Back-projection"
    linear = True

    def __init__(self, summary: Summary, kc: float) -> None:
        super().__init__(summary)
        self.kc = real_number("kc", kc, MIN_KC, MAX_KC)
        self._squares = Cache(4 * MEGABYTE)

    @property
    def settings(self) -> dict[str, Any]:
        return {"kc": self.kc}

    @property
    def resolution(self) -> float:
        return self.kc

    def refit(self, summary: Summary) -> Self:
        return type(self)(summary, self.kc)

    @cached_property
    def origin_terms(self) -> Floats:
        terms, near = np.zeros(self.summary.x.size), near_nodes(self.summary)
        terms[near] = kernel(self.summary.x[near], self.kc) / 2
        return terms

    @property
    def streak_radius(self) -> float:
        """K phases take harmonic 2K for harmonic 0, and it first appears at r = 2K/k_c."""
        phases = self.summary.phases
        return math.inf if phases.kind == "invariant" else 2 * (phases.max_order + 1) / self.kc

    def _doubts(self) -> tuple[Doubt, ...]:
        if self.streak_radius >= self.summary.reach:
            return ()
        return (
            self.doubt(
                "streaks",
                f"With {self.summary.phases}, back-projection can show streaks beyond a radius of "
                f"about {self.streak_radius:.1f} that σ_W does not cover.",
                severity=Severity.NOTED,  # `assess` says when they are large enough to matter
            ),
        )

    def _wigner(self, q: Floats, p: Floats) -> Floats:
        if q.size <= _FEW_POINTS:
            return self._mean(lambda waves: waves.at(q, p), float(np.hypot(q, p).max()))
        return self._square(q, p, variance=False).at(q, p)

    def _sigma(self, q: Floats, p: Floats) -> Floats:
        if self.summary.phases.kind == "invariant":
            variance = self._radial_variance(np.hypot(q, p))
        elif q.size <= _FEW_POINTS:
            variance = self._variance(lambda waves: waves.at(q, p), float(np.hypot(q, p).max()))
        else:
            variance = self._square(q, p, variance=True).at(q, p)
        return np.sqrt(np.maximum(variance, 0))

    def _wigner_grid(self, axis: Floats) -> Floats:
        return self._square(axis, axis, variance=False).on_grid(axis)

    def _sigma_grid(self, axis: Floats) -> Floats:
        if self.summary.phases.kind == "invariant":
            return super()._sigma_grid(axis)
        return np.sqrt(np.maximum(self._square(axis, axis, variance=True).on_grid(axis), 0))

    def _square(self, q: Floats, p: Floats, *, variance: bool) -> SquarePolynomial:
        """W or its variance on a square that holds the points. A map and its cuts share one."""
        extent = extent_holding(max(np.abs(q).max(), np.abs(p).max()) - 1e-9)
        radius = self._checked(extent * math.sqrt(2))
        quantity = self._variance if variance else self._mean

        def evaluate(half_axis: Floats) -> Floats:
            return quantity(lambda waves: waves.on_square(half_axis), radius)

        return self._squares.get(
            (extent, variance), lambda: SquarePolynomial(evaluate, extent, self.kc * (1 + variance))
        )

    def _checked(self, radius: float) -> float:
        if self.kc * radius > _MAX_PHASE:
            raise InputError(
                f"Back-projection at kc = {self.kc:g} reaches {_MAX_PHASE / self.kc:.0f} from the "
                f"origin, not {radius:.0f}. Lower kc, or look at a smaller region."
            )
        return radius

    def _rule(self, start: float, radius: float) -> tuple[Floats, Floats]:
        """Nodes and weights in k from `start` to `start` + k_c, for points within `radius`."""
        frequency = self._checked(radius) + farthest(self.summary)
        return gauss_legendre(start, start + self.kc, frequency)

    def _row_amplitudes(self, radius: float) -> tuple[Floats, Complexes]:
        k, dk = self._rule(0, radius)
        return k, transforms(self.summary, k) * (k * dk / (2 * np.pi))

    def _mean(self, evaluate: _Evaluate, radius: float) -> Floats:
        phases = self.summary.phases
        k, amplitudes = self._row_amplitudes(radius)
        return evaluate(mean_waves(phases, k, amplitudes * phases.weights[:, None], radius))

    def _variance(self, evaluate: _Evaluate, radius: float) -> Floats:
        phases, kc = self.summary.phases, self.kc
        # The spectrum of K² is the autocorrelation of |k|: one cubic below k_c, another above.
        (low, d_low), (high, d_high) = self._rule(0, radius), self._rule(kc, radius)
        below = (2 * kc**3 / 3 - low * kc**2 + low**3 / 2) * d_low
        above = (high * kc**2 - 2 * kc**3 / 3 - high**3 / 6) * d_high
        spectra = np.hstack(
            [transforms(self.summary, low) * below, transforms(self.summary, high) * above]
        )
        spectra *= phases.square_weights[:, None] / (8 * np.pi**2)
        variance = evaluate(mean_waves(phases, np.concatenate([low, high]), spectra, radius))

        if phases.sizes.size == 1:
            return np.asarray(variance - phases.mean_factors[0] * self._mean(evaluate, radius) ** 2)
        k, amplitudes = self._row_amplitudes(radius)
        amplitudes *= phases.weights[:, None]
        for stratum, factor in enumerate(phases.mean_factors):
            rows = phases.strata == stratum
            variance -= factor * evaluate(Waves(phases.angles[rows], k, amplitudes[rows])) ** 2
        return variance

    def _radial_variance(self, r: Floats) -> Floats:
        """For a phase-invariant state, whose term is K averaged over θ: Σ_k J₀(kr) cos(kx)."""
        k, dk = self._rule(0, float(r.max()))
        near, J = near_nodes(self.summary), self.summary.samples
        cosines = np.cos(np.outer(k, self.summary.x[near])) * (k * dk / (2 * np.pi))[:, None]
        weighted = cosines * self.summary.totals[near] / J
        covariance = weighted @ cosines.T - np.outer(weighted.sum(axis=1), weighted.sum(axis=1))
        radii, place = np.unique(r, return_inverse=True)
        bessel = j0(np.outer(radii, k))
        return np.asarray(np.sum(bessel @ covariance * bessel, axis=1)[place] / (J - 1))

    def _density_matrix(self, dim: int) -> Complexes:
        """ρ[n + d, n] = ∫₀^{k_c} i^d ℓ_n^d(k²/2) ⟨e^{idθ − ikx}⟩ k dk, over a whole turn of θ."""
        phases = self.summary.phases
        k, dk = gauss_legendre(0, self.kc, farthest(self.summary) + 2 * math.sqrt(2 * dim + 1))
        rows = transforms(self.summary, k) * (k * dk)
        waves = phases.waves(dim - 1).conj() * phases.weights
        rho = np.zeros((dim, dim), np.complex128)
        for d in range(dim):
            n = np.arange(dim - d)
            harmonic = waves[d] @ (1j * rows.imag if d % 2 else rows.real)
            rho[n + d, n] = 1j ** (d % 4) * (laguerre_functions(d, n.size, k**2 / 2) @ harmonic)
            rho[n, n + d] = rho[n + d, n].conj()
        return rho
