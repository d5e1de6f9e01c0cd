"""Which files make one run, when several runs are handed in together."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from homotomo.export.saved import SUFFIX
from homotomo.reading import Source, names
from homotomo.reading.formats.registry import SUFFIXES
from homotomo.reading.meaning.exports import own_tables
from homotomo.workspace.pairing import paired
from homotomo.workspace.quantities import BARE, swept, values_in

RUN_SUFFIXES = (*SUFFIXES, ".zip", SUFFIX)

_PHASE = re.compile(
    r"(?:phase|theta|phi|angle)[ _=]?[-−m]?\d+(?:[.,p]\d+)?(?:[ _]?(?:deg[a-z]*|°|rad|pi))?", re.I
)
_ANGLE = re.compile(
    rf"{_PHASE.pattern}|[-−m]?\d+(?:[.,p]\d+)?[ _]?(?:deg(?:rees?)?|°|rad|pi)(?![a-z]|_c)", re.I
)
_COUNTER = re.compile(r"(?<![\d.,=])(?<!\dp)\d+$")  # not the decimals of a value
_BARE_NUMBER = re.compile(r"(?:(?<![^ _-])[-−m])?(?<![\d.,])\d+(?:[.,p]\d+)?(?![^ _-])")
_FEWEST_ANGLES = 3  # fewer phases give no squeezing, and two round numbers may be anything

_Groups = dict[str, list[Source]]
_Parts = dict[str, tuple[Source, ...]]


def into_runs(files: Sequence[Source], *, join_counted: bool = False) -> dict[str, _Parts]:
    """The files of each run, by its name and then by their part in it.

    Each folder is a run, and so is each loose file, unless names differ only in an angle. With
    `join_counted`, files that differ in a counter at the end are pieces of one run too. A folder
    such as `signal/` that stands alone beside the records holds the runs, as does one whose
    files differ in a power.

    A file or folder named as a vacuum record is no run. It calibrates the runs that its name is
    `paired` with, or else every run that has no such record of its own. Dark records are shared
    out likewise.
    """
    groups = _grouped(_with_records_loose(files), join_counted)
    roles = dict(zip(groups, names.roles(list(groups)), strict=True))
    runs = {
        name: within_their_folder(groups[name])[1] for name in groups if roles[name] == "signal"
    }
    records = {name: groups[name] for name in groups if name not in runs}
    if len(runs) == 1 and _holds_the_runs(groups[lone := next(iter(runs))], records, join_counted):
        opened = [*runs[lone], *(file for record in records.values() for file in record)]
        inner = into_runs(opened, join_counted=join_counted)
        return {name or lone: parts for name, parts in inner.items()}
    found: dict[str, _Parts] = {}
    for name, signal in runs.items():
        inner = into_runs(signal, join_counted=join_counted) if _is_a_sweep(groups[name]) else {}
        found |= {f"{name} {each}": parts for each, parts in inner.items()} or {
            name: {"signal": tuple(signal)}
        }
    for role in (role for role in ("vacuum", "dark") if role in roles.values()):
        entries: _Groups = {}
        for name in (name for name in records if roles[name] == role):
            entries |= _entries(name, records[name], join_counted)
        named, spare = paired(list(found), list(entries))
        for run, parts in found.items():
            has_own = role in parts or role in _roles(parts["signal"])
            if chosen := named[run] or ([] if has_own else spare[run]):
                _give(parts, role, [file for name in chosen for file in entries[name]])
    return found


def _give(parts: _Parts, role: str, files: list[Source]) -> None:
    """A dark record goes by its name where it can, since samples have no use for a stated one."""
    signal = parts["signal"]
    if role == "dark" and set(_roles(files, beside=signal)) == {"dark"}:
        parts["signal"] += tuple(files)
    else:
        parts[role] = tuple(files)


def with_stated(
    parts: Mapping[str, tuple[Source, ...]], stated: Mapping[str, Sequence[Source]]
) -> _Parts:
    """A run's `parts`, with the records that are `stated` for every run in place of its own.

    Its own vacuum record goes among its other files, so that reading them tells of it.
    """
    found = {**parts, **{part: tuple(files) for part, files in stated.items()}}
    if "vacuum" in stated:
        signal, own = parts["signal"], other_than(parts.get("vacuum", ()), stated["vacuum"])
        roles = _roles(own, beside=signal)
        # One that passes for the signal there, as vacuum/sqz.csv would, must not be pooled with it.
        found["signal"] += tuple(f for f, role in zip(own, roles, strict=True) if role == "vacuum")
    return found


def other_than(files: Iterable[Source], others: Iterable[Source]) -> list[Source]:
    """Those of the `files` that are not among the `others`, under whatever name."""
    places = set(map(_place, others))
    return [file for file in files if _place(file) not in places]


def uploaded_runs(files: Sequence[Source]) -> dict[str, _Parts]:
    """As `into_runs`, but of the data files alone, and looking inside a single folder."""
    data = [file for file in files if file.suffix in RUN_SUFFIXES] or list(files)
    data = other_than(data, own_tables(data))
    folder, inside = within_their_folder(data)
    return {name or folder or name_of(data): parts for name, parts in into_runs(inside).items()}


def within_their_folder(files: Sequence[Source]) -> tuple[str, list[Source]]:
    """The one folder that holds all the files, or "", and the files named from inside it."""
    firsts = set(map(_top_of, files))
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


def _top_of(file: Source) -> str:
    """Its outermost folder, with the slash, or its own name if it lies loose."""
    return "".join(file.name.partition("/")[:2])


def _place(file: Source) -> object:
    return file.content.resolve() if isinstance(file.content, Path) else file.content


def _with_records_loose(files: Sequence[Source]) -> list[Source]:
    """Takes the files out of a folder such as `calibration/`, which holds nothing but records."""
    folders: _Groups = {}
    for file in files:
        folders.setdefault(_top_of(file), []).append(file)
    loose = []
    for group in folders.values():
        folder, inside = within_their_folder(group)
        is_plain = folder and not values_in(folder) and names.roles([folder, ""])[0] == "signal"
        roles = _roles(inside, beside=[Source("x", b"")]) if is_plain and len(folders) > 1 else []
        loose += inside if roles and "signal" not in roles else group
    return loose


def _is_a_sweep(files: Sequence[Source]) -> bool:
    """Whether they are a folder, such as a day's, whose signal files differ in a power."""
    folder, inside = within_their_folder(files)
    entries = list(_grouped(inside, join_counted=False)) if folder else []
    runs = [e for e, role in zip(entries, names.roles(entries), strict=True) if role == "signal"]
    return not values_in(folder).keys() - {BARE} and swept(runs).unit.endswith(("W", "w"))


