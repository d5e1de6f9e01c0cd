"""Doubts and refusals as the page words them: by the labels of its controls."""

from types import EllipsisType

from homotomo.dashboard.model.settings import Settings
from homotomo.reading import ReadOptions
from homotomo.support.doubts import Doubt, Severity, Value
from homotomo.support.validation import InputError

REFUSED = "refused"
_UPLOADS = {"vacuum": "Vacuum record", "dark": "Dark record"}


def is_for_reading(name: str) -> bool:
    """Whether a remedy's option belongs to the reading of the files, and not to a method."""
    return name in _UPLOADS or name in ReadOptions.param


def control_label(name: str) -> str:
    """The label of the control for a setting or a reading option."""
    owner = next((kind for kind in (ReadOptions, Settings) if name in kind.param), None)
    return str(owner.param[name].label) if owner else _UPLOADS.get(name, name)


def as_control(name: str, value: Value | EllipsisType) -> str:
    """The page's `Spelling`: “Remove offset” on, “Phase unit” deg."""
    label = control_label(name)
    if isinstance(value, bool):
        return f"“{label}” {'on' if value else 'off'}"
    return f"“{label}”" if value is ... else f"“{label}” {value}"


def said(finding: str | InputError) -> str:
    """A doubt, a refusal or a plain sentence, for someone with a mouse."""
    return finding.worded(as_control) if isinstance(finding, Doubt | InputError) else finding


def refusal(finding: str | InputError, more: str = "") -> Doubt:
    """A refusal or a sentence, and any `more`, as the gravest of doubts. A doubt stays as it is.

    It keeps an error's remedies, and lets go of its traceback with all the samples in it.
    """
    if isinstance(finding, Doubt):
        return finding
    error = finding if isinstance(finding, InputError) else InputError(finding)
    statement = f"{error.statement} {more}".rstrip()
    return Doubt(REFUSED, statement, *error.remedies, severity=Severity.UNUSABLE)
