"""Checks of what users pass in, and the two ways of telling them about it."""

import inspect
import math
import numbers
import warnings
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from homotomo.support.arrays import Floats
from homotomo.support.doubts import Doubt, Remedy, Spelling, as_doubts, as_keyword, worded


class InputError(ValueError):
    """A bad file, array or setting. The message names the cause and is fit to show as it is.

    Attributes:
        statement: the cause alone.
        remedies: what can be done, best first. The message ends with them, worded for Python.
    """

    def __init__(self, statement: object = "", *remedies: Remedy) -> None:
        self.statement, self.remedies = str(statement), remedies
        super().__init__(self.worded(as_keyword))

    def worded(self, spell: Spelling) -> str:
        """The cause and the remedies in one front end's terms."""
        return worded(self.statement, self.remedies, spell)

    def head_with(self, name: str) -> None:
        """Put the name of the file at fault in front of the message."""
        self.statement = f"{name}: {self.statement}"
        self.args = (self.worded(as_keyword),)


class ResultWarning(UserWarning):
    """A result was produced, but there is a reason to doubt it, which is its `doubt`."""

    @property
    def doubt(self) -> Doubt:
        return as_doubts(self.args)[0]


def warn(doubts: Iterable[str]) -> None:
    """Issue each doubt as a `ResultWarning`.

    Only the public functions call this. Everything beneath them returns its doubts, because
    Python's warning filters are shared between the threads of a server.
    """
    for doubt in doubts:
        warnings.warn(ResultWarning(doubt), stacklevel=_depth_of_caller())


def _depth_of_caller() -> int:
    package = str(Path(__file__).parents[1])
    depth, frame = 0, inspect.currentframe()
    while frame is not None and frame.f_code.co_filename.startswith(package):
        depth, frame = depth + 1, frame.f_back
    return depth


def cause_of(error: Exception) -> str:
    """What went wrong with a file, as a clause. The system's own wording leaves the path out."""
    return getattr(error, "strerror", None) or str(error).rstrip(".")


def whole_number(name: str, value: object, low: int, high: float = math.inf) -> int:
    """Return `value` as an int in [low, high]. A float such as 1e5 will do."""
    number = _real(value)
    if not (math.isfinite(number) and number.is_integer() and low <= number <= high):
        limits = f"of at least {low:,}" if high == math.inf else f"from {low:,} to {high:,}"
        raise InputError(f"{name} must be a whole number {limits}, not {_shown(value)}.")
    return int(value) if isinstance(value, numbers.Integral) else int(number)


def real_number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a finite float in [low, high]."""
    number = _real(value)
    if not (math.isfinite(number) and low <= number <= high):
        limits = "" if (low, high) == (-math.inf, math.inf) else f" from {low:g} to {high:g}"
        raise InputError(f"{name} must be a finite number{limits}, not {_shown(value)}.")
    return number


def positive_number(name: str, value: object, high: float = math.inf) -> float:
    """Return `value` as a finite float in (0, high]."""
    number = _real(value)
    if not (math.isfinite(number) and 0 < number <= high):
        limit = "" if high == math.inf else f" and at most {high:g}"
        raise InputError(f"{name} must be a number above 0{limit}, not {_shown(value)}.")
    return number


def finite_array(name: str, values: ArrayLike) -> Floats:
    """Return a float64 copy of `values`, which must all be real and finite."""
    if np.ma.is_masked(values):
        raise InputError(f"{name} has masked values; leave those samples out first.")
    try:
        if np.iscomplexobj(values):
            raise TypeError("it is complex")
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold real numbers: {error}.") from None
    finite = np.isfinite(array)
    if not finite.all():
        raise InputError(
            f"{name} holds {array.size - np.count_nonzero(finite):,} NaN or infinite values, "
            f"the first at index {np.argmin(finite)}."
        )
    return array


def broadcastable(**named: ArrayLike) -> list[Floats]:
    """Return each as a `finite_array`. Their shapes must broadcast together."""
    arrays = [finite_array(name, values) for name, values in named.items()]
    try:
        np.broadcast(*arrays)
    except ValueError:
        shapes = " and ".join(str(array.shape) for array in arrays)
        raise InputError(f"{' and '.join(named)} do not broadcast: shapes {shapes}.") from None
    return arrays


def true_or_false(name: str, value: object) -> bool:
    """Return `value` as a bool. Text such as "no" would otherwise count as true."""
    if value not in (True, False):
        raise InputError(f"{name} must be True or False, not {value!r:.40}.")
    return bool(value)


def _real(value: object) -> float:
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            return float(value)
        except OverflowError:
            return math.inf
    return math.nan


def _shown(value: object) -> str:
    return str(value) if isinstance(value, numbers.Number) else repr(value)
