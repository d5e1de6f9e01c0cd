"""The user's choice of temporal mode: a word, a formula or a file of weights."""

import re
from collections.abc import Sequence

import numpy as np

from homotomo.reading.formats.registry import read_records
from homotomo.reading.options import ReadOptions
from homotomo.reading.raw.files import is_mode
from homotomo.reading.sources import Source
from homotomo.support.arrays import Floats
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError
from homotomo.traces.modes import double_exponential
from homotomo.traces.segments import Choice

_NUMBER = r"\s*([-+]?\d+\.?\d*(?:e[-+]?\d{1,2})?)\s*"
_FORMULA = re.compile(rf"exponential\s*:{_NUMBER},{_NUMBER}")


def is_mode_name(text: str) -> bool:
    """Whether it is meant as a word or a formula, and not as the path of a file."""
    return text.strip().lower().partition(":")[0].strip() in ("", "found", "exponential")


def chosen_mode(text: str | None, files: Sequence[Source], points: int) -> Choice:
    """What `reduce_segments` takes, for segments of `points`."""
    wanted = (text or "").strip().lower()
    if files and wanted:
        raise InputError(
            "The mode is given both as a file and by name.", Remedy("Use the file", drop=("mode",))
        )
    if files:
        return _weights_in(files)
    if wanted in ("", "found"):
        return "found"
    if wanted == "exponential":
        return "exponential"
    formula = _FORMULA.fullmatch(wanted)
    if not formula or not (0 <= float(formula[1]) < points and float(formula[2]) >= 0.1):
        raise InputError(
            f"The mode cannot be {text!r:.60}. It is found, exponential, or exponential:CENTRE,"
            f"DECAY with both in samples and the centre within the {points:,} of a segment."
        )
    times = np.arange(points, dtype=np.float64)
    return double_exponential(times, float(formula[1]), float(formula[2]))


def weights_csv(weights: Sequence[float]) -> str:
    """The file that gives these weights back."""
    return "sample,weights\n" + "".join(f"{k},{float(w)!r}\n" for k, w in enumerate(weights))


def _weights_in(files: Sequence[Source]) -> Floats:
    """A vector, or the last of a few columns."""
    records, _ = read_records(files, ReadOptions())
    channels = [channel for record in records for channel in record.channels]
    channel = next((each for each in channels if is_mode(each.name)), channels[-1])
    if len(records) > 1 or min(channel.shape) > 2:
        raise InputError("The mode must be one file, with one weight for each point of a segment.")
    values = channel.read()
    return np.asarray(values[-1] if values.shape[0] <= values.shape[1] else values[:, -1])
