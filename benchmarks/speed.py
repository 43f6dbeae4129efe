"""Our filters against the fastest peers, through the public API, taking turns in one run."""

import statistics
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial

import cv2
import numpy as np
from scipy import ndimage
from skimage.metrics import structural_similarity

import denoise_core as dc
from denoise_core import Array, support
from denoise_core.support import white_of

from .tables import print_table

Work = Callable[[], object]


def race(*contestants: Work) -> list[float]:
    """Each one's median seconds, over turns that go on for about two seconds."""
    times: list[list[float]] = [[] for _ in contestants]
    for work in contestants:
        work()
    deadline = time.perf_counter() + 2
    while len(times[0]) < 3 or (time.perf_counter() < deadline and len(times[0]) < 300):
        for work, own in zip(contestants, times, strict=True):
            start = time.perf_counter()
            work()
            own.append(time.perf_counter() - start)
    return [statistics.median(own) for own in times]


def opencv_median(image: Array, size: int) -> Array:
    """OpenCV takes 16 bits only up to 5×5; beyond that the peer is SciPy."""
    return (
        cv2.medianBlur(image, size)
        if image.dtype == np.uint8 or size <= 5
        else ndimage.median_filter(image, size)
    )


def opencv_adaptive_median(image: Array) -> Array:
    out, waiting = image.copy(), np.ones(image.shape, bool)
    for size in (3, 5, 7):
        square = np.ones((size, size), np.uint8)
        low, median, high = cv2.erode(image, square), opencv_median(image, size), cv2.dilate(image, square)
        passed = waiting & (low < median) & (median < high)
        np.copyto(out, median, where=passed & ((image == low) | (image == high)))
        waiting &= ~passed
    np.copyto(out, median, where=waiting)
    return out


def opencv_nlm(image: Array, h: float = 25) -> Array:
    if image.dtype == np.uint8:
        return cv2.fastNlMeansDenoising(image, None, h, 7, 21)
    return cv2.fastNlMeansDenoising(image, [h * 257], None, 7, 21, cv2.NORM_L1)


def opencv_bilateral(image: Array) -> Array:
    values = image if image.dtype == np.uint8 else image.astype(np.float32) / 257
    return cv2.bilateralFilter(values, 9, 50, 1.8)


def pairs(clean: Array) -> Iterator[tuple[str, Work, Work]]:
    grainy, specked = (
        dc.add_noise(clean, "gaussian", sigma=25),
        dc.add_noise(clean, "salt_pepper", density=0.2),
    )
    yield "NLM 7, 21", partial(dc.denoise, grainy, "nlm", sigma=25), partial(opencv_nlm, grainy)
    yield (
        "Adaptive median 7",
        partial(dc.denoise, specked, "adaptive_median"),
        partial(opencv_adaptive_median, specked),
    )
    for size in (3, 7, 15):
        yield (
            f"Median {size}×{size}",
            partial(dc.denoise, specked, "median", size=size),
            partial(opencv_median, specked, size),
        )
    yield (
        "Bilateral 9×9",
        partial(dc.denoise, grainy, "bilateral", size=9, sigma_range=50),
        partial(opencv_bilateral, grainy),
    )
    settings = {
        "gaussian_weights": True,
        "use_sample_covariance": False,
        "channel_axis": 2 if clean.ndim == 3 else None,
    }
    yield (
        "SSIM",
        partial(dc.ssim, clean, grainy),
        partial(structural_similarity, clean, grainy, data_range=white_of(clean.dtype), **settings),
    )


def against_peers(camera: Array) -> None:
    pictures = {
        "512×512 grey": camera,
        "colour": dc.sample("astronaut"),
        "uint16": dc.convert(camera, np.uint16),
        "10× the pixels": np.tile(camera, (2, 5)),
    }
    rows: dict[str, list[str]] = {}
    for clean in pictures.values():
        for name, ours, peer in pairs(clean):
            own, other = race(ours, peer)
            rows.setdefault(name, [name]).append(
                f"**{other / own:.1f}×** ({own * 1e3:.3g} / {other * 1e3:.3g})"
            )
    print_table("Times faster than the peer (our ms / its ms)", ["work", *pictures], rows.values())
    noisy = dc.add_noise(camera, "gaussian", sigma=25)
    best = max(dc.psnr(camera, opencv_nlm(noisy, h)) for h in range(17, 30))
    print(
        f"\nNLM's PSNR: ours {dc.psnr(camera, dc.denoise(noisy, 'nlm', sigma=25)):.2f} dB; "
        f"OpenCV's {dc.psnr(camera, opencv_nlm(noisy)):.2f} dB at h = 25, and {best:.2f} dB at its best h."
    )


def window_costs(camera: Array) -> Iterator[list[str]]:
    noisy = dc.add_noise(camera, "gaussian", sigma=25)
    for name in (
        "arithmetic_mean",
        "geometric_mean",
        "harmonic_mean",
        "contraharmonic_mean",
        "minimum",
        "maximum",
        "midpoint",
        "conservative",
    ):
        small, large = race(*(partial(dc.denoise, noisy, name, size=size) for size in (3, 31)))
        yield [name, f"{small * 1e3:.2f}", f"{large * 1e3:.2f}", f"{large / small:.1f}×"]


def slow_cases(camera: Array) -> Iterator[list[str]]:
    def specked(density: float) -> Array:
        return dc.add_noise(camera, "salt_pepper", density=density)

    hardest = {
        "flat": np.full_like(camera, 90),
        "two-tone": (camera > 128).astype(np.uint8) * 255,
        "95% noise": specked(0.95),
    }
    cases = {
        f"Adaptive median 255, {name}": partial(dc.denoise, image, "adaptive_median", max_window=255)
        for name, image in hardest.items()
    }
    cases |= {
        f"Impulse inpainting, {each:.0%}": partial(dc.denoise, specked(each), "impulse_inpaint")
        for each in (0.2, 0.9)
    }
    cases["BM3D"] = partial(dc.denoise, dc.add_noise(camera, "gaussian"), "bm3d", sigma=25)
    for name, work in cases.items():
        yield [name, f"{race(work)[0]:.2f}"]


def beside_long_work(camera: Array) -> list[str]:
    """A 5×5 median, again and again, while another thread filters a large picture with NLM."""
    small = partial(dc.denoise, camera, "median", size=5)
    long = partial(dc.denoise, filter="nlm", sigma=25, search=41)
    large = np.tile(dc.sample("astronaut"), (3, 3, 1))
    small(), long(large[:64, :64])
    other, waits = threading.Thread(target=long, args=(large,)), []
    start = time.perf_counter()
    other.start()
    while other.is_alive():
        waits.append(support.timed(small)[1])
        other.join(0.1)
    whole = time.perf_counter() - start
    return [f"{whole:.1f}", f"{max(waits) * 1e3:.1f}", f"{max(waits) / whole:.1%}"]


if __name__ == "__main__":
    picture = dc.sample("camera")
    against_peers(picture)
    print_table(
        "The cost of a large window", ["filter", "3×3 (ms)", "31×31 (ms)", "ratio"], window_costs(picture)
    )
    print_table(
        "Small work beside long", ["NLM (s)", "slowest median (ms)", "share"], [beside_long_work(picture)]
    )
    print_table("The slowest cases, 512×512 grey", ["work", "seconds"], slow_cases(picture))
