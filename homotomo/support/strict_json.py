"""JSON that any parser takes, which has no NaN and no infinity."""

import json
import math
from collections.abc import Mapping
from typing import Any


def strict(record: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `record` with None for each number in it that is not finite."""
    return {name: _finite(value) for name, value in record.items()}


def json_text(data: object) -> str:
    """`data` as indented JSON, with null for each number that is not finite."""
    return json.dumps(_finite(data), indent=2, allow_nan=False)


def _finite(value: object) -> object:
    if isinstance(value, Mapping):
        return strict(value)
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
