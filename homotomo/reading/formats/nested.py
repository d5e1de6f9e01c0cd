"""Structs and cell arrays, opened into arrays that are named by their paths."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

Node = Any  # a dict or list of nodes, an `Unread`, or anything with an array's shape and dtype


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


def _gathered(items: list[Node]) -> Node:
    """Lone values as one array, and structs of lone values as one array for each field."""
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
