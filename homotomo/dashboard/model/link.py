"""Settings as URL parameters, and back. Lessons and saved analyses hold the same pairs."""

import contextlib
import re
from collections.abc import Mapping
from typing import Any

import param

from homotomo.dashboard.model.settings import DEFAULTS, NAMES, ORDERS, Settings
from homotomo.states import NAMED, State
from homotomo.states.parameters import checked
from homotomo.support.validation import InputError

_PREFIX = "state."
_PLAIN = tuple(name for name in NAMES if name not in ("state", "automatic"))
# Kept runs are on one server, so only that page's own address names them.
_KEPT = ("run", "runs")
# Written even at their defaults, so that a link does not depend on what the defaults are.
_ALWAYS = ("J", "seed", *ORDERS)
_SWITCHES = {"true": True, "1": True, "false": False, "0": False}


def state_key(state: State) -> str:
    """The short name of a named state."""
    return next(key for key, kind in NAMED.items() if kind is type(state))


def to_query(values: Mapping[str, Any]) -> dict[str, str]:
    """The pairs that restore these settings. An order that follows the data is left out."""
    state = values["state"]
    pairs = {"state": state_key(state)}
    for name in state.parameter_names():
        if name not in State.param or getattr(state, name) or state.param[name].default:
            pairs[_PREFIX + name] = getattr(state, name)
    for name in _PLAIN:
        stated = name in _ALWAYS or values[name] != DEFAULTS[name]
        if stated and name not in (*values["automatic"], *_KEPT):
            pairs[name] = values[name]
    return {name: _text(value) for name, value in pairs.items()}


def address_query(values: Mapping[str, Any]) -> dict[str, str]:
    """The pairs for the address bar: the settings, the kept runs in use, and the theme."""
    pairs = to_query(values)
    if values["run"] and values["source"] == "measured":
        pairs["run"] = values["run"]
    if values["runs"] and (values["source"] == "measured" or values["tab"] == "runs"):
        pairs["runs"] = values["runs"]
    return pairs | ({"theme": "dark"} if values["dark"] else {})


def from_query(
    pairs: Mapping[str, object], where: str = "the link"
) -> tuple[dict[str, Any], list[str]]:
    """The settings that `pairs` name, and a sentence for each pair that had to be ignored."""
    values: dict[str, Any] = {}
    of_state: dict[str, Any] = {}
    problems = []
    kind = NAMED.get(str(pairs.get("state")), type(DEFAULTS["state"]))
    for name, value in pairs.items():
        own = name.removeprefix(_PREFIX)
        try:
            if name == "state":
                if str(value) not in NAMED:
                    raise InputError(f"state must be one of {', '.join(NAMED)}, not {value!r}.")
            elif name != own and own in kind.parameter_names():
                of_state[own] = _parsed(name, kind.param[own], value)
            elif name in _PLAIN:
                values[name] = _parsed(name, Settings.param[name], value)
            elif name != "theme" and not name.startswith("bokeh-"):
                raise InputError(f"there is no setting called {name!r}.")
        except InputError as error:
            problems.append(f"Ignored in {where}: {str(error)[:200]}")
    if values.get("run"):
        values.setdefault("source", "measured")
    return {"state": kind(**of_state), **values}, problems


def checked_setting(name: str, declared: Any, value: object) -> object:
    """`value` if the declaration allows it; otherwise an `InputError` that calls it `name`."""
    if declared.name == "phases" and value == 1:
        raise InputError("One phase does not determine W: take 2 or more, or 0 for random phases.")
    if isinstance(declared, param.String):
        if not (isinstance(value, str) and re.match(str(declared.regex), value)):
            raise InputError(f"{name} must be {declared.doc}, not {value!r}.")
        return value
    return checked(name, declared, value)


def _parsed(name: str, declared: Any, value: object) -> object:
    if isinstance(value, str) and isinstance(declared, param.Boolean):
        value = _SWITCHES.get(value.lower(), value)
    elif isinstance(value, str) and isinstance(declared, param.Number):
        with contextlib.suppress(ValueError):
            value = float(value)
    return checked_setting(name, declared, value)


def _text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value).removesuffix(".0")
