"""Where two measurements differ by more than their errors."""

import numpy as np

from homotomo.methods.estimate import Estimate, Grid
from homotomo.methods.recipe import Recipe
from homotomo.support.arrays import Floats


def at_common_settings(first: Estimate, second: Estimate) -> tuple[Estimate, Estimate]:
    """Two estimates of one method, made again at the finer of their settings.

    At different settings their truncations differ, which would pass for a difference of states.
    """
    pair = first, second
    settings = {name: max(value, second.settings[name]) for name, value in first.settings.items()}
    if "N" in settings:
        settings["N"] = min(settings["N"], *(each.summary.phases.max_order for each in pair))
    recipe = Recipe(first.method, settings)
    one, other = (e if e.settings == settings else recipe.fit_summary(e.summary) for e in pair)
    return one, other


def difference_in_sigma(first: Grid, second: Grid) -> Floats:
    """(W₁ − W₂)/√(σ₁² + σ₂²) of independent data on one grid, and 0 where neither has an error.

    Between equal states at equal settings it is noise of unit variance.
    """
    error = np.hypot(first.sigma, second.sigma)
    return np.divide(first.values - second.values, error, np.zeros_like(error), where=error > 0)
