"""The reader's options, declared once for Python, the command line and the page."""

import numbers
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import param

from homotomo.support.validation import InputError, positive_number, whole_number

_LONGEST_WINDOW = 10_000_000
_PHASE_UNITS = {"radian": "rad", "radians": "rad", "degree": "deg", "degrees": "deg"}
STEPS = ("traces", "scan", "heterodyne")
"""The options that turn raw records into samples."""
ROLES = ("signal", "vacuum", "dark", "counts", "unused")
_ROLE = re.compile(rf"(.+?)=\s*({'|'.join(ROLES)})\s*(?:[;,]\s*|$)", re.DOTALL)


class ReadOptions(param.Parameterized):
    """What a user may state about their files. None, "" or False leaves it to the reader."""

    x_column = param.String(
        default=None,
        allow_None=True,
        label="Quadrature column",
        doc="The column, variable or channel that holds the quadratures, by name or by number "
        "from 1.",
    )
    phase_column = param.String(
        default=None,
        allow_None=True,
        label="Phase column",
        doc="The column or variable that holds the phases, by name or by number from 1.",
    )
    phase_unit: Any = param.Selector(
        default=None,
        objects=[None, "rad", "deg", "pi", "turn"],
        label="Phase unit",
        doc="Whether phases are in radians, degrees, multiples of π or whole turns.",
    )
    phase_range = param.String(
        default=None,
        allow_None=True,
        label="Phase range",
        doc="The first and last of evenly spaced phases, such as 0:165 or 0:pi, for a matrix, "
        "numbered files or one even scan.",
    )
    mirror = param.Boolean(
        default=False,
        label="Mirror phases",
        doc="Reverse the sign of every phase, which turns p into -p.",
    )
    phase_invariant = param.Boolean(
        default=False,
        label="Phase-invariant state",
        doc="Declare that the state is the same at every phase, so that no phases are needed.",
    )
    vacuum_variance = param.Number(
        default=None,
        allow_None=True,
        bounds=(0, None),
        inclusive_bounds=(False, True),
        label="Vacuum variance",
        doc="The variance of the vacuum in the file's units, such as 0.25, 0.5 or 1.",
    )
    remove_offset = param.Boolean(
        default=False,
        label="Remove offset",
        doc="Subtract the part of the mean that is the same at every phase, which no state has.",
    )
    roles = param.String(
        default=None,
        allow_None=True,
        label="Roles",
        doc="What files or columns are, such as off.csv=vacuum; CH3=unused. The roles are signal, "
        "vacuum, dark, counts and unused.",
    )
    traces: Any = param.Selector(
        default=None,
        objects=[None, "segments", "pulses", "continuous"],
        label="Time traces",
        doc="Reduce a detector's time traces to quadratures: heralded segments, a pulse train or "
        "a continuous record.",
    )
    mode = param.String(
        default=None,
        allow_None=True,
        label="Temporal mode",
        doc="The weights for segments: found from the data if left out, exponential for a fitted "
        "double exponential, or exponential:CENTRE,DECAY in samples.",
    )
    window = param.Integer(
        default=None,
        allow_None=True,
        bounds=(1, None),
        label="Samples per value",
        doc="The window of a continuous record, the rough period of pulses, or the length of "
        "segments stored end to end.",
    )
    scan = param.Boolean(
        default=False,
        label="Recover scanned phase",
        doc="Recover the phases of a scan that did not record them, from the running mean and "
        "variance.",
    )
    monitor_column = param.String(
        default=None,
        allow_None=True,
        label="Monitor column",
        doc="The column or channel that holds a scan's ramp voltage or a fringe, by name or by "
        "number from 1.",
    )
    heterodyne = param.Boolean(
        default=False,
        label="Heterodyne pairs",
        doc="Take two columns, or complex numbers, as simultaneous (I, Q) pairs.",
    )
    layout: Any = param.Selector(
        default=None,
        objects=[None, "columns", "rows"],
        label="Layout",
        doc="Whether each quantity, or each phase or segment of a matrix, fills a column or a row.",
    )
    sheet = param.String(
        default=None,
        allow_None=True,
        label="Sheet",
        doc="The worksheet, HDF5 group or MATLAB struct to read, by name or by number from 1.",
    )
    decimal: Any = param.Selector(
        default=None,
        objects=[None, "point", "comma"],
        label="Decimal mark",
        doc="Whether a text file writes one half as 0.5 or as 0,5.",
    )
    encoding = param.String(
        default=None,
        allow_None=True,
        label="Text encoding",
        doc="The encoding of a text file that does not mark its own, such as cp1251 or shift_jis.",
    )

    def __init__(self, **stated: Any) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        known = [name for name in self.param if name != "name"]
        for name, value in stated.items():
            if name not in known:
                raise InputError(f"There is no option {name!r}. There are {', '.join(known)}.")
            if value is not None:
                self._state(name, value)

    @property
    def steps(self) -> tuple[str, ...]:
        """Those of the `STEPS` that are asked for."""
        return tuple(name for name in STEPS if getattr(self, name))

    def _state(self, name: str, value: object) -> None:
        try:
            setattr(self, name, _as_declared(name, value))
        except InputError:
            raise
        except (TypeError, ValueError):
            declared = self.param[name]
            choices = [choice for choice in getattr(declared, "objects", ()) if choice]
            hint = f"Choose from {', '.join(choices)}." if choices else declared.doc
            raise InputError(f"{name} cannot be {value!r}. {hint}") from None


def parsed_roles(text: str | None) -> dict[str, str]:
    """The role of each name in text such as "off.csv=vacuum; CH3=unused"."""
    roles, rest = {}, (text or "").strip()
    while rest:
        if not (match := _ROLE.match(rest)):
            raise InputError(
                f"A role is written as name=role, with one of {', '.join(ROLES)}, not {rest!r:.60}."
            )
        roles[match[1].strip()], rest = match[2], rest[match.end() :]
    return roles


def roles_text(roles: Mapping[str, str]) -> str:
    """The inverse of `parsed_roles`."""
    return "; ".join(f"{name}={role}" for name, role in roles.items())


def _as_declared(name: str, value: object) -> object:
    """Accept the spellings that come naturally in Python."""
    if name == "window":
        return whole_number(name, value, 1, _LONGEST_WINDOW)
    if name == "x_column" and isinstance(value, tuple | list):
        return ",".join(str(column) for column in value)
    if isinstance(value, bool | np.bool_) and name != "vacuum_variance":
        return bool(value)
    if name == "vacuum_variance":
        return positive_number(name, value)
    if name == "phase_range" and isinstance(value, tuple | list | np.ndarray):
        return ":".join(str(end) for end in value)
    if name == "roles" and isinstance(value, Mapping | str):
        return roles_text(parsed_roles(value if isinstance(value, str) else roles_text(value)))
    if name == "phase_unit" and isinstance(value, str):
        return _PHASE_UNITS.get(value.lower(), value.lower())
    if name == "decimal" and isinstance(value, str):
        return {".": "point", ",": "comma"}.get(value, value)
    return str(value) if isinstance(value, numbers.Integral) else value
