"""Variables that are matrices, turned into columns."""

from dataclasses import replace

import numpy as np

from homotomo.reading import limits, names
from homotomo.reading.formats.table import Column, Table, by_rows, is_called
from homotomo.reading.meaning.units import UNSUPPORTED
from homotomo.reading.options import ReadOptions, option
from homotomo.support.validation import InputError

_FEWEST_PULSES = 10


def flattened(table: Table, options: ReadOptions) -> Table:
    """The same table with only one-dimensional columns, and without matrices that are not meant."""
    if all(column.values.ndim == 1 for column in table.columns):
        return table
    phases = [c for c in table.columns if _holds_phases(c, options) and c.values.ndim < 3]
    rest = [c for c in table.columns if c not in phases]
    roles = names.roles([column.name for column in rest])
    aside = [_ravelled(c) for c, role in zip(rest, roles, strict=True) if role != "signal"]
    signals = _meant([c for c, role in zip(rest, roles, strict=True) if role == "signal"], options)
    matrices = [column for column in signals if column.values.ndim == 2]
    vectors = [column for column in signals if column.values.ndim == 1]
    if not matrices and not vectors:
        shape = max((column.values.shape for column in table.columns), key=len)
        raise InputError(f"it holds an array of shape {shape}. {UNSUPPORTED}")
    if len(phases) == len(matrices) == 1 and (pair := _paired(matrices[0], phases[0], options)):
        return replace(table, columns=(*pair, *aside))
    columns = [part for matrix in matrices for part in _split(matrix, options)]
    columns += [*vectors, *map(_ravelled, phases), *aside]
    limits.require_at_most(len(columns), limits.MAX_COLUMNS, "columns")
    return replace(table, columns=tuple(columns))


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


def _paired(matrix: Column, phases: Column, options: ReadOptions) -> tuple[Column, ...]:
    """Quadratures and phases as two columns, if there is a phase for each entry, row or column."""
    x, theta = matrix.values, phases.values
    if theta.shape == x.shape:
        return _ravelled(matrix), _ravelled(phases)
    if theta.ndim > 1 or theta.size not in x.shape or x.size < _FEWEST_PULSES * theta.size:
        return ()
    if min(x.shape) == max(x.shape) and not options.layout:
        raise InputError(
            f"the matrix is square. Set {option('layout')} to say whether each phase fills one of "
            "its columns or rows."
        )
    rows = options.layout == "rows" if min(x.shape) == max(x.shape) else theta.size == len(x)
    by_phase = x if rows else x.T
    repeated = np.repeat(theta, by_phase.shape[1])
    return replace(matrix, values=by_phase.ravel()), replace(phases, values=repeated)


def _split(matrix: Column, options: ReadOptions) -> list[Column]:
    array = matrix.values if by_rows(matrix.values.shape, options.layout) else matrix.values.T
    return [Column("", row, variable=matrix.name) for row in array]
