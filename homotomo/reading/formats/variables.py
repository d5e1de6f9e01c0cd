"""Files of named arrays (.npz, .mat, HDF5), as tables or as raw records."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from homotomo.reading import limits
from homotomo.reading.formats.channel import Channel, Record
from homotomo.reading.formats.nested import Node, Unread, leaves
from homotomo.reading.formats.stored import Stored, loaded
from homotomo.reading.formats.table import Column, NoNumbersError, Numbers, Table, TextColumn
from homotomo.reading.sources import Skipped, natural_order
from homotomo.support.doubts import Remedy
from homotomo.support.text import listed

_MOST_TEXT_BYTES = 100_000_000  # a label for each of a few million samples
_MOST_REASONS = 3  # given in a refusal
_ANGLE = re.compile(r"([-+]?\d{1,9}(?:\.\d+)?) ?(deg|degrees|°|rad)")
_HEADER = re.compile(r"(^|/)(col(umn)?s?_?(names|headers|labels)?|headers?|fields)$", re.I)

_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class Variable:
    """A numeric array with no axis of length 1. Its name is its path, such as "run/x"."""

    name: str
    array: Numbers | Stored
    unit: str = ""


@dataclass
class Variables:
    """What a file of named arrays holds. A decoder fills it with `add` and `skip`."""

    file: str
    arrays: list[Variable] = field(default_factory=list)
    texts: list[TextColumn] = field(default_factory=list)
    scalars: dict[str, float] = field(default_factory=dict)
    metadata: dict[str, str] = field(default_factory=dict)
    skipped: list[Skipped] = field(default_factory=list)

    @property
    def size(self) -> int:
        return sum(variable.array.size for variable in self.arrays)

    def add(self, name: str, array: Numbers | Stored, unit: str = "") -> None:
        """Sort an array of any type into numbers, text and lone values. Records are opened."""
        kind = array.dtype.kind
        if not array.size:
            self.skip(name, "it is empty")
        elif array.dtype.names:
            for key in array.dtype.names:
                part = array.field(key) if isinstance(array, Stored) else array[key]
                self.add(f"{name}/{key}".lstrip("/"), part)
        elif kind in "SUb" and 0 < array.size * array.dtype.itemsize <= _MOST_TEXT_BYTES:
            self._add_text(name, loaded(array).ravel())
        elif kind in "iuf" and array.size == 1:
            self.scalars[f"{name} ({unit})" if unit else name] = float(loaded(array).item())
        elif kind in "iufc" and array.size > 1:
            axes = [k for k, length in enumerate(array.shape) if length > 1]
            squeezed = array.along(axes) if isinstance(array, Stored) else array.squeeze()
            self.arrays.append(Variable(name, squeezed, unit))
            limits.require_at_most(len(self.arrays), limits.MAX_COLUMNS, "variables")
        else:
            reasons = {
                "c": "it is one complex number",
                "M": "it holds dates",
                "m": "it holds times",
            }
            self.skip(name, reasons.get(kind, "it is not an array of numbers"))

    def add_nested(self, name: str, node: Node) -> None:
        for path, leaf in leaves(name, node):
            if isinstance(leaf, Unread):
                self.skip(path, leaf.reason, leaf.advice)
            else:
                self.add(path, leaf)

    def skip(self, name: str, reason: str, advice: str = "") -> None:
        self.skipped.append(Skipped("variable", name, reason, advice, self.file))

    def tables(self) -> list[Table]:
        """All of it in memory."""
        return [
            Table(
                self.file,
                tuple(Column(v.name, loaded(v.array), unit=v.unit) for v in group.arrays),
                sheet,
                texts=tuple(group.texts),
                scalars=group.scalars,
                metadata=group.metadata,
                skipped=tuple(group.skipped),
            )
            for sheet, group in self._groups().items()
        ]

    def records(self) -> list[Record]:
        """With each array still in its file."""
        return [
            Record(
                self.file,
                tuple(channel for variable in group.arrays for channel in _channels(variable)),
                *(sheet, group.scalars, group.metadata, tuple(group.skipped)),
            )
            for sheet, group in self._groups().items()
        ]

    def _add_text(self, name: str, array: Numbers) -> None:
        text = TextColumn.of(name, array.tolist())
        cells = tuple(
            (cell.decode("utf-8", "replace") if isinstance(cell, bytes) else str(cell)).strip()
            for cell in text.cells
        )
        if array.size == 1 and (angle := _ANGLE.fullmatch(cells[0])):
            self.scalars[f"{name} ({angle[2]})"] = float(angle[1])
        elif array.size == 1:
            self.metadata[name] = cells[0]
        else:
            self.texts.append(replace(text, cells=cells))

    def _groups(self) -> dict[str, "Variables"]:
        """The file as a whole, or each group apart if the groups repeat their arrays' names."""
        if not self.arrays:
            raise _no_arrays(self.skipped)
        headers = [text for text in self.texts if _HEADER.search(text.name)]
        opened = (column for variable in self.arrays for column in _headed(variable, headers))
        arrays = sorted(opened, key=lambda variable: natural_order(variable.name))
        own = [variable.name.rpartition("/")[2] for variable in arrays]
        if len(set(own)) == len(own):
            return {"": replace(self, arrays=arrays)}
        members = defaultdict(list)
        for variable, leaf in zip(arrays, own, strict=True):
            members[variable.name.rpartition("/")[0]].append(replace(variable, name=leaf))
        texts = _shared_out({text.name: text for text in self.texts}, list(members))
        scalars = _shared_out(self.scalars, list(members))
        metadata = _shared_out(self.metadata, list(members))
        return {
            group: Variables(
                self.file,
                members[group],
                [replace(text, name=name) for name, text in texts[group].items()],
                scalars[group],
                metadata[group],
                [] if k else self.skipped,
            )
            for k, group in enumerate(members)
        }


