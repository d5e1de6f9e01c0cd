"""ln E of a data set: the least over all that its scale and its zero may truly be."""

import math

import numpy as np
from scipy.special import logsumexp

from homotomo.analysis.certificate.blocks import SHARES, Blocks, split
from homotomo.analysis.certificate.score import Calibration, Scoring
from homotomo.data.quadratures import Quadratures
from homotomo.data.summary import Summary
from homotomo.support.arrays import Floats
from homotomo.support.blas import one_thread

# E is the mean over these λ of Π (1 + λ(e − 1)). The lower ones suit a fit that overstates a dip.
_STAKES = np.array([0.25, 0.5, 0.75, 1.0])
_OFFSET_SIGMAS = 3.0  # an offset that the samples show this clearly is tried as the true zero
# How much more an error of the scale and of the zero moves W than the same error of a mean. They
# set the width of the vacuum record's own e-value, which any value leaves valid.
_LEVERAGE = np.array([4.0, 1.0])
_WIDEST = 4.0  # standard errors; a wider e-value costs more than it gains
_LARGEST_ERROR = 0.7  # of ln scale and of the zero that is tried; the bins then miss the state
_TRIALS = 24


@one_thread()
def evidence(source: Summary | Quadratures) -> float:
    """ln E. Samples bring the errors of their calibration. A summary's is taken as exact."""
    blocks, errors = split(source), np.zeros(2)
    if isinstance(source, Quadratures):
        errors = np.array([source.origin.scale_error, source.origin.offset_error])
    offset, error = blocks.offset()
    zeros = [0.0, offset] if abs(offset) > _OFFSET_SIGMAS * error else [0.0]
    return min(_about(blocks, zero, errors) for zero in zeros)


def _about(blocks: Blocks, zero: float, errors: Floats) -> float:
    """The vacuum record is independent of the samples, so at the true calibration the product of
    their e-values is one too. The least over all calibrations is no greater."""
    scorings = [Scoring(blocks, block, Calibration(zero=zero)) for block in range(1, len(SHARES))]
    widths = np.minimum(_LEVERAGE * errors * math.sqrt(blocks.counts.sum()), _WIDEST)

    def log_e(z: Floats) -> float:
        """With the scale and the zero off by z standard errors."""
        calibration = Calibration(math.exp(z[0] * errors[0]), zero + float(z[1] * errors[1]))
        products = sum(scoring.log_products(calibration, _STAKES) for scoring in scorings)
        own = float(logsumexp(products, b=1 / _STAKES.size))
        return own + _of_vacuum(z, errors[0], widths)

    found = log_e(np.zeros(2))
    if found > 0 and errors.any():
        from scipy.optimize import minimize  # slow to import, and seldom needed

        limits = np.divide(_LARGEST_ERROR, errors, out=np.zeros(2), where=errors > 0)
        options = {"maxfev": _TRIALS, "final_tr_radius": 0.1, "f_target": 0}
        options["initial_tr_radius"] = max(1, math.sqrt(found) / 3)
        bounds = np.column_stack([-limits, limits])
        found = min(
            found, minimize(log_e, [0, 0], method="COBYQA", bounds=bounds, options=options).fun
        )
    return float(found)


def _of_vacuum(z: Floats, scale_error: float, widths: Floats) -> float:
    """ln of the vacuum record's e-value against those errors: a normal mixture of those widths."""
    halved_squares = z**2 / 2
    if scale_error:  # a variance has a χ² law, whose longer tail is taken on both sides
        log_ratio = -2 * abs(z[0]) * scale_error
        halved_squares[0] = (math.expm1(log_ratio) - log_ratio) / (4 * scale_error**2)
    return float(np.sum(halved_squares * widths**2 / (1 + widths**2) - np.log1p(widths**2) / 2))
