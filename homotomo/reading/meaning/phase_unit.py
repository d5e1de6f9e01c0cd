"""Settling the unit of the phases, and holding them against the data whoever gave them."""

import math
from dataclasses import replace

import numpy as np

from homotomo.data.origin import SHOWN
from homotomo.reading import names
from homotomo.reading.meaning import other_records, units, values
from homotomo.reading.meaning.plan import Plan
from homotomo.reading.meaning.samples import Samples, pairs, quoted
from homotomo.reading.meaning.scale import ScaleTest
from homotomo.reading.meaning.units import RADIANS_IN, UNIT_NAMES, Verdict
from homotomo.support.arrays import Floats
from homotomo.support.doubts import Remedy, Severity
from homotomo.support.validation import InputError

STATE_UNIT = Remedy("If these are phases, state their unit", ask=("phase_unit",))
EVEN = Remedy("If the phases are evenly spaced, give the first and the last", ask=("phase_range",))

# See `ScaleTest.misfit`: a variance that is 20 % off, or 10 % where nothing else says "phase".
_MISFIT, _MISFIT_IF_UNNAMED = 0.02, 0.005
_MOST_SETTINGS = 30  # more distinct values than this, in the order of time, are a scan
_NO_COINCIDENCE = 0.02  # a unit's scale that is found within this share is no accident


def settle(plan: Plan) -> str:
    """Give all the signal its unit, and say on what evidence."""
    stated = plan.options.phase_unit
    if stated and (named := {each.unit for each in plan.signal} - {stated, None, "other"}):
        plan.doubt(
            "unit-against-names",
            f"The names say {UNIT_NAMES[min(map(str, named))]}, but the phases were read as "
            f"{UNIT_NAMES[stated]}, as stated.",
            Remedy("If the names are right, state no unit", drop=("phase_unit",)),
        )
    unknown = [each for each in plan.signal if each.unit not in RADIANS_IN]
    if unknown and not stated:
        plan.show(unknown[0].table)
        verdict = _judged(plan, unknown)
        plan.signal = [replace(e, unit=verdict.unit) if e in unknown else e for e in plan.signal]
        return "shown by the data" if verdict.is_shown else "judging by their values"
    plan.signal = [replace(each, unit=stated or each.unit) for each in plan.signal]
    is_tested = plan.options.phase_range or plan.options.scan or plan.options.heterodyne
    if not is_tested and len({each.unit for each in plan.signal}) == 1:
        x, theta = pairs(plan.signal)
        hold_against_data(plan, theta, ScaleTest(x, theta), str(plan.signal[0].unit))
    return "as stated" if stated or plan.options.phase_range else "as named"


def hold_against_data(
    plan: Plan, theta: Floats, test: ScaleTest, unit: str, misfit: float = _MISFIT
) -> None:
    """Warn if the quadratures do not follow these phases as those of any state would."""
    error = units.error_in(unit, test, lenient=bool(units.customary_unit(theta) == unit))
    if error > units.NOTICEABLE_ERROR:
        other = units.judged(theta, test, named_as_phase=True)
        if plan.options.phase_range:
            remedy = Remedy("Check the first and the last phase", ask=("phase_range",))
        elif other.unit not in (None, unit):
            remedy = Remedy(
                f"Read them as {UNIT_NAMES[str(other.unit)]}", {"phase_unit": str(other.unit)}
            )
        else:
            remedy = Remedy("Check how the phases were calibrated")
        plan.doubt(
            "phase-scale",
            f"Read as {UNIT_NAMES[unit]}, the phases span "
            f"{math.degrees(test.span * RADIANS_IN[unit]):.4g}°, but {_arc(test)}.",
            remedy,
            severity=Severity.UNUSABLE if error > units.RUINOUS_ERROR else Severity.DOUBTFUL,
        )
    elif test.misfit(RADIANS_IN[unit]) > misfit:
        plan.doubt(
            "phase-misfit",
            "The mean and the variance do not follow the phases as those of any one state do. The "
            "phases may be wrong or uneven, or the state or the gain changed on the way.",
        )


def scan_remedies(plan: Plan, first: Samples) -> list[Remedy]:
    """The ways to give phases to a scan, beside which there may be a clock or a drive voltage."""
    drives = [column.name for column in first.table.columns if names.is_drive(column.name)]
    is_drive = first.theta is not None and not values.is_even_ramp(first.theta)
    monitor = first.phase_column if is_drive else next(iter(drives), "")
    options = {"monitor_column": monitor} if monitor else {}
    options |= {"x_column": first.column} if len(first.table.columns) > 1 else {}
    remedies = [
        other_records.reducing(plan, "Recover the phases from the signal", scan=True, **options)
    ]
    if len(plan.signal) == 1 or is_drive:
        remedies.append(
            Remedy("Or, if the scan was even, give its first and last phase", ask=("phase_range",))
        )
    return remedies


