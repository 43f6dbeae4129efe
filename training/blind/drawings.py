"""Generated graphics, which have fine detail and no noise: codes, charts, patterns and dithers."""

import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw

from ..scenes import Array
from .draws import false_colours, ink_and_paper, log_uniform, resampling, smooth_field, to_grey


def printed(coverage: Array, rng: Generator) -> Array:
    ink, paper = ink_and_paper(rng)
    return paper + (ink - paper) * coverage


def code(rng: Generator, side: int) -> Array:
    """The coverage of a 2D code, a bar code or a chessboard. Its modules need not be whole pixels."""
    if rng.random() < 0.6:
        drawn, shown = int(rng.choice([1, 2, 4, 4, 8])), log_uniform(rng, 1.3, rng.choice([2.5, 2.5, 6]))
        modules = _modules(rng, int(side * drawn / shown), drawn)
        return np.array(Image.fromarray(modules).resize((side, side), resampling(rng))).clip(0, 1)[..., None]
    return _modules(rng, side, rng.choice([1, 2, 2, 3, 3, 4, 5, 6, 8]))[..., None]


def _modules(rng: Generator, side: int, module: int) -> Array:
    rows, cols = (np.arange(side) + rng.integers(8, size=(2, 1))) // module
    bits, choice = rng.random((rows[-1] + 1, cols[-1] + 1)) < rng.uniform(0.4, 0.6), rng.random()
    if choice > 0.9:
        bits = np.indices(bits.shape).sum(axis=0) % 2
    return bits[rows * (not 0.75 < choice <= 0.9)][:, cols].astype(np.float32)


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


def scatter_plot(rng: Generator, side: int) -> Array:
    """Tiny points in one or two colours. Black points are left out, since they are the same as pepper."""
    paper = np.float32(255 if rng.random() < 0.7 else rng.integers(256))
    scene = np.full((side, side, 3), paper)
    for _ in range(rng.integers(1, 3)):
        density = log_uniform(rng, 0.002, 0.1) * np.exp(rng.uniform(0, 2) * smooth_field(rng, side, 15))
        points = rng.random((side, side, 1)) < density
        if rng.random() < 0.4:
            points |= np.roll(points, 1, axis=0)
            points |= np.roll(points, 1, axis=1)
        scene = np.where(points, rng.uniform(20, 235, 3).astype(np.float32), scene)
    return scene


def heat_map(rng: Generator, side: int) -> Array:
    """A table of random values, each shown as a block of one colour."""
    is_uniform = rng.random() < 0.5
    smallest = 3.5 if is_uniform else 6  # smaller blocks of Gaussian values are enlarged noise
    height = log_uniform(rng, smallest, 24)
    width = height if rng.random() < 0.6 else log_uniform(rng, smallest, 24)
    rows, cols = ((np.arange(side) + rng.uniform(0, 24, (2, 1))) // [[height], [width]]).astype(int)
    shape, choice = (rows[-1] + 1, cols[-1] + 1), rng.random()
    values = rng.uniform(0, 255, shape) if is_uniform else rng.normal(128, 40, shape).clip(0, 255)
    if choice < 0.25:
        blocks = rng.uniform(0, 255, (*shape, 3))
    else:
        blocks = values[..., None] if choice < 0.45 else false_colours(rng)[values.astype(int)]
    scene = blocks[rows][:, cols].astype(np.float32)
    if min(height, width) > 6 and rng.random() < 0.3:  # lines between the blocks
        scene[np.diff(rows, prepend=0) > 0] = scene[:, np.diff(cols, prepend=0) > 0] = rng.choice([0, 255])
    return scene


def pattern(rng: Generator, side: int) -> Array:
    """The coverage of a test chart or a fill: gratings, rings, hatching or a small repeated tile."""
    if rng.random() < 0.4:
        tile = rng.random(rng.integers(2, 13, size=2)) < log_uniform(rng, 0.05, 0.5)
        return np.tile(tile, (side, side))[:side, :side, None].astype(np.float32)
    y, x = np.indices((side, side, 1))[:2] - rng.uniform(-1, 2, (2, 1, 1, 1)) * side
    angle = rng.uniform(0, np.pi) if rng.random() < 0.6 else rng.integers(4) * np.pi / 4
    along = np.cos(angle) * x + np.sin(angle) * y if rng.random() < 0.6 else (x**2 + y**2) / (4 * side)
    wave = np.sin(2 * np.pi * along / log_uniform(rng, 2.2, 20))
    return (0.5 + 0.5 * wave * rng.choice([1, 1, 3, 100])).clip(0, 1).astype(np.float32)


def dither(photo: Array, rng: Generator) -> Array:
    """A photo in black and white or in few colours, by error diffusion or by an ordered pattern."""
    picture, choice = Image.fromarray(photo), rng.random()
    if choice < 0.3:
        return np.asarray(picture.convert("1").convert("L"), np.float32)[..., None]
    if choice < 0.7:
        return np.asarray(picture.quantize(palette=_palette(picture, rng)).convert("RGB"), np.float32)
    values = to_grey(photo.astype(np.float32)) if rng.random() < 0.6 else photo
    step, thresholds = 255 / rng.choice([1, 1, 1, 2, 3, 5]), bayer_thresholds(int(rng.choice([2, 4, 8])))
    rows, cols = np.indices(photo.shape[:2]) % len(thresholds)
    return (np.floor(values / step + thresholds[rows, cols, None]) * step).astype(np.float32)


def bayer_thresholds(side: int) -> Array:
    """A square of evenly spread thresholds between 0 and 1. Its side is a power of two."""
    order = np.zeros((1, 1), np.float32)
    while len(order) < side:
        order = np.block([[4 * order, 4 * order + 2], [4 * order + 3, 4 * order + 1]])
    return (order + 0.5) / order.size


def _palette(picture: Image.Image, rng: Generator) -> Image.Image:
    """The picture's own main colours, or evenly spaced colours or greys."""
    choice = rng.random()
    if choice < 0.4:
        return picture.quantize(int(rng.choice([4, 8, 16])))
    steps = np.linspace(0, 255, rng.choice([2, 3, 4, 6, 6]))
    colours = steps.repeat(3) if choice < 0.55 else np.stack(np.meshgrid(steps, steps, steps), axis=3)
    palette = Image.new("P", (1, 1))
    palette.putpalette(colours.astype(np.uint8).tobytes())
    return palette
