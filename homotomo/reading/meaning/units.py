"""Whether numbers are phases, and in which unit. The data decide, and the range breaks ties."""

import math
from dataclasses import dataclass

import numpy as np

from homotomo.reading.meaning import values
from homotomo.reading.meaning.scale import LEAST_ARC, ScaleTest, clearly_above
from homotomo.reading.names.numbers import QUARTER_TURN, ROUND_DEGREES
from homotomo.support.arrays import Floats

RADIANS_IN = {"rad": 1.0, "deg": math.pi / 180, "pi": math.pi, "turn": 2 * math.pi, "mrad": 1e-3}
UNIT_NAMES = {
    "rad": "radians",
    "deg": "degrees",
    "pi": "multiples of π",
    "turn": "turns",
    "mrad": "milliradians",
}

# The rms error of the phases, in radians. On 10 dB of squeezing these cost 0.4, 2 and 5 dB.
NOTICEABLE_ERROR, TOLERABLE_ERROR, RUINOUS_ERROR = 0.03, 0.08, 0.15
# A loss of likelihood for each sample. A gain that wanders by 4 % or 10 % among files gives these.
_NOTICEABLE_LOSS, _PLAIN_LOSS = 0.001, 0.005
_TWO_SIGMA = 4.0  # as a difference of scores
_ONE_TURN = 2.1 * math.pi  # with room for jitter
_MOST_SERIALS = 170  # successive whole numbers; more fill a half turn as degrees
_MOST_SERIAL_SPAN = 1.2  # times their number, which leaves room for some that are missing
_PRINTED_ERROR = 0.025  # of `ROUND_DEGREES`: radians printed to three decimals are closer


@dataclass(frozen=True)
class Verdict:
    """What the numbers are.

    Attributes:
        unit: their unit, or None if they are not phases or nothing tells.
        is_shown: whether the quadratures depend on them at that unit's scale and at no other.
        is_customary: whether they are plainly angles: whole half turns, or round settings.
    """

    unit: str | None
    is_shown: bool = False
    is_customary: bool = False


def judged(theta: Floats, test: ScaleTest, *, named_as_phase: bool) -> Verdict:
    """The unit of `theta`, a subsample without placeholders, on which `test` was made."""
    levels = np.unique(theta)
    if levels.size == 1:
        return Verdict("rad" if abs(levels[0]) < _ONE_TURN else "deg", is_customary=True)
    customary = customary_unit(theta)
    expected = customary or _unit_within_a_turn(levels, named_as_phase)
    if not test.depends:
        return Verdict(expected, is_customary=bool(customary))
    units = ["deg"] if values.is_whole(levels) else ["rad", "deg", "pi", "turn"]
    scores = {
        unit: test.score(RADIANS_IN[unit])
        for unit in units
        if (unit == expected or test.span * RADIANS_IN[unit] > LEAST_ARC)
        and error_in(unit, test, lenient=unit == customary) <= TOLERABLE_ERROR
    }
    fitting = [unit for unit in scores if not clearly_above(max(scores.values()), scores[unit])]
    if expected and expected in fitting:
        return Verdict(expected, is_pinned(expected, test), bool(customary))
    pinned = [unit for unit in fitting if is_pinned(unit, test)]
    if len(pinned) == 1:
        return Verdict(pinned[0], is_shown=True)
    filled = [unit for unit in fitting if fills_half_turns(theta * RADIANS_IN[unit])]
    return Verdict(filled[0], is_customary=True) if len(filled) == 1 else Verdict(None)


def error_in(unit: str, test: ScaleTest, *, lenient: bool = False) -> float:
    """The rms error of the phases in this unit, if another scale is better by enough to matter."""
    scale = RADIANS_IN[unit]
    error = test.phase_error(scale)
    if not error or (lenient and test.best[0] * test.span < 2 * LEAST_ARC):  # a drift has no period
        return 0.0
    return error if test.loss(scale) > (_PLAIN_LOSS if lenient else _NOTICEABLE_LOSS) else 0.0


def customary_unit(theta: Floats) -> str | None:
    """The unit in which values fill whole half turns or are round settings, as volts are not."""
    levels = np.unique(theta)
    if not levels.size or are_serial_numbers(levels):
        return None
    multiples = np.degrees(levels) / ROUND_DEGREES
    is_whole = values.is_whole(levels)
    are_round = (np.abs(multiples - np.rint(multiples)) < _PRINTED_ERROR).all()
    if not is_whole and are_round and np.ptp(np.rint(multiples)) > 0:  # microseconds all round to 0
        return "rad"
    may_be_radians = not is_whole and (np.ptp(levels) < QUARTER_TURN or values.glides(theta))
    for unit in ("deg", "rad") if may_be_radians else ("deg",):
        if fills_half_turns(theta * RADIANS_IN[unit]):
            return unit
    covers = np.ptp(levels) >= QUARTER_TURN and np.abs(levels).max() <= 360
    return "deg" if covers and not (levels % (3 * ROUND_DEGREES)).any() else None


def are_serial_numbers(levels: Floats) -> bool:
    """Whether distinct, sorted values count settings or runs, of which a fifth may be missing."""
    consecutive = values.is_whole(levels) and np.ptp(levels) < _MOST_SERIAL_SPAN * levels.size
    return bool(consecutive and 1 < levels.size < _MOST_SERIALS)


def is_pinned(unit: str, test: ScaleTest, error: float = RUINOUS_ERROR) -> bool:
    """Whether the data fit worse at the scales on either side that give phases this rms error."""
    scale, step = RADIANS_IN[unit], error / test.spread
    return test.score(scale) - max(test.score(scale + step), test.score(scale - step)) > _TWO_SIGMA


def _unit_within_a_turn(levels: Floats, named_as_phase: bool) -> str | None:
    """The one unit in which the values stay within a turn and cover a useful part of it."""
    reach, span, is_whole = np.abs(levels).max(), np.ptp(levels), values.is_whole(levels)
    if reach < _ONE_TURN:
        may_be_pi = reach < _ONE_TURN / math.pi and (
            not named_as_phase or fills_half_turns(levels * math.pi)
        )
        return None if is_whole or may_be_pi or span < LEAST_ARC else "rad"
    covers = span >= QUARTER_TURN or (named_as_phase and is_whole)
    return "deg" if covers and reach < math.degrees(_ONE_TURN) else None


def fills_half_turns(theta: Floats) -> bool:
    """Whether radians span whole half turns, with or without the last step.

    Beyond one turn they must start on a quarter turn too, to rule out chance.
    """
    levels, slack = values.settings_in(theta)
    if levels.size < 2:
        return False
    span, step = float(np.ptp(levels)), float(np.median(np.diff(levels)))
    slack = slack + 0.03 if span < _ONE_TURN else min(slack, 0.06) + 0.003
    starts = span < _ONE_TURN or abs(math.remainder(levels[0], math.pi / 2)) < slack
    ends = (abs(math.remainder(arc, math.pi)) < slack and arc > 1 for arc in (span, span + step))
    return starts and step < 2 and any(ends)
