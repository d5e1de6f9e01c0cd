"""From runs to calibrated samples, with the record of how they were understood."""

from collections import Counter
from itertools import accumulate
from pathlib import PurePosixPath

import numpy as np

from homotomo.data import calibration, steps
from homotomo.data.origin import Origin
from homotomo.data.quadratures import MAX_SAMPLES, Quadratures
from homotomo.data.subsets import chunks
from homotomo.reading import limits
from homotomo.reading.formats.table import listed
from homotomo.reading.meaning.phasing import with_phases
from homotomo.reading.meaning.record import Record
from homotomo.reading.meaning.records import Records
from homotomo.reading.meaning.units import RADIANS_IN
from homotomo.reading.options import ReadOptions, option
from homotomo.support.arrays import Floats
from homotomo.support.text import plus_minus
from homotomo.support.validation import InputError


def assembled(records: Records, options: ReadOptions, vacuum_given: bool) -> Quadratures:
    """Pool and calibrate the runs, and record in `origin` all that was done."""
    limits.require_at_most(sum(run.x.size for run in records.signal), MAX_SAMPLES, "samples")
    runs, phase_notes, phase_warnings = with_phases(records.signal, options)
    scale = _calibration(records, options, vacuum_given)
    x, theta = _pooled(runs, scale, options)
    step, step_warnings = _spread(runs, x, theta)
    every = runs + records.vacuum
    tables = list(dict.fromkeys(run.table for run in every))
    files = list(dict.fromkeys(table.file for table in tables))
    notes = [
        f"Read {x.size:,} samples from {listed([run.table.name for run in runs], 6)}.",
        *(note for table in tables for note in table.notes),
        *(run.note for run in runs if run.note),
        *phase_notes,
        *["The phases were mirrored: θ became −θ."] * (options.mirror and theta is not None),
        *records.notes,
        *scale.notes,
    ]
    if step:
        notes.append(
            f"The values come in steps of {step / scale.gain:.4g}. Each was spread within its "
            "step, following the density there, so that the steps leave no pattern in W."
        )
    offset_error = scale.offset_error
    if options.remove_offset:
        offset, offset_error = _offset(x, theta)
        x -= offset
        notes.append(f"Removed a constant offset of {plus_minus(offset, offset_error)}.")
    warnings = [
        *records.warnings,
        *(f"{table.name}: {warning}" for table in tables for warning in table.warnings),
        *_losses(every),
        *_repeats(runs),
        *phase_warnings,
        *scale.warnings,
        *step_warnings,
    ]
    origin = Origin(
        files=tuple(PurePosixPath(file).name for file in files),
        notes=tuple(dict.fromkeys(notes)),
        warnings=tuple(dict.fromkeys(warnings)),
        scale_error=scale.scale_error,
        offset_error=offset_error,
        step=step,
        plan=tuple(records.roles),
    )
    return Quadratures(x, theta, phase_invariant=options.phase_invariant, origin=origin)


def _calibration(records: Records, options: ReadOptions, given: bool) -> calibration.Calibration:
    where = listed([run.place for run in records.vacuum], 6)
    if records.vacuum and options.vacuum_variance is not None:
        if given:
            raise InputError(f"Give a vacuum record or {option('vacuum_variance')}, not both.")
        records.notes.append(f"Left out the vacuum record {where}, since its variance is declared.")
        records.vacuum = []
    if not records.vacuum:
        return calibration.from_variance(options.vacuum_variance)
    records.notes.append(f"The vacuum record is {where}{'' if given else ', judging by the name'}.")
    return calibration.from_vacuum(np.concatenate([r.x for r in records.vacuum], dtype=np.float64))


def _pooled(
    runs: list[Record], scale: calibration.Calibration, options: ReadOptions
) -> tuple[Floats, Floats | None]:
    """Calibrated x, and θ in radians."""
    x = np.empty(sum(run.x.size for run in runs))
    theta = None if options.phase_invariant else np.empty_like(x)
    for run, part in _parts(runs):
        for piece in chunks(run.x.size):
            values = x[part][piece]
            np.subtract(run.x[piece], scale.zero, out=values, dtype=np.float64)
            if not float(np.abs(values).max()) * scale.gain < 1e12:
                raise InputError(
                    "Once scaled, the quadratures are too large to be measured values."
                )
            values *= scale.gain
        if theta is not None and run.theta is not None:
            factor = RADIANS_IN[str(run.unit)] * (-1 if options.mirror else 1)
            np.multiply(run.theta, factor, out=theta[part], dtype=np.float64)
    return x, theta


def _parts(runs: list[Record]) -> list[tuple[Record, slice]]:
    ends = accumulate(run.x.size for run in runs)
    return [(run, slice(end - run.x.size, end)) for run, end in zip(runs, ends, strict=True)]


def _spread(runs: list[Record], x: Floats, theta: Floats | None) -> tuple[float, tuple[str, ...]]:
    """Spread coarse samples in place. Returns the digitiser's step, or 0, and any warning."""
    rng, coarsest, powers = np.random.default_rng(0), 0.0, [np.empty(0)]
    for run, part in _parts(runs):
        if step := steps.coarse_step(x[part]):
            scan = theta[part] if theta is not None and run.is_scan else None
            powers.append(steps.spread(x[part], scan, step, rng))
            coarsest = max(coarsest, step)
    return coarsest, steps.lost_detail(np.concatenate(powers), x.size, coarsest)


def _offset(x: Floats, theta: Floats | None) -> tuple[float, float]:
    fit = calibration.fit_offset(x, theta)
    if fit is None:
        raise InputError(
            f"{option('remove_offset')} needs three well-separated phases or two opposite ones, "
            "to tell an offset from a displaced state."
        )
    return fit


def _losses(runs: list[Record]) -> list[str]:
    """A sentence for each reason why rows were left out."""
    counts: Counter[str] = Counter()
    places: dict[str, dict[str, None]] = {}
    for run in runs:
        for count, reason in run.losses:
            counts[reason] += count
            places.setdefault(reason, {})[run.table.name] = None
    return [
        f"Left out {count:,} row{'s' * (count > 1)} of {listed(list(places[reason]), 4)} "
        f"with {reason}."
        for reason, count in counts.items()
    ]


def _repeats(runs: list[Record]) -> list[str]:
    """The same run saved twice, say as .csv and .npy, would shrink the error bars falsely."""
    seen: dict[tuple[object, ...], Record] = {}
    for run in (run for run in runs if run.x.size >= 50):
        first = seen.setdefault((run.x.size, *(f"{value:.3g}" for value in run.x[:50])), run)
        if first is not run:
            return [
                f"{first.table.name} and {run.table.name} hold the same quadratures, which were "
                "counted twice. That makes the error bars too small."
            ]
    return []
