"""One array of quadratures, with what is known so far of its phases."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from homotomo.data.origin import NAMED
from homotomo.data.subsets import subsample
from homotomo.reading.formats.table import Column, Numbers, Table
from homotomo.reading.meaning import scale, values
from homotomo.support.arrays import Floats
from homotomo.support.text import listed
from homotomo.support.validation import InputError

_MOST_UNREADABLE = 0.05  # beyond this share the cause is systematic, and what is left is biased
_NEVER_ALL_EQUAL = 20  # so many samples, even from a coarse digitiser
_MOST_PICKED = 100  # columns; a wider table is a matrix, from which nobody picks one
_FEWEST_DRAWN = 50  # from each array, however many there are


@dataclass(frozen=True, eq=False)
class Samples:
    """Quadratures from one column.

    Attributes:
        table: where they were found.
        label: the name of the file and column, which may give their phase.
        x: shape (n,).
        theta: shape (n,), or (1,) for one phase throughout, or None while it is unknown.
        unit: the phases' unit if a name gave it, which is "other" if that is no angle's.
        evidence: what says that `theta` are phases.
        column: the name or number of the column of `x`.
        heading: that column's name with its unit.
        phase_column: the name or number of the column of `theta`, if there is one.
        note: which columns were used.
        losses: how many rows were left out, for each reason.
        kept: which rows remain, if any were left out.
        margins: how many empty columns beside its matrix were not counted as phases.
        in_order: whether `x` is in the order of measurement, as it is not from a histogram.
    """

    table: Table
    label: str
    x: Numbers
    theta: Numbers | None = None
    unit: str | None = None
    evidence: str = NAMED
    column: str = ""
    phase_column: str = ""
    note: str = ""
    losses: tuple[tuple[int, str], ...] = ()
    kept: NDArray[np.bool_] | None = None
    margins: int = 0
    in_order: bool = True
    heading: str = ""

    @property
    def place(self) -> str:
        """How messages refer to it."""
        if len(self.table.columns) == 1 or not self.column:
            return self.table.name
        return f"{quoted(self.column)} in {self.table.name}"

    @property
    def is_constant(self) -> bool:
        """Whether it is empty, or one value throughout, as a setting that was never measured is."""
        size = self.x.size
        return size == 0 or (size >= _NEVER_ALL_EQUAL and bool(self.x.min() == self.x.max()))

    @property
    def is_scan(self) -> bool:
        """Whether each sample has a phase of its own."""
        return self.theta is not None and self.theta.size > 1


def key_of(table: Table, column: Column) -> str:
    """The name or number by which an option picks a column."""
    is_shared = len(table.columns) <= _MOST_PICKED and (
        sum(other.name == column.name for other in table.columns) > 1
    )
    return column.name if column.name and not is_shared else str(table.columns.index(column) + 1)


def quoted(key: str) -> str:
    """How messages refer to a column, given its name or number."""
    return f"column {key}" if key.isdecimal() else f'"{key}"'


def pairs(arrays: Sequence[Samples], most: int = scale.SAMPLES) -> tuple[Floats, Floats]:
    """About `most` of the quadratures that have phases, and those phases."""
    size = max(most // len(arrays), _FEWEST_DRAWN)
    drawn = [
        (subsample(each.x, size), subsample(np.broadcast_to(each.theta, each.x.shape), size))
        for each in arrays
        if each.theta is not None
    ]
    return np.concatenate([x for x, _ in drawn]), np.concatenate([theta for _, theta in drawn])


def finite_pairs(x: Numbers, theta: Numbers) -> tuple[Floats, Floats]:
    """Some rows of two equally long columns, without missing values and placeholders."""
    x, theta = subsample(x, scale.SAMPLES), subsample(theta, scale.SAMPLES)
    limit = values.phase_limit(theta)
    keep = values.within(x, *values.value_limits(x)) & values.within(theta, -limit, limit)
    return x[keep], theta[keep]


def require_readable(table: Table, column: Column) -> None:
    """Refuse a column in which text that is no number is more than a stray."""
    if column.unreadable > max(2, _MOST_UNREADABLE * column.values.size):
        raise InputError(
            f"{column.unreadable:,} of the {column.values.size:,} cells in "
            f"{table.describe(column)} are not plain numbers, such as {column.example}."
        )


def cleaned(samples: Samples, example: str = "") -> Samples:
    """The samples without rows that hold NaN or a placeholder. `example` is an unreadable cell."""
    tests = [("quadrature", samples.x, values.value_limits(samples.x))]
    if samples.theta is not None and samples.is_scan:
        limit = values.phase_limit(samples.theta)
        tests.insert(0, ("phase", samples.theta, (-limit, limit)))
    elif (
        samples.theta is not None
        and not values.within(samples.theta, -values.NEVER_A_PHASE, values.NEVER_A_PHASE).all()
    ):
        raise InputError(f"its phase is given as {samples.theta[0]:g}, which is no angle.")
    keep = np.ones(samples.x.size, dtype=bool)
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
        return samples
    if not keep.any():
        raise InputError(f"no row is usable: {listed([f'{n:,} hold {why}' for n, why in losses])}.")
    theta = samples.theta[keep] if samples.theta is not None and samples.is_scan else samples.theta
    return replace(samples, x=samples.x[keep], theta=theta, losses=tuple(losses), kept=keep)
