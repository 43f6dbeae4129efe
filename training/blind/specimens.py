"""Generated scenes from science, which a folder of photos lacks: stars, cells and tissue."""

import numpy as np
from numpy.random import Generator

from ..scenes import Array
from .draws import blurred, log_uniform, smooth_field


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
