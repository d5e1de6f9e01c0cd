"""The script that `launch` runs. It finds each variable's numbers, and unpacks them if need be.

Arguments: a folder for the results, the most bytes to unpack, the most memory. Paths arrive on
standard input. File i gives i.bin and i.json: a list of variables, or the reason why there is none.
"""

import contextlib
import json
import os
import sys
import types
from pathlib import Path
from typing import Any, BinaryIO

if __name__ == "__main__":
    # Empty stand-ins for the packages above this one, whose imports would add a second.
    for depth, name in enumerate(["homotomo.reading", "homotomo"], 2):
        sys.modules[name] = types.ModuleType(name)
        sys.modules[name].__path__ = [str(Path(__file__).parents[depth])]

from homotomo.reading.formats.isolated import hdf5, matlab
from homotomo.reading.formats.isolated.arrays import Budget, Packed, TooLargeError
from homotomo.reading.formats.nested import Unread, leaves

_MOST_ENTRIES = 200_000  # variables and attributes of one file
_QUOTED = 200  # characters of a library's complaint


def convert(path: Path, copies: BinaryIO, budget: Budget) -> list[dict[str, Any]]:
    """An entry for each variable of `path`. Those that cannot be read in place go to `copies`."""
    entries = []
    with path.open("rb") as stream:
        is_hdf5 = hdf5.has_signature(stream)
        for top, node in (
            hdf5.variables(stream, budget) if is_hdf5 else matlab.variables(stream, budget)
        ):
            for name, leaf in leaves(top, node):
                entries.append({"name": name, **_entry(leaf, copies, budget)})
                if len(entries) > _MOST_ENTRIES:
                    raise TooLargeError(f"{_MOST_ENTRIES:,} variables")
    return entries


def _entry(leaf: Any, copies: BinaryIO, budget: Budget) -> dict[str, Any]:
    if isinstance(leaf, Unread):
        return {"reason": leaf.reason, "advice": leaf.advice}
    array = leaf if isinstance(leaf, Packed) else Packed.of(leaf)
    offset = array.offset
    if offset is None:
        offset = copies.tell()
        budget.spend(array.bytes)
        copies.writelines(array.pieces)
        if copies.tell() - offset != array.bytes:
            raise ValueError("a variable is shorter than it says")
    described = {"dtype": array.dtype.str, "shape": array.shape, "unit": array.unit}
    return described | {"offset": offset, "copied": array.offset is None, "fortran": array.fortran}


def main(folder: Path, budget: Budget) -> None:
    """Convert each file, stopping at the first that fails."""
    for i, path in enumerate(sys.stdin.buffer.read().split(b"\0")):
        report: list[dict[str, Any]] | str
        try:
            with (folder / f"{i}.bin").open("wb") as copies:
                report = convert(Path(os.fsdecode(path)), copies, budget)
        except TooLargeError as error:
            report = f"Too large: the limit is {error}."
        except Exception as error:
            report = f"it is damaged or cannot be read ({str(error)[:_QUOTED]})."
        (folder / "part").write_text(json.dumps(report))
        (folder / "part").rename(folder / f"{i}.json")
        if isinstance(report, str):
            return


if __name__ == "__main__":
    if sys.platform == "linux":  # one damaged size can ask for all the memory there is
        import resource

        with contextlib.suppress(ValueError):  # a lower limit is already in force
            resource.setrlimit(resource.RLIMIT_AS, (int(sys.argv[3]), int(sys.argv[3])))
    main(Path(sys.argv[1]), Budget(int(sys.argv[2])))
