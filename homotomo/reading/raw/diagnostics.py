"""What a physicist would check of a reduction, as the plain JSON data of `Origin.raw`.

steps          such as ["segments", "scan"]
interval       seconds from one point of a trace to the next, if the files say
clearance_db   the vacuum's noise over the dark record's, after the same steps
mode           the weights for each point of a segment, or of a period of the pulses
eigenvalues    the variances of the strongest modes, over the background's
variance       "point", and "signal", "vacuum" and "dark" in units of the vacuum's mean
windows        "length" and the vacuum's "correlation" at each, and the "chosen" length
scan           "sample", "phase", "mean", "variance", "fitted_mean" and "fitted_variance"
"""

from typing import Any

import numpy as np

from homotomo.support.arrays import Floats
from homotomo.traces.reduction import Reduction
from homotomo.traces.scan.recovery import Recovery, moments_at

_MOST_POINTS = 500
_SWEEPS_SHOWN = 6
_FEWEST_IN_BLOCK, _BLOCKS_A_TURN = 25, 60


def of_reduction(reduction: Reduction) -> dict[str, Any]:
    """The mode, its eigenvalues, the variance against time, and the choice of window."""
    curves, found = reduction.curves, dict[str, Any]()
    if "weights" in curves:
        found["mode"] = _plain(curves["weights"], 8)
    if "eigenvalues" in curves:
        found["eigenvalues"] = _plain(curves["eigenvalues"])
    if "vacuum_variance" in curves:
        vacuum = curves["vacuum_variance"]
        width, unit = -(-vacuum.size // _MOST_POINTS), vacuum.mean() or 1
        found["variance"] = {"point": _plain(_means(np.arange(vacuum.size, dtype=float), width))}
        for name in ("signal", "vacuum", "dark"):
            if f"{name}_variance" in curves:
                found["variance"][name] = _plain(_means(curves[f"{name}_variance"] / unit, width))
    if "window" in curves:
        found["windows"] = {
            "length": _plain(curves["windows"]),
            "correlation": _plain(curves["correlations"]),
            "chosen": int(curves["window"][0]),
        }
    return found


def of_scan(recovery: Recovery, x: Floats) -> dict[str, list[float]]:
    """The first sweeps of a record whose calibrated samples start `x`, with the fit over them."""
    count = int(np.searchsorted(recovery.sweeps.index, _SWEEPS_SHOWN))
    x, theta = x[:count], recovery.theta[:count]
    turns = np.ptp(theta) / (2 * np.pi) * min(recovery.sweeps.count, _SWEEPS_SHOWN)
    blocks = int(np.clip(_BLOCKS_A_TURN * turns, 100, _MOST_POINTS))
    width, moments = max(-(-count // blocks), _FEWEST_IN_BLOCK), moments_at(x, theta)
    curves = {
        "sample": np.arange(count, dtype=float),
        "phase": theta,
        "mean": x,
        "variance": (x - moments.mean(theta)) ** 2,
        "fitted_mean": moments.mean(theta),
        "fitted_variance": moments.variance(theta),
    }
    return {name: _plain(_means(values, width)) for name, values in curves.items()}


def _means(values: Floats, width: int) -> Floats:
    return np.asarray(values[: values.size // width * width].reshape(-1, width).mean(axis=1))


def _plain(values: Floats, digits: int = 6) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in np.nan_to_num(values)]
