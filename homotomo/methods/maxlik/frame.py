"""The displaced and squeezed frame in which a state takes the fewest photons.

With z = z₀ + S z′ and u = (cos θ, sin θ), a sample becomes x′ = (x − u·z₀)/|Su| at θ′ = arg Su.
"""

import cmath
import dataclasses
import math
from typing import NamedTuple, Self

import numpy as np

from homotomo.data.summary import Summary
from homotomo.support.arrays import Complexes, Floats

_SIGNIFICANT = 14  # χ² on two degrees of freedom that noise exceeds once in a thousand sets
_REWEIGHTINGS = 4  # the weights come from the variances being fitted, and settle in three
_NODE = 1 / 300  # as fine as the summary's own bins


class Frame(NamedTuple):
    """D(alpha) exp[(zeta a†² − zeta* a²)/2] takes a state from the frame to the lab."""

    alpha: complex = 0j
    zeta: complex = 0j

    @classmethod
    def fitted(cls, summary: Summary, efficiency: float, limit: float) -> Self:
        """The frame of the mean and covariance of the samples, each only if it is significant.

        Loss commutes with a displacement but not with squeezing, so with an `efficiency` below 1
        the frame is only displaced.
        """
        if summary.phases.kind == "invariant":
            return cls()
        inside, angles = np.abs(summary.x) <= limit, summary.phases.angles
        sums = summary.counts[:, inside] @ np.vander(summary.x[inside], 5, increasing=True)
        sizes, powers = sums[:, 0], (sums / np.maximum(sums[:, :1], 1e-300)).T
        first = np.column_stack([np.cos(angles), np.sin(angles)])
        second = np.column_stack([np.ones_like(angles), np.cos(2 * angles), np.sin(2 * angles)])
        variances, squeezes = np.ones_like(angles), int(np.count_nonzero(sizes)) >= len(second.T)
        for _ in range(_REWEIGHTINGS):
            centre, centre_chi_square = _least_squares(first, powers[1], sizes / variances)
            mean = first @ centre
            squares = powers[2] - 2 * mean * powers[1] + mean**2
            (level, *skew), skew_chi_square = _least_squares(second, squares, sizes / variances**2)
            if not math.hypot(*skew) < level:
                squeezes = False
                break
            variances = second @ (level, *skew)
        alpha = complex(*centre) / math.sqrt(2 * efficiency) * (centre_chi_square > _SIGNIFICANT)
        fourth = sum(math.comb(4, k) * powers[k] * (-mean) ** (4 - k) for k in range(5))
        scatter = np.average(fourth / variances**2, weights=sizes) - 1  # of x² over its mean
        if not squeezes or efficiency < 1 or not skew_chi_square > _SIGNIFICANT * scatter > 0:
            return cls(alpha)
        size, angle = cmath.polar(complex(*skew) / level)
        return cls(alpha, cmath.rect(math.atanh(size) / 2, angle))

    def summary(self, lab: Summary, efficiency: float, limit: float) -> Summary:
        """The samples with |x| ≤ `limit`, as seen in this frame."""
        u, (size, angle) = np.exp(1j * lab.phases.angles), cmath.polar(self.zeta)
        stretched = math.cosh(size) * u + cmath.rect(math.sinh(size), angle) * u.conj()
        means = math.sqrt(2 * efficiency) * (self.alpha * u.conj()).real
        rows, nodes = np.nonzero(lab.counts * (np.abs(lab.x) <= limit))
        steps = np.rint((lab.x[nodes] - means[rows]) / np.abs(stretched)[rows] / _NODE)
        x, columns = np.unique(steps, return_inverse=True)
        summed = np.bincount(rows * x.size + columns, lab.counts[rows, nodes], u.size * x.size)
        angles = lab.phases.angles + np.angle(stretched / u)
        counts = summed.reshape(u.size, x.size).astype(np.float64)
        sizes = lab.phases.membership @ counts.sum(axis=1)
        phases = dataclasses.replace(lab.phases, angles=angles, step=0.0, sizes=sizes)
        return Summary(_NODE * x, counts, phases, efficiency=lab.efficiency)

    def unitary(self, dim: int) -> Complexes:
        """U with ρ_lab = UρU†, for states that stay well below dimension `dim`."""
        a = np.diag(np.sqrt(np.arange(1, dim)), 1)
        return _exponential(self.alpha * a.T) @ _exponential(self.zeta / 2 * (a.T @ a.T))

    def following(self, rho: Complexes, other: Complexes) -> "Frame":
        """The small frame that gives `rho` the moments of `other`, of those that this one sets."""
        (photons, mean, square), (_, other_mean, other_square) = moments(rho), moments(other)
        skew = other_square - other_mean**2 - (square - mean**2)
        alpha, zeta = other_mean - mean, skew / (2 * (photons - abs(mean) ** 2) + 1)
        return Frame(alpha * bool(self.alpha), zeta * bool(self.zeta))


def _least_squares(design: Floats, values: Floats, weights: Floats) -> tuple[Floats, float]:
    """The coefficients, and the χ² of the last two against zero."""
    covariance = np.linalg.pinv(design.T @ (design * weights[:, None]))
    found = covariance @ design.T @ (weights * values)
    return found, float(found[-2:] @ np.linalg.pinv(covariance[-2:, -2:]) @ found[-2:])


def _exponential(raising: Complexes) -> Complexes:
    """exp(M − M†)."""
    if not raising.any():
        return np.eye(len(raising), dtype=np.complex128)
    values, vectors = np.linalg.eigh(1j * (raising - raising.conj().T))
    return np.asarray((vectors * np.exp(-1j * values)) @ vectors.conj().T)


def moments(rho: Complexes) -> tuple[float, complex, complex]:
    """⟨n⟩, ⟨a⟩ and ⟨a²⟩."""
    n = np.arange(len(rho))
    mean = complex(np.sqrt(n[1:]) @ rho.diagonal(-1))
    square = complex(np.sqrt(n[2:] * n[1:-1]) @ rho.diagonal(-2))
    return float(n @ rho.diagonal().real), mean, square
