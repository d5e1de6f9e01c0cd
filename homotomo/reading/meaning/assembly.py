"""Carrying out a plan: pooled, calibrated samples, with the record of how they were understood."""

from itertools import accumulate
from pathlib import PurePosixPath

import numpy as np

from homotomo.data import calibration, steps
from homotomo.data.origin import STATED, Origin
from homotomo.data.quadratures import MAX_SAMPLES, MAX_VALUE, Quadratures
from homotomo.data.subsets import chunks
from homotomo.reading import limits, names
from homotomo.reading.meaning import blends
from homotomo.reading.meaning.false_offset import warn_of_false_offset
from homotomo.reading.meaning.plan import VARIANCE_DECLARED, Plan
from homotomo.reading.meaning.same_detector import Recorded, compare_detectors
from homotomo.reading.meaning.samples import Samples
from homotomo.reading.meaning.units import RADIANS_IN
from homotomo.support.arrays import Floats
from homotomo.support.doubts import Remedy, as_doubts
from homotomo.support.text import listed, plus_minus
from homotomo.support.validation import InputError


def assembled(plan: Plan) -> Quadratures:
    """Pool and calibrate the signal, and record in `origin` all that was done."""
    signal, options = plan.signal, plan.options
    limits.require_at_most(sum(each.x.size for each in signal), MAX_SAMPLES, "samples")
    scale = _calibration(plan)
    if not plan.is_reduced:
        compare_detectors(plan, _recorded(signal), _recorded(plan.vacuum))
    x, theta = _pooled(plan, scale)
    phases = np.broadcast_to(0.0, x.shape) if theta is None else theta
    pooled = [(each, x[part], phases[part]) for each, part in _parts(signal)]
    blends.compare_files(plan, pooled)
    blends.compare_rows(plan, pooled)
    if theta is not None:
        warn_of_false_offset(plan, x, theta)
    step, step_warnings = _spread(signal, x, theta)
    tables = list(dict.fromkeys(each.table for each in signal + plan.vacuum))
    notes = [
        f"Read {x.size:,} samples from {listed([each.table.name for each in signal], 6)}.",
        *(note for table in tables for note in table.notes),
        *(each.note for each in signal if each.note and not (each.phase_column and each.is_scan)),
        *plan.notes,
        *["The phases were mirrored: θ became −θ."] * (options.mirror and theta is not None),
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
    in_files = [doubt.headed(table.name) for table in tables for doubt in as_doubts(table.warnings)]
    files = dict.fromkeys([*(table.file for table in tables), *plan.files])
    origin = Origin(
        files=tuple(PurePosixPath(file).name for file in files),
        notes=tuple(dict.fromkeys(notes)),
        warnings=tuple(dict.fromkeys([*in_files, *plan.warnings, *scale.warnings, *step_warnings])),
        scale_error=scale.scale_error,
        offset_error=offset_error,
        step=step,
        plan=plan.lines(),
    )
    return Quadratures(x, theta, phase_invariant=options.phase_invariant, origin=origin)


def _calibration(plan: Plan) -> calibration.Calibration:
    where, variance = listed([each.place for each in plan.vacuum], 6), plan.options.vacuum_variance
    is_stated = any(each.evidence == STATED for each in plan.vacuum)
    if plan.vacuum and variance is not None:
        if is_stated:
            raise InputError(
                "Give a vacuum record or the vacuum's variance, not both.",
                Remedy("Calibrate on the record", drop=("vacuum_variance",)),
            )
        plan.notes.append(f"Left out the vacuum record {where}, since {VARIANCE_DECLARED}.")
        plan.drop_vacuum(VARIANCE_DECLARED)
    if not plan.vacuum:
        return calibration.from_variance(variance)
    plan.notes.append(
        f"The vacuum record is {where}{'' if is_stated else ', judging by the name'}."
    )
    scale = calibration.from_vacuum(np.concatenate([e.x for e in plan.vacuum], dtype=np.float64))
    by_file = len({each.table.name for each in plan.vacuum}) > 1
    noise = [(each.table.name if by_file else each.column, each.x) for each in plan.vacuum]
    blends.compare_vacuum_records(plan, noise)
    _warn_of_dark_as_vacuum(plan)
    return scale


def _recorded(samples: list[Samples]) -> list[Recorded]:
    return [Recorded(each.table.name, each.column, each.x, each.table.scalars) for each in samples]


def _warn_of_dark_as_vacuum(plan: Plan) -> None:
    """Electronic noise is Gaussian too, so only the name can tell."""
    signal = list(dict.fromkeys(each.table.name for each in plan.signal))
    for name in dict.fromkeys(each.table.name for each in plan.vacuum):
        if name not in signal and names.roles([name, *signal])[0] == "dark":
            plan.doubt(
                "dark-as-vacuum",
                f"{name} was used as the vacuum record, but is named as electronic noise. Without "
                "the oscillator there is no shot noise, and the state would look far too noisy.",
                Remedy("Give a record with the signal blocked and the oscillator on"),
            )


def _pooled(plan: Plan, scale: calibration.Calibration) -> tuple[Floats, Floats | None]:
    """Calibrated x, and θ in radians."""
    x = np.empty(sum(each.x.size for each in plan.signal))
    theta = None if plan.options.phase_invariant else np.empty_like(x)
    for each, part in _parts(plan.signal):
        for piece in chunks(each.x.size):
            values = x[part][piece]
            np.subtract(each.x[piece], scale.zero, out=values, dtype=np.float64)
            if not float(np.abs(values).max()) * scale.gain < MAX_VALUE:
                raise InputError(
                    "Once scaled, the quadratures are too large to be measured values."
                )
            values *= scale.gain
        if theta is not None and each.theta is not None:
            factor = RADIANS_IN[str(each.unit)] * (-1 if plan.options.mirror else 1)
            np.multiply(each.theta, factor, out=theta[part], dtype=np.float64)
    return x, theta


def _parts(signal: list[Samples]) -> list[tuple[Samples, slice]]:
    ends = accumulate(each.x.size for each in signal)
    return [(each, slice(end - each.x.size, end)) for each, end in zip(signal, ends, strict=True)]


def _spread(
    signal: list[Samples], x: Floats, theta: Floats | None
) -> tuple[float, tuple[str, ...]]:
    """Spread coarse samples in place. Returns the digitiser's step, or 0, and any warning."""
    rng, coarsest, powers = np.random.default_rng(0), 0.0, [np.empty(0)]
    for each, part in _parts(signal):
        if step := steps.coarse_step(x[part]):
            scan = theta[part] if theta is not None and each.is_scan else None
            powers.append(steps.spread(x[part], scan, step, rng))
            coarsest = max(coarsest, step)
    return coarsest, steps.lost_detail(np.concatenate(powers), x.size, coarsest)


def _offset(x: Floats, theta: Floats | None) -> tuple[float, float]:
    fit = calibration.fit_offset(x, theta)
    if fit is None:
        raise InputError(
            "Telling an offset from a displaced state needs three well-separated phases or two "
            "opposite ones.",
            Remedy("Leave any offset in", drop=("remove_offset",)),
        )
    return fit
