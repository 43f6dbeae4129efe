"""How well the strongest filters, the diagnosis and the automatic choice do on a folder of pictures.

A folder that holds pairs named `NAME_real` and `NAME_mean` is taken for real noise and its truth.
Any other is taken for clean pictures.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import denoise_core as dc
from denoise_core import Array
from denoise_core.support import describe

from .real_pictures import clean_table, jpeg_table, pairs_in, real_table
from .tables import print_table

Case = tuple[str, dict[str, Any]]

_CROP = 160  # tuning every filter on whole pictures would take hours
_SLOW = {"bm3d", "impulse_inpaint", "network", "jpeg_impulses", "blind_network"}

DIAGNOSED: list[Case] = [
    ("none", {}),
    *(("gaussian", {"sigma": sigma}) for sigma in (10, 25, 50)),
    *(("poisson", {"peak": peak}) for peak in (10, 30, 100)),
    *(("speckle", {"sigma": sigma}) for sigma in (25, 40, 60)),
    *(("camera", {"sigma": sigma}) for sigma in (8, 14, 20)),
    *(("periodic", {"amplitude": amplitude}) for amplitude in (10, 25, 50)),
    *(
        (noise, {"density": density})
        for noise in ("salt", "pepper", "random_impulse")
        for density in (0.05, 0.2, 0.5)
    ),
    *(("salt_pepper", {"density": density}) for density in (0.05, 0.5, 0.9)),
    *(
        ("mixed", {"density": density, "sigma": sigma})
        for density, sigma in ((0.05, 10), (0.1, 30), (0.3, 20))
    ),
]
CLEANED: list[Case] = [
    ("gaussian", {"sigma": 15}),
    ("gaussian", {"sigma": 40}),
    ("poisson", {"peak": 30}),
    ("speckle", {"sigma": 40}),
    ("salt_pepper", {"density": 0.3}),
    ("random_impulse", {"density": 0.2}),
    ("mixed", {"density": 0.1, "sigma": 15}),
]


def with_noise(clean: Array, case: Case, seed: int, clip: bool = True) -> Array:
    return clean if case[0] == "none" else dc.add_noise(clean, case[0], seed, clip=clip, **case[1])


def mean_psnr(pictures: list[Array], case: Case, filter: str, clip: bool = True, **params: Any) -> str:
    results = (
        dc.denoise(with_noise(clean, case, seed, clip), filter, **params)
        for seed, clean in enumerate(pictures)
    )
    return f"{np.mean(list(map(dc.psnr, pictures, results))):.2f}"


def filter_tables(pictures: list[Array]) -> None:
    def table(
        title: str, noise: str, levels: tuple[float, ...], *filters: tuple[str, dict[str, Any]]
    ) -> None:
        cases = [(noise, {dc.NOISES[noise].level.name: level}) for level in levels]
        rows = (
            [f"{name} {describe(params)}", *(mean_psnr(pictures, case, name, **params) for case in cases)]
            for name, params in filters
        )
        print_table(f"{title}: mean PSNR (dB)", ["filter", *levels], rows)

    table(
        "Salt and pepper, by density",
        "salt_pepper",
        (0.2, 0.5, 0.7, 0.9),
        ("adaptive_median", {"max_window": 39}),
        ("impulse_inpaint", {"rounds": 0}),
        ("impulse_inpaint", {}),
    )
    table(
        "Random impulses, by density",
        "random_impulse",
        (0.1, 0.3, 0.5),
        ("median", {}),
        ("acwm", {}),
        ("impulse_inpaint", {"impulses": "any"}),
    )
    table(
        "Clipped 8-bit Gaussian noise, by σ",
        "gaussian",
        (15, 25, 50),
        ("nlm", {}),
        ("dct", {}),
        ("bm3d", {}),
        ("bm3d", {"noise": "clipped"}),
        ("network", {}),
        ("blind_network", {}),
    )
    table(
        "Camera noise, by σ",
        "camera",
        (5, 10, 20),
        ("nlm", {}),
        ("bm3d", {}),
        ("bm3d", {"noise": "camera"}),
        ("network", {}),
        ("network", {"noise": "camera"}),
        ("blind_network", {}),
    )


def papers_table(pictures: list[Array]) -> None:
    floats, sigmas = [dc.convert(clean, np.float64) for clean in pictures], (15, 25, 50)
    rows = (
        [
            name,
            *(
                mean_psnr(floats, ("gaussian", {"sigma": sigma}), name, clip=False, sigma=sigma)
                for sigma in sigmas
            ),
        ]
        for name in ("bm3d", "network")
    )
    print_table("Unclipped float Gaussian noise, σ given: mean PSNR (dB)", ["filter", *sigmas], rows)


def diagnosis_tables(pictures: list[Array]) -> None:
    found = [
        (case, dc.diagnose(with_noise(clean, case, seed)))
        for case in DIAGNOSED
        for seed, clean in enumerate(pictures)
    ]
    kinds = list(dict.fromkeys(kind for kind, _ in DIAGNOSED))
    counts = Counter((case[0], diagnosis.kind) for case, diagnosis in found)
    print_table(
        "Diagnosis: the truth down, the verdict across",
        ["", *kinds],
        ([truth, *(counts[truth, kind] or "" for kind in kinds)] for truth in kinds),
    )
    right = sum(
        diagnosis.family == (dc.NOISES[kind].family if kind in dc.NOISES else "none")
        for (kind, _), diagnosis in found
    )
    densities = [
        abs(diagnosis.level - params["density"]) for (_, params), diagnosis in found if "density" in params
    ]
    sigmas = [
        abs(diagnosis.level / params["sigma"] - 1)
        for (kind, params), diagnosis in found
        if kind == "gaussian"
    ]
    print(f"\nRight family: {right} of {len(found)}.")
    print(
        f"Density within 2 points: {sum(each <= 0.02 for each in densities)} of "
        f"{len(densities)}; worst {100 * max(densities):.1f} points."
    )
    print(
        f"Gaussian σ within 15%: {sum(each <= 0.15 for each in sigmas)} of "
        f"{len(sigmas)}; worst {max(sigmas):.0%}."
    )


def automatic_rows(pictures: list[Array]) -> Iterator[list[str]]:
    """The rival knows the clean picture: it tunes every filter but the networks."""
    for case in CLEANED:
        scores = []
        for seed, whole in enumerate(pictures):
            top, left = (max(side - _CROP, 0) // 2 for side in whole.shape[:2])
            clean = whole[top : top + _CROP, left : left + _CROP]
            noisy = with_noise(clean, case, seed)
            auto = dc.auto_denoise(noisy)
            best = max(dc.tune(clean, noisy, name).score for name in dc.FILTERS if name not in _SLOW)
            start: dc.Params
            if auto.filter == "impulse_inpaint":
                slow, start = auto.filter, auto.params | {"then": "bm3d"}
            else:
                slow, start = "bm3d", {"noise": "clipped" if case[0] == "gaussian" else case[0]}
            best = max(best, dc.tune(clean, noisy, slow, **start).score)
            scores.append((dc.psnr(clean, auto.image), best))
        own, rival = np.mean(scores, axis=0)
        yield [f"{case[0]} {describe(case[1])}", f"{own:.2f}", f"{rival:.2f}", f"{rival - own:.2f}"]


def automatic_table(pictures: list[Array]) -> None:
    print_table(
        f"Automatic choice, on the middle {_CROP}×{_CROP}: mean PSNR (dB)",
        ["noise", "automatic", "best with the clean picture", "gap"],
        automatic_rows(pictures),
    )


TABLES = {
    "papers": papers_table,
    "filters": filter_tables,
    "diagnosis": diagnosis_tables,
    "auto": automatic_table,
    "jpeg": jpeg_table,
    "clean": clean_table,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", choices=TABLES)
    options = parser.parse_args()
    if not options.folder.is_dir():
        parser.error(f"{options.folder} is not a folder")
    if groups := pairs_in(options.folder):
        real_table(groups)
        return
    pictures = []
    for path in sorted(path for path in options.folder.rglob("*") if path.is_file()):
        try:
            pictures.append(dc.read_image(path).pixels)
        except ValueError as error:
            print(f"Skipped {path.name}: {error}")
    if not pictures:
        parser.error(f"{options.folder} holds no pictures")
    for name, table in TABLES.items():
        if options.only in (None, name):
            table(pictures)


if __name__ == "__main__":
    main()
