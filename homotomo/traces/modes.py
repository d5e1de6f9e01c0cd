"""The weights that pick a heralded mode out of its segments, from their covariances.

What reaches the digitiser is late and band-limited, so the best weights differ from the shape of
the light: they invert the detector's response as far as its noise allows.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, linalg, optimize

from homotomo.support.arrays import Floats

_BACKGROUND_ROUNDS = 8
_NOISE_FLOOR = 0.01  # white noise added, 20 dB down, so that whitening cannot amplify an empty band
_SHORTEST_DECAY = 0.3  # in samples; below it the weights are a single point


@dataclass(frozen=True, eq=False)
class Mode:
    """Weights, and the variances of the strongest modes over the background, largest first."""

    weights: Floats
    eigenvalues: Floats


def found_mode(signal: Floats, vacuum: Floats, segments: int) -> Mode:
    """The mode that stands out most from the signal's own stationary background.

    Args:
        signal, vacuum: covariance matrices, shape (points, points).
        segments: how many gave the signal's, which sets how much the weights are smoothed.

    Comparing with the vacuum alone would mix in the squeezing around a subtracted photon.
    """
    white, floor = _inverse_root(stationary(vacuum))
    whitened = white @ (signal + floor * np.eye(len(signal))) @ white
    level, _ = _inverse_root(_background(whitened))
    excess = level @ whitened @ level
    eigenvalues, vectors = _strongest(excess, min(len(excess), 10))
    top = max(eigenvalues[0], 1 + 1e-6)
    basis = _smooth_basis(vectors[:, 0], top / (segments * (top - 1) ** 2))
    smooth = basis @ _strongest(basis.T @ excess @ basis, 1)[1][:, 0]
    return Mode(white @ (level @ smooth), eigenvalues)


def double_exponential(times: Floats, centre: float, decay: float) -> Floats:
    """exp(−|t − centre| / decay)."""
    return np.exp(-np.abs(times - centre) / decay)


def fitted_exponential(signal: Floats) -> tuple[float, float]:
    """The centre and decay whose variance most exceeds that of the same shape at other times."""
    points, background = len(signal), _floored(_background(_floored(signal)))
    times = np.arange(points, dtype=np.float64)

    def excess(weights: Floats) -> Floats:
        above, below = (np.sum(weights @ c * weights, axis=-1) for c in (signal, background))
        return np.asarray(above / below)

    decays = np.geomspace(1, max(points / 4, 1), 9)
    table = np.array([excess(np.exp(-np.abs(times - times[:, None]) / d)) for d in decays])
    row, centre = np.unravel_index(table.argmax(), table.shape)
    start = np.array([centre, np.log(decays[row])])
    best = optimize.minimize(
        lambda p: -excess(double_exponential(times, p[0], np.exp(p[1]))),
        start,
        method="Nelder-Mead",
        bounds=[(0, points), (np.log(_SHORTEST_DECAY), np.log(2 * points))],
        options={"initial_simplex": start + np.array([[0, 0], [1, 0], [0, 0.3]])},
    ).x
    return float(best[0]), float(np.exp(best[1]))


def stationary(matrix: Floats) -> Floats:
    """The matrix averaged along its diagonals."""
    lags = [np.trace(matrix, lag) for lag in range(len(matrix))] / np.arange(len(matrix), 0, -1)
    return np.asarray(linalg.toeplitz(lags))


def _background(covariance: Floats) -> Floats:
    """The stationary part of a covariance that also holds one mode, by turns with that mode."""
    background, last = stationary(covariance), len(covariance) - 1
    for _ in range(_BACKGROUND_ROUNDS):
        try:
            value, vector = linalg.eigh(covariance, background, subset_by_index=(last, last))
        except linalg.LinAlgError:
            background = _floored(background)
            value, vector = linalg.eigh(covariance, background, subset_by_index=(last, last))
        mode = background @ vector
        background = stationary(covariance - max(value[0] - 1, 0) * mode @ mode.T)
    return background


def _smooth_basis(vector: Floats, noise: float) -> Floats:
    """The window about the peak, and the cosines within it, that keep more signal than noise.

    Each term c of the cosine transform is worth c² − 2 × `noise`, the variance of a component.
    """
    points, peak = vector.size, int(np.argmax(np.convolve(vector**2, np.ones(3))[1:-1]))
    reaches = np.unique(np.geomspace(1, points, 18).astype(int))
    best = (-np.inf, 0, points, 1)
    for start in np.unique(np.maximum(peak - reaches, 0)):
        for stop in np.unique(np.minimum(peak + reaches + 1, points)):
            worth = np.cumsum(fft.dct(vector[start:stop], norm="ortho") ** 2 - 2 * noise)
            best = max(best, (worth.max(), start, stop, int(worth.argmax()) + 1))
    _, start, stop, terms = best
    basis = np.zeros((points, terms))
    basis[start:stop] = fft.idct(np.eye(stop - start, terms), norm="ortho", axis=0)
    return basis


def _strongest(matrix: Floats, count: int) -> tuple[Floats, Floats]:
    values, vectors = linalg.eigh(matrix, subset_by_index=(len(matrix) - count, len(matrix) - 1))
    return values[::-1], vectors[:, ::-1]


def _floor(eigenvalues: Floats) -> float:
    """Averaging along diagonals can leave negative eigenvalues, whose size shows its error."""
    return float(_NOISE_FLOOR * eigenvalues.mean() - 3 * min(eigenvalues.min(), 0))


def _floored(matrix: Floats) -> Floats:
    return np.asarray(matrix + _floor(linalg.eigvalsh(matrix)) * np.eye(len(matrix)))


def _inverse_root(matrix: Floats) -> tuple[Floats, float]:
    """The inverse square root of the matrix with its floor added, and that floor."""
    values, vectors = np.linalg.eigh(matrix)
    floor = _floor(values)
    return vectors / np.sqrt(values + floor) @ vectors.T, floor
