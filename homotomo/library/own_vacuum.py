"""Reading on a stated calibration, and saying so if the files' own vacuum record gives another."""

import math
from collections.abc import Sequence
from dataclasses import replace

from homotomo.data.origin import Origin
from homotomo.data.quadratures import Quadratures
from homotomo.reading import Reading, ReadOptions, Source, read
from homotomo.reading.meaning.plan import ANOTHER_GIVEN, VARIANCE_DECLARED
from homotomo.support.doubts import READING, Doubt, Remedy, Severity
from homotomo.support.text import percent
from homotomo.support.validation import InputError
from homotomo.traces.pieces import Progress
from homotomo.workspace.grouping import other_than

# The reasons that the reader gives, in a note or in the plan, for leaving a vacuum record out.
_REASONS = ANOTHER_GIVEN.format("vacuum"), VARIANCE_DECLARED
_SIGMAS = 4  # two records of one vacuum are further apart than this in 1 run of 8,000
_SCALE_MATTERS = 0.005  # changes the squeezing by 0.04 dB
_ZERO_MATTERS = 0.02  # in x: 3 % of the vacuum's standard deviation


def read_checked(
    files: Sequence[Source],
    options: ReadOptions,
    vacuum: Sequence[Source] = (),
    dark: Sequence[Source] = (),
    mode: Sequence[Source] = (),
    progress: Progress | None = None,
) -> Reading:
    """As `read`, with a doubt if a vacuum record among the `files` gave way to what was stated.

    The files are then read again on that record, which compares the two whatever their format.
    """
    reading = read(files, options, vacuum, dark, mode, progress)
    data = reading.data
    if not _left_out_a_record(data.origin):
        return reading
    stated = "vacuum" if vacuum else "vacuum_variance"
    values = options.param.values()
    rest = ReadOptions(**{n: v for n, v in values.items() if n not in ("name", "vacuum_variance")})
    try:
        own = read(other_than(files, vacuum), rest, (), dark, mode, progress).data
    except InputError:
        doubt = _doubt(stated, "The two could not be compared.", Severity.NOTED)
    else:
        doubt = _compared(stated, data, own)
    origin = replace(data.origin, warnings=(*data.origin.warnings, doubt))
    doubted = Quadratures(data.x, data.theta, phase_invariant=data.phase_invariant, origin=origin)
    return replace(reading, data=doubted)


def _left_out_a_record(origin: Origin) -> bool:
    said = (*origin.notes, *(line.detail for line in origin.plan))
    return any(reason in text for text in said for reason in _REASONS)


def _compared(stated: str, data: Quadratures, own: Quadratures) -> Doubt:
    """The same samples on both calibrations differ only by a scale and a zero."""
    spread = float(data.x.std())
    scale = float(own.x.std()) / spread if spread else 1.0
    zero = abs(float(own.x.mean()) - scale * float(data.x.mean()))
    scale_error = math.hypot(data.origin.scale_error, own.origin.scale_error)
    zero_error = math.hypot(data.origin.offset_error, own.origin.offset_error)
    if abs(scale - 1) > max(_SIGMAS * scale_error, _SCALE_MATTERS):
        found = f"every x would be {percent(abs(scale - 1))} {'larger' if scale > 1 else 'smaller'}"
    elif zero > max(_SIGMAS * zero_error, _ZERO_MATTERS):
        found = f"the zero of x would move by {zero:.2g}"
    else:
        return _doubt(stated, "The two agree.", Severity.NOTED)
    return _doubt(stated, f"The two differ: on their own record, {found}.", Severity.DOUBTFUL)


def _doubt(stated: str, outcome: str, severity: Severity) -> Doubt:
    what = "record" if stated == "vacuum" else "variance"
    remedy = Remedy("Calibrate on the files' own record", drop=(stated,))
    return Doubt(
        "own-vacuum-unused",
        f"The files have a vacuum record of their own, but the stated {what} was used. {outcome}",
        *[remedy] * (severity is Severity.DOUBTFUL),
        severity=severity,
        concerns=READING,
    )
