"""Which files make one run, when several runs are handed in together."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from homotomo.export.saved import SUFFIX
from homotomo.reading import Source, names
from homotomo.reading.formats.registry import SUFFIXES

RUN_SUFFIXES = (*SUFFIXES, ".zip", SUFFIX)

_ANGLE = re.compile(
    r"(?:(?:phase|theta|phi|angle)[ _=]?[-−m]?\d+(?:[.,p]\d+)?(?:[ _]?(?:deg[a-z]*|°|rad|pi))?"
    r"|[-−m]?\d+(?:[.,p]\d+)?[ _]?(?:deg(?:rees?)?|°|rad|pi)(?![a-z]|_c))",
    re.I,
)
_COUNTER = re.compile(r"(?<![\d.,=])(?<!\dp)\d+$")  # not the decimals of a value


def into_runs(
    files: Sequence[Source], *, join_counted: bool = False
) -> dict[str, dict[str, tuple[Source, ...]]]:
    """The files of each run, by its name and then by their part in it.

    Each folder is a run, and so is each loose file, unless names differ only in an angle. With
    `join_counted`, files that differ in a counter at the end are pieces of one run too.

    A file or folder named as a vacuum record is no run. It calibrates the run whose name it
    carries, as `20mW_vacuum.csv` does, or else every run that has no such record of its own.
    Dark records are shared out likewise.
    """
    groups: dict[str, list[Source]] = {}
    for file in files:
        first, slash, _ = file.name.partition("/")
        groups.setdefault(first if slash else _run_name(first, join_counted), []).append(file)
    roles = dict(zip(groups, names.roles(list(groups)), strict=True))
    runs = {
        name: within_their_folder(groups[name])[1] for name in groups if roles[name] == "signal"
    }
    records: dict[tuple[str | None, str], list[Source]] = {}
    for name, role in roles.items():
        if role != "signal":
            carried = (run for run in runs if run and _words(run) <= _words(name))
            records.setdefault((max(carried, key=len, default=None), role), []).extend(groups[name])
    found = {}
    for name, signal in runs.items():
        found[name] = {"signal": tuple(signal)}
        for role in ("vacuum", "dark"):
            common = None if _has_own(signal, role) else records.get((None, role))
            if record := records.get((name, role), common):
                found[name][role] = tuple(record)
    return found


def uploaded_runs(files: Sequence[Source]) -> dict[str, dict[str, tuple[Source, ...]]]:
    """As `into_runs`, but of the data files alone, and looking inside a single folder."""
    data = [file for file in files if file.suffix in RUN_SUFFIXES] or list(files)
    folder, inside = within_their_folder(data)
    return {name or folder or name_of(data): parts for name, parts in into_runs(inside).items()}


def within_their_folder(files: Sequence[Source]) -> tuple[str, list[Source]]:
    """The one folder that holds all the files, or "", and the files named from inside it."""
    firsts = {"".join(file.name.partition("/")[:2]) for file in files}
    if len(firsts) != 1 or not (folder := firsts.pop()).endswith("/"):
        return "", list(files)
    return folder[:-1], [replace(file, name=file.name.removeprefix(folder)) for file in files]


def name_of(files: Sequence[Source]) -> str:
    """A name for one run of these files."""
    folder, _ = within_their_folder(files)
    stem = PurePosixPath(files[0].name).stem
    if folder or len(files) == 1:
        return folder or stem
    runs = into_runs(files, join_counted=True)
    return (len(runs) == 1 and next(iter(runs))) or f"{stem} and {len(files) - 1} more"


def _has_own(files: Sequence[Source], role: str) -> bool:
    return role in names.roles([str(PurePosixPath(file.name).with_suffix("")) for file in files])


def _run_name(file: str, join_counted: bool) -> str:
    stem = PurePosixPath(file).stem
    name = _ANGLE.sub("", stem)
    if join_counted:
        name = _COUNTER.sub("", name)
    return stem if name == stem else re.sub(r"([ _-])[ _-]+", r"\1", name).strip(" _-")


def _words(name: str) -> set[str]:
    return set(re.split(r"[ _-]+", name.casefold()))
