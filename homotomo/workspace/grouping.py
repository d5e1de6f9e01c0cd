"""Which files make one run, when several runs are handed in together."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import NamedTuple

from homotomo.reading import Source, names

_ANGLE = re.compile(
    r"(?:(?:phase|theta|phi|angle)[ _=]?[-−m]?\d+(?:[.,p]\d+)?(?:[ _]?(?:deg[a-z]*|°|rad|pi))?"
    r"|[-−m]?\d+(?:[.,p]\d+)?[ _]?(?:deg(?:rees?)?|°|rad|pi)(?![a-z]|_c))",
    re.I,
)
_COUNTER = re.compile(r"(?<![\d.,=])(?<!\dp)\d+$")  # not the decimals of a value


class Groups(NamedTuple):
    """The files of each run by its name, and the records that serve them all."""

    runs: dict[str, list[Source]]
    vacuum: list[Source]
    dark: list[Source]


def into_runs(files: Sequence[Source], *, join_counted: bool = False) -> Groups:
    """Each folder is a run, and so is each loose file, unless their names differ only in an angle.

    With `join_counted`, files that differ in a counter at the end are pieces of one run too. A file
    or folder named as a vacuum or dark record is no run. It belongs to the run whose name it
    carries, as `20mW_vacuum.csv` does, or else to all.
    """
    groups: dict[str, list[Source]] = {}
    for file in files:
        first, slash, _ = file.name.partition("/")
        groups.setdefault(first if slash else _run_name(first, join_counted), []).append(file)
    roles = dict(zip(groups, names.roles(list(groups)), strict=True))
    found = Groups({name: groups[name] for name in groups if roles[name] == "signal"}, [], [])
    for name, role in roles.items():
        if role != "signal":
            own = [run for run in found.runs if run and _words(run) <= _words(name)]
            common = found.vacuum if role == "vacuum" else found.dark
            (found.runs[max(own, key=len)] if own else common).extend(groups[name])
    return found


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
    runs = into_runs(files, join_counted=True).runs
    return (len(runs) == 1 and next(iter(runs))) or f"{stem} and {len(files) - 1} more"


def has_own(files: Sequence[Source], role: str) -> bool:
    """Whether one of a run's files is named as its "vacuum" or "dark" record."""
    return role in names.roles([str(PurePosixPath(file.name).with_suffix("")) for file in files])


def _run_name(file: str, join_counted: bool) -> str:
    stem = PurePosixPath(file).stem
    name = _ANGLE.sub("", stem)
    if join_counted:
        name = _COUNTER.sub("", name)
    return stem if name == stem else re.sub(r"([ _-])[ _-]+", r"\1", name).strip(" _-")


def _words(name: str) -> set[str]:
    return set(re.split(r"[ _-]+", name.casefold()))
