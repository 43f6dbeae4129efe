"""Made-up cameras, each with a sensor, a way of cleaning and sharpening, and a JPEG quality of its own."""

from typing import NamedTuple

import torch
from numpy.random import Generator
from torch import Tensor

from .planes import LUMA, OPPONENT, blur, mix, rms, sometimes, spread, stacked, through_jpeg, uniform
from .scenes import LARGEST_CROP, Scenes

_SIDE = LARGEST_CROP


class Shots(NamedTuple):
    noisy: Tensor  # (N, 3, side, side) of uint8
    clean: Tensor


def _sensor_noise(clean: Tensor) -> Tensor:
    """Photon and read noise behind a Bayer mosaic, after white balance, demosaicing and the tone curve."""
    count = len(clean)
    light = (clean / 255) ** 2.2
    vividness = uniform(1.1, 2.0, count)  # a sensor sees duller colours than it reports
    grey = light.mean(dim=1, keepdim=True)
    gains = torch.cat([spread(1.2, 2.6, count), torch.ones(count, 1, 1, 1), spread(1.2, 2.8, count)], dim=1)
    variance = (grey + (light - grey) / vividness) * gains + spread(3e-4, 0.05, count) * gains**2
    sites = torch.tensor([[[1.0, 0], [0, 0]], [[0, 1], [1, 0]], [[0, 0], [0, 1]]]).tile(
        _SIDE // 2, _SIDE // 2
    )
    mosaic = variance.sqrt() * torch.randn(count, 1, _SIDE, _SIDE) * sites
    width = uniform(0.7, 1.6, count)
    smooth = blur(mosaic, width) * torch.tensor([4.0, 2, 4])[:, None, None]
    noise = smooth + (mosaic - smooth * sites).sum(dim=1, keepdim=True) * uniform(0.3, 1, count)
    grey = noise.mean(dim=1, keepdim=True)
    steepness = (light + spread(0.002, 0.05, count)) ** -0.55
    shoulder = 1 - uniform(0, 1, count) * light  # highlights are compressed, and shadows crushed
    toe = (clean + 2) / (clean + 2 + spread(1, 30, count))
    return (grey + (noise - grey) * vividness) * steepness * shoulder * toe


def _any_noise(clean: Tensor) -> Tensor:
    """Grain of any spectrum, as film, a phone or a resized picture may have."""
    count = len(clean)
    frequency = torch.hypot(torch.fft.fftfreq(_SIDE)[:, None], torch.fft.rfftfreq(_SIDE))

    def grain(planes: int, cutoff: Tensor) -> Tensor:
        slope = (1 + (frequency / spread(0.02, 0.2, count)) ** 2) ** -uniform(0, 0.5, count)
        gains = slope * (torch.exp(-((frequency / cutoff) ** 2).clamp(max=30)) + spread(0.005, 0.2, count))
        field = torch.fft.irfft2(torch.fft.rfft2(torch.randn(count, planes, _SIDE, _SIDE)) * gains)
        return field / rms(field)

    colour = grain(2, spread(0.04, 0.8, count)) * spread(0.2, 1.2, count)
    noise = mix(OPPONENT.T, torch.cat([grain(1, spread(0.2, 1.5, count)), colour], dim=1))
    return noise * torch.exp(uniform(-1.5, 1.2, count) * clean / 255)


def _developed(noise: Tensor, clean: Tensor, sigma: Tensor) -> Tensor:
    """A camera smears colour noise, wipes fine noise where it sees no detail, and sharpens."""
    count = len(clean)
    bright, colour = mix(OPPONENT, noise * sigma / rms(noise)).split([1, 2], dim=1)
    colour = torch.lerp(colour, blur(colour, spread(0.7, 3, count)), uniform(0.6, 1.3, count).clamp(max=1))
    bright = blur(bright, uniform(0.2, 0.9, count))
    width = uniform(0.8, 2.0, count)
    seen = bright + mix(OPPONENT[:1], clean)
    fine = bright - blur(bright, width)
    activity = blur((seen - blur(seen, width)).square(), uniform(0.4, 1.5, count)) / rms(fine) ** 2
    wiped = uniform(-0.3, 0.92, count).clamp(min=0) / (1 + (activity / spread(1.5, 8, count)) ** 2)
    bright = bright - wiped * fine
    bright = bright + uniform(0, 1.2, count) * (bright - blur(bright, 1.0))
    return mix(OPPONENT.T, torch.cat([bright, colour], dim=1))


def shoot(scenes: Scenes, rng: Generator, count: int, noiseless: bool, soft: float, in_grey: float) -> Shots:
    """A few shots that share their kind of noise and their compression."""
    clean = stacked(
        [(scenes.soft_crop if rng.random() < soft else scenes.crop)(rng, _SIDE) for _ in range(count)]
    )
    clean = (clean * uniform(0.4, 1.5, count).clamp(max=1)).round()
    grey = rng.random() < in_grey
    noise = torch.zeros(clean.shape)
    if not noiseless:
        sigma = torch.lerp(spread(2, 7, count), spread(1.3, 22, count), sometimes(0.5, count))
        noise = (_sensor_noise if rng.random() < 0.7 else _any_noise)(clean)
        noise = _developed(noise, clean, sigma) if rng.random() < 0.7 else noise
        noise = mix(LUMA.expand(3, 3), noise) if grey else noise
        noise *= sigma / rms(noise)
    clean = mix(LUMA.expand(3, 3), clean).round() if grey else clean
    noisy = (clean + noise).round().clamp(0, 255)
    if rng.random() < (0.5 if noiseless else 0.75):
        subsampling = min(int(rng.integers(4)), 2)
        noisy = through_jpeg(noisy, int(99 - 34 * rng.random() ** 1.2), subsampling)
        if noiseless:
            clean = noisy
        elif subsampling:  # the colour that a file never held is not asked for
            clean = through_jpeg(clean, 100, subsampling)
    return Shots(noisy.byte(), clean.byte())


def shoot_many(
    scenes: Scenes,
    rng: Generator,
    count: int,
    noiseless: bool = False,
    soft: float = 0.7,
    in_grey: float = 0.15,
) -> Shots:
    """`soft` and `in_grey` are shares of the scenes."""
    rolls = [shoot(scenes, rng, 4, noiseless, soft, in_grey) for _ in range(count // 4)]
    return Shots(*map(torch.cat, zip(*rolls, strict=True)))
