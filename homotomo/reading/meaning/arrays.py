"""Variables of two or more dimensions, turned into columns."""

from dataclasses import replace

import numpy as np

from homotomo.data.origin import NAMED, SHOWN
from homotomo.reading import limits, names
from homotomo.reading.formats.table import Column, Table, by_rows, is_called
from homotomo.reading.meaning import other_records
from homotomo.reading.meaning.plan import Plan
from homotomo.reading.meaning.samples import finite_pairs
from homotomo.reading.meaning.scale import ScaleTest
from homotomo.reading.options import ReadOptions
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError

_FEWEST_PULSES = 10  # for each phase; with fewer, a vector that fits a side may do so by chance

CHOOSE_LAYOUT = Remedy("Say whether each phase fills a column or a row", ask=("layout",))


def real_part_of(plan: Plan, table: Table) -> Table:
    """The table without complex variables, which are refused if they are the measurement."""
    kept = tuple(column for column in table.columns if column.values.dtype.kind != "c")
    longest = max((column.values.size for column in kept), default=0)
    has_signal = any(names.is_quadrature(c.name) or names.is_signal(c.name) for c in kept)
    for column in (column for column in table.columns if column not in kept):
        is_meant = is_called(column.name, plan.options.x_column) or names.is_quadrature(column.name)
        if is_meant or (column.values.size > longest and not has_signal):
            raise other_records.pairs_refused(plan, "it holds complex numbers")
        plan.assign(table.name, column.name, "unused", SHOWN, "complex")
    return replace(table, columns=kept)


def flattened(plan: Plan, table: Table, options: ReadOptions) -> Table:
    """The same table with only one-dimensional columns, and without arrays that are not meant."""
    if all(column.values.ndim == 1 for column in table.columns):
        return table
    is_mesh = len(table.columns) > 2 and len({c.values.shape for c in table.columns}) == 1
    if is_mesh and any(map(_names_heights, table.columns)):
        return replace(table, columns=tuple(map(_ravelled, table.columns)))
    phases = [column for column in table.columns if _holds_phases(column, options)]
    rest = [column for column in table.columns if column not in phases]
    roles = [
        plan.stated_role(column.name) or role
        for column, role in zip(rest, names.roles([column.name for column in rest]), strict=True)
    ]
    aside = [_ravelled(c) for c, role in zip(rest, roles, strict=True) if role != "signal"]
    signals = [c for c, role in zip(rest, roles, strict=True) if role == "signal"]
    meant = _meant(signals, options)
    arrays = [column for column in meant if column.values.ndim > 1]
    if len(phases) == len(arrays) == 1 and (pair := _paired(plan, arrays[0], phases[0], options)):
        meant, columns = arrays, [*pair, *aside]
    else:
        meant = [column for column in meant if column.values.ndim < 3]
        if signals and not meant:
            raise InputError(
                f"it holds an array of shape {arrays[0].values.shape} with no phase for each "
                "sample.",
                Remedy(
                    "Save the phases beside it, or say what time traces it holds", ask=("traces",)
                ),
            )
        columns = [part for c in meant if c.values.ndim == 2 for part in _split(c, options)]
        columns += [*(c for c in meant if c.values.ndim == 1), *map(_ravelled, phases), *aside]
    for column in (column for column in signals if column not in meant):
        plan.assign(table.name, column.name, "unused", NAMED, f"of shape {column.values.shape}")
    limits.require_at_most(len(columns), limits.MAX_COLUMNS, "columns")
    return replace(table, columns=tuple(columns))


def _names_heights(column: Column) -> bool:
    return names.is_counts(column.name) or names.is_statistic(column.name) or column.name == "W"


def _holds_phases(column: Column, options: ReadOptions) -> bool:
    if options.phase_column:
        return is_called(column.name, options.phase_column)
    return names.is_phase(column.name) and not names.phases_in([column.name])


def _meant(columns: list[Column], options: ReadOptions) -> list[Column]:
    """Of variables such as "x" and "traces", the first. Unnamed vectors may yet be its phases."""
    named = [c for c in columns if is_called(c.name, options.x_column)]
    named = named or [c for c in columns if names.is_quadrature(c.name) and not options.x_column]
    if named and all(column.values.ndim == 1 for column in named):
        return [column for column in columns if column.values.ndim == 1]
    return named or columns


def _ravelled(column: Column) -> Column:
    return replace(column, values=column.values.ravel())


def _paired(plan: Plan, array: Column, phases: Column, options: ReadOptions) -> tuple[Column, ...]:
    """Quadratures and phases as two columns, given a phase for each entry or along an axis."""
    x, theta = array.values, phases.values
    if theta.shape == x.shape:
        return _ravelled(array), _ravelled(phases)
    if theta.size == x.size:
        return _reshaped(array, phases)
    axes = [axis for axis, length in enumerate(x.shape) if length == theta.size]
    if theta.ndim > 1 or not axes or x.size < _FEWEST_PULSES * theta.size:
        return ()
    if len(axes) > 1 and not options.layout:
        raise InputError("the matrix is square.", CHOOSE_LAYOUT)
    by_phase = np.moveaxis(x, axes[0 if options.layout == "rows" else -1], 0)
    across = by_phase.reshape(theta.size, -1)
    other_records.require_no_traces(plan, across)
    repeated = np.repeat(theta, across.shape[1])
    return replace(array, values=across.ravel()), replace(phases, values=repeated)


def _reshaped(array: Column, phases: Column) -> tuple[Column, ...]:
    """Arrays of one size but two shapes. MATLAB reshapes by columns, and numpy by rows."""
    x, theta = array.values, phases.values
    flat = [(x.ravel(order), theta.ravel(order)) for order in ("C", "F")]
    if theta.shape == x.shape[::-1]:
        flat.append((x.ravel(), theta.T.ravel()))
    scores = [ScaleTest(*finite_pairs(*pair)).best[1] for pair in flat]
    x, theta = flat[int(np.argmax(scores))]
    return replace(array, values=x), replace(phases, values=theta)


def _split(matrix: Column, options: ReadOptions) -> list[Column]:
    array = matrix.values if by_rows(matrix.values.shape, options.layout) else matrix.values.T
    return [Column("", row, variable=matrix.name, interval=matrix.interval) for row in array]
