"""JSON: lists of numbers, under any names. In folders it is usually settings, and is not sought."""

import json
import math
import re
from contextlib import suppress
from typing import Any

import numpy as np

from homotomo.reading import limits
from homotomo.reading.formats.nested import Node
from homotomo.reading.formats.variables import Variables
from homotomo.reading.options import ReadOptions
from homotomo.reading.sources import Source

_MOST_BYTES = 100_000_000  # as Python objects, its numbers take up to sixteen times as much


def recognises(source: Source, start: bytes) -> bool:
    opening = rb'(\xef\xbb\xbf)?\s*[\[{]\s*["\[{\d-]'
    return source.suffix == ".json" and re.match(opening, start) is not None


def decode(source: Source, options: ReadOptions) -> list[Variables]:
    limits.require_at_most(source.size, _MOST_BYTES, "bytes of JSON")
    found = Variables(source.name)
    found.add_nested("", _node(_parsed(source.bytes_at(0, source.size))))
    return [found]


def _parsed(content: bytes) -> Any:
    """One value, or one on each line."""
    if re.search(rb"[}\]]\s*\n[{\[]", content):
        content = b"[%b]" % b",".join(line for line in content.splitlines() if line.strip())
    return json.loads(content)


def _node(value: Any) -> Node:
    if isinstance(value, dict) and value and set(value) == set(map(str, range(len(value)))):
        value = [value[str(k)] for k in range(len(value))]  # pandas numbers its rows
    if isinstance(value, dict):
        return {key: _node(item) for key, item in value.items()}
    if isinstance(value, str):
        with suppress(ValueError):
            return np.array(math.nan if value.lower() in ("", "n/a") else float(value))
        return np.array(value)
    if not isinstance(value, list) or (value and not isinstance(value[0], dict | str)):
        with suppress(TypeError, ValueError):  # lists of unequal length stay apart
            return np.array(value, dtype=np.float64)
    return [_node(item) for item in value]
