"""Phases from a stated range, for a matrix, numbered files or a column of setting numbers."""

import math
import re
from collections import Counter
from dataclasses import replace

import numpy as np

from homotomo.data.subsets import subsample
from homotomo.reading import names
from homotomo.reading.meaning import values
from homotomo.reading.meaning.record import Record
from homotomo.reading.meaning.units import UNSUPPORTED
from homotomo.reading.options import option
from homotomo.reading.sources import natural_order
from homotomo.support.validation import InputError


def from_range(runs: list[Record], text: str) -> tuple[list[Record], list[str]]:
    """The runs with evenly spaced phases from the first to the last in `text`, and warnings."""
    first, last, unit = _parsed_range(text)
    warnings: list[str] = []
    if all(run.theta is None for run in runs):
        runs, warnings = _numbered(sorted(runs, key=lambda run: natural_order(run.table.name)))
    serials = [run.theta for run in runs if run.theta is not None]
    if len(serials) < len(runs) or not all(values.is_whole(subsample(s)) for s in serials):
        raise InputError(f"These files give phases, so {option('phase_range')} does not apply.")
    low, high = min(float(s.min()) for s in serials), max(float(s.max()) for s in serials)
    if low == high and first != last:
        raise InputError(
            f"{option('phase_range')} needs a column, row or file for each phase, but there is "
            f"only one. {UNSUPPORTED}"
        )
    step = (last - first) / max(high - low, 1)
    phased = [
        replace(
            run, theta=first + step * (serial.astype(np.float64) - low), unit=unit, vouched=True
        )
        for run, serial in zip(runs, serials, strict=True)
    ]
    count = round(high - low) + 1
    return phased, warnings + (
        _margin_in_doubt(runs, first, last, count) or _end_in_doubt(first, last, count)
    )


def _numbered(runs: list[Record]) -> tuple[list[Record], list[str]]:
    """The runs with their places in the range as `theta`."""
    sizes = Counter(run.table for run in runs)
    count, warnings = len(runs), _skipped(runs)
    if len(sizes) > 1 and len(set(sizes.values())) == 1 and count > len(sizes):
        count //= len(sizes)
        warnings = [
            f"Each of the {len(sizes):,} matrices was taken to cover the whole of "
            f"{option('phase_range')}. If they continue one another, join them first."
        ]
    return [replace(run, theta=np.array([k % count])) for k, run in enumerate(runs)], warnings


def _skipped(runs: list[Record]) -> list[str]:
    """A missing file would shift the phases of all the others."""
    numbers = sorted(number for number, _ in names.phases_in([run.label for run in runs]) or [])
    gaps = np.diff(numbers)
    if gaps.size < 2 or gaps.max() <= 1.5 * gaps.min():
        return []
    k = int(np.argmax(gaps))
    return [
        f"The numbers in the names skip from {numbers[k]:g} to {numbers[k + 1]:g}, but "
        f"{option('phase_range')} spaces the {len(runs):,} phases evenly. If one is missing, they "
        "are wrong: put the phase in each name instead."
    ]


def _margin_in_doubt(runs: list[Record], first: float, last: float, count: int) -> list[str]:
    """Warn of an empty column at the edge, unless the steps are plainly rounder without it."""
    span, margins = _degrees_between(first, last), runs[0].margins
    if not margins or (span / (count - 1) % 5 == 0 and span / (count + margins - 1) % 15 != 0):
        return []
    return [
        f"{runs[0].table.name} has an empty column at its edge, which was not counted among the "
        f"{count:,} phases. If it stands for one, leave that phase out of {option('phase_range')}."
    ]


def _degrees_between(first: float, last: float) -> float:
    span = abs(last - first)
    return span if span > 7 else round(math.degrees(span))


def _end_in_doubt(first: float, last: float, count: float) -> list[str]:
    """Warn if "12 phases from 0 to 180" would have rounder steps without its end."""
    degrees = _degrees_between(first, last)
    if degrees not in (180, 360) or count < 2:
        return []
    closed, opened = degrees / (count - 1), degrees / count
    if not any(opened % grain == 0 and closed % grain != 0 for grain in (0.5, 2.5)):
        return []
    return [
        f"{option('phase_range')} includes its end, which makes steps of {closed:.4g}°. "
        f"For steps of {opened:g}°, give {first:g}:{last - (last - first) / count:g}."
    ]


def _parsed_range(text: str) -> tuple[float, float, str | None]:
    end = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d)?)\s*(deg|°|rad)?\s*"
    match = re.fullmatch(rf"{end}(?::|,|to|\s){end}", text.lower().replace("−", "-")[:100])
    if not match:
        raise InputError(
            f"{option('phase_range')} must be the first and last phase, such as 0:165, "
            f"not {text!r:.60}."
        )
    return float(match[1]), float(match[3]), names.unit_in(match[4] or match[2] or "")
