"""A heat map as HTML, which unlike a chart can rearrange itself on a phone."""

from __future__ import annotations

from html import escape

import numpy as np

from ..server.lazy_imports import pd
from .text import figure

FULL_SHADE = {"psnr": 20, "ssim": 0.8}  # the gain at which the colour is fullest


def heat_table(scores: pd.DataFrame, gains: pd.DataFrame, metric: str, caption: str) -> str:
    shades = gains / FULL_SHADE[metric]

    def cell(score: float, shade: float) -> str:
        if np.isnan(score):
            return "<td>–</td>"
        text = "∞" if np.isinf(score) else f"{score:.{1 if metric == 'psnr' else 2}f}"
        text = figure(metric, score) if len(scores.columns) <= 7 and np.isfinite(score) else text
        depth = min(abs(np.nan_to_num(shade)), 1)
        colour = np.rint(247 + depth**0.7 * (np.array((33, 102, 172) if shade > 0 else (178, 24, 43)) - 247))
        style = (
            f"background:#{bytes(colour.astype(np.uint8)).hex()};color:#{'fff' if depth > 0.72 else '000'}"
        )
        return f'<td style="{style}" title="{figure(metric, score)}">{text}</td>'

    head = "".join(f'<th scope="col"><span>{escape(name)}</span></th>' for name in scores.columns)
    cells = {label: "".join(map(cell, scores.loc[label], shades.loc[label])) for label in scores.index}
    body = "".join(f'<tr><th scope="row">{escape(label)}</th>{row}</tr>' for label, row in cells.items())
    count = len(scores.columns)
    return (
        f'<table class="heat{" crowded" * (count > 4)}" style="--columns:{count}">'
        f"<caption>{escape(caption)}</caption>"
        f"<thead><tr><td></td>{head}</tr></thead><tbody>{body}</tbody></table>"
    )
