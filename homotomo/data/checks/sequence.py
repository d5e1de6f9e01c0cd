"""Faults that show in the order of the samples: repeats, correlation, a scan, and drift."""

import math

import numpy as np

from homotomo.data.checks.residuals import INSPECTED, SIGMAS, residuals
from homotomo.data.harmonics import Harmonic, waves
from homotomo.data.profile import phases_of
from homotomo.data.quadratures import Quadratures
from homotomo.data.subsets import subsample
from homotomo.support.arrays import Floats
from homotomo.support.doubts import Doubt, Remedy, as_doubts

CORRELATED = 0.2  # between neighbours: errors are then understated by over a fifth
_SWELLING = 0.03  # the same for their squares, which about 2 dB of scanned squeezing gives
_SLOW_WAVES = 8  # drift is looked for as up to this many half periods over the run
_DRIFT_SIGMAS = 5.5  # more than `SIGMAS`, since sixteen waves are tried
_DRIFT = 0.03  # of the noise: a smaller swing hardly blurs W
_STRETCH = 16  # samples: even a coarse digitiser does not give so many twice by chance
_STRETCHES = 5000  # compared at most, which finds the share repeated to about 1 %
_REPEATED = 0.1  # a smaller share of copies understates the errors by under a tenth
_BLENDS = ("files-differ", "rows-differ")
_AVERAGE = Remedy("If it is an oversampled trace, average it in windows", {"traces": "continuous"})
_RECOVER = Remedy("If the phase was scanned, recover it", {"scan": True}, drop=("phase_invariant",))


def sequence_faults(data: Quadratures, mean: Harmonic) -> list[Doubt]:
    """Repeats, and correlation or else drift. Pooled states would pass for the last two."""
    if any(doubt.code in _BLENDS for doubt in as_doubts(data.origin.warnings)):
        return _repeats(data.x)
    return _repeats(data.x) + (_correlation(data, mean) or _drift(*residuals(data, mean), data))


def _repeats(x: Floats) -> list[Doubt]:
    """Stretches that occur twice. Those compared start at the highest values, as any copy does."""
    least = np.quantile(subsample(x, INSPECTED), max(1 - _STRETCHES / x.size, 0.5))
    starts = np.flatnonzero(x[:-_STRETCH] >= least)[: 2 * _STRETCHES]
    stretches = x[starts[:, None] + np.arange(_STRETCH)]
    # Sorted or clipped samples stand still, and such stretches are alike without being copies.
    stretches = stretches[np.count_nonzero(np.diff(stretches), axis=1) > _STRETCH // 2]
    copies = len(stretches) - len(np.unique(stretches, axis=0))
    if copies <= _REPEATED * len(stretches):
        return []
    found = (
        f"About {100 * copies / len(stretches):.0f} % of the samples repeat an earlier stretch "
        "exactly, as when a buffer is read twice or a file is included twice. They add nothing, "
        "so the error bars are too small."
    )
    return [Doubt("repeated", found, Remedy("Leave the copies out"))]


def _correlation(data: Quadratures, mean: Harmonic) -> list[Doubt]:
    residual = data.x[:INSPECTED] - mean(phases_of(data)[:INSPECTED])
    correlation, unreduced = _with_next(residual), not data.origin.raw
    if abs(correlation) > CORRELATED:
        found = (
            f"Successive samples are correlated ({correlation:.2f}), as in a time trace, a scan "
            "whose phases are missing or wrong, or strong drift. Each sample must be a separate "
            "measurement, or the error bars are too small."
        )
        steps = [_AVERAGE] * unreduced + [_RECOVER] * data.phase_invariant
        return [Doubt("correlated", found, *steps)]
    if data.phase_invariant and _with_next(residual**2 - np.mean(residual**2)) > _SWELLING:
        found = (
            "The noise swells and shrinks along the record, as in a scan without recorded phases. "
            "Such a state is not phase-invariant."
        )
        return [Doubt("unrecorded-scan", found, _RECOVER)]
    return []


def _with_next(values: Floats) -> float:
    """The correlation of each value with the next, or 0 if it is not significant."""
    products = values[1:] * values[:-1]
    significant = abs(products.sum()) > SIGMAS * np.linalg.norm(products)
    return float(products.sum() / (values @ values)) if significant else 0.0


def _drift(residual: Floats, theta: Floats, data: Quadratures) -> list[Doubt]:
    """Slow changes along the run that the phases do not account for."""
    time = (np.arange(residual.size) + 0.5) / residual.size
    slow = np.cos(np.pi * np.outer(np.arange(1, _SLOW_WAVES + 1), time))
    order, fixed = int(not data.phase_invariant), data.summary.phases.kind == "fixed"
    noise = float(np.mean(residual**2))
    found = []
    for name, values, n, unit in (
        ("mean", residual, order, math.sqrt(noise)),
        ("variance", residual**2, 2 * order, noise),
    ):
        rest = _unexplained(np.vstack([values, slow]), theta, n, fixed)
        overlap, norms = rest[1:] @ rest[0], np.sum(rest[1:] ** 2, axis=1)
        errors = np.sqrt(rest[1:] ** 2 @ rest[0] ** 2)
        significant = (np.abs(overlap) > _DRIFT_SIGMAS * errors) & (norms > 1e-6 * time.size)
        swing = np.max(2 * np.abs(overlap[significant]) / norms[significant], initial=0)
        if swing > _DRIFT * unit:
            # Where the phases could account for most of a wave, its whole size is a wild guess.
            seen = np.max(
                np.abs(overlap[significant]) * np.sqrt(8 / norms[significant] / time.size)
            )
            size = f"about {swing:.2g}" if swing < 2 * seen else f"at least {seen:.2g}"
            found.append(f"the {name} moves by {size}")
    if not found:
        return []
    cause = "The phase may be scanning" if data.phase_invariant else "The phase may have slipped"
    return [
        Doubt(
            "drift",
            f"The signal drifts over the run: {' and '.join(found)}. {cause}, or the detector or "
            "the state changed, and W is then a blend.",
        )
    ]


def _unexplained(rows: Floats, theta: Floats, order: int, fixed: bool) -> Floats:
    """Each row less its fit against the phase. Fixed phases are compared only with themselves."""
    if fixed:
        _, group, sizes = np.unique(np.round(theta, 4), return_inverse=True, return_counts=True)
        return np.array([row - (np.bincount(group, row) / sizes)[group] for row in rows])
    design = waves(theta, order)
    return np.asarray(rows - rows @ design.T @ np.linalg.pinv(design @ design.T) @ design)
