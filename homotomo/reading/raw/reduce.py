"""Raw records to samples: sort the files, reduce the traces, find the phases, then read on."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from homotomo.data.origin import Origin
from homotomo.data.quadratures import Quadratures
from homotomo.reading import names
from homotomo.reading.formats.channel import Record
from homotomo.reading.formats.table import Column, ReadError, Table
from homotomo.reading.meaning.blends import compare_vacuum_records
from homotomo.reading.meaning.interpret import Reading, interpret
from homotomo.reading.meaning.plan import Plan
from homotomo.reading.meaning.same_detector import compare_detectors
from homotomo.reading.options import STEPS, ReadOptions
from homotomo.reading.raw import diagnostics
from homotomo.reading.raw.channels import Parts
from homotomo.reading.raw.files import sorted_records
from homotomo.reading.raw.inputs import Gathered, gathered, preview_of
from homotomo.reading.raw.samples import Samples, paired, recover_scan
from homotomo.reading.raw.steps import beside_values, reductions
from homotomo.reading.sources import Source, errors_naming
from homotomo.support.arrays import Floats
from homotomo.support.doubts import READING, Doubt, Remedy
from homotomo.support.validation import InputError
from homotomo.traces import heterodyne
from homotomo.traces.pieces import Progress
from homotomo.traces.reduction import Reduction, clearance_db, electronic_loss

_PASSED_ON = ("mirror", "phase_invariant", "vacuum_variance", "remove_offset", *STEPS)


def steps_wanted(options: ReadOptions, dark: bool = False, mode: bool = False) -> list[str]:
    """The steps from raw records that the options ask for, if they make sense together."""
    steps = [options.traces or "", "scan" * options.scan, "heterodyne" * options.heterodyne]
    for option, stated, met, needs in (
        ("mode", options.mode or mode, options.traces == "segments", "segments"),
        ("window", options.window, options.traces, "time traces"),
        ("monitor_column", options.monitor_column, options.scan, "a scan"),
        ("dark", dark, any(steps), "time traces, a scan or heterodyne pairs"),
        ("scan", options.scan, not options.heterodyne, "homodyne samples"),
        ("scan", options.scan, not options.phase_invariant, "states that depend on the phase"),
    ):
        if stated and not met:
            label = "Dark record" if option == "dark" else ReadOptions.param[option].label
            raise InputError(
                f'"{label}" applies only to {needs}.', Remedy("Leave it out", drop=(option,))
            )
    return [step for step in steps if step]


def read_raw(
    files: Sequence[Source],
    options: ReadOptions,
    vacuum: Sequence[Source],
    dark: Sequence[Source],
    mode: Sequence[Source],
    progress: Progress | None,
) -> Reading:
    """Read records that need the `steps_wanted` before they are samples."""
    found = sorted_records(files, vacuum, dark, options)
    preview = preview_of(found.signal, options)
    try:
        inputs = gathered(found, options)
        reduced = reductions(inputs.detector, options, mode, progress)
        samples, phases = _samples(inputs, reduced, options)
        tables, references = _tables(inputs, samples, phases)
        data = interpret(tables, _remaining(options, phases, samples), references).data
    except InputError as error:
        raise ReadError(error.statement, preview, *error.remedies) from None
    data.origin = _recorded(data, inputs, reduced[0], samples, options, mode)
    return Reading(data, preview)


def _samples(
    inputs: Gathered, reduced: Sequence[Reduction], options: ReadOptions
) -> tuple[Samples, list[Column | None]]:
    """The samples, and the column of phases, if any, for each of their records."""
    each = [
        Samples([*r.values], r.vacuum, r.dark, notes=[*r.notes], doubts=[*r.doubts])
        for r in reduced
    ]
    beside = [_beside(p, reduced[0], number, options) for number, p in enumerate(inputs.parts)]
    if not options.traces:
        _drop_missing(each, beside)
    samples = paired(each[0], each[1], bool(options.vacuum_variance)) if each[1:] else each[0]
    if options.scan:
        recover_scan(samples, beside, [parts.record.name for parts in inputs.parts])
    if samples.theta:
        return samples, [Column("theta (rad)", theta) for theta in samples.theta]
    return samples, [_phases(*each) for each in zip(inputs.parts, beside, strict=True)]


def _beside(parts: Parts, reduction: Reduction, number: int, options: ReadOptions) -> Floats | None:
    """The monitor or the phase that goes with each value of one record."""
    if (companion := parts.monitor if options.scan else parts.phases) is None:
        return None
    times = reduction.times[number] if reduction.times else None
    with errors_naming(parts.record.name):
        count = reduction.values[number].size
        return beside_values(companion, parts.detector[0], times, count, options)


def _phases(parts: Parts, values: Floats | None) -> Column | None:
    """Recorded phases keep their name and unit, which may say that they are in degrees."""
    if values is None or parts.phases is None:
        return None
    name = parts.phases.name if names.is_phase(parts.phases.name) else "phase"
    return Column(name, values, unit=parts.phases.unit)


def _drop_missing(channels: Sequence[Samples], beside: list[Floats | None]) -> None:
    """Leave out the rows in which any channel has no number."""
    first, lost = channels[0], 0
    for number, companion in enumerate(beside):
        columns = [each.x[number] for each in channels] + [companion] * (companion is not None)
        kept = _complete(columns)
        lost += kept.size - int(kept.sum())
        beside[number] = None if companion is None else companion[kept]
        for each in channels:
            each.x[number] = each.x[number][kept]
    for name in ("vacuum", "dark"):
        kept = _complete([getattr(each, name) for each in channels])
        for each in channels:
            setattr(each, name, getattr(each, name)[kept])
    if lost:
        statement = f"Left out {lost:,} rows with a missing, NaN or infinite value."
        first.doubts.append(Doubt("rows-left-out", statement, concerns=READING))


def _complete(columns: Sequence[Any]) -> Any:
    if len({column.size for column in columns}) > 1:
        raise InputError("The channels do not have the same number of values.")
    return np.all([np.abs(column) < 1e100 for column in columns], axis=0)


def _tables(
    inputs: Gathered, samples: Samples, phases: Sequence[Column | None]
) -> tuple[list[Table], list[Table]]:
    """The signal and the vacuum as if files of those names had held quadratures."""

    def table(record: Record, *columns: Column | None) -> Table:
        scalars = {name: value for name, value in record.scalars.items() if names.is_phase(name)}
        return Table(
            record.file,
            tuple(column for column in columns if column),
            record.sheet,
            scalars={} if samples.theta else scalars,
            metadata=record.metadata,
            suffix=record.suffix,
        )

    signal = [
        table(parts.record, Column("x", x), theta)
        for parts, x, theta in zip(inputs.parts, samples.x, phases, strict=False)
    ]
    if not samples.vacuum.size:
        return signal, []
    return signal, [Table(inputs.vacuum_name, (Column("x", samples.vacuum),))]


def _remaining(
    options: ReadOptions, phases: Sequence[Column | None], samples: Samples
) -> ReadOptions:
    """The options that are still to be applied."""
    passed = _PASSED_ON if samples.theta else (*_PASSED_ON, "phase_unit", "phase_range")
    stated = {name: getattr(options, name) for name in passed} | {"x_column": "x"}
    if all(phases) and len(called := {column.name for column in phases if column}) == 1:
        stated["phase_column"] = None if options.phase_invariant else called.pop()
    return ReadOptions(**stated)


def _vacuum_doubts(inputs: Gathered, reduction: Reduction, options: ReadOptions) -> list[str]:
    plan = Plan(options)
    if len(inputs.vacuum_records) > 1:
        each = np.split(reduction.vacuum, np.cumsum(reduction.vacuum_sizes)[:-1])
        finite = (values[_complete([values])] for values in each)
        files = (record.file for record in inputs.vacuum_records)
        compare_vacuum_records(plan, list(zip(files, finite, strict=True)))
    compare_detectors(plan, inputs.signal_records, inputs.vacuum_records)
    return plan.warnings


def _recorded(
    data: Quadratures,
    inputs: Gathered,
    reduction: Reduction,
    samples: Samples,
    options: ReadOptions,
    mode: Sequence[Source],
) -> Origin:
    """The origin of the samples, with the steps that came before reading them."""
    origin = data.origin
    doubts = [*inputs.doubts, *_vacuum_doubts(inputs, reduction, options), *samples.doubts]
    raw = {"steps": steps_wanted(options), **diagnostics.of_reduction(reduction)}
    if interval := inputs.parts[0].detector[0].interval:
        raw["interval"] = float(interval)
    if (clearance := clearance_db(samples.vacuum, samples.dark)) is not None:
        raw["clearance_db"] = round(clearance, 2)
        doubts.append(electronic_loss(clearance))
    if samples.recoveries:
        raw["scan"] = diagnostics.of_scan(samples.recoveries[0], data.x)
    # What reading says of the columns that `_tables` made up is true of no file.
    made_up = ("Quadratures from", *["Phases in"] * bool(samples.theta))
    notes = [note for note in origin.notes if not note.startswith(made_up)]
    files = (PurePosixPath(file).name for file in (*inputs.files, *(file.name for file in mode)))
    return replace(
        origin,
        files=tuple(dict.fromkeys(files)),
        notes=tuple(dict.fromkeys([*inputs.notes, *samples.notes, *notes])),
        warnings=tuple(dict.fromkeys([*doubts, *origin.warnings])),
        efficiency=heterodyne.EFFICIENCY if options.heterodyne else origin.efficiency,
        phase_error=samples.phase_error,
        phase_ambiguity=samples.phase_ambiguity,
        plan=(*inputs.plan, *(line for line in origin.plan if line.role == "phase")),
        raw=raw,
    )
