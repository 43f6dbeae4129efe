"""A heat map as HTML, which unlike a chart can rearrange itself on a phone."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

import numpy as np

from ..server.lazy_imports import pd
from .steps import ink_on
from .text import figure

FULL_SHADE = {"psnr": 20, "ssim": 0.8}  # the gain at which the colour is fullest


def colour_of(shade: float) -> str:
    """From -1, a deep red, to 1, a deep blue."""
    colour = 247 + min(abs(shade), 1) ** 0.7 * (
        np.array((33, 102, 172) if shade > 0 else (178, 24, 43)) - 247
    )
    return f"#{bytes(np.rint(colour).astype(np.uint8)).hex()}"


def cells_of(scores: pd.DataFrame, gains: pd.DataFrame, metric: str) -> list[list[tuple[str, str, str]]]:
    """Row by row: each cell's text, its colour and its text's colour."""

    def cell(score: float, gain: float) -> tuple[str, str, str]:
        shade = 0 if np.isnan(score) else np.clip(np.nan_to_num(gain / FULL_SHADE[metric]), -1, 1)
        text = (
            figure(metric, score) if len(scores.columns) <= 7 else f"{score:.{1 if metric == 'psnr' else 2}f}"
        )
        text = text if np.isfinite(score) else "–" if np.isnan(score) else "∞"
        return text, (fill := colour_of(shade)), ink_on(np.array(list(bytes.fromhex(fill[1:]))))

    return [list(map(cell, scores.loc[label], gains.loc[label])) for label in scores.index]


def heat_table(
    scores: pd.DataFrame, gains: pd.DataFrame, metric: str, title: str, chosen: Sequence[str] = ()
) -> str:
    """Each cell is a button. `chosen` holds the row and the column of the one that is pressed."""
    rows = []
    for label, cells in zip(scores.index, cells_of(scores, gains, metric), strict=True):
        buttons = (
            f'<td style="background:{fill};color:{ink}" title="{figure(metric, score)}">'
            f'<button tabindex="-1" aria-pressed="{str({label, name} == {*chosen}).lower()}">'
            f"{text}</button></td>"
            for (name, score), (text, fill, ink) in zip(scores.loc[label].items(), cells, strict=True)
        )
        rows.append(f'<tr><th scope="row">{escape(label)}</th>{"".join(buttons)}</tr>')
    head = "".join(f'<th scope="col"><span>{escape(name)}</span></th>' for name in scores.columns)
    count, body = len(scores.columns), "".join(rows).replace('tabindex="-1"', 'tabindex="0"', 1)
    return (
        f'<table class="heat{" crowded" * (count > 4)}" style="--columns:{count}">'
        f"<caption>{escape(title)} Blue is a gain, red a loss. Click a cell to see its picture.</caption>"
        f"<thead><tr><td></td>{head}</tr></thead><tbody>{body}</tbody></table>"
    )
