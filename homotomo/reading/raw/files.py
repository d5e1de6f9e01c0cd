"""Which files hold the signal, the vacuum and the dark record."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from homotomo.data.origin import NAMED, SHOWN, STATED, Role
from homotomo.reading import names
from homotomo.reading.formats.channel import Record, stacked
from homotomo.reading.formats.registry import read_records
from homotomo.reading.formats.table import pick
from homotomo.reading.meaning.exports import OWN_TABLE, own_tables
from homotomo.reading.meaning.plan import ANOTHER_GIVEN
from homotomo.reading.options import ReadOptions, parsed_roles
from homotomo.reading.sources import Skipped, Source
from homotomo.support.validation import InputError

# Oscilloscopes write each channel to a file of its own: C1--run--00000.trc, run_Ch1.wfm.
# Older LeCroys leave out the hyphens, so a title may run into the channel: C130deg00000.trc.
_CHANNEL = re.compile(
    r"(?:^|(?<=/))(C[1-8])(?:(?!\d)|(?=.*\d{5}$))|[_-](ch[1-8])(?![a-z\d])", re.IGNORECASE
)
_COUNTER = re.compile(r"\d+$")
_MODE_WORDS = {"mode", "weights", "temporal", "function"}


@dataclass
class Sorted:
    """Records by role, with the reason for each role."""

    signal: list[Record] = field(default_factory=list)
    vacuum: list[Record] = field(default_factory=list)
    dark: list[Record] = field(default_factory=list)
    plan: list[Role] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    companions: dict[str, list[str]] = field(default_factory=dict)

    def opened(self, sources: Sequence[Source], options: ReadOptions) -> list[Record]:
        """The records in some files, with the channels of one acquisition together."""
        data = [
            s for s in sources if not names.is_clutter(s.name, small=s.size < names.MOST_NOTE_BYTES)
        ]
        records, skipped = read_records(data or sources, options)
        self.skipped += skipped
        self.files += [record.file for record in records]
        groups = _by_acquisition(records)
        self.companions |= {first.name: [r.name for r in rest] for first, *rest in groups}
        return [group[0] if len(group) == 1 else _merged(group) for group in groups]

    def assign(self, record: Record, role: str, evidence: str, detail: str = "") -> None:
        """Put the role in the plan, also for the files that hold the record's other channels."""
        self.plan.append(Role(record.name, "", role, evidence, detail))
        beside = f"another channel of {record.name}"
        self.plan += [Role(name, "", role, NAMED, beside) for name in self.companions[record.name]]


def sorted_records(
    files: Sequence[Source], vacuum: Sequence[Source], dark: Sequence[Source], options: ReadOptions
) -> Sorted:
    """The role of each file. A vacuum or dark record that is given replaces any found by name."""
    found, stated = Sorted(), parsed_roles(options.roles)
    unused = [f for f in (*files, *vacuum, *dark) if role_stated(stated, f.name) == "unused"]
    found.plan += [Role(file.name, "", "unused", STATED) for file in unused]
    written = [file for file in own_tables(files) if not role_stated(stated, file.name)]
    found.plan += [Role(file.name, "", "unused", SHOWN, OWN_TABLE) for file in written]
    unused += written
    files, vacuum, dark = ([f for f in each if f not in unused] for each in (files, vacuum, dark))
    records = found.opened(files, options)
    given = {"vacuum": vacuum, "dark": dark}
    sheet = _chosen_sheet(records, options.sheet)
    for record, named in zip(records, names.roles([r.label for r in records]), strict=True):
        said = role_stated(stated, record.name, record.file, record.label, record.sheet)
        role, detail = said or named, ""
        if given.get(role):
            role, detail = "unused", ANOTHER_GIVEN.format(role)
        elif not said and len(records) > 1 and is_mode(record.label.rpartition("/")[2]):
            role, detail = "unused", "weights, which are used only if given as the mode"
        elif sheet and role == "signal" and record.sheet != sheet:
            role, said = "unused", "unused"
        if role in ("signal", "vacuum", "dark"):
            getattr(found, role).append(record)
        found.assign(record, role, STATED if said else NAMED, detail)
    for role, sources in given.items():
        if sources:
            records = found.opened(sources, options)
            roles = names.roles([record.label for record in records])
            own = [r for r, named in zip(records, roles, strict=True) if named == role and r.sheet]
            setattr(found, role, own or records)
            for record in own or records:
                found.assign(record, role, STATED)
    if not found.signal:
        raise InputError("None of the files is left to be the signal.")
    return found


def role_stated(stated: dict[str, str], *spellings: str) -> str | None:
    """The role that the user gave under any of these names, with or without its folders."""
    keys = {key.casefold() for name in spellings for key in (name, name.rpartition("/")[2])}
    return next((role for name, role in stated.items() if name.casefold() in keys), None)


def is_mode(name: str) -> bool:
    """Whether it names saved weights."""
    words = set(names.words(name))
    return bool(words & {"mode", "weights"}) and words <= _MODE_WORDS


def with_single_segments_stacked(records: Sequence[Record]) -> list[Record]:
    """Files of one segment each, as one record for each name that they are numbered under."""
    series: dict[tuple[object, ...], list[Record]] = {}
    for number, record in enumerate(records):
        single = all(channel.shape[0] == 1 for channel in record.channels)
        key = (_COUNTER.sub("", record.label), *(channel.name for channel in record.channels))
        series.setdefault(key if single else (number,), []).append(record)
    return [
        replace(
            group[0],
            channels=tuple(
                replace(stacked(alike), oriented=True)
                for alike in zip(*(record.channels for record in group), strict=True)
            ),
            warnings=tuple(warning for record in group for warning in record.warnings),
        )
        if len(group) > 1
        else group[0]
        for group in series.values()
    ]


def _by_acquisition(records: Sequence[Record]) -> list[list[Record]]:
    groups: dict[object, list[Record]] = {}
    for number, record in enumerate(records):
        marked = len(record.channels) == 1 and _CHANNEL.search(record.label)
        groups.setdefault(_CHANNEL.sub("", record.label) if marked else number, []).append(record)
    return list(groups.values())


def _merged(records: Sequence[Record]) -> Record:
    marks = [match[1] or match[2] for r in records if (match := _CHANNEL.search(r.label))]
    channels = (replace(r.channels[0], name=mark) for r, mark in zip(records, marks, strict=True))
    warnings = tuple(warning for record in records for warning in record.warnings)
    return replace(records[0], channels=tuple(channels), warnings=warnings)


def _chosen_sheet(records: Sequence[Record], wanted: str | None) -> str:
    sheets = list(dict.fromkeys(record.sheet for record in records if record.sheet))
    return sheets[pick(sheets, wanted, "sheet")] if sheets and wanted and wanted.strip() else ""
