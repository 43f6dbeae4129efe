"""How well the strongest filters, the diagnosis and the automatic choice do on a folder of pictures.

A folder that holds pairs named `NAME_real` and `NAME_mean` is taken for real noise and its truth.
Any other is taken for clean pictures.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import denoise_core as dc
from denoise_core import Array
from denoise_core.support import Method, Summary, describe
from denoise_files.score_tables import to_markdown

from .real_pictures import automatic, clean_table, jpeg_table, middle, pairs_in, real_table
from .tables import print_table

Case = tuple[str, dict[str, Any]]

_CROP = 160  # tuning every filter on whole pictures would take hours
_SLOW = {"bm3d", "impulse_inpaint", "network", "jpeg_impulses", "blind_network"}

FILTERED = [
    (
        "salt_pepper",
        (0.2, 0.5, 0.7, 0.9),
        "adaptive_median:max_window=39 impulse_inpaint:rounds=0 impulse_inpaint",
    ),
    ("random_impulse", (0.1, 0.3, 0.5), "median acwm impulse_inpaint:impulses=any"),
    ("gaussian", (15, 25, 50), "network bm3d bm3d:noise=clipped blind_network dct nlm"),
    ("camera", (5, 10, 20), "nlm bm3d bm3d:noise=camera network network:noise=camera blind_network"),
]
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


def with_noise(clean: Array, case: Case, seed: int) -> Array:
    return clean if case[0] == "none" else dc.add_noise(clean, case[0], seed, **case[1])


def filter_tables(pictures: dict[str, Array]) -> None:
    for noise, levels, texts in FILTERED:
        rows = dc.sweep(pictures, noise, levels, [Method.parse(each) for each in texts.split()])
        print(f"\n{to_markdown(Summary(rows))}", flush=True)


def diagnosis_tables(pictures: dict[str, Array]) -> None:
    found = [
        (case, dc.diagnose(with_noise(clean, case, seed)))
        for case in DIAGNOSED
        for seed, clean in enumerate(pictures.values())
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


def automatic_rows(pictures: dict[str, Array]) -> Iterator[list[str]]:
    """The rival knows the clean picture: it tunes every filter but the networks."""
    middles = {name: middle(each, _CROP) for name, each in pictures.items()}
    for noise, params in CLEANED:
        slow = ("bm3d", {"noise": "clipped" if noise == "gaussian" else noise})
        if dc.NOISES[noise].family in ("impulse", "mixed"):
            impulses = {"impulses": "any"} if noise == "random_impulse" else {}
            slow = ("impulse_inpaint", impulses | {"then": "bm3d"} if noise == "mixed" else impulses)
        level = params[dc.NOISES[noise].level.name]
        sweep = partial(dc.sweep, middles, noise, [level], noise_params=params)
        own = dc.summarize(sweep([automatic])).loc["Automatic"].item()
        rivals = sweep([*(name for name in dc.FILTERS if name not in _SLOW), slow], tune="psnr")
        rival = rivals.groupby("image")["psnr"].max().mean()
        yield [f"{noise} {describe(params)}", f"{own:.2f}", f"{rival:.2f}", f"{rival - own:.2f}"]


def automatic_table(pictures: dict[str, Array]) -> None:
    print_table(
        f"Automatic choice, on the middle {_CROP}×{_CROP}: mean PSNR (dB)",
        ["noise", "automatic", "best with the clean picture", "gap"],
        automatic_rows(pictures),
    )


TABLES = {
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
    pictures = {}
    for path in sorted(path for path in options.folder.rglob("*") if path.is_file()):
        try:
            pictures[str(path.relative_to(options.folder))] = dc.read_image(path).pixels
        except ValueError as error:
            print(f"Skipped {path.name}: {error}")
    if not pictures:
        parser.error(f"{options.folder} holds no pictures")
    for name, table in TABLES.items():
        if options.only in (None, name):
            table(pictures)


if __name__ == "__main__":
    main()
