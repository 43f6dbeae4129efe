"""The automatic choice on pictures that people have: real noise, compressed impulses, and no noise."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import pandas as pd

import denoise_core as dc
from denoise_core import Array
from denoise_files import pair_pixels

from .tables import print_table

Pairs = dict[str, tuple[Array, Array]]  # noisy and clean, by name


def pairs_in(folder: Path) -> dict[str, Pairs]:
    """Each `NAME_real` picture with its `NAME_mean`, grouped by folder and format."""
    groups: dict[str, Pairs] = defaultdict(dict)
    for path in sorted(folder.rglob("*_real.*")):
        truth = path.with_stem(path.stem.removesuffix("_real") + "_mean")
        if truth.exists():
            pair = pair_pixels(dc.read_image(path), dc.read_image(truth))
            groups[f"{path.parent.name}/*{path.suffix}"][path.name] = pair
    return groups


def automatic(noisy: Array) -> Array:
    return dc.auto_denoise(noisy).image


def opencv_nlm(noisy: Array) -> Array:
    narrow = dc.convert(noisy, np.uint8)
    if noisy.ndim == 2:
        return dc.convert(cv2.fastNlMeansDenoising(narrow, None, 5, 7, 21), noisy.dtype)
    return dc.convert(
        cv2.fastNlMeansDenoisingColored(narrow[..., ::-1], None, 5, 5, 7, 21)[..., ::-1], noisy.dtype
    )


def _psnr(pairs: Pairs, *methods: Any) -> pd.DataFrame:
    """A row for each picture, and a column for the noisy picture and for each method."""
    rows = dc.score_pairs(pairs, methods)
    return rows.pivot(index="image", columns="label", values="psnr")[rows["label"].unique()]


def real_table(groups: dict[str, Pairs]) -> None:
    def rows() -> Iterator[list[object]]:
        for name, pairs in groups.items():
            psnr = _psnr(pairs, "median", opencv_nlm, automatic)
            gains = psnr["Automatic"] - psnr["Unfiltered"]
            yield [
                name,
                len(pairs),
                *map("{:.2f}".format, psnr.mean()),
                f"{gains.min():+.2f}",
                sum(gains == 0),
            ]

    methods = ["noisy", "median", "OpenCV NLM, h 5", "automatic"]
    print_table("Real noise: mean PSNR (dB)", ["pairs", "count", *methods, "least gain", "unchanged"], rows())


def middle(picture: Array, side: int) -> Array:
    top, left = (max(length - side, 0) // 2 for length in picture.shape[:2])
    return picture[top : top + side, left : left + side]


def jpeg_table(pictures: dict[str, Array]) -> None:
    """Gains over the better of the 3×3 and 5×5 medians, on each picture's middle 256×256."""
    densities = (0.03, 0.1, 0.25)

    def cell(density: float, quality: int) -> str:
        pairs = {}
        for seed, (name, whole) in enumerate(pictures.items()):
            specked = dc.add_noise(clean := middle(whole, 256), "salt_pepper", seed, density=density)
            pairs[name] = dc.add_noise(specked, "camera", sigma=0, jpeg=quality), clean
        psnr = _psnr(pairs, "median", ("median", {"size": 5}), automatic)
        gains = psnr["Automatic"] - psnr[["Median", "Median (size=5)"]].max(axis=1)
        return f"{gains.mean():+.1f} ({gains.min():+.1f})"

    rows = ([quality, *(cell(density, quality) for density in densities)] for quality in (75, 85, 95))
    print_table("Salt and pepper, then JPEG: mean (least) gain in dB", ["quality", *densities], rows)


def clean_table(pictures: dict[str, Array]) -> None:
    """Each clean picture, and four random crops of it: two in grey, two as it is."""
    rng, cases = np.random.default_rng(0), []
    for whole in pictures.values():
        cases.append(middle(whole, 1024))
        for side, in_grey in ((256, False), (256, True), (128, False), (128, True)):
            top, left = (rng.integers(max(length - side, 0) + 1) for length in whole.shape[:2])
            crop = whole[top : top + side, left : left + side]
            cases.append(dc.to_gray(crop) if in_grey else crop)
    found = _psnr({str(number): (each, each) for number, each in enumerate(cases)}, automatic)["Automatic"]
    row = [len(found), f"{np.isinf(found).mean():.1%}", f"{(found >= 38).mean():.1%}", f"{found.min():.1f}"]
    print_table("Clean pictures and crops", ["count", "unchanged", "38 dB or more", "least (dB)"], [row])
