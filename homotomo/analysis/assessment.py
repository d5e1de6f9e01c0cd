"""The numbers to quote from an estimate, and the reasons to doubt them."""

from dataclasses import dataclass

import numpy as np

from homotomo.analysis.bias import bias_warnings
from homotomo.analysis.negativity import Negativity, negativity
from homotomo.methods.estimate import Estimate, Grid


@dataclass(frozen=True)
class Assessment:
    """What to quote from an estimate.

    Attributes:
        w00, w00_sigma: W(0, 0) and its statistical standard error.
        minimum, minimum_sigma, minimum_at: the lowest W on the map, its error, and its (q, p).
            The lowest of many noisy values is negative even for the vacuum: see `negativity`.
        negativity: whether the data show W < 0 anywhere, whatever the settings.
        warnings: every doubt about the estimate, truncation bias included, a sentence each.
    """

    w00: float
    w00_sigma: float
    minimum: float
    minimum_sigma: float
    minimum_at: tuple[float, float]
    negativity: Negativity
    warnings: tuple[str, ...]


def assess(estimate: Estimate) -> Assessment:
    """Work out W(0, 0), the minimum of W, whether negativity is real, and any doubts."""
    value, q, p = lowest(estimate.on_grid())
    return Assessment(
        w00=estimate.wigner(0, 0),
        w00_sigma=estimate.sigma(0, 0),
        minimum=value,
        minimum_sigma=estimate.sigma(q, p),
        minimum_at=(q, p),
        negativity=negativity(estimate.summary),
        warnings=estimate.warnings + bias_warnings(estimate),
    )


def lowest(grid: Grid) -> tuple[float, float, float]:
    """The lowest value on a grid, and its q and p."""
    i, j = np.unravel_index(np.argmin(grid.values), grid.values.shape)
    return float(grid.values[i, j]), round(float(grid.q[j]), 9), round(float(grid.p[i]), 9)
