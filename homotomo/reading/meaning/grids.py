"""Finding curves over a grid of x in a table: histograms, densities, or the rows of a map."""

import itertools
from dataclasses import dataclass

import numpy as np

from homotomo.data.subsets import subsample
from homotomo.reading import names
from homotomo.reading.formats.table import Column, Table
from homotomo.reading.meaning import values
from homotomo.support.arrays import Floats

FEWEST_BINS = 8
_MOST_BINS = 1 << 16  # one for each level of a 16-bit digitiser
_MOST_CELLS = 2_000_000
_MOST_LONG_COLUMNS = 6  # θ, x and a count, with room for edges and a density
_MOST_TRIED = 12  # variables, as the axis and as the heights
_HEAD = 4000  # rows, in which a long table shows what repeats and what rises
_LOW_ENDS = 0.1  # of the peak: a distribution's tails are lower, and samples have no such shape
_SMOOTH = 1.4  # mean square step over variance: 2 for noise, and 1 for a histogram of few counts
_NEAR_ZERO, _TAIL_SHARE = 0.02, 0.1  # of the peak, and of the rows: tails lie so low so often
_ONE_WAY = 0.7  # steps one way less those back: `FEWEST_BINS` and a return give 0.75
_PRINTED_ERROR = 0.1  # of a bin's width


@dataclass(frozen=True, eq=False)
class Curves:
    """Heights over x, for each of several settings.

    Attributes:
        grids: x for each curve, rising; None if the table does not give it.
        settings: the number that tells the curves apart, if the table has one.
        axis, setting, sources: the columns of `grids`, `settings` and `heights`.
    """

    heights: list[Floats]
    grids: list[Floats] | None
    settings: Floats | None
    sources: list[Column]
    axis: Column | None = None
    setting: Column | None = None

    @property
    def is_map(self) -> bool:
        """Whether the curves fade at both ends of the settings, as no marginals do."""
        totals = np.array([np.abs(curve).sum() for curve in self.heights])
        return totals.size >= FEWEST_BINS and _has_low_ends([totals])

    @property
    def has_the_shape(self) -> bool:
        """Whether they are smooth and fade at both ends. Only a map may be negative."""
        if min(map(len, self.heights)) < 2 or max(map(len, self.heights)) < FEWEST_BINS:
            return False
        if not all(np.all(np.abs(curve) < values.NEVER_A_VALUE) for curve in self.heights):
            return False
        if not (_has_low_ends(self.heights) and (self.is_map or self.is_positive)):
            return False
        steps = sum(np.sum(np.diff(curve) ** 2) for curve in self.heights)
        return bool(steps < _SMOOTH * sum(curve.size * curve.var() for curve in self.heights))

    @property
    def is_positive(self) -> bool:
        return all(curve.min() >= 0 for curve in self.heights)


def curves_in_arrays(table: Table, stated: list[Column]) -> Curves | None:
    """From variables such as counts (P, B) with x (B) or edges (B + 1), and perhaps phases (P)."""
    vectors = [c for c in table.columns if c.values.ndim == 1 and c.values.size <= _MOST_BINS]
    axes = [c for c in vectors[:_MOST_TRIED] if _may_be_axis(c) and values.is_even_ramp(c.values)]
    for axis, source in itertools.product(axes, stated or table.columns[:_MOST_TRIED]):
        if source is axis or source.values.ndim > 2 or source.values.size > _MOST_CELLS:
            continue
        for matrix in (np.atleast_2d(source.values), np.atleast_2d(source.values).T):
            extra = axis.values.size - matrix.shape[1]
            if extra not in ((0, 1) if source.values.ndim == 2 else (1,)):
                continue
            x = subsample(axis.values, _MOST_BINS)
            x = (x[1:] + x[:-1]) / 2 if extra else x
            others = [c for c in vectors if c.values.size == len(matrix) and c is not axis]
            setting = next((c for c in others if names.is_phase(c.name)), next(iter(others), None))
            settings = subsample(setting.values, _MOST_BINS) if setting else None
            heights = list(subsample(matrix.ravel(), _MOST_CELLS).reshape(matrix.shape))
            found = Curves(heights, [x] * len(matrix), settings, [source], axis, setting)
            if found.has_the_shape or source in stated:
                return found
    return None


def curves_in_columns(table: Table, stated: list[Column]) -> Curves | None:
    """From a long table (θ, x, count) in any order of rows, or from a wide one."""
    columns = [c for c in table.columns if c.values.size > 1 and not values.is_blank(c.values)]
    sizes = {column.values.size for column in columns}
    if len(sizes) != 1 or sizes.pop() * len(columns) > _MOST_CELLS:
        return None
    narrowed = [c for c in columns if c not in columns[1:3] or not is_next_edge(columns[0], c)]
    wide = _wide(narrowed) if len(narrowed) > 2 and len(stated) != 1 else None
    if wide and wide.grids:
        return wide
    found = _long(columns, stated) if len(columns) <= _MOST_LONG_COLUMNS else None
    return found or wide or (_wide(columns) if len(columns) == 1 else None)


