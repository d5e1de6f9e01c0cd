"""`fit`, as users call it."""

from homotomo.analysis.model.fit import fit_model
from homotomo.analysis.model.result import ModelFit
from homotomo.data.quadratures import Quadratures
from homotomo.states import State
from homotomo.support.doubts import Severity
from homotomo.support.validation import warn


def fit(data: Quadratures, model: str | type[State], **held: complex | str) -> ModelFit:
    """Fit a state's parameters, with its rotation, loss and phase noise, by maximum likelihood.

    Args:
        data: the samples.
        model: a state's class, or its key in `states.NAMED`, such as "subtracted".
        held: parameters to hold fixed, such as `loss=0.2`. The rest need no starting values.

    Print the result for a report. A poor fit, and parameters that the data cannot tell apart, are
    issued as `ResultWarning`s. Its `warnings` also hold the doubts that are merely noted.
    """
    result = fit_model(data, model, held)
    warn(doubt for doubt in result.warnings if doubt.severity is not Severity.NOTED)
    return result
