"""What happens to a noisy picture before it reaches us: resizing, compression, margins and captions."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from PIL import Image

from denoise_core.support import through_jpeg

from ..scenes import Array
from .draws import as_bytes, false_colours, ink_and_paper, smooth_field
from .lettering import Lettering

_AFTER_RESIZING = {"white": "smoothed"} | dict.fromkeys(
    ("salt_pepper", "random_impulse", "mixed"), "resized_impulses"
)
_AFTER_JPEG = _AFTER_RESIZING | {"salt_pepper": "jpeg_impulses"}


@dataclass(frozen=True)
class Example:
    noisy: Array  # (H, W, 3) of uint8
    clean: Array  # (H, W, 3) of uint8
    kind: str  # one of NOISE_CLASSES
    exact: Array  # (H, W, 1) of bool: the pixels that noise has not touched
    covered: Array  # (H, W, 1) of bool: the area of margins and other parts without noise


def example(noisy: Array, clean: Array, kind: str, exact: Array | None = None) -> Example:
    nowhere = np.zeros((*clean.shape[:2], 1), bool)
    exact = nowhere | (kind == "clean") if exact is None else exact
    return Example(as_bytes(noisy), as_bytes(clean), kind, exact, nowhere)


def resized(old: Example, side: int, method: Image.Resampling) -> Example:
    noisy, clean = (
        np.asarray(Image.fromarray(each).resize((side, side), method)) for each in (old.noisy, old.clean)
    )
    exact = (noisy == clean).all(axis=2, keepdims=True) & old.exact.any()
    return example(noisy, clean, _AFTER_RESIZING.get(old.kind, old.kind), exact)


def compressed(old: Example, rng: Generator, lowest_quality: int = 55) -> Example:
    quality, subsampling = (
        int(99 - (99 - lowest_quality) * rng.random() ** 1.4),
        int(rng.choice([0, 1, 2, 2])),
    )
    noisy = through_jpeg(old.noisy, quality, subsampling)
    if old.kind == "clean":  # compression alone is not noise
        return replace(old, noisy=noisy, clean=noisy)
    # The network is not asked for colour detail that the file never held.
    clean = through_jpeg(old.clean, 100, subsampling) if subsampling else old.clean
    return Example(
        noisy,
        clean,
        _AFTER_JPEG.get(old.kind, old.kind),
        old.covered & (noisy == clean).all(2)[..., None],
        old.covered,
    )


def colour_mapped(old: Example, rng: Generator) -> Example:
    """A grey picture in false colours, as a plotting library shows it."""
    table = false_colours(rng)
    kind = _AFTER_RESIZING.get(old.kind, old.kind)
    return example(table[old.noisy[..., 1]], table[old.clean[..., 1]], kind, old.exact)


def _painted(old: Example, paint: Array, coverage: Array) -> Example:
    noisy, clean = (as_bytes(each + (paint - each) * coverage) for each in (old.noisy, old.clean))
    return Example(noisy, clean, old.kind, old.exact | (coverage == 1), old.covered | (coverage == 1))


def with_caption(old: Example, lettering: Lettering, rng: Generator) -> Example:
    """A line or two of text that has no noise, such as a timestamp."""
    colours = [(255, 255, 255)] * 4 + [(0, 0, 0)] * 2 + [(255, 255, 0), rng.integers(256, size=3)]
    paint = np.array(colours[rng.integers(len(colours))], np.float32)
    if (old.noisy[..., 0] == old.noisy[..., 2]).all() and rng.random() < 0.7:
        paint[:] = paint[1]
    return _painted(old, paint, lettering.coverage(rng, len(old.noisy), 0.15))


def with_margin(old: Example, lettering: Lettering, other_scene: Array, rng: Generator) -> Example:
    """Part of the crop has no noise: a bar, a figure's margin with labels, or another picture."""
    side = len(old.noisy)
    rows, cols = np.indices((side, side, 1))[:2]
    starts = rng.integers(3, int(side * 0.55), size=2) * rng.permutation([1, rng.random() < 0.5])
    distance = np.minimum(
        *(np.where(start, at - start, side) for at, start in zip((rows, cols), starts, strict=True))
    )
    outside = distance < 0
    ink, paper = ink_and_paper(rng)
    marks, choice = np.zeros((side, side, 1), np.float32), rng.random()
    if choice < 0.15:  # a cut-out of any shape
        outside = smooth_field(rng, side, 20) > rng.uniform(0, 0.8)
    elif choice < 0.65:
        text = lettering.coverage if rng.random() < 0.8 else lettering.subpixel_coverage
        marks = text(rng, side, rng.uniform(0.1, 1)) * (distance < -rng.integers(1, 9))
        if rng.random() < 0.6:  # axes with ticks
            ticks = ((rows + cols) % rng.integers(20, 70) == 0) & (distance >= -1)
            on_tick = ticks.any(axis=0, where=outside)[None] | ticks.any(axis=1, where=outside)[:, None]
            marks = np.maximum(marks, (distance == -1) | (on_tick & (distance >= -5)))
    paint = other_scene.astype(np.float32) if choice > 0.9 else paper + (ink - paper) * marks
    flips = tuple(np.flatnonzero(rng.random(2) < 0.5).tolist())
    return _painted(old, np.flip(paint, flips), np.flip(outside, flips).astype(np.float32))
