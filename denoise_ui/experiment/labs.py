"""The standard labs: assignments that open on Compare, and go into the report whole."""

from typing import Any, Literal, NamedTuple

TEXTBOOK_FILTERS = (
    *("arithmetic_mean", "geometric_mean", "harmonic_mean", "contraharmonic_mean", "gaussian", "median"),
    *("maximum", "minimum", "midpoint", "alpha_trimmed_mean", "adaptive_median", "wiener"),
)


class Lab(NamedTuple):
    title: str
    hands_in: str
    task: str
    settings: dict[str, Any]
    parts: tuple[Literal["clean", "heat_map", "sheet", "weights"], ...] = ("clean", "sheet")
    takes_outside_results: bool = False


_ROW_OF_EACH_NOISE = {"compare.rows": "noises", "compare.clean": False}

# Links name a lab by its place here, counted from 1: add new ones at the end.
LABS = (
    Lab(
        "Adaptive median",
        "Three pictures, and their black and white counts.",
        "Exactly 20% of a grey picture's pixels are set to black or white. An adaptive median with windows "
        "up to 7×7 restores it, and the black and white pixels are counted before and after.",
        {"colour": False, "noise": "salt_pepper", "compare.filters": ["adaptive_median"]},
        ("sheet",),
        takes_outside_results=True,
    ),
    Lab(
        "Two impulse filters",
        "Two rows of three pictures.",
        "Salt and pepper noise of 2% and of 20% is removed by an adaptive median with threshold 10, and by "
        "3×3 conservative smoothing.",
        {"noise": "salt_pepper", "compare.filters": ["adaptive_median:threshold=10", "conservative"]}
        | {"compare.salt_pepper.levels": [0.02, 0.2], "compare.rows": "levels", "compare.clean": False},
    ),
    Lab(
        "Mean, median, bilateral",
        "Two rows of four pictures.",
        "The mean, the median and the bilateral filter, each 5×5, are tried on Gaussian noise of variance "
        "0.001 on the 0–1 scale, and on 2% salt and pepper noise.",
        _ROW_OF_EACH_NOISE
        | {"noise.gaussian.sigma": 8.06381, "noise.salt_pepper.density": 0.02}
        | {"compare.noises": ["gaussian", "salt_pepper"]}
        | {"compare.filters": ["arithmetic_mean:size=5", "median:size=5", "bilateral:size=5"]},
    ),
    Lab(
        "Every noise against every filter",
        "A heat map, and a sheet for each noise.",
        "Twelve textbook filters are tried on seven kinds of noise. The heat map gives their PSNR, and a "
        "sheet of pictures follows for each noise.",
        # By brightness, the varying noise would be the very same as speckle.
        {"compare.rows": "noises", "compare.filters": TEXTBOOK_FILTERS, "noise.localvar.by": "position"}
        | {"compare.noises": ["gaussian", "localvar", "poisson", "salt", "pepper", "salt_pepper", "speckle"]},
        ("heat_map", "sheet"),
    ),
    Lab(
        "Non-local means",
        "Beside three local filters, with its weights.",
        "Non-local means, with 7×7 patches in a 21×21 search window, is set against the mean, the median and "
        "the 1-2-1 kernel, on salt and pepper noise and on Gaussian noise. One pixel's weights are shown.",
        {"compare.rows": "noises", "compare.noises": ["salt_pepper", "gaussian"], "compare.clean": False}
        | {
            "noise.salt_pepper.density": 0.1,
            "compare.filters": ["arithmetic_mean", "median", "kernel", "nlm"],
        },
        ("clean", "sheet", "weights"),
    ),
)


def lab_of(number: int) -> Lab | None:
    return LABS[number - 1] if number else None
