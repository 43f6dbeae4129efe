"""The adaptive centre-weighted median, for impulses of any value."""

from typing import Annotated

import numpy as np

from .._base.annotations import Setting
from .._base.decorators import as_filter
from .._base.pixels import Array, white_of
from .._base.windows import window_at
from .._fast import centre_weighted
from .._fast.centre_weighted import MARGINS
from ._explanations.adaptive import explain_acwm
from ._parameters import Border

Tolerance = Annotated[
    float,
    Setting(
        "Tolerance s",
        "How much the thresholds rise with the window's median absolute deviation (MAD). A lower value "
        "finds more impulses.",
        high=2,
        usual=(0, 1),
        step=0.05,
        tries=(0, 0.1, 0.2, 0.3, 0.45, 0.6, 0.9),
    ),
]
Passes = Annotated[
    int,
    Setting(
        "Passes",
        "How often the filter is applied. Dense impulses need several passes.",
        low=1,
        high=10,
        tries=(1, 2, 3, 5, 8),
    ),
]


@as_filter(
    label="Adaptive centre-weighted median",
    family="Beyond the textbook",
    place=220,
    fast=centre_weighted.replace_outliers,
    explain=explain_acwm,
    any_scale=False,
    selective=True,
    reach=lambda params: params["passes"],
    cost=lambda params: 40 * params["passes"],
    memory=160,
    formula=r"\hat f = \mathrm{med} \text{ if } |\mathrm{CWM}_k - g| > s \cdot \mathrm{MAD} + \delta_k"
    r" \text{ for some } k \text{, else } g",
    good_at="random-valued impulses, keeping more detail than a median",
    bad_at="Gaussian noise, and dense clusters of impulses",
)
def acwm(image: Array, s: Tolerance = 0.4, passes: Passes = 1, border: Border = "symmetric") -> Array:
    """Replaces a pixel by the 3×3 median if it is far from a centre-weighted median.

    Notes
    -----
    Each pass reads only the previous pass's result: nothing is filtered in place.

    References
    ----------
    Chen and Wu, "Adaptive impulse detection using center-weighted median filters", IEEE Signal
    Processing Letters 8(1), 2001.

    Examples
    --------
    >>> clean = dc.sample("camera")[100:228, 200:328]
    >>> noisy = dc.noises.random_impulse(clean, density=0.1)
    >>> round(dc.psnr(clean, noisy)), round(dc.psnr(clean, dc.filters.acwm(noisy)))
    (17, 28)
    """
    out, level = image.astype(float), white_of(image.dtype) / 255
    for _ in range(passes):
        before = out.copy()
        for pixel in np.ndindex(image.shape):
            own, window = before[pixel], window_at(before, pixel, 3, border)
            middle = np.median(window)
            deviation = np.median(abs(window - middle))
            for k, margin in enumerate(MARGINS):
                weighted = np.median(np.append(window, [own] * 2 * k))  # the centre counts 2k + 1 times
                if abs(weighted - own) > s * deviation + margin * level:
                    out[pixel] = middle
                    break
    return out
