"""The script that `isolated` runs: it rewrites MATLAB and HDF5 files as .npz.

Arguments: a folder for the results, the most numbers, the most unpacked bytes, the most memory.
Paths arrive on standard input. File i gives i.npz, or i.txt with the reason why not. To start
quickly it imports nothing from the package.
"""

import contextlib
import os
import struct
import sys
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

Variables = Iterator[tuple[str, Any]]  # arrays, or HDF5 data sets that are yet to be read


class RefusedError(Exception):
    """The file is sound, but will not be read."""


def hdf5_variables(path: Path) -> Variables:
    """The data sets stored in the file itself. Links are not followed, so no other file opens."""
    import h5py

    with path.open("rb") as stream, h5py.File(stream, "r") as file:
        names: list[str] = []
        file.visit(names.append)  # walks hard links only
        for name in names:
            item = file[name]
            if not isinstance(item, h5py.Dataset) or name.startswith("#"):
                continue
            if item.is_virtual or item.external:
                raise RefusedError(f"{name!r} is stored in other files, which are not opened.")
            is_text = item.attrs.get("MATLAB_class") in (b"char", b"string")
            if item.shape is not None and not is_text and "MATLAB_empty" not in item.attrs:
                yield name, item


def matlab_variables(path: Path, most_bytes: int) -> Variables:
    """The variables of a file up to version 7, with structs and cells opened."""
    from scipy.io import loadmat

    if _unpacks_beyond(path, most_bytes):
        raise RefusedError(f"Too large: the limit is {most_bytes:,} bytes when unpacked.")
    with path.open("rb") as stream:
        for name, value in loadmat(stream, simplify_cells=True).items():
            if not name.startswith("__"):
                yield from _flattened(name, value)


def _flattened(name: str, value: Any) -> Variables:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _flattened(f"{name}/{key}", item)
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
        for number, item in enumerate(value, 1):
            yield from _flattened(f"{name}/{number}", item)
    else:
        yield name, np.asarray(value)


def _unpacks_beyond(path: Path, room: int) -> bool:
    """Add up the sizes that compressed variables declare in their own first eight bytes."""
    with path.open("rb") as stream:
        order = {b"IM": "<II", b"MI": ">II"}.get(stream.read(128)[126:])
        while order and len(tag := stream.read(8)) == 8:
            kind, size = struct.unpack(order, tag)
            end = stream.tell() + size
            if kind == 15:
                inner = zlib.decompressobj().decompress(stream.read(min(size, 4096)), 8)
                room -= struct.unpack(order, inner)[1]
            stream.seek(end)
    return room < 0


def convert(path: Path, out: Path, most_numbers: int, most_bytes: int) -> int:
    """Write the numeric variables of `path` to `out`, and return how many numbers they hold."""
    with path.open("rb") as stream:
        start = stream.read(4104)
    hdf5 = any(start.startswith(b"\x89HDF", offset) for offset in (0, 512, 1024, 2048, 4096))
    count = 0
    with zipfile.ZipFile(out, "w") as archive:
        for name, item in hdf5_variables(path) if hdf5 else matlab_variables(path, most_bytes):
            fields = [key for key in item.dtype.names or () if item.dtype[key].kind in "iuf"]
            if not fields and item.dtype.kind not in "iufc":
                continue
            count += int(item.size) * max(1, item.dtype.itemsize // 8)
            if count > most_numbers:
                raise RefusedError(f"Too large: the limit is {most_numbers:,} numbers.")
            for key, array in [(f"{name}/{f}", item[f]) for f in fields] or [(name, item[()])]:
                # Version 7.3 stores MATLAB's matrices transposed.
                array = np.transpose(array) if hdf5 and start.startswith(b"MATLAB") else array
                with archive.open(f"{key}.npy", "w", force_zip64=True) as member:
                    np.save(member, array, allow_pickle=False)
    return count


def main(folder: Path, most_numbers: int, most_bytes: int) -> None:
    """Convert each file, stopping at the first that fails."""
    for i, path in enumerate(sys.stdin.buffer.read().split(b"\0")):
        try:
            most_numbers -= convert(
                Path(os.fsdecode(path)), folder / "part", most_numbers, most_bytes
            )
        except Exception as error:
            damaged = f"it is damaged or cannot be read ({str(error)[:200]})."
            reason = str(error) if isinstance(error, RefusedError) else damaged
            (folder / f"{i}.txt").write_text(reason, "utf-8", errors="replace")
            return
        (folder / "part").rename(folder / f"{i}.npz")


if __name__ == "__main__":
    if sys.platform == "linux":  # one damaged size can ask for all the memory there is
        import resource

        with contextlib.suppress(ValueError):  # a lower limit is already in force
            resource.setrlimit(resource.RLIMIT_AS, (int(sys.argv[4]), int(sys.argv[4])))
    main(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
