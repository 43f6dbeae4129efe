"""A table as a file: exact as CSV, or for the report, in parts that fit the width of A4."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import denoise_files

from ..blocks import Download
from ..server.lazy_imports import pd

_WIDEST = 36  # characters; a column of longer cells is wrapped, but gets at least so many
_PAGE = 95  # characters across a page


def csv_file(label: str, name: str, data: pd.DataFrame) -> Download:
    return Download(label, f"{name}.csv", partial(denoise_files.to_csv, data))


def stored_table(
    table: pd.DataFrame, exact: pd.DataFrame, bold: Sequence[tuple[int, int]] = ()
) -> dict[str, Any]:
    """As plain data. A wide table is cut into parts, which repeat the columns that name the rows."""
    texts = table.astype(str).replace("undefined", "–")
    names = [str(name) for name in texts.columns]
    longest = [max(map(len, texts.iloc[:, index]), default=0) for index in range(len(names))]
    widths = [
        2 + max(min(length, _WIDEST), *map(len, name.split() or [""]))
        for name, length in zip(names, longest, strict=True)
    ]
    keys = list(range(2 if names[0] == "Rank" else 1))
    parts = [keys.copy()]
    for index in range(len(keys), len(names)):
        if sum(widths[each] for each in (*parts[-1], index)) > _PAGE and parts[-1] != keys:
            parts.append(keys.copy())
        parts[-1].append(index)
    rows, csv = texts.to_numpy().tolist(), denoise_files.to_csv(exact).decode("utf-8-sig")
    stored = {"type": "Table", "header": names, "rows": rows, "parts": parts, "csv": csv}
    return stored | {"bold": list(map(list, bold))} if bold else stored