def _grouped(files: Sequence[Source], join_counted: bool) -> _Groups:
    """The files of each folder, and the loose ones that belong together."""
    loose = [PurePosixPath(file.name).stem for file in files if "/" not in file.name]
    joined = _without_bare_angles([stem for stem in loose if not _ANGLE.search(stem)])
    joined |= _without_serial_numbers([stem for stem in loose if _ANGLE.search(stem)])
    groups: _Groups = {}
    for file in files:
        first, slash, _ = file.name.partition("/")
        stem = PurePosixPath(first).stem
        name = first if slash else joined.get(stem) or _run_name(stem, join_counted)
        groups.setdefault(name, []).append(file)
    return groups


def _without_serial_numbers(stems: Sequence[str]) -> dict[str, str]:
    """The run of each name such as 5mW_15deg_001, whose counter moves on with every angle."""
    series: dict[str, list[str]] = {}
    for stem in stems:
        series.setdefault(_run_name(stem, join_counted=True), []).append(stem)
    return {
        stem: run
        for run, members in series.items()
        if len({_run_name(each, join_counted=False) for each in members}) == len(members)
        and names.give_angles(members)
        for stem in members
    }


def _without_bare_angles(stems: Sequence[str]) -> dict[str, str]:
    """The run of each name such as P5mW_15.

    A number with no unit is an angle only if the reader would take it for one, and if another
    quantity is what was swept.
    """
    series: dict[tuple[str, str], list[str]] = {}
    for stem in stems:
        for match in _BARE_NUMBER.finditer(stem):
            series.setdefault((stem[: match.start()], stem[match.end() :]), []).append(stem)
    runs = {
        _tidied(before + after): members
        for (before, after), members in series.items()
        if len(members) >= _FEWEST_ANGLES and values_in(before + after).keys() - {BARE}
    }
    if len(runs) < 2 or not swept(list(runs)).unit:
        return {}
    return {
        stem: run for run, members in runs.items() if names.give_angles(members) for stem in members
    }


def _holds_the_runs(files: Sequence[Source], records: _Groups, join_counted: bool) -> bool:
    """Whether these are a folder named only as the signal, or one that a record's mirrors."""
    folder, inside = within_their_folder(files)
    entries = list(_grouped(inside, join_counted)) if folder else []
    if not entries or names.give_angles(entries):
        return False
    beside = (_entries(name, record, join_counted) for name, record in records.items())
    return not names.subject(folder) or (
        len(entries) > 1 and any(all(paired(entries, list(each)).named.values()) for each in beside)
    )


def _entries(name: str, files: list[Source], join_counted: bool) -> _Groups:
    """The records in a folder, which may be for different runs. In `vac2/` all are for one."""
    folder, inside = within_their_folder(files)
    groups = _grouped(inside, join_counted) if folder else {}
    if not groups or (values_in(folder) and not swept(list(groups)).unit):
        return {name: files}
    return {
        f"{folder}/{entry}": [replace(file, name=f"{folder}/{file.name}") for file in group]
        for entry, group in groups.items()
    }


def _roles(files: Sequence[Source], beside: Sequence[Source] = ()) -> list[str]:
    """The roles that their names give the `files`, which depend on the names `beside` them."""
    stems = [str(PurePosixPath(file.name).with_suffix("")) for file in (*files, *beside)]
    return names.roles(stems)[: len(files)]


def _run_name(stem: str, join_counted: bool) -> str:
    name = (_PHASE if _PHASE.search(stem) else _ANGLE).sub("", stem)  # the rest may be a plate's
    if join_counted:
        name = _COUNTER.sub("", name)
    return stem if name == stem else _tidied(name)


def _tidied(name: str) -> str:
    return re.sub(r"([ _-])[ _-]+", r"\1", name).strip(" _-")