def _judged(plan: Plan, unknown: list[Samples]) -> Verdict:
    """All are judged together, since one file's phases may be too few to tell."""
    x, theta = pairs(unknown)
    test, first = ScaleTest(x, theta), unknown[0]
    is_named = all(each.evidence != SHOWN for each in unknown)
    if len(scans := [each for each in unknown if each.is_scan]) > 1:
        _require_one_unit(scans)
    verdict = units.judged(theta, test, named_as_phase=is_named)
    if units.are_serial_numbers(np.unique(theta)) or any(e.unit == "other" for e in unknown):
        raise _refusal(plan, first, theta, test, verdict)
    is_confirmed = verdict.is_shown or verdict.is_customary or is_named
    is_clock = first.theta is not None and values.is_even_ramp(first.theta)
    is_bare = not first.is_scan and not names.give_angles([each.label for each in unknown])
    if not verdict.unit or (not is_confirmed and (is_bare or (is_clock and not test.depends))):
        raise _refusal(plan, first, theta, test, Verdict(None))
    if len(scans) > 1 and not (is_named or verdict.is_customary):
        _judged_alone(plan, first, verdict.unit)
    is_angle = is_named or verdict.is_customary
    if not is_angle and _may_fit_by_chance(first, verdict.unit, test):
        is_confirmed = False
    said = f"{_source(first)} was read as phases in {UNIT_NAMES[verdict.unit]}"
    if not is_named and not test.depends:
        said += ", but the quadratures do not depend on it, so they cannot confirm that"
    if not is_confirmed:
        plan.doubt(
            "phase-unconfirmed",
            f"{said}. Nothing shows that it is not a voltage or a time."
            if not test.depends
            else f"{said}, but the data are too few to tell it from a voltage or a time.",
            STATE_UNIT,
            other_records.INVARIANT if not test.depends else EVEN,
        )
    elif not is_named and not test.depends and test.span:
        plan.notes.append(f"{said}. Its values are those of angles.")
    hold_against_data(plan, theta, test, verdict.unit, _MISFIT if is_angle else _MISFIT_IF_UNNAMED)
    return verdict


def _may_fit_by_chance(first: Samples, unit: str, test: ScaleTest) -> bool:
    """A clock or a drive may span about as much as the phase does, so it must fit closely."""
    if first.theta is None or not test.spread or not values.is_straight(first.theta):
        return False
    error = max(units.NOTICEABLE_ERROR, _NO_COINCIDENCE * test.spread * RADIANS_IN[unit])
    return not units.is_pinned(unit, test, error)


def _judged_alone(plan: Plan, first: Samples, unit: str) -> None:
    """A drive's zero wanders from file to file, which blurs them when they are pooled."""
    x, theta = pairs([first])
    if units.error_in(unit, test := ScaleTest(x, theta)) > units.TOLERABLE_ERROR:
        raise _refusal(plan, first, theta, test, Verdict(None))


def _require_one_unit(scans: list[Samples]) -> None:
    found = {units.customary_unit(pairs([each], 2000)[1]): each for each in scans[:50]}
    if "rad" in found and "deg" in found:
        raise InputError(
            f"The phases in {found['rad'].table.name} look like radians, and those in "
            f"{found['deg'].table.name} like degrees.",
            Remedy("Name the unit in each header"),
        )


def _source(first: Samples) -> str:
    if first.phase_column:
        return f"In {first.table.name}, {quoted(first.phase_column)}"
    return "The number given for each file or column"


def _arc(test: ScaleTest) -> str:
    return f"the quadratures turn through about {math.degrees(test.best[0] * test.span):.4g}°"


def _refusal(
    plan: Plan, first: Samples, theta: Floats, test: ScaleTest, verdict: Verdict
) -> InputError:
    """Why the numbers cannot be taken as phases, with only those remedies that the data allow."""
    source = f"{_source(first)} runs from {theta.min():.4g} to {theta.max():.4g}"
    is_serial, is_foreign = units.are_serial_numbers(np.unique(theta)), first.unit == "other"
    is_scan = (
        first.theta is not None and first.is_scan and not is_serial and values.glides(first.theta)
    )
    is_scan = is_scan and np.unique(theta).size > _MOST_SETTINGS
    remedies = scan_remedies(plan, first) if is_scan else [EVEN]
    if is_foreign and verdict.unit and test.depends:
        unit = UNIT_NAMES[verdict.unit]
        return InputError(
            f"{source} and is named as no angle, although the data would fit {unit}.",
            Remedy(f"If its name misleads, read it as {unit}", {"phase_unit": verdict.unit}),
            *remedies,
        )
    if is_serial:
        extent = f" From first to last, {_arc(test)}." * (
            test.depends and np.unique(theta).size > 4
        )
        invariant = [other_records.INVARIANT] * (not test.depends and not _varies(first))
        return InputError(
            f"{source} in steps of one, like a serial number.{extent}", EVEN, *invariant
        )
    if not test.depends:
        what = "and is named as no angle" if is_foreign else "which settles no unit of angle"
        statement = f"{source}, {what}, and the quadratures do not depend on it."
        if _varies(first):
            return InputError(statement, *scan_remedies(plan, replace(first, theta=None)))
        return InputError(statement, other_records.INVARIANT, STATE_UNIT, EVEN)
    if _is_noise_power(first, theta, test):
        return InputError(
            f"{source}, and the values beside it keep one sign and repeat every half turn. So they "
            "are a noise power or a variance, as a spectrum analyser gives, and not samples.",
            Remedy("Record the detector's output itself, with one value for each measurement"),
        )
    fitting = [unit for unit in ("rad", "deg", "pi", "turn") if not units.error_in(unit, test)]
    if fitting and not is_foreign:
        return InputError(f"{source}, and the data do not settle its unit.", STATE_UNIT, *remedies)
    return InputError(
        f"{source} while {_arc(test)}. So it is a voltage, a time or another setting, and no phase "
        "in any unit.",
        *remedies,
    )


def _is_noise_power(first: Samples, theta: Floats, test: ScaleTest) -> bool:
    """Whether the mean goes with 2θ, as no state's does and every squeezed state's variance."""
    unit, x = units.customary_unit(theta), values.typical(first.x)
    if not unit or first.evidence == SHOWN or x.min() < 0 < x.max():
        return False
    return math.isclose(test.best[0], 2 * RADIANS_IN[unit], rel_tol=_NO_COINCIDENCE)


def _varies(first: Samples) -> bool:
    return first.in_order and other_records.is_scanned(first.x)
