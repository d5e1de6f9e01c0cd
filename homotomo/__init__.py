"""Wigner functions from homodyne samples, with honest error bars.

Throughout, ħ = 1, the vacuum has variance 1/2, ∫W dq dp = 1, and x_θ = q cos θ + p sin θ.
"""

from homotomo import states, studies
from homotomo.analysis.assessment import assess
from homotomo.data.quadratures import Quadratures
from homotomo.data.readers import load
from homotomo.export.saved import open_analysis
from homotomo.export.saving import save
from homotomo.reconstruct import backprojection, maxlik, series
from homotomo.validation import InputError, ResultWarning

__all__ = [
    "InputError",
    "Quadratures",
    "ResultWarning",
    "assess",
    "backprojection",
    "load",
    "maxlik",
    "open_analysis",
    "save",
    "series",
    "states",
    "studies",
]
