"""numpy's .npy and .npz files. Nothing is ever unpickled."""

import struct
import zipfile
from typing import IO

import numpy as np

from homotomo.reading import limits
from homotomo.reading.formats.stored import Stored
from homotomo.reading.formats.table import Numbers
from homotomo.reading.formats.variables import Variables
from homotomo.reading.options import ReadOptions
from homotomo.reading.sources import Scratch, Source, require_unpackable, unpacking_limit
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError

_PICKLED = "it holds pickled Python objects, which are not safe to open"
_SAVE_PLAINLY = "Save each array of numbers under its own name, with numpy.savez"
_PIECE_BYTES = 1 << 20
_LOCAL_HEADER = struct.Struct("<26xHH")  # of a zip member: the lengths of its name and its extras


def decode_npy(source: Source, options: ReadOptions) -> list[Variables]:
    """The file's array, under the name ""."""
    array = stored_npy(source)
    if array is None:
        raise InputError(f"{_PICKLED}.", Remedy(_SAVE_PLAINLY))
    found = Variables(source.name)
    found.add("", array)
    return [found]


def decode_npz(source: Source, options: ReadOptions) -> list[Variables]:
    found = Variables(source.name)
    for name, array in _members(source).items():
        if array is None:
            found.skip(name, _PICKLED, _SAVE_PLAINLY)
        else:
            found.add(name, array)
    return [found]


def read_npz(source: Source) -> dict[str, Numbers]:
    """The file's arrays by name, apart from pickled ones."""
    arrays = {name: array for name, array in _members(source).items() if array is not None}
    limits.require_room_for(sum(array.size for array in arrays.values()))
    return {name: array.load() for name, array in arrays.items()}


def stored_npy(source: Source, start: int = 0) -> Stored | None:
    """The array whose header is at `start`. None stands for a pickle."""
    npy = np.lib.format
    with source.open() as stream:
        stream.seek(start)
        version = npy.read_magic(stream)
        header = npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0
        shape, fortran, dtype = header(stream)
        if dtype.names and version >= (3, 0):  # its names are UTF-8, and were read as Latin-1
            dtype = np.dtype([(n.encode("latin-1").decode(), *rest) for n, *rest in dtype.descr])
        if dtype.hasobject:
            return None
        return Stored.packed(source, stream.tell(), dtype, shape, fortran)


def _members(source: Source) -> dict[str, Stored | None]:
    arrays, scratch = {}, None
    with source.open() as stream, zipfile.ZipFile(stream) as archive:
        members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
        require_unpackable(members, unpacking_limit([source]))
        for member in members:
            name = member.filename.removesuffix(".npy")
            with archive.open(member) as packed:
                if member.compress_type == zipfile.ZIP_STORED:
                    arrays[name] = _in_place(source, member, packed)
                else:
                    scratch = scratch or Scratch()
                    arrays[name] = stored_npy(scratch.copied(source.name, packed))
    return arrays


def _in_place(source: Source, member: zipfile.ZipInfo, packed: IO[bytes]) -> Stored | None:
    """An uncompressed member, where it lies in the archive."""
    while packed.read(_PIECE_BYTES):  # zipfile tests the checksum on reaching the end
        pass
    lengths = _LOCAL_HEADER.unpack(source.bytes_at(member.header_offset, _LOCAL_HEADER.size))
    start = member.header_offset + _LOCAL_HEADER.size + sum(lengths)
    array = stored_npy(source, start)
    if array and array.offset + array.size * array.dtype.itemsize > start + member.file_size:
        raise InputError(f"it is cut off: it is too short for its {array.size:,} numbers.")
    return array
