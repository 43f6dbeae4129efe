"""A paper's table of BM3D, NLM and the median: our command against a script with the usual packages.

The script needs `pip install bm3d`, whose licence allows no commercial use, so we do not install it.
Both run as whole programs, with their imports and their reading of the pictures.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from .tables import print_table

_LEVELS = (15, 25, 50)


def usual_script(folder: Path) -> None:
    import bm3d
    from skimage import filters, io, metrics, restoration, util

    rng = np.random.default_rng(0)
    scores: dict[str, dict[int, list[tuple[float, float]]]] = {}
    for path in sorted(folder.iterdir()):
        clean = util.img_as_float(io.imread(path, as_gray=True))
        for level in _LEVELS:
            sigma = level / 255
            noisy = clean + sigma * rng.standard_normal(clean.shape)
            results = {
                "BM3D": bm3d.bm3d(noisy, sigma),
                "NLM": restoration.denoise_nl_means(noisy, 7, 10, 0.6 * sigma, sigma=sigma),
                "Median": filters.median(noisy, np.ones((3, 3))),
            }
            for name, result in results.items():
                psnr = metrics.peak_signal_noise_ratio(clean, result, data_range=1)
                ssim = metrics.structural_similarity(clean, result, data_range=1, gaussian_weights=True)
                scores.setdefault(name, {}).setdefault(level, []).append((psnr, ssim))
    rows = ([name, *(f"{np.mean(each, 0)[0]:.2f}" for each in own.values())] for name, own in scores.items())
    print_table("The usual script: mean PSNR (dB)", ["method", *_LEVELS], rows)


def _seconds(*arguments: object) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", *map(str, arguments)], check=True)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of clean grey pictures, such as Set12")
    parser.add_argument("--script", action="store_true", help="run only the usual script")
    options = parser.parse_args()
    if not find_spec("bm3d"):
        parser.error("the package bm3d is not installed")
    if options.script:
        usual_script(options.folder)
        return
    with tempfile.TemporaryDirectory() as place:
        command = ["denoise_cli", "sweep", options.folder, Path(place, "scores.csv"), "--overwrite", "--gray"]
        command += ["--noise", "gaussian", "--levels", *_LEVELS, "--protocol", "paper"]
        command += ["--filters", "bm3d", "nlm", "median"]
        _seconds(*command)  # the first run may compile
        before = _seconds(*command)
        theirs = _seconds("benchmarks.comparison", options.folder, "--script")
        ours = (before + _seconds(*command)) / 2
    row = [f"{ours:.1f}", f"{theirs:.1f}", f"{theirs / ours:.1f}×"]
    print_table("The whole table", ["ours (s)", "the usual script (s)", "times as fast"], [row])


if __name__ == "__main__":
    main()
