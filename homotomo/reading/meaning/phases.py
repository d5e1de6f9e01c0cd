"""Where the phases come from: a column, an index, a lone number, the names, or a stated range."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from homotomo.data.origin import NAMED, SHOWN, STATED
from homotomo.data.subsets import subsample
from homotomo.reading import names
from homotomo.reading.meaning import other_records, phase_range, phase_unit, units, values
from homotomo.reading.meaning.differences import differing_files
from homotomo.reading.meaning.index import Index
from homotomo.reading.meaning.plan import Plan
from homotomo.reading.meaning.samples import Samples, pairs, quoted
from homotomo.reading.meaning.scale import ScaleTest, standardised
from homotomo.support.doubts import Remedy
from homotomo.support.text import listed
from homotomo.support.validation import InputError

_ABOUT_A_PHASE = {"offset", "noise", "start", "stop", "end", "min", "max", "range", "n", "num"}
_MOST_TESTED = 5  # arrays, of those that are each tested alone
_HEAD = 20_000  # successive samples, from which a scan is told from a time trace
_NOTICEABLE_SCORE = 0.002  # for each sample: a variance that swings by about ±9 %
_MOST_SHOWN = 12  # phases that a note lists


def add_phases(plan: Plan, index: Index | None) -> None:
    """Give all the signal its `theta` and `unit`, or none if the state is phase-invariant."""
    stated_range = (plan.options.phase_range or "").strip()
    if plan.options.phase_invariant:
        _drop_constant(plan)
        _require_no_traces(plan)
        _test_invariance(plan)
        plan.signal = [replace(each, theta=None) for each in plan.signal]
        plan.notes.append("The state was declared phase-invariant, so no phases are used.")
        return
    if index or plan.names_give_angles:
        _drop_other_columns(plan)
    _require_no_traces(plan)
    if index and not stated_range:
        _from_index(plan, index)
    _from_lone_numbers(plan)
    if stated_range:
        phase_range.apply(plan, stated_range)
    else:
        _from_names(plan)
    _drop_constant(plan)
    _describe(plan, phase_unit.settle(plan))


def _drop_constant(plan: Plan) -> None:
    constant = [each for each in plan.signal if each.is_constant]
    if 0 < len(constant) < len(plan.signal):
        where = listed([each.place for each in constant], 6)
        plan.doubt(
            "empty-phase", f"Left out {where}, which is empty or holds one value throughout."
        )
        plan.signal = [each for each in plan.signal if each not in constant]


def _require_no_traces(plan: Plan) -> None:
    """Where a named column gives each sample a phase, the checks warn instead."""
    for each in [] if plan.is_reduced else plan.signal[:_MOST_TESTED]:
        is_declared = each.is_scan and each.evidence != SHOWN
        if not is_declared and other_records.is_trace(each.x) and not _follows_its_phases(each):
            plan.show(each.table)
            raise InputError(
                f"Successive values of {each.place} are strongly correlated, so it is a time trace "
                "and not separate samples.",
                *other_records.steps_for_trace(plan, each.x),
            )
    if not any(each.is_scan and each.evidence != SHOWN for each in plan.signal):
        other_records.require_no_short_traces(plan)


def _follows_its_phases(each: Samples) -> bool:
    """Whether the phases explain the likeness, as in a fast scan of a bright state."""
    if not each.is_scan or each.theta is None:
        return False
    x, theta = pairs([replace(each, x=each.x[:_HEAD], theta=each.theta[:_HEAD])])
    scale, _ = ScaleTest(x, theta).best
    return not other_records.is_trace(standardised(x, scale * theta))


def _test_invariance(plan: Plan) -> None:
    for each in plan.signal:
        if each.phase_column:
            detail = "the state is phase-invariant"
            plan.assign(each.table.name, each.phase_column, "unused", STATED, detail)
    phased = [each for each in plan.signal if each.theta is not None]
    if (
        phased
        and (test := ScaleTest(*pairs(phased))).depends
        and test.best[1] > _NOTICEABLE_SCORE * test.size
    ):
        plan.doubt(
            "not-invariant",
            f"The quadratures in {phased[0].table.name} depend on "
            f"{quoted(phased[0].phase_column) if phased[0].phase_column else 'its phases'}, "
            "although the state is declared phase-invariant. W is then the average over all "
            "rotations.",
            Remedy("Use the phases", drop=("phase_invariant",)),
        )


def _drop_other_columns(plan: Plan) -> None:
    """Where each file has its phase, an unnamed column beside the noise is mostly a time axis."""
    guessed = [each for each in plan.signal if each.theta is not None and each.evidence == SHOWN]
    if not guessed or (plan.options.phase_unit and not values.is_even_ramp(pairs(guessed[:1])[1])):
        return
    x, theta = pairs(guessed[:1])
    if np.ptp(theta) > 0:
        test = ScaleTest(x, theta)
        verdict = units.judged(theta, test, named_as_phase=False)
        may_be_clock = not test.depends and values.is_even_ramp(theta)  # 0 to 180 seconds, say
        if verdict.is_shown or (verdict.is_customary and not may_be_clock):
            return
    plan.signal = [
        replace(each, theta=None, unit=None, phase_column="") if each in guessed else each
        for each in plan.signal
    ]


def _from_index(plan: Plan, index: Index) -> None:
    lacking = [each for each in plan.signal if each.theta is None]
    if unlisted := [each.table.name for each in lacking if each.table.name not in index.phases]:
        raise InputError(
            f"{index.table.name} gives no phase for {listed(unlisted, 4)}.",
            plan.stating("If that is the vacuum record, say so", unlisted, "vacuum"),
            plan.stating("Otherwise leave it out", unlisted, "unused"),
        )
    phases = [index.phases[each.table.name] for each in lacking]
    labels = [each.label for each in lacking]
    named = names.phases_in(labels) if lacking and names.are_marked(labels) else None
    if named and named[0][1] in (index.unit, None) and [phase for phase, _ in named] != phases:
        plan.doubt(
            "index-against-names",
            f"{index.table.name} gives other phases than the files' names do. Its own were used.",
            plan.stating("Use the names instead", [index.table.name], "unused"),
        )
    _give(plan, lacking, [(phase, index.unit) for phase in phases], index.evidence)
    plan.notes.append(f"Each file's phase is from {index.table.name}.")


def _from_lone_numbers(plan: Plan) -> None:
    """A setting that is the same in every file gives way to names that differ, or to a range."""
    lacking = [each for each in plan.signal if each.theta is None]
    found = [_lone_phases(each) for each in lacking]
    if not lacking or any(len(keys) != 1 for keys in found):
        return
    phases = [each.table.scalars[keys[0]] for each, keys in zip(lacking, found, strict=True)]
    places = {(each.table, keys[0]) for each, keys in zip(lacking, found, strict=True)}
    is_shared = len(places) < len(lacking)
    has_others = plan.options.phase_range or names.phases_in([each.label for each in lacking])
    if is_shared or (len(set(phases)) == 1 and has_others):
        return
    given = {
        each: _at_lone_number(each, phase, key)
        for each, phase, (key,) in zip(lacking, phases, found, strict=True)
    }
    plan.signal = [given.get(each, each) for each in plan.signal]


def _lone_phases(each: Samples) -> list[str]:
    """The numbers that are named as a phase: its variable's own attributes, if it has such."""

    def among(keys: Iterable[str]) -> list[str]:
        return [k for k in keys if names.is_phase(k) and not _ABOUT_A_PHASE & set(names.words(k))]

    scalars = each.table.scalars
    return among(key for key in scalars if key.startswith(f"{each.column}/")) or among(scalars)


