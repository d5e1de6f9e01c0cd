"""Where two measurements differ by more than their errors."""

import numpy as np

from homotomo.methods.estimate import Grid
from homotomo.support.arrays import Floats


def difference_in_sigma(first: Grid, second: Grid) -> Floats:
    """(W₁ − W₂)/√(σ₁² + σ₂²) of independent data on one grid, and 0 where neither has an error.

    Between equal states at equal settings it is noise of unit variance.
    """
    error = np.hypot(first.sigma, second.sigma)
    return np.divide(first.values - second.values, error, np.zeros_like(error), where=error > 0)
