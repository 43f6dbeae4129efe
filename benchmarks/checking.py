"""`python -m benchmarks.checking` times `check_work` at 512×512. With a FOLDER, it counts its verdicts.

The folder holds `cases.npz`, with `N_noisy` and `N_theirs`, and `cases.json`, which lists each `case` N
with its `filter`, its `params` and `arithmetic_is_wrong`.
"""

import json
import sys
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from scipy import ndimage

import denoise_core as dc

from .tables import print_table

_NLM = {"h": 15, "sigma": 0}


def seconds(work: Callable[[], object]) -> float:
    work()  # kernels are compiled on their first use
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def times(noisy: dc.Array) -> list[list[str]]:
    """A result that nothing explains is the slowest, since everything is tried."""
    peer = partial(cv2.fastNlMeansDenoising, noisy, None, 15)
    unexplained = noisy // 2 + np.roll(noisy, 100, 0) // 2
    cases: list[tuple[str, dc.Array, str, dc.Params]] = [
        ("OpenCV's GaussianBlur", cv2.GaussianBlur(noisy, (5, 5), 1), "gaussian", {}),
        ("Another rank", ndimage.rank_filter(noisy, 4, 5, axes=(0, 1)), "median", {"size": 5}),
        ("OpenCV's NLM", peer(), "nlm", _NLM),
        *(("Unexplained", unexplained, name, {}) for name in dc.FILTERS if name != "bm3d"),
    ]
    rows, peer_seconds = [], seconds(peer)
    for label, theirs, name, params in cases:
        taken = seconds(partial(dc.check_work, noisy, theirs, name, **params))
        rows.append(
            [
                label,
                name,
                "grey" if noisy.ndim == 2 else "colour",
                f"{taken:.1f}",
                f"{taken / peer_seconds:.1f}×",
            ]
        )
    return rows


def verdicts(folder: Path) -> list[list[str]]:
    arrays, counts = np.load(folder / "cases.npz"), Counter[tuple[str, bool]]()
    for case in json.loads((folder / "cases.json").read_text(encoding="utf-8")):
        noisy, theirs = (arrays[f"{case['case']}_{part}"] for part in ("noisy", "theirs"))
        counts[
            dc.check_work(noisy, theirs, case["filter"], **case["params"]).verdict,
            case["arithmetic_is_wrong"],
        ] += 1
    names = ("matches", "convention", "close", "mistake", "unknown")
    return [[name, str(counts[name, False]), str(counts[name, True])] for name in names]


if __name__ == "__main__":
    if sys.argv[1:]:
        print_table(
            "Verdicts", ["verdict", "sound arithmetic", "wrong arithmetic"], verdicts(Path(sys.argv[1]))
        )
    else:
        rows = [
            row for name in ("camera", "astronaut") for row in times(dc.noises.gaussian(dc.sample(name), 15))
        ]
        print_table("Time", ["result", "filter", "picture", "seconds", "of OpenCV's NLM"], rows)
