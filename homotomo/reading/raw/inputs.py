"""The detector's channels from every record, the right way round and ready to be reduced."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from homotomo.data.origin import SHOWN, Role
from homotomo.reading import names
from homotomo.reading.formats.channel import Channel, Record
from homotomo.reading.formats.table import PREVIEW_COLUMNS, PREVIEW_ROWS, Column, Preview, Table
from homotomo.reading.meaning.same_detector import Recorded
from homotomo.reading.meaning.voltage import common_unit
from homotomo.reading.options import ReadOptions
from homotomo.reading.raw.channels import (
    Parts,
    reference_channels,
    signal_parts,
    with_phases_split_off,
)
from homotomo.reading.raw.files import Sorted, with_single_segments_stacked
from homotomo.reading.raw.matrices import (
    AXIS_POINTS,
    by_segment,
    channels_in,
    edge_of_settings,
    is_axis,
    is_numbered,
)
from homotomo.reading.raw.steps import Inputs
from homotomo.reading.sources import errors_naming
from homotomo.support.doubts import Doubt, Remedy, as_doubts
from homotomo.support.text import listed
from homotomo.support.validation import InputError

_SAME_STEP = 0.01  # times are printed to a few digits
_GLANCE = 32  # segments and points, which show whether values are a digitiser's codes


@dataclass(frozen=True)
class Gathered:
    """`detector` has an entry for I and one for Q, or else just one."""

    parts: list[Parts]
    detector: list[Inputs]
    vacuum_name: str
    signal_records: list[Recorded]
    vacuum_records: list[Recorded]
    files: list[str]
    plan: list[Role]
    notes: list[str]
    doubts: list[Doubt]


def gathered(found: Sorted, options: ReadOptions) -> Gathered:
    """Pick and orient the channels of the sorted records."""
    records = {role: getattr(found, role) for role in ("signal", "vacuum", "dark")}
    if options.traces:
        _require_one_clock([record for each in records.values() for record in each])
    if options.traces == "segments" and not options.window:
        records = {role: with_single_segments_stacked(each) for role, each in records.items()}
    parts = [_oriented(record, options) for record in records["signal"]]
    first, wanted = parts[0], len(parts[0].detector)
    references: dict[str, list[Channel]] = {}
    owners: dict[str, list[Recorded]] = {}
    for role in ("vacuum", "dark"):
        owned = [] if records[role] else [(p.record, c) for p in parts for c in getattr(p, role)]
        for record in records[role]:
            with errors_naming(record.name):
                owned += [(record, c) for c in reference_channels(record, first, role, options)]
        turned = (_turned(c, options, first.detector[0].shape[1]) for _, c in owned)
        references[role] = [_unnumbered(channel, options) for channel in turned]
        owners[role] = [_recorded(*each) for each in owned[::wanted]]
    converted = _to_one_unit([*(each.detector for each in parts), *references.values()])
    detector = [
        Inputs([p.detector[k] for p in parts], *(each[k::wanted] for each in references.values()))
        for k in range(wanted)
    ]
    every = [record for each in records.values() for record in each]
    vacuum = [record.name for record in records["vacuum"]]
    skipped = [*found.skipped, *(each for record in every for each in record.skipped)]
    return Gathered(
        parts,
        detector,
        listed(vacuum or [f'"{c.name}" in {p.record.name}' for p in parts for c in p.vacuum], 3),
        [_recorded(each.record, each.detector[0]) for each in parts],
        owners["vacuum"],
        [*(record.file for record in found.signal), *found.files],  # the first names the whole
        [*found.plan, *(line for each in parts for line in each.plan)],
        [*map(str, skipped), *converted],
        [doubt.headed(record.name) for record in every for doubt in as_doubts(record.warnings)],
    )


def _require_one_clock(records: Sequence[Record]) -> None:
    """A plain table gives its sample rate only as a column of times, in whatever unit."""
    first: dict[str, tuple[float, Record]] = {}
    for record in records:
        for axis in (c for c in record.channels if names.is_time(c.name) and is_axis(c)):
            times = axis.read(slice(0, 1), slice(0, AXIS_POINTS))[0]
            step = (times[-1] - times[0]) / (times.size - 1)
            known, other = first.setdefault(axis.heading, (step, record))
            if not math.isclose(step, known, rel_tol=_SAME_STEP):
                raise InputError(
                    f'"{axis.heading}" moves in steps of {known:.4g} in {other.name}, and of '
                    f"{step:.4g} in {record.name}. Records at different rates cannot calibrate "
                    "one another."
                )


def _recorded(record: Record, channel: Channel) -> Recorded:
    first = channel.read(slice(0, _GLANCE), slice(0, _GLANCE)).ravel()
    return Recorded(record.name, channel.name, first, record.scalars)


def _to_one_unit(groups: Sequence[list[Channel]]) -> list[str]:
    """Convert the channels in place, and return any note of it."""
    factors, notes = common_unit([channel.heading for group in groups for channel in group])
    in_turn = iter(factors)
    for group in groups:
        group[:] = [channel.times(next(in_turn)) for channel in group]
    return notes


def preview_of(records: Sequence[Record], options: ReadOptions) -> Preview:
    """The first points of each channel of the first record."""
    with errors_naming(records[0].name):
        columns = tuple(
            Column(channel.name, channel.read(slice(0, 1), slice(0, PREVIEW_ROWS))[0])
            for channel in channels_in(records[0], options)[:PREVIEW_COLUMNS]
        )
    sheets = tuple(dict.fromkeys(record.sheet for record in records if record.sheet))
    return replace(Table(records[0].file, columns, records[0].sheet).preview(), sheets=sheets)


def _oriented(record: Record, options: ReadOptions) -> Parts:
    with errors_naming(record.name):
        lone = options.traces == "segments" and len(channels_in(record, options)) == 1
        if lone and options.phase_column:
            parts = signal_parts(record, ReadOptions(traces=options.traces))
            matrix = _turned(parts.detector[0], options)
            parts.detector = [with_phases_split_off(parts, matrix, options.phase_column)]
            return parts
        parts = signal_parts(record, options)
        stored = parts.detector[0].shape
        parts.detector = [_turned(channel, options) for channel in parts.detector]
        if parts.monitor and parts.monitor.shape == stored != parts.detector[0].shape:
            parts.monitor = parts.monitor.transposed()
        matrix = parts.detector[0]
        parts.detector = [_unnumbered(channel, options) for channel in parts.detector]
        if parts.detector[0] is not matrix:
            detail = "it numbers or times the segments"
            parts.plan.append(Role(record.name, "first point", "unused", SHOWN, detail))
        elif lone and (column := edge_of_settings(matrix)):
            raise InputError(
                f"point {column} of each segment is not noise, as its neighbour is.",
                Remedy("If it is the segment's phase, say so", {"phase_column": str(column)}),
                Remedy("Otherwise save the segments without it"),
            )
    return parts


def _unnumbered(channel: Channel, options: ReadOptions) -> Channel:
    has_numbers = options.traces == "segments" and is_numbered(channel)
    return channel.part(points=slice(1, None)) if has_numbers else channel


def _turned(channel: Channel, options: ReadOptions, points: int | None = None) -> Channel:
    """Time runs along the rows. Only segments may be shorter than they are many."""
    if options.traces == "segments":
        return by_segment(channel, options.layout, points)
    longer = "rows" if channel.shape[1] >= channel.shape[0] else "columns"
    return by_segment(channel, options.layout or longer)
