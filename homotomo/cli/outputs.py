"""The files that --out asks for."""

import argparse
import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from homotomo.export.files import require_writable, write_atomically
from homotomo.export.results import POINTS, THROUGH, Results
from homotomo.export.saved import SUFFIX, Analysis, analysis_bytes
from homotomo.export.saving import checked_suffix, export_bytes
from homotomo.export.tables import TABLES
from homotomo.reading import Source
from homotomo.support.validation import InputError


class Output(NamedTuple):
    """A file to write, and for .csv and .npz the table to put in it, if one was named."""

    path: str
    suffix: str
    table: str | None

    def write(self, results: Results, analysis: Analysis) -> None:
        """Write `analysis` to a .homotomo file, and `results` to any other."""
        if self.suffix == SUFFIX:
            write_atomically(self.path, analysis_bytes(analysis))
        else:
            write_atomically(self.path, export_bytes(results, self.suffix, self.table))


def add_output_options(parser: argparse.ArgumentParser) -> None:
    """Add --json, --out and the flags that shape the files written."""
    group = parser.add_argument_group("results")
    group.add_argument("--json", action="store_true", help="Print one JSON object, not text.")
    group.add_argument(
        "--out",
        action="append",
        default=[],
        metavar="[TABLE=]FILE",
        help="Write a figure (.png, .svg, .pdf), the whole analysis (.homotomo) or a table (.csv, "
        f".npz). TABLE is one of {', '.join(TABLES)}; by default the first. May be repeated.",
    )
    group.add_argument(
        "--extent",
        type=float,
        metavar="X",
        help="The maps written run from -X to X: by default 6, or as far as the data.",
    )
    group.add_argument(
        "--points",
        type=int,
        default=POINTS,
        help="Points along each side of the maps written (default %(default)s).",
    )
    group.add_argument(
        "--through",
        type=float,
        nargs=2,
        default=THROUGH,
        metavar=("Q", "P"),
        help="The point that the radial and circular cuts pass through (default 1 0).",
    )


def checked_outputs(requests: Sequence[str], inputs: Sequence[Source]) -> list[Output]:
    """What each --out asks for, once it is known that it can be written and harms no input."""
    outputs: dict[str, Output] = {}
    for request in requests:
        output = _parsed(request)
        require_writable(output.path)
        path = Path(output.path).expanduser()
        if path.exists() and any(
            isinstance(file.content, Path) and path.samefile(file.content) for file in inputs
        ):
            raise InputError(f"{output.path} is an input, and is never overwritten. Rename --out.")
        if outputs.setdefault(os.path.realpath(path), output) is not output:
            raise InputError(f"--out names {output.path} twice.")
    return list(outputs.values())


def _parsed(request: str) -> Output:
    """A word before "=" names a table. ./L=5.csv is a file's name."""
    word, equals, rest = request.partition("=")
    table, path = (word, rest) if equals and word.isalpha() else (None, request)
    if table is not None and table not in TABLES:
        raise InputError(
            f"There is no table {table!r}. There are {', '.join(TABLES)}. If that is part of the "
            f"file's name, write ./{request}."
        )
    return Output(path, checked_suffix(path, table), table)
