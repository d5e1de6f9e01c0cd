"""Recognising what is not yet samples with phases: time traces, scans and (I, Q) pairs."""

import itertools
from collections.abc import Sequence

import numpy as np

from homotomo.data.subsets import subsample
from homotomo.reading import names
from homotomo.reading.formats.table import Column, Numbers
from homotomo.reading.meaning import scale, values
from homotomo.reading.meaning.plan import Plan
from homotomo.support.arrays import Floats
from homotomo.support.doubts import Remedy, Value
from homotomo.support.validation import InputError
from homotomo.traces.clock import has_pulses
from homotomo.traces.segments import FEWEST_SEGMENTS

_TRACE_CORRELATION = 0.5  # of successive values; below it the checks warn, and the samples stand
_TRACE_LAG, _TRACE_GROWTH = 8, 1.3  # a trace moves on within a few points, and a drift does not
_SEGMENT_CORRELATION = 0.15  # of neighbouring columns
_SIGMAS = 6.0
_ROWS, _COLUMNS = 2000, 2000  # of a matrix, that are looked at
_HEAD, _FEWEST = 20_000, 500
_PULSE_HEAD = 500_000  # points in which pulses are looked for

INVARIANT = Remedy(
    "If the state is the same at every phase, declare that", {"phase_invariant": True}
)


def reducing(plan: Plan, action: str, **options: Value) -> Remedy:
    """The remedy that turns raw records into samples, which asks for a vacuum record if need be."""
    needs_vacuum = "scan" not in options and not plan.has_vacuum
    return Remedy(action, options, ask=("vacuum",) * needs_vacuum)


def steps_for_trace(plan: Plan, x: Numbers) -> tuple[Remedy, Remedy]:
    """The likeliest step for a time trace, and the way to any other."""
    head = x[:_PULSE_HEAD].astype(np.float64)
    if len(plan.signal) >= FEWEST_SEGMENTS:
        likeliest = _as_segments(plan)
    elif has_pulses(head):
        likeliest = reducing(plan, "Reduce each pulse to one quadrature", traces="pulses")
    else:
        likeliest = reducing(plan, "Average it into independent values", traces="continuous")
    return likeliest, Remedy("Or say what else it holds", ask=("traces",))


def is_trace(x: Numbers) -> bool:
    """Whether successive values are so alike that they are not separate measurements."""
    head = values.typical(x[:_HEAD])
    if head.size < _FEWEST or (np.diff(head) >= 0).all():  # too few to tell, or sorted samples
        return False
    near, far = (np.mean((head[lag:] - head[:-lag]) ** 2) / 2 for lag in (1, _TRACE_LAG))
    return bool(near < (1 - _TRACE_CORRELATION) * head.var() and far > _TRACE_GROWTH * near)


def is_scanned(x: Numbers) -> bool:
    """Whether the mean or the variance swings along the rows, as under a scanned phase."""
    return scale.ScaleTest(
        subsample(x, scale.SAMPLES), subsample(np.arange(x.size), scale.SAMPLES)
    ).depends


def require_no_segments(plan: Plan, columns: Sequence[Column]) -> None:
    """Refuse a matrix whose columns are not independent, as those of separate phases are."""
    columns = [column for column in columns if column.variable == columns[0].variable]
    rows = min(_ROWS, *(column.values.size for column in columns))
    if plan.is_reduced or len(columns) < 3 or rows < 3:
        return
    block = np.array([subsample(column.values[1:rows]) for column in columns[:_COLUMNS]])
    if _neighbours_agree(block) or sum(is_trace(c.values[1:]) for c in columns[:3]) > 1:
        raise _segments_refused(plan)


def require_no_traces(plan: Plan, rows: Numbers) -> None:
    """Refuse a matrix with a phase for each row, if the rows run along time."""
    if not plan.is_reduced and _run_along_time(rows):
        raise _segments_refused(plan)


def require_no_short_traces(plan: Plan) -> None:
    """Refuse a file for each trigger, when each is too short to show that it is a trace."""
    rows = [each.x for each in plan.signal[:_ROWS] if each.in_order]
    sizes = {row.size for row in rows}
    if plan.is_reduced or len(rows) < FEWEST_SEGMENTS or len(sizes) > 1 or max(sizes) >= _FEWEST:
        return
    block = np.array(rows, dtype=np.float64)
    if _run_along_time(block - block.mean(axis=0)):  # less any scan that they all repeat
        raise InputError(
            f"Successive values within {plan.signal[0].place} and the others are correlated, so "
            "each is a time trace and not separate samples.",
            _as_segments(plan),
        )


def _run_along_time(rows: Numbers) -> bool:
    block = rows[:_ROWS, :_COLUMNS]
    block = subsample(block.ravel(), block.size).reshape(block.shape)
    block = block[(np.abs(block) < values.NEVER_A_VALUE).all(axis=1)]
    if block.size < _FEWEST or block.shape[1] <= 2 * _TRACE_LAG:
        return False
    near, far = (np.mean((block[:, lag:] - block[:, :-lag]) ** 2) for lag in (1, _TRACE_LAG))
    return bool(far > _TRACE_GROWTH * near)


def _as_segments(plan: Plan) -> Remedy:
    return reducing(plan, "Reduce each trace to one quadrature", traces="segments")


def _segments_refused(plan: Plan) -> InputError:
    return InputError(
        "neighbouring values of its matrix are correlated, so it holds time traces and not "
        "separate samples.",
        _as_segments(plan),
    )


def require_no_pairs(plan: Plan, columns: Sequence[Column]) -> None:
    """Refuse two quadratures that were measured at once, each with half the light."""
    short = [column for column in columns if 0 < len(column.name) < 30][:12]
    initials = {column: "".join(names.words(column.name)[:1]) for column in short}
    for first, second in itertools.combinations(short, 2):
        # X and Y alone may be any two columns, but beside R they are a lock-in's.
        of_lock_in = {initials[first], initials[second]} == {"x", "y"} and "r" in initials.values()
        if (of_lock_in or names.are_a_pair(first.name, second.name)) and all(
            values.is_noise(column.values) for column in (first, second)
        ):
            raise pairs_refused(plan, f'"{first.name}" and "{second.name}" look like (I, Q) pairs')


def pairs_refused(plan: Plan, finding: str) -> InputError:
    return InputError(
        f"{finding}, but a homodyne sample is one real number.",
        reducing(plan, "Read them as heterodyne pairs", heterodyne=True),
    )


def _neighbours_agree(block: Floats) -> bool:
    """Whether, somewhere in `block`, neighbouring rows are more alike than distant ones."""
    block = np.where(np.abs(block) < values.NEVER_A_VALUE, block, np.nan)
    block = block[np.isfinite(block).any(axis=1)]
    block = block[:, np.isfinite(block).all(axis=0)]
    if min(block.shape) < 3:
        return False
    # Signs, so that no placeholder or spike counts for more than another value.
    signs = np.sign(block - np.median(block, axis=1, keepdims=True))
    distant = np.roll(signs, len(signs) // 2, axis=0)  # these share only a drift or a phase
    agreement = np.mean(signs[1:] * (signs[:-1] - distant[1:] * (len(signs) > 3)), axis=1)
    width = min(3, agreement.size)
    strongest = np.abs(np.convolve(agreement, np.ones(width) / width, "valid")).max()
    significant = strongest > _SIGMAS * np.sqrt(2 / (width * block.shape[1]))
    return bool(significant and np.pi / 2 * strongest > _SEGMENT_CORRELATION)