def _at_lone_number(each: Samples, phase: float, key: str) -> Samples:
    if not abs(phase) < values.NEVER_A_PHASE:
        raise InputError(f"{each.table.name}: its phase is given as {phase:g}, which is no angle.")
    unit = names.unit_in(f"{key} ({each.table.metadata.get(f'{key}/unit', '')})")
    return replace(each, theta=np.array([phase]), unit=unit, evidence=NAMED, phase_column=key)


def _from_names(plan: Plan) -> None:
    lacking = [each for each in plan.signal if each.theta is None]
    labels = [each.label for each in lacking]
    if not lacking:
        return
    if (found := names.phases_in(labels)) is None:
        raise _no_phases(plan, lacking)
    _give(plan, lacking, found, NAMED if names.are_marked(labels) else SHOWN)


def _give(
    plan: Plan, lacking: list[Samples], phases: list[tuple[float, str | None]], evidence: str
) -> None:
    given = {
        each: replace(each, theta=np.array([phase]), unit=unit, evidence=evidence)
        for each, (phase, unit) in zip(lacking, phases, strict=True)
    }
    plan.signal = [given.get(each, each) for each in plan.signal]


def _no_phases(plan: Plan, lacking: list[Samples]) -> InputError:
    odd = [each for each in lacking if not names.phases_in([each.label])]
    plan.show(odd[0].table)
    files = list(dict.fromkeys(each.table.name for each in odd))
    statement = f"No phases were found for {listed(files, 4)}."
    if len(odd) < len(plan.signal) and len({each.table for each in plan.signal}) > len(files):
        return InputError(
            statement,
            plan.stating("If it is no part of the measurement, leave it out", files, "unused"),
            plan.stating("If it is the vacuum record, use it so", files, "vacuum"),
        )
    if any(field.is_foreign for field in names.varying_fields([each.label for each in odd])):
        statement += " The numbers in the names are of another quantity than an angle."
    if other_records.is_scanned(odd[0].x):
        return InputError(
            f"{statement} The noise swings along the rows, as in a scan whose phases were not "
            "recorded.",
            *phase_unit.scan_remedies(plan, odd[0]),
        )
    remedies = [
        Remedy("Put the phase in each name, such as quad_30deg, or in an index of the files")
    ]
    drives = [column.name for column in odd[0].table.columns if names.is_drive(column.name)]
    if drives:
        statement += f" {quoted(drives[0])} is named as a drive voltage, and not as a phase."
    if len(odd) > 1 or drives:
        remedies.append(phase_unit.EVEN)
    if not differing_files([(each.place, subsample(each.x), np.zeros(1)) for each in odd[:50]]):
        remedies.append(other_records.INVARIANT)
    return InputError(statement, *remedies)


