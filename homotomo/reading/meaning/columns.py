"""Which columns of a table are the quadratures, and which the phases."""

import re
from dataclasses import replace

from homotomo.reading import names
from homotomo.reading.formats.table import Column, Table, is_called, listed, pick
from homotomo.reading.meaning import values
from homotomo.reading.meaning.per_phase import counts_time, one_for_each_phase
from homotomo.reading.meaning.record import Record, cleaned, require_readable
from homotomo.reading.meaning.units import UNSUPPORTED
from homotomo.reading.options import ReadOptions, option
from homotomo.support.validation import InputError


def find_runs(table: Table, options: ReadOptions) -> tuple[list[Record], dict[Column, str]]:
    """The table's runs, and the columns set aside for being named "vacuum" or "dark"."""
    x = _stated(table, options.x_column, "x_column")
    phase = _stated(table, options.phase_column, "phase_column")
    if x is not None and x is phase:
        raise InputError(f"{option('x_column')} and {option('phase_column')} are the same column.")
    free = [c for c in table.columns if c is not x and c is not phase and _has_numbers(c)]
    aside = _set_aside(free, x)
    free = [c for c in free if c not in aside]
    if x is None and phase is None and (runs := one_for_each_phase(table, free, options)):
        return runs, aside
    phase = phase or _named_phase(table, free)
    vouched = phase is not None
    free = [c for c in free if c is not phase]
    x = x or _named_x(free)
    if phase is None:
        phase = _guessed_phase(table, [c for c in free if c is not x], x, options)
    x = x or _guessed_x(table, [c for c in free if c is not phase], phase)
    if vouched and not options.phase_column and not options.x_column:
        _require_true_to_names(table, x, phase)
    run = _run(table, x, phase, vouched, options)
    others = [c for c in table.columns if c is not x and c is not phase and c not in aside]
    if unused := [table.describe(c) for c in others if c.name or _has_numbers(c)]:
        run = replace(run, note=f"{run.note} Not used, so every row counts: {listed(unused, 6)}.")
    return [run], aside


def _stated(table: Table, wanted: str | None, setting: str) -> Column | None:
    if not wanted or not wanted.strip():
        return None
    if any(column.variable and is_called(column.variable, wanted) for column in table.columns):
        return None  # it chose a matrix, which has since been split
    return table.columns[pick([column.name for column in table.columns], wanted, setting)]


def _has_numbers(column: Column) -> bool:
    named = names.is_phase(column.name) or names.is_quadrature(column.name)
    named = named or bool(column.unreadable and names.phases_in([column.name]))
    return named or not values.is_blank(column.values)


def _set_aside(free: list[Column], x: Column | None) -> dict[Column, str]:
    # A column called "shot" that counts the pulses is no record of shot noise.
    noisy = [c for c in free if not names.is_phase(c.name) or re.search(r"\d", c.name)]
    noisy = [c for c in noisy if c.values.size > 1 and not counts_time(c)]
    roles = names.roles([c.name for c in noisy] + ([""] if x else []))
    return {c: role for c, role in zip(noisy, roles, strict=False) if role != "signal"}


def _named_phase(table: Table, free: list[Column]) -> Column | None:
    named = [c for c in free if names.is_phase(c.name)]
    roles = names.roles([column.name for column in named])
    named = [c for c, role in zip(named, roles, strict=True) if role == "signal"]
    if len(named) == 1 and names.phases_in([named[0].name]) and values.is_noise(named[0].values):
        return None  # quadratures under a header such as "phase 30"
    if len(named) > 1:
        raise _several(table, named, "phases", "phase_column")
    return named[0] if named else None


def _named_x(free: list[Column]) -> Column | None:
    for is_named in (names.is_quadrature, names.is_signal):
        named = [c for c in free if is_named(c.name) and c.values.size > 1]
        # A title such as "Homodyne data, run 7" may stand above the phases.
        if is_named is names.is_signal and len(free) > 1:
            named = [
                c for c in named if values.is_noise(c.values) or not values.spans_an_angle(c.values)
            ]
        if named:
            return named[0] if len(named) == 1 else None
    return None


