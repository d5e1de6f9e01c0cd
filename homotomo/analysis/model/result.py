"""A fitted model: its parameters and goodness of fit, as values, text and JSON."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from homotomo.states import NAMED, State
from homotomo.states.parameters import in_radians
from homotomo.support.doubts import Doubt
from homotomo.support.strict_json import strict
from homotomo.support.text import in_columns, plus_minus

MODEL = "model"
"""What the doubts of a model fit concern."""

# Far in its tail the χ² law is no longer that of Pearson's statistic.
_LEAST_P_SHOWN = 1e-6
# Weaker correlations change no error by more than 15 %, and are left out of the report.
_WORTH_SHOWING = 0.5


@dataclass(frozen=True)
class Parameter:
    """One parameter of a fitted state, in the units that the state takes.

    Attributes:
        error: the standard error. It is 0 for a value that was held or a choice that is clear, and
            infinite if the data do not determine the value.
        held: whether the caller fixed it.
        note: what else a reader of the value must know, in a few words.
    """

    value: Any
    error: float
    held: bool = False
    note: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class ModelFit:
    """The state of one kind under which the samples are most likely. Printed, it is a report.

    Attributes:
        state: that state.
        parameters: each of its parameters by name.
        correlations: correlations[a][b], for the parameters that have errors.
        chi_square, degrees_of_freedom, p_value: Pearson's test of the samples against `state`.
        samples: how many were fitted.
        warnings: reasons to doubt the parameters.
    """

    state: State
    parameters: Mapping[str, Parameter]
    correlations: Mapping[str, Mapping[str, float]]
    chi_square: float
    degrees_of_freedom: int
    p_value: float
    samples: int
    warnings: tuple[Doubt, ...]

    @property
    def heading(self) -> str:
        """The kind of state, and the samples."""
        return f"{model_title(type(self.state))}, fitted to {self.samples:,} samples"

    @property
    def own_doubts(self) -> list[Doubt]:
        """The `warnings` that concern the fit alone, and not the samples."""
        return [doubt for doubt in self.warnings if doubt.concerns == MODEL]

    def rows(self) -> list[tuple[str, str, str]]:
        """The name, the value with its error, and the note of each parameter."""
        return [
            (name, shown(self.state.param[name], each.value, each.error), each.note)
            for name, each in self.parameters.items()
        ]

    def remarks(self) -> list[str]:
        """The goodness of fit and the strong correlations, a sentence each."""
        pairs = sorted(
            (
                (-abs(value), f"{a} and {b} {value:+.2f}")
                for a, others in self.correlations.items()
                for b, value in others.items()
                if a < b and abs(value) >= _WORTH_SHOWING
            ),
        )
        p = f"< {_LEAST_P_SHOWN:g}" if self.p_value < _LEAST_P_SHOWN else f"= {self.p_value:.2g}"
        goodness = (
            f"χ² = {self.chi_square:,.0f} for {self.degrees_of_freedom:,} degrees of freedom "
            f"(p {p})."
            if self.degrees_of_freedom
            else "There are too few samples to test the fit."
        )
        return [goodness] + [f"Correlations: {'; '.join(text for _, text in pairs)}."] * bool(pairs)

    def record(self) -> dict[str, Any]:
        """As strict JSON data, with null for an error or a p-value that is not finite."""
        fields = {
            "state": next((key for key, kind in NAMED.items() if kind is type(self.state)), None),
            "parameters": {name: vars(each) for name, each in self.parameters.items()},
            "correlations": self.correlations,
            "chi_square": self.chi_square,
            "degrees_of_freedom": self.degrees_of_freedom,
            "p_value": self.p_value,
            "doubts": [doubt.record() for doubt in self.warnings],
        }
        return strict(fields)

    def table(self) -> list[str]:
        """The `rows` as aligned lines."""
        return [f"  {line}" for line in in_columns(self.rows())]

    def __repr__(self) -> str:
        return "\n".join([self.heading, *self.table(), *self.remarks(), *self.warnings])


def model_title(kind: type[State]) -> str:
    """The state's title without its remark in brackets: fitted to data, it is no stand-in."""
    return kind.title.partition(" (")[0]


def shown(declared: Any, value: Any, error: float) -> str:
    """A value with its error if it has one. An angle is shown in degrees."""
    if isinstance(value, str):
        return value
    if not in_radians(declared):
        return _number(value, error)
    return f"{_number(math.degrees(value), math.degrees(error))}°"


def _number(value: float, error: float) -> str:
    return (
        plus_minus(value, error)
        if 0 < error < math.inf
        else f"{value:#.4g}"
        if error and isinstance(value, float) and value
        else f"{value:g}"
    )
