"""Whether phases are in radians or in degrees."""

import math

import numpy as np

from homotomo.data.harmonics import dependence
from homotomo.reading.meaning.values import fills, is_whole
from homotomo.reading.options import option
from homotomo.support.arrays import Floats
from homotomo.support.validation import InputError

RADIANS_IN = {"rad": 1.0, "deg": math.pi / 180, "pi": math.pi, "turn": 2 * math.pi}
UNIT_NAMES = {"rad": "radians", "deg": "degrees", "pi": "multiples of π", "turn": "turns"}
UNSUPPORTED = "Time traces and scans without recorded phases are not supported yet."

_ONE_TURN = 2.1 * math.pi


def guess_unit(theta: Floats, x: Floats | None, *, vouched: bool) -> str:
    """The unit that the phases are plainly in.

    Args:
        theta: a subsample of the phases, in order and without placeholders.
        x: the quadratures that go with them, if they are a column.
        vouched: whether something besides their values says that these are phases.
    """
    levels = np.unique(theta)
    if levels.size == 1:
        unit = "rad" if abs(levels[0]) < _ONE_TURN else "deg"
    elif are_serial_numbers(levels):
        raise InputError(
            f"The phases would be {levels[0]:g}, {levels[1]:g} and so on to {levels[-1]:g}, which "
            f"look like serial numbers. Give the phases with {option('phase_range')}, or set "
            f"{option('phase_unit')} if these are phases." + ("" if vouched else f" {UNSUPPORTED}")
        )
    elif np.abs(levels).max() < _ONE_TURN:
        unit = _within_a_turn(levels, theta, vouched)
    else:
        unit = _beyond_a_turn(levels, theta, x, vouched)
    if not unit:
        raise InputError(
            f"The phases run from {levels[0]:.6g} to {levels[-1]:.6g}, which does not settle their "
            f"unit. Set {option('phase_unit')} to rad, deg, pi or turn."
            + ("" if vouched else f" Or are they not phases? {UNSUPPORTED}")
        )
    return unit


def are_serial_numbers(levels: Floats) -> bool:
    """Whether distinct, sorted values count settings or runs. So many as 180 are degrees."""
    consecutive = is_whole(levels) and np.ptp(levels) < 1.2 * levels.size
    return bool(consecutive and 1 < levels.size < 170)


def _within_a_turn(levels: Floats, theta: Floats, vouched: bool) -> str:
    if is_whole(levels):
        return ""
    if fills(theta, math.pi) or _are_round_angles(levels):
        return "rad"
    span = levels[-1] - levels[0]
    other_unit = span < 0.6 or (np.abs(levels).max() < 2.05 and fills(theta, 1.0))
    return "" if other_unit or not (vouched or span > 2.05) else "rad"


def _beyond_a_turn(levels: Floats, theta: Floats, x: Floats | None, vouched: bool) -> str:
    span = levels[-1] - levels[0]
    if x is None and not vouched:  # bare numbers in names may be powers, dates or run numbers
        regular = levels[0] == 0 or np.ptp(np.diff(levels)) < 0.01
        plain = fills(theta, 180) or (regular and span >= (120 if (levels % 15).any() else 90))
        return "deg" if plain and np.abs(levels).max() <= 360 else ""
    if x is None or levels.size < min(theta.size / 3, 400):  # repeated settings
        if _are_round_angles(levels):
            return "rad"
        if np.abs(levels).max() <= 360 and span >= (0 if vouched and is_whole(levels) else 85):
            return "deg"
    if x is not None:
        # Folded by the right period, x depends on the phase; folded by the wrong one, far less.
        as_rad, as_deg = (dependence(x, theta * RADIANS_IN[unit]) for unit in ("rad", "deg"))
        if as_rad > max(6, 3 * as_deg):
            return "rad"
        if as_deg > max(6, 3 * as_rad) and span > 85:
            return "deg"
    # Radians get beyond a turn only by unwrapping, which leaves no jumps.
    steps = np.abs(np.diff(theta))
    jumps = steps.max() > max(2 * math.pi, min(span / 5, 4 * float(np.median(steps))))
    if jumps and span > 85 and np.abs(levels).max() < 400:
        return "deg"
    fitting = [unit for unit in ("deg", "rad") if _whole_half_turns(levels * RADIANS_IN[unit])]
    return fitting[0] if fitting else ""


def _whole_half_turns(levels: Floats) -> bool:
    """Whether angles start and end on multiples of π, more closely than chance would allow."""
    gaps = np.diff(levels)
    gap = float(np.median(gaps))
    even = np.ptp(gaps) < 0.1 * gap
    slack = 0.003 if even else min(12 * gap, 0.06)
    start, end, beyond = (
        abs(math.remainder(angle, period)) < slack
        for angle, period in (
            (levels[0], math.pi / 2),
            (levels[-1] - levels[0], math.pi),
            (levels[-1] - levels[0] + gap, math.pi),
        )
    )
    return bool(np.ptp(levels) > 1 and start and (end or beyond))


def _are_round_angles(levels: Floats) -> bool:
    """Whether values read as radians are multiples of 2.5°, as π/6 and π/8 are."""
    multiples = np.degrees(levels) / 2.5
    return not is_whole(levels) and bool((np.abs(multiples - np.rint(multiples)) < 0.025).all())
