"""MATLAB and HDF5 files, decoded in a process of their own.

Both decoders are compiled code that a damaged file can crash or hang, which must not take a server
or a notebook with it.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from homotomo.reading import limits
from homotomo.reading.formats.npy import read_npz
from homotomo.reading.formats.table import Numbers
from homotomo.reading.sources import Source, errors_naming
from homotomo.support.validation import InputError

_SCRIPT = Path(__file__).with_name("to_npz.py")
_SECONDS, _BYTES_A_SECOND = 30, 2e6
_LEAST_MEMORY = 2_000_000_000  # bytes of address space; deflate packs up to a thousandfold


def read_isolated(sources: Sequence[Source]) -> list[dict[str, Numbers]]:
    """The numeric variables of each file, by their path in it. One process serves them all."""
    if not sources:
        return []
    with tempfile.TemporaryDirectory(prefix="homotomo-") as scratch:
        folder = Path(scratch)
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
        return [_result(source, folder / str(i)) for i, source in enumerate(sources)]


def _on_disk(source: Source, spare: Path) -> Path:
    if isinstance(source.content, Path):
        return source.content
    with errors_naming(source.name):
        spare.write_bytes(source.content)
    return spare


def _result(source: Source, stem: Path) -> dict[str, Numbers]:
    with errors_naming(source.name):
        if stem.with_suffix(".npz").exists():
            return read_npz(Source(source.name, stem.with_suffix(".npz")))
        if stem.with_suffix(".txt").exists():
            raise InputError(stem.with_suffix(".txt").read_text("utf-8"))
        raise InputError("it is damaged: the decoder crashed or did not finish.")
