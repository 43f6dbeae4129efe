"""Computing a grid's scores, for the screen as they arrive or for the report."""

from __future__ import annotations

import time
from collections.abc import Callable

import streamlit as st

import denoise_core as dc

from ..components import waiting
from ..components.sheet import Sheet
from ..rendering.text import plain
from ..server.lazy_imports import pd
from .comparison import Grid

_REDRAW_EVERY = 1.5  # seconds; drawing charts costs as much as scoring several filters


def scores_of(
    sheet: Sheet, grid: Grid, draft: Callable[[pd.DataFrame], object] | None = None
) -> pd.DataFrame | None:
    """All the grid's rows, or None until the user agrees to a long wait. `draft` is given the rows so far."""

    def score(progress: dc.Progress) -> pd.DataFrame:
        rows, drawn = [], time.monotonic() - _REDRAW_EVERY / 2
        for cell, row in zip(grid.cells, grid.rows(progress), strict=True):
            rows.append(row)
            is_due = cell.choice == grid.cells[-1].choice and time.monotonic() - drawn > _REDRAW_EVERY
            if draft and sheet.on_screen and is_due and grid.seconds_left() > 0.5:
                draft(pd.DataFrame(rows))
                drawn = time.monotonic()
        return pd.DataFrame(rows)

    rows = waiting.long_work(sheet, grid.name, grid.key, grid.seconds_left(), score)
    return None if rows is None else _telling_failures(sheet, rows)


def _telling_failures(sheet: Sheet, rows: pd.DataFrame) -> pd.DataFrame:
    """A plugin's filter that fails has no scores, and the others continue."""
    for error in rows["error"].dropna().unique()[:3] if "error" in rows else ():
        sheet.report.text(error)
        if sheet.on_screen:
            st.error(plain(error))
    return rows
