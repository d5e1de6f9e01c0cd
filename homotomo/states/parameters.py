"""Declarations of a state's parameters, from which the dashboard builds its controls."""

from typing import Any

import numpy as np
import param

from homotomo.support.validation import InputError, real_number, whole_number


def number(
    default: float,
    label: str,
    doc: str,
    *,
    bounds: tuple[float, float],
    softbounds: tuple[float, float] | None = None,
    step: float,
) -> Any:
    """A constant number within `bounds`, whose slider spans `softbounds`.

    It is a whole number if `step` is an int.
    """
    kind: Any = param.Integer if isinstance(step, int) else param.Number
    return kind(
        default=default,
        label=label,
        doc=doc,
        bounds=bounds,
        softbounds=softbounds or bounds,
        step=step,
        constant=True,
    )


def loss_fraction(default: float) -> Any:
    """The `loss` that every state has."""
    doc = "The fraction of the light that is lost, and replaced by vacuum, before it is measured."
    return number(default, "Loss", doc, bounds=(0.0, 1.0), step=0.01)


def choice(options: list[str], label: str, doc: str) -> Any:
    """A constant choice among `options`, the first of which is the default."""
    return param.Selector(default=options[0], objects=options, label=label, doc=doc, constant=True)


def checked(name: str, declared: Any, value: object) -> object:
    """Return `value` as the plain Python value that the Param declaration `declared` allows."""
    if hasattr(declared, "bounds"):
        low, high = declared.bounds
        check = whole_number if isinstance(declared, param.Integer) else real_number
        return check(name, value, low, high)
    options = list(declared.objects) if isinstance(declared, param.Selector) else [False, True]
    if not isinstance(value, str | bool | np.bool_) or value not in options:
        raise InputError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}.")
    return options[options.index(value)]
