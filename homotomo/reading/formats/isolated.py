"""MATLAB and HDF5 files, decoded in a process of their own.

Both decoders are compiled code that a damaged file can crash or hang, which must not take a server
or a notebook with it.
"""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from homotomo.reading import limits
from homotomo.reading.formats.npy import decode_npz
from homotomo.reading.formats.variables import Variables
from homotomo.reading.options import ReadOptions
from homotomo.reading.sources import Scratch, Source, errors_naming
from homotomo.support.validation import InputError

_SCRIPT = Path(__file__).with_name("to_npz.py")
_SECONDS, _BYTES_A_SECOND = 30, 2e6
_LEAST_MEMORY = 2_000_000_000  # bytes of address space; deflate packs up to a thousandfold


def converted(sources: Sequence[Source]) -> list[Source]:
    """Each file as the decoder's process has rewritten it, for `decode`."""
    if not sources:
        return []
    keep = Scratch()
    folder, scratch = keep.path, str(keep.path)
    paths = [_on_disk(source, folder / f"{i}.in") for i, source in enumerate(sources)]
    size = sum(source.size for source in sources)
    memory = _LEAST_MEMORY + min(1000 * size, 4 * limits.MAX_UNPACKED_BYTES)
    bounds = (limits.MAX_NUMBERS, limits.MAX_UNPACKED_BYTES, memory)
    try:
        subprocess.run(
            [sys.executable, "-P", str(_SCRIPT), scratch, *map(str, bounds)],
            input=b"\0".join(map(bytes, paths)),
            capture_output=True,
            check=False,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread reserves memory
            timeout=_SECONDS + size / _BYTES_A_SECOND,
        )
    except subprocess.TimeoutExpired:
        pass  # like a crash, it shows as a missing result, which tells the file at fault
    except OSError as error:
        raise InputError(f"The MATLAB and HDF5 decoder could not start: {error}.") from None
    return [
        Source(source.name, _result(source, folder / str(i)), scratch=keep)
        for i, source in enumerate(sources)
    ]


def decode(source: Source, options: ReadOptions) -> list[Variables]:
    return decode_npz(source, options)


def _on_disk(source: Source, spare: Path) -> Path:
    if isinstance(source.content, Path):
        return source.content
    with errors_naming(source.name):
        spare.write_bytes(source.content)
    return spare


def _result(source: Source, stem: Path) -> Path:
    with errors_naming(source.name):
        if stem.with_suffix(".npz").exists():
            return stem.with_suffix(".npz")
        if stem.with_suffix(".txt").exists():
            raise InputError(stem.with_suffix(".txt").read_text("utf-8"))
        raise InputError("it is damaged: the decoder crashed or did not finish.")
