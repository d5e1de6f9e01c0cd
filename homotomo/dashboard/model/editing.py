"""A visitor's changes to the files of a measurement. Each gives the `Files` to read next."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from homotomo.dashboard.model.sources import Files
from homotomo.reading import Source, names
from homotomo.reading.options import parsed_roles, roles_text
from homotomo.reading.sources import UNKNOWN_ENDING, Skipped
from homotomo.workspace.grouping import RUN_SUFFIXES, within_their_folder

GROUPS = ("signal", "vacuum", "dark", "mode")
AUTOMATIC = "automatic"

_OPTION_FOR = {"quadratures": "x_column", "phases": "phase_column", "monitor": "monitor_column"}


def with_upload(before: Files, upload: Sequence[Source]) -> Files:
    """A new measurement, unless the upload is the vacuum that the last lacks, or the reverse."""
    is_open = bool(before.signal) and not before.is_saved_analysis
    if is_open and _are_vacuum(upload) and not vacuum_of(before):
        return replace(before, vacuum=_data_among(upload))
    signal = within_their_folder(_data_among(upload))[1]
    if not before.signal and not Files(signal).is_saved_analysis:
        return replace(before, signal=signal)
    if is_open and _are_vacuum(before.signal) and not _are_vacuum(upload):
        has_own = vacuum_of(Files(signal)) or Files(signal).is_saved_analysis
        return Files(signal, () if has_own else before.signal)
    return Files(signal)  # what was stated about earlier files must not be applied to these unseen


def vacuum_of(files: Files) -> list[Source]:
    """The files that are given as the vacuum record, or else named as one."""
    return list(files.vacuum) or [file for file in files.signal if _are_vacuum([file])]


def read_like(files: Files, model: Files) -> Files:
    """With the options that `model` states, and such of its records as `files` have none of."""
    lacks_scale = not vacuum_of(files) and "vacuum_variance" not in files.options
    return replace(
        files,
        vacuum=vacuum_of(model) if lacks_scale else files.vacuum,
        dark=files.dark or model.dark,
        mode=files.mode or model.mode,
        options=files.options | model.options,
    )


def with_added(files: Files, group: str, upload: Sequence[Source]) -> Files:
    """More files for the signal, where each replaces its namesake; or another record."""
    added = _data_among(upload)
    if group == "vacuum":
        return with_options(replace(_without_vacuum(files), vacuum=added), vacuum_variance=None)
    if group == "mode":
        return with_options(replace(files, mode=added), mode=None)
    if group == "dark":
        return replace(files, dark=added)
    new = {file.name for file in added}
    return replace(files, signal=[*(f for f in files.signal if f.name not in new), *added])


def without(files: Files, name: str) -> Files:
    """With this file removed, and what was stated about it."""
    if [file.name for file in files.vacuum] == [name]:
        files = _without_vacuum(files)
    kept: dict[str, Any] = {
        group: [file for file in getattr(files, group) if file.name != name] for group in GROUPS
    }
    return _with_role(replace(files, **kept), name, None) if kept["signal"] else Files()


def with_options(files: Files, **changes: Any) -> Files:
    """With these options changed. None, False and "" leave one to the reader."""
    options = files.options | changes
    unstated = [name for name, value in changes.items() if value is False or value in (None, "")]
    return replace(files, options={name: options[name] for name in options if name not in unstated})


def with_file_role(files: Files, name: str, role: str) -> Files:
    """A file that was given as a record joins the others, so that its stated role counts."""
    given = [file for file in (*files.vacuum, *files.dark) if file.name == name]
    if given:
        files = replace(without(files, name), signal=[*files.signal, *given])
    elif role == "vacuum":  # it takes the place of any that was given, which is kept unused
        for other in files.vacuum:
            files = with_file_role(files, other.name, "unused")
    return _with_role(files, name, None if role == AUTOMATIC else role)


def with_column_role(files: Files, column: str, role: str) -> Files:
    """A column has one role, so it gives up any other."""
    released = {
        name: None for name in _OPTION_FOR.values() if str(files.options.get(name)) == column
    }
    files = with_options(files, **released)
    if role not in _OPTION_FOR:
        return _with_role(files, column, None if role == AUTOMATIC else role)
    files = with_options(files, phase_invariant=None) if role == "phases" else files
    return with_options(_with_role(files, column, None), **{_OPTION_FOR[role]: column})


def _without_vacuum(files: Files) -> Files:
    """Without the record that was given, and the choice among its columns."""
    known = {file.name for file in files.signal}
    for name, role in _roles(files).items() if files.vacuum else ():
        if role == "vacuum" and name not in known:
            files = _with_role(files, name, None)
    return replace(files, vacuum=())


def _roles(files: Files) -> dict[str, str]:
    try:
        return parsed_roles(files.options.get("roles"))
    except ValueError:  # typed in by hand, and already refused
        return {}


def _with_role(files: Files, name: str, role: str | None) -> Files:
    roles = _roles(files)
    roles = {other: roles[other] for other in roles if other != name} | (
        {name: role} if role else {}
    )
    return with_options(files, roles=roles_text(roles))


def _are_vacuum(files: Sequence[Source]) -> bool:
    data = [file for file in files if file.suffix in RUN_SUFFIXES] or files
    return all(names.roles([file.name, ""])[0] == "vacuum" for file in data)


def _data_among(upload: Sequence[Source]) -> list[Source]:
    """As in a folder on disk, what is of no known format is only listed. A lone file is tried."""
    data = [f for f in upload if "/" not in f.name or f.suffix in RUN_SUFFIXES] or list(upload)
    rest = tuple(Skipped("file", file.name, UNKNOWN_ENDING) for file in upload if file not in data)
    return [replace(file, beside=rest) for file in data]
