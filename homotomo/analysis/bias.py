"""Signs that an estimate is off by more than σ_W, which is statistical only."""

from dataclasses import dataclass

import numpy as np

from homotomo.data.summary import Summary
from homotomo.maths.special import gauss_legendre
from homotomo.methods.estimate import Estimate
from homotomo.methods.series.estimate import MAX_M, MAX_N, Series
from homotomo.methods.series.orders import choose_series, natural_table
from homotomo.support.arrays import Floats, frozen
from homotomo.support.doubts import Doubt, Remedy

_POINTS = 81
_SQUEEZED = 0.3  # a variance well below the vacuum's


@dataclass(frozen=True)
class Reference:
    """The series carried beyond the recommended orders, where its bias is lost in its noise.

    Attributes:
        orders: its (L, N, M).
        axis: the axis of a grid over the data.
        values, sigma: W and σ_W on that grid, indexed [p, q].
        within: which points of the grid lie within reach of the data.
    """

    orders: tuple[float, int, int]
    axis: Floats
    values: Floats
    sigma: Floats
    within: np.typing.NDArray[np.bool_]


def reference(summary: Summary) -> Reference:
    """The yardstick for bias and negativity, computed once for a data set."""

    def compute() -> Reference:
        L, N, M = choose_series(summary)
        orders = L, min(N + 2 + N // 4, summary.phases.max_order, MAX_N), min(M + 2 + M // 8, MAX_M)
        extent = min(max(summary.reach, 0.1), L)
        grid = Series(summary, *orders).on_grid(extent, max(_POINTS, 2 * orders[2] + 1))
        within = np.hypot(grid.q, grid.p[:, None]) <= extent
        return Reference(orders, grid.q, grid.values, grid.sigma, frozen(within))

    return summary.cache.get("reference", compute)


def bias_warnings(estimate: Estimate) -> tuple[Doubt, ...]:
    """Sentences for truncation or too few phases, where the bias is likely to exceed σ_W."""
    sentences = _truncation_warning(estimate) if estimate.linear else ()
    if unseen_share(estimate.summary) > 0:
        sentences += (
            Doubt(
                "too-few-phases",
                "The state seems to have angular detail beyond N = "
                f"{estimate.summary.phases.max_order}, the most that these phases support. W may "
                "be off by more than σ_W, most of all away from the origin.",
                Remedy("Measure at more phases"),
            ),
        )
    elif estimate.linear and not sentences:
        sentences = _squeezing_warning(estimate)
    return sentences


def unseen_share(summary: Summary) -> float:
    """The likely amplitude of the two harmonics beyond the phases' limit, relative to the last two
    within it. It is zero where they would be lost in the noise anyway."""
    L, N, M = choose_series(summary)
    top = summary.phases.max_order
    if summary.phases.kind == "invariant" or top - 1 > N or N == 0:
        return 0.0
    table = natural_table(summary, L)
    signal = np.concatenate([np.zeros(4), table.signal[: top + 1, M]])
    last, before = signal[-1] - signal[max(signal.size - 3, 4)], signal[-3] - signal[-5]
    decay = min(last / before, 1) if before > 0 and top >= 4 else 1
    return float(np.sqrt(decay)) if last > 0 and last * decay > table.noise[N, M] else 0.0


def _truncation_warning(estimate: Estimate) -> tuple[Doubt, ...]:
    yardstick = reference(estimate.summary)
    grid = estimate.on_grid(float(yardstick.axis[-1]), yardstick.axis.size)
    gap = np.abs(grid.values - yardstick.values)
    # Noise must not pass for bias. At the origin the two estimates share most of theirs. Elsewhere
    # they need not, and it takes more to be convinced by some point of a whole map.
    unshared = np.sqrt(np.abs(yardstick.sigma**2 - grid.sigma**2) + 0.1 * yardstick.sigma**2)
    centre = (yardstick.axis.size // 2,) * 2
    if gap[centre] > grid.sigma[centre] + 2 * unshared[centre]:
        where, size, sigma = "at the origin", gap[centre], grid.sigma[centre]
    else:
        biased = yardstick.within & (
            gap > grid.sigma + 3.5 * np.maximum(grid.sigma, yardstick.sigma)
        )
        biased &= np.hypot(grid.q, grid.p[:, None]) < 0.6 * estimate.streak_radius
        if not biased.any():
            return ()
        i, j = np.unravel_index(np.argmax(gap * biased), gap.shape)
        where, size, sigma = f"near ({grid.q[j]:.1f}, {grid.p[i]:.1f})", gap[i, j], grid.sigma[i, j]
    return _too_coarse(estimate, where, size, sigma)


def _squeezing_warning(estimate: Estimate) -> tuple[Doubt, ...]:
    """Squeezing puts its detail at few phases, where the reference loses it in the noise too.

    Taking those marginals as Gaussian, the waves left out would have added
    1/2π · ⟨∫ k exp(−k² variance/2) cos(k mean) dk⟩ to W(0, 0).
    """
    share, mean, variance = _narrow_marginals(estimate.summary)[:, :, None]
    if not share.size:
        return ()
    k, dk = gauss_legendre(0, 6 / np.sqrt(variance.min()), np.abs(mean).max() + 3)
    k = k + estimate.resolution
    waves = share * np.exp(-(k**2) * variance / 2) * np.cos(k * mean)
    size, sigma = abs(waves.sum(axis=0) @ (k * dk)) / (2 * np.pi), estimate.sigma(0, 0)
    return _too_coarse(estimate, "at the origin", size, sigma) if size > 2 * sigma else ()


def _narrow_marginals(summary: Summary) -> Floats:
    """The share of the half turn, the mean and the variance of each squeezed bin of phases."""

    def compute() -> Floats:
        phases, near = summary.phases, np.abs(summary.x) <= summary.reach
        bins = int(np.clip(summary.samples // 150, 1, 128))
        group = phases.strata if phases.kind == "fixed" else phases.angles * bins / np.pi - 1e-9
        sums = summary.counts @ (near * summary.x ** np.arange(3)[:, None]).T
        size, first, second, share = (
            np.bincount(group.astype(np.intp), column)
            for column in (*sums.T, sums[:, 0] * phases.weights)
        )
        mean = first / np.maximum(size, 1)
        variance = second / np.maximum(size, 1) - mean**2
        # No physical marginal is so narrow as the lower limit: the data checks speak for those.
        narrow = (size >= 100) & (variance > 0.003) & (variance < _SQUEEZED)
        return frozen(np.array([share, mean, variance])[:, narrow])

    return summary.cache.get("narrow marginals", compute)


def _too_coarse(estimate: Estimate, where: str, size: float, sigma: float) -> tuple[Doubt, ...]:
    return (
        estimate.doubt(
            "orders-too-low",
            f"Truncation bias is likely to exceed σ_W: {where}, W is off by about {size:.2g} "
            f"where σ_W is {sigma:.2g}. A finer resolution trades this bias for noise.",
        ),
    )
