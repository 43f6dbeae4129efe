"""The network's speed beside BM3D's, and the automatic choice's beside OpenCV's colour NLM."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

import cv2
import numpy as np

import denoise_core as dc

from .memory import cost_of
from .speed import race
from .tables import print_table


def photo(height: int, width: int) -> dc.Array:
    patch = dc.add_noise(dc.sample("astronaut"), "camera", sigma=6, jpeg=90)
    return np.pad(patch, ((0, height - 512), (0, width - 512), (0, 0)), "symmetric")


def opencv(image: dc.Array) -> dc.Array:
    return cv2.fastNlMeansDenoisingColored(image, None, 5, 5, 7, 21)


def large_photo(ours: bool) -> tuple[float, float]:
    work = dc.auto_denoise if ours else opencv
    work(photo(512, 512)[:128, :128])
    return cost_of(partial(work, photo(3000, 4000)))


def main() -> None:
    rows = []
    for name in ("camera", "astronaut"):
        noisy = dc.add_noise(dc.sample(name), "gaussian", sigma=25)
        own, other = race(*(partial(dc.denoise, noisy, each, sigma=25) for each in ("network", "bm3d")))
        rows.append([name, f"{1000 * own:.0f}", f"{other / own:.1f}×"])
    print_table("The network, 512×512", ["picture", "ms", "faster than bm3d"], rows)

    rows = []
    for height, width in ((512, 512), (1000, 1200)):
        noisy = photo(height, width)
        own, other = race(partial(dc.auto_denoise, noisy), partial(opencv, noisy))
        rows.append([f"{width}×{height}", f"{own / height / width * 1e6:.2f}", f"{own / other:.2f}×", ""])
    for name, density in product(("astronaut", "coffee"), (0.05, 0.2)):
        noisy = dc.add_noise(dc.sample(name), "salt_pepper", density=density)
        own, other = race(partial(dc.auto_denoise, noisy), partial(opencv, noisy))
        rows.append(
            [f"{name}, {density:.0%} specks", f"{own / noisy.size * 3e6:.2f}", f"{own / other:.2f}×", ""]
        )
    # A process each: memory that one run has freed would hide the next one's.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        (own, added), (other, _) = pool.map(large_photo, (True, False))
    rows.append(["4000×3000", f"{own / 12:.2f}", f"{own / other:.2f}×", f"{added:.0f}"])
    print_table("auto_denoise", ["picture", "seconds a megapixel", "of OpenCV's time", "MB added"], rows)


if __name__ == "__main__":
    main()
