"""The lessons, and the short links that open them."""

import tomllib
from collections.abc import Mapping
from typing import Any

from homotomo.dashboard.model.link import address_query, from_query, to_query
from homotomo.dashboard.model.settings import restored_values
from homotomo.dashboard.process.assets import asset_text

LESSONS: list[dict[str, Any]] = tomllib.loads(asset_text("lessons.toml"))["lesson"]


def lesson_of(values: Mapping[str, Any]) -> int:
    """The number of the lesson that these settings show, counting from 1; 0 for none."""
    number: int = values["lesson"]
    return number if values["source"] == "simulated" and number <= len(LESSONS) else 0


def with_lesson(pairs: Mapping[str, object]) -> dict[str, object]:
    """A link's pairs, over those of its lesson unless it has a state of its own."""
    presets = {str(number): lesson["settings"] for number, lesson in enumerate(LESSONS, 1)}
    preset = {} if "state" in pairs else presets.get(str(pairs.get("lesson")), {})
    return {**preset, **pairs}


def shared_query(values: Mapping[str, Any]) -> dict[str, str]:
    """The pairs that show others this page, in their own theme and with all the controls."""
    pairs = address_query({**values, "dark": False, "present": False})
    short = {"lesson": str(lesson_of(values))}
    untouched = to_query(restored_values(from_query(with_lesson(short))[0]))
    return short if lesson_of(values) and pairs == untouched else pairs
