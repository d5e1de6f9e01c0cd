"""The methods as users call them, with every setting left out chosen from the data."""

from typing import TypeVar

from homotomo.analysis.goodness import misfit_warnings
from homotomo.data.quadratures import Quadratures
from homotomo.methods.backprojection.cutoff import fit_backprojection
from homotomo.methods.backprojection.estimate import BackProjection
from homotomo.methods.estimate import Estimate
from homotomo.methods.maxlik.estimate import GAP, MaxLik
from homotomo.methods.maxlik.shrunk import SHRUNK, fit_maxlik
from homotomo.methods.registry import from_samples
from homotomo.methods.series.estimate import Series
from homotomo.methods.series.orders import fit_series
from homotomo.support.validation import warn

_E = TypeVar("_E", bound=Estimate)


def series(
    data: Quadratures,
    L: float | None = None,
    N: int | None = None,
    M: int | None = None,
    *,
    shrink: bool = False,
) -> Series:
    """Reconstruct W by the polynomial series of Benichi and Furusawa.

    Args:
        data: the samples.
        L: radius of the disk, which must hold the state. W is zero outside it.
        N: highest angular harmonic.
        M: highest radial order.
        shrink: scale noisy coefficients towards zero, which lowers the L2 error.

    A setting left out is chosen from the data. Doubts are issued as `ResultWarning`s, and kept in
    the estimate's `warnings`.
    """
    return _announced(from_samples(data, fit_series, L, N, M, shrink))


def backprojection(data: Quadratures, kc: float | None = None) -> BackProjection:
    """Reconstruct W by filtered back-projection, keeping wave numbers up to `kc`.

    Left out, `kc` is chosen from the data. Doubts are issued as by `series`.
    """
    return _announced(from_samples(data, fit_backprojection, kc))


def maxlik(
    data: Quadratures,
    cutoff: int | None = None,
    efficiency: float = 1,
    *,
    gap: float = GAP,
    shrink: bool = False,
) -> MaxLik:
    """Reconstruct the physical state under which the samples are most likely.

    Args:
        data: the samples.
        cutoff: highest photon number; chosen from the data when left out.
        efficiency: fraction of the light detected. Below 1, the result is corrected for the loss.
        gap: stop once no state can be more likely by more than this much in log-likelihood.
        shrink: scale the noisy parts of the state towards zero, which gives a physical state that
            is closer to the truth. Its σ is its own scatter, and leaves out the bias of shrinking.

    Doubts are issued as by `series`. One of them is that no state explains the data.
    """
    estimate = from_samples(data, fit_maxlik, cutoff, efficiency, gap, shrink)
    estimate.warnings += misfit_warnings(estimate)
    return _announced(estimate)


def _announced(estimate: _E) -> _E:
    warn(doubt for doubt in estimate.warnings if doubt.code != SHRUNK)  # that was asked for
    return estimate
