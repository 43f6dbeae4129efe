"""The notch filter. Stripes cover the whole picture, but only two points of its spectrum."""

from typing import Annotated

import numpy as np

from .._base.annotations import AUTO, Setting
from .._base.declarations import Layer
from .._base.decorators import as_filter
from .._base.parameters import Params
from .._base.pixels import Array, middle_of, planes_of
from ..estimation.fourier import wrapped
from ..estimation.waves import find_waves, sum_of_waves, wave_amplitudes
from ._patterns import Clipped, Share, finished, measurable, subtracted

Peaks = tuple[tuple[float, float], ...]


Frequencies = Annotated[
    Peaks,
    Setting(
        "Peaks",
        "The frequency of each wave to remove, as (down, across). As text, put / between waves: "
        "0.0625,0.108/0,0.25.",
        typical=(),
        kind="points",
        low=-0.5,
        high=0.5,
        unit="cycles a pixel",
    ),
]
Radius = Annotated[
    float,
    Setting(
        "Radius r",
        "The standard deviation of each Gaussian notch. A wider notch removes a less regular wave, and more"
        " of the picture with it.",
        low=0.01,
        high=500,
        unit="cycles per 1000 pixels",
        usual=(0.5, 30),
        step=0.5,
        tries=(0.5, 1, 2, 4, 8, 16),
    ),
]


def _centred_notches(image: Array, peaks: Peaks, radius: float, **_: object) -> Array:
    gains = np.fft.fftshift(notches(image.shape, peaks, radius))
    return gains if image.ndim == 2 else np.dstack([gains] * 3)


def _found_peaks(image: Array, params: Params) -> Params:
    middle = middle_of(image, 1024)
    return {"peaks": find_waves(middle, measurable(middle, params["clipped"]))}


@as_filter(
    label="Notch",
    family="Transforms",
    place=215,
    layers=(
        Layer("notches", "Transfer function", _centred_notches, span=lambda _: (0, 1), is_spectrum=True),
    ),
    reach=lambda _: 128,
    windowed=False,
    by_channel=False,
    strengths=_found_peaks,
    cost=lambda _: 300,
    memory=135,
    formula=r"\hat F = G \prod_k \left(1 - e^{-D_k^2 / 2r^2}\right),\quad D_k = \text{distance from peak } k",
    good_at="regular stripes, which it removes with almost no blur",
    bad_at="Gaussian noise and impulses, which lie at every frequency",
)
def notch(
    image: Array,
    peaks: Frequencies = AUTO,
    radius: Radius = 1.0,
    clipped: Clipped = "restore",
    strength: Share = 1.0,
) -> Array:
    """Finds isolated peaks in the spectrum G, subtracts their waves, and removes the frequencies around
    them.

    Notes
    -----
    The first step is our addition. A wave that does not fit the picture a whole number of times
    leaks along its row and column of the spectrum, and a notch alone leaves stripes near the edges.
    A wave that was clipped has many harmonics, which all go once the clipped pixels are restored.

    References
    ----------
    Gonzalez and Woods, Digital Image Processing, chapter 5.

    Examples
    --------
    >>> clean = dc.sample("camera")
    >>> noisy = dc.noises.periodic(clean, amplitude=30)
    >>> round(dc.psnr(clean, noisy)), round(dc.psnr(clean, dc.filters.notch(noisy)))
    (22, 47)
    """
    out = image.astype(float)
    if not peaks:
        return out
    gains = notches(image.shape, peaks, radius)
    for plane, result in zip(planes_of(image), planes_of(out), strict=True):
        # First take off the waves that fit the picture best. Then cut out the frequencies around them.
        amplitudes = wave_amplitudes(plane, measurable(plane, clipped), peaks)
        rest = subtracted(plane, sum_of_waves(plane.shape, peaks, amplitudes), clipped)
        result[:] = finished(plane, np.fft.ifft2(gains * np.fft.fft2(rest)).real, clipped, strength)
    return out


def notches(shape: tuple[int, ...], peaks: Peaks, radius: float) -> Array:
    """What each frequency is multiplied by: 0 at a peak and at its opposite, and 1 far from them."""
    u, v = np.fft.fftfreq(shape[0])[:, None], np.fft.fftfreq(shape[1])
    gains = np.ones(shape[:2])
    for down, across in [*peaks, *np.negative(peaks)]:
        gaps = wrapped(u - down), wrapped(v - across)
        vertical, horizontal = (np.exp(-(gap**2) / (2 * (radius / 1000) ** 2)) for gap in gaps)
        gains *= 1 - vertical * horizontal
    gains[0, 0] = 1  # the mean brightness is kept
    return gains
