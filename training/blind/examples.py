"""The mix of scenes and noises that the blind network learns from."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.random import Generator
from PIL import Image

from .. import cameras
from ..scenes import GRAINLESS_SIZES, Array, Scenes, turned, with_stripes
from . import drawings, edits, noises, specimens
from .draws import blurred, log_uniform, normal, resampling, to_grey
from .edits import Example, example
from .lettering import Lettering


def read_pairs(folder: Path) -> list[Array]:
    """Each `NAME_real` picture and its `NAME_mean`, as one array of six channels."""
    pairs = [
        np.dstack(
            [
                np.asarray(Image.open(each).convert("RGB"))
                for each in (path, path.with_name(path.name.replace("_real", "_mean")))
            ]
        )
        for path in sorted(folder.glob("*_real.*"))
    ]
    if len(pairs) < 2:
        raise SystemExit(f"{folder} must hold at least two pairs of pictures named NAME_real and NAME_mean.")
    return pairs


class ExampleMix:
    """Draws examples from clean photos, real noisy pairs and generated scenes."""

    def __init__(self, photos: list[Path], pairs: list[Array], lettering: Lettering) -> None:
        self._photos, self._grainless = Scenes(photos), Scenes(photos, GRAINLESS_SIZES)
        self._pairs, self._lettering = pairs, lettering
        # The share of each kind of example, early and late in training.
        self.mix: dict[Callable[[Generator, int], Example], tuple[float, float]] = {
            self.phone: (0.17, 0.16),
            self.simulated_camera: (0.09, 0.14),
            self.high_iso: (0.13, 0.12),
            self.microscope: (0.09, 0.07),
            self.scan: (0.05, 0.03),
            self.grain: (0.19, 0.17),
            self.impulses: (0.17, 0.16),
            self.clean: (0.11, 0.15),
        }

    def draw(self, rng: Generator, side: int, is_late: bool) -> Example:
        make = list(self.mix)[rng.choice(len(self.mix), p=[shares[is_late] for shares in self.mix.values()])]
        return make(rng, side)

    def phone(self, rng: Generator, side: int) -> Example:
        whole = self._pairs[rng.integers(len(self._pairs))]
        top, left = (rng.integers(length - side + 1) for length in whole.shape[:2])
        pair = turned(whole[top : top + side, left : left + side], rng).astype(np.float32)
        if rng.random() < 0.45:  # most pairs show flat surfaces, so a photo's detail is multiplied in
            detail = self._grainless.soft_crop(rng, side) + np.float32(30)
            detail = detail if rng.random() < 0.5 else to_grey(detail).repeat(3, axis=2)
            pair *= np.tile((detail / np.quantile(detail, 0.7)) ** rng.uniform(0.3, 1), 2)
        noisy, clean = pair[..., :3], pair[..., 3:]
        if rng.random() < 0.3:
            noisy, clean = noisy[..., ::-1], clean[..., ::-1]
        if rng.random() < 0.05:
            noisy, clean = to_grey(noisy), to_grey(clean)
        return self._published(example(noisy, clean, "camera"), rng, jpeg=0.1, extras=0.08)

    def simulated_camera(self, rng: Generator, side: int) -> Example:
        shots = cameras.shoot(self._grainless, rng, 1, noiseless=False, soft=0.7, in_grey=0.15)
        noisy, clean = (each[0].permute(1, 2, 0).numpy()[:side, :side] for each in shots)
        return self._published(example(noisy, clean, "camera"), rng, jpeg=0, extras=0.1)

    def high_iso(self, rng: Generator, side: int) -> Example:
        crop = self._grainless.soft_crop if rng.random() < 0.9 else self._grainless.crop
        clean = crop(rng, side) * np.float32(min(rng.uniform(0.35, 1.5), 1))
        clean = to_grey(clean) if rng.random() < 0.08 else clean[..., rng.permutation(3)]
        return self._published(example(noises.high_iso(clean, rng), clean, "camera"), rng, 0.75, 0.06, 78)

    def microscope(self, rng: Generator, side: int) -> Example:
        photo = to_grey(self._grainless.soft_crop(rng, side))
        if rng.random() < 0.75:
            light = specimens.cells(rng, photo) * log_uniform(rng, 20, 300)
        else:
            light = blurred(photo, rng.uniform(0.3, 1.2)) * log_uniform(rng, 0.08, 1)
        if rng.random() < 0.1:  # several dyes
            light = np.dstack([light, *(specimens.cells(rng, photo) * rng.uniform(0, 150) for _ in range(2))])
            light = light[..., rng.permutation(3)]
        black = rng.choice([0, rng.uniform(1, 6), rng.uniform(1, 25)])
        clean = (light + black).clip(0, 255)
        return self._published(example(noises.sensor(clean, rng, black), clean, "sensor"), rng, 0.05, 0.08)

    def scan(self, rng: Generator, side: int) -> Example:
        photo = to_grey(self._grainless.soft_crop(rng, side))
        clean = specimens.tissue(rng, photo) if rng.random() < 0.7 else blurred(photo, 1) * 0.7 + 30
        return self._published(example(noises.coherent(clean, rng), clean, "coherent"), rng, 0.08, 0.1)

    def grain(self, rng: Generator, side: int) -> Example:
        def make(side: int) -> Example:
            if rng.random() < 0.13:
                sky = specimens.stars(rng, side)
                noisy = sky + log_uniform(rng, 1, 20) * normal(rng, sky.shape)
                return example(noisy, sky, "white")
            clean = self._drawing(rng, side) if rng.random() < 0.16 else self._photo(rng, side)
            if rng.random() < 0.17:
                return example(noises.correlated(clean, rng), clean, "smoothed")
            return example(noises.white(clean, rng), clean, "white")

        return self._published(self._at_any_size(make, rng, side, 0.35), rng, 0.17, 0.35)

    def impulses(self, rng: Generator, side: int) -> Example:
        def make(side: int) -> Example:
            if rng.random() < 0.13:
                clean = drawings.printed(self._text(rng, side), rng)
            else:
                clean = self._photo(rng, side)
            kind = rng.choice(["salt_pepper", "random_impulse", "mixed"], p=[0.7, 0.13, 0.17])
            sigma = log_uniform(rng, 4, 35) if kind == "mixed" else 0
            noisy, hit = noises.impulses(
                clean + sigma * normal(rng, clean.shape), rng, kind == "random_impulse"
            )
            return example(noisy, clean, str(kind), ~hit & (sigma == 0))

        return self._published(self._at_any_size(make, rng, side, 0.45), rng, 0.2, 0.35)

    def clean(self, rng: Generator, side: int) -> Example:
        def make(side: int) -> Example:
            scene = self._photo(rng, side) if rng.random() < 0.45 else self._graphic(rng, side)
            return example(scene, scene, "clean")

        return self._published(self._at_any_size(make, rng, side, 0.12), rng, 0.3, 0.2)

    def _photo(self, rng: Generator, side: int) -> Array:
        crop = (self._photos if rng.random() < 0.6 else self._grainless).crop(rng, min(side, 128))
        crop = np.pad(crop, ((0, side - len(crop)), (0, side - len(crop)), (0, 0)), "reflect")
        photo = (with_stripes(crop, rng) if rng.random() < 0.05 else crop).astype(np.float32)
        if rng.random() < 0.2:  # too dark or too bright, so that some areas are truly black or white
            photo = (photo * log_uniform(rng, 0.4, 1.8) - rng.uniform(0, 30)).clip(0, 255)
        return to_grey(photo) if rng.random() < 0.5 else photo

    def _graphic(self, rng: Generator, side: int) -> Array:
        """A scene that is easily mistaken for noise."""
        choice = rng.random()
        if choice < 0.15:
            return drawings.dither(self._photos.crop(rng, side), rng)
        if choice < 0.2:
            return drawings.heat_map(rng, side)
        if choice < 0.26:
            return drawings.scatter_plot(rng, side)
        if choice < 0.44:
            return drawings.printed(drawings.code(rng, side), rng)
        return specimens.stars(rng, side) if choice < 0.5 else self._drawing(rng, side)

    def _text(self, rng: Generator, side: int) -> Array:
        coverage = self._lettering.coverage if rng.random() < 0.8 else self._lettering.subpixel_coverage
        return coverage(rng, side, min(rng.uniform(0.3, 3), 1))

    def _drawing(self, rng: Generator, side: int) -> Array:
        kinds = (self._text, drawings.code, drawings.line_drawing, drawings.pattern)
        coverage = kinds[rng.choice(len(kinds), p=[0.58, 0.22, 0.13, 0.07])](rng, side)
        if rng.random() < 0.4:
            top, left = rng.integers(side // 2, size=2)
            coverage[:top] = coverage[:, :left] = 0
        scene = drawings.printed(coverage, rng)
        return to_grey(scene) if rng.random() < 0.5 and coverage.shape[2] == 1 else scene

    @staticmethod
    def _at_any_size(make: Callable[[int], Example], rng: Generator, side: int, share: float) -> Example:
        """With a chance of `share`, the example is made at another size and then resized."""
        if rng.random() >= share:
            return make(side)
        zooms = [2, log_uniform(rng, 1.05, 2), log_uniform(rng, 1.05, 3.5), rng.uniform(0.55, 0.97)]
        zoom, method = rng.choice(zooms), resampling(rng)
        if rng.random() < 0.2:  # plotting libraries show a small picture's pixels as blocks
            zoom, method = rng.choice([4, rng.uniform(2.5, 5.2)]), Image.Resampling.NEAREST
        made = make(round(side / zoom))
        if rng.random() < 0.1 and (made.noisy[..., 0] == made.noisy[..., 2]).all():
            made = edits.colour_mapped(made, rng)
        return edits.resized(made, side, method)

    def _published(
        self, made: Example, rng: Generator, jpeg: float, extras: float, lowest_quality: int = 55
    ) -> Example:
        """With the given chances, the example gets a caption or a margin, and is saved as JPEG."""
        is_jpeg, jpeg_last = rng.random() < jpeg, rng.random() < 0.7
        if is_jpeg and not jpeg_last:
            made = edits.compressed(made, rng, lowest_quality)
        if rng.random() < extras * 0.45:
            made = edits.with_caption(made, self._lettering, rng)
        if rng.random() < extras * 0.7:
            made = edits.with_margin(made, self._lettering, self._grainless.crop(rng, len(made.noisy)), rng)
        return edits.compressed(made, rng, lowest_quality) if is_jpeg and jpeg_last else made
