"""A fit of θ to a whole record with given sweeps, and what it is worth."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from homotomo.support.arrays import Floats
from homotomo.traces.scan.fit import Fit, fitted, steady_loss
from homotomo.traces.scan.search import Wave, strongest_wave
from homotomo.traces.scan.sweeps import Blocks, Sweeps

LEAST_EVIDENCE = 30.0  # of a scan; vacuum and thermal light stay below it
_BLOCKS_A_TURN, _FEWEST_BLOCKS = 100, 128  # θ then moves by 0.02 rad rms within a block
_STRETCHES = 6  # to each term of θ: short enough to show the drift that the terms miss


@dataclass(frozen=True, eq=False)
class Track:
    """The samples, their sweeps, and the fit of θ to all of them."""

    x: Floats
    sweeps: Sweeps
    wave: Wave
    blocks: Blocks
    fit: Fit

    @classmethod
    def of(cls, x: Floats, sweeps: Sweeps) -> Self:
        wave = strongest_wave(x, sweeps)
        wanted = max(_BLOCKS_A_TURN * wave.cycles / wave.order, _FEWEST_BLOCKS)
        blocks = Blocks.of(x, sweeps, int(max(min(wanted, sweeps.longest // 8), 8)))
        return cls(x, sweeps, wave, blocks, fitted(blocks, wave))

    @cached_property
    def theta(self) -> Floats:
        """The phase of each sample, from a fit that has seen it."""
        return self.sweeps.along(self.fit.theta)

    @property
    def period(self) -> float:
        """The shift of θ that changes nothing."""
        return 2 * np.pi if self.fit.displaced else np.pi

    @property
    def evidence(self) -> float:
        """2 Δln L over a constant mean and variance, less 4 for each term of θ."""
        gain = steady_loss(self.blocks) - self.fit.loss
        return 2 * gain / _tail_weight(self.x - self.x.mean()) - 4 * self.fit.terms

    @cached_property
    def residuals(self) -> Floats:
        """Each sample less its mean, in units of its standard deviation."""
        moments = self.fit.moments
        return np.asarray((self.x - moments.mean(self.theta)) / moments.variance(self.theta) ** 0.5)

    @property
    def cycles(self) -> float:
        """How many cycles of its wave the longest sweep covers."""
        spans = [np.ptp(t[n > 0]) for t, n in zip(self.fit.theta, self.blocks.n, strict=True)]
        return float(max(spans) * self.wave.order / (2 * np.pi))

    def cross_fitted(self) -> tuple[Floats, float]:
        """The phases, with each sample left out of the fit that gives its own, and their error.

        A fit bends θ to its own samples' noise, which would pass for squeezing. The error is rms.
        """
        size = self.blocks.n.shape[1]
        halves = [Blocks.of(self.x, self.sweeps, size, slice(first, None, 2)) for first in (0, 1)]
        fits = [fitted(blocks, self.wave, self.fit.displaced) for blocks in reversed(halves)]
        even, odd = map(self._conventional, fits)
        apart = np.sum((even - odd) * self.blocks.n, axis=1) / self.blocks.n.sum(axis=1)
        odd += self.period * np.rint(apart / self.period)[:, None]
        theta = self.sweeps.along(even)
        theta[1::2] = self.sweeps.along(odd)[1::2]
        # The two fits differ by their noise, but share the drift that both failed to follow.
        noise = np.average((even - odd) ** 2, weights=self.blocks.n) / 2
        held_out = np.mean([self._misfit(*each) for each in zip(fits, halves, strict=True)])
        resolved = np.mean([fit.resolution(b) for fit, b in zip(fits, halves, strict=True)])
        return theta, float(np.sqrt(max(noise, held_out, resolved)))

    def _conventional(self, fit: Fit) -> Floats:
        """θ with the displacement, or else the least variance, at 0, and its sweeps joined up."""
        (_, A, B), (_, b, c) = fit.moments.means, fit.moments.variances
        theta = fit.theta - (np.arctan2(B, A) if fit.displaced else np.arctan2(-c, -b) / 2)
        theta[1:] += self.period * np.cumsum(np.rint(self.gaps(theta) / self.period))[:, None]
        return np.asarray(theta)

    def gaps(self, theta: Floats) -> Floats:
        """θ of each sweep less that of the next: where a triangle turns, or else on average."""
        if self.sweeps.triangle:
            at = self.sweeps.position[self.sweeps.breaks] * theta.shape[1]
            turn = np.clip(at.astype(np.intp), 0, theta.shape[1] - 1)
            return np.asarray(-np.diff(theta, axis=0)[np.arange(turn.size), turn])
        shared = self.blocks.n[:-1] * self.blocks.n[1:] + 1e-9
        return np.asarray(np.average(-np.diff(theta, axis=0), axis=1, weights=shared))

    def _misfit(self, fit: Fit, unseen: Blocks) -> float:
        """The variance of θ about a fit, from scores that exceed their Fisher information."""
        size = unseen.n.shape[1]
        stretches = _STRETCHES * max(fit.terms, 16) / self.sweeps.count
        starts = np.arange(0, size, max(int(size / stretches), 1))
        score, information = (
            np.add.reduceat(each, starts, axis=1) for each in fit.moments.scores(unseen, fit.theta)
        )
        scatter = _tail_weight(self.residuals) * information.sum()
        return float((np.sum(score**2) - scatter) / np.sum(information**2))


def _tail_weight(centred: Floats) -> float:
    """How much more than for a Gaussian the variance of a block scatters; 1 at least."""
    squares = centred**2
    return float(max(1, (np.mean(squares**2) / np.mean(squares) ** 2 - 1) / 2))
