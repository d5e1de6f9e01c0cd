"""The moments of segments, gathered in one pass and kept apart by fold."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from homotomo.support.arrays import Floats
from homotomo.traces.pieces import Record, by_rows, read

FOLDS = 5
MOST_POINTS = 400  # finding a mode costs the cube of this; longer segments are cropped and binned
_WIDTHS_KEPT = 12  # a crop spans this many widths of the peak of variance, to hold its background
_PEAK_SIGMAS = 7.0  # chance gives about 4 among the points of a long segment


@dataclass(frozen=True)
class Frame:
    """The part of each segment that is searched: `points` sums of `width` samples from `start`."""

    start: int
    width: int
    points: int

    @property
    def span(self) -> slice:
        return slice(self.start, self.start + self.width * self.points)

    def binned(self, piece: Floats) -> Floats:
        """Rows of whole segments, as rows of `points`."""
        part = piece[:, self.span]
        return part if self.width == 1 else part.reshape(len(part), -1, self.width).sum(axis=2)

    def spread(self, weights: Floats, length: int) -> Floats:
        """Weights on the frame, as weights on whole segments of `length`."""
        whole = np.zeros((len(weights), length))
        whole[:, self.span] = np.repeat(weights, self.width, axis=1)
        return whole


@dataclass(frozen=True, eq=False)
class Moments:
    """Counts, sums and sums of products about `origin`, with the fold as the first axis."""

    origin: Floats
    counts: Floats
    sums: Floats
    products: Floats

    def of(self, folds: int | list[int] | slice = slice(None)) -> tuple[int, Floats, Floats]:
        """The count, mean and covariance of some folds together."""
        chosen = np.atleast_1d(np.arange(FOLDS)[folds])
        count = self.counts[chosen].sum()
        mean = self.sums[chosen].sum(axis=0) / count
        covariance = self.products[chosen].sum(axis=0) / count - np.outer(mean, mean)
        return int(count), self.origin + mean, covariance


def moments(records: Sequence[Record], frame: Frame) -> Moments:
    """The moments within `frame`. Segments are dealt to the folds in turn."""
    origin = frame.binned(read(records[0], slice(0, 16))).mean(axis=0)
    counts, sums = np.zeros(FOLDS), np.zeros((FOLDS, frame.points))
    products = np.zeros((FOLDS, frame.points, frame.points))
    for _, first, piece in numbered(records):
        binned = frame.binned(piece)
        for fold in range(FOLDS):
            rows = binned[rows_in(fold, first)] - origin
            counts[fold] += len(rows)
            sums[fold] += rows.sum(axis=0)
            products[fold] += rows.T @ rows
    return Moments(origin, counts, sums, products)


def numbered(records: Sequence[Record]) -> Iterator[tuple[int, int, Floats]]:
    """Each piece, after the number of its record and that of its first segment among all."""
    first = 0
    for number, record in enumerate(records):
        for piece in by_rows(record):
            yield number, first, piece
            first += len(piece)


def rows_in(fold: int, first: int) -> slice:
    """The rows of a fold, in a piece that starts with segment `first`."""
    return slice((fold - first) % FOLDS, None, FOLDS)


class Profile:
    """The mean and variance at each point of a segment, gathered piece by piece."""

    def __init__(self, first: Record) -> None:
        self._origin = read(first, slice(0, 1))[0]
        self._count, self._sums = 0, np.zeros((2, self._origin.size))

    def add(self, piece: Floats) -> None:
        centred = piece - self._origin
        self._count += len(piece)
        self._sums += centred.sum(axis=0), np.einsum("ij,ij->j", centred, centred)

    @property
    def mean(self) -> Floats:
        return np.asarray(self._origin + self._sums[0] / self._count)

    @property
    def variance(self) -> Floats:
        return np.asarray(self._sums[1] / self._count - (self._sums[0] / self._count) ** 2)


def frame_for(signal: Sequence[Record]) -> Frame:
    """All of a short segment. Of a long one, the surroundings of its peak of variance, if any."""
    length = signal[0].shape[1]
    if length <= MOST_POINTS:
        return Frame(0, 1, length)
    profile = Profile(signal[0])
    for _, _, piece in numbered(signal):
        profile.add(piece)
    height, centre, span = _PEAK_SIGMAS, length // 2, length
    for scale in 2 ** np.arange(int(np.log2(length / _WIDTHS_KEPT)) + 1):
        smooth = uniform_filter1d(profile.variance, scale)
        smooth -= np.median(smooth)
        sigma = 1.48 * np.median(np.abs(smooth))
        if smooth.max() > height * sigma > 0:
            height, centre = smooth.max() / sigma, int(smooth.argmax())
            half_height = np.count_nonzero(smooth > smooth.max() / 2)
            span = int(np.clip(_WIDTHS_KEPT * half_height, MOST_POINTS, length))
    width = -(-span // MOST_POINTS)
    return Frame(int(np.clip(centre - span // 2, 0, length - span)), width, span // width)
