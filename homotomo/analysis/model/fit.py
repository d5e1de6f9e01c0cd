"""From samples and a kind of state to a `ModelFit`."""

import math
from collections.abc import Mapping

from homotomo.analysis.model import findings
from homotomo.analysis.model.cells import counted
from homotomo.analysis.model.errors import errors, on_plateau, redundant
from homotomo.analysis.model.goodness import goodness
from homotomo.analysis.model.likelihood import ModelLikelihood, Values
from homotomo.analysis.model.result import ModelFit
from homotomo.analysis.model.search import RIVAL, Peak, free_parameters, peaks, rotation_period
from homotomo.data.checks import glaring_faults, require_calibrated
from homotomo.data.quadratures import Quadratures
from homotomo.states import NAMED, State
from homotomo.states.matrix import DensityMatrix
from homotomo.states.parameters import is_angle
from homotomo.support.blas import one_thread
from homotomo.support.doubts import worst_first
from homotomo.support.validation import InputError

# Holding a parameter that is truly redundant costs no likelihood, up to the search's tolerance.
_SAME_HEIGHT = RIVAL / 10


def checked_model(model: object, held: Mapping[str, object]) -> tuple[type[State], Values]:
    """The kind of state that `model` names, and the `held` values as that state has them."""
    kind = NAMED.get(model) if isinstance(model, str) else model
    if not (isinstance(kind, type) and issubclass(kind, State)) or (
        kind is DensityMatrix or not hasattr(kind, "title")
    ):
        raise InputError(
            f"The model must be a state's class or one of {', '.join(NAMED)}, not {model!r}."
        )
    arguments: Values = dict(held)
    state = kind(**arguments)
    names = set(held) if set(held) <= set(kind.parameter_names()) else {*held, "real", "imag"}
    return kind, {name: getattr(state, name) for name in kind.parameter_names() if name in names}


@one_thread()
def fit_model(data: Quadratures, model: object, held: Mapping[str, object]) -> ModelFit:
    """Fit all parameters of `model` but the `held` ones. Doubts stay in the result's `warnings`."""
    kind, stated = checked_model(model, held)
    if not isinstance(data, Quadratures):
        raise InputError(f"The samples come first, as Quadratures, not {type(data).__name__}.")
    require_calibrated(data)
    likelihood = ModelLikelihood(kind, counted(data), data.origin)
    fixed = {name: value**2 if name == "phase_noise" else value for name, value in stated.items()}
    found, mimicked = _without_redundancy(likelihood, fixed)
    best = _wrapped(likelihood, found[0].values, stated)
    fixed |= dict.fromkeys(mimicked, 0.0)
    free = free_parameters(likelihood, fixed)
    spread = errors(likelihood, best, free)
    spread.standard.update(dict.fromkeys(on_plateau(likelihood, best, fixed, spread), math.inf))
    test = goodness(likelihood, best, len(free))

    report = findings.Findings(likelihood, best, stated, spread.standard)
    report.note_redundant(mimicked)
    report.note_rivals(found)
    report.note_roundness(found[0].height)
    report.note_open()
    report.note_bounds()
    known = {name: k for k, name in enumerate(free) if report.has_error(name)}
    correlations = {
        a: {b: float(spread.correlations[j, k]) for b, k in known.items()} for a, j in known.items()
    }
    report.note_correlations(correlations)
    used = round(likelihood.cells.counts.sum())
    doubts = (
        *glaring_faults(data),
        *findings.inherited(data.origin),
        *findings.misfit(test),
        *findings.outliers(len(data) - used),
        *report.doubts,
    )
    state = kind(**{name: each.value for name, each in report.parameters.items()})
    return ModelFit(state, report.parameters, correlations, *test, used, worst_first(doubts))


def _without_redundancy(
    likelihood: ModelLikelihood, fixed: Values
) -> tuple[list[Peak], dict[str, list[str]]]:
    """The peaks with each redundant parameter at zero, and for each what mimics it."""
    found = peaks(likelihood, fixed)
    best = found[0]
    mimicked = redundant(likelihood, best.values, free_parameters(likelihood, fixed))
    zeros = {name: 0.0 for name in mimicked if likelihood.range_of(name).low <= 0}
    if not zeros:
        return found, {}
    if likelihood.at(best.values | zeros) > best.height - _SAME_HEIGHT and not any(
        mimicked.values()
    ):
        again = [Peak(best.height, best.values | zeros), *found[1:]]
    else:
        again = peaks(likelihood, fixed | zeros)
    if again[0].height < best.height - _SAME_HEIGHT:
        return found, {}
    return again, {name: mimicked[name] for name in zeros}


def _wrapped(likelihood: ModelLikelihood, values: Values, stated: Values) -> Values:
    """With each fitted angle as near zero as the state's symmetry allows."""
    kind, wrapped = likelihood.kind, dict(values)
    for name in kind.parameter_names():
        if is_angle(kind.param[name]) and name not in stated:
            period = rotation_period(likelihood, values) if name == "rotation" else 2 * math.pi
            wrapped[name] = math.remainder(values[name], period)
    return wrapped