def _describe(plan: Plan, reason: str) -> None:
    sharing = Counter(each.table for each in plan.signal)
    for each in plan.signal:
        unit, file = units.UNIT_NAMES[str(each.unit)], each.table.name
        if each.phase_column:
            detail = "in proportion to the range" if plan.options.phase_range else unit
            plan.assign(file, each.phase_column, "phases", each.evidence, detail)
            if each.column and each.is_scan:
                described = [quoted(each.column), quoted(each.phase_column)]
                plan.notes.append("Quadratures from {}, phases from {}.".format(*described))
        elif each.theta is not None:
            extent = f"{each.theta[0]:.6g}" + f" to {each.theta[-1]:.6g}" * each.is_scan
            if sharing[each.table] == 1:
                plan.assign(file, "", "phase", each.evidence, f"{extent} {unit}")
            elif each.column:
                plan.assign(file, each.column, "quadratures", each.evidence, f"at {extent} {unit}")
    for unit in sorted({str(each.unit) for each in plan.signal}):
        phases = [e.theta for e in plan.signal if e.unit == unit and e.theta is not None]
        levels = np.unique(np.concatenate([subsample(theta) for theta in phases]))
        low, high = min(float(t.min()) for t in phases), max(float(t.max()) for t in phases)
        extent = f"from {low:.6g} to {high:.6g}"
        if levels.size <= _MOST_SHOWN:
            extent = listed([f"{level:.6g}" for level in levels])
        elif all(theta.size == 1 for theta in phases):
            extent = f"{levels.size:,} values {extent}"
        plan.notes.append(f"Phases in {units.UNIT_NAMES[unit]}, {reason}: {extent}.")
