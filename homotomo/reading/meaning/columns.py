"""Which columns of a table are the quadratures, and which the phases."""

from dataclasses import replace

from homotomo.data.origin import NAMED, SHOWN, STATED
from homotomo.reading import names
from homotomo.reading.formats.table import Column, Table, is_called, pick
from homotomo.reading.meaning import other_records, units, values
from homotomo.reading.meaning.per_phase import one_for_each_phase
from homotomo.reading.meaning.plan import Plan
from homotomo.reading.meaning.samples import (
    Samples,
    cleaned,
    finite_pairs,
    key_of,
    quoted,
    require_readable,
)
from homotomo.reading.meaning.scale import ScaleTest
from homotomo.support.doubts import Remedy
from homotomo.support.text import listed
from homotomo.support.validation import InputError

CHOOSE_X = Remedy("Choose the column of quadratures", ask=("x_column",))
CHOOSE_PHASES = Remedy("Choose the column of phases", ask=("phase_column",))

_CIRCULAR = {"cos", "cosine", "sin", "sine"}
_MOST_TRIED = 6  # columns that are tested as phases


def samples_in(plan: Plan, table: Table, free: list[Column]) -> list[Samples]:
    """The quadratures among the `free` columns of a table, with their phases if it holds them."""
    options = plan.options
    x = stated_column(table, options.x_column, "x_column")
    phase = stated_column(table, options.phase_column, "phase_column")
    if x is not None and x is phase:
        raise InputError(
            f"{table.describe(x)} cannot be both the quadratures and the phases.",
            Remedy("Leave the phases to the data", drop=("phase_column",)),
        )
    free = [c for c in free if c is not x and c is not phase and _has_numbers(c)]
    if x is None and not plan.is_reduced:
        other_records.require_no_pairs(plan, free)
    if x is None and phase is None and (found := one_for_each_phase(plan, table, free)):
        for each in found:
            plan.assign(table.name, each.column, "quadratures", SHOWN, "one phase")
        return found
    x_evidence, evidence = STATED if x else NAMED, STATED if phase else NAMED
    phase = phase or _named_phase(plan, table, free)
    free = [c for c in free if c is not phase]
    x = x or _named_x(free)
    possible = [] if phase else _possible_phases([c for c in free if c is not x], x, plan)
    if x is None:
        beside = phase or (possible[0] if possible else None)
        x = _shown_x(plan, table, [c for c in free if c not in possible] or free, beside)
        x_evidence = SHOWN
    plan.assign(table.name, key_of(table, x), "quadratures", x_evidence)
    if phase is None:
        others = [c for c in possible if c is not x]
        phase = _shown_phase(plan, table, others, x) or _drive(plan, free)
        evidence = NAMED if phase and names.unit_in(phase.heading) in units.RADIANS_IN else SHOWN
    elif STATED not in (x_evidence, evidence):
        _require_true_to_names(table, x, phase)
    _require_samples(table, x, x_evidence)
    return [_with_phases(plan, table, x, phase, evidence)]


def stated_column(table: Table, wanted: str | None, option: str) -> Column | None:
    if not wanted or not wanted.strip():
        return None
    if any(column.variable and is_called(column.variable, wanted) for column in table.columns):
        return None  # it chose a matrix, which has since been split
    headings = [column.heading for column in table.columns]
    if headings.count(wanted) == 1:
        return table.columns[headings.index(wanted)]
    return table.columns[pick([column.name for column in table.columns], wanted, option)]


def _has_numbers(column: Column) -> bool:
    named = names.is_phase(column.name) or names.is_quadrature(column.name)
    named = named or bool(column.unreadable and names.phases_in([column.name]))
    return named or not values.is_blank(column.values)


def _is_angle(column: Column) -> bool:
    return bool(units.customary_unit(values.typical(column.values)))


def _named_phase(plan: Plan, table: Table, free: list[Column]) -> Column | None:
    named = [c for c in free if names.is_phase(c.name or c.heading)]
    roles = names.roles([column.name for column in named])
    named = [c for c, role in zip(named, roles, strict=True) if role == "signal"]
    if len(named) == 1 and names.phases_in([named[0].name]) and values.is_noise(named[0].values):
        return None  # quadratures under a header such as "phase 30"
    angles = [c for c in named if not _CIRCULAR & set(names.words(c.name))]
    if named and not angles and not plan.options.phase_invariant and not plan.names_give_angles:
        raise _cosine_refused(plan, table, named[0])
    named = angles
    if len(named) > 1 and not plan.options.phase_invariant:
        raise InputError(_several(table, named, "phases"), CHOOSE_PHASES)
    return named[0] if named else None


