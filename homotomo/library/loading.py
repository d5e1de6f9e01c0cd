"""`load`: the reader, the saved analysis and the data checks behind one call."""

import functools
import inspect
import io
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ParamSpec

import numpy as np
from numpy.typing import ArrayLike

from homotomo.data.checks import faults
from homotomo.data.quadratures import Quadratures
from homotomo.export.saved import saved_among
from homotomo.reading import ReadOptions, Source, read, sources_at
from homotomo.reading.sources import PathLike
from homotomo.support.validation import finite_array, warn

_Arguments = ParamSpec("_Arguments")


def _naming_unknown_options(
    function: Callable[_Arguments, Quadratures],
) -> Callable[_Arguments, Quadratures]:
    """Answer a misspelt keyword with an `InputError` that lists the options, not a `TypeError`."""
    known = inspect.signature(function).parameters

    @functools.wraps(function)
    def checked(*ordered: _Arguments.args, **named: _Arguments.kwargs) -> Quadratures:
        ReadOptions(**{name: value for name, value in named.items() if name not in known})
        return function(*ordered, **named)

    return checked


@_naming_unknown_options
def load(
    source: PathLike | Iterable[PathLike],
    *,
    vacuum: PathLike | Iterable[PathLike] | ArrayLike | None = None,
    x_column: str | int | None = None,
    phase_column: str | int | None = None,
    phase_unit: str | None = None,
    phase_range: str | Sequence[float] | None = None,
    mirror: bool = False,
    phase_invariant: bool = False,
    vacuum_variance: float | None = None,
    remove_offset: bool = False,
    roles: str | Mapping[str, str] | None = None,
    layout: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Quadratures:
    """Read measured quadratures from a file, several files, a folder or a zip.

    The options are for what the files do not settle themselves.

    Args:
        source: text tables, .xlsx, .npy, .npz, .mat or HDF5; or one saved analysis.
        vacuum: the vacuum record to calibrate on, as paths or as an array of samples.
        x_column: the column or variable of quadratures, by name or by number from 1.
        phase_column: likewise that of phases.
        phase_unit: "rad", "deg", "pi" or "turn".
        phase_range: the first and last of evenly spaced phases, such as "0:165" or "0:pi".
        mirror: reverse the sign of every phase, which turns p into -p.
        phase_invariant: declares the state the same at every phase, so that none are needed.
        vacuum_variance: the variance of the vacuum in the file's units.
        remove_offset: subtract the part of the mean that is the same at every phase.
        roles: what files or columns are, by name, such as {"off.csv": "vacuum", "CH3": "unused"}.
        layout: "columns" or "rows", whichever each quantity or each phase of a matrix fills.
        sheet: the worksheet, HDF5 group or MATLAB struct, by name or by number from 1.
        decimal: "point" or "comma".
        encoding: that of a text file which does not mark its own, such as "cp1251".

    The result's `origin.plan` and `origin.notes` say what was understood. Rows left out and faults
    in the samples give a `ResultWarning`, and a file that is damaged or ambiguous an `InputError`
    that names the option to set.
    """
    options = {name: value for name, value in locals().items() if name in ReadOptions.param}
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
