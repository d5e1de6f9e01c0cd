"""The parts of an HDF5 file: a group's members, an attribute, and a data set of any type."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from homotomo.reading.formats.isolated.arrays import PIECE_BYTES, PLAIN_ARRAYS, Budget, Packed
from homotomo.reading.formats.nested import Node, Unread

Select = Callable[[Any], Any]  # from a block of a data set to the part of it that is wanted

_ELSEWHERE = Unread("it is stored in other files, which are not opened", "Copy it into this file")
_FILTERS = {307: "bzip2", 32001: "Blosc", 32004: "LZ4", 32008: "bitshuffle", 32015: "Zstandard"}
_OBJECT_BYTES = 100  # what a string or a ragged row costs at least


def members(group: Any) -> dict[str, Any]:
    """What the group itself holds. A soft link is only a second name for something."""
    import h5py

    found = {}
    for name in group:
        link = group.get(name, getlink=True)
        if isinstance(link, h5py.HardLink):
            found[name] = group[name]
        elif isinstance(link, h5py.ExternalLink):
            found[name] = _ELSEWHERE
    return found


def attribute(item: Any, key: str) -> Any:
    """A number, a string or an array of several. Anything else is None."""
    try:
        value = np.asarray(item.attrs.get(key))
    except (OSError, TypeError):  # a type that numpy lacks
        return None
    if value.size != 1:
        if all(isinstance(each, str) for each in value.flat):
            value = value.astype(str)
        return value if value.size and value.dtype.kind in "iufSU" else None
    lone = value.item()
    if isinstance(lone, bytes):
        return lone.decode("utf-8", "replace")
    return lone if isinstance(lone, str | int | float) else None


def dataset_node(
    item: Any, budget: Budget, select: Select | None = None, whole: bool = False
) -> Node:
    """The data set, or the part that `select` takes of each block of its rows."""
    if isinstance(item, Unread):
        return item
    if item.is_virtual or item.external:
        return _ELSEWHERE
    if item.shape is None or not item.size:
        return np.empty(0)
    if missing := _missing_filter(item):
        return Unread(
            f"it is compressed with {missing}", "Save it with gzip (zlib) or no compression"
        )
    take = select or (lambda block: block)
    sample = take(
        np.empty((1, *item.shape[1:])[: item.ndim], item.dtype)
        if select
        else np.empty(0, item.dtype)
    )
    if (fields := sample.dtype.names) and not _is_complex(sample.dtype):
        return {
            key: dataset_node(item, budget, lambda block, key=key: take(block)[key])  # type: ignore[misc]
            for key in fields
        }
    if sample.dtype.hasobject:
        budget.spend(_OBJECT_BYTES * item.size)
        return _objects(item, np.asarray(take(item[...])))
    if sample.dtype.kind not in "iufcbS" and not fields:
        return Unread("it is not an array of numbers", PLAIN_ARRAYS)
    if whole or item.size == 1:
        budget.require(item.nbytes)
        return _plain(take(item[...]))
    shape = (len(item), *sample.shape[1:]) if select else item.shape + sample.shape[1:]
    pieces = (_plain(take(block)).tobytes() for block in _blocks(item, budget))
    offset = None if select or fields else _offset(item)
    return Packed(_plain(sample).dtype, shape, offset, pieces)


def _missing_filter(item: Any) -> str:
    import h5py

    layout = item.id.get_create_plist()
    codes = [layout.get_filter(k)[0] for k in range(layout.get_nfilters())]
    missing = (_FILTERS.get(c, f"filter {c}") for c in codes if not h5py.h5z.filter_avail(c))
    return next(missing, "")


def _offset(item: Any) -> int | None:
    """Where its numbers lie, if they do so in one run and in a type that numpy shares."""
    import h5py

    plain = item.dtype.kind in "iuf" and item.id.get_type() == h5py.h5t.py_create(item.dtype)
    return item.id.get_offset() if plain and item.id.get_storage_size() == item.nbytes else None


def _blocks(item: Any, budget: Budget) -> Iterator[Any]:
    """Some rows at a time. A chunk is inflated whole, so it is split only if it is very large."""
    row = item.nbytes // len(item)
    if row > PIECE_BYTES and item.ndim > 1 and not item.dtype.names:
        step = max(1, PIECE_BYTES * item.shape[1] // row)
        for i in range(len(item)):
            yield from (item[i, k : k + step] for k in range(0, item.shape[1], step))
        return
    budget.require(row)
    chunk = item.chunks[0] if item.chunks and item.chunks[0] * row <= 8 * PIECE_BYTES else 1
    step = chunk * math.ceil(PIECE_BYTES / (chunk * row))
    yield from (item[start : start + step] for start in range(0, len(item), step))


def _is_complex(dtype: np.dtype[Any]) -> bool:
    return dtype.names == ("real", "imag")


def _plain(block: Any) -> Any:
    return np.asarray(block["real"] + 1j * block["imag"] if _is_complex(block.dtype) else block)


def _objects(item: Any, values: Any) -> Node:
    """Strings, or rows of unequal length."""
    if "PSEUDOATOM" in item.attrs:
        return Unread("it holds pickled Python objects, which are not safe to open", PLAIN_ARRAYS)
    if all(isinstance(value, bytes) for value in values.flat):
        return values.astype(bytes)
    if all(isinstance(value, np.ndarray) and value.dtype.kind in "iuf" for value in values.flat):
        return list(values.flat)
    return Unread("it is not an array of numbers", PLAIN_ARRAYS)
