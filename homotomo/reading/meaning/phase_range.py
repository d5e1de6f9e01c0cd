"""Phases from a stated range: for a matrix, numbered files, setting numbers, or one even scan."""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from homotomo.data.origin import SHOWN, STATED
from homotomo.data.subsets import subsample
from homotomo.reading import names
from homotomo.reading.formats.table import Numbers
from homotomo.reading.meaning import phase_unit, units, values
from homotomo.reading.meaning.plan import Plan
from homotomo.reading.meaning.samples import Samples, pairs
from homotomo.reading.meaning.scale import ScaleTest
from homotomo.reading.meaning.units import RADIANS_IN
from homotomo.reading.sources import natural_order
from homotomo.support.doubts import Remedy, Severity
from homotomo.support.validation import InputError

# Differences of scores: odds of 7 to 1 uphold what the user stated, and 90 to 1 overturn it.
_UPHOLDS, _OVERTURNS = 4.0, 9.0
NAME_THE_PHASES = Remedy("Put the phase in each name instead, such as quad_30deg")
_SKIP = 1.5  # times the least step between numbers: halfway to one with a file missing
_MOST_RADIANS = 7  # a little over a turn: a range that reaches further is in degrees
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d)?"
_OF_PI = rf"({_NUMBER})? ?\*? ?(pi|π)(?: ?/ ?([1-9]\d*))?"
_END = rf" ?([-+]?)(?:{_OF_PI}|({_NUMBER})) ?(deg|°|rad)? ?"


@dataclass(frozen=True)
class _Range:
    first: float
    last: float
    unit: str | None

    def over(self, signal: list[Samples], places: list[Numbers]) -> list[Samples]:
        """The samples with phases in proportion to their places."""
        low, high = min(float(p.min()) for p in places), max(float(p.max()) for p in places)
        step = (self.last - self.first) / ((high - low) or 1)
        return [
            replace(
                each, theta=self.first + step * (place.astype(np.float64) - low), evidence=STATED
            )
            for each, place in zip(signal, places, strict=True)
        ]


def apply(plan: Plan, text: str) -> None:
    """Space the phases evenly from the first to the last in `text`, and test that on the data."""
    stated = _parsed(text)
    signal = [_without_clock(each) for each in plan.signal] if len(plan.signal) > 1 else plan.signal
    columns = [each.theta for each in signal if each.theta is not None]
    if columns and (len(columns) < len(signal) or any(map(_has_phases, signal))):
        raise InputError(
            "These files give phases, so a range does not apply.",
            Remedy("Use theirs", drop=("phase_range",)),
        )
    if columns:
        is_whole = all(values.is_whole(subsample(column)) for column in columns)
        count = round(max(map(np.max, columns)) - min(map(np.min, columns))) + 1 if is_whole else 0
        levels = np.unique(np.concatenate([subsample(column) for column in columns]))
        if levels.size == 1 and stated.first != stated.last:
            raise InputError(
                "These files give one phase, so a range does not apply.",
                Remedy("Use theirs", drop=("phase_range",)),
            )
        count = count if units.are_serial_numbers(levels) else levels.size
        signal = stated.over(signal, columns)
    elif len(signal) == 1:
        (only,), count = signal, 0
        rows = np.arange(only.x.size) if only.kept is None else np.flatnonzero(only.kept)
        if not only.in_order and stated.first != stated.last:
            raise InputError(
                "One histogram has one phase, so a range does not apply.",
                Remedy("Give no range", drop=("phase_range",)),
            )
        signal = stated.over(signal, [rows])
        plan.notes.append("The phase was taken to rise evenly from the first row to the last.")
    else:
        signal = _numbered(plan, sorted(signal, key=lambda e: natural_order(e.table.label)), stated)
        count = len({float(each.theta[0]) for each in signal if each.theta is not None})
    x, theta = pairs([each for each in signal if not each.is_constant] or signal)
    test = ScaleTest(x, theta)
    unit = plan.options.phase_unit or stated.unit or _unit(stated, theta, test)
    plan.signal = [replace(each, unit=stated.unit or unit) for each in signal]
    if test.span and not test.depends:
        plan.notes.append("The quadratures do not depend on the range, so they cannot confirm it.")
    if not (
        _margin_in_doubt(plan, stated, unit, count)
        or _end_in_doubt(plan, stated, unit, count, test)
    ):
        phase_unit.hold_against_data(plan, theta, test, unit)


