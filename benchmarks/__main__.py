"""Prints the tables of the manual. A section is a module here with a function `rows`."""

import argparse
import importlib
import os
import platform
import sys
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

from benchmarks.report import HEADER, Row, print_table

SECTIONS = sorted(
    path.stem
    for path in Path(__file__).parent.glob("[a-z]*.py")
    if "\ndef rows(" in path.read_text(encoding="utf-8")
)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "sections", nargs="*", help=f"Any of {', '.join(SECTIONS)}; all by default."
    )
    sections = parser.parse_args().sections or SECTIONS
    if unknown := set(sections) - set(SECTIONS):
        parser.error(f"there is no section {unknown.pop()!r}")
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "panel", "bokeh"))
    machine = f"{os.cpu_count()} cores, {platform.machine()}"
    print(f"{machine}, Python {platform.python_version()}, {packages}")
    rows: list[Row] = []

    def cells(section: str) -> Iterator[tuple[str, ...]]:
        for row in importlib.import_module(f"benchmarks.{section}").rows():
            rows.append(row)
            yield row.cells

    for section in sections:
        try:
            print_table(HEADER, cells(section))
        except ModuleNotFoundError as error:
            sys.exit(f"{error.name} is needed: pip install -e '.[bench]'")
    return int(any(row.ratio > row.limit for row in rows))


if __name__ == "__main__":
    sys.exit(main())
