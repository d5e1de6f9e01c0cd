"""The methods as users call them, with every setting left out chosen from the data."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from homotomo.analysis.choice import choose_series, cutoff_curve
from homotomo.analysis.fit import misfit_warnings
from homotomo.blas import one_thread
from homotomo.data.checks import glaring_faults, require_calibrated
from homotomo.data.quadratures import Quadratures
from homotomo.data.summary import Summary
from homotomo.methods.backprojection import BackProjection
from homotomo.methods.estimate import Estimate
from homotomo.methods.maxlik import GAP, MaxLik
from homotomo.methods.series import MAX_L, MAX_M, MAX_N, MIN_L, Series
from homotomo.validation import InputError, real_number, warn, whole_number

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
    return _announced(_from_samples(data, _series, L, N, M, shrink))


def backprojection(data: Quadratures, kc: float | None = None) -> BackProjection:
    """Reconstruct W by filtered back-projection, keeping wave numbers up to `kc`.

    Left out, `kc` is chosen from the data. Doubts are issued as by `series`.
    """
    return _announced(_from_samples(data, _backprojection, kc))


def maxlik(
    data: Quadratures, cutoff: int | None = None, efficiency: float = 1, *, gap: float = GAP
) -> MaxLik:
    """Reconstruct the physical state under which the samples are most likely.

    Args:
        data: the samples.
        cutoff: highest photon number; chosen from the data when left out.
        efficiency: fraction of the light detected. Below 1, the result is corrected for the loss.
        gap: stop once no state can be more likely by more than this much in log-likelihood.

    Doubts are issued as by `series`. One of them is that no state explains the data.
    """
    estimate = _from_samples(data, MaxLik, cutoff, efficiency, gap)
    estimate.warnings += misfit_warnings(estimate)
    return _announced(estimate)


def fitted(data: Quadratures, method: str, **settings: Any) -> Estimate:
    """The estimate by one of `METHODS`. Its doubts stay in its `warnings`."""
    return _from_samples(data, METHODS[method].fit, **settings)


def _series(
    summary: Summary,
    L: float | None = None,
    N: int | None = None,
    M: int | None = None,
    shrink: bool = False,
) -> Series:
    orders = choose_series(
        summary,
        None if L is None else real_number("L", L, MIN_L, MAX_L),
        None if N is None else whole_number("N", N, 0, MAX_N),
        None if M is None else whole_number("M", M, 0, MAX_M),
    )
    return Series(summary, *orders, shrink)


def _backprojection(summary: Summary, kc: float | None = None) -> BackProjection:
    return BackProjection(summary, cutoff_curve(summary).best if kc is None else kc)


@one_thread()
def _from_samples(data: Quadratures, fit: Callable[..., _E], *args: Any, **settings: Any) -> _E:
    if not isinstance(data, Quadratures):
        raise InputError(
            f"data must be Quadratures, not {type(data).__name__}: use ht.Quadratures(x, theta) "
            "for arrays, or ht.load for files."
        )
    require_calibrated(data)
    estimate = fit(data.summary, *args, **settings)
    estimate.data, estimate.warnings = data, glaring_faults(data) + estimate.warnings
    return estimate


def _announced(estimate: _E) -> _E:
    warn(estimate.warnings)
    return estimate


@dataclass(frozen=True)
class Method:
    """A method as the command line, the studies and the dashboard know it.

    Attributes:
        kind: the class of its estimates.
        settings: the names of its settings.
        fit: takes a summary and settings by name, and chooses the rest. It issues no warnings.
        colour: its colour in every plot, from Okabe and Ito's set for colour-blind readers.
    """

    kind: type[Estimate]
    settings: tuple[str, ...]
    fit: Callable[..., Estimate]
    colour: str

    def own(self, settings: dict[str, Any]) -> dict[str, Any]:
        """Those of `settings` that belong to this method and are not None."""
        return {name: settings[name] for name in self.settings if settings.get(name) is not None}


METHODS = {
    method.kind.method: method
    for method in (
        Method(Series, ("L", "N", "M", "shrink"), _series, "#0072B2"),
        Method(BackProjection, ("kc",), _backprojection, "#D55E00"),
        Method(MaxLik, ("cutoff", "efficiency"), MaxLik, "#009E73"),
    )
}