def _without_clock(each: Samples) -> Samples:
    is_clock = each.theta is not None and each.evidence == SHOWN and values.is_even_ramp(each.theta)
    return replace(each, theta=None, phase_column="") if is_clock else each


def _has_phases(each: Samples) -> bool:
    """Whether it has angles of its own, and not setting numbers or a voltage."""
    if each.theta is None or each.unit == "other" or values.is_whole(subsample(each.theta)):
        return False
    if each.unit or not each.is_scan:
        return each.evidence != SHOWN
    x, theta = pairs([each])
    verdict = units.judged(theta, ScaleTest(x, theta), named_as_phase=each.evidence != SHOWN)
    return verdict.is_customary and each.evidence != SHOWN


def _unit(stated: _Range, theta: Numbers, test: ScaleTest) -> str:
    verdict = units.judged(theta, test, named_as_phase=True)
    reach = max(abs(stated.first), abs(stated.last))
    if verdict.unit and (verdict.is_shown or reach < _MOST_RADIANS):
        return verdict.unit
    if reach > 2:  # a range in multiples of π or in turns ends by then
        return "deg" if reach > _MOST_RADIANS else "rad"
    raise InputError("The range does not settle its unit.", Remedy("State it", ask=("phase_unit",)))


def _numbered(plan: Plan, signal: list[Samples], stated: _Range) -> list[Samples]:
    """Of the ways to put files or columns in order, the one that the names or the data show."""
    readings = _readings(plan, signal)
    phased = [stated.over(signal, [np.array([k]) for k in places]) for places in readings.values()]
    if len(phased) == 1:
        return phased[0]
    reach = max(abs(stated.first), abs(stated.last))
    scale = RADIANS_IN[
        plan.options.phase_unit or stated.unit or ("deg" if reach > _MOST_RADIANS else "rad")
    ]
    tests = [ScaleTest(*pairs(each)) for each in phased]
    scores = [test.score(scale) for test in tests]
    best, ways = int(np.argmax(scores)), list(readings)
    if scores[best] - sorted(scores)[-2] > _OVERTURNS:
        plan.notes.append(f"The data show that {ways[best]}.")
        return phased[best]
    if any(test.depends for test in tests):
        plan.doubt(
            "range-order",
            f"It was assumed that {ways[0]}, but it may be that {' or that '.join(ways[1:])}.",
            NAME_THE_PHASES,
        )
    return phased[0]


def _readings(plan: Plan, signal: list[Samples]) -> dict[str, list[int]]:
    """Each way to number the settings, by what it assumes, and the likeliest first."""
    in_order, sizes = list(range(len(signal))), Counter(each.table for each in signal)
    if len(signal) > len(sizes) > 1 and len(set(sizes.values())) == 1:
        width = len(signal) // len(sizes)
        return {
            f"each of the {len(sizes):,} matrices covers the whole range": [
                k % width for k in in_order
            ],
            "the matrices continue one another": in_order,
        }
    labels = [each.label for each in signal]
    fields = names.varying_fields(labels) if len(set(labels)) == len(labels) else []
    if fields and (len(fields) == 1 or names.give_angles(labels)):
        numbers = [n for n, _ in names.phases_in(labels) or ()] or list(fields[0].values)
        _warn_of_gaps(plan, np.unique(numbers))
        return {"": _ranks(numbers)}
    readings = {"each file has a phase of its own": in_order}
    for field in fields:
        if len(set(repeats := Counter(field.values).values())) == 1 and max(repeats) > 1:
            low, high = min(field.values), max(field.values)
            readings[f"the number from {low:g} to {high:g} in the names counts the phases"] = (
                _ranks(list(field.values))
            )
    return readings


def _ranks(numbers: list[float]) -> list[int]:
    return [int(rank) for rank in np.unique(numbers, return_inverse=True)[1]]


def _warn_of_gaps(plan: Plan, numbers: Numbers) -> None:
    """A missing file would shift the phases of all the others."""
    gaps = np.diff(numbers)
    if gaps.size > 1 and gaps.max() > _SKIP * gaps.min():
        k = int(np.argmax(gaps))
        plan.doubt(
            "range-gap",
            f"The numbers in the names skip from {numbers[k]:g} to {numbers[k + 1]:g}, but the "
            f"range spaces the {numbers.size:,} phases evenly. If one is missing, they are wrong.",
            NAME_THE_PHASES,
        )


