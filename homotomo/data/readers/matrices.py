"""Variables that are matrices, turned into columns."""

from dataclasses import replace

import numpy as np

from homotomo.data.readers import limits, names
from homotomo.data.readers.options import ReadOptions, option
from homotomo.data.readers.table import Column, Table, by_rows
from homotomo.data.readers.units import UNSUPPORTED
from homotomo.validation import InputError


def flattened(table: Table, options: ReadOptions) -> Table:
    """The same table with only one-dimensional columns."""
    wanted = (options.x_column or "").strip().casefold()
    chosen = [c for c in table.columns if wanted and c.values.ndim > 1 and _is_called(c, wanted)]
    matrices = chosen or [c for c in table.columns if c.values.ndim == 2]
    vectors = [c for c in table.columns if c.values.ndim == 1]
    if len(vectors) == len(table.columns):
        return table
    if any(c.values.ndim > 2 for c in chosen) or not (matrices or len(vectors) > 1):
        shape = max((c.values.shape for c in table.columns), key=len)
        raise InputError(f"it holds an array of shape {shape}. {UNSUPPORTED}")
    stated = (options.phase_column or "").strip().casefold()
    phases = [
        c
        for c in table.columns
        if (_is_called(c, stated) if stated else names.is_phase(c.name)) and c.values.ndim < 3
    ]
    signals = [c for c in matrices if c not in phases]
    role = names.roles([c.name for c in signals])
    others = [c for c, kind in zip(signals, role, strict=True) if kind != "signal"]
    signals = [c for c in signals if c not in others]
    if len(phases) == 1 and len(signals) == 1 and (pair := _paired(signals[0], phases[0], options)):
        rest = [c for c in vectors if c not in phases and names.roles([c.name, ""])[0] != "signal"]
        return replace(table, columns=(*pair, *rest, *map(_ravelled, others)))
    columns = [part for c in signals for part in _split(c, options)]
    columns += vectors + [_ravelled(c) for c in others]
    limits.require_at_most(len(columns), limits.MAX_COLUMNS, "columns")
    return replace(table, columns=tuple(columns))


def _is_called(column: Column, wanted: str) -> bool:
    return wanted in (column.name.casefold(), column.name.rpartition("/")[2].casefold())


def _ravelled(column: Column) -> Column:
    return replace(column, values=column.values.ravel())


def _paired(matrix: Column, phases: Column, options: ReadOptions) -> tuple[Column, ...]:
    """Quadratures and phases as two columns, if there is a phase for each entry, row or column."""
    x, theta = matrix.values, phases.values
    if theta.shape == x.shape:
        return _ravelled(matrix), _ravelled(phases)
    if theta.ndim > 1 or theta.size not in x.shape:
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
