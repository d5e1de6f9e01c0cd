"""From files of any format to tables."""

import zipfile
from collections.abc import Sequence
from dataclasses import replace

from homotomo.reading import limits, names
from homotomo.reading.formats.isolated import read_isolated
from homotomo.reading.formats.npy import read_npy, read_npz
from homotomo.reading.formats.table import Column, NoNumbersError, Numbers, Table
from homotomo.reading.formats.text import read_text
from homotomo.reading.formats.workbook import read_workbook
from homotomo.reading.options import ReadOptions, option
from homotomo.reading.sources import Source, errors_naming, natural_order
from homotomo.support.validation import InputError

_SIGNATURES = {
    b"\x93NUMPY": "npy",
    b"MATLAB ": "isolated",
    b"\x89HDF": "isolated",
    b"PK\3\4": "zip",
}
_SUFFIXES = {".npy": "npy", ".npz": "zip", ".xlsx": "zip"} | dict.fromkeys(
    (".mat", ".h5", ".hdf5"), "isolated"
)


def decode(sources: Sequence[Source], options: ReadOptions) -> tuple[list[Table], list[str]]:
    """Every table in the files, and a warning for each file that turned out to hold none."""
    kinds = [_kind(source) for source in sources]
    risky = [source for source, kind in zip(sources, kinds, strict=True) if kind == "isolated"]
    isolated = iter(read_isolated(risky))
    tables: list[Table] = []
    empty, numbers = [], 0
    for source, kind in zip(sources, kinds, strict=True):
        try:
            with errors_naming(source.name):
                if kind == "isolated":
                    found = _grouped(source.name, next(isolated), options)
                else:
                    found = _tables(source, kind, options)
        except NoNumbersError as error:
            empty.append(str(error))
            continue
        numbers += sum(column.values.size for table in found for column in table.columns)
        limits.require_at_most(numbers, limits.MAX_NUMBERS, "or more numbers")
        tables += found if len(found) > 1 or options.sheet else [replace(found[0], sheet="")]
    if not tables:
        raise InputError(empty[0] if empty else "No files were given.")
    return tables, [f"{reason} It was left out." for reason in empty]


def _kind(source: Source) -> str:
    """The format, by the first bytes and failing that by the name."""
    with errors_naming(source.name):
        with source.open() as stream:
            start = stream.read(16)
        if start.startswith(b"\xd0\xcf\x11\xe0") or source.suffix == ".ods":
            raise InputError("save this workbook as .xlsx or .csv, without a password.")
        if not start and source.suffix in _SUFFIXES:
            raise InputError("the file is empty.")
    marked = (kind for signature, kind in _SIGNATURES.items() if start.startswith(signature))
    return next(marked, _SUFFIXES.get(source.suffix, "text"))


def _tables(source: Source, kind: str, options: ReadOptions) -> list[Table]:
    if kind == "text":
        return [read_text(source, options)]
    if kind == "npy":
        return _grouped(source.name, read_npy(source), options)
    with source.open() as stream:
        members = zipfile.ZipFile(stream).namelist()
    if "[Content_Types].xml" in members:
        return read_workbook(source, options)
    if "analysis.json" in members:  # its bare arrays would lose the calibration's record
        raise InputError(
            "it is a saved analysis. Open it on its own, with a name that ends in .homotomo."
        )
    return _grouped(source.name, read_npz(source), options)


def _grouped(file: str, arrays: dict[str, Numbers], options: ReadOptions) -> list[Table]:
    """Variables as one table, or as one for each group if groups repeat their names."""
    columns = [c for key in sorted(arrays, key=natural_order) for c in _columns(key, arrays[key])]
    if not any(column.values.size > 1 for column in columns):
        raise NoNumbersError("it holds no arrays of real numbers (pickled objects are not opened).")
    limits.require_at_most(len(columns), limits.MAX_COLUMNS, "variables")
    leaves = [c.name.rpartition("/")[2] for c in columns if c.values.size > 1]
    unused = tuple(
        f'The number "{key}" was not used. If it is the variance of the vacuum, give it as '
        f"{option('vacuum_variance')}."
        for key, array in arrays.items()
        if array.size == 1 and names.is_vacuum(key) and options.vacuum_variance is None
    )
    if len(set(leaves)) == len(leaves):
        return [Table(file, tuple(columns), warnings=unused)]
    groups: dict[str, list[Column]] = {}
    for column in columns:
        group, _, leaf = column.name.rpartition("/")
        groups.setdefault(group, []).append(replace(column, name=leaf))
    return [
        Table(file, tuple(members), group, warnings=unused)
        for group, members in groups.items()
        if any(member.values.size > 1 for member in members)
    ]


def _columns(name: str, array: Numbers) -> list[Column]:
    if array.dtype.names:
        fields = {f"{name}/{key}".lstrip("/"): array[key] for key in array.dtype.names}
        return [column for key, field in fields.items() for column in _columns(key, field)]
    if array.dtype.kind == "c" and (not name or names.is_quadrature(name)):
        raise InputError("it holds complex numbers, but homodyne quadratures are real.")
    # A lone number is a setting of the experiment, of use here only if it is the phase.
    if array.dtype.kind not in "iuf" or array.size < (1 if names.is_phase(name) else 2):
        return []
    return [Column(name, array.reshape(1) if array.size == 1 else array.squeeze())]
