"""`load`: the reader, the saved analysis and the data checks behind one call."""

from __future__ import annotations

import functools
import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ParamSpec

import numpy as np
from numpy.typing import ArrayLike, NDArray

from homotomo.data.checks import faults
from homotomo.data.quadratures import Quadratures
from homotomo.export.saved import Analysis, saved_among
from homotomo.library.own_vacuum import read_checked
from homotomo.reading import ReadOptions, Source
from homotomo.reading.formats.registry import sources_at
from homotomo.reading.raw.arrays import npy_bytes, npz_bytes
from homotomo.reading.raw.mode import is_mode_name
from homotomo.reading.sources import PathLike
from homotomo.support.validation import InputError, finite_array, warn
from homotomo.traces.pieces import Progress

_Arguments = ParamSpec("_Arguments")
_Data = PathLike | Iterable[PathLike] | ArrayLike | Mapping[str, ArrayLike]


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
    source: _Data,
    *,
    vacuum: _Data | None = None,
    x_column: str | int | Sequence[str | int] | None = None,
    phase_column: str | int | None = None,
    phase_unit: str | None = None,
    phase_range: str | Sequence[float] | None = None,
    mirror: bool = False,
    phase_invariant: bool = False,
    vacuum_variance: float | None = None,
    remove_offset: bool = False,
    roles: str | Mapping[str, str] | None = None,
    traces: str | None = None,
    dark: _Data | None = None,
    mode: PathLike | ArrayLike | None = None,
    window: int | None = None,
    scan: bool = False,
    monitor_column: str | int | None = None,
    heterodyne: bool = False,
    layout: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Quadratures:
    """Read measured quadratures from a file, several files, a folder, a zip or arrays.

    The options are for what the files do not settle themselves.

    Args:
        source: text tables, .xlsx, .npy, .npz, .mat, HDF5 or an instrument's files; one saved
            analysis; or an array, or a mapping from names to arrays, read as a file of them is.
        vacuum: the vacuum record to calibrate on, as paths or as an array of samples.
        x_column: the column, variable or channel of quadratures, by name or by number from 1.
            Heterodyne pairs take two.
        phase_column: likewise that of phases.
        phase_unit: "rad", "deg", "pi" or "turn".
        phase_range: the first and last of evenly spaced phases, such as "0:165" or "0:pi".
        mirror: reverse the sign of every phase, which turns p into -p.
        phase_invariant: declares the state the same at every phase, so that none are needed.
        vacuum_variance: the variance of the vacuum in the file's units.
        remove_offset: subtract the part of the mean that is the same at every phase.
        roles: what files or columns are, by name, such as {"off.csv": "vacuum", "CH3": "unused"}.
        traces: reduce time traces to quadratures, as "segments", "pulses" or "continuous".
        dark: a record of electronic noise alone, whose efficiency is reported and not applied.
        mode: the weights for segments: "found" (the default), "exponential",
            "exponential:CENTRE,DECAY" in samples, an array, or a file or saved analysis.
        window: the samples to a value: a continuous record's window, the rough period of pulses,
            or the length of segments stored end to end.
        scan: recover the phases of a scan that did not record them.
        monitor_column: the column or channel with the scan's ramp voltage, or with a fringe.
        heterodyne: take two columns, or complex numbers, as simultaneous (I, Q) pairs.
        layout: "columns" or "rows", whichever each quantity, phase or segment of a matrix fills.
        sheet: the worksheet, HDF5 group or MATLAB struct, by name or by number from 1.
        decimal: "point" or "comma".
        encoding: that of a text file which does not mark its own, such as "cp1251".

    The result's `origin.plan` and `origin.notes` say what was understood. Rows left out and faults
    in the samples give a `ResultWarning`, and a file that is damaged or ambiguous an `InputError`
    that names the option to set.
    """
    options = {name: value for name, value in locals().items() if name in ReadOptions.param}
    parts = {"signal": _sources(source, "array"), "vacuum": _sources(vacuum, "vacuum array")}
    parts["dark"] = _sources(dark, "dark array")
    if not (isinstance(mode, str) and is_mode_name(mode)):
        parts["mode"], options["mode"] = _sources(mode, "mode array"), None
    data = analysis_of(parts, options).data
    warn(data.origin.warnings + faults(data))
    return data


def analysis_of(
    parts: Mapping[str, Sequence[Source]],
    options: Mapping[str, Any],
    progress: Progress | None = None,
) -> Analysis:
    """A saved analysis, or the samples read from `parts`: signal, and any vacuum, dark or mode."""
    stated = ReadOptions(**options)
    files, vacuum, dark, mode = (parts.get(n, ()) for n in ("signal", "vacuum", "dark", "mode"))
    given = bool(vacuum or dark or mode) or any(getattr(stated, name) for name in options)
    if saved := saved_among(files, options_given=given):
        return saved
    return Analysis(read_checked(files, stated, vacuum, dark, _saved_mode(mode), progress).data)


def _saved_mode(files: Sequence[Source]) -> Sequence[Source]:
    """A saved analysis of segments stands for the weights that it was made with."""
    if not (saved := saved_among(files, options_given=False)):
        return files
    if "mode" not in saved.data.origin.raw:
        raise InputError(f"{files[0].name} was not made from segments, so it holds no mode.")
    weights = finite_array("mode", saved.data.origin.raw["mode"])
    return [Source(files[0].name, npy_bytes(weights))]


def _sources(given: Any, name: str) -> list[Source]:
    """Paths as the files there, an array as a .npy file, and named arrays as a .npz file."""
    if given is None and name != "array":
        return []
    if isinstance(given, Mapping):
        arrays = {str(key): _numbers(str(key), values) for key, values in given.items()}
        return [Source(f"{name}s", npz_bytes(arrays))]
    if hasattr(given, "shape"):
        return [Source(name, npy_bytes(_numbers(name.split()[0], given)))]
    if isinstance(given, Iterable) and not isinstance(given, str | bytes):
        given = list(given)
    paths = given if isinstance(given, list) else [given]
    if name == "array" or all(isinstance(path, str | os.PathLike) for path in paths):
        return sources_at(paths)
    return [Source(name, npy_bytes(finite_array(name.split()[0], given)))]


def _numbers(name: str, values: Any) -> NDArray[Any]:
    """Integers keep their type, which takes less room, and complex numbers may be (I, Q)."""
    compact = isinstance(values, np.ndarray) and values.dtype.kind in "iuc"
    return (
        np.asarray(values)
        if compact and not np.ma.is_masked(values)
        else finite_array(name, values)
    )
