"""Starting the decoder's process, and taking in what it found."""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from homotomo.reading.formats.stored import Stored
from homotomo.reading.formats.variables import Variables
from homotomo.reading.sources import Scratch, Source, errors_naming, unpacking_limit
from homotomo.support.validation import InputError

_SCRIPT = Path(__file__).with_name("worker.py")
_SECONDS, _BYTES_A_SECOND = 30, 2e6  # the slowest that a sound file is taken to decode
_LEAST_MEMORY, _MOST_MEMORY = 2_000_000_000, 10_000_000_000  # bytes of address space
_DEFLATE_RATIO = 1000  # the most that it packs


def decode_all(sources: Sequence[Source]) -> list[Variables]:
    """The variables of each file. One process serves them all."""
    if not sources:
        return []
    scratch = Scratch()
    paths = [_on_disk(source, scratch.path / f"{i}.in") for i, source in enumerate(sources)]
    size = sum(source.size for source in sources)
    memory = min(_LEAST_MEMORY + _DEFLATE_RATIO * size, _MOST_MEMORY)
    try:
        subprocess.run(
            [
                sys.executable,
                "-P",
                _SCRIPT,
                scratch.path,
                *map(str, (unpacking_limit(sources), memory)),
            ],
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
    for spare in scratch.path.glob("*.in"):
        spare.unlink()
    return [_result(source, scratch, i) for i, source in enumerate(sources)]


def _on_disk(source: Source, spare: Path) -> Path:
    if isinstance(source.content, Path):
        return source.content
    with errors_naming(source.name):
        spare.write_bytes(source.content)
    return spare


def _result(source: Source, scratch: Scratch, index: int) -> Variables:
    found, report = Variables(source.name), scratch.path / f"{index}.json"
    copies = Source(source.name, scratch.path / f"{index}.bin", scratch=scratch)
    with errors_naming(source.name):
        if not report.exists():
            raise InputError("it is damaged: the decoder crashed or did not finish.")
        entries = json.loads(report.read_bytes())
        if isinstance(entries, str):
            raise InputError(entries)
        for entry in entries:
            if "reason" in entry:
                found.skip(entry["name"], entry["reason"], entry["advice"])
                continue
            file, dtype = copies if entry["copied"] else source, np.dtype(entry["dtype"])
            array = Stored.packed(
                file, entry["offset"], dtype, tuple(entry["shape"]), entry["fortran"]
            )
            found.add(entry["name"], array, entry["unit"])
    return found
