"""homotomo's own tables, which are often saved beside the data that they were made from."""

import re
from collections.abc import Sequence

from homotomo.reading.sources import Source

OWN_TABLE = "homotomo wrote it from a measurement"

_ABOUT_BYTES = 1 << 16  # a CSV says what it is at its start, and an .npz at its end
_SIGNATURE = re.compile(r'^# Written by homotomo |\{"written_by": "homotomo ', re.MULTILINE)
_SAMPLES = "Calibrated homodyne samples"
_READ_FROM = re.compile(r"Read [\d,]+ samples from (?:[^/,\n]+/)*(.+)")


def own_tables(files: Sequence[Source]) -> list[Source]:
    """The exported results among other files, and samples exported from those very files."""
    found = []
    for file in files if len(files) > 1 else ():
        if _SIGNATURE.search(about := _about(file)):
            origin = _READ_FROM.search(about)
            others = tuple(other.name.rpartition("/")[2] for other in files if other is not file)
            if _SAMPLES not in about or (origin and origin[1].startswith(others)):
                found.append(file)
    return found if len(found) < len(files) else []


def _about(file: Source) -> str:
    ending = file.name.rpartition(".")[2].lower()
    if ending not in ("csv", "npz"):
        return ""
    start = max(file.size - _ABOUT_BYTES, 0) if ending == "npz" else 0
    text = file.bytes_at(start, _ABOUT_BYTES).replace(b"\0", b"")  # numpy's strings are UTF-32
    return text.decode(errors="replace")
