"""Saving a figure of twelve 512×512 pictures: with the library, and from the click to the file in Chromium.

The peer is Pillow, which writes the same twelve pictures side by side as one PNG, with no text.
"""

import io
import statistics
from collections.abc import Callable
from functools import partial

import numpy as np
from PIL import Image
from playwright.sync_api import Page

import denoise_core as dc
from denoise_core.support import timed

from .harness import chromium, serve, settle
from .latency import new_page
from .tables import print_table

_FORMATS, _SIZES = ("png", "pdf", "svg"), range(3, 23, 2)


def _seconds(action: Callable[[], object]) -> float:
    return statistics.median(timed(action)[1] for _ in range(5))


def _save(page: Page, format: str) -> None:
    page.get_by_role("button", name="Save figure").click()
    with page.expect_download() as saving:
        page.get_by_role("button", name=format.upper(), exact=True).click()
    saving.value.path()


def _rows(page: Page, url: str, sample: str) -> list[list[str]]:
    noisy = dc.noises.gaussian(clean := dc.sample(sample))
    results = {f"Mean {size}": dc.filters.arithmetic_mean(noisy, size) for size in _SIZES}
    pictures = {"Clean": clean, "Noisy": noisy} | results
    peer = _seconds(lambda: Image.fromarray(np.hstack(list(pictures.values()))).save(io.BytesIO(), "PNG"))
    filters = ";".join(f"arithmetic_mean:size={size}" for size in _SIZES)
    page.goto(f"{url}/Compare?picture={sample}&view.tab=Pictures&compare.filters={filters}")
    settle(page)

    def encode(format: str) -> bytes:
        return dc.figure(pictures, clean).encode(format)

    rows = []
    for way, save in (("dc.figure, with the scores", encode), ("Save figure", partial(_save, page))):
        times = [_seconds(partial(save, format)) for format in _FORMATS]
        rows.append([f"{way}: {sample}", *(f"{each:.2f} ({each / peer:.1f}×)" for each in times)])
    return rows


if __name__ == "__main__":
    with serve() as server, chromium() as browser:
        found = [
            row for name in ("camera", "astronaut") for row in _rows(new_page(browser), server.url, name)
        ]
    print_table("Seconds for a figure of twelve (× Pillow)", ["way", *_FORMATS], found)
