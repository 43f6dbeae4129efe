"""`python -m denoise_core.warmup` compiles every kernel ahead of use, and keeps them on disk."""

import os
import signal
import sys

import numpy as np

from . import FILTERS, add_noise, denoise, score
from ._base.pixels import convert


def warm_up() -> None:
    """Eight-bit pictures first, and what pages open with before the rest."""
    clean = np.tile(np.arange(8, 248, 5, dtype=np.uint8), (48, 1))
    for dtype in (np.uint8, np.uint16, np.float32):
        noisy = add_noise(convert(clean, dtype), "salt_pepper", density=0.6)
        score(noisy, noisy)
        for name in ("bilateral", "nlm", *FILTERS):
            denoise(noisy, name)
        for size in (5, 13):
            denoise(noisy, "median", size=size)
        colour = np.dstack([noisy] * 3)  # these have their own code for colour
        score(colour, colour)
        for name in ("bilateral", "nlm", "median"):
            denoise(colour, name)
        noisy[:, 8:] = 0  # drives the adaptive median through its large windows
        denoise(noisy, "adaptive_median", max_window=21)
        denoise(noisy[:14, :14], "adaptive_median", min_window=13, max_window=13)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C ends it at once, with no traceback
    if sys.platform != "win32":
        os.nice(15)  # a page that is waiting comes first
    warm_up()
