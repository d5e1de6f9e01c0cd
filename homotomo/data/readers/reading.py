"""The one reader beneath the page, the command line and `load`."""

import io
import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from homotomo.arrays import Floats
from homotomo.data import calibration, steps
from homotomo.data.origin import Origin
from homotomo.data.quadratures import MAX_SAMPLES, Quadratures
from homotomo.data.readers import limits
from homotomo.data.readers.options import ReadOptions, option
from homotomo.data.readers.phasing import with_phases
from homotomo.data.readers.records import Records
from homotomo.data.readers.runs import Run
from homotomo.data.readers.sources import PathLike, Source, sources_at, unpacked
from homotomo.data.readers.table import Preview, ReadError, listed
from homotomo.data.readers.units import RADIANS_IN
from homotomo.validation import InputError, finite_array, warn

_FINEST_STEP = 0.03  # its comb, beyond k = 200, is out of every method's reach


@dataclass(frozen=True)
class Reading:
    """Samples, whose `origin` says what was understood, and the top of their first file."""

    data: Quadratures
    preview: Preview


def load(
    source: PathLike | Iterable[PathLike],
    *,
    vacuum: PathLike | Iterable[PathLike] | ArrayLike | None = None,
    **options: Any,
) -> Quadratures:
    """Read measured quadratures from a file, several files, a folder or a zip.

    Args:
        source: text tables, .xlsx, .npy, .npz, .mat or HDF5.
        vacuum: the vacuum record to calibrate on, as paths or as an array of samples.
        options: what the files do not settle themselves: x_column, phase_column, phase_unit,
            phase_range, mirror, phase_invariant, vacuum_variance, remove_offset, layout, sheet,
            decimal and encoding.

    The result's `origin.notes` say what was understood. Rows left out give a `ResultWarning`, and a
    file that is damaged or ambiguous an `InputError` that names the option to set.
    """
    data = read(sources_at(source), ReadOptions(**options), _vacuum_sources(vacuum)).data
    warn(data.origin.warnings)
    return data


def read(files: Sequence[Source], options: ReadOptions, vacuum: Sequence[Source] = ()) -> Reading:
    """Read `files`, calibrated on the `vacuum` files if any. Every failure is a `ReadError`."""
    records = Records()
    try:
        signal, references = unpacked(files), unpacked(vacuum)
        # A pattern such as *.npy catches the vacuum record too.
        given = [_identity(reference) for reference in references]
        signal = [file for file in signal if _identity(file) not in given] or signal
        records.add_files(signal, options)
        if references:
            records.add_vacuum(references, options)
        return Reading(_assembled(records, options, bool(references)), records.preview)
    except InputError as error:
        shown = error.preview if isinstance(error, ReadError) else Preview()
        preview = replace(shown if shown.file else records.preview, sheets=records.preview.sheets)
        raise ReadError(str(error), preview) from None


def _identity(source: Source) -> object:
    return source.content if isinstance(source.content, bytes) else source.content.resolve()


def _vacuum_sources(vacuum: Any) -> list[Source]:
    if vacuum is None:
        return []
    if (
        isinstance(vacuum, Iterable)
        and not isinstance(vacuum, str)
        and not hasattr(vacuum, "shape")
    ):
        vacuum = list(vacuum)
    paths = vacuum if isinstance(vacuum, list) else [vacuum]
    if all(isinstance(path, str | os.PathLike) for path in paths):
        return sources_at(paths)
    stream = io.BytesIO()
    np.save(stream, finite_array("vacuum", vacuum))
    return [Source("vacuum array", stream.getvalue())]


def _assembled(records: Records, options: ReadOptions, vacuum_given: bool) -> Quadratures:
    count = sum(run.x.size for run in records.signal)
    limits.require_at_most(count, MAX_SAMPLES, "samples")
    runs, phase_notes, phase_warnings = with_phases(records.signal, options)
    scale = _calibration(records, options, vacuum_given)
    x, theta, step = _pooled(runs, scale, options)
    every = runs + records.vacuum
    tables = list(dict.fromkeys(run.table for run in every))
    files = list(dict.fromkeys(table.file for table in tables))
    notes = [
        f"Read {count:,} samples from {listed([run.table.name for run in runs], 6)}.",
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
        notes.append(f"Removed a constant offset of {offset:.4f} ± {offset_error:.2g}.")
    warnings = [
        *records.warnings,
        *(f"{table.name}: {warning}" for table in tables for warning in table.warnings),
        *_losses(every),
        *_repeats(runs),
        *phase_warnings,
        *scale.warnings,
    ]
    origin = Origin(
        files=tuple(PurePosixPath(file).name for file in files),
        notes=tuple(dict.fromkeys(notes)),
        warnings=tuple(dict.fromkeys(warnings)),
        scale_error=scale.scale_error,
        offset_error=offset_error,
        step=step,
    )
    return Quadratures(x, theta, phase_invariant=options.phase_invariant, origin=origin)


def _calibration(records: Records, options: ReadOptions, given: bool) -> calibration.Calibration:
    where = listed([run.label for run in records.vacuum], 6)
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
    runs: list[Run], scale: calibration.Calibration, options: ReadOptions
) -> tuple[Floats, Floats | None, float]:
    """Calibrated x, θ in radians, and the digitiser's step if samples were spread within it."""
    x = np.concatenate([run.x for run in runs], dtype=np.float64)
    theta = None if options.phase_invariant else np.empty_like(x)
    if not max(x.max() - scale.zero, scale.zero - x.min()).item() * scale.gain < 1e12:
        raise InputError("Once scaled, the quadratures are too large to be measured values.")
    x -= scale.zero
    x *= scale.gain
    rng, coarsest, start = np.random.default_rng(0), 0.0, 0
    for run in runs:
        part = slice(start, start := start + run.x.size)
        if theta is not None:
            theta[part] = run.theta
            theta[part] *= RADIANS_IN[str(run.unit)]
        if (step := steps.find_step(x[part])) > _FINEST_STEP:
            steps.spread(
                x[part], theta[part] if theta is not None and run.is_scan else None, step, rng
            )
            coarsest = max(coarsest, step)
    if theta is not None and options.mirror:
        theta *= -1
    return x, theta, coarsest


def _offset(x: Floats, theta: Floats | None) -> tuple[float, float]:
    fit = calibration.fit_offset(x, theta)
    if fit is None:
        raise InputError(
            f"{option('remove_offset')} needs three well-separated phases or two opposite ones, "
            "to tell an offset from a displaced state."
        )
    return fit


def _losses(runs: list[Run]) -> list[str]:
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


def _repeats(runs: list[Run]) -> list[str]:
    """The same run saved twice, say as .csv and .npy, would shrink the error bars falsely."""
    seen: dict[tuple[object, ...], Run] = {}
    for run in (run for run in runs if run.x.size >= 50):
        first = seen.setdefault((run.x.size, *(f"{value:.3g}" for value in run.x[:50])), run)
        if first is not run:
            return [
                f"{first.table.name} and {run.table.name} hold the same quadratures, which were "
                "counted twice. That makes the error bars too small."
            ]
    return []
