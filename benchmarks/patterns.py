"""`python -m benchmarks.patterns FOLDER` adds waves and stripes to clean pictures, and cleans them again."""

import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np

import denoise_core as dc

from .tables import print_table


def with_waves(clean: dc.Array, seed: int, count: int = 4, amplitude: float = 26) -> dc.Array:
    """Their periods lie from 3 to 24 pixels, in any direction. Their sum is clipped once."""
    rng, noisy = np.random.default_rng(seed), dc.convert(clean, np.float64)
    for _ in range(count):
        period, angle = 3 * 8 ** rng.random(), 180 * rng.random()
        noisy = dc.noises.periodic(noisy, amplitude, period, angle, seed=int(rng.integers(99)), clip=False)
    return dc.convert(noisy.clip(0, 1), clean.dtype)


PATTERNS: dict[str, Callable[[dc.Array, int], dc.Array]] = {
    "Four waves of amplitude 26": with_waves,
    "Three waves of amplitude 80": lambda clean, seed: with_waves(clean, seed, 3, 80),
    "Four waves, then Gaussian σ 15": lambda clean, seed: dc.noises.gaussian(with_waves(clean, seed), 15),
    "Column offsets of σ 10": lambda clean, seed: dc.noises.stripes(clean, 10, seed=seed),
    "Row offsets of σ 4": lambda clean, seed: dc.noises.stripes(clean, 4, "rows", seed=seed),
    "Column offsets, then 10% salt and pepper": lambda clean, seed: dc.noises.salt_pepper(
        dc.noises.stripes(clean, 10, seed=seed), 0.1
    ),
}


def row(name: str, pictures: list[dc.Array]) -> list[str]:
    gains, found = [], 0
    for seed, clean in enumerate(pictures):
        result = dc.auto_denoise(noisy := PATTERNS[name](clean, seed))
        gains.append(dc.psnr(clean, result.image) - dc.psnr(clean, noisy))
        found += result.diagnosis.family == "periodic"
    return [name, f"{found} of {len(pictures)}", f"{np.mean(gains):+.1f}", f"{min(gains):+.1f}"]


if __name__ == "__main__":
    pictures = [dc.read_image(file).pixels for file in sorted(Path(sys.argv[1]).iterdir())]
    print_table(
        "Patterns",
        ["pattern", "found", "mean gain", "least gain"],
        (row(each, pictures) for each in PATTERNS),
    )