def _degrees(stated: _Range, unit: str) -> float:
    return round(
        math.degrees(abs(stated.last - stated.first) * RADIANS_IN[unit]), 6 if unit == "deg" else 0
    )


def _margin_in_doubt(plan: Plan, stated: _Range, unit: str, count: int) -> bool:
    """Warn of an empty column at the edge, unless the steps are plainly rounder without it."""
    span, first = _degrees(stated, unit), plan.signal[0]
    if (
        not first.margins
        or count < 2
        or (span / (count - 1) % 5 == 0 and span / (count + first.margins - 1) % 15)
    ):
        return False
    plan.doubt(
        "range-margin",
        f"{first.table.name} has an empty column at its edge, which was not counted among the "
        f"{count:,} phases.",
        Remedy("If it stands for a phase, leave that out of the range", ask=("phase_range",)),
    )
    return True


def _end_in_doubt(plan: Plan, stated: _Range, unit: str, count: int, test: ScaleTest) -> bool:
    """Settings that fill a half or a whole turn may include its end or not. Let the data say."""
    span = _degrees(stated, unit)
    if count < 3 or not span:
        return False
    closed = span in (180, 360)
    if not closed and round(span * count / (count - 1)) not in (180, 360):
        return False
    factor = (count - 1) / count if closed else count / (count - 1)
    lead = test.score(RADIANS_IN[unit] * factor) - test.score(RADIANS_IN[unit])
    step, other_step = span / (count - 1), span * factor / (count - 1)
    last = stated.first + (stated.last - stated.first) * factor
    other = f"{stated.first:.8g}:{last:.8g}{stated.unit or ''}"
    if lead > _OVERTURNS and test.phase_error(RADIANS_IN[unit] * factor) <= units.NOTICEABLE_ERROR:
        plan.doubt(
            "range-end",
            f"The range makes steps of {step:.4g}°, but the data fit steps of {other_step:.4g}° "
            "clearly better.",
            Remedy("Use those", {"phase_range": other}),
        )
        return True
    is_rounder = any(
        round(other_step, 6) % grain == 0 != round(step, 6) % grain for grain in (0.5, 2.5)
    )
    if not closed and _UPHOLDS < lead <= _OVERTURNS:
        plan.doubt(
            "range-end-open",
            f"The range stops short of its end, in steps of {step:.4g}°. The data lean towards "
            f"steps of {other_step:.4g}°, which would be {other}, but not clearly.",
            Remedy("If the last phase was the end, include it", {"phase_range": other}),
        )
    if closed and is_rounder and -_UPHOLDS < lead <= _OVERTURNS:
        both = (
            f"The range includes its end, in steps of {step:.4g}°. Steps of {other_step:g}° would "
            f"be {other}. The data cannot tell the two apart."
        )
        if test.depends:
            matters = test.spread * RADIANS_IN[unit] / count > units.TOLERABLE_ERROR
            plan.doubt(
                "range-end-open",
                both,
                Remedy("If the last phase was not the end, give the last", ask=("phase_range",)),
                severity=Severity.DOUBTFUL if matters else Severity.NOTED,
            )
        else:
            plan.notes.append(both)
    return False


def _parsed(text: str) -> _Range:
    match = re.fullmatch(
        rf"{_END}(?::|,|to|\s){_END}", re.sub(r"\s+", " ", text.lower().replace("−", "-")[:100])
    )
    if not match:
        raise InputError(
            f"A range of phases cannot be {text!r:.60}.",
            Remedy("Give the first and the last, such as 0:165 or 0:pi", ask=("phase_range",)),
        )
    ends = match.groups()[:6], match.groups()[6:]
    first, last = (
        float(f"{sign}{plain or times or 1}") * (math.pi / int(over or 1) if pi else 1)
        for sign, times, pi, over, plain, _ in ends
    )
    unit = "rad" if ends[0][2] or ends[1][2] else names.unit_in(ends[1][5] or ends[0][5] or "")
    return _Range(first, last, unit)
