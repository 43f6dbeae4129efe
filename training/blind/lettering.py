"""Generated text in many fonts: prose, figures, punctuation and rows of dots."""

import string
from pathlib import Path

import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from ..scenes import Array
from .draws import log_uniform

Font = ImageFont.ImageFont | ImageFont.FreeTypeFont

_PAGE_SIDE, _PAGES = 288, 900
_ALPHABETS = (
    string.ascii_lowercase + "aeiounrst",
    string.ascii_lowercase + "iiijäöé.,.,",
    string.ascii_letters,
    string.digits + ":-./",
    string.printable[:94],
)
_REPEATED = ("....", ". . ", ".  ", "·", "· ", ":", ",", "' ", "-", "- ", "_", "=", "*", "#", "|", ".:")
_SUBPIXEL_FILTERS = ((1, 2, 3, 2, 1), (1, 1, 1), (8, 77, 86, 77, 8), (1,))


class Lettering:
    """Pages of random words. They are drawn once, since drawing text is slow."""

    def __init__(self, font_folder: Path, rng: Generator) -> None:
        fonts = sorted(font_folder.rglob("*.ttf"))
        self._pages = [_page(fonts, rng) for _ in range(_PAGES)]

    def coverage(self, rng: Generator, side: int, share_of_lines: float = 1) -> Array:
        """(side, side, 1) from 0 to 1: how much of each pixel the ink covers."""
        return self._thirds(rng, side, share_of_lines).reshape(side, side, 3).mean(axis=2, keepdims=True)

    def subpixel_coverage(self, rng: Generator, side: int, share_of_lines: float = 1) -> Array:
        """(side, side, 3): the same for the red, green and blue thirds of a pixel, as screens draw text."""
        weights = np.array(_SUBPIXEL_FILTERS[rng.integers(len(_SUBPIXEL_FILTERS))])
        thirds = ndimage.convolve1d(self._thirds(rng, side, share_of_lines), weights / weights.sum())
        return thirds.reshape(side, side, 3)

    def _thirds(self, rng: Generator, side: int, share_of_lines: float) -> Array:
        page, pitch = self._pages[rng.integers(_PAGES)]
        top, left = rng.integers(_PAGE_SIDE - side + 1, size=2)
        lines = np.arange(top, top + side) // pitch
        shown = rng.random(lines[-1] + 1) < share_of_lines
        shown[rng.choice(lines)] = True
        ink = page[top : top + side, 3 * left : 3 * (left + side)] * shown[lines][:, None] / np.float32(255)
        if rng.random() < 0.1:
            return np.rot90(ink.reshape(side, side, 3).mean(axis=2)).repeat(3, axis=1)
        return ink


def _page(fonts: list[Path], rng: Generator) -> tuple[Array, int]:
    """A page with three columns for each pixel, and the distance between its lines."""
    size, choice = int(log_uniform(rng, 8, 40 if rng.random() < 0.6 else 17)), rng.random()
    zoom = 3 if choice > 0.8 else 1  # text that is drawn larger and then shrunk does not snap to pixels
    font: Font
    if choice < 0.08:
        font, size = ImageFont.load_default_imagefont(), 10
    elif choice < 0.2 or not fonts:
        font = ImageFont.load_default(size * zoom)
    else:
        font = ImageFont.truetype(fonts[rng.integers(len(fonts))], size * zoom)
    page = Image.new("L", (_PAGE_SIDE * zoom, _PAGE_SIDE * zoom))
    draw = ImageDraw.Draw(page)
    draw.fontmode = "1" if rng.random() < 0.2 else "L"  # without or with anti-aliasing
    pitch, letters = int(size * rng.uniform(1.05, 1.9)), list(_ALPHABETS[rng.integers(len(_ALPHABETS))])
    repeated = str(rng.choice(_REPEATED[:3] if rng.random() < 0.6 else _REPEATED))
    share_repeated, stroke = rng.choice([0, 0, 0, 0.1, 0.4, 0.8]), 0.5 * zoom * (rng.random() < 0.08)
    for top in range(0, _PAGE_SIDE, pitch):
        words = (
            repeated * int(rng.integers(1, 15))
            if rng.random() < share_repeated
            else "".join(rng.choice(letters, rng.integers(1, 9)))
            for _ in range(160 // size)
        )
        draw.text((0, top * zoom), " ".join(words)[: 900 // size], 255, font, stroke_width=stroke)
    return np.asarray(page.resize((3 * _PAGE_SIDE, _PAGE_SIDE), Image.Resampling.BOX)), pitch
