"""pandas' frames and series in HDF5, in the fixed format and the table format.

The table format pickles its column names. They are read off the pickle's text, which is never run.
"""

import pickletools
import re
from typing import Any

import numpy as np

from homotomo.reading.formats.isolated.arrays import Budget
from homotomo.reading.formats.isolated.datasets import Select, attribute, dataset_node
from homotomo.reading.formats.nested import Node, Unread

_TO_CSV = "Save the frame with to_csv"
_UNNAMED = Unread("its column names are not plain strings or numbers", _TO_CSV)
_DATES = Unread("it holds dates or times")
_CATEGORIES = Unread("it holds pandas' categories", _TO_CSV)
_NO_NAME = (None, "N.")  # the latter is a pickle of None
_LITERALS = re.compile(r"(SHORT_)?(BIN)?(UNICODE|STRING|INT\d?|FLOAT)|LONG\d?")


def columns(group: Any, inside: dict[str, Any], budget: Budget) -> dict[str, Node] | None:
    """The columns by name, or None if pandas did not write this group."""
    kind = str(attribute(group, "pandas_type"))
    if kind.endswith("_table") and "table" in inside:
        return _table(group, inside["table"], budget)
    if kind == "series" and "values" in inside:
        name = attribute(group, "name")
        values = dataset_node(inside["values"], budget)
        return _index(inside, "index", budget) | {"values" if name in _NO_NAME else name: values}
    if "block0_values" not in inside or not (kind == "frame" or "block0_items" in inside):
        return None
    found = _index(inside, "axis1", budget)
    for key, block in inside.items():
        if key.endswith("_values"):
            items = inside.get(key.replace("values", "items"))
            names = dataset_node(items, budget, whole=True) if items else None
            if isinstance(names, np.ndarray):
                found |= _block(block, key, names.tolist(), attribute(block, "value_type"), budget)
            else:
                found[key] = names or _UNNAMED
    return found


def _index(inside: dict[str, Any], axis: str, budget: Budget) -> dict[str, Node]:
    """The index, unless it only counts the rows. Each level of a MultiIndex is a column."""
    found = {}
    for key, item in inside.items():
        if key != axis and not re.fullmatch(rf"{axis}_level\d+", key):
            continue
        name, kind = attribute(item, "name"), str(attribute(item, "kind"))
        values = _DATES if "time" in kind else dataset_node(item, budget, whole=True)
        if key != axis and isinstance(values, np.ndarray):
            codes = dataset_node(inside[key.replace("level", "label")], budget, whole=True)
            values = values[codes] if (codes >= 0).all() else Unread("it has gaps", _TO_CSV)
        if name not in _NO_NAME:
            found[str(name)] = values
        elif isinstance(values, np.ndarray) and values.dtype.kind not in "iu":
            found["index"] = values
    return found


def _table(group: Any, table: Any, budget: Budget) -> dict[str, Node]:
    found: dict[str, Node] = {}
    for field in table.dtype.names:
        labels = _literals(attribute(table, f"{field}_kind"))
        kind = f"{attribute(table, f'{field}_dtype')} {attribute(table, f'{field}_meta')}"
        if field == "index":
            info, kind = _literals(attribute(group, "info")), str(attribute(table, "index_kind"))
            named = [info[k + 1] for k, word in enumerate(info[:-1]) if word == "index_name"]
            if kind == "integer" and not named:
                continue
            labels = named[:1] or [field]
        found |= _block(table, field, labels, kind, budget, lambda rows, key=field: rows[key])  # type: ignore[misc]
    return found


def _block(
    item: Any, key: str, labels: list[Any], kind: Any, budget: Budget, select: Select | None = None
) -> dict[str, Node]:
    """The columns of one type, which pandas keeps side by side."""
    names = [n.decode("utf-8", "replace") if isinstance(n, bytes) else str(n) for n in labels]
    if re.search("time|category", str(kind)):
        return dict.fromkeys(names or [key], _DATES if "time" in kind else _CATEGORIES)
    take = select or (lambda rows: rows)
    shape = take(np.empty((0, *item.shape[1:]), item.dtype)).shape
    if len(shape) == 1:
        return dict.fromkeys(names or [key], dataset_node(item, budget, select))
    if shape[1] != len(set(names)):
        return {key: _UNNAMED}
    if labels == list(range(shape[1])) and shape[1] > 1:  # a matrix, with no names at all
        return {"": dataset_node(item, budget, select)}
    return {
        name: dataset_node(item, budget, lambda rows, k=k: take(rows)[:, k])  # type: ignore[misc]
        for k, name in enumerate(names)
    }


def _literals(pickled: Any) -> list[Any]:
    """The strings and numbers that a pickle spells out, or none if it holds other objects."""
    try:
        steps = list(pickletools.genops(str(pickled).encode()))
    except ValueError:
        return []
    if any("GLOBAL" in step.name for step, _, _ in steps):
        return []
    return [value for step, value, _ in steps if _LITERALS.fullmatch(step.name)]
