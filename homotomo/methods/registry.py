"""The table of methods, which every front end follows, and the way from samples to an estimate."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from homotomo.data.checks import glaring_faults, require_calibrated
from homotomo.data.quadratures import Quadratures
from homotomo.methods.backprojection.cutoff import fit_backprojection
from homotomo.methods.backprojection.estimate import BackProjection
from homotomo.methods.estimate import Estimate
from homotomo.methods.maxlik.estimate import MaxLik
from homotomo.methods.maxlik.shrunk import fit_maxlik
from homotomo.methods.series.estimate import Series
from homotomo.methods.series.orders import fit_series
from homotomo.support.blas import one_thread
from homotomo.support.validation import InputError

_E = TypeVar("_E", bound=Estimate)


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
        Method(Series, ("L", "N", "M", "shrink"), fit_series, "#0072B2"),
        Method(BackProjection, ("kc",), fit_backprojection, "#D55E00"),
        Method(MaxLik, ("cutoff", "efficiency", "shrink"), fit_maxlik, "#009E73"),
    )
}


def fitted(data: Quadratures, method: str, **settings: Any) -> Estimate:
    """The estimate by one of `METHODS`. Its doubts stay in its `warnings`."""
    return from_samples(data, METHODS[method].fit, **settings)


@one_thread()
def from_samples(data: Quadratures, fit: Callable[..., _E], *args: Any, **settings: Any) -> _E:
    """Call `fit` on the summary of calibrated samples, and attach them and their faults."""
    if not isinstance(data, Quadratures):
        raise InputError(
            f"data must be Quadratures, not {type(data).__name__}: use ht.Quadratures(x, theta) "
            "for arrays, or ht.load for files."
        )
    require_calibrated(data)
    estimate = fit(data.summary, *args, **settings)
    estimate.data, estimate.warnings = data, glaring_faults(data) + estimate.warnings
    return estimate
