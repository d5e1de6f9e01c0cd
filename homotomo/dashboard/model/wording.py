"""Doubts and refusals as the page words them: by the labels of its controls."""

from types import EllipsisType

from homotomo.dashboard.model.settings import Settings
from homotomo.reading import ReadOptions
from homotomo.support.doubts import Doubt, Value
from homotomo.support.validation import InputError

_UPLOADS = {"vacuum": "Vacuum record"}


def as_control(name: str, value: Value | EllipsisType) -> str:
    """The page's `Spelling`: “Remove offset” on, “Phase unit” deg."""
    owner = next((kind for kind in (ReadOptions, Settings) if name in kind.param), None)
    label = owner.param[name].label if owner else _UPLOADS.get(name, name)
    if isinstance(value, bool):
        return f"“{label}” {'on' if value else 'off'}"
    return f"“{label}”" if value is ... else f"“{label}” {value}"


def said(finding: str | InputError) -> str:
    """A doubt, a refusal or a plain sentence, for someone with a mouse."""
    return finding.worded(as_control) if isinstance(finding, Doubt | InputError) else finding
