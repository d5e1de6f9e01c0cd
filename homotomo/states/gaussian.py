"""States whose Wigner function is a Gaussian."""

import math
from typing import NamedTuple

import numpy as np

from homotomo.states.base import Sampler, State
from homotomo.support.arrays import Complexes, Floats

# One Gaussian sample in 10⁵ lies further from the mean than this many standard deviations.
REACH_IN_SIGMAS = 4.42


class Gaussian(NamedTuple):
    """A Gaussian Wigner function with its axes along q and p. The default is the vacuum."""

    var_q: float = 0.5
    var_p: float = 0.5
    q: float = 0.0
    p: float = 0.0

    @classmethod
    def squeezed(cls, decibels: float) -> "Gaussian":
        """The vacuum with the variance of q lowered, and that of p raised, by `decibels`."""
        ratio = 10 ** (decibels / 10)
        return cls(0.5 / ratio, 0.5 * ratio)

    def with_loss(self, loss: float) -> "Gaussian":
        """This Gaussian mixed with the fraction `loss` of vacuum."""
        kept = 1 - loss
        return Gaussian(
            kept * self.var_q + loss / 2,
            kept * self.var_p + loss / 2,
            math.sqrt(kept) * self.q,
            math.sqrt(kept) * self.p,
        )

    @property
    def widest(self) -> float:
        """The largest standard deviation at any phase."""
        return math.sqrt(max(self.var_q, self.var_p))

    def wigner(self, q: Floats, p: Floats) -> Floats:
        """W at broadcast points."""
        return normal_density(q - self.q, self.var_q) * normal_density(p - self.p, self.var_p)

    def mean(self, theta: Floats) -> Floats | float:
        """The mean of x at each phase."""
        if self.q == self.p == 0:
            return 0.0
        return np.asarray(math.hypot(self.q, self.p) * np.cos(theta - math.atan2(self.p, self.q)))

    def variance(self, theta: Floats) -> Floats:
        """The variance of x at each phase."""
        if self.var_q == self.var_p:
            return np.full_like(theta, self.var_q)
        return np.asarray(self.var_q + (self.var_p - self.var_q) * np.sin(theta) ** 2)

    def matrix(self, dim: int) -> Complexes:
        """⟨m|ρ|n⟩ for m, n < dim, by recurrence.

        Σ ρ[m,n] uᵐ vⁿ/√(m! n!) is the Husimi function times e^{uv}, which is
        ρ[0,0] exp(pair (u² + v²)/2 + cross uv + shift u + shift* v).
        """
        inverse_q, inverse_p = 1 / (self.var_q + 0.5), 1 / (self.var_p + 0.5)
        pair, cross = (inverse_p - inverse_q) / 2, 1 - (inverse_q + inverse_p) / 2
        shift = complex(self.q * inverse_q, self.p * inverse_p) / math.sqrt(2)
        root = np.sqrt(np.arange(dim))
        rho = np.zeros((dim, dim), dtype=np.complex128)
        exponent = -(self.q**2 * inverse_q + self.p**2 * inverse_p) / 2
        rho[0, 0] = math.sqrt(inverse_q * inverse_p) * math.exp(exponent)
        for n in range(dim - 1):
            step = shift.conjugate() * rho[0, n] + pair * root[n] * rho[0, n - 1]
            rho[0, n + 1] = step / root[n + 1]
        for m in range(dim - 1):
            row = shift * rho[m] + pair * root[m] * rho[m - 1]
            row[1:] += cross * root[1:] * rho[m, :-1]
            rho[m + 1] = row / root[m + 1]
        return rho


def normal_density(x: Floats, variance: Floats | float) -> Floats:
    """The density of a normal distribution centred on zero."""
    return np.asarray(np.exp(-0.5 * x**2 / variance) / np.sqrt(2 * math.pi * variance))


class GaussianState(State):
    """A state given by `_ideal`, its Gaussian before loss. Everything follows in closed form."""

    def _ideal(self) -> Gaussian:
        raise NotImplementedError

    @property
    def _gaussian(self) -> Gaussian:
        return self._ideal().with_loss(self.loss)

    @property
    def reach(self) -> float:
        gaussian = self._gaussian
        return math.hypot(gaussian.q, gaussian.p) + REACH_IN_SIGMAS * gaussian.widest

    @property
    def _highest_harmonic(self) -> float:
        gaussian = self._gaussian
        is_round = gaussian.var_q == gaussian.var_p and gaussian.q == gaussian.p == 0
        return 0 if is_round else super()._highest_harmonic

    def _wigner(self, q: Floats, p: Floats) -> Floats:
        return self._gaussian.wigner(q, p)

    def _marginal(self, x: Floats, theta: Floats) -> Floats:
        return normal_density(x - self._gaussian.mean(theta), self._gaussian.variance(theta))

    def _matrix(self, dim: int) -> Complexes:
        return self._gaussian.matrix(dim)

    def _sampler(self) -> Sampler:
        gaussian = self._gaussian

        def draw(theta: Floats, rng: np.random.Generator) -> Floats:
            spread = np.sqrt(gaussian.variance(theta))
            return gaussian.mean(theta) + spread * rng.standard_normal(theta.size)

        return draw
