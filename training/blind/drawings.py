"""Generated scenes that a folder of photos lacks: text, codes, dithers, stars, cells and tissue."""

import string
from pathlib import Path

import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont

from ..scenes import Array
from .draws import blurred, ink_and_paper, log_uniform, smooth_field

_PAGE_SIDE, _PAGES = 288, 400
_ALPHABETS = (
    string.ascii_lowercase + "aeiounrst",
    string.ascii_letters,
    string.digits + ":-./",
    string.printable[:94],
)


class Lettering:
    """Pages of random words in many fonts. They are drawn once, since drawing text is slow."""

    def __init__(self, font_folder: Path, rng: Generator) -> None:
        fonts = sorted(font_folder.rglob("*.ttf"))
        self._pages = [self._page(fonts, rng) for _ in range(_PAGES)]

    @staticmethod
    def _page(fonts: list[Path], rng: Generator) -> tuple[Array, int]:
        size, choice = int(log_uniform(rng, 8, 40)), rng.random()
        font: ImageFont.ImageFont | ImageFont.FreeTypeFont
        if choice < 0.1:
            font, size = ImageFont.load_default_imagefont(), 10
        elif choice < 0.25 or not fonts:
            font = ImageFont.load_default(size)
        else:
            font = ImageFont.truetype(fonts[rng.integers(len(fonts))], size)
        page = Image.new("L", (_PAGE_SIDE, _PAGE_SIDE))
        draw = ImageDraw.Draw(page)
        draw.fontmode = "1" if rng.random() < 0.2 else "L"  # without or with anti-aliasing
        pitch, letters = int(size * rng.uniform(1.2, 1.8)), list(_ALPHABETS[rng.integers(len(_ALPHABETS))])
        for top in range(0, _PAGE_SIDE, pitch):
            words = ("".join(rng.choice(letters, rng.integers(1, 9))) for _ in range(160 // size))
            draw.text((0, top), " ".join(words), 255, font)
        return np.asarray(page), pitch

    def coverage(self, rng: Generator, side: int, share_of_lines: float = 1) -> Array:
        """(side, side, 1) from 0 to 1: how much of each pixel the ink covers."""
        page, pitch = self._pages[rng.integers(_PAGES)]
        top, left = rng.integers(_PAGE_SIDE - side + 1, size=2)
        lines = np.arange(top, top + side) // pitch
        shown = rng.random(lines[-1] + 1) < share_of_lines
        shown[rng.choice(lines)] = True
        ink = page[top : top + side, left : left + side] * shown[lines][:, None] / np.float32(255)
        return (np.rot90(ink) if rng.random() < 0.1 else ink)[..., None]


def printed(coverage: Array, rng: Generator) -> Array:
    ink, paper = ink_and_paper(rng)
    return paper + (ink - paper) * coverage


def code(rng: Generator, side: int) -> Array:
    """The coverage of a 2D code, a bar code or a chessboard."""
    module, choice = rng.choice([1, 2, 2, 3, 3, 4, 5, 6, 8]), rng.random()
    rows, cols = (np.indices((side, side)) + rng.integers(8, size=(2, 1, 1))) // module
    bits = rng.random((side + 8, side + 8)) < rng.uniform(0.4, 0.6)
    pattern = bits[rows, cols] if choice < 0.75 else bits[0, cols] if choice < 0.9 else (rows + cols) % 2
    return pattern[..., None].astype(np.float32)


def line_drawing(rng: Generator, side: int) -> Array:
    """The coverage of lines, dots and a dotted grid, as in a chart."""
    zoom = int(rng.choice([1, 3]))  # drawing larger and shrinking gives anti-aliasing
    page = Image.new("L", (side * zoom, side * zoom))
    draw = ImageDraw.Draw(page)
    for _ in range(rng.integers(1, 6)):
        points = rng.uniform(-0.2, 1.2, 2 * rng.integers(2, 7)) * side * zoom
        draw.line(points.tolist(), 255, int(rng.integers(1, 2 * zoom + 1)))
    radius = rng.uniform(1, 3) * zoom
    for x, y in rng.uniform(0, side * zoom, (rng.choice([0, 10, 60]), 2)):
        draw.ellipse((x - radius, y - radius, x + radius, y + radius), 255)
    coverage = np.asarray(page.reduce(zoom)) / np.float32(255)
    if rng.random() < 0.4:
        pitch, dash = rng.integers(8, 40), rng.integers(1, 5)
        coverage[::pitch, ::dash] = coverage[::dash, ::pitch] = rng.uniform(0.2, 1)
    return coverage[..., None]


def dither(photo: Array, rng: Generator) -> Array:
    """A photo in black and white or in a few colours, by error diffusion or by an ordered pattern."""
    picture, choice = Image.fromarray(photo), rng.random()
    if choice < 0.5:
        return np.asarray(picture.convert("1").convert("L"), np.float32)[..., None]
    if choice < 0.7:
        palette = picture.quantize(int(rng.choice([4, 8, 16])))
        return np.asarray(picture.quantize(palette=palette).convert("RGB"), np.float32)
    bayer = np.zeros((1, 1))
    for _ in range(rng.integers(1, 4)):
        bayer = np.block([[4 * bayer, 4 * bayer + 2], [4 * bayer + 3, 4 * bayer + 1]])
    rows, cols = np.indices(photo.shape[:2]) % len(bayer)
    is_white = np.asarray(picture.convert("L")) > (bayer[rows, cols] + 0.5) * 255 / bayer.size
    return is_white[..., None] * np.float32(255)


def stars(rng: Generator, side: int) -> Array:
    """Points of light of many brightnesses on a dark sky, blurred by the optics."""
    channels, width = int(rng.choice([1, 3])), log_uniform(rng, 0.35, 1.6)
    count = int(side**2 * log_uniform(rng, 0.0005, 0.015)) + 1
    faintest = log_uniform(rng, 8, 250)
    peaks = faintest * np.exp(rng.uniform(0, np.log(rng.uniform(260, 700) / faintest), count))
    centres = rng.uniform(0, side, (2, count))
    if rng.random() < 0.4:
        centres = np.floor(centres)
    down, across = np.exp(-0.5 * ((np.arange(side) - centres[..., None]) / width) ** 2)
    tints = rng.uniform(1 - rng.uniform(0, 0.4), 1, (channels, count))
    light = np.dstack([(down.T * peaks * tint) @ across for tint in tints])
    sky = rng.uniform(0, 50) * rng.uniform(0.7, 1, channels)
    clouds = np.exp(rng.uniform(-0.3, 0.4) * smooth_field(rng, side, 12)) if rng.random() < 0.5 else 1
    return (sky * clouds + light).clip(0, 255).astype(np.float32)


def cells(rng: Generator, photo: Array) -> Array:
    """Filaments, spots and discs on black, from 0 to about 1, as under a fluorescence microscope."""
    side = len(photo)
    light = np.zeros(photo.shape, np.float32)
    for _ in range(rng.integers(1, 4)):
        field, choice = smooth_field(rng, side, log_uniform(rng, 1.5, 9)), rng.random()
        if choice < 0.35:
            part = np.exp(-((field / rng.uniform(0.08, 0.4)) ** 2))
        elif choice < 0.55:
            part = (field - rng.uniform(0, 1.5)).clip(0)
        elif choice < 0.65:
            part = (smooth_field(rng, side, rng.uniform(5, 12)) > rng.uniform(0.3, 1.3)) * np.float32(1)
        else:
            part = ((photo - photo.min()) / (np.ptp(photo) + 20)) ** rng.uniform(1, 3)
        patches = (smooth_field(rng, side, log_uniform(rng, 3, 16)) + rng.uniform(-0.3, 2)).clip(0, 2) / 2
        light += part * patches * rng.uniform(0.3, 1)
    light = blurred(light, log_uniform(rng, 0.6, 2))
    return light + rng.uniform(0, 0.5) * blurred(light, 5) + log_uniform(rng, 0.003, 0.15)


def tissue(rng: Generator, photo: Array) -> Array:
    """Bent layers with a faint texture, as in a medical scan."""
    side = len(photo)
    rows, cols = np.indices((side, side, 1))[:2]
    depth = rows + rng.normal(0, 0.15) * cols + rng.uniform(0, 4) * smooth_field(rng, side, 18)
    edges = np.cumsum(np.exp(rng.uniform(1, rng.uniform(3, 5.5), 60))) - 2 * side
    layers = (rng.uniform(25, 80) + 170 * rng.random(61) ** 2.5)[np.searchsorted(edges, depth)]
    texture = (photo - photo.mean()) * rng.uniform(0, 0.3) + rng.uniform(0, 3) * smooth_field(rng, side, 2)
    return blurred((layers + texture).astype(np.float32), rng.uniform(0.7, 2.5)).clip(0, 255)
