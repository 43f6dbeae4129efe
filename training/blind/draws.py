"""Random draws and small steps on one picture: float32 (H, W, channels) in 8-bit grey levels."""

import numpy as np
from numpy.random import Generator
from PIL import Image
from scipy import ndimage

from ..scenes import Array


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def normal(rng: Generator, shape: tuple[int, ...]) -> Array:
    return rng.standard_normal(shape, np.float32)


def blurred(picture: Array, down: float, across: float | None = None) -> Array:
    return ndimage.gaussian_filter(picture, (down, down if across is None else across, 0), truncate=3)


def unit(field: Array) -> Array:
    """The field, scaled to a root mean square of 1."""
    return field / (np.sqrt(np.mean(field**2)) + 1e-9)


def smooth_field(rng: Generator, side: int, width: float) -> Array:
    """(side, side, 1) of random hills and valleys, about `width` pixels wide."""
    frequency = np.hypot(np.fft.fftfreq(side)[:, None], np.fft.rfftfreq(side))
    spectrum = np.fft.rfft2(normal(rng, (side, side))) * np.exp(-2 * (np.pi * width * frequency) ** 2)
    return unit(np.fft.irfft2(spectrum, (side, side))).astype(np.float32)[..., None]


def resampling(rng: Generator) -> Image.Resampling:
    return Image.Resampling[rng.choice(["NEAREST", "BILINEAR", "BICUBIC", "LANCZOS", "HAMMING"])]


def false_colours(rng: Generator) -> Array:
    """(256, 3): a colour for each grey level, as in a plotting library's colour map."""
    stops = np.sort(rng.uniform(0, 255, (5, 1)), axis=0) * 0.6 + rng.uniform(0, 100, (5, 3))
    return np.stack([np.interp(np.arange(256), np.linspace(0, 255, 5), each) for each in stops.T], axis=1)


def as_bytes(picture: Array) -> Array:
    """Rounded, clipped and with three channels, as a file would hold it."""
    rounded = np.rint(picture).clip(0, 255).astype(np.uint8)
    return rounded if rounded.shape[2] == 3 else rounded.repeat(3, axis=2)


def to_grey(picture: Array) -> Array:
    return (
        picture
        if picture.shape[2] == 1
        else (picture * np.array([0.299, 0.587, 0.114], np.float32)).sum(2)[..., None]
    )


def ink_and_paper(rng: Generator) -> tuple[Array, Array]:
    """Two colours that can be told apart. They are often black and white."""
    dark, light = np.zeros(3), np.full(3, 255.0)
    if rng.random() < 0.5:
        dark = rng.uniform(0, 100, 3 if rng.random() < 0.4 else 1) + dark
    if rng.random() < 0.4:
        light = light - rng.uniform(0, 110, 3 if rng.random() < 0.5 else 1)
    dark, light = np.rint(dark).astype(np.float32), np.rint(light).astype(np.float32)
    return (dark, light) if rng.random() < 0.65 else (light, dark)
