"""Wigner functions from homodyne samples, with honest error bars.

Throughout, ħ = 1, the vacuum has variance 1/2, ∫W dq dp = 1, and x_θ = q cos θ + p sin θ.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from homotomo import states, studies
    from homotomo.analysis.assessment import assess
    from homotomo.data.quadratures import Quadratures
    from homotomo.export.saved import open_analysis
    from homotomo.export.saving import save
    from homotomo.library.fitting import fit
    from homotomo.library.loading import load
    from homotomo.library.reconstruct import backprojection, maxlik, series
    from homotomo.support.validation import InputError, ResultWarning

__all__ = [
    "InputError",
    "Quadratures",
    "ResultWarning",
    "assess",
    "backprojection",
    "fit",
    "load",
    "maxlik",
    "open_analysis",
    "save",
    "series",
    "states",
    "studies",
]

_HOMES = {
    "InputError": "support.validation",
    "Quadratures": "data.quadratures",
    "ResultWarning": "support.validation",
    "assess": "analysis.assessment",
    "backprojection": "library.reconstruct",
    "fit": "library.fitting",
    "load": "library.loading",
    "maxlik": "library.reconstruct",
    "open_analysis": "export.saved",
    "save": "export.saving",
    "series": "library.reconstruct",
}

if not TYPE_CHECKING:  # a type checker would take any misspelt name for one of these

    def __getattr__(name):
        """Import on first use: SciPy takes a second, which `homotomo --help` need not wait for."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = importlib.import_module(f"{__name__}.{_HOMES.get(name, name)}")
        return globals().setdefault(name, getattr(module, name) if name in _HOMES else module)

    def __dir__():
        return __all__
