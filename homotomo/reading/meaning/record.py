"""A run: one array of quadratures, with what is known so far of its phases."""

from dataclasses import dataclass, replace

import numpy as np

from homotomo.reading.formats.table import Column, Numbers, Table, listed
from homotomo.reading.meaning import values
from homotomo.support.validation import InputError

_MOST_UNREADABLE = 0.05  # beyond this share the cause is systematic, and what is left is biased


@dataclass(frozen=True, eq=False)
class Record:
    """Quadratures from one column.

    Attributes:
        table: where they were found.
        label: the name of the file and column, which may give their phase.
        x: shape (n,).
        theta: shape (n,), or (1,) for one phase throughout, or None while it is unknown.
        unit: the phases' unit, if a name gave it.
        vouched: whether anything besides their values says that `theta` are phases.
        note: which columns were used.
        losses: how many rows were left out, for each reason.
        column: how messages refer to its column, if each phase has one.
        margins: how many empty columns beside its matrix were not counted as phases.
    """

    table: Table
    label: str
    x: Numbers
    theta: Numbers | None = None
    unit: str | None = None
    vouched: bool = True
    note: str = ""
    losses: tuple[tuple[int, str], ...] = ()
    column: str = ""
    margins: int = 0

    @property
    def place(self) -> str:
        """How messages refer to it."""
        column = self.label.removeprefix(self.table.label).lstrip("/")
        return f'"{column}" in {self.table.name}' if column else self.table.name

    @property
    def is_dead(self) -> bool:
        """Whether it is empty, or one value throughout, as a setting that was never measured is."""
        return self.x.size == 0 or (self.x.size >= 20 and bool(self.x.min() == self.x.max()))

    @property
    def is_scan(self) -> bool:
        """Whether each sample has a phase of its own."""
        return self.theta is not None and self.theta.size > 1


def require_readable(table: Table, column: Column) -> None:
    """Refuse a column in which text that is no number is more than a stray."""
    if column.unreadable > max(2, _MOST_UNREADABLE * column.values.size):
        raise InputError(
            f"{column.unreadable:,} of the {column.values.size:,} cells in "
            f"{table.describe(column)} are not plain numbers, such as {column.example}."
        )


def cleaned(run: Record, example: str = "") -> Record:
    """The run without rows that hold NaN or a placeholder. `example` is an unreadable cell."""
    tests = [("quadrature", run.x, values.value_limits(run.x))]
    if run.theta is not None and run.is_scan:
        limit = values.phase_limit(run.theta)
        tests.insert(0, ("phase", run.theta, (-limit, limit)))
    elif run.theta is not None and not values.within(run.theta, -1e8, 1e8).all():
        raise InputError(f"its phase is given as {run.theta[0]:g}, which is no angle.")
    keep = np.ones(run.x.size, dtype=bool)
    losses, missing = [], 0
    for kind, array, bounds in tests:
        inside = values.within(array, *bounds)
        if inside.all():
            continue
        bad = keep & ~inside
        keep &= ~bad
        dropped = array[bad]
        wild = dropped[values.within(dropped, -np.inf, np.inf)]
        missing += dropped.size - wild.size
        if wild.size:
            shown = listed([f"{value:g}" for value in np.unique(wild[:100])[:3]])
            losses.append((wild.size, f"a placeholder {kind}, far from the rest ({shown})"))
    if missing:
        such_as = f" (such as {example})" if example else ""
        losses.append((missing, f"a missing, NaN, infinite or unreadable value{such_as}"))
    if not losses:
        return run
    if not keep.any():
        raise InputError(f"no row is usable: {listed([f'{n:,} hold {why}' for n, why in losses])}.")
    theta = run.theta[keep] if run.theta is not None and run.is_scan else run.theta
    return replace(run, x=run.x[keep], theta=theta, losses=tuple(losses))