def _cosine_refused(plan: Plan, table: Table, column: Column) -> InputError:
    as_fringe = other_records.reducing(
        plan, "Follow it as the fringe of a scan", scan=True, monitor_column=key_of(table, column)
    )
    return InputError(
        f"{table.describe(column)} is named as a cosine or a sine, which is the same at two phases "
        "of each turn.",
        *[as_fringe] * values.glides(column.values),
        Remedy("Save the phase itself"),
    )


def _named_x(free: list[Column]) -> Column | None:
    for is_named in (names.is_quadrature, names.is_signal):
        named = [c for c in free if is_named(c.name) and c.values.size > 1]
        if len(free) > 1:  # a title may stand above the phases, and a scope's time may be "X"
            noisy = any(values.is_noise(c.values) for c in free[:_MOST_TRIED] if c not in named)
            named = [
                c
                for c in named
                if values.is_noise(c.values)
                or not (
                    (noisy and values.glides(c.values))
                    or (
                        (is_named is names.is_signal or (noisy and len(free) == 2)) and _is_angle(c)
                    )
                )
            ]
        if named:
            return named[0] if len(named) == 1 else None
    return None


def _possible_phases(free: list[Column], x: Column | None, plan: Plan) -> list[Column]:
    """The columns that are not shaped like noise, nor named or shaped like a count of rows."""
    free = [c for c in free if not names.is_clock(c.name)]
    if len(free) + (x is not None) < 2:
        return []
    is_pair = len(free) + (x is not None) == 2
    possible = [c for c in free if not values.is_noise(c.values)]
    if not (is_pair and plan.options.phase_unit):
        possible = [c for c in possible if not values.is_counter(c.values)]
    if not is_pair:
        return [c for c in possible if not values.is_constant(c.values)]
    if len(possible) > 1:  # a clipped signal has no tails either
        possible = [c for c in possible if _is_angle(c) or values.is_orderly(c.values)] or possible
    if all(c.values.size < values.FEW_ROWS and not values.is_orderly(c.values) for c in possible):
        signed = [c for c in free if values.typical(c.values).min(initial=0) < 0]
        possible = possible or [c for c in free if signed and c not in signed]
        possible = [c for c in possible if c.values.size < values.FEW_ROWS and _is_angle(c)]
    return possible


def _shown_phase(plan: Plan, table: Table, possible: list[Column], x: Column) -> Column | None:
    """The column that acts as a phase; failing that, the one on which x depends most."""
    possible = [c for c in possible if c.values.size in (1, x.values.size)] or possible
    if len(possible) < 2 or any(c.values.size != x.values.size for c in possible):
        return possible[0] if possible else None
    layout = tuple(key_of(table, column) for column in possible)
    if layout not in plan.layouts:
        ranks = [_rank(x, column) for column in possible[:_MOST_TRIED]]
        best = max(ranks)
        if not plan.options.phase_invariant and not plan.names_give_angles:
            if not any(best[:3]):
                return None
            if not best[2] and [rank[:3] for rank in ranks].count(best[:3]) > 1:
                raise InputError(_several(table, possible, "phases"), CHOOSE_PHASES)
        plan.layouts[layout] = ranks.index(best)
    return possible[plan.layouts[layout]]


def _rank(x: Column, column: Column) -> tuple[bool, bool, bool, bool, float]:
    """Whether it is a phase by the data; by custom; whether x depends on it; if it is no clock."""
    quadratures, theta = finite_pairs(x.values, column.values)
    if not theta.size:
        return False, False, False, False, 0.0
    test = ScaleTest(quadratures, theta)
    verdict = units.judged(theta, test, named_as_phase=False)
    is_clock = values.is_even_ramp(column.values)
    is_angle = verdict.is_customary or names.unit_in(column.heading) in units.RADIANS_IN
    fits = test.depends and bool(verdict.unit) and (verdict.is_shown or verdict.is_customary)
    return fits, is_angle and not is_clock, test.depends, is_angle or not is_clock, test.best[1]


