"""Figures for reports and papers. Each is drawn once, as SVG, and converted to PNG or PDF from that."""

from .canvas import COLUMN, FONTS, FORMATS, LINE, PAGE, QUIET, Canvas, ColourKey, converted
from .grid import Figure, Mark, Panel, Place, Row, columns_for
from .lettering import width_of
from .of_pictures import figure, for_display, scores_text

__all__ = [
    "COLUMN",
    "FONTS",
    "FORMATS",
    "LINE",
    "PAGE",
    "QUIET",
    "Canvas",
    "ColourKey",
    "Figure",
    "Mark",
    "Panel",
    "Place",
    "Row",
    "columns_for",
    "converted",
    "figure",
    "for_display",
    "scores_text",
    "width_of",
]
