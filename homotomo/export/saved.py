"""The saved analysis: a zip of analysis.json, x.npy and theta_rad.npy. Nothing is pickled."""

import io
import json
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from homotomo.analysis.intervals import checked_efficiency_error
from homotomo.data.quadratures import Quadratures
from homotomo.export.about import CONVENTION, written_by
from homotomo.export.saved_origin import entry_of, origin_from, origin_record
from homotomo.methods.estimate import Estimate
from homotomo.methods.recipe import Recipe
from homotomo.reading import Source, limits, sources_at
from homotomo.reading.formats.npy import read_npz
from homotomo.reading.sources import PathLike, errors_naming, require_unpackable
from homotomo.support.cache import cached_property
from homotomo.support.validation import InputError, real_number, warn

SUFFIX = ".homotomo"
VERSION = 2

_FORMAT = "homotomo analysis"
_MANIFEST = "analysis.json"
_MAX_MANIFEST_BYTES = 10_000_000
_MAX_ESTIMATES = 100


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """Samples and what was made of them.

    Attributes:
        data: the calibrated samples, with their `origin`.
        recipes: the method and settings of each estimate.
        view: the dashboard's own settings, as plain JSON data.
        efficiency_error: the standard error of the efficiency that was stated, for `assess`.
    """

    data: Quadratures
    recipes: tuple[Recipe, ...] = ()
    view: Mapping[str, Any] = field(default_factory=dict)
    efficiency_error: float = 0.0

    @cached_property
    def estimates(self) -> tuple[Estimate, ...]:
        """The estimates in the order saved, worked out again on first use."""
        return tuple(recipe.fit(self.data) for recipe in self.recipes)

    def __repr__(self) -> str:
        methods = ", ".join(recipe.method for recipe in self.recipes) or "no estimates"
        return f"<Analysis of {len(self.data):,} samples: {methods}>"


def open_analysis(source: PathLike | bytes) -> Analysis:
    """Open a .homotomo file, given its path or its bytes, for its `data` and `estimates`.

    Doubts that arose when the samples were first read are issued again as `ResultWarning`s. Damage,
    or a format newer than this version knows, is an `InputError`.
    """
    if isinstance(source, bytes):
        file = Source("The saved analysis", source)
    elif not isinstance(source, str | Path) or not Path(source).is_dir():
        file = sources_at([source])[0]
    else:
        raise InputError(f"{source} is a folder, not a saved analysis.")
    analysis = read_analysis(file)
    warn(analysis.data.origin.warnings)
    return analysis


def saved_among(files: Sequence[Source], *, options_given: bool) -> Analysis | None:
    """The analysis, if `files` are one saved analysis, and None if they hold none."""
    saved = next((file for file in files if file.suffix == SUFFIX), None)
    if saved is None:
        return None
    if len(files) > 1:
        raise InputError(f"{saved.name} is a saved analysis, which is opened on its own.")
    if options_given:
        raise InputError(
            f"{saved.name} holds samples that are already read and calibrated, so the options for "
            "reading files do not apply. Start from the original files to change those."
        )
    return read_analysis(saved)


def analysis_bytes(analysis: Analysis) -> bytes:
    """The file. The same analysis always gives the same bytes."""
    data = analysis.data
    limits.require_at_most(len(analysis.recipes), _MAX_ESTIMATES, "estimates")
    manifest = {
        "format": _FORMAT,
        "version": VERSION,
        "written_by": written_by(),
        "convention": CONVENTION,
        "phase_invariant": data.phase_invariant,
        "origin": origin_record(data.origin),
        "estimates": [
            {"method": recipe.method, "settings": dict(recipe.checked().settings)}
            for recipe in analysis.recipes
        ],
        "efficiency_error": analysis.efficiency_error,
        "view": dict(analysis.view),
    }
    try:
        text = json.dumps(manifest, indent=1, allow_nan=False).encode()
    except (TypeError, ValueError) as error:
        raise InputError(f"The view and the settings must be plain JSON data: {error}.") from None
    limits.require_at_most(len(text), _MAX_MANIFEST_BYTES, "bytes of notes and settings")
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:  # not deflated: noise does not shrink
        archive.writestr(zipfile.ZipInfo(_MANIFEST), text)
        for name, values in (("x.npy", data.x), ("theta_rad.npy", data.theta)):
            with archive.open(zipfile.ZipInfo(name), "w") as member:
                np.save(member, values, allow_pickle=False)
    return stream.getvalue()


def read_analysis(source: Source) -> Analysis:
    """Open an uploaded or a local file, issuing no warnings. Every failure is an `InputError`."""
    with errors_naming(source.name):
        manifest = _manifest(source)
        entries = entry_of(manifest, "estimates", list)
        limits.require_at_most(len(entries), _MAX_ESTIMATES, "estimates")
        recipes = tuple(
            Recipe(entry_of(entry, "method", str), entry_of(entry, "settings", dict)).checked()
            for entry in entries
        )
        view, origin = (
            entry_of(manifest, "view", dict),
            origin_from(entry_of(manifest, "origin", dict)),
        )
        arrays = read_npz(source)
        x, theta = (entry_of(arrays, name, np.ndarray) for name in ("x", "theta_rad"))
        if any(array.dtype.str[1:] != "f8" for array in (x, theta)):
            raise InputError("it is damaged: its samples are not 64-bit floats.")
        invariant = entry_of(manifest, "phase_invariant", bool)
        data = Quadratures(x, theta, phase_invariant=invariant, origin=origin)
        efficiency_error = checked_efficiency_error(manifest.get("efficiency_error", 0.0))
        return Analysis(data, recipes, view, efficiency_error)


def _manifest(source: Source) -> dict[str, Any]:
    """The JSON member, once the whole archive is known to be of a safe size and intact."""
    limits.require_at_most(source.size, limits.MAX_FILE_BYTES, "bytes")
    with source.open() as stream:
        if not zipfile.is_zipfile(stream):
            raise InputError("it is not a saved analysis, or it is cut off.")
        with zipfile.ZipFile(stream) as archive:
            if _MANIFEST not in archive.namelist():
                raise InputError(f"it is not a saved analysis: it holds no {_MANIFEST}.")
            require_unpackable(archive.infolist(), limits.MAX_UNPACKED_BYTES)
            require_unpackable([archive.getinfo(_MANIFEST)], _MAX_MANIFEST_BYTES)
            with archive.open(_MANIFEST) as member:
                text = member.read(_MAX_MANIFEST_BYTES)
            manifest: dict[str, Any] = json.loads(text, parse_float=_finite, parse_constant=_finite)
            _require_known_format(manifest)
            if archive.testzip() is not None:
                raise InputError("it is damaged: its samples do not match their checksum.")
    return manifest


def _require_known_format(manifest: object) -> None:
    if not isinstance(manifest, dict) or manifest.get("format") != _FORMAT:
        raise InputError("it is not a saved analysis.")
    version = entry_of(manifest, "version", int)
    if version > VERSION:
        raise InputError(
            f"it is in format version {version}, and {written_by()} reads up to version {VERSION}. "
            "Upgrade homotomo to open it."
        )


def _finite(text: str) -> float:
    return real_number("each number in it", float(text))
