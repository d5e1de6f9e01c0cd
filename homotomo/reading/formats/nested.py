"""Structs and cell arrays, opened into arrays that are named by their paths."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

Node = Any  # a dict or list of nodes, an `Unread`, or anything with an array's shape and dtype

_LONGEST_RANGE = 50_000_000  # a phase for every sample that can be read


@dataclass(frozen=True)
class Unread:
    """A variable that is not decoded: why, and how to save it instead."""

    reason: str
    advice: str = ""


def leaves(name: str, node: Node) -> Iterator[tuple[str, Any]]:
    """Each array or `Unread` under `node`. The members of a list are numbered from 1."""
    if isinstance(node, list):
        node = node[0] if len(node) == 1 else _gathered(node)
    if isinstance(node, list):
        node = dict(enumerate(node, 1))
    if isinstance(node, dict):
        for key, item in node.items():
            yield from leaves(f"{name}/{key}".strip("/"), item)
    else:
        yield name, node


def struct_array(fields: dict[str, Node]) -> Node:
    """The structs, where a file stores each field as a list over all of them."""
    if not all(isinstance(field, list) for field in fields.values()):
        return fields
    return [dict(zip(fields, each, strict=True)) for each in zip(*fields.values(), strict=True)]


def colon(first: float, last: float, step: float) -> Node:
    """Octave's first:step:last, which it saves as those three numbers."""
    count = math.floor((last - first) / step * (1 + 4 * np.finfo(float).eps)) + 1 if step else 0
    if count > _LONGEST_RANGE:
        return Unread(f"it is a range of {count:,} numbers", "Save [...] of it")
    return first + step * np.arange(max(count, 0))


def _gathered(items: list[Node]) -> Node:
    """Lone values as one array. Structs of them, or rows under names, as an array for each name."""
    if len(items) > 1 and all(isinstance(row, list) and len(row) == len(items[0]) for row in items):
        names, *rows = items
        columns = [list(column) for column in zip(*rows, strict=True)]
        if _are_lone(names) and names[0].dtype.kind == "U" and all(map(_are_lone, columns)):
            named = {name.item(): column for name, column in zip(names, columns, strict=True)}
            return named if len(named) == len(names) else items
    if _are_lone(items):
        return np.concatenate([item.ravel() for item in items])
    if items and all(isinstance(item, dict) and item.keys() == items[0].keys() for item in items):
        fields = {key: [item[key] for item in items] for key in items[0]}
        if all(map(_are_lone, fields.values())):
            return fields
    return items


def _are_lone(items: list[Node]) -> bool:
    """Whether all are single numbers, or all single strings."""
    lone = all(isinstance(item, np.ndarray) and item.size == 1 for item in items)
    return lone and len({item.dtype.kind in "SU" for item in items}) == 1
