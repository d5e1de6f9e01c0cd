"""The figures of Benichi and Furusawa (2011), computed afresh. Matplotlib loads only to draw."""

from homotomo.paper.catalogue import FIGURES, PaperFigure
from homotomo.paper.presets import Preset
from homotomo.paper.sheet import Sheet
from homotomo.paper.writing import draw_all

__all__ = ["FIGURES", "PaperFigure", "Preset", "Sheet", "draw_all"]
