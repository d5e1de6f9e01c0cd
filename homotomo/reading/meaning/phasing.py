"""Giving every run its phases, in radians."""

import math
from dataclasses import replace

import numpy as np

from homotomo.data.harmonics import dependence
from homotomo.data.subsets import subsample
from homotomo.reading import names
from homotomo.reading.formats.table import ReadError, listed
from homotomo.reading.meaning import values
from homotomo.reading.meaning.ranges import from_range
from homotomo.reading.meaning.record import Record
from homotomo.reading.meaning.units import RADIANS_IN, UNIT_NAMES, UNSUPPORTED, guess_unit
from homotomo.reading.options import ReadOptions, option
from homotomo.support.arrays import Floats
from homotomo.support.validation import InputError


def with_phases(
    runs: list[Record], options: ReadOptions
) -> tuple[list[Record], list[str], list[str]]:
    """The runs with `theta` and `unit` filled in, notes of how, and warnings."""
    if options.phase_invariant:
        note = "The state was declared phase-invariant, so no phases are used."
        runs, dead = _living(runs)
        return [replace(run, theta=None) for run in runs], [note], dead + _against_invariance(runs)
    warnings: list[str] = []
    if names.phases_in([run.label for run in runs]) and not options.phase_unit:
        runs = [_without_clock(run) for run in runs]
    if options.phase_range and options.phase_range.strip():
        runs, warnings = from_range(runs, options.phase_range)
    else:
        runs = _from_names(runs)
    runs, dead = _living(runs)
    warnings += dead
    named = {run.unit for run in runs if run.unit} - {options.phase_unit}
    if options.phase_unit and named:
        warnings.append(
            f"The names say {UNIT_NAMES[min(named)]}, but the phases were read as "
            f"{UNIT_NAMES[options.phase_unit]}, as {option('phase_unit')} states."
        )
    reason = "as stated" if options.phase_unit else "as named"
    if not options.phase_unit and any(run.unit is None for run in runs):
        runs, reason = _with_guessed_units(runs), "judging by their values"
    runs = [replace(run, unit=options.phase_unit or run.unit) for run in runs]
    return runs, _described(runs, reason), warnings


def _living(runs: list[Record]) -> tuple[list[Record], list[str]]:
    """The runs that hold a signal, and a warning for the rest."""
    dead = [run for run in runs if run.is_dead]
    if len(dead) in (0, len(runs)):
        return runs, []
    where = listed([f"{run.column} of {run.table.name}".removeprefix(" of ") for run in dead], 6)
    warning = f"Left out {where}, which is empty or holds one value throughout."
    return [run for run in runs if run not in dead], [warning]


def _against_invariance(runs: list[Record]) -> list[str]:
    for run in (run for run in runs[:20] if run.is_scan):
        x, theta = _paired_sample([run])
        if max(dependence(x, theta * scale) for scale in (1, RADIANS_IN["deg"])) > 8:
            return [
                f"The quadratures in {run.table.name} depend on its phases, although "
                f"{option('phase_invariant')} is set. W is then the average over all rotations."
            ]
    return []


def _without_clock(run: Record) -> Record:
    """Drop guessed phases that are rather the time axis of a file whose name gives its phase."""
    if run.theta is None or run.vouched or not values.is_even_ramp(run.theta):
        return run
    sample = values.typical(run.theta)
    if values.fills(sample, math.pi) or values.fills(sample, 180):
        return run
    return replace(
        run, theta=None, note="An evenly rising column was taken for time, and not used."
    )


def _from_names(runs: list[Record]) -> list[Record]:
    lacking = [run for run in runs if run.theta is None]
    found = names.phases_in([run.label for run in lacking])
    if found is None:
        raise _no_phases(lacking)
    phases = dict(zip(lacking, found, strict=True))
    return [
        replace(
            run,
            theta=np.array(phases[run][:1]),
            unit=phases[run][1],
            vouched=names.phases_in([run.label]) is not None,
        )
        if run in phases
        else run
        for run in runs
    ]


def _no_phases(runs: list[Record]) -> ReadError:
    odd = [run for run in runs if names.phases_in([run.label]) is None]
    table = odd[0].table
    where = listed([run.table.name for run in odd], 4)
    return ReadError(
        f"No phases were found for {where}. Put the phase in each name (such as quad_30deg), or "
        f"set {option('phase_column' if len(table.columns) > 1 else 'phase_range')}, or "
        f"{option('phase_invariant')} if the state is the same at every phase. {UNSUPPORTED}",
        table.preview(),
    )


def _with_guessed_units(runs: list[Record]) -> list[Record]:
    """Guess for all runs together, since one file's phases may be too few to tell."""
    unknown = [run for run in runs if run.unit is None]
    x, theta = _paired_sample(unknown)
    scans = [run for run in unknown if run.is_scan]
    vouched = all(run.vouched for run in unknown)
    try:
        unit = guess_unit(theta, x if scans else None, vouched=vouched)
        if scans and not vouched and all(_is_clock(run, unit) for run in scans):
            raise InputError(
                f"The column that may be phases rises evenly from {theta.min():.6g} to "
                f"{theta.max():.6g}, like a time axis. {UNSUPPORTED} If these are phases, set "
                f"{option('phase_unit')}."
            )
        if unit == "deg" and len(scans) > 1:
            _require_one_unit(scans)
    except InputError as error:
        table = unknown[0].table
        raise ReadError(f"{table.name}: {error}", table.preview()) from None
    return [replace(run, unit=run.unit or unit) for run in runs]


def _is_clock(run: Record, unit: str) -> bool:
    """Whether an even ramp neither spans whole half turns nor shows in the quadratures."""
    if run.theta is None or not values.is_even_ramp(run.theta):
        return False
    x, theta = _paired_sample([run])
    return not values.fills(theta * RADIANS_IN[unit], math.pi) and (
        float(np.ptp(theta)) * RADIANS_IN[unit] < 4 * math.pi
        or dependence(x, theta * RADIANS_IN[unit]) < 6
    )


def _require_one_unit(scans: list[Record]) -> None:
    for run in scans:
        theta = _paired_sample([run])[1]
        if np.abs(theta).max() < 7 and values.fills(theta, math.pi):
            raise InputError(
                f"The phases in {run.table.name} look like radians, and the others like degrees. "
                f"Name the unit in each header, or set {option('phase_unit')} for all."
            )


def _paired_sample(runs: list[Record]) -> tuple[Floats, Floats]:
    size = max(20_000 // len(runs), 50)
    pairs = [
        (subsample(run.x, size), subsample(np.broadcast_to(run.theta, run.x.shape), size))
        for run in runs
        if run.theta is not None
    ]
    return np.concatenate([x for x, _ in pairs]), np.concatenate([theta for _, theta in pairs])


def _described(runs: list[Record], reason: str) -> list[str]:
    notes = []
    for unit in sorted({str(run.unit) for run in runs}):
        phases = [run.theta for run in runs if run.unit == unit and run.theta is not None]
        levels = np.unique(np.concatenate([subsample(theta) for theta in phases]))
        low, high = min(float(t.min()) for t in phases), max(float(t.max()) for t in phases)
        shown = listed([f"{level:.6g}" for level in levels[:13]])
        extent = shown if levels.size <= 12 else f"from {low:.6g} to {high:.6g}"
        if levels.size > 12 and all(theta.size == 1 for theta in phases):
            extent = f"{levels.size:,} values {extent}"
        notes.append(f"Phases in {UNIT_NAMES[unit]}, {reason}: {extent}.")
    return notes
