"""Noise-free data from states with W ≥ 0 that resemble the measured one.

Whatever negativity a method finds in such a twin is the method's own artefact.
"""

import numpy as np
from scipy import ndimage, sparse

from homotomo.data.harmonics import waves
from homotomo.data.summary import Summary
from homotomo.support.arrays import Floats, Indices

_STEP = 0.06  # in x
_ROUNDS = 200
_HASTE = 1.8  # over-relaxation, which is stable below 2


def gaussian_twin(summary: Summary) -> Summary:
    """Noise-free Gaussian data with the phases, means and variances of the real data."""
    near = np.abs(summary.x) <= summary.reach
    counts, x, theta = summary.counts[:, near], summary.x[near], summary.phases.angles
    sizes = np.maximum(counts.sum(axis=1), 1e-9)

    def smoothed(values: Floats, order: int) -> Floats:
        if summary.phases.step == 0 and sizes.min() >= 500:
            return values
        design = waves(theta, order).T
        root = np.sqrt(sizes)
        fitted = np.linalg.lstsq(design * root[:, None], values * root, rcond=1e-3)[0]
        return np.asarray(design @ fitted)

    mean = smoothed(counts @ x / sizes, 1)
    variance = smoothed((counts @ x**2 - 2 * mean * (counts @ x)) / sizes + mean**2, 2)
    nodes = np.linspace(-1, 1, 1001) * (summary.reach + 2)
    exponent = (nodes - mean[:, None]) ** 2 / (2 * np.maximum(variance, 1e-3)[:, None])
    return _like(summary, nodes, np.exp(exponent.min(axis=1, keepdims=True) - exponent))


def classical_twin(summary: Summary) -> Summary:
    """The mixture of coherent states that fits the data, by expectation and maximisation."""
    theta, reach = summary.phases.angles, max(summary.reach, 1)
    step = _STEP * max(1, reach / 15)
    half = int((reach + 3) / step)
    nodes = step * np.arange(-half, half + 1, dtype=np.float64)
    axis = np.linspace(-reach, reach, 2 * min(int(3 * reach), 30) + 1)
    q, p = (values[np.hypot(axis, axis[:, None]) <= reach] for values in np.meshgrid(axis, axis))

    def cells(x: Floats) -> Indices:
        columns = np.clip(np.rint(x / step) + half, 0, 2 * half).astype(np.intp)
        return np.asarray(columns + nodes.size * np.arange(theta.size)[:, None]).ravel()

    def blurred(values: Floats) -> Floats:
        rows = values.reshape(theta.size, -1)
        return np.asarray(ndimage.gaussian_filter1d(rows, 0.5**0.5 / step, truncate=5)).ravel()

    size = theta.size * nodes.size
    shadows = cells(np.outer(np.cos(theta), q) + np.outer(np.sin(theta), p))
    project = sparse.csr_array(
        (np.ones(shadows.size), (shadows, np.tile(np.arange(q.size), theta.size))), (size, q.size)
    )
    counts = summary.counts * (np.abs(summary.x) <= reach)
    seen = np.bincount(cells(summary.x), counts.ravel(), size) / counts.sum()
    weights = np.full(q.size, 1 / q.size)
    for _ in range(_ROUNDS):
        gains = project.T @ blurred(seen / (blurred(project @ weights) + 1e-12))
        weights *= gains**_HASTE
        weights /= weights.sum()
    return _like(summary, nodes, blurred(project @ weights).reshape(theta.size, -1))


def _like(summary: Summary, nodes: Floats, density: Floats) -> Summary:
    """`density[row, node]`, with the phases and the numbers of samples of `summary`."""
    counts = density * (summary.counts.sum(axis=1) / density.sum(axis=1))[:, None]
    return Summary(nodes, counts, summary.phases)
