"""95 % intervals for W at a point and for any tr Fρ, from the plain likelihood."""

import math
import threading
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from homotomo.analysis.functionals import wigner_operator
from homotomo.analysis.intervals.calibration import uncertain_calibrations, widened
from homotomo.analysis.intervals.profile import FITS_PER_END, Steps, lower_ends, most_likely
from homotomo.maths import fock
from homotomo.methods.estimate import Estimate
from homotomo.methods.maxlik.estimate import MAX_CHOSEN_CUTOFF, MaxLik, within_reach
from homotomo.methods.maxlik.likelihood import coarse_likelihood
from homotomo.support.arrays import Complexes
from homotomo.support.blas import one_thread
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError, broadcastable, real_number

Quantity = tuple[float, float] | Complexes | Callable[[int], Complexes]
"""A point (q, p) of W, a Hermitian F, or a function that gives F in any dimension."""

MAX_EFFICIENCY_ERROR = 0.25  # beyond this, ±1.96σ spans nearly every efficiency

_SPARE_DIMENSIONS = 2  # above the chosen cutoff, so that the cutoff itself narrows no interval
_BEYOND = 40  # further dimensions in which an operator's physical limits are sought
_UNSEEN_SAMPLES = 3  # a part of the state that would give this many is missed 5 % of the time
_TOGETHER = 6  # quantities in one batch, which bounds the memory of their simulated counts
_PORTION_STEPS = 10
_ROUNDING = 1e-9
_HERMITIAN = 1e-6  # relative; single precision leaves this much asymmetry


class _Operator(NamedTuple):
    """F within the dimension of the fits, and the least and greatest tr Fρ in any dimension."""

    matrix: Complexes
    limits: tuple[float, float]


class Intervals:
    """The intervals of several `quantities`, worked out together and in portions.

    They are about the state that `estimate` describes, whatever its method and other settings, and
    include the errors of the scale and zero in the origin of its data.

    Args:
        efficiency_error: the standard error of the estimate's efficiency.

    Attributes:
        done, total: the progress, in fits.
    """

    def __init__(
        self, estimate: Estimate, quantities: Sequence[Quantity], efficiency_error: float = 0.0
    ) -> None:
        if refusal := interval_refusal(estimate):
            raise refusal
        self._estimate, self._quantities = estimate, quantities
        self._efficiency_error = checked_efficiency_error(efficiency_error)
        self.done, self.total = 0, 2 * FITS_PER_END * len(quantities)
        self._values: list[tuple[float, float]] = []
        self._steps: Steps[None] | None = None
        self._lock = threading.Lock()

    @property
    def ready(self) -> bool:
        """Whether all are finished."""
        return len(self._values) == len(self._quantities)

    @one_thread()
    def advance(self) -> bool:
        """Do a short portion of the work, and say whether all is now finished."""
        with self._lock:
            steps, self._steps = self._steps or self._work(), None  # a failure starts it afresh
            finished = sum(next(steps, 0) for _ in range(_PORTION_STEPS))
            self._steps = steps
            self.done = self.total if self.ready else min(self.done + finished, self.total - 1)
        return self.ready

    @one_thread()
    def values(self) -> list[tuple[float, float]]:
        """The low and high end for each quantity, after doing the work that remains."""
        while not self.advance():
            pass
        return list(self._values)

    def _work(self) -> Steps[None]:
        estimate, summary = self._estimate, self._estimate.summary
        fit = MaxLik(summary, efficiency=_efficiency(estimate))
        if fit.piled_up:
            raise _too_large()
        dim = len(fit.rho) + _SPARE_DIMENSIONS
        likelihood = coarse_likelihood(summary, dim, fit.efficiency, fit.limit)
        best = yield from most_likely(likelihood, fock.resized(fit.rho, dim))
        calibrations = list(uncertain_calibrations(fit, estimate.data, self._efficiency_error, dim))
        while group := self._quantities[len(self._values) :][:_TOGETHER]:
            operators = [_operator(quantity, estimate, dim) for quantity in group]
            # The upper end of F is the lower end of −F. Each is scaled to run from 0 to 1.
            F = np.array([sign * each.matrix for each in operators for sign in (1, -1)])
            least, most = np.linalg.eigvalsh(F)[:, [0, -1]].T
            spread = np.where(most - least > _ROUNDING * np.abs(most), most - least, np.inf)
            F = (F - least[:, None, None] * np.eye(dim)) / spread[:, None, None]
            ends = yield from lower_ends(likelihood, best, F)
            lows = yield from widened(ends, best, F, calibrations)

            # An end at the limit of this dimension goes on by what could lie unseen above it.
            limits = np.array([each.limits for each in operators])
            unseen = np.repeat(np.ptp(limits, axis=1), 2) * _UNSEEN_SAMPLES / likelihood.total
            lows = least + np.where(lows > 0, lows * (most - least), -unseen)
            pairs = np.clip(lows.reshape(-1, 2) * (1, -1), limits[:, :1], limits[:, 1:]) + 0.0
            self._values += [(float(low), float(high)) for low, high in pairs]


