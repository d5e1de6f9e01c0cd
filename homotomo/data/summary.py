"""The summary of a data set, from which every estimate follows at a cost independent of J."""

import numpy as np

from homotomo.data.phases import Phases
from homotomo.support.arrays import Complexes, Floats, Indices, frozen
from homotomo.support.cache import MEGABYTE, Cache, cached_property
from homotomo.support.doubts import Doubt

_CACHE_BYTES, _FITS_BYTES = 8 * MEGABYTE, 4 * MEGABYTE
# At most this many samples, or this share, can be outliers; and none among very few samples.
_OUTLIERS, _OUTLIER_SHARE, _FEWEST_WITH_OUTLIERS = 3, 0.002, 100
# A gap sets samples apart if it is this share of the tail's length, or else this wide. The gap is
# narrower before several samples, but never below the last figure, about half the vacuum's σ.
_GAP_OF_TAIL, _GAP, _LEAST_GAP = 0.7, 0.5, 0.3


class Summary:
    """A fine histogram of the samples over phase and x.

    Attributes:
        x: ascending nodes, each the mean of a bin about 0.003 wide, shape (nodes,). Outliers are
            among them.
        counts: samples in each cell, shape (rows, nodes). Fractional for continuous phases.
        phases: the angle and weight of each row.
        samples: J.
        warnings: doubts that arose in binning, those about the phases included.
        efficiency: as in `Origin`. The likelihood corrects for it, and linear methods cannot.
        cache: for small tables derived from this summary, which go when it goes.
        fits: likewise for results that take seconds, where no large table can evict them.
    """

    def __init__(
        self,
        x: Floats,
        counts: Floats,
        phases: Phases,
        warnings: tuple[Doubt, ...] = (),
        efficiency: float = 1.0,
    ) -> None:
        self.x, self.counts, self.phases = frozen(x), frozen(counts), phases
        self.samples = round(float(phases.sizes.sum()))
        self.warnings = warnings + phases.warnings
        self.efficiency = efficiency
        self.cache, self.fits = Cache(_CACHE_BYTES), Cache(_FITS_BYTES)

    @property
    def nbytes(self) -> int:
        """The most memory this summary holds."""
        return self.counts.nbytes + self.by_stratum.nbytes + _CACHE_BYTES + _FITS_BYTES

    @cached_property
    def by_stratum(self) -> Floats:
        """Counts summed over the rows of each stratum, shape (strata, nodes)."""
        return frozen(self.phases.membership @ self.counts)

    @cached_property
    def totals(self) -> Floats:
        """Samples at each node, shape (nodes,)."""
        return frozen(np.asarray(self.by_stratum.sum(axis=0)))

    def outside(self, radius: float) -> int:
        """The number of samples with |x| above `radius`."""
        return round(float(self.totals[np.abs(self.x) > radius].sum()))

    @cached_property
    def reach(self) -> float:
        """The largest |x|, not counting a few samples that lie apart from the rest."""
        order = np.argsort(np.abs(self.x))
        size = np.abs(self.x[order])
        beyond = self.samples - np.cumsum(self.totals[order])
        allowed = _OUTLIERS * (self.samples >= _FEWEST_WITH_OUTLIERS)
        few = beyond <= max(allowed, _OUTLIER_SHARE * self.samples) + 0.5
        # The tail of any marginal falls about as fast as a Gaussian, so a true gap between its
        # last samples is a fraction of that tail's own length.
        tail = size[np.argmax(few)] - size[np.argmax(beyond <= 0.1 * self.samples)]
        needed = max(_GAP, _GAP_OF_TAIL * tail) / np.sqrt(np.maximum(beyond, 1))
        apart = np.diff(size, append=np.inf) > np.maximum(needed, _LEAST_GAP)
        return float(size[np.argmax(few & apart)])

    def harmonics(self, order: int, *, squared: bool = False) -> Complexes:
        """C[n, x] = Σ w e^{−inθ} over the samples at each node, shape (order + 1, nodes).

        The weighted mean of f(x) e^{−inθ} is C[n] @ f(x), if f has the parity of n. With
        `squared`, the weights are `Phases.square_weights`, for variances.
        """
        # Rounding up lets neighbouring orders share one table, whatever was asked before.
        top = 2 ** int(max(order, 16) - 1).bit_length()

        def compute() -> Complexes:
            weights = self.phases.square_weights if squared else self.phases.weights
            waves = self.phases.waves(top) * weights
            parts = np.concatenate([waves.real, waves.imag]) @ self.counts
            return frozen(parts[: top + 1] + 1j * parts[top + 1 :])

        return self.cache.get(("harmonics", top, squared), compute)[: order + 1]

    def resampled(self, rng: np.random.Generator) -> "Summary":
        """A bootstrap replica: each stratum is drawn again, with replacement, from itself."""
        counts = np.zeros(self.counts.size)
        for cells, size in zip(self._occupied, self.phases.sizes, strict=True):
            found, draws = self.counts.flat[cells], max(1, round(size))
            counts[cells] = rng.multinomial(draws, found / found.sum()) * (size / draws)
        return Summary(
            self.x, counts.reshape(self.counts.shape), self.phases, efficiency=self.efficiency
        )

    @property
    def _occupied(self) -> list[Indices]:
        def compute() -> list[Indices]:
            cells = np.flatnonzero(self.counts)
            strata = self.phases.strata[cells // self.x.size]
            edges = np.cumsum(np.bincount(strata))[:-1]
            return np.split(cells[np.argsort(strata, kind="stable")], edges)

        return self.cache.get("occupied", compute)
