"""The numbers to quote from an estimate, and the reasons to doubt them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from homotomo.analysis.bias import bias_warnings
from homotomo.analysis.density import Density, Numbers
from homotomo.analysis.goodness import misfit_warnings
from homotomo.analysis.negativity import Negativity, negativity
from homotomo.data.checks import FEWEST, faults
from homotomo.data.quadratures import Quadratures
from homotomo.methods.estimate import Estimate, Grid
from homotomo.states import State
from homotomo.support.doubts import Doubt, as_doubts, worst_first
from homotomo.support.validation import InputError


@dataclass(frozen=True)
class Assessment:
    """What to quote from an estimate.

    Attributes:
        w00, w00_sigma: W(0, 0) and its statistical standard error.
        minimum, minimum_sigma, minimum_at: the lowest W on the map, its error, and its (q, p).
            The lowest of many noisy values is negative even for the vacuum: see `negativity`.
        negativity: whether the data show W < 0 anywhere, whatever the settings.
        warnings: every doubt, worst first: from the reader, the data checks, the method,
            truncation bias and the goodness of fit.
    """

    w00: float
    w00_sigma: float
    minimum: float
    minimum_sigma: float
    minimum_at: tuple[float, float]
    negativity: Negativity
    warnings: tuple[Doubt, ...]
    _estimate: Estimate = field(repr=False, compare=False)

    def numbers(self, target: State | None = None) -> Numbers:
        """Photon numbers, purity, squeezing, negative volume and the fidelity to a `target`.

        Their errors take a bootstrap, so they are worked out only when asked for.
        """
        if not isinstance(target, State | None):
            raise InputError(f"target must be one of ht.states, not {type(target).__name__}.")
        data = self._estimate.data
        return Density(self._estimate).numbers(target, data.origin.scale_error if data else 0)


def assess(estimate: Estimate) -> Assessment:
    """Work out W(0, 0), the minimum of W, whether negativity is real, and any doubts."""
    if not isinstance(estimate, Estimate):
        raise InputError(
            f"Expected an estimate, such as ht.series(data), not {type(estimate).__name__}."
        )
    value, q, p = lowest(estimate.on_grid())
    return Assessment(
        w00=estimate.wigner(0, 0),
        w00_sigma=estimate.sigma(0, 0),
        minimum=value,
        minimum_sigma=estimate.sigma(q, p),
        minimum_at=(q, p),
        negativity=negativity(estimate.summary),
        warnings=doubts(estimate.data, [estimate]),
        _estimate=estimate,
    )


def doubts(data: Quadratures | None, estimates: Sequence[Estimate]) -> tuple[Doubt, ...]:
    """The warnings of the reader, the data checks, each estimate and the goodness of fit."""
    found = (
        []
        if data is None
        else [*as_doubts(data.origin.warnings), *faults(data), *data.summary.warnings]
    )
    if data is not None and len(data) < FEWEST:
        found.append(
            Doubt(
                "few-samples",
                f"With only {len(data)} samples the error bars are rough, and neither the data "
                "checks nor the test of negativity can be made.",
            )
        )
    for estimate in estimates:
        own = [*estimate.warnings, *bias_warnings(estimate), *misfit_warnings(estimate)]
        own = [text for text in own if text not in found]
        found += [text.headed(estimate.label) for text in own] if len(estimates) > 1 else own
    return worst_first(found)


def lowest(grid: Grid) -> tuple[float, float, float]:
    """The lowest value on a grid, and its q and p."""
    i, j = np.unravel_index(np.argmin(grid.values), grid.values.shape)
    return float(grid.values[i, j]), round(float(grid.q[j]), 9), round(float(grid.p[i]), 9)
