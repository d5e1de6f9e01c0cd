"""The lowest point of a map."""

import numpy as np

from homotomo.methods.estimate import Grid


def lowest(grid: Grid) -> tuple[float, float, float]:
    """The lowest value on a grid, and its q and p."""
    i, j = np.unravel_index(np.argmin(grid.values), grid.values.shape)
    return float(grid.values[i, j]), round(float(grid.q[j]), 9), round(float(grid.p[i]), 9)
