"""--model and --hold: a named state fitted to the samples."""

import argparse
import math
from types import EllipsisType
from typing import Any, NamedTuple

from homotomo.analysis.model.fit import checked_model, fit_model
from homotomo.analysis.model.result import ModelFit
from homotomo.data.quadratures import Quadratures
from homotomo.states import NAMED
from homotomo.states.parameters import in_radians
from homotomo.support.doubts import Value
from homotomo.support.validation import InputError


class ModelRequest(NamedTuple):
    """A state's key, and the parameters to hold."""

    key: str
    held: dict[str, Any]

    def fit(self, data: Quadratures) -> ModelFit:
        return fit_model(data, self.key, self.held)


def add_model_options(parser: argparse.ArgumentParser) -> None:
    """Add --model and --hold."""
    group = parser.add_argument_group("model")
    group.add_argument(
        "--model",
        choices=list(NAMED),
        metavar="KEY",
        help="Also fit this state's parameters, with its rotation, loss and phase_noise. KEY is "
        f"one of {', '.join(NAMED)}.",
    )
    group.add_argument(
        "--hold",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="Hold a parameter of the model fixed, such as loss=0.2, rotation=30deg or "
        "phase_noise=0.1rad. May be repeated.",
    )


def requested_model(args: argparse.Namespace) -> ModelRequest | None:
    """What --model and --hold ask for, checked before any work."""
    if args.model is None:
        if args.hold:
            raise InputError("--hold needs a --model.")
        return None
    held: dict[str, Any] = {}
    for request in args.hold:
        name, equals, value = request.partition("=")
        name = name.strip().replace("-", "_")
        if not equals or name in held:
            raise InputError(f"--hold takes NAME=VALUE, each name once, not {request!r}.")
        declared = NAMED[args.model].param
        held[name] = (
            _angle(name, value)
            if name in declared and in_radians(declared[name])
            else _plain(value)
        )
    return ModelRequest(args.model, checked_model(args.model, held)[1])


def model_lines(model: ModelFit) -> list[str]:
    """The heading, and a line for each parameter."""
    return [f"Model: {model.heading}", *model.table()]


def model_sentences(model: ModelFit) -> list[str]:
    """The goodness of fit, the correlations, and the doubts that concern the model alone."""
    return [*model.remarks(), *(doubt.worded(_as_hold) for doubt in model.own_doubts)]


def _plain(text: str) -> float | str:
    """A number if it is one. The state refuses any other text that is not among its choices."""
    try:
        return float(text)
    except ValueError:
        return text


def _angle(name: str, text: str) -> float:
    """In radians. Reports give degrees and JSON radians, so only zero may come without a unit."""
    for unit, size in {"deg": math.pi / 180, "°": math.pi / 180, "rad": 1, "": 0}.items():
        value = _plain(text.removesuffix(unit))
        if text.endswith(unit) and isinstance(value, float) and (size or value == 0):
            return value * size
    raise InputError(f"--hold {name} needs a number with its unit, as in 30deg, not {text!r}.")


def _as_hold(name: str, value: Value | EllipsisType) -> str:
    return f"--hold {name}={'...' if value is ... else value}"
