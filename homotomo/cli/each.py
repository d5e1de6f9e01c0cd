"""`homotomo reconstruct --each`: one row of numbers for each run of a sweep."""

import argparse
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

from homotomo.cli.outputs import require_no_input
from homotomo.cli.wording import as_flag, wrapped
from homotomo.export.files import require_writable, write_atomically
from homotomo.export.plain import one_line
from homotomo.methods.estimate import Estimate
from homotomo.reading import Source, names
from homotomo.reading.formats.registry import SUFFIXES
from homotomo.reading.meaning.exports import own_tables
from homotomo.reading.sources import files_at
from homotomo.support.strict_json import json_text
from homotomo.support.text import in_columns
from homotomo.support.validation import InputError
from homotomo.workspace.comparison import Comparison, Row
from homotomo.workspace.grouping import into_runs, other_than, uploaded_runs, with_stated

Parts = Mapping[str, Sequence[Source]]

_SUFFIXES = (".csv", ".json", ".txt", ".png", ".svg", ".pdf")


def run_each(
    args: argparse.Namespace,
    records: Parts,
    fit: Callable[[Parts], Estimate],
    efficiency_error: float,
) -> int:
    """Print and write the table. The status is 1 if any run was refused.

    `records` are the files that flags give for every run, such as the vacuum's.
    """
    runs, rows = _runs(args.files, records)
    inputs = [file for parts in runs.values() for group in parts.values() for file in group]
    for path in args.out:
        if Path(path).suffix.lower() not in _SUFFIXES:
            raise InputError(f"With --each, --out must end in one of {', '.join(_SUFFIXES)}.")
        require_writable(path)
        require_no_input(path, inputs)
    for name in tqdm(runs, "Runs", unit="run", file=sys.stderr, leave=False, disable=None):
        try:
            rows.append(replace(Row.of(fit(runs[name]), efficiency_error), name=name))
        except InputError as error:
            rows.append(Row(name, refusal=InputError(error.statement, *error.remedies)))
    comparison = Comparison.of(rows)
    for path in args.out:
        write_atomically(path, _content(comparison, Path(path).suffix.lower()))
    if args.json:
        print(_as_json(comparison))
    else:
        print(*_lines(comparison), *(f"Wrote {one_line(path)}" for path in args.out), sep="\n")
    return int(any(row.refusal for row in rows))


def _runs(paths: Sequence[str], records: Parts) -> tuple[dict[str, Parts], list[Row]]:
    """The files of each run, and a row for each path that leads to none."""
    files: list[Source] = []
    missing = []
    called = [Path(path).expanduser().resolve().name for path in paths]
    for path, name in zip(paths, called, strict=True):
        if called.count(name) > 1:
            name = " ".join(Path(path).parts).strip("/ ")
        try:
            found = files_at(path, (*SUFFIXES, ".zip"))
        except InputError as error:
            missing.append(Row(name, refusal=error))
            continue
        if Path(path).expanduser().is_dir():
            found = [replace(file, name=f"{name}/{file.name}") for file in found]
        files += [replace(found[0], name=name)] if Path(path).is_file() else found
    # A stated vacuum record that is named as one is no run anyway, and may be some run's own.
    stated = [file for group in records.values() for file in group]
    others = set(other_than(files, stated))
    files = [f for f in files if f in others or names.roles([f.name, ""])[0] == "vacuum"]
    files = other_than(files, own_tables(files))
    runs = uploaded_runs(files) if len(paths) == 1 else into_runs(files)
    return {name or "run": with_stated(parts, records) for name, parts in runs.items()}, missing


def _content(comparison: Comparison, suffix: str) -> bytes:
    if suffix == ".csv":
        return comparison.as_csv(as_flag).encode()
    if suffix in (".json", ".txt"):
        text = _as_json(comparison) if suffix == ".json" else "\n".join(_lines(comparison))
        return f"{text}\n".encode()
    return comparison.trend("w00").figure(suffix[1:])


def _as_json(comparison: Comparison) -> str:
    return json_text(comparison.records(as_flag))


def _lines(comparison: Comparison) -> Iterator[str]:
    for label in dict.fromkeys(row.label for row in comparison.rows if row.label):
        yield f"{label}. Errors are total standard errors."
    yield from in_columns(comparison.cells())
    for row in comparison.rows:
        if findings := row.findings(as_flag):
            yield from ("", one_line(row.name), *wrapped(findings, "- "))
