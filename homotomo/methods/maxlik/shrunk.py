"""A physical state that is closer to the truth than the most likely one.

In the frame where the state is smallest, a penalty empties the elements of its factor that the data
do not ask for. `Shrinkage` scales down what its bootstrap shows to be noise, and back in the lab
`Mirror` does the same for any lack of mirror symmetry.
"""

import itertools
from collections.abc import Iterable
from functools import partial
from typing import Any, Self

import numpy as np
from scipy.linalg.lapack import zpstrf

from homotomo.data.summary import Summary
from homotomo.maths import fock
from homotomo.methods.maxlik.estimate import GAP, MAX_CUTOFF, MaxLik, chosen_cutoff, outlier_limit
from homotomo.methods.maxlik.frame import Frame
from homotomo.methods.maxlik.likelihood import Likelihood
from homotomo.methods.maxlik.mirror import Mirror
from homotomo.methods.maxlik.objective import Sparsity
from homotomo.methods.maxlik.shrinkage import Shrinkage, as_state
from homotomo.methods.maxlik.solver import batch_size, maximise, warm_start
from homotomo.methods.replicas import Replicas
from homotomo.support.arrays import Complexes, Floats, frozen
from homotomo.support.doubts import Doubt, Severity
from homotomo.support.validation import true_or_false, whole_number

SHRUNK = "shrunk"  # the code of the note that every such estimate carries

_SPARSITY = Sparsity(weight=0.3, samples=0.1)  # empties an element that is under about 1.5σ
_NOISE_REPLICAS = 12
_SPARE_DIMENSIONS = 3  # a tail too faint to be sampled still shows, by interfering with the rest
_GAP = 0.1  # of each fit on the way, whose error must only be small beside the noise
_LAB_DIM = 160  # in which the frame is undone: well above the highest cutoff
_LEFT_OUT = 0.05  # samples' worth of weight that a chosen cutoff may leave above it


class Shrunk(MaxLik):
    """The shrunk estimate. Its σ is its own scatter, and leaves out the bias of shrinking.

    Attributes:
        gap, steps: those of the `plain` fit.
        cutoff: left out, it is the plain fit's or more, since shrinking extends the tails.
    """

    title = f"{MaxLik.title}, shrunk"

    def __init__(
        self, summary: Summary, cutoff: int | None = None, efficiency: float = 1.0, gap: float = GAP
    ) -> None:
        if cutoff is not None:
            cutoff = whole_number("cutoff", cutoff, 1, MAX_CUTOFF)
        # A cutoff that holds the plain fit only sizes the result, so a chosen one can be repeated.
        chosen = MaxLik(summary, None, efficiency, gap)
        binding = cutoff if chosen.piled_up or (cutoff or chosen.cutoff) < chosen.cutoff else None
        super().__init__(summary, binding, efficiency, gap)
        self._plain = plain = MaxLik(summary, binding, efficiency, gap)
        fit = _Fit(plain)
        if cutoff is None:
            above = np.cumsum(fit.to_lab(fit.rho, MAX_CUTOFF + 1).diagonal().real[:0:-1])
            needed = int(np.sum(above > _LEFT_OUT / summary.samples))
            cutoff = plain.cutoff if plain.piled_up else max(plain.cutoff, needed)
        self.cutoff, self.rho = cutoff, frozen(fit.to_lab(fit.rho, cutoff + 1))
        self.replicas = Replicas(partial(fit.replicas, cutoff + 1), summary.samples)
        self._fit_bytes = fit.nbytes

    @property
    def plain(self) -> MaxLik:
        return self._plain

    @property
    def settings(self) -> dict[str, Any]:
        return super().settings | {"shrink": True}

    @property
    def nbytes(self) -> int:
        return super().nbytes + self._fit_bytes + self.plain.rho.nbytes

    @property
    def piled_up(self) -> float:
        return self.plain.piled_up

    def refit(self, summary: Summary) -> Self:
        return type(self)(summary, self.cutoff, self.efficiency, self._gap_asked)

    def __repr__(self) -> str:
        caveat = ", an error that leaves out the bias of shrinking" * self.replicas.ready
        return f"{super().__repr__()[:-1]}{caveat}>"

    def _doubts(self) -> tuple[Doubt, ...]:
        found = (
            "The state is shrunk, which trades noise for bias. Its error bars are its own "
            "scatter and leave out the bias of shrinking; the 95 % intervals come from the plain "
            "likelihood."
        )
        return *self.plain._doubts(), self.doubt(SHRUNK, found, severity=Severity.NOTED)


