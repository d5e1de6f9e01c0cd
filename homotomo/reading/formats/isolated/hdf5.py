"""HDF5 files, plain or as MATLAB 7.3, Octave and pandas write them.

Links are not followed and data in other files are not read, so no other file opens.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np

from homotomo.reading.formats.isolated import frames
from homotomo.reading.formats.isolated.arrays import Budget, Packed, matlab_object
from homotomo.reading.formats.isolated.datasets import attribute, dataset_node, members
from homotomo.reading.formats.nested import Node, Unread, colon, struct_array

SIGNATURE, SIGNATURE_OFFSETS = b"\x89HDF", (0, 512, 1024, 2048, 4096)

_MATLAB_ARRAYS = re.compile(r"|double|single|u?int\d+|logical|char|cell|struct|canonical empty")
_OCTAVE_ARRAYS = re.compile(
    r"(?!.*(sparse|diagonal|perm)).*(matrix|scalar|range|string|struct)|cell|bool"
)
_BOOKKEEPING = re.compile(
    r"(MATLAB|OCTAVE|PYTABLES|FIELD|DIMENSION|REFERENCE|Python)[_.].*|_.*"
    r"|CLASS|TITLE|VERSION|FLAVOR|NROWS|EXTDIM|FILTERS|NAME|H5PATH|[Uu]nits?"
)
_REFERENCE_BYTES = 1000  # what following one costs, as a share of the budget


def has_signature(stream: BinaryIO) -> bool:
    start = stream.read(SIGNATURE_OFFSETS[-1] + len(SIGNATURE))
    return any(start.startswith(SIGNATURE, offset) for offset in SIGNATURE_OFFSETS)


def variables(stream: BinaryIO, budget: Budget) -> Iterator[tuple[str, Node]]:
    import h5py

    stream.seek(0)
    walk = _Walk(budget, stream.read(6) == b"MATLAB")
    with h5py.File(stream, "r") as file:
        yield "", walk.node(file["/"])


class _Walk:
    """Turns groups into dicts. An item that is reached twice is read once."""

    def __init__(self, budget: Budget, is_matlab: bool) -> None:
        self.budget, self.is_matlab = budget, is_matlab
        self.seen: set[Any] = set()

    def node(self, item: Any, transposed: bool = False) -> Node:
        import h5py

        if isinstance(item, Unread):
            return item
        if item.id in self.seen or isinstance(item, h5py.Datatype):
            return {}
        self.seen.add(item.id)
        kind = str(attribute(item, "MATLAB_class") or "")
        if "MATLAB_sparse" in item.attrs:
            return matlab_object("sparse matrix")
        if not _MATLAB_ARRAYS.fullmatch(kind):
            return matlab_object(kind)
        if "MATLAB_empty" in item.attrs or "OCTAVE_EMPTY_MATRIX" in item.attrs:
            return np.empty(0)
        if not isinstance(item, h5py.Group):
            return self._with_attributes(item, self._dataset(item, kind, transposed))
        inside = members(item)
        if "OCTAVE_NEW_FORMAT" in item.attrs and "value" in inside:
            return self._octave(inside["type"][()].decode(), inside["value"])
        if (frame := frames.columns(item, inside, self.budget)) is not None:
            return frame
        fields = {name: self.node(each) for name, each in inside.items() if name[0] != "#"}
        # Unlike cell arrays, the fields of an array of structs have no class of their own.
        if kind == "struct" and not any("MATLAB_class" in inside[name].attrs for name in fields):
            return struct_array(fields)
        return _attributes(item) | fields

    def _octave(self, kind: str, value: Any) -> Node:
        if not _OCTAVE_ARRAYS.fullmatch(kind):
            return Unread(f"it is of Octave's type {kind[:40]!r}")
        if kind == "cell":
            cells = members(value)
            return [self.node(cells[key]) for key in sorted(cells) if key != "dims"]
        if kind.endswith("range"):
            return colon(*map(float, dataset_node(value, self.budget).values()))
        if kind.endswith("string"):
            codes = np.atleast_2d(dataset_node(value, self.budget, whole=True)).T
            return np.array([row.tobytes() for row in codes])
        node = self.node(value, transposed=True)
        return struct_array(node) if kind == "struct" else node

    def _dataset(self, item: Any, kind: str, transposed: bool) -> Node:
        import h5py

        if h5py.check_ref_dtype(item.dtype) is h5py.Reference and self.is_matlab:
            self.budget.spend(_REFERENCE_BYTES * item.size)
            return [self.node(item.file[reference]) for reference in np.ravel(item[()])]
        array = dataset_node(item, self.budget, whole=kind == "char")
        if isinstance(array, np.ndarray) and kind == "char":
            rows = np.atleast_2d(array.T).astype("<u2")
            return np.array([row.tobytes().decode("utf-16-le", "replace") for row in rows])
        if isinstance(array, Packed) and (self.is_matlab or transposed):  # stored column by column
            return replace(array, shape=array.shape[::-1], fortran=True)
        return array

    @staticmethod
    def _with_attributes(item: Any, node: Node) -> Node:
        """The array under its own name, and its attributes below that."""
        unit = next(
            filter(None, (attribute(item, key) for key in ("units", "unit", "Units", "Unit"))), ""
        )
        if isinstance(unit, str) and unit and isinstance(node, Packed | np.ndarray):
            node = replace(node if isinstance(node, Packed) else Packed.of(node), unit=unit)
        attributes = _attributes(item)
        return {"": node, **attributes} if attributes else node


def _attributes(item: Any) -> dict[str, Node]:
    """Lone values, and lists that label the rows or columns of a matrix."""
    shape = getattr(item, "shape", None) or ()
    labelled = {(length,) for length in shape} if len(shape) == 2 else set()
    found: dict[str, Node] = {}
    for key in item.attrs:
        if not _BOOKKEEPING.fullmatch(key):
            value = attribute(item, key)
            if isinstance(value, np.ndarray) and value.shape not in labelled:
                reason = f"it is an attribute of {math.prod(value.shape):,} values"
                found[key] = Unread(reason, "Save it as a data set")
            elif value is not None:
                found[key] = np.array(value)
    return found
