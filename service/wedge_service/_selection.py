"""These names live in `wedge_formats`."""

from wedge_formats import Selection, select_cells

__all__ = ["Selection", "select_cells"]
