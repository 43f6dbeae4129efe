"""How NLM's time and peak memory grow with the picture, beside OpenCV's."""

import multiprocessing
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import psutil

import denoise_core as dc

from .speed import opencv_nlm
from .tables import print_table


def cost_of(work: Callable[[], object]) -> tuple[float, float]:
    """Seconds, and megabytes added at the peak, result included."""
    process = psutil.Process()
    before = peak = process.memory_info().rss
    worker = threading.Thread(target=work)
    start = time.perf_counter()
    worker.start()
    while worker.is_alive():
        peak = max(peak, process.memory_info().rss)
        worker.join(0.005)
    return time.perf_counter() - start, (peak - before) / 2**20


def measure(ours: bool, height: int, width: int) -> tuple[float, float]:
    patch = dc.add_noise(dc.sample("astronaut"), "gaussian")
    noisy = np.pad(patch, ((0, height - 512), (0, width - 512), (0, 0)), "wrap")
    work = (lambda image: dc.denoise(image, "nlm", sigma=25)) if ours else opencv_nlm
    work(patch)
    return cost_of(lambda: work(noisy))


def rows() -> Iterator[list[str]]:
    # A process each: memory that one run has freed would hide the next one's.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for height, width in ((1024, 2560), (1000, 1200), (3000, 4000)):
            (own, own_peak), (other, other_peak) = (
                pool.submit(measure, ours, height, width).result() for ours in (True, False)
            )
            millions = height * width / 1e6
            yield [
                f"{width}×{height}",
                f"{own / millions:.2f}",
                f"{other / own:.1f}×",
                f"{own_peak:.0f}",
                f"{other_peak:.0f}",
            ]


if __name__ == "__main__":
    print_table(
        "NLM in colour",
        ["picture", "seconds a megapixel", "faster than OpenCV", "MB added", "OpenCV's MB"],
        rows(),
    )
