"""PDFs with TrueType fonts, which journals ask for in place of matplotlib's usual Type 3.

Matplotlib takes the font type from its global settings alone, and to change those even briefly
would change the figures of other threads. So its PDF backend is loaded a second time, privately,
and that copy is shown settings of its own.
"""

import functools
import sys
from collections import ChainMap
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import module_from_spec
from typing import Any

import matplotlib as mpl
from matplotlib.backends import backend_pdf

# Within matplotlib's package, for the backend's relative imports.
_NAME = "matplotlib.backends._homotomo_pdf"
# The backend reads PostScript's setting too, for the size of a font's subsets.
_TRUETYPE = {"pdf.fonttype": 42, "ps.fonttype": 42}


class _Matplotlib:
    """Matplotlib as the private backend sees it."""

    def __init__(self) -> None:
        self.rcParams = ChainMap[Any, Any](_TRUETYPE, mpl.rcParams)

    def __getattr__(self, name: str) -> Any:
        return getattr(mpl, name)


@functools.cache
def pdf_canvas() -> Any:
    """The class of a canvas whose `print_figure` writes such a PDF."""
    loader = SourceFileLoader(_NAME, backend_pdf.__file__)
    backend = sys.modules[_NAME] = module_from_spec(ModuleSpec(_NAME, loader))
    loader.exec_module(backend)
    vars(backend)["mpl"] = _Matplotlib()
    return backend.FigureCanvasPdf
