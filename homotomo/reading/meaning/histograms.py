"""Histograms are read by their counts. Densities and maps are named, and refused."""

import numpy as np

from homotomo.data.origin import NAMED, SHOWN, STATED
from homotomo.data.quadratures import MAX_SAMPLES
from homotomo.reading import limits, names
from homotomo.reading.formats.table import Table
from homotomo.reading.meaning import grids, values
from homotomo.reading.meaning.plan import Plan
from homotomo.reading.meaning.samples import Samples, key_of
from homotomo.support.arrays import Floats
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError

_SAVE_SAMPLES = Remedy("Give the samples themselves, or whole counts in even bins with their x")
_EDGES = {"left": 0.5, "low": 0.5, "lower": 0.5, "start": 0.5, "edge": 0.5, "edges": 0.5}
_EDGES |= {"right": -0.5, "high": -0.5, "upper": -0.5, "end": -0.5}  # in bins, to the centre


def counted_samples(plan: Plan, table: Table) -> list[Samples] | None:
    """A sample at the centre of its bin for each count, if the table is a histogram."""
    stated = (
        [c for c in table.columns if plan.stated_role(key_of(table, c)) == "counts"]
        if plan.stated
        else []
    )
    curves = grids.curves_in_arrays(table, stated)
    if not curves and all(column.values.ndim == 1 for column in table.columns):
        curves = grids.curves_in_columns(table, stated)
        if stated and not curves:
            raise InputError(
                f"{table.describe(stated[0])} cannot be the counts of a histogram, since no column "
                "gives each x once for each phase.",
                plan.stating("Leave it out", [key_of(table, stated[0])], "unused"),
            )
    if not curves or plan.is_reduced:
        return None
    centres = _centres(table, curves)
    limits.require_at_most(int(sum(map(np.sum, curves.heights))), MAX_SAMPLES, "samples")
    _assign(plan, table, curves, STATED if stated else SHOWN)
    setting, rng = curves.setting, np.random.default_rng(0)
    each_has_a_name = curves.settings is None and len(curves.sources) == len(centres) > 1
    return [
        Samples(
            table,
            f"{table.label}/{curves.sources[k].name}" if each_has_a_name else table.label,
            rng.permutation(np.repeat(x, np.rint(counts).astype(np.intp))),  # no order to check
            None if curves.settings is None else curves.settings[k : k + 1],
            unit=names.unit_in(setting.heading) if setting else None,
            evidence=NAMED if setting and names.is_phase(setting.heading) else SHOWN,
            phase_column=key_of(table, setting) if setting else "",
            column=key_of(table, curves.sources[k]) if each_has_a_name else "",
            note="A histogram, read by its counts.",
            in_order=False,
        )
        for k, (x, counts) in enumerate(zip(centres, curves.heights, strict=True))
    ]


def _centres(table: Table, curves: grids.Curves) -> list[Floats]:
    """The x of each bin, once it is clear that the heights count samples."""
    axis, setting = curves.axis, curves.setting
    if curves.is_map or (axis and setting and names.are_a_pair(axis.name, setting.name)):
        raise InputError(
            "it holds a map over phase space, such as W or Q, and not homodyne samples.",
            _SAVE_SAMPLES,
        )
    if not curves.is_positive or not all(map(values.is_whole, curves.heights)):
        raise InputError(
            "it holds probability densities with no count of samples, so no error can be known.",
            _SAVE_SAMPLES,
        )
    if curves.grids is None:
        raise InputError("it holds the counts of a histogram, but not their x.", _SAVE_SAMPLES)
    if not all(grid.size == 1 or grids.is_lattice(grid) for grid in curves.grids):
        raise InputError("it holds a histogram whose bins are not even.", _SAVE_SAMPLES)
    if axis is None or axis.values.size == curves.heights[0].size + 1:  # all the edges
        return curves.grids
    shift = next((_EDGES[word] for word in names.words(axis.name) if word in _EDGES), 0.0)
    shift = shift or 0.5 * any(grids.is_next_edge(axis, other) for other in table.columns[:6])
    return [grid + shift * min(np.diff(grid), default=0) for grid in curves.grids]


def _assign(plan: Plan, table: Table, curves: grids.Curves, evidence: str) -> None:
    for source in curves.sources:
        is_named = evidence == SHOWN and names.is_counts(source.name)
        plan.assign(table.name, key_of(table, source), "counts", NAMED if is_named else evidence)
    if axis := curves.axis:
        evidence = NAMED if names.is_quadrature(axis.name) else SHOWN
        plan.assign(table.name, key_of(table, axis), "quadratures", evidence, "bins")
