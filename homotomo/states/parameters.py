"""Declarations of a state's parameters, from which its signature and its controls are built."""

import functools
import inspect
import math
from typing import Any, dataclass_transform

import numpy as np
import param

from homotomo.support.validation import InputError, real_number, whole_number

COMMON = ("rotation", "loss", "phase_noise")
"""The parameters that every state has. They are passed by keyword only."""

ANGLE = (-2 * math.pi, 2 * math.pi)
"""The bounds of a parameter that repeats after a whole turn."""

RADIANS = "(rad)"
"""Ends the label of an angle, or of the spread of one."""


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

    It is a whole number if `step` is an int. Type checkers see `default` only if it is named.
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


def choice(default: str, label: str, doc: str, *, options: list[str]) -> Any:
    """A constant choice among `options`."""
    return param.Selector(default=default, objects=options, label=label, doc=doc, constant=True)


def is_angle(declared: Any) -> bool:
    """Whether the parameter repeats after a whole turn."""
    return getattr(declared, "bounds", None) == ANGLE


def in_radians(declared: Any) -> bool:
    """Whether the parameter is an angle or the spread of one."""
    return bool(declared.label.endswith(RADIANS))


def described(declared: Any, value: float | str) -> str:
    """A parameter's label and value as people read them, with an angle in degrees."""
    if isinstance(value, str):
        return f"{declared.label} {value}"
    if in_radians(declared):
        return f"{declared.label.removesuffix(RADIANS).rstrip()} {math.degrees(value):.3g}°"
    return f"{declared.label} {value:.3g}"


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


@dataclass_transform(
    eq_default=False, frozen_default=True, field_specifiers=(number, loss_fraction, choice)
)
class Declared(param.Parameterized):
    """Gives each subclass an `__init__` that takes and checks the parameters it declares.

    Editors and type checkers read the declarations as they would a dataclass's fields, and
    `help()` finds the same signature. A subclass may instead write out an `__init__` of its own.
    """

    def __init__(self, *ordered: object, **values: object) -> None:
        kind, names = type(self), self.parameter_names()
        own = names[: -len(COMMON)]
        if len(ordered) > len(own) or not set(values) <= set(names[len(ordered) :]):
            raise _wrong_arguments(kind)
        values.update(zip(own, ordered, strict=False))
        values = {name: checked(name, kind.param[name], value) for name, value in values.items()}
        super().__init__(**values)  # type: ignore[no-untyped-call]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "__init__" in vars(cls):
            cls.__init__ = _refusing_with_input_error(cls.__init__)  # type: ignore[method-assign]
        elif not hasattr(cls.__init__, "__wrapped__"):
            cls.__init__ = _init_with_signature(cls)  # type: ignore[method-assign]

    @classmethod
    def parameter_names(cls) -> list[str]:
        """The state's own parameters as declared, then the `COMMON` ones."""
        return [name for name in cls.param if name not in ("name", *COMMON)] + list(COMMON)


def _wrong_arguments(kind: type[Declared]) -> InputError:
    names = ", ".join(kind.parameter_names())
    return InputError(f"{kind.__name__} takes {names}, each at most once.")


def _refusing_with_input_error(init: Any) -> Any:
    signature = inspect.signature(init)

    @functools.wraps(init)
    def checking(self: Declared, /, *ordered: object, **values: object) -> None:
        try:
            signature.bind(self, *ordered, **values)
        except TypeError:
            raise _wrong_arguments(type(self)) from None
        init(self, *ordered, **values)

    return checking


def _init_with_signature(kind: type[Declared]) -> Any:
    """Param has not yet listed the parameters of `kind`, so they are taken from its bases."""
    arguments = {
        name: inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY
            if name in COMMON
            else inspect.Parameter.POSITIONAL_OR_KEYWORD,
            default=declared.default,
            annotation=inspect.get_annotations(base, eval_str=True).get(
                name, inspect.Parameter.empty
            ),
        )
        for base in reversed(kind.__mro__)
        for name, declared in vars(base).items()
        if isinstance(declared, param.Parameter) and name != "name"
    }

    def __init__(self: Declared, /, *ordered: object, **values: object) -> None:  # noqa: N807
        Declared.__init__(self, *ordered, **values)

    itself = inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    listed = [itself, *sorted(arguments.values(), key=lambda argument: argument.kind)]
    __init__.__signature__ = inspect.Signature(listed, return_annotation=None)  # type: ignore[attr-defined]
    __init__.__qualname__ = f"{kind.__qualname__}.__init__"
    return __init__
