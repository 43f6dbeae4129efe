"""Noises of many kinds. Each takes a clean picture and returns it with noise, not rounded or clipped."""

import numpy as np
from numpy.random import Generator

from ..planes import OPPONENT
from ..scenes import Array
from .draws import blurred, log_uniform, normal, smooth_field, unit


def _sigma(rng: Generator) -> float:
    return log_uniform(rng, 2.5, 60) if rng.random() < 0.5 else rng.uniform(5, 45)


def white(clean: Array, rng: Generator) -> Array:
    """Gaussian, uniform, Poisson or multiplicative noise, independent from pixel to pixel."""
    choice = rng.random()
    if choice < 0.7:
        return clean + _sigma(rng) * normal(rng, clean.shape)
    if choice < 0.74:
        return clean + _sigma(rng) * rng.uniform(-1.73, 1.73, clean.shape)
    if choice < 0.88:
        photon = 255 / log_uniform(rng, 4, 400)
        return rng.poisson(clean.clip(0) / photon) * photon
    return clean * (1 + log_uniform(rng, 0.05, 0.45) * normal(rng, clean.shape))


def correlated(clean: Array, rng: Generator) -> Array:
    """Gaussian noise that neighbours or channels share, and whose strength may vary over the picture."""
    field = normal(rng, clean.shape)
    field += rng.choice([0, 1, 3, 100]) * normal(rng, (*clean.shape[:2], 1))
    width = rng.uniform(0.35, 1.3)
    field = unit(blurred(field, width * rng.uniform(0.7, 1.3), width))
    if rng.random() < 0.3:
        field *= np.exp(0.3 * smooth_field(rng, len(clean), 20))
    return clean + 0.7 * _sigma(rng) * field * ((clean + 10) / 128) ** max(rng.uniform(-0.5, 0.5), 0)


def high_iso(clean: Array, rng: Generator) -> Array:
    """What a camera's own noise reduction leaves: weak fine grain, and broad blotches of colour."""
    side = len(clean)
    frequency = np.hypot(np.fft.fftfreq(side)[:, None], np.fft.rfftfreq(side))

    def field(slope: float, cutoff: float) -> Array:
        gains = np.hypot(frequency, log_uniform(rng, 0.01, 0.06)) ** -slope / (
            1 + (frequency / cutoff) ** 2.5
        )
        return unit(np.fft.irfft2(np.fft.rfft2(normal(rng, (side, side))) * gains, (side, side)))

    brightness = field(rng.uniform(0.1, 0.7), log_uniform(rng, 0.22, 0.7))
    # The camera smooths flat areas most, so more noise is left near edges and in texture.
    grey = clean.mean(axis=2, keepdims=True)
    activity = np.sqrt(blurred((grey - blurred(grey, 1.5)) ** 2, 2.0))
    brightness = brightness[..., None] * (1 + rng.uniform(0, 1.5) * activity / (activity + rng.uniform(1, 6)))
    noise = unit(brightness)
    if clean.shape[2] == 3:
        slope, cutoff, share = rng.uniform(0.1, 0.8), log_uniform(rng, 0.05, 0.2), log_uniform(rng, 0.25, 0.9)
        colour = [share * field(slope, cutoff) for _ in range(2)]
        noise = np.dstack([noise, *colour]) @ OPPONENT.numpy() * 3**0.5
    by_brightness = (
        np.exp(rng.uniform(-1.2, 0.3) * (clean / 255 - 0.4)) * (clean + 3) / (clean + rng.uniform(4, 25))
    )
    return clean + log_uniform(rng, 1.6, 8) * noise * by_brightness


def sensor(clean: Array, rng: Generator, black: float) -> Array:
    """Photon noise and read noise above a black level, slightly blurred by the read-out or by the optics."""
    photon = log_uniform(rng, 0.6, 40)  # in grey levels
    light = (clean - black).clip(0)
    counts = rng.poisson(light / photon)
    # A photomultiplier gives each photon a different gain.
    signal = rng.gamma(counts * 3 + 1e-6, 1 / 3) if rng.random() < 0.6 else counts
    noise = signal * photon - light + log_uniform(rng, 0.2, 4) * normal(rng, clean.shape)
    if rng.random() < 0.25:
        width = rng.uniform(0.5, 1.1)
        noise += rng.uniform(0, 20) * normal(rng, clean.shape)
        noise = blurred(noise, width) * (1 + width) + rng.uniform(0, 0.15) * noise
    else:
        noise = blurred(noise, rng.uniform(0.1, 0.42), rng.uniform(0.1, 0.48))
    return clean + noise * np.exp(rng.uniform(0, 0.1) * smooth_field(rng, len(clean), 1.5))


def coherent(clean: Array, rng: Generator) -> Array:
    """Speckle from interfering waves, on a logarithmic scale as in OCT or a linear one as in radar."""
    looks = int(rng.choice([1, 1, 1, 2, 4]))
    down, across = rng.uniform(0.25, 0.6, 2) * (1 if rng.random() < 0.75 else rng.uniform(1, 3))
    power = (blurred(normal(rng, (*clean.shape[:2], 2 * looks)), down, across) ** 2).mean(
        axis=2, keepdims=True
    )
    power /= power.mean()
    if rng.random() < 0.2:
        amplitude = power ** rng.uniform(0.3, 0.6)
        return clean * amplitude / amplitude.mean()
    decibels = np.log(power + log_uniform(rng, 0.005, 0.4))
    noise = unit(decibels - decibels.mean())
    # Scatterers that are larger than a pixel add a coarser mottle.
    noise += rng.uniform(0, 0.25) * smooth_field(rng, len(clean), log_uniform(rng, 0.8, 3))
    return clean + rng.uniform(14, 42) * noise


def impulses(picture: Array, rng: Generator, any_value: bool) -> tuple[Array, Array]:
    """The picture with salt and pepper or random values, and the (H, W, 1) mask of the replaced pixels."""
    density = log_uniform(rng, 0.003, 0.4) if rng.random() < 0.6 else rng.uniform(0.03, 0.4)
    if (choice := rng.random()) < 0.1:
        density = rng.uniform(0.4, 0.65 if any_value else 0.97)
    elif choice < 0.18:
        density = log_uniform(rng, 0.0004, 0.003)
    shape = picture.shape if rng.random() < 0.3 else (*picture.shape[:2], 1)
    hit = rng.random(shape) < density
    salt = 0.5 if rng.random() < 0.75 else rng.uniform(-0.6, 1.6)
    values = rng.integers(256, size=picture.shape) if any_value else 255 * (rng.random(shape) < salt)
    return np.where(hit, values, picture).astype(np.float32), np.asarray(hit.any(axis=2, keepdims=True))
