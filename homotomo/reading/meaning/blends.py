"""Warnings that what was pooled does not belong together: files, rows, or vacuum records."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from homotomo.data.subsets import subsample
from homotomo.reading import names
from homotomo.reading.formats.table import Numbers, Table
from homotomo.reading.meaning.differences import differing_files
from homotomo.reading.meaning.plan import Plan
from homotomo.reading.meaning.samples import Samples, key_of, quoted
from homotomo.support.arrays import Floats
from homotomo.support.doubts import Remedy
from homotomo.support.text import listed

Pooled = Sequence[tuple[Samples, Floats, Floats]]
"""Each part of the signal, with its calibrated x and its phases in radians."""

_COMPARED = 100_000  # samples in all, on which things are compared
_FEWEST = 100  # samples of each part, however many parts there are
_MOST_SETTINGS = 32  # a column with more values is a reading, not a flag or a setting
_MOST_COLUMNS = 32  # a wider table is a matrix, whose unused columns label nothing


def compare_files(plan: Plan, pooled: Pooled) -> None:
    if len({each.table.name for each, _, _ in pooled}) < 2:
        return
    size, files = _share(len(pooled)), defaultdict(list)
    for each, x, theta in pooled:
        files[each.table.name].append([subsample(x, size), subsample(theta, size)])
    if not (odd := _differing(files)):
        return
    cause = "They may hold different states, or the gain or the phase moved. W is a blend of them."
    if 2 * len(odd) < len(files):
        statement = f"The files differ: {listed(odd, 6)} from the other {len(files) - len(odd):,}."
        remedy = plan.stating("Leave out what differs", odd, "unused")
    else:
        statement = f"The files differ from one another: {listed(odd, 6)}."
        remedy = Remedy("Read each state's files on their own, or a sweep as separate runs")
    plan.doubt("files-differ", f"{statement} {cause}", remedy)


def compare_rows(plan: Plan, pooled: Pooled) -> None:
    """An unused column, such as a herald's click or a pump power, may sort rows into states."""
    size = _share(len(pooled))
    groups: dict[str, dict[str, list[list[Floats]]]] = defaultdict(lambda: defaultdict(list))
    for each, x, theta in pooled:
        rows = each.x.size if each.kept is None else each.kept.size
        for key, values, cells in _unused(plan, each.table):
            if not each.in_order or values.shape != (rows,):
                continue
            codes = subsample(values if each.kept is None else values[each.kept], size)
            if (levels := np.unique(codes[np.isfinite(codes)])).size > _MOST_SETTINGS:
                continue
            drawn = subsample(x, size), subsample(theta, size)
            for level in levels:
                label = cells[int(level)] if cells else f"{level:g}"
                groups[key][label].append([array[codes == level] for array in drawn])
    for key, by_label in groups.items():
        if len(by_label) <= _MOST_SETTINGS and _differing(by_label):
            plan.doubt(
                "rows-differ",
                f"The quadratures depend on {quoted(key)} ({listed(list(by_label), 6)}), which was "
                "not used. Its rows may hold different states, and W is a blend of them.",
                Remedy("Save each state's rows in a file of their own"),
            )


def compare_vacuum_records(plan: Plan, noise: Sequence[tuple[str, Numbers]]) -> None:
    """Records at other oscillator powers or gains would pool into a scale that suits none.

    `noise` has each record's name and its values, in one piece or several.
    """
    size, records = _share(len(noise)), defaultdict(list)
    for name, values in noise:
        x = subsample(values, size)
        records[name].append([x, np.zeros_like(x)])
    if not (odd := _differing(records)):
        return
    drawn = {name: np.hstack(records[name])[0] for name in odd}
    described = listed([f"{name} ({x.mean():.3g} ± {x.std():.3g})" for name, x in drawn.items()], 4)
    if 2 * len(odd) < len(records):
        statement = f"differ: {described} from the other {len(records) - len(odd):,}"
        remedy = plan.stating("Leave out what differs", odd, "unused")
    else:
        statement = f"differ from one another: {described}"
        remedy = Remedy("Give those taken at other settings the role unused", ask=("roles",))
    plan.doubt(
        "vacuum-differs",
        f"The vacuum records {statement}. The oscillator's power, the gain or the zero may have "
        "moved. The calibration is a blend of them.",
        remedy,
    )


def _share(parts: int) -> int:
    return max(_COMPARED // parts, _FEWEST)


def _differing(groups: dict[str, list[list[Floats]]]) -> list[str]:
    """The names of the groups that differ. Each is a list of pieces [x, θ]."""
    joined = {name: np.hstack(pieces) for name, pieces in groups.items()}
    return differing_files([(name, x, theta) for name, (x, theta) in joined.items()])


def _unused(plan: Plan, table: Table) -> Iterator[tuple[str, Numbers, tuple[str, ...]]]:
    """The key and values of each column that may label rows, and any text that they stand for."""
    if len(table.columns) > _MOST_COLUMNS:
        return
    found: list[tuple[str, Numbers, tuple[str, ...]]] = [
        (key_of(table, column), column.values, ())
        for column in table.columns
        if column.values.dtype.kind != "c"
    ]
    found += [
        (text.name or str((text.position or 0) + 1), text.codes, text.cells)
        for text in table.texts
        if text.codes is not None
    ]
    for key, values, cells in found:
        line = plan.role_of(table.name, key)
        is_known = plan.stated_role(key) or names.is_phase(key) or names.is_clock(key)
        if line and line.role == "unused" and not is_known:
            yield key, values, cells
