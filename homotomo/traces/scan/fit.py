"""θ along each sweep, by the Gaussian likelihood of what holds for every state:

mean = m + A cos θ + B sin θ,   variance = a + b cos 2θ + c sin 2θ.

θ gains freedom in steps, each fitted by Fisher scoring from the one before. It serves for states
that are far from Gaussian too, since only their first two moments are used.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from homotomo.data import harmonics
from homotomo.support.arrays import Floats
from homotomo.traces.scan.search import Wave
from homotomo.traces.scan.sweeps import Blocks

_SHARED_TERMS = (3, 4, 6, 9)  # the piezo's own curve, the same in every second sweep
_OWN_TERMS = (2, 3, 4, 6, 9, 13, 19, 28, 42, 63)  # each sweep's drift
_PATIENCE = 3  # steps of freedom tried past the best
_ROUNDS, _SETTLED = 12, 0.2  # scoring stops once the log likelihood gains less than this
_COST = 2.0  # what a term must add to the log likelihood; chance gives 1/2
_TERMS_A_CYCLE = 0.75  # the freedom that a start which follows the wave has already used
_DAMPING = 4.0  # a prior of half a radian on each step, for terms that a partial sweep leaves free
_DISPLACED = 8.0  # power of the mean's wave in each sweep that tells θ from θ + π; noise gives 1
_DEEPEST = 0.999  # of the variance's swing, so that it stays positive


@dataclass(frozen=True, eq=False)
class Moments:
    """(m, A, B) and (a, b, c)."""

    means: Floats
    variances: Floats

    def mean(self, theta: Floats) -> Floats:
        return _harmonic(self.means, theta)

    def variance(self, theta: Floats) -> Floats:
        return _harmonic(self.variances, 2 * theta)

    def losses(self, blocks: Blocks, theta: Floats) -> Floats:
        """−ln L of each block, up to a constant."""
        variance = self.variance(theta)
        return (blocks.n * np.log(variance) + blocks.scatter(self.mean(theta)) / variance) / 2

    def scores(self, blocks: Blocks, theta: Floats) -> tuple[Floats, Floats]:
        """d ln L/dθ of each block, and its Fisher information."""
        mean, variance = self.mean(theta), self.variance(theta)
        slope = self.mean(theta + np.pi / 2) - self.means[0]
        swell = 2 * (self.variance(theta + np.pi / 4) - self.variances[0]) / variance
        score = slope * (blocks.sums - blocks.n * mean) / variance
        score += swell * (blocks.scatter(mean) / variance - blocks.n) / 2
        return score, blocks.n * (slope**2 / variance + swell**2 / 2)


@dataclass(frozen=True, eq=False)
class Fit:
    """θ on the grid of (sweeps, blocks), with −ln L and the number of terms that θ took."""

    theta: Floats
    moments: Moments
    displaced: bool
    loss: float
    terms: float

    @property
    def cost(self) -> float:
        return self.loss + _COST * self.terms

    def resolution(self, blocks: Blocks) -> float:
        """The variance of θ to expect of a fit with this many terms, if the phase drifts.

        Each term brings a noise of 1/information, and the last one kept was worth 2 × `_COST`
        of that. A random walk's terms fall as 1/k², so those left out sum to k times the last.
        """
        information = self.moments.scores(blocks, self.theta)[1].sum()
        return float((1 + 2 * _COST) * self.terms / information)


def fitted(blocks: Blocks, wave: Wave, displaced: bool | None = None) -> Fit:
    """The best fit from `wave`. Whether the state is `displaced` is found out if not given."""
    fit = _grown(blocks, wave.phases(blocks), wave.order, displaced)
    if not wave.can_slip:
        return fit
    bent = _grown(blocks, wave.phases(blocks, follow=True), wave.order, displaced)
    spent = _TERMS_A_CYCLE * wave.cycles * np.mean(blocks.n > 0) * len(blocks.n)
    return min(fit, replace(bent, terms=bent.terms + spent), key=lambda each: each.cost)


def fit_at(blocks: Blocks, theta: Floats, displaced: bool, terms: float = 0) -> Fit:
    """The moments that go with given phases."""
    moments = None
    for _ in range(3):
        moments = _moments(blocks, theta, displaced, moments)
    assert moments is not None
    return Fit(theta, moments, displaced, float(moments.losses(blocks, theta).sum()), terms)


def steady_loss(blocks: Blocks) -> float:
    """−ln L with a constant mean and variance."""
    total = blocks.n.sum()
    return float(total * (np.log(blocks.scatter(blocks.sums.sum() / total).sum() / total) + 1) / 2)


def _grown(blocks: Blocks, theta: Floats, order: int, displaced: bool | None) -> Fit:
    if order == 2 and displaced is not False:
        flipped, power = _flipped_to_agree(blocks, theta)
        displaced = displaced or power > _DISPLACED
        theta = flipped if displaced else theta
    count, sweeps = len(theta), float(np.mean(blocks.n > 0)) * len(theta)
    fit = fit_at(blocks, theta, order == 1 or bool(displaced))
    if count > 2:
        steps = [(terms, True, count + 2.0 * (terms - 1)) for terms in _SHARED_TERMS]
        fit = _best_of(blocks, fit, steps)
        steps = [(terms, False, fit.terms + sweeps * (terms - 1)) for terms in _OWN_TERMS]
        return min(fit, _best_of(blocks, fit, steps), key=lambda each: each.cost)
    return _best_of(blocks, fit, [(t, False, count + sweeps * (t - 1)) for t in _OWN_TERMS[1:]])


def _flipped_to_agree(blocks: Blocks, theta: Floats) -> tuple[Floats, float]:
    """θ with π added to the sweeps whose mean says so, and the power that it says so with."""
    waves = np.sum(blocks.swings(1) * np.exp(-1j * theta), axis=1)
    along = (waves * np.exp(-0.5j * np.angle(np.sum(waves**2)))).real
    return theta + np.pi * (along < 0)[:, None], float(np.sum(along**2) / blocks.n.sum())


def _best_of(blocks: Blocks, fit: Fit, steps: list[tuple[int, bool, float]]) -> Fit:
    fits: list[Fit] = []
    for terms, shared, in_all in steps:
        if fits and terms > blocks.n.shape[1] // 4:
            break
        for _ in range(_ROUNDS):
            before, fit = fit.loss, _stepped(blocks, fit, terms, shared)
            fit = _stepped(blocks, fit, 1, False) if shared else fit
            if before - fit.loss < _SETTLED:
                break
        fits.append(replace(fit, terms=in_all))
        if len(fits) - np.argmin([each.cost for each in fits]) > _PATIENCE:
            break
    return min(fits, key=lambda each: each.cost)


def _stepped(blocks: Blocks, fit: Fit, terms: int, shared: bool) -> Fit:
    """One step of Fisher scoring, halved for each sweep that it does not help."""
    basis = _basis(fit.theta.shape[1], terms)
    score, information = fit.moments.scores(blocks, fit.theta)
    pooled = _by_direction if shared else np.asarray
    curvature = (basis.T * pooled(information)[:, None]) @ basis + _DAMPING * np.eye(terms)
    step = np.linalg.solve(curvature, (pooled(score) @ basis)[..., None])[..., 0] @ basis.T
    before = pooled(fit.moments.losses(blocks, fit.theta).sum(axis=1))
    for share in (0.5, 0.25, 0.25, 0.0):
        worse = pooled(fit.moments.losses(blocks, fit.theta + step).sum(axis=1)) > before
        if not worse.any():
            break
        step[worse] *= share
    theta = fit.theta + step
    moments = _moments(blocks, theta, fit.displaced, fit.moments)
    return replace(fit, theta=theta, moments=moments, loss=moments.losses(blocks, theta).sum())


def _by_direction(values: Floats) -> Floats:
    """For each sweep, the sum over all that are even or odd with it."""
    return np.array([values[::2].sum(axis=0), values[1::2].sum(axis=0)])[np.arange(len(values)) % 2]


@lru_cache(maxsize=32)
def _basis(size: int, terms: int) -> Floats:
    """A parabola, then cosines, which suit a random walk. Orthogonal, each with an rms of 1."""
    u = (np.arange(size) + 0.5) / size
    columns = [u**0, u, u**2, *(np.cos(np.pi * k * u) for k in range(1, terms - 2))]
    return np.asarray(np.linalg.qr(np.transpose(columns[:terms]))[0] * np.sqrt(size))


def _moments(blocks: Blocks, theta: Floats, displaced: bool, last: Moments | None) -> Moments:
    """Weighted least squares, with the weights that the `last` variance gives."""
    weight = 1 / last.variance(theta) if last else np.ones_like(theta)
    if displaced:
        means = _regression(theta, blocks.n * weight, blocks.sums * weight)
    else:
        means = np.array([np.sum(blocks.sums * weight) / np.sum(blocks.n * weight), 0, 0])
    scatter = blocks.scatter(_harmonic(means, theta))
    a, b, c = _regression(2 * theta, blocks.n * weight**2, scatter * weight**2)
    a = max(a, (1 - _DEEPEST) * scatter.sum() / blocks.n.sum(), 1e-12)
    limit = min(1, _DEEPEST * a / max(np.hypot(b, c), 1e-300))
    return Moments(means, np.array([a, b * limit, c * limit]))


def _regression(angle: Floats, weights: Floats, weighted: Floats) -> Floats:
    design = harmonics.waves(angle.ravel(), 1)
    normal = design * weights.ravel() @ design.T
    return np.asarray(np.linalg.lstsq(normal, design @ weighted.ravel(), rcond=1e-10)[0])


def _harmonic(coefficients: Floats, angle: Floats) -> Floats:
    constant, cosine, sine = coefficients
    return np.asarray(constant + np.hypot(cosine, sine) * np.cos(angle - np.arctan2(sine, cosine)))