def is_lattice(levels: Floats) -> bool:
    """Whether rising values are evenly spaced, apart from some that are missing."""
    gaps = np.diff(levels)
    if not gaps.size or not gaps.min() > 0:
        return False
    steps = gaps / np.quantile(gaps, 0.25, method="lower")
    return bool(np.abs(steps - np.maximum(np.rint(steps), 1)).max() < _PRINTED_ERROR)


def is_next_edge(axis: Column, other: Column) -> bool:
    """Whether `other` holds the right edges of the bins whose left edges are `axis`."""
    ours, theirs = axis.values[1:FEWEST_BINS], other.values[: FEWEST_BINS - 1]
    return other is not axis and np.array_equal(ours, theirs) and ours[0] != ours[1]


def _long(columns: list[Column], stated: list[Column]) -> Curves | None:
    heads = {column: subsample(column.values[:_HEAD]) for column in columns}
    if not all(np.all(np.abs(head) < values.NEVER_A_VALUE) for head in heads.values()):
        return None
    repeated = [c for c in columns if np.unique(heads[c]).size <= heads[c].size / 2]
    axes = [c for c in columns if _may_be_axis(c) and (c in repeated or _rises(heads[c]))]
    sources = stated or [c for c in columns if _may_be_heights(c, heads[c])]
    # A centre is a better x than an edge, and a named count a better height than a density.
    axes.sort(key=lambda c: not (names.is_quadrature(c.name) or "cent" in c.name.lower()))
    sources = sorted(sources, key=lambda c: not values.is_whole(heads[c]))
    for source, axis, setting in itertools.product(sources, axes, [*repeated, None]):
        if len({source, axis, setting}) == 3 and (found := _grouped(source, axis, setting)):
            is_named = (names.is_counts(source.name) or names.is_density(source.name)) and (
                not values.is_counter(axis.values) and found.is_positive and bool(axis.name)
            )
            if found.has_the_shape or is_named or source in stated:
                return found
    return None


def _grouped(source: Column, axis: Column, setting: Column | None) -> Curves | None:
    """The curves, if each setting has each x at most once."""
    height, x = (subsample(column.values, _MOST_CELLS) for column in (source, axis))
    s = subsample(setting.values, _MOST_CELLS) if setting else np.zeros(x.size)
    if not (np.isfinite(x).all() and np.isfinite(s).all()):
        return None
    order = np.lexsort((x, s))
    starts = np.flatnonzero(np.diff(s[order])) + 1
    repeats = (np.diff(x[order]) == 0) & (np.diff(s[order]) == 0)
    if repeats.any() or x.size < FEWEST_BINS * (starts.size + 1):
        return None
    settings = s[order][np.append(0, starts)] if setting else None
    heights, grids = np.split(height[order], starts), np.split(x[order], starts)
    return Curves(heights, grids, settings, [source], axis, setting)


def _wide(columns: list[Column]) -> Curves | None:
    """Either way round, with or without a first row of settings, and failing that with no x."""
    if columns[0].values.size > _MOST_BINS:
        return None
    matrix = np.array([subsample(column.values, _MOST_BINS) for column in columns])
    try:
        top = [np.nan, *(float(column.name) for column in columns[1:])]
        framed = np.column_stack([top, matrix]) if len(columns) > 1 else matrix
    except ValueError:
        framed = matrix
    for rows, skip in itertools.product((framed, framed.T), (0, 1)):
        x, heights = rows[0, skip:], list(rows[1:, skip:])
        upright = rows is framed
        if not heights or not values.is_even_ramp(x) or not is_lattice(x):
            continue
        axis, setting = (columns[0], None) if upright else (None, columns[0] if skip else None)
        settings = rows[1:, 0] if skip else None
        found = Curves(heights, [x] * len(heights), settings, columns[1:], axis, setting)
        if (axis is None or _may_be_axis(axis) or skip) and found.has_the_shape:
            return found
    bare = (matrix, matrix.T) if len(columns) >= FEWEST_BINS and matrix.size < 1e6 else (matrix,)
    curves = (Curves(list(rows), None, None, columns) for rows in bare)
    return next((found for found in curves if found.has_the_shape), None)


def _may_be_axis(column: Column) -> bool:
    return not (names.is_phase(column.heading) or names.is_clock(column.name))


def _may_be_heights(column: Column, head: Floats) -> bool:
    """Whether it is named so, or comes near zero as often as the tails of a distribution do."""
    is_named = names.is_counts(column.name) or names.is_density(column.name)
    return is_named or bool(np.mean(np.abs(head) <= _NEAR_ZERO * np.abs(head).max()) > _TAIL_SHARE)


def _rises(head: Floats) -> bool:
    """Whether it runs one way, apart from starting again for each setting."""
    return bool(abs(np.mean(np.sign(np.diff(head)))) > _ONE_WAY)


def _has_low_ends(curves: list[Floats]) -> bool:
    ends = peaks = 0.0
    for curve in map(np.abs, curves):
        width = max(1, curve.size // 20)
        ends += max(curve[:width].mean(), curve[-width:].mean())
        peaks += curve.max()
    return ends < _LOW_ENDS * peaks
