"""Wigner functions from homodyne samples, with honest error bars."""

from homotomo.data.quadratures import Quadratures

__all__ = ["Quadratures"]
