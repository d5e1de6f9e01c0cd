"""numpy's .npy and .npz files. Nothing is ever unpickled."""

import math
import zipfile
from typing import IO

import numpy as np

from homotomo.reading import limits
from homotomo.reading.formats.table import Numbers
from homotomo.reading.sources import Source, require_unpackable
from homotomo.support.validation import InputError


def read_npy(source: Source) -> dict[str, Numbers]:
    """The file's array, under the name ""."""
    with source.open() as stream:
        array = _array(stream, source.size)
    if array is None:
        raise InputError(
            "it holds pickled Python objects, which are not safe to open. Save arrays of numbers."
        )
    return {"": array}


def read_npz(source: Source) -> dict[str, Numbers]:
    """The file's arrays by name, apart from pickled ones."""
    arrays = {}
    with source.open() as stream, zipfile.ZipFile(stream) as archive:
        members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
        require_unpackable(members, limits.MAX_UNPACKED_BYTES)
        for member in members:
            with archive.open(member) as packed:
                array = _array(packed, member.file_size)
            if array is not None:
                arrays[member.filename.removesuffix(".npy")] = array
    return arrays


def _array(stream: IO[bytes], size: int) -> Numbers | None:
    """Read an array once its header is known to be honest. None stands for a pickle."""
    npy = np.lib.format
    old = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    if dtype.hasobject:
        return None
    limits.require_at_most(math.prod(shape), limits.MAX_NUMBERS, "numbers")
    if math.prod(shape) * dtype.itemsize > size - stream.tell():
        raise InputError(f"it is cut off: it is too short for its {math.prod(shape):,} numbers.")
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)
