"""Everything that was not used is listed, with a warning if its name says that it mattered."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from homotomo.data.origin import NAMED, SHOWN, STATED
from homotomo.reading import names
from homotomo.reading.formats.table import Table
from homotomo.reading.meaning import values
from homotomo.reading.meaning.exports import OWN_TABLE
from homotomo.reading.meaning.files import STATED_UNUSED, WRITING, is_data_file
from homotomo.reading.meaning.phase_range import NAME_THE_PHASES
from homotomo.reading.meaning.plan import Plan
from homotomo.reading.meaning.samples import Samples
from homotomo.reading.sources import Skipped
from homotomo.support.doubts import Remedy, Severity
from homotomo.support.text import count_of, listed
from homotomo.support.validation import InputError

_LIKENESS = 50  # first samples, which no two measurements share
_COMPARED = 10_000  # rows of an unused column, that are held against the phases in use
_PICTURES_AND_CODE = re.compile(r"\.(png|jpe?g|pdf|svg|eps|fig|py|ipynb|m|md)$", re.IGNORECASE)


def list_skipped(plan: Plan, skipped: Sequence[Skipped], tables: Sequence[Table]) -> None:
    """Add the files, sheets and variables that could not be decoded."""
    series = {_pattern(table.file) for table in tables}
    inside = [each for table in tables for each in table.skipped]
    for each in dict.fromkeys([*skipped, *inside]):
        is_file = each.kind == "file"
        file, column = (each.name, "") if is_file else (each.file, each.name)
        if each.reason in (STATED_UNUSED, WRITING):
            plan.assign(file, "", "unused", STATED if each.reason == STATED_UNUSED else NAMED)
            continue
        if each.reason == OWN_TABLE:
            plan.assign(file, "", "unused", SHOWN, each.reason)
            continue
        is_data = not is_file or is_data_file(each.name)
        plan.assign(file, column, "unused", SHOWN if is_data else NAMED, each.reason)
        if is_file and is_data and plan.options.phase_range and _pattern(each.name) in series:
            raise InputError(
                f"{each.name} holds no numbers, so a range would give the others wrong phases.",
                replace(NAME_THE_PHASES, drop=("phase_range",)),
            )
        advice = [Remedy(each.advice)] if each.advice else []
        if role := _named_as(each.name):
            statement = (
                f"Passed over {each.described}, although it is named like {role}: {each.reason}."
            )
            plan.doubt("passed-over", statement, *advice)
        elif is_file and is_data:
            plan.doubt(
                "no-numbers",
                f"{each.described}: {each.reason}. It was left out.",
                *advice,
                severity=Severity.NOTED,
            )
    if files := [each.name for each in skipped]:
        plan.notes.append(f"Passed over {listed(files)}.")


def list_lone_numbers(plan: Plan, table: Table) -> None:
    """Add the variables and settings that are a single number."""
    for name, value in table.scalars.items():
        if plan.role_of(table.name, name):
            continue
        if not table.has_margins:  # above a text table it is only a comment
            plan.assign(table.name, name, "unused", SHOWN, "a lone number")
        if names.is_vacuum(name) and plan.options.vacuum_variance is None and not plan.vacuum:
            is_variance = (
                bool({"var", "variance"} & set(names.words(name)))
                and 0 < value < values.NEVER_A_VALUE
            )
            plan.doubt(
                "passed-over",
                f'{table.name}: The number "{name}", {value:g}, was not used.',
                Remedy("If it is the variance of the vacuum, state it", {"vacuum_variance": value})
                if is_variance
                else Remedy(
                    "If it gives the variance of the vacuum, state that", ask=("vacuum_variance",)
                ),
            )


def warn_of_unused(plan: Plan) -> None:
    """Warn of a column that is named like phases or a vacuum record, when there is no other."""
    has_phases = plan.options.phase_invariant or any(each.phase_column for each in plan.signal)
    used = {float(each.theta[0]) for each in plan.signal if each.theta is not None}
    for table in dict.fromkeys(each.table for each in plan.signal):
        for column in table.columns:
            line = plan.role_of(table.name, column.name) if column.name else None
            if not line or line.role != "unused" or plan.stated_role(column.name):
                continue
            are_phases = names.is_phase(column.name) and not has_phases
            if (are_phases and set(column.values[:_COMPARED].tolist()) != used) or (
                names.is_vacuum(column.name)
                and not plan.vacuum
                and not plan.options.vacuum_variance
            ):
                role = _named_as(column.name)
                statement = f'Passed over "{column.name}", although it is named like {role}.'
                plan.doubt("passed-over", statement)


def warn_of_losses(plan: Plan) -> None:
    """A warning for each reason why rows were left out."""
    counts: Counter[str] = Counter()
    places = defaultdict(list)
    for each in plan.signal + plan.vacuum:
        for count, reason in each.losses:
            counts[reason] += count
            places[reason].append(each.table.name)
    for reason, count in counts.items():
        rows = f"{count_of(count, 'row')} of {listed(places[reason], 4)}"
        plan.doubt("rows-left-out", f"Left out {rows} with {reason}.")


def warn_of_repeats(plan: Plan) -> None:
    """The same run saved twice, say as .csv and .npy, would shrink the error bars falsely."""
    seen: dict[tuple[object, ...], Samples] = {}
    for each in (each for each in plan.signal if each.x.size >= _LIKENESS):
        start = (f"{value:.3g}" for value in each.x[:_LIKENESS])
        if (first := seen.setdefault((each.x.size, *start), each)) is not each:
            name = each.table.name
            plan.doubt(
                "counted-twice",
                f"{first.table.name} and {name} hold the same quadratures, which were counted "
                "twice. That makes the error bars too small.",
                *[plan.stating("Leave out the second", [name], "unused")]
                * (name != first.table.name),
            )
            return


def _named_as(name: str) -> str:
    if _PICTURES_AND_CODE.search(name):
        return ""
    stem = re.sub(r"\.\w{1,8}$", "", name)
    if names.is_vacuum(stem) or names.roles([stem, ""])[0] == "vacuum":
        return "a vacuum record"
    if names.phases_in([stem]):
        return "the record of one phase"
    return "phases" if names.is_phase(stem) else "quadratures" if names.is_quadrature(stem) else ""


def _pattern(name: str) -> str:
    return re.sub(r"\d+", "0", name)
