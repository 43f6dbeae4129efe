"""Computing a grid's scores, with drafts as they arrive."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import denoise_core as dc

from ..blocks import Block, Section, Text, Work
from ..server.lazy_imports import pd
from .comparison import ScoreGrid


def scoring(grid: ScoreGrid, show: Callable[[pd.DataFrame], Block] | None = None) -> Work[pd.DataFrame]:
    rows: list[dict[str, Any]] = []
    methods = len({cell.label for cell in grid.cells})

    def score(progress: dc.Progress | None) -> pd.DataFrame:
        for row in grid.rows(progress) if progress else grid.rows():
            rows.append(row)
        return pd.DataFrame(rows)

    def so_far() -> pd.DataFrame | None:
        """Only the noisy pictures that every method has had, so that a draft is fair to all."""
        whole = len(rows) // methods * methods
        return pd.DataFrame(rows[:whole]) if whole else None

    return Work(grid.name, grid.key, grid.seconds_left(), score, show, so_far)


def failures(rows: pd.DataFrame) -> Section:
    """A plugin's filter that fails has no scores, and the others continue."""
    return [Text(error, "error") for error in rows["error"].dropna().unique()[:3]] if "error" in rows else []