def _guessed_phase(
    table: Table, free: list[Column], x: Column | None, options: ReadOptions
) -> Column | None:
    free = [c for c in free if not names.is_clock(c.name)]
    if len(free) + (x is not None) < 2:
        return None
    pair = len(free) + (x is not None) == 2
    possible = [c for c in free if not values.is_noise(c.values)]
    if not (pair and options.phase_unit):
        possible = [c for c in possible if not values.is_counter(c.values)]
    if not pair:
        possible = [c for c in possible if not values.is_constant(c.values)]
    if len(possible) > 1:  # a clock, or a clipped signal, beside the phases
        possible = [c for c in possible if values.spans_an_angle(c.values)] or possible
    if len(possible) > 1:
        raise _several(table, possible, "phases", "phase_column")
    if pair and all(
        c.values.size < values.FEW_ROWS and not values.is_orderly(c.values) for c in possible
    ):
        signed = [c for c in free if values.typical(c.values).min(initial=0) < 0]
        possible = possible or [c for c in free if signed and c not in signed]
        possible = [
            c
            for c in possible
            if c.values.size < values.FEW_ROWS and values.spans_an_angle(c.values)
        ]
    return possible[0] if len(possible) == 1 else None


def _guessed_x(table: Table, free: list[Column], phase: Column | None) -> Column:
    possible = [c for c in free if c.values.size > 1 and not names.is_clock(c.name)]
    for narrowed in (
        lambda c: names.is_quadrature(c.name),
        lambda c: phase is None or c.values.size == phase.values.size,
        lambda c: not values.is_constant(c.values) and not values.is_even_ramp(c.values),
        lambda c: values.is_noise(c.values),
    ):
        if len(possible) > 1:
            possible = [c for c in possible if narrowed(c)] or possible
    if not possible:
        raise InputError(f"no column holds quadratures. Name one with {option('x_column')}.")
    if len(possible) > 1:
        hint = "" if phase else f" None looks like phases. {UNSUPPORTED}"
        raise InputError(f"{_several(table, possible, 'quadratures', 'x_column')}{hint}")
    column = possible[0]
    if values.is_even_ramp(column.values) and column.values.size > 10:
        raise InputError(
            f"{table.describe(column)} rises steadily, so it holds no quadratures. Name those with "
            f"{option('x_column')}."
        )
    return column


def _several(table: Table, columns: list[Column], what: str, setting: str) -> InputError:
    described = listed([table.describe(column) for column in columns])
    return InputError(f"each of {described} may be the {what}. Choose with {option(setting)}.")


def _require_true_to_names(table: Table, x: Column, phase: Column | None) -> None:
    """A title may have been taken for a header, or the header may be the wrong way round."""
    if phase is None or not values.is_noise(phase.values) or values.is_noise(x.values):
        return
    if values.spans_an_angle(x.values) and not values.spans_an_angle(phase.values):
        raise InputError(
            f"{table.describe(phase)} looks like quadratures and {table.describe(x)} like phases. "
            f"Say which is which with {option('x_column')} and {option('phase_column')}."
        )


def _run(
    table: Table, x: Column, phase: Column | None, vouched: bool, options: ReadOptions
) -> Record:
    require_readable(table, x)
    run = Record(table, f"{table.label}/{x.name}".rstrip("/"), x.values)
    if phase and phase.values.size > 1 and not phase.unreadable and values.is_blank(phase.values):
        if not options.phase_invariant:
            raise InputError(
                f"{table.describe(phase)}, which should hold the phases, is empty. Set "
                f"{option('phase_invariant')} if the state is the same at every phase."
            )
        phase = None
    if phase is None:
        note = f"Quadratures from {table.describe(x)}." if len(table.columns) > 1 else ""
        return cleaned(replace(run, note=note), x.example)
    require_readable(table, phase)
    if phase.values.size not in (1, x.values.size):
        raise InputError(
            f"{table.describe(x)} has {x.values.size:,} values, but {table.describe(phase)} has "
            f"{phase.values.size:,}. Each quadrature needs a phase."
        )
    unit = names.unit_in(phase.name)
    if unit == "other" and not options.phase_unit and not options.phase_invariant:
        raise InputError(
            f"{table.describe(phase)} is not in radians or degrees. Convert it, or set "
            f"{option('phase_unit')} if its name misleads."
        )
    note = f"Quadratures from {table.describe(x)}, phases from {table.describe(phase)}."
    unit = None if unit == "other" else unit
    run = replace(run, theta=phase.values, unit=unit, vouched=vouched, note=note)
    return cleaned(run, x.example or phase.example)
