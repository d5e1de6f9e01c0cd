"""Heralded segments to one value each: x = w · (trace − mean vacuum trace).

Weights fitted to the segments that they are applied to find photons in vacuum: 0.2 of one in 5,000
segments of 200 points. So each of five folds gets the weights that the other four give.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from homotomo.support.arrays import Floats
from homotomo.support.doubts import READING, Doubt, Remedy
from homotomo.support.validation import InputError
from homotomo.traces import modes
from homotomo.traces.covariances import (
    FOLDS,
    Frame,
    Moments,
    Profile,
    frame_for,
    moments,
    numbered,
    rows_in,
)
from homotomo.traces.pieces import Cut, Record
from homotomo.traces.reduction import Reduction, joined

Choice = Literal["found", "exponential"] | Floats

FEWEST_SEGMENTS, FEWEST_POINTS = 100, 4
_SIGMAS = 5.0
# Folds share three quarters of their segments, so their weights agree better than they are right.
# Below this agreement the jackknife puts the efficiency lost to noisy weights above a tenth.
_LEAST_MATCH = 0.9
_KNOWN_SHAPE = (
    Remedy("Fit a double exponential, which needs fewer segments", {"mode": "exponential"}),
    Remedy("Or give the weights saved from a stronger measurement", ask=("mode",)),
)


@dataclass(frozen=True, eq=False)
class _Weights:
    """A row of weights for each fold, and how they came about."""

    rows: Floats
    note: str
    doubts: tuple[Doubt, ...] = ()
    eigenvalues: Floats | None = None


def reduce_segments(
    signal: Sequence[Record],
    vacuum: Sequence[Record],
    dark: Sequence[Record] = (),
    mode: Choice = "found",
) -> Reduction:
    """One value for each row of the records, whose rows must be equally long.

    `mode` is how to get the weights, or the weights themselves. Vacuum and dark records with
    longer rows are cut to length.
    """
    length = _common_length(signal)
    vacuum, dark = _cut_to(length, vacuum, "vacuum"), _cut_to(length, dark, "dark")
    weights = _learnt(signal, vacuum, mode) if isinstance(mode, str) else _given(mode, length)
    values, profiles = {}, {}
    for name, records in (("signal", signal), ("vacuum", vacuum), ("dark", dark)):
        if records:
            values[name], profiles[name] = _weighted(records, weights.rows)
    for name in values:
        # Each fold's weights see the herald's pickup differently, so each has its own zero.
        zeros, first = weights.rows @ profiles["dark" if name == "dark" else "vacuum"].mean, 0
        for part in values[name]:
            part -= zeros[(first + np.arange(part.size)) % FOLDS]
            first += part.size
    curves = {f"{name}_variance": profile.variance for name, profile in profiles.items()}
    curves["weights"] = weights.rows.mean(axis=0) / np.linalg.norm(weights.rows.mean(axis=0))
    if weights.eigenvalues is not None:
        curves["eigenvalues"] = weights.eigenvalues
    count = sum(part.size for part in values["signal"])
    return Reduction(
        values["signal"],
        joined(values["vacuum"]),
        joined(values.get("dark", [])),
        notes=(f"Reduced {count:,} segments of {length:,} points to a value each.", weights.note),
        doubts=weights.doubts,
        curves=curves,
        vacuum_sizes=[part.size for part in values["vacuum"]],
    )


def _common_length(signal: Sequence[Record]) -> int:
    lengths = sorted({record.shape[1] for record in signal})
    if len(lengths) > 1:
        raise InputError(
            f"The segments must be equally long, but have from {lengths[0]:,} to "
            f"{lengths[-1]:,} points."
        )
    if lengths[0] < FEWEST_POINTS:
        raise InputError(f"Segments of {lengths[0]} points are too short to be time traces.")
    return lengths[0]


def _cut_to(length: int, records: Sequence[Record], name: str) -> list[Record]:
    for record in records:
        if record.shape[1] < length:
            raise InputError(
                f"The {name} record's segments have {record.shape[1]:,} points, and the signal's "
                f"{length:,}. Record both with the same settings."
            )
    return [record if record.shape[1] == length else Cut(record, length) for record in records]


def _given(weights: Floats, length: int) -> _Weights:
    if weights.shape != (length,):
        raise InputError(
            f"The mode has {weights.size:,} weights, but each segment has {length:,} points."
        )
    if not (np.isfinite(weights).all() and weights.any()):
        raise InputError("The mode's weights must be finite, and not all zero.")
    rows = np.tile(weights / np.abs(weights).max(), (FOLDS, 1))
    note = "The weights were given. If they were found from these same segments, they add photons."
    return _Weights(rows, note)


def _learnt(signal: Sequence[Record], vacuum: Sequence[Record], how: str) -> _Weights:
    for name, records in (("signal", signal), ("vacuum record", vacuum)):
        if (count := sum(record.shape[0] for record in records)) < FEWEST_SEGMENTS:
            raise InputError(
                f"Finding a mode takes at least {FEWEST_SEGMENTS} segments, and the {name} has "
                f"{count}.",
                Remedy("If they are stored end to end, state their length", ask=("window",)),
                Remedy("If each fills a column, say so", {"layout": "columns"}),
            )
    frame = frame_for(signal)
    light, empty = moments(signal, frame), moments(vacuum, frame)
    for name, each in (("signal", light), ("vacuum record", empty)):
        if not all(np.trace(each.of(fold)[2]) > 0 for fold in range(FOLDS)):
            raise InputError(f"The segments of the {name} are all the same, so they hold no noise.")
    # A displacement shows in the mean trace, but so does pickup that the vacuum record lacks.
    # Only the former also varies with the phase, so the held-out variance decides.
    with_mean = (False, True) if _means_differ(light, empty) else (False,)
    tried = [_cross_fitted(light, empty, frame, how, each) for each in with_mean]
    weights = max(tried, key=lambda each: _held_out_variance(each.rows, light))
    doubts = _doubts(weights.rows, light, empty, _KNOWN_SHAPE[how == "exponential" :])
    return replace(weights, rows=frame.spread(weights.rows, signal[0].shape[1]), doubts=doubts)


def _means_differ(light: Moments, empty: Moments) -> bool:
    (n, mean, covariance), (m, zero, noise) = light.of(), empty.of()
    variance = np.diag(covariance) / n + np.diag(noise) / m
    return bool(np.any((mean - zero) ** 2 > _SIGMAS**2 * variance))


def _cross_fitted(
    light: Moments, empty: Moments, frame: Frame, how: str, with_mean: bool
) -> _Weights:
    found, shapes = [], []
    for fold in range(FOLDS):
        others = [other for other in range(FOLDS) if other != fold]
        (count, mean, covariance), (_, zero, noise) = light.of(others), empty.of(others)
        if with_mean:
            covariance = covariance + np.outer(mean - zero, mean - zero)
        if how == "found":
            found.append(modes.found_mode(covariance, noise, count))
        else:
            shapes.append(modes.fitted_exponential(covariance))
    times = np.arange(frame.points, dtype=np.float64)
    rows = [each.weights for each in found] or [modes.double_exponential(times, *s) for s in shapes]
    aligned = _aligned(np.array(rows), empty.of()[2])
    apart = "each fifth of the segments taking the weights fitted to the rest."
    if found:
        eigenvalues = np.mean([each.eigenvalues for each in found], axis=0)
        note = f"The mode was found from the data, {apart} Its sign, a turn by π, is a convention."
        return _Weights(aligned, note, eigenvalues=eigenvalues)
    centre, decay = np.mean(shapes, axis=0) * frame.width
    centre += frame.start + (frame.width - 1) / 2
    shape = f"centred on sample {centre:.1f} with a decay of {decay:.3g} samples"
    return _Weights(aligned, f"The weights are a double exponential {shape}, {apart}")


def _aligned(rows: Floats, noise: Floats) -> Floats:
    """The rows with one sign and unit vacuum variance, and their largest weight positive."""
    overlaps = rows @ noise @ rows.T
    rows = rows * (np.where(overlaps[0] < 0, -1, 1) / np.sqrt(np.diag(overlaps)))[:, None]
    total = rows.sum(axis=0)
    return np.asarray(rows * np.sign(total[np.abs(total).argmax()]))


def _held_out_variance(rows: Floats, light: Moments) -> float:
    return float(np.mean([w @ light.of(fold)[2] @ w for fold, w in enumerate(rows)]))


def _doubts(
    rows: Floats, light: Moments, empty: Moments, remedies: Sequence[Remedy]
) -> tuple[Doubt, ...]:
    (count, _, covariance), (reference, _, noise) = light.of(), empty.of()
    background = np.mean(np.sum(rows @ modes.stationary(covariance) * rows, axis=1))
    if _held_out_variance(rows, light) < background * (1 + _SIGMAS * math.sqrt(2 / count)):
        statement = (
            "No mode stands out from the rest of the segments, so the weights are arbitrary and "
            "the result says nothing of a heralded state."
        )
        return (Doubt("no-mode", statement, *remedies, concerns=READING),)
    spread = rows - rows.mean(axis=0)
    match = 1 - np.trace(spread @ noise @ spread.T) * (FOLDS - 1) / FOLDS
    if match < _LEAST_MATCH:
        statement = (
            f"The mode is poorly determined by {count:,} segments and {reference:,} of vacuum. "
            f"The noise in its weights acts as a further loss of roughly {min(1 - match, 0.9):.0%}."
        )
        return (Doubt("noisy-mode", statement, *remedies, concerns=READING),)
    return ()


def _weighted(records: Sequence[Record], rows: Floats) -> tuple[list[Floats], Profile]:
    parts: list[list[Floats]] = [[] for _ in records]
    profile = Profile(records[0])
    for number, first, piece in numbered(records):
        values = np.empty(len(piece))
        for fold, weights in enumerate(rows):
            values[rows_in(fold, first)] = piece[rows_in(fold, first)] @ weights
        parts[number].append(values)
        profile.add(piece)
    return [joined(part) for part in parts], profile
