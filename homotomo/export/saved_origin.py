"""An `Origin` as the JSON of a saved analysis, and back. What is read back is checked."""

from dataclasses import asdict, fields
from typing import Any, TypeVar

from homotomo.data.origin import Origin, Role
from homotomo.data.quadratures import MAX_VALUE
from homotomo.support.doubts import Doubt, Remedy, Severity, Value, as_doubts
from homotomo.support.validation import InputError, positive_number, real_number

_T = TypeVar("_T")


def origin_record(origin: Origin) -> dict[str, Any]:
    """As plain JSON data, with each warning in its structured form."""
    return {field.name: getattr(origin, field.name) for field in fields(Origin)} | {
        "warnings": [doubt.record() for doubt in as_doubts(origin.warnings)],
        "plan": [asdict(line) for line in origin.plan],
        "raw": dict(origin.raw),
    }


def origin_from(saved: dict[str, Any]) -> Origin:
    """The inverse of `origin_record`. Version 1 has bare sentences for warnings, and no plan."""
    saved = origin_record(Origin()) | saved
    scale_error, offset_error, step = (
        real_number(name, saved[name], 0, MAX_VALUE)
        for name in ("scale_error", "offset_error", "step")
    )
    return Origin(
        _texts(saved, "files"),
        _texts(saved, "notes"),
        as_doubts(w if isinstance(w, str) else _doubt(w) for w in _items(saved, "warnings")),
        scale_error,
        offset_error,
        step,
        positive_number("efficiency", saved["efficiency"], 1),
        real_number("phase_error", saved["phase_error"], 0, MAX_VALUE),
        entry_of(saved, "phase_ambiguity", str),
        tuple(
            Role(*(entry_of(line, field.name, str) for field in fields(Role)))
            for line in _items(saved, "plan")
        ),
        entry_of(saved, "raw", dict),
    )


def entry_of(mapping: object, name: str, kind: type[_T]) -> _T:
    """`mapping[name]`, which is damaged unless it is a `kind`."""
    value = mapping.get(name) if isinstance(mapping, dict) else None
    if not isinstance(value, kind):
        raise InputError(f'it is damaged: "{name}" is missing or of the wrong kind.')
    return value


def _items(mapping: Any, name: str) -> list[Any]:
    is_default = isinstance(mapping, dict) and mapping.get(name) == ()
    return [] if is_default else entry_of(mapping, name, list)


def _texts(mapping: Any, name: str) -> tuple[str, ...]:
    texts = tuple(_items(mapping, name))
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"it is damaged: its {name} are not text.")
    return texts


def _doubt(saved: object) -> Doubt:
    if not isinstance(saved, dict) or saved.get("severity") not in list(Severity):
        raise InputError("it is damaged: its warnings are not text with a severity.")
    return Doubt(
        entry_of(saved, "code", str),
        entry_of(saved, "statement", str),
        *map(_remedy, _items(saved, "remedies")),
        severity=Severity(saved["severity"]),
        concerns=entry_of(saved, "concerns", str),
    )


def _remedy(saved: object) -> Remedy:
    values = entry_of(saved, "values", dict)
    if not all(isinstance(value, Value) for value in values.values()):
        raise InputError("it is damaged: a remedy sets an option to no plain value.")
    return Remedy(
        entry_of(saved, "action", str), values, _texts(saved, "ask"), _texts(saved, "drop")
    )