def interval(
    estimate: Estimate,
    q: ArrayLike | None = None,
    p: ArrayLike | None = None,
    operator: ArrayLike | None = None,
    efficiency_error: float = 0.0,
) -> tuple[Any, Any]:
    """The ends for W(q, p), as floats or arrays of the broadcast shape, or for an `operator`."""
    if operator is not None and q is None and p is None:
        return Intervals(estimate, [_hermitian(operator)], efficiency_error).values()[0]
    if operator is not None or q is None or p is None:
        raise InputError("An interval is either for W at a point q, p or for an operator.")
    qs, ps = np.broadcast_arrays(*broadcastable(q=q, p=p))
    points = list(zip(qs.ravel().tolist(), ps.ravel().tolist(), strict=True))
    found = Intervals(estimate, points, efficiency_error).values()
    if qs.ndim == 0:
        return found[0]
    low, high = np.reshape(found, (-1, 2)).T
    return low.reshape(qs.shape), high.reshape(qs.shape)


def interval_refusal(estimate: Estimate) -> InputError | None:
    """Why this estimate can have no intervals, if so. It takes no fit to tell."""
    return None if within_reach(estimate.summary, _efficiency(estimate)) else _too_large()


def checked_efficiency_error(error: float) -> float:
    """The standard error of an efficiency, if it is in range."""
    return real_number("efficiency_error", error, 0, MAX_EFFICIENCY_ERROR)


def _too_large() -> InputError:
    return InputError(
        f"The state is too large for an interval: it takes {MAX_CHOSEN_CUTOFF} photons or more to "
        "hold it.",
        Remedy("Quote the standard error of the series or of back-projection instead"),
    )


def _efficiency(estimate: Estimate) -> float:
    return estimate.efficiency if isinstance(estimate, MaxLik) else 1.0


def _operator(quantity: Quantity, estimate: Estimate, dim: int) -> _Operator:
    if isinstance(quantity, tuple):
        F, limits = wigner_operator(dim, *quantity), (-1 / math.pi, 1 / math.pi)
    else:
        F = quantity(dim + _BEYOND) if callable(quantity) else quantity
        F = fock.resized(F, max(len(F), dim))
        spectrum = np.linalg.eigvalsh(F)[[0, -1]]
        # A projector's limits are 0 and 1, not what rounding leaves of them.
        whole = np.abs(spectrum - spectrum.round()) < _ROUNDING * np.abs(spectrum).max()
        low, high = np.where(whole, spectrum.round(), spectrum)
        F, limits = F[:dim, :dim], (low, high)
    if estimate.smoothed:
        F = _before_loss(F, 1 - estimate.summary.efficiency)
    if estimate.summary.phases.kind == "invariant":
        F = np.diag(F.diagonal())
    return _Operator(F, limits)


def _before_loss(F: Complexes, loss: float) -> Complexes:
    """The operator whose mean before that loss is the mean of F after it."""
    dim, result = len(F), np.zeros_like(F)
    for lost, amplitudes in enumerate(fock.loss_amplitudes(dim, loss)):
        kept = amplitudes[: dim - lost]
        result[lost:, lost:] += np.outer(kept, kept) * F[: dim - lost, : dim - lost]
    return result


def _hermitian(operator: Any) -> Complexes:
    try:
        F = np.array(operator.full() if hasattr(operator, "full") else operator, np.complex128)
    except (TypeError, ValueError):
        raise InputError(f"operator must be a matrix, not {type(operator).__name__}.") from None
    if F.ndim != 2 or not 1 <= len(F) == F.shape[1] <= fock.MAX_DIM:
        raise InputError(
            f"operator must be a square matrix of at most {fock.MAX_DIM} rows, not of shape "
            f"{F.shape}. For the fidelity to a ket v, give np.outer(v, v.conj())."
        )
    if not np.isfinite(F).all():
        raise InputError("operator holds NaN or infinite values.")
    if np.abs(F - F.conj().T).max() > _HERMITIAN * np.abs(F).max():
        raise InputError("operator must be Hermitian, or tr(Fρ) would not be a real number.")
    return np.asarray((F + F.conj().T) / 2)
