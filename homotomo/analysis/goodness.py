"""Goodness of fit: the measured marginals against those of the most likely state."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from homotomo.data.summary import Summary
from homotomo.maths import fock
from homotomo.methods.estimate import Estimate
from homotomo.methods.maxlik.estimate import MaxLik, within_reach
from homotomo.methods.maxlik.likelihood import mean_phase_harmonics
from homotomo.support.arrays import Floats, Indices, frozen
from homotomo.support.doubts import Doubt
from homotomo.support.text import enumerated

_FALSE_ALARM = 1e-4  # the chance that sound data are said to fit no state
_MAX_SETTINGS = 24  # fixed phases that are each shown on their own
_PHASE_BINS = 12  # into which other phases are grouped
_LEAST_SAMPLES = 250  # in each of those, for a marginal of a dozen bins
_BIN_WIDTH = 0.2  # the width of a peak squeezed by 11 dB
_LEAST_EXPECTED = 10  # samples in a bin, for Pearson's statistic to follow the χ² law
_STEP = 0.005  # of the grid on which the model is summed, much finer than the bins


@dataclass(frozen=True, eq=False)
class Marginal:
    """One phase or bin of phases, folded onto half a turn.

    Attributes:
        angle: the mean phase in radians.
        samples: how many samples it holds.
        edges: of the bins in x, shape (bins + 1,). Bins in the tails are wider.
        measured, fitted: the probability density in each bin, shape (bins,).
        residuals: measured − fitted in standard errors, shape (bins,).
    """

    angle: float
    samples: int
    edges: Floats
    measured: Floats
    fitted: Floats
    residuals: Floats

    @property
    def x(self) -> Floats:
        """The centre of each bin."""
        return (self.edges[1:] + self.edges[:-1]) / 2


@dataclass(frozen=True, eq=False)
class Fit:
    """How well a state explains the samples.

    Attributes:
        estimate: the maximum-likelihood state that was held against them.
        marginals: in order of phase.
        chi_square: the sum of the squared residuals.
        degrees_of_freedom: bins less marginals. The fitted parameters are not taken off, since
            positivity leaves their number open; a good fit therefore falls somewhat below this.
        p_value: an upper bound on the chance of so poor a fit if the model were right.
        warnings: a sentence if no state explains the data.
    """

    estimate: MaxLik
    marginals: tuple[Marginal, ...]
    chi_square: float
    degrees_of_freedom: int
    p_value: float
    warnings: tuple[Doubt, ...]


def goodness_of_fit(estimate: Estimate) -> Fit:
    """Hold the samples against the state fitted to them, as the detector would see it.

    A linear estimate follows the samples even where no state could, and a shrunk one need not
    follow them, so for those the test is made with the most likely state of the same samples.
    """
    fitted = estimate.plain if isinstance(estimate, MaxLik) else MaxLik(estimate.summary)
    marginals = _marginals(fitted)
    chi_square = float(sum(np.sum(marginal.residuals**2) for marginal in marginals))
    freedom = sum(marginal.residuals.size - 1 for marginal in marginals)
    p_value = float(chdtrc(freedom, chi_square)) if freedom else 1.0
    warnings = (_verdict(fitted, chi_square, freedom),) if p_value < _FALSE_ALARM else ()
    return Fit(fitted, marginals, chi_square, freedom, p_value, warnings)


def misfit_warnings(estimate: Estimate) -> tuple[Doubt, ...]:
    """A sentence if no state explains the data. Each fit is tested once.

    For a linear estimate the test takes a fit of its own, which a very large state would fail
    through no fault of the data.
    """
    if estimate.linear and not within_reach(estimate.summary):
        return ()
    key = ("misfit", *(() if estimate.linear else estimate.arguments.items()))
    return estimate.summary.fits.get(key, lambda: goodness_of_fit(estimate).warnings)


def _verdict(estimate: MaxLik, chi_square: float, freedom: int) -> Doubt:
    causes = [
        "a constant offset in x",
        "a wrong calibration (the vacuum must have variance 1/2)",
        "wrong or drifting phases",
    ]
    causes.insert(0 if estimate.piled_up else len(causes), "too low a cutoff")
    if estimate.efficiency < 1:
        causes.append("an efficiency set too low")
    return Doubt(
        "no-state-fits",
        f"No state of at most {estimate.cutoff} photons explains the data: χ² is "
        f"{chi_square:,.0f} for {freedom:,} degrees of freedom. Likely causes are "
        f"{enumerated(causes, 'or')}.",
    )


def _marginals(estimate: MaxLik) -> tuple[Marginal, ...]:
    summary, limit = estimate.summary, estimate.limit
    groups = _groups(summary)
    inside = np.abs(summary.x) <= limit
    counts, nodes = (groups @ summary.counts)[:, inside], summary.x[inside]
    sizes = summary.counts.sum(axis=1)
    angles = groups @ (sizes * summary.phases.angles) / (groups @ sizes)

    # The model's distribution function, summed on a grid.
    detected = fock.with_loss(estimate.rho, 1 - estimate.total_efficiency)
    edges = np.arange(-limit, limit + _STEP, _STEP)
    waves = mean_phase_harmonics(summary, groups, len(detected))
    density = waves @ fock.marginal_harmonics(detected, edges - _STEP / 2)
    below = np.cumsum(np.maximum(density, 0), axis=1)
    return tuple(
        _marginal(float(angle), nodes[row > 0], row[row > 0], edges, model / model[-1])
        for angle, row, model in zip(angles, counts, below, strict=True)
        if row.any()
    )


def _groups(summary: Summary) -> Floats:
    """1 where a row of the summary belongs to a marginal, shape (marginals, rows)."""
    phases = summary.phases
    group: Indices = phases.strata
    if phases.kind != "fixed" or phases.sizes.size > _MAX_SETTINGS:
        count = int(np.clip(summary.samples // _LEAST_SAMPLES, 2, _PHASE_BINS))
        group = np.minimum((phases.angles * count / np.pi + 1e-9).astype(np.intp), count - 1)
    filled = np.flatnonzero(np.bincount(group, summary.counts.sum(axis=1)) >= 1)
    return np.equal.outer(filled, group).astype(np.float64)


def _marginal(angle: float, nodes: Floats, counts: Floats, grid: Floats, below: Floats) -> Marginal:
    """Bin the `counts` at `nodes`, beside a model that puts the fraction `below` under `grid`."""
    total = counts.sum()
    inner = _edges(nodes, grid[-1])
    expected_below = total * np.interp(inner, grid, below)
    kept = _well_filled(expected_below, total)
    inner, expected = inner[kept], np.diff(expected_below[kept], prepend=0, append=total)
    found = np.bincount(np.searchsorted(inner, nodes), counts, expected.size)
    ends = np.append(nodes, inner)
    edges = np.concatenate([[ends.min() - _BIN_WIDTH / 2], inner, [ends.max() + _BIN_WIDTH / 2]])
    scale = total * np.diff(edges)
    arrays = edges, found / scale, expected / scale, (found - expected) / np.sqrt(expected)
    return Marginal(angle, round(total), *map(frozen, arrays))


def _edges(nodes: Floats, limit: float) -> Floats:
    """Nearly even edges from −limit to limit.

    Among the samples they lie halfway between values that occur, which keeps the steps of a coarse
    digitiser from showing. They go on beyond the samples, where the model may expect more.
    """
    even = np.arange(-limit, limit, _BIN_WIDTH)
    splits = np.unique(np.searchsorted(nodes, even))
    splits = splits[(splits > 0) & (splits < nodes.size)]
    beyond = (even < nodes[0] - _BIN_WIDTH / 2) | (even > nodes[-1] + _BIN_WIDTH / 2)
    return np.sort(np.append((nodes[splits - 1] + nodes[splits]) / 2, even[beyond]))


def _well_filled(expected_below: Floats, total: float) -> list[int]:
    """The edges to keep so that enough samples are expected in every bin."""
    kept, last = [], 0.0
    for index, count in enumerate(expected_below):
        if min(count - last, total - count) >= _LEAST_EXPECTED:
            kept.append(index)
            last = count
    return kept
