"""`load`: the reader, the saved analysis and the data checks behind one call."""

import io
import os
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from homotomo.data.checks import faults
from homotomo.data.quadratures import Quadratures
from homotomo.export.saved import saved_among
from homotomo.reading import ReadOptions, Source, read, sources_at
from homotomo.reading.sources import PathLike
from homotomo.support.validation import finite_array, warn


def load(
    source: PathLike | Iterable[PathLike],
    *,
    vacuum: PathLike | Iterable[PathLike] | ArrayLike | None = None,
    **options: Any,
) -> Quadratures:
    """Read measured quadratures from a file, several files, a folder or a zip.

    Args:
        source: text tables, .xlsx, .npy, .npz, .mat or HDF5; or one saved analysis.
        vacuum: the vacuum record to calibrate on, as paths or as an array of samples.
        options: what the files do not settle themselves: x_column, phase_column, phase_unit,
            phase_range, mirror, phase_invariant, vacuum_variance, remove_offset, layout, sheet,
            decimal and encoding.

    The result's `origin.notes` say what was understood. Rows left out and faults in the samples
    give a `ResultWarning`, and a file that is damaged or ambiguous an `InputError` that names the
    option to set.
    """
    files, references = sources_at(source), _vacuum_sources(vacuum)
    stated = ReadOptions(**options)
    given = bool(references) or any(getattr(stated, name) for name in options)
    saved = saved_among(files, options_given=given)
    data = (saved or read(files, stated, references)).data
    warn(data.origin.warnings + faults(data))
    return data


def _vacuum_sources(vacuum: Any) -> list[Source]:
    if vacuum is None:
        return []
    if (
        isinstance(vacuum, Iterable)
        and not isinstance(vacuum, str)
        and not hasattr(vacuum, "shape")
    ):
        vacuum = list(vacuum)
    paths = vacuum if isinstance(vacuum, list) else [vacuum]
    if all(isinstance(path, str | os.PathLike) for path in paths):
        return sources_at(paths)
    stream = io.BytesIO()
    np.save(stream, finite_array("vacuum", vacuum))
    return [Source("vacuum array", stream.getvalue())]
