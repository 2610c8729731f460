"""How unsure a fit is of each cell. Cells are given as links, their rows in the stacked factors."""

from .base import Moments, Uncertainty, read_uncertainty
from .draws import DrawnUncertainty
from .mixture import MixedUncertainty
from .process import ProcessUncertainty
from .rows import RowUncertainty

__all__ = [
    "DrawnUncertainty",
    "MixedUncertainty",
    "Moments",
    "ProcessUncertainty",
    "RowUncertainty",
    "Uncertainty",
    "read_uncertainty",
]