def _headed(variable: Variable, headers: Sequence[TextColumn]) -> list[Variable]:
    """A matrix as its columns, if an attribute or a variable beside it lists their names."""
    array, group = variable.array, variable.name.rpartition("/")[0]
    for header in headers:
        near = header.name.rpartition("/")[0] in (variable.name, group)
        names = header.rows()
        distinct = len(set(names)) == len(names)
        if near and distinct and len(array.shape) == 2 and len(names) == min(array.shape):
            axis = 1 if array.shape[1] == len(names) else 0
            return [
                Variable(f"{variable.name}/{name}", _layer(array, axis, k), variable.unit)
                for k, name in enumerate(names)
            ]
    return [variable]


def _layer(array: Numbers | Stored, axis: int, index: int) -> Numbers | Stored:
    return array.at(axis, index) if isinstance(array, Stored) else array.take(index, axis)


def _shared_out(named: Mapping[str, _Value], groups: Sequence[str]) -> dict[str, dict[str, _Value]]:
    """For each group what lies in it, by its name there, and what lies in no group."""
    own: dict[str, dict[str, _Value]] = {group: {} for group in groups}
    common = {}
    for name, value in named.items():
        group = name.rpartition("/")[0]
        while group and group not in own:
            group = group.rpartition("/")[0]
        if group:
            own[group][name.removeprefix(f"{group}/")] = value
        else:
            common[name] = value
    limits.require_room_for(len(common) * len(groups) * 10)  # an entry costs about ten numbers
    return {group: common | values for group, values in own.items()}


def _no_arrays(skipped: Sequence[Skipped]) -> NoNumbersError:
    reasons = [f'"{each.name}" ({each.reason})' for each in skipped]
    but = f", only {listed(reasons, _MOST_REASONS)}" if reasons else ""
    advice = list(dict.fromkeys(each.advice for each in skipped if each.advice))[:_MOST_REASONS]
    return NoNumbersError(f"it holds no arrays of numbers{but}.", *map(Remedy, advice))


def _channels(variable: Variable) -> Iterator[Channel]:
    """A complex array gives two channels, and further axes one for each layer of the shortest."""
    name, array = variable.name, variable.array
    parts: dict[str, Numbers | Stored]
    if array.dtype.kind == "c" and isinstance(array, Stored):
        half = np.empty(0, array.dtype).real.dtype
        real = replace(array, dtype=half)
        parts = {"real": real, "imag": replace(real, offset=real.offset + half.itemsize)}
    elif array.dtype.kind == "c" and not isinstance(array, Stored):
        parts = {"real": array.real, "imag": array.imag}
    elif len(array.shape) > 2:
        axis, layers = array.shape.index(min(array.shape)), sorted(array.shape)[:-2]
        limits.require_at_most(int(np.prod(layers)), limits.MAX_COLUMNS, "layers")
        parts = {str(k + 1): _layer(array, axis, k) for k in range(array.shape[axis])}
    else:
        yield Channel.of(array, name, unit=variable.unit)
        return
    for key, part in parts.items():
        yield from _channels(Variable(f"{name}/{key}".lstrip("/"), part, variable.unit))
