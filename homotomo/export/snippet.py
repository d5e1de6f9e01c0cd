"""A few lines of Python that reproduce a result. All text goes in through `repr`."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from homotomo.methods.recipe import Recipe
from homotomo.states import NAMED, State
from homotomo.support.validation import InputError, whole_number

_LINE = 88


@dataclass(frozen=True)
class Simulated:
    """The samples of `state.sample(J, seed, phases)`, for one of the named states."""

    state: State
    J: int
    seed: int
    phases: int | Sequence[float] | None = None

    def lines(self) -> list[str]:
        """Code that leaves the samples in `data`."""
        J, seed = whole_number("J", self.J, 2), whole_number("seed", self.seed, 0)
        arguments = [f"{J:_}", *_keywords({"seed": seed, "phases": self.phases})]
        return [f"state = {_state(self.state)}", _call("data = state.sample", arguments)]


@dataclass(frozen=True)
class Files:
    """The samples of `load`: the files as the user named them, and the options they stated."""

    names: Sequence[str]
    vacuum: Sequence[str] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    dark: Sequence[str] = ()
    mode: Sequence[str] = ()

    def lines(self) -> list[str]:
        """Code that leaves the samples in `data`."""
        stated = {"vacuum": _paths(self.vacuum), "dark": _paths(self.dark), **self.options}
        stated |= {"mode": _paths(self.mode)} if self.mode else {}
        return [_call("data = ht.load", [repr(_paths(self.names)), *_keywords(stated)])]


@dataclass(frozen=True)
class Saved:
    """The samples in a saved analysis."""

    name: str

    def lines(self) -> list[str]:
        """Code that leaves the samples in `data`."""
        return [f"data = ht.open_analysis({_paths([self.name])!r}).data"]


def as_python(
    source: Simulated | Files | Saved, recipes: Sequence[Recipe], target: State | None = None
) -> str:
    """A script that makes `data`, then an estimate named after each method, and prints them.

    With a `target` other than the simulated state, it makes that too.
    """
    lines = ["import homotomo as ht", "", *source.lines()]
    if target is not None and not (isinstance(source, Simulated) and target == source.state):
        lines.append(f"target = {_state(target)}")
    names, seen = [], Counter[str]()
    for method, settings in (recipe.checked() for recipe in recipes):
        seen[method] += 1
        names.append(method if seen[method] == 1 else f"{method}_{seen[method]}")
        lines.append(_call(f"{names[-1]} = ht.{method}", ["data", *_keywords(settings)]))
    return "\n".join([*lines, *(f"print({name})" for name in names), ""])


def _state(state: State) -> str:
    if type(state) not in NAMED.values():
        raise InputError("Only a named state can be written as Python. Save the analysis instead.")
    return f"ht.states.{state!r}"


def _paths(names: Sequence[str]) -> str | list[str] | None:
    paths = [str(name) for name in names]
    return paths[0] if len(paths) == 1 else paths or None


def _keywords(values: Mapping[str, Any]) -> list[str]:
    """`name=value` for each that is stated."""
    return [
        f"{name}={_plain(value)!r}"
        for name, value in values.items()
        if value is not None and value is not False and not (isinstance(value, str) and not value)
    ]


def _plain(value: Any) -> Any:
    """With numpy's arrays and numbers made Python's, whose `repr` needs no import."""
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _call(function: str, arguments: list[str]) -> str:
    line = f"{function}({', '.join(arguments)})"
    if len(line) <= _LINE:
        return line
    return "\n".join([f"{function}(", *(f"    {argument}," for argument in arguments), ")"])