def _drive(plan: Plan, free: list[Column]) -> Column | None:
    """The voltage that scans the phase, which a stated range turns into phases."""
    drives = [c for c in free if names.is_drive(c.name) and not values.is_constant(c.values)]
    return drives[0] if len(drives) == 1 and plan.options.phase_range else None


def _shown_x(plan: Plan, table: Table, free: list[Column], phase: Column | None) -> Column:
    possible = [c for c in free if c.values.size > 1 and not names.is_clock(c.name)]
    for narrowed in (
        lambda c: not values.is_constant(c.values) and not values.is_even_ramp(c.values),
        lambda c: names.is_quadrature(c.name),
        lambda c: phase is None or c.values.size == phase.values.size,
        lambda c: values.is_noise(c.values),
    ):
        if len(possible) > 1:
            possible = [c for c in possible if narrowed(c)] or possible
    if not possible:
        raise InputError("no column holds quadratures.", CHOOSE_X)
    if len(possible) == 1:
        return possible[0]
    statement = _several(table, possible, "quadratures")
    if phase is None and len(possible) == 2 and not plan.names_give_angles:
        raise InputError(
            f"{statement} Neither looks like phases.",
            other_records.reducing(plan, "If they are (I, Q) pairs, read them so", heterodyne=True),
            Remedy("Otherwise choose the column of quadratures", ask=("x_column",)),
        )
    may_be_matrix = phase is None or not any(column.name for column in table.columns)
    each = Remedy("If each column is one phase, give the first and the last", ask=("phase_range",))
    raise InputError(
        statement, CHOOSE_X, *[each] * (may_be_matrix and not plan.options.phase_range)
    )


def _several(table: Table, columns: list[Column], what: str) -> str:
    return f"each of {listed([quoted(key_of(table, c)) for c in columns])} may be the {what}."


def _require_true_to_names(table: Table, x: Column, phase: Column) -> None:
    """A title may have been taken for a header, or the header may be the wrong way round."""
    if not values.is_noise(phase.values) or values.is_noise(x.values):
        return
    if _is_angle(x) and not _is_angle(phase):
        swapped = {"x_column": key_of(table, phase), "phase_column": key_of(table, x)}
        raise InputError(
            f"{table.describe(phase)} looks like quadratures and {table.describe(x)} like phases.",
            Remedy("Exchange them", swapped),
        )


def _require_samples(table: Table, x: Column, evidence: str) -> None:
    require_readable(table, x)
    if values.is_stepped(x.values):
        finding = "moves in even steps, as an axis does"
    elif evidence != STATED and names.is_statistic(x.name):
        finding = "is named as a density or a statistic of many samples"
    else:
        return
    others = [CHOOSE_X] * (len(table.columns) > 1)
    raise InputError(f"{table.describe(x)} {finding}, so it holds no samples.", *others)


def _with_phases(
    plan: Plan, table: Table, x: Column, phase: Column | None, evidence: str
) -> Samples:
    note = f"Quadratures from {table.describe(x)}." if len(table.columns) > 1 else ""
    label = f"{table.label}/{x.name}".rstrip("/")
    alone = Samples(table, label, x.values, column=key_of(table, x), note=note, heading=x.heading)
    if phase is None:
        return cleaned(alone, x.example)
    try:
        return _paired(alone, x, phase, evidence)
    except InputError:
        if not plan.options.phase_invariant:
            raise
    return cleaned(alone, x.example)  # such a state needs no phases


def _paired(alone: Samples, x: Column, phase: Column, evidence: str) -> Samples:
    table = alone.table
    if not phase.unreadable and values.is_blank(phase.values) and phase.values.size > 1:
        raise InputError(
            f"{table.describe(phase)}, which should hold the phases, is empty.",
            other_records.INVARIANT,
        )
    require_readable(table, phase)
    if phase.values.size not in (1, x.values.size):
        raise InputError(
            f"{table.describe(x)} has {x.values.size:,} values, but {table.describe(phase)} "
            f"has {phase.values.size:,}. Each quadrature needs a phase."
        )
    is_drive = names.is_drive(phase.name) and evidence != STATED
    paired = replace(
        alone,
        theta=phase.values,
        unit="other" if is_drive else names.unit_in(phase.heading),
        evidence=evidence,
        phase_column=key_of(table, phase),
    )
    return cleaned(paired, x.example or phase.example)