def fit_maxlik(
    summary: Summary,
    cutoff: int | None = None,
    efficiency: float = 1.0,
    gap: float = GAP,
    shrink: bool = False,
) -> MaxLik:
    """The most likely state or, with `shrink`, the shrunk one."""
    kind = Shrunk if true_or_false("shrink", shrink) else MaxLik
    return kind(summary, cutoff, efficiency, gap)


class _Fit:
    """The shrunk state `rho` in its frame, and what its replicas need."""

    def __init__(self, plain: MaxLik) -> None:
        summary, efficiency, top = plain.summary, plain.efficiency, plain.cutoff
        frame = Frame.fitted(summary, plain.total_efficiency, plain.limit)
        self._frame, self._phase_step = Frame(), 0.0
        if any(frame):
            framed = frame.summary(summary, plain.total_efficiency, plain.limit)
            cutoff = chosen_cutoff(framed, efficiency)
            if cutoff < min(chosen_cutoff(summary, efficiency), plain.cutoff):
                self._frame, self._phase_step = frame, summary.phases.step
                summary, top = framed, cutoff
        dim = top + 1 + _SPARE_DIMENSIONS
        self._invariant = summary.phases.kind == "invariant"
        self._likelihood = L = Likelihood(
            summary, dim, efficiency, outlier_limit(summary), coarse=True
        )
        most_likely = maximise(L.cells, L.counts, np.eye(dim) / dim**0.5, _GAP).rho
        rng = np.random.default_rng(summary.samples)
        counts = np.array([L.counts, *(L.resampled(rng) for _ in range(_NOISE_REPLICAS))])
        _, sparse = self._fits(counts, most_likely)
        self._shrinkage = Shrinkage(sparse[0], sparse[1:])
        shrunk = np.array([self._shrinkage.applied(rho) for rho in sparse])
        self.rho = shrunk[0].copy()
        self._unitary = U = self._frame.unitary(_LAB_DIM)[: MAX_CUTOFF + 1, : len(self.rho)]
        in_lab = U @ shrunk @ U.conj().T
        self._mirror = Mirror(in_lab[0], in_lab[1:])
        self.nbytes = L.nbytes + self._shrinkage.nbytes + self._unitary.nbytes

    def to_lab(self, rho: Complexes, dim: int) -> Complexes:
        """A state of the frame as one of dimension `dim` in the lab."""
        lab = self._unitary[:dim] @ rho @ self._unitary[:dim].conj().T
        if self._invariant:
            lab = np.diag(lab.diagonal())
        if self._phase_step:  # the frame took each row's samples to be at its angle
            d = np.subtract.outer(np.arange(dim), np.arange(dim))
            lab /= np.sinc(d * self._phase_step / (2 * np.pi)) ** 2
        return as_state(self._mirror.applied(lab))

    def replicas(self, dim: int, generators: Iterable[np.random.Generator]) -> list[Complexes]:
        """One batch of estimates, from data simulated from this one.

        Resampled data would hold the noise twice over, and so keep too much of it. All are fitted
        in one frame, and then follow the moments of their plain fits, as their own frames would.
        """
        L = self._likelihood
        truth = fock.resized(self.rho, L.dim)
        batch = itertools.islice(generators, min(batch_size(L.cells), _NOISE_REPLICAS))
        counts = np.concatenate([L.simulated(truth, rng) for rng in batch])
        found = []
        for plain, sparse in zip(*self._fits(counts, truth), strict=True):
            rho = self._shrinkage.applied(sparse)
            U = self._frame.following(rho, plain).unitary(len(rho))
            found.append(frozen(self.to_lab(U @ rho @ U.conj().T, dim)))
        return found

    def _fits(self, counts: Floats, start: Complexes) -> tuple[Complexes, Complexes]:
        """The plain and the sparse fit to each of the `counts`."""
        cells, J = self._likelihood.cells, self._likelihood.total
        plain = maximise(cells, counts, warm_start(start, J), _GAP).rho
        factors = np.array([_pivoted_factor(rho, _SPARSITY.samples / J) for rho in plain])
        factors = factors[:, :, factors.any(axis=(0, 1))]
        return plain, maximise(cells, counts, factors, _GAP, sparsity=_SPARSITY).rho


def _pivoted_factor(rho: Complexes, least: float) -> Complexes:
    """The Cholesky factor that takes the fullest photon number first, down to pivots of `least`."""
    triangle, order, rank, _ = zpstrf(rho, tol=least, lower=1)
    factor = np.zeros_like(rho)
    factor[order - 1, :rank] = np.tril(triangle)[:, :rank]
    return factor
